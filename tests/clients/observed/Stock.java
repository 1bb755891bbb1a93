package observed;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** A library whose spec observes two containers, which it changes in many ways. */
public final class Stock {
    private final Map<String, Integer> counts = new HashMap<>();
    private final List<String> names = new ArrayList<>();
    private final Set<String> keys = counts.keySet();
    private final Consumer<String> adder = names::add;

    public boolean hasCounts() { return !counts.isEmpty(); }
    public boolean hasNames() { return !names.isEmpty(); }
    public void needNoCounts() { if (!counts.isEmpty()) throw new IllegalStateException(); }
    public void needCounts() { if (counts.isEmpty()) throw new IllegalStateException(); }
    public void needNoNames() { if (!names.isEmpty()) throw new IllegalStateException(); }

    public boolean search(String name) { return counts.containsKey(name) || names.contains(name); }
    public void put(String name) { counts.put(name, 1); }
    public void dropThroughAView(String name) { counts.values().clear(); }
    public void dropThroughAKeptView(String name) { keys.remove(name); }
    public void addThroughASupertype(String name) { ((Collection<String>) names).add(name); }
    public void addThroughAHelper(String name) { Collections.addAll(names, name); }
    public void addThroughAReference(String name) { Map.of(name, 1).keySet().stream().forEach(names::add); }
    public void addThroughAKeptReference(String name) { adder.accept(name); }
}
