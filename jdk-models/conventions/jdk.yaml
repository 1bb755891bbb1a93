# What Java's customs say of the JDK's types and methods, and their bytecode does not. A type stands for its subtypes too.
format: 1

# Exceptions that complain of an argument, and of the state of the receiver.
bad-argument: [java.lang.IllegalArgumentException, java.lang.IndexOutOfBoundsException]
bad-state: [java.lang.IllegalStateException]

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

# Methods that take only numbers or a plain object, and are called to let other threads act.
waits:
  - java.lang.Object.wait
  - java.lang.Thread.onSpinWait
  - java.lang.Thread.sleep
  - java.lang.Thread.yield
  - java.lang.System.gc
  - java.lang.System.runFinalization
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
