format: 1
description: What the JDBC specification requires of every driver
# The classes are jdpi's reference implementation, in jdk-models/jdbc.
package: jdpi.jdbc
classes:
  Connection:
    predicates:
      closed: closed
  Statement:
    references: [connection]
    predicates:
      closed: closed
      closesOnCompletion: closesOnCompletion
      given: given
  PreparedStatement:
  CallableStatement:
  ResultSet:
    references: [statement]
    predicates:
      closed: closed
      current: result == statement.results && transaction == statement.connection.transactions
      onRow: onRow
errors: [java.sql.SQLException]
models:
  Database.value: {keeps: false, calls-back: false}
  Database.viewOf: {calls-back: false}
samples:
  createStatement: []
  prepareStatement: [VALUES (1)]
  prepareCall: [CALL 1]
  executeQuery: [VALUES (1)]
  execute: [VALUES (1)]
  getInt: [1]
  getString: [1]
