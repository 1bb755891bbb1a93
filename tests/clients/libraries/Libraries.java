package libraries;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Views, wrappers, subclasses and factories of the JDK. */
final class Libraries {
    int staleRange() {
        List<Integer> queue = new ArrayList<>(List.of(1, 2));
        List<Integer> batch = queue.subList(0, 1);
        batch.add(3); // proved
        batch.size(); // proved
        queue.add(4); // cause
        return batch.size(); // error: arraylist-sublist-not-sync
    }

    void clearedUnderItsView(Map<String, String> source) {
        Map<String, String> stock = new HashMap<>(source);
        for (String key : stock.keySet()) { // warning: hashmap-keyiterator-not-sync
            stock.clear(); // cause
        }
    }

    void snapshot(List<String> source) {
        List<String> listeners = new CopyOnWriteArrayList<>(source);
        for (String listener : listeners) listeners.remove(listener);
    }

    int closedThroughItsWrapper() throws IOException {
        Reader source = new StringReader("a");
        new BufferedReader(source).close(); // cause
        return source.read(); // error: stringreader-closed
    }

    void scheduledTwice(long delay) {
        Timer timer = new Timer();
        TimerTask task = new TimerTask() {
            @Override
            public void run() {
            }
        };
        timer.schedule(task, delay); // cause
        timer.schedule(task, delay); // error: timertask-not-fresh
    }

    String matchedOnlyInAnAssert(Pattern pattern) {
        Matcher matcher = pattern.matcher("a");
        assert matcher.matches(); // cause
        return matcher.group(); // warning: matcher-not-matched
    }

    String matched(Pattern pattern) {
        Matcher matcher = pattern.matcher("a");
        return matcher.find() ? matcher.group() : null; // proved
    }

    String matchedAndThenAnotherIsMade(Pattern pattern) {
        Matcher matcher = pattern.matcher("a");
        boolean found = matcher.find();
        pattern.matcher("b");
        return found ? matcher.group() : null; // proved
    }

    int changedByItsOwnRange() {
        List<Integer> queue = new ArrayList<>(List.of(1, 2));
        List<Integer> batch = queue.subList(0, 1);
        queue.addAll(batch); // note: no-mapping
        return batch.size(); // note: arraylist-sublist-not-sync
    }
}
