format: 1
description: The H2 JDBC driver, from version 2.0
package: org.h2.jdbc
inside: []
guess: false
local: true
classes:
  JdbcConnection:
    predicates:
      closed: session == null
    ignores: [executingStatement]
  JdbcStatement:
    references: [conn, resultSet]
    predicates:
      closed: conn == null
      closesOnCompletion: closeOnCompletion
    holds: [generatedKeys]
    ignores: [cancelled]
  JdbcPreparedStatement:
  JdbcCallableStatement:
  JdbcResultSet:
    references: [conn, stat]
    predicates:
      closed: result == null
      onRow: result.getRowId() >= 0 && !result.isAfterLast()
    invariants:
      - (conn == null) == (result == null) && (stat == null) == (result == null)
    owns: [result]
    ignores: [preparedStatement]
hidden:
  - JdbcResultSet.<init>
  - JdbcConnection.<init>(Lorg/h2/jdbc/JdbcConnection;)V
errors: [java.sql.SQLException]
models:
  # A statement also holds its generated keys.
  JdbcResultSet.closeInternal:
    caller: JdbcStatement
    children: {class: JdbcResultSet, link: stat}
  # The engine's results, which may be local, lazy or remote.
  org.h2.command.CommandInterface.executeQuery:
    fresh: true
    ensures: result.getRowId() == -1
  org.h2.result.ResultInterface.next:
    modifies: [this.getRowId(), this.isAfterLast()]
    ensures: result == (this.getRowId() >= 0 && !this.isAfterLast())
  org.h2.result.ResultInterface.reset:
    modifies: [this.getRowId(), this.isAfterLast()]
    ensures: this.getRowId() == -1
  org.h2.result.ResultInterface.close: &harmless {throws: []}
  org.h2.result.ResultInterface.isLazy: *harmless
  JdbcStatement.onLazyResultSetClose: {throws: [], keeps: false, calls-back: false}
  org.h2.result.ResultInterface.*: {}
samples:
  JdbcConnection: {call: java.sql.DriverManager.getConnection, with: ["jdbc:h2:mem:"]}
  createStatement: []
  prepareStatement: [VALUES (1)]
  prepareCall: [CALL 1]
  executeQuery: [VALUES (1)]
  execute: [VALUES (1)]
  getInt: [1]
  getString: [1]
