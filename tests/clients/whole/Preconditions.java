package whole;

import java.util.ArrayList;
import java.util.LinkedList;
import java.util.List;
import java.util.Optional;

/** Helpers that fail for some states of their arguments. */
public final class Preconditions {
    private static String head(LinkedList<String> queue) {
        return queue.getFirst(); // proved
    }

    private static String relayed(LinkedList<String> queue) {
        return head(queue);
    }

    public static String tests(LinkedList<String> queue) {
        return queue.isEmpty() ? "" : relayed(queue);
    }

    public static String fills() {
        LinkedList<String> queue = new LinkedList<>();
        queue.add("a");
        return head(queue);
    }

    private static String tail(LinkedList<String> queue) {
        return queue.getLast(); // warning: linkedlist-empty
    }

    public static String meetsIt(LinkedList<String> queue) {
        queue.add("a");
        return tail(queue);
    }

    public static String breaksIt(LinkedList<String> queue) {
        queue.clear(); // cause
        return tail(queue);
    }

    private static void copy(List<String> from, List<String> to) {
        for (String name : from) { // warning: arraylist-itr-not-sync
            to.add(name); // cause
        }
    }

    public static void passesOneListTwice() {
        List<String> names = new ArrayList<>(List.of("a"));
        copy(names, names);
    }

    public static String itsOwnTestIsEvidence(Optional<String> name) {
        if (name.isEmpty()) { // cause
            return name.get(); // error: optional-empty
        }
        return name.get(); // proved
    }
}
