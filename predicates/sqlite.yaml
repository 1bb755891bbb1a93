format: 1
description: The Xerial SQLite JDBC driver, from version 3.39
package: org.sqlite
inside: [core.NativeDB]
guess: false
local: true
classes:
  jdbc4.JDBC4Connection:
    predicates:
      closed: db.closed.get()
    owns: [db, db.closed]
    invariants: [db.closed != null]
    ignores: [meta, connectionConfig]
  core.CoreStatement:
    references: [conn, rs]
    predicates:
      prepared: pointer != null && !pointer.closed
      unused: pointer == null
    owns: [pointer]
    ignores: [sql, batch, pointer.closeException, pointer.closedRC]
    holds: [generatedKeysRs?, generatedKeysStat?]
    invariants:
      # The database keeps all its statements in a set, and closes each.
      - conn.db.closed.get() && pointer != null => pointer.closed
  jdbc4.JDBC4Statement:
    predicates:
      closesOnCompletion: closeOnCompletion
  jdbc4.JDBC4PreparedStatement:
    ignores: [columnCount]
  jdbc4.JDBC4ResultSet:
    references: [stmt]
    predicates:
      open: open
      unread: row == 0
      hasColumns: colsMeta != null
    # Only the results of DatabaseMetaData close their statement.
    invariants: ["!closeStmt"]
hidden:
  - jdbc4.JDBC4Statement.executeQuery(Ljava/lang/String;Z)Ljava/sql/ResultSet;
  - jdbc4.JDBC4PreparedStatement.executeQuery(Ljava/lang/String;Z)Ljava/sql/ResultSet;
  - jdbc4.JDBC4Statement.<init>
  - jdbc4.JDBC4PreparedStatement.<init>
  - jdbc4.JDBC4ResultSet.<init>
errors: [java.sql.SQLException, NullPointerException]
models:
  core.NativeDB.prepare_utf8: &needs-a-database
    throws:
      - {exception: java.sql.SQLException, when: this.closed.get()}
      - java.sql.SQLException
  core.NativeDB._exec_utf8: *needs-a-database
  core.NativeDB.busy_timeout: *needs-a-database
  core.NativeDB.changes: *needs-a-database
  core.NativeDB.total_changes: *needs-a-database
  core.NativeDB.limit: *needs-a-database
  core.NativeDB.interrupt: *needs-a-database
  # These run statements of their own.
  core.DB.exec: &own-statement
    throws:
      - {exception: java.sql.SQLException, when: this.closed.get()}
      - java.sql.SQLException
    keeps: false
    calls-back: false
  core.DB.ensureAutoCommit: &only-reads {keeps: false, calls-back: false}
  jdbc3.JDBC3Connection.tryEnforceTransactionMode: *only-reads
samples:
  org.sqlite.jdbc4.JDBC4Connection: {call: java.sql.DriverManager.getConnection, with: ["jdbc:sqlite::memory:"]}
  createStatement: []
  prepareStatement: [VALUES (1)]
  executeQuery: [VALUES (1)]
  execute: [VALUES (1)]
  getInt: [1]
  getString: [1]
