format: 1
description: LinkedList and its fail-fast iterators
package: java.util
guess: false
classes:
  LinkedList:
    predicates:
      empty: size == 0
    invariants:
      - size >= 0 && (first == null) == (size == 0) && (last == null) == (size == 0)
  LinkedList$ListItr:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.modCount
      mover: nextIndex < this$0.size
      removable: lastReturned != null
      hasPrevious: nextIndex > 0
    invariants:
      - expectedModCount <= this$0.modCount
      - expectedModCount == this$0.modCount => nextIndex >= 0 && nextIndex <= this$0.size
      - expectedModCount == this$0.modCount && lastReturned != null => this$0.size > 0
  LinkedList$DescendingIterator:
    references: [itr]
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  Collection: {call: Collections.singleton, with: [a]}
