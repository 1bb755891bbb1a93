package unseen;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.FileReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Objects and effects that no DPI shows. */
final class Strangers {
    void underAWrapper(String name) throws IOException {
        FileReader file = new FileReader(name);
        BufferedReader lines = new BufferedReader(file);
        file.close();
        lines.readLine(); // note: state-not-followed
    }

    void eitherOfTwoUnderAWrapper(String name, InputStream bytes) throws IOException {
        Reader source = name == null ? new InputStreamReader(bytes) : new FileReader(name);
        new BufferedReader(source).readLine(); // note: state-not-followed
    }

    void underAWrapperThatNeverRefuses() throws IOException {
        ZipOutputStream zip = new ZipOutputStream(new ByteArrayOutputStream());
        zip.putNextEntry(new ZipEntry("a"));
    }

    int onOneBranch(boolean urgent) {
        Queue<Integer> usual = new LinkedList<>();
        usual.add(1);
        return (urgent ? new PriorityQueue<Integer>() : usual).remove(); // note: state-not-followed
    }

    int oneLambdaTwice() {
        LinkedList<Integer> queue = new LinkedList<>();
        queue.add(1);
        Runnable last = null;
        Runnable previous = null;
        for (int i = 0; i < 2; i++) {
            previous = last;
            last = () -> { };
        }
        if (last != null && last == previous) queue.clear(); // cause
        return queue.pop(); // warning: linkedlist-empty
    }

    void comparedInAccessOrder(Map<String, Integer> unknown) {
        Map<String, Integer> recent = new LinkedHashMap<>(4, 1, true);
        recent.put("a", 1);
        recent.put("b", 2);
        Map<String, Integer> sorted = new TreeMap<>();
        sorted.put("a", 1);
        sorted.put("b", 2);
        for (String key : recent.keySet()) sorted.equals(recent); // note: linkedhashmap-linkedkeyiterator-not-sync
        for (String key : recent.keySet()) Objects.equals(unknown, recent); // note: linkedhashmap-linkedkeyiterator-not-sync
    }
}
