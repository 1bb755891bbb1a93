package clients;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** Calls into the program's own methods, its lambdas and the library's helpers. */
class Helpers {
    private final List<String> topics = new ArrayList<>();

    void drop(String topic) {
        topics.remove(topic); // cause
    }

    void dropAll() {
        for (String topic : topics) { // warning: arraylist-itr-not-sync
            drop(topic);
        }
    }

    private static String take(Iterator<String> it) {
        return it.next(); // warning: arraylist-itr-not-sync
    }

    String staleArgument() {
        List<String> names = new ArrayList<>();
        Iterator<String> it = names.iterator();
        names.add("a"); // cause
        return take(it);
    }

    void sorts(List<Integer> scores) {
        for (int score : scores) { // warning: arraylist-itr-not-sync
            Collections.sort(scores); // cause
        }
    }

    void swaps(List<Integer> unknown) {
        List<Integer> scores = new ArrayList<>(unknown);
        for (int score : scores) { // proved
            Collections.swap(scores, 0, 1);
        }
    }

    int maximumOfNothing() {
        return Collections.max(new ArrayList<Integer>()); // error: arraylist-itr-not-mover
    }

    void throughWrapper() {
        List<String> names = new ArrayList<>();
        names.add("a");
        for (String name : Collections.unmodifiableList(names)) { // warning: arraylist-itr-not-sync
            names.add(name); // cause
        }
    }

    void callsLambda() {
        List<String> names = new ArrayList<>();
        names.add("a");
        Iterator<String> it = names.iterator();
        Runnable reset = names::clear;
        reset.run(); // cause
        it.next(); // error: arraylist-itr-not-sync
    }

    void lambdaInHelper(List<String> names, Optional<String> extra) {
        for (String name : names) { // warning: arraylist-itr-not-sync
            extra.ifPresent(value -> names.add(value)); // cause
        }
    }

    void callbackChangesReceiver(List<String> unknown) {
        List<String> names = new ArrayList<>(unknown);
        names.forEach(name -> names.remove(name)); // cause; warning: changed-by-callback
    }

    void callbackChangesAnother(List<String> unknown) {
        List<String> names = new ArrayList<>(unknown);
        List<String> copy = new ArrayList<>();
        copy.add("first");
        Iterator<String> it = copy.iterator();
        names.forEach(name -> copy.add(name)); // cause
        it.next(); // warning: arraylist-itr-not-sync
    }
}
