package clients;

import java.util.ArrayList;
import java.util.ConcurrentModificationException;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;

/** What each level means. */
final class Levels {
    void staleIterator() {
        List<String> names = new ArrayList<>();
        names.add("a");
        Iterator<String> it = names.iterator();
        names.add("b"); // cause
        it.next(); // error: arraylist-itr-not-sync
    }

    void emptyList() {
        new ArrayList<String>().iterator().next(); // error: arraylist-itr-not-mover
    }

    void removeBeforeNext(ArrayList<String> unknown) {
        List<String> names = new ArrayList<>(unknown);
        names.iterator().remove(); // error: arraylist-itr-not-removable
    }

    void onOnePath(boolean again) {
        List<String> names = new ArrayList<>();
        names.add("a");
        Iterator<String> it = names.iterator();
        if (again) {
            names.clear(); // cause
        }
        it.next(); // warning: arraylist-itr-not-sync
    }

    void secondElementIsUnknown() {
        List<String> names = new ArrayList<>();
        names.add("a");
        Iterator<String> it = names.iterator();
        it.next();
        it.next(); // note: arraylist-itr-not-mover
    }

    void guarded(List<String> unknown) {
        List<String> names = new ArrayList<>(unknown);
        for (ListIterator<String> it = names.listIterator(); it.hasNext(); ) {
            it.set(it.next().trim()); // proved
            it.add("-"); // proved
        }
    }

    /** Another kind of list might not throw, so this is no error. */
    void unknownClass(List<String> names) {
        Iterator<String> it = names.iterator();
        names.add("b"); // cause
        it.next(); // warning: arraylist-itr-not-sync
    }

    boolean failsOnPurpose() {
        List<String> names = new ArrayList<>();
        Iterator<String> it = names.iterator();
        names.add("a"); // cause
        try {
            it.next(); // note: arraylist-itr-not-sync
            return false;
        } catch (ConcurrentModificationException expected) {
            return true;
        }
    }

    void oneFindingForOneCause(List<String> names, boolean first) {
        Iterator<String> it = names.iterator();
        names.add("b"); // cause
        if (first) {
            it.next(); // warning: arraylist-itr-not-sync
        } else {
            it.next(); // note: arraylist-itr-not-sync
        }
    }

    String onlyAfterAnError() {
        List<String> names = new ArrayList<>();
        try {
            long[] huge = new long[Integer.MAX_VALUE];
        } catch (OutOfMemoryError e) {
            names.add("a");
        }
        return names.iterator().next(); // note: arraylist-itr-not-mover
    }
}
