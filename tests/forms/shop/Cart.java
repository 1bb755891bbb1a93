package shop;

import set.Iterator;
import set.Set;

/** A client of the paper's set, in constructs that compilers and instrumenters treat differently. */
public final class Cart {
    private final Set items = new Set();

    int stale() {
        Set set = new Set();
        set.add(1);
        Iterator it = set.iterator();
        set.add(2); // cause
        return it.next(); // error
    }

    void growsInLoop(int mode) {
        for (Iterator it = items.iterator(); it.hasNext(); ) {
            switch (it.next() + mode) { // warning
                case 1:
                    grow();
                    break;
                case 7:
                    return;
                default:
                    break;
            }
        }
    }

    private void grow() {
        items.add(0); // cause
    }

    int changesInLambda() {
        Set set = new Set();
        set.add(1);
        Iterator it = set.iterator();
        try {
            Runnable change = () -> set.add(2); // cause
            change.run();
        } finally {
            it.hasNext();
        }
        return it.next(); // error
    }

    int sum() {
        int sum = 0;
        Iterator it = items.iterator();
        while (it.hasNext() && sum < 100) {
            sum += it.next();
        }
        return sum;
    }

    /** A nested class, for the files that name one. */
    static final class Line {
        int first() {
            return new Set().iterator().next(); // error
        }
    }
}
