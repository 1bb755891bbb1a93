format: 1
description: TreeMap and TreeSet, their views and their fail-fast iterators
package: java.util
guess: false
classes:
  TreeMap:
    predicates:
      empty: size == 0
    invariants:
      - size >= 0 && (root == null) == (size == 0)
    caches: [values, entrySet, navigableKeySet, descendingMap]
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
# The spec `submap` has these.
hidden: [
  TreeMap.subMap, TreeMap.headMap, TreeMap.tailMap, TreeMap.descendingMap, TreeMap.descendingKeySet, TreeMap.reversed?,
  TreeSet.subSet, TreeSet.headSet, TreeSet.tailSet, TreeSet.descendingSet, TreeSet.descendingIterator, TreeSet.reversed?,
  TreeMap$KeySet.subSet, TreeMap$KeySet.headSet, TreeMap$KeySet.tailSet, TreeMap$KeySet.descendingSet,
  TreeMap$KeySet.reversed?]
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
samples:
  Collection: {call: Collections.singleton, with: [a]}
