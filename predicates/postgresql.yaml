format: 1
description: The PostgreSQL JDBC driver, from version 42.5
package: org.postgresql.jdbc
inside: []
guess: false
local: true
classes:
  PgConnection:
    predicates:
      closed: queryExecutor.isClosed()
    owns: [queryExecutor]
    invariants: [queryExecutor != null]
    ignores: [defaultFetchSize, queryTimeout?, rsHoldability]
  PgStatement:
    references: [connection]
    predicates:
      closed: isClosed == 1
      closesOnCompletion: closeOnCompletion
    invariants: [isClosed == 0 || isClosed == 1]
    ignores: [fetchSize, fetchdirection]
  PgPreparedStatement:
  PgCallableStatement:
  PgResultSet:
    references: [statement]
    predicates:
      closed: rows == null
      onRow: rows != null && thisRow != null
      fromQuery: originalQuery != null
    ignores: [deleteStatement, insertStatement?, selectStatement?, updateStatement?]
hidden: [PgStatement.createResultSet, PgPreparedStatement.createResultSet, PgCallableStatement.createResultSet]
errors: [java.sql.SQLException]
models:
  org.postgresql.core.ConnectionFactory.openConnection:
    fresh: true
    ensures: "!result.isClosed()"
  org.postgresql.core.QueryExecutor.close: &closes
    modifies: [this.isClosed()]
    ensures: this.isClosed()
  org.postgresql.core.QueryExecutor.abort: *closes
  # The connection gave the executor's closing action to a cleaner.
  org.postgresql.util.LazyCleaner.Cleanable.clean?:
    caller: PgConnection
    modifies: [caller.queryExecutor.isClosed()]
    ensures: caller.queryExecutor.isClosed()
  # The only int field that a statement updates in this way.
  java.util.concurrent.atomic.AtomicIntegerFieldUpdater.compareAndSet:
    caller: PgStatement
    throws: []
    keeps: false
    calls-back: false
    modifies: [caller.isClosed]
    ensures: >
      result == (old(caller.isClosed) == arg1)
      && (result => caller.isClosed == arg2) && (!result => caller.isClosed == old(caller.isClosed))
  # It runs a statement of its own.
  PgResultSet.closeRefCursor?: {keeps: false, calls-back: false}
  # The executor hands rows to a handler, which wraps them in the statement's list of results.
  org.postgresql.core.QueryExecutor.*: &only-reads {keeps: false, calls-back: false}
  PgStatement$StatementResultHandler.<init>: *only-reads
  PgResultSet$CursorResultHandler.<init>: *only-reads
  BatchResultHandler.<init>: *only-reads
  CallableBatchResultHandler.<init>: *only-reads
  PgStatement.getSingleResultSet: {runs: PgStatement.createResultSet}
  # These walk that list.
  PgStatement.closeForNextExecution:
    runs: PgResultSet.close
    children: {class: PgResultSet, link: statement, all: originalQuery != null}
  PgStatement.closeUnclosedProcessedResults?:
    runs: PgResultSet.closeInternally
    children: &results {class: PgResultSet, link: statement}
  java.sql.ResultSet.close: {caller: PgStatement, children: *results}
  # These run statements of their own, convert a value, or write a field that is not tracked.
  PgConnection.execSQLUpdate: &own-statement
    throws:
      - {exception: java.sql.SQLException, when: this.queryExecutor.isClosed()}
      - java.sql.SQLException
      - RuntimeException
    keeps: false
    calls-back: false
  java.util.concurrent.atomic.AtomicReferenceFieldUpdater.*: *only-reads
  PgResultSet.internalGetObject: *only-reads
  PgResultSet.isUpdateable: *only-reads
  PgConnection.prepareStatement: &for-updates {caller: PgResultSet, keeps: false, calls-back: false}
  PgResultSet.next: *for-updates
  PgResultSet.close: *for-updates
  java.sql.PreparedStatement.*: *for-updates
  java.sql.ResultSet.next: *for-updates
  PgResultSet.setFetchDirection: {caller: PgStatement, keeps: false, calls-back: false}
samples:
  # It needs a server, so the user chooses the URL.
  PgConnection: {call: java.sql.DriverManager.getConnection, with: ["$JDPI_POSTGRESQL_URL"]}
  createStatement: []
  prepareStatement: [VALUES (1)]
  prepareCall: [VALUES (1)]
  executeQuery: [VALUES (1)]
  execute: [VALUES (1)]
  getInt: [1]
  getString: [1]
