package clients;

import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Loops, flags and exceptions. */
final class Flow {
    void removesInLoop(List<String> names) {
        for (String name : names) { // warning: arraylist-itr-not-sync
            if (name.isEmpty()) {
                names.remove(name); // cause
            }
        }
    }

    void removesAndLeaves(List<String> names) {
        for (String name : names) {
            if (name.isEmpty()) {
                names.remove(name);
                break;
            }
        }
    }

    void removesThroughIterator(List<String> names) {
        for (Iterator<String> it = names.iterator(); it.hasNext(); ) {
            if (it.next().isEmpty()) {
                it.remove();
            }
        }
    }

    void flagEndsLoop(List<String> unknown) {
        List<String> names = new ArrayList<>(unknown);
        boolean done = false;
        for (Iterator<String> it = names.iterator(); !done && it.hasNext(); ) {
            if (it.next().isEmpty()) {
                names.add("-");
                done = true;
            }
        }
    }

    void sameTestTwice(boolean grow) {
        List<String> names = new ArrayList<>();
        names.add("a");
        Iterator<String> it = names.iterator();
        if (grow) {
            names.add("b");
        }
        if (!grow) {
            it.next(); // proved
        }
    }

    void changesInHandler(List<String> unknown) {
        List<String> numbers = new ArrayList<>(unknown);
        for (String number : numbers) { // warning: arraylist-itr-not-sync
            try {
                Integer.parseInt(number);
            } catch (NumberFormatException e) {
                numbers.clear(); // cause
            }
        }
    }

    void changesInFinally(Reader source) throws IOException {
        List<Integer> codes = new ArrayList<>();
        codes.add(0);
        Iterator<Integer> it = codes.iterator();
        try (Reader reader = source) {
            reader.read(); // note: bufferedreader-closed
        } finally {
            codes.add(1); // cause
        }
        it.next(); // error: arraylist-itr-not-sync
    }

    void closesResource() {
        List<String> log = new ArrayList<>();
        log.add("open");
        Iterator<String> it = log.iterator();
        try (Recorder recorder = new Recorder(log)) {
            recorder.hashCode();
        }
        it.next(); // error: arraylist-itr-not-sync
    }

    private static final class Recorder implements AutoCloseable {
        private final List<String> log;

        Recorder(List<String> log) {
            this.log = log;
        }

        @Override
        public void close() {
            log.add("close"); // cause
        }
    }
}
