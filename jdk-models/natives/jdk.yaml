# What the JDK's native and opaque calls do to fields, for the value analysis.
format: 1

# These give a handle or an offset for the field that their arguments name.
handles:
  - java.lang.Class.getDeclaredField
  - java.lang.invoke.MethodHandles$Lookup.findVarHandle
  - java.util.concurrent.atomic.AtomicIntegerFieldUpdater.newUpdater
  - java.util.concurrent.atomic.AtomicLongFieldUpdater.newUpdater
  - java.util.concurrent.atomic.AtomicReferenceFieldUpdater.newUpdater
  - jdk.internal.invoke.MhUtil.findVarHandle
  - jdk.internal.misc.Unsafe.objectFieldOffset
  - sun.misc.Unsafe.objectFieldOffset

# The methods of these take an object, and work on the field that a handle stands for.
accessors:
  - java.lang.invoke.VarHandle
  - java.util.concurrent.atomic.AtomicIntegerFieldUpdater
  - java.util.concurrent.atomic.AtomicLongFieldUpdater
  - java.util.concurrent.atomic.AtomicReferenceFieldUpdater
  - jdk.internal.misc.Unsafe
  - sun.misc.Unsafe

# Each of these has one field, and methods that are named like an accessor's.
boxes:
  - java.util.concurrent.atomic.AtomicBoolean
  - java.util.concurrent.atomic.AtomicInteger
  - java.util.concurrent.atomic.AtomicLong
  - java.util.concurrent.atomic.AtomicReference

# What such a method does, by the longest of these that its name begins with.
operations:
  read: [get]
  write: [set, put, lazySet]
  swap: [getAndSet]
  compare-and-set: [compareAndSet, compareAndSwap]
  try-to-set: [weakCompareAndSet]
  add: [getAndAdd]
  increment: [getAndIncrement]
  decrement: [getAndDecrement]
  add-first: [addAndGet]
  increment-first: [incrementAndGet]
  decrement-first: [decrementAndGet]
  update: [getAnd, updateAndGet, accumulateAndGet, compareAndExchange]

# The first gives a longer array with the same elements. The second copies from its first argument to its third.
grows: [java.util.Arrays.copyOf]
copies: [java.lang.System.arraycopy]

# It gives the same object each time.
constants: [java.lang.Thread.currentThread]

# In a class's initializer, these give null: a library is taken to run with its default settings.
unset: [java.lang.System.getProperty, java.lang.System.getSecurityManager]

# The method makes these fields of its receiver positive.
raises:
  java.lang.Thread.start0: [threadStatus, holder.threadStatus]

# The method throws what it declares once this flag of its receiver is set.
refuses:
  java.io.FileInputStream.read0: closed
  java.io.FileInputStream.available0: closed
  java.io.FileOutputStream.write: closed
  java.io.RandomAccessFile.read0: closed
  java.io.RandomAccessFile.write0: closed
  java.io.RandomAccessFile.seek0: closed
