format: 1
description: ConcurrentHashMap, its views and their iterators, which no change can break
package: java.util.concurrent
inside: []
guess: false
classes:
  ConcurrentHashMap:
    caches: [keySet, values, entrySet]
    ignores: [table, nextTable]
  ConcurrentHashMap$CollectionView:
    references: [map]
  ConcurrentHashMap$KeySetView:
  ConcurrentHashMap$ValuesView:
  ConcurrentHashMap$EntrySetView:
  ConcurrentHashMap$BaseIterator:
    references: [map]
    predicates:
      mover: next != null
      removable: lastReturned != null
  ConcurrentHashMap$KeyIterator:
  ConcurrentHashMap$ValueIterator:
  ConcurrentHashMap$EntryIterator:
errors: [ConcurrentModificationException, NoSuchElementException, IllegalStateException]
models:
  # The table's own upkeep, which tests only for a mapping function that changes the map.
  ConcurrentHashMap.putVal: &upkeep {calls-back: false, keeps: false}
  ConcurrentHashMap.replaceNode: *upkeep
  ConcurrentHashMap.transfer: *upkeep
  ConcurrentHashMap.helpTransfer: *upkeep
  ConcurrentHashMap.addCount: *upkeep
  ConcurrentHashMap.tryPresize: *upkeep
  ConcurrentHashMap.treeifyBin: *upkeep
samples:
  java.util.Collection: {call: java.util.Collections.singleton, with: [a]}
