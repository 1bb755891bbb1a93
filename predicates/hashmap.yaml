format: 1
description: HashMap and HashSet, their views and their fail-fast iterators
package: java.util
guess: false
classes:
  HashMap:
    predicates:
      empty: size == 0
    invariants: [size >= 0]
    caches: [keySet, values, entrySet]
  HashSet:
    references: [map]
  HashMap$KeySet: &view
    references: [this$0]
  HashMap$Values: *view
  HashMap$EntrySet: *view
  HashMap$HashIterator:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.modCount
      mover: next != null
      removable: current != null
    invariants:
      - expectedModCount <= this$0.modCount
      - expectedModCount == this$0.modCount && this$0.size == 0 => next == null && current == null
  HashMap$KeyIterator:
  HashMap$ValueIterator:
  HashMap$EntryIterator:
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  Collection: {call: Collections.singleton, with: [a]}
