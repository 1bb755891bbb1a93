format: 1
description: The HyperSQL JDBC driver
package: org.hsqldb.jdbc
inside: []
guess: false
local: true
classes:
  JDBCConnection:
    predicates:
      closed: isClosed
    invariants:
      # It is not the connection of a stored routine, and its URL does not set `close_result`.
      - "!isInternal && !isCloseResultSet"
  JDBCStatementBase:
    references: [connection, currentResultSet, generatedResultSet]
    predicates:
      closed: isClosed
      current: connectionIncarnation == connection.incarnation && !connection.isClosed
  JDBCStatement:
  JDBCPreparedStatement:
    ignores: [statementRetType, parameterSet, isBatch]
  JDBCCallableStatement:
  JDBCResultSet:
    predicates:
      closed: navigator == null
      onRow: navigator != null && !navigator.isEmpty() && !navigator.isBeforeFirst() && !navigator.isAfterLast()
    invariants:
      # Only the results of DatabaseMetaData close their statement.
      - "!autoClose"
    owns: [navigator]
    ignores: [preparedStatement, isOnInsertRow, isRowUpdated, isScrollable, isUpdatable, isInsertable]
  JDBCResultSet$JDBCResultSetBasic:
hidden: [JDBCResultSet.<init>, JDBCConnection.<init>(Lorg/hsqldb/SessionInterface;)V]
errors: [java.sql.SQLException]
models:
  # `isValid` asks the session from a thread of its own.
  JDBCConnection$1.<init>?: &only-reads {keeps: false, calls-back: false}
  java.lang.Thread.*: *only-reads
  # The engine's cursors.
  org.hsqldb.result.Result.getNavigator:
    fresh: true
    ensures: result.isEmpty() || result.isBeforeFirst()
  org.hsqldb.navigator.RowSetNavigator.next:
    modifies: [this.isBeforeFirst(), this.isAfterLast()]
    ensures: result == (!this.isEmpty() && !this.isBeforeFirst() && !this.isAfterLast())
  org.hsqldb.navigator.RowSetNavigator.getCurrent: &keeps-position {}
  org.hsqldb.navigator.RowSetNavigator.getRowNumber: *keeps-position
  org.hsqldb.navigator.RowSetNavigator.getId: *keeps-position
  org.hsqldb.navigator.RowSetNavigator.isFirst: *keeps-position
  org.hsqldb.navigator.RowSetNavigator.isLast: *keeps-position
samples:
  JDBCConnection: {call: java.sql.DriverManager.getConnection, with: ["jdbc:hsqldb:mem:sample"]}
  createStatement: []
  prepareStatement: [VALUES (1)]
  prepareCall: [CALL 1]
  executeQuery: [VALUES (1)]
  execute: [VALUES (1)]
  getInt: [1]
  getString: [1]
