format: 1
description: LinkedHashMap and LinkedHashSet, their views and their fail-fast iterators
package: java.util
guess: false
classes:
  LinkedHashMap:
    predicates:
      empty: size == 0
      accessOrder: accessOrder
    invariants:
      - size >= 0 && (head == null) == (size == 0) && (tail == null) == (size == 0)
      - putMode == PUT_NORM?
    caches: [keySet, values, entrySet]
  LinkedHashSet:
    references: [map]
  LinkedHashMap$LinkedKeySet: &view
    references: [this$0]
  LinkedHashMap$LinkedValues: *view
  LinkedHashMap$LinkedEntrySet: *view
  LinkedHashMap$LinkedHashIterator:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.modCount
      mover: next != null
      removable: current != null
    invariants:
      - expectedModCount <= this$0.modCount
      - expectedModCount == this$0.modCount && this$0.size == 0 => next == null && current == null
  LinkedHashMap$LinkedKeyIterator:
  LinkedHashMap$LinkedValueIterator:
  LinkedHashMap$LinkedEntryIterator:
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  Collection: {call: Collections.singleton, with: [a]}
