format: 1
description: ArrayList, its sublists and their fail-fast iterators
package: java.util
wanted-by: [subList]
guess: false
local: true
classes:
  ArrayList:
    predicates:
      empty: size == 0
    invariants: [0 <= size && size <= elementData.length]
  ArrayList$Itr:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.modCount
      mover: cursor < this$0.size
      removable: lastRet >= 0
    invariants:
      - expectedModCount <= this$0.modCount && 0 <= cursor && lastRet <= cursor
      - expectedModCount == this$0.modCount => cursor <= this$0.size && lastRet < this$0.size
  # It inherits all of the above, and has a second this$0 that hides the first.
  ArrayList$ListItr:
    references: [this$0]
    predicates:
      hasPrevious: cursor > 0
  ArrayList$SubList:
    references: [root]
    predicates:
      sync: modCount == root.modCount
      nested: parent != null
    invariants:
      - modCount <= root.modCount
      - modCount == root.modCount => 0 <= offset && 0 <= size && offset + size <= root.size
  ArrayList$SubList$1:
    references: [this$0]
    predicates:
      sync: expectedModCount == this$0.root.modCount
      mover: cursor < this$0.size
      removable: lastRet >= 0
    invariants:
      - expectedModCount <= this$0.modCount && 0 <= cursor && lastRet <= cursor
      - expectedModCount == this$0.root.modCount => cursor <= this$0.size && lastRet < this$0.size
hidden: [ArrayList$SubList.<init>]
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
samples:
  Collection: {call: Collections.singleton, with: [a]}
