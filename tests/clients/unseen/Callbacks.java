package unseen;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Vector;
import java.util.function.Consumer;

/** Code that may change the container which runs it. */
final class Callbacks {
    private final Map<String, Integer> ages = new HashMap<>();

    void onAField() {
        ages.forEach((name, age) -> ages.remove(name)); // cause; warning: changed-by-callback
    }

    void onAParameter(Map<String, Integer> sizes) {
        sizes.forEach((name, size) -> sizes.remove(name)); // cause; warning: changed-by-callback
    }

    void throughAView(Map<String, Integer> sizes) {
        sizes.keySet().forEach(sizes::remove); // cause; warning: changed-by-callback
    }

    void whileComputing() {
        ages.computeIfAbsent("a", name -> ages.put("b", 1)); // cause; warning: changed-by-callback
    }

    void fromACaller(List<String> names, Consumer<String> action) {
        names.forEach(action); // note: changed-by-callback
    }

    void theCaller(List<String> names) {
        fromACaller(names, List.<Consumer<String>>of(names::remove, String::trim).get(0));
    }

    void onAVector() {
        Vector<String> names = new Vector<>(List.of("a", "b"));
        names.forEach(name -> names.add(name)); // note: changed-by-callback
    }

    void onADeque() {
        Deque<String> jobs = new ArrayDeque<>(List.of("a", "b"));
        jobs.forEach(job -> jobs.clear()); // note: changed-by-callback
    }

    void onAHashtable() {
        Map<String, Integer> table = new Hashtable<>(ages);
        table.forEach((name, age) -> table.remove(name)); // note: changed-by-callback
    }

    void onlyReads(List<String> names) {
        names.removeIf(name -> name.isEmpty());
        ages.computeIfAbsent("a", String::length);
    }
}
