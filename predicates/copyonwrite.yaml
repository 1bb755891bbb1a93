format: 1
description: CopyOnWriteArrayList and CopyOnWriteArraySet, whose iterators no change can break
package: java.util.concurrent
guess: false
classes:
  CopyOnWriteArrayList:
  CopyOnWriteArraySet:
    references: [al]
  CopyOnWriteArrayList$COWIterator:
    predicates:
      mover: cursor < snapshot.length
      hasPrevious: cursor > 0
    invariants: [cursor >= 0 && cursor <= snapshot.length]
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  java.util.Collection: {call: java.util.Collections.singleton, with: [a]}
