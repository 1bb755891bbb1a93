format: 1
description: ConcurrentLinkedQueue and its iterator, which no change can break
package: java.util.concurrent
guess: false
classes:
  ConcurrentLinkedQueue:
  ConcurrentLinkedQueue$Itr:
    references: [this$0]
    predicates:
      mover: nextItem != null
      removable: lastRet != null
    invariants: [(nextItem == null) == (nextNode == null)]
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  java.util.Collection: {call: java.util.Collections.singleton, with: [a]}
