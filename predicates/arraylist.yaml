format: 1
description: ArrayList and its fail-fast iterators
package: java.util
classes:
  ArrayList:
    predicates:
      empty: size == 0
  ArrayList$Itr:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.modCount
      mover: cursor < this$0.size
      removable: lastRet >= 0
  # It inherits all of the above, and has a second this$0 that hides the first.
  ArrayList$ListItr:
    references: [this$0]
    predicates:
      hasPrevious: cursor > 0
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  Collection: {call: Collections.singleton, with: [a]}
