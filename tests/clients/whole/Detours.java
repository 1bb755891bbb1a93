package whole;

import java.io.IOException;
import java.io.StringReader;
import java.util.AbstractCollection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedList;
import java.util.List;
import java.util.TreeMap;
import java.util.Vector;

/** Ways by which the JDK's own code leads back to an object, and ways out of a loop. */
public final class Detours {
    private Detours() { }

    public static void throughAWrapper() {
        List<String> names = new ArrayList<>();
        names.add("a");
        List<String> guarded = Collections.synchronizedList(names);
        for (String name : names) { // warning: arraylist-itr-not-sync
            guarded.add(name); // cause
        }
    }

    private static final class Facade extends AbstractCollection<String> {
        private final List<String> names;
        Facade(List<String> names) { this.names = names; }
        @Override public Iterator<String> iterator() { return names.iterator(); }
        @Override public int size() { return names.size(); }
    }

    public static void throughAnInheritedMethod() {
        List<String> names = new ArrayList<>(List.of("a", "b"));
        for (String name : names) { // warning: arraylist-itr-not-sync
            new Facade(names).clear(); // cause
        }
    }

    public static void aKeyIsNoValue() {
        TreeMap<String, List<String>> shelves = new TreeMap<>();
        shelves.put("a", new ArrayList<>());
        shelves.lastKey().length();
        new LinkedList<String>().getFirst(); // error: linkedlist-empty
    }

    public static void aStaleIteratorMayGoOn() {
        Deque<String> jobs = new ArrayDeque<>(List.of("a", "b"));
        for (String job : jobs) { // note: linkedlist-listitr-not-sync
            jobs.clear();
        }
    }

    public static void leavesByWhatItFound(List<String> names) {
        String found = null;
        for (String name : names) { // proved
            if (name.isEmpty()) {
                names.remove(name);
                found = name;
            }
            if (found != null) break;
        }
    }

    public static void leavesForGood(List<String> names) {
        for (String name : names) { // proved
            names.clear();
            System.exit(1);
        }
    }

    public static void aSizeMayRuleOutTheState() {
        LinkedList<String> jobs = new LinkedList<>();
        if (jobs.size() > 0) jobs.getFirst(); // note: linkedlist-empty
    }

    public static void soMayAnAnswerThatNoPredicateExplains() {
        for (String row : new Vector<String>()) { // note: vector-itr-not-cursorbelowelementcount
            row.trim();
        }
    }

    public static void expectsTheException() {
        StringReader reader = new StringReader("a");
        reader.close(); // cause
        try {
            reader.read(); // note: stringreader-closed
            throw new AssertionError();
        } catch (IOException expected) {
            return;
        }
    }

    private enum Fate { GONE, KEPT }

    private static Fate drop(List<String> names, String name) {
        if (name.isEmpty()) return Fate.KEPT;
        names.remove(name);
        return Fate.GONE;
    }

    public static void leavesByAnEnum(List<String> names) {
        for (String name : names) { // proved
            if (drop(names, name) == Fate.GONE) break;
        }
    }

    public static void leavesByACount(List<String> names) {
        int dropped = 0;
        for (Iterator<String> all = names.iterator(); dropped == 0 && all.hasNext(); ) {
            String name = all.next(); // proved
            if (name.isEmpty()) {
                names.remove(name);
                dropped++;
            }
        }
    }
}
