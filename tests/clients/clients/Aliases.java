package clients;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Fields, statics, and objects that may or may not be the same. */
final class Aliases {
    private static final List<String> SHARED = new ArrayList<>();
    private final List<String> concurrent = new CopyOnWriteArrayList<>();
    private final List<String> fixed = new ArrayList<>();
    private List<String> replaceable = new ArrayList<>();

    void replace(List<String> other) {
        replaceable = other;
    }

    void copyIsTheSameList(List<String> work) {
        List<String> target = work;
        for (String item : work) { // warning: arraylist-itr-not-sync
            target.add(item); // cause
        }
    }

    void parametersMayBeTheSame(List<String> work, List<String> later) {
        for (String item : work) { // note: arraylist-itr-not-sync
            later.add(item);
        }
    }

    List<String> newListIsAnother(List<String> work) {
        List<String> later = new ArrayList<>();
        for (String item : work) {
            later.add(item);
        }
        return later;
    }

    void staticField() {
        for (String item : SHARED) { // warning: arraylist-itr-not-sync
            SHARED.remove(item); // cause
        }
    }

    void concurrentList() {
        for (String item : concurrent) {
            concurrent.remove(item);
        }
    }

    void oneListOrTwo(List<String> one, List<String> other, boolean same) {
        parametersMayBeTheSame(one, List.of(one, other).get(same ? 0 : 1));
    }

    void listenersThatChangeFields() {
        unknownCodeMayChangeField(List.<Runnable>of(fixed::clear, () -> { }).get(0));
    }

    void fieldAcrossUnknownCall(Runnable listener) {
        for (String item : replaceable) { // warning: arraylist-itr-not-sync
            listener.run();
            replaceable.remove(item); // cause
        }
    }

    void unknownCodeMayChangeField(Runnable listener) {
        for (String item : fixed) { // note: arraylist-itr-not-sync
            listener.run();
        }
    }

    void unknownCodeCannotReachLocal(Runnable listener) {
        List<String> own = new ArrayList<>(fixed);
        for (String item : own) {
            listener.run();
        }
    }

    void escapesThroughArray(List<?>[] slots) {
        List<String> own = new ArrayList<>();
        own.add("a");
        slots[0] = own;
        Iterator<String> it = own.iterator();
        slots[0].clear();
        it.next(); // note: arraylist-itr-not-sync
    }

    void eitherList(boolean left) {
        List<String> a = new ArrayList<>();
        List<String> b = new ArrayList<>();
        a.add("a");
        Iterator<String> it = a.iterator();
        (left ? a : b).add("b"); // cause
        it.next(); // warning: arraylist-itr-not-sync
    }

    private static List<String> latest;

    Aliases() {
        latest = new ArrayList<>();
    }

    static void makesOneOrNone(boolean one) {
        constructorWritesStatic(one ? Aliases::new : () -> { });
    }

    static void constructorWritesStatic(Runnable maker) {
        List<String> before = latest;
        maker.run();
        if (before != latest) new ArrayList<String>().iterator().next(); // error: arraylist-itr-not-mover
    }
}
