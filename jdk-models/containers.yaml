# Containers may keep an element, and may compare or hash it, but do not change it.
# Without `modifies: []`, a call may change the answer of any observer of its receiver.
format: 1
models:
  java.util.Collection.add: &holds {calls-back: false}
  java.util.Collection.remove: *holds
  java.util.Collection.contains: &searches {modifies: [], calls-back: false}
  java.util.List.add: *holds
  java.util.List.set: *holds
  java.util.List.indexOf: *searches
  java.util.List.lastIndexOf: *searches
  java.util.Queue.offer: *holds
  java.util.Deque.addFirst: *holds
  java.util.Deque.addLast: *holds
  java.util.Deque.offerFirst: *holds
  java.util.Deque.offerLast: *holds
  java.util.Deque.push: *holds
  java.util.Deque.removeFirstOccurrence: *holds
  java.util.Deque.removeLastOccurrence: *holds
  java.util.Map.put: *holds
  java.util.Map.putIfAbsent: *holds
  java.util.Map.get: *holds
  java.util.Map.getOrDefault: *holds
  java.util.Map.remove: *holds
  java.util.Map.containsKey: *searches
  java.util.Map.containsValue: *searches

  java.util.Collection.containsAll: {modifies: [], keeps: false, calls-back: false}
  java.util.stream.StreamSupport.stream: *holds

  java.lang.ref.WeakReference.<init>: &stores {throws: [], calls-back: false}
  java.util.concurrent.atomic.AtomicReference.<init>: *stores
  java.util.concurrent.atomic.AtomicReference.set: *stores
  java.util.concurrent.atomic.AtomicReference.lazySet: *stores
  java.util.concurrent.atomic.AtomicReference.getAndSet: *stores
  java.util.concurrent.atomic.AtomicReference.compareAndSet: *stores

  # A spec can read these as the observer `get()`.
  java.util.concurrent.atomic.AtomicBoolean.<init>()V: {throws: [], modifies: [this.get()], ensures: "!this.get()"}
  java.util.concurrent.atomic.AtomicBoolean.<init>(Z)V: &sets {throws: [], modifies: [this.get()], ensures: this.get() == arg0}
  java.util.concurrent.atomic.AtomicBoolean.set: *sets
  java.util.concurrent.atomic.AtomicBoolean.getAndSet:
    throws: []
    modifies: [this.get()]
    ensures: this.get() == arg0 && result == old(this.get())
  java.util.concurrent.atomic.AtomicBoolean.compareAndSet:
    throws: []
    modifies: [this.get()]
    ensures: result == (old(this.get()) == arg0) && (result => this.get() == arg1) && (!result => this.get() != arg0)
