format: 1
description: TreeMap and TreeSet with their ranges and descending views
package: java.util
wanted-by: [
  subMap, headMap, tailMap, descendingMap, descendingKeySet, reversed,
  subSet, headSet, tailSet, descendingSet, descendingIterator]
guess: false
classes:
  TreeMap:
    predicates:
      empty: size == 0
    invariants:
      - size >= 0 && (root == null) == (size == 0)
    caches: [values, entrySet, navigableKeySet, descendingMap]
  TreeMap$NavigableSubMap:
    references: [m]
    caches: [entrySetView, navigableKeySetView, descendingMapView, values]
  TreeMap$AscendingSubMap:
  TreeMap$DescendingSubMap:
  TreeMap$AscendingSubMap$AscendingEntrySetView: &range
    references: [this$0, super.this$0]
  TreeMap$DescendingSubMap$DescendingEntrySetView: *range
  TreeMap$NavigableSubMap$SubMapIterator:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.m.modCount
      removable: lastReturned != null
    invariants:
      - expectedModCount <= this$0.m.modCount
  TreeMap$NavigableSubMap$SubMapKeyIterator:
  TreeMap$NavigableSubMap$SubMapEntryIterator:
  TreeMap$NavigableSubMap$DescendingSubMapKeyIterator:
  TreeMap$NavigableSubMap$DescendingSubMapEntryIterator:
  TreeSet:
    references: [m]
  TreeMap$KeySet:
    references: [m]
  TreeMap$Values: &view
    references: [this$0]
  TreeMap$EntrySet: *view
  TreeMap$PrivateEntryIterator:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.modCount
      mover: next != null
      removable: lastReturned != null
    invariants:
      - expectedModCount <= this$0.modCount
      - expectedModCount == this$0.modCount && this$0.size == 0 => next == null && lastReturned == null
  TreeMap$KeyIterator:
  TreeMap$DescendingKeyIterator:
    references: [this$0]
  TreeMap$ValueIterator:
  TreeMap$EntryIterator:
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
models:
  # Rebalancing leaves a tree that is not empty.
  TreeMap.fixAfterInsertion: &rebalances
    throws: []
    modifies: [this.root]
    ensures: this.root != null
    keeps: false
    calls-back: false
  TreeMap.fixAfterDeletion: *rebalances
  # It counts with an iterator of its own.
  TreeMap$NavigableSubMap.size: {keeps: false, calls-back: false}
  TreeMap$NavigableSubMap$EntrySetView.size: {keeps: false, calls-back: false}
  # It tests for the cached descending view.
  TreeMap.keySpliteratorFor: {calls-back: false}
samples:
  Collection: {call: Collections.singleton, with: [a]}
