# What Java's customs say of the JDK's types and methods, and their bytecode does not. A type stands for its subtypes too.
format: 1

# Exceptions that complain of an argument, and of the state of the receiver.
bad-argument: [java.lang.IllegalArgumentException, java.lang.IndexOutOfBoundsException]
bad-state: [java.lang.IllegalStateException]

# Checked exceptions that complain of a name which programs spell out, such as that of a charset.
bad-name:
  - java.io.UnsupportedEncodingException
  - java.net.MalformedURLException
  - java.security.NoSuchAlgorithmException
  - javax.crypto.NoSuchPaddingException

# An exception that complains of a change to another object.
interference: [java.util.ConcurrentModificationException]

# Objects that a callback must leave alone while one of their methods runs it.
containers: [java.lang.Iterable, java.util.Iterator, java.util.Map]

# The JDK's implementations of these call only what they are handed in the same call, and keep no listener.
passive:
  - java.lang.Iterable
  - java.util.Iterator
  - java.util.Map
  - java.util.Map$Entry
  - java.util.concurrent.locks.Lock
  - java.lang.CharSequence
  - java.lang.Throwable

# These only keep, compare and hand back their elements, and pass them to the functions that they are given.
holders:
  - java.lang.Iterable
  - java.lang.ThreadLocal
  - java.lang.ref.Reference
  - java.util.Enumeration
  - java.util.Iterator
  - java.util.Map
  - java.util.Map$Entry
  - java.util.Optional
  - java.util.Spliterator
  - java.util.concurrent.atomic.AtomicReference
  - java.util.stream.BaseStream

# What a class that has one of these does with it is no part of its protocol.
locks: [java.util.concurrent.locks.Lock, java.util.concurrent.locks.Condition, java.util.concurrent.locks.ReadWriteLock]

# Holders whose elements are found by a key, and the elements that stand for a part of their holder.
keyed: [java.util.Map]
entries: [java.util.Map$Entry]

# The types through which elements flow in ways of their own, and the call that takes the next one from an iterator.
iterators: [java.util.Iterator]
streams: [java.util.stream.BaseStream]
collectors: [java.util.stream.Collector]
suppliers: [java.util.function.Supplier]
comparators: [java.util.Comparator]
advances: [java.util.Iterator.next]

# No call on one of these changes the object that it came from.
inert:
  - java.io.File
  - java.lang.Number
  - java.lang.Throwable
  - java.net.URI
  - java.net.URL
  - java.nio.charset.Charset
  - java.nio.file.Path
  - java.sql.Array
  - java.sql.Blob
  - java.sql.Clob
  - java.sql.ParameterMetaData
  - java.sql.Ref
  - java.sql.ResultSetMetaData
  - java.sql.RowId
  - java.sql.SQLXML
  - java.sql.Savepoint
  - java.util.Date
  - java.util.Locale

# The reference implementations of the containers' interfaces. The first that fits stands for an object whose class
# is not known, or has no DPI.
references:
  - java.util.ArrayList
  - java.util.ArrayList$Itr
  - java.util.ArrayList$ListItr
  - java.util.HashMap
  - java.util.HashSet
  - java.util.LinkedList
  - java.util.TreeMap
  - java.util.TreeSet

# Methods that run code, or write a field, that no instruction names.
reflects:
  - java.lang.invoke.MethodHandle.invoke
  - java.lang.invoke.MethodHandle.invokeExact
  - java.lang.invoke.MethodHandle.invokeWithArguments
  - java.lang.reflect.Field.set
  - java.lang.reflect.Field.setBoolean
  - java.lang.reflect.Field.setInt
  - java.lang.reflect.Field.setLong
  - java.lang.reflect.Method.invoke

# Methods that are called to let other threads act. So are all that declare one of `interruptions`.
interruptions: [java.lang.InterruptedException]
waits:
  - java.lang.Object.wait
  - java.lang.Thread.onSpinWait
  - java.lang.Thread.sleep
  - java.lang.Thread.yield
  - java.lang.System.gc
  - java.lang.System.runFinalization
  - java.util.concurrent.CompletableFuture.join
  - java.util.concurrent.ExecutorService.close
  - java.util.concurrent.ForkJoinTask.invoke
  - java.util.concurrent.ForkJoinTask.join
  - java.util.concurrent.Phaser.arriveAndAwaitAdvance
  - java.util.concurrent.Phaser.awaitAdvance
  - java.util.concurrent.Semaphore.acquireUninterruptibly
  - java.util.concurrent.locks.Condition.awaitUninterruptibly
  - java.util.concurrent.locks.LockSupport.park
  - java.util.concurrent.locks.LockSupport.parkNanos
  - java.util.concurrent.locks.LockSupport.parkUntil

# Methods that their contract lets fail for a state which the specs of the drivers leave out: the parameters that
# were set, the mode of transactions, and the type of a result. A call of one is never counted as safe.
unproved:
  - java.sql.PreparedStatement.addBatch
  - java.sql.PreparedStatement.execute
  - java.sql.PreparedStatement.executeLargeUpdate
  - java.sql.PreparedStatement.executeQuery
  - java.sql.PreparedStatement.executeUpdate
  - java.sql.Connection.commit
  - java.sql.Connection.releaseSavepoint
  - java.sql.Connection.rollback
  - java.sql.Connection.setReadOnly
  - java.sql.Connection.setSavepoint
  - java.sql.Connection.setTransactionIsolation
  - java.sql.ResultSet.absolute
  - java.sql.ResultSet.afterLast
  - java.sql.ResultSet.beforeFirst
  - java.sql.ResultSet.cancelRowUpdates
  - java.sql.ResultSet.deleteRow
  - java.sql.ResultSet.first
  - java.sql.ResultSet.insertRow
  - java.sql.ResultSet.last
  - java.sql.ResultSet.moveToCurrentRow
  - java.sql.ResultSet.moveToInsertRow
  - java.sql.ResultSet.previous
  - java.sql.ResultSet.refreshRow
  - java.sql.ResultSet.relative
  - java.sql.ResultSet.updateRow

# Searches whose answer depends on the input. A program that drops any other answer is taken to know it.
heeded: [java.util.regex.Matcher.find, java.util.regex.Matcher.lookingAt, java.util.regex.Matcher.matches]

# This compiles a regular expression. If that cannot match the empty string, what it makes never has this predicate.
patterns: [java.util.regex.Pattern.compile]
empty-match: [emptyMatch]

# They never return.
exits: [java.lang.Runtime.exit, java.lang.Runtime.halt, java.lang.System.exit]

# They throw only for an index that is out of bounds, which their code hides behind a factory of exceptions.
index-checks:
  - java.util.Objects.checkFromIndexSize
  - java.util.Objects.checkFromToIndex
  - java.util.Objects.checkIndex
  - jdk.internal.util.Preconditions.checkFromIndexSize
  - jdk.internal.util.Preconditions.checkFromToIndex
  - jdk.internal.util.Preconditions.checkIndex

# The method names that come to mind first, in that order. An example prefers them.
verbs: [next, close, add, put, iterator, get, read, write, remove, set, run, start, stop, clear]

# Exceptions that mostly come of a missing check. A rule with one of these is shown after the others.
accidents:
  - java.lang.ArrayIndexOutOfBoundsException
  - java.lang.IndexOutOfBoundsException
  - java.lang.NullPointerException
  - java.lang.StringIndexOutOfBoundsException

# Just these types, which say nothing of what went wrong.
vague: [java.lang.Throwable, java.lang.RuntimeException]

# The parts of a package's name by which libraries keep clients out of public classes.
internal-packages: [internal, internals, impl, shaded]
