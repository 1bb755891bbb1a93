format: 1
package: owners
classes:
  Connection:
    predicates:
      closed: closed
  Statement:
    references: [connection]
    predicates:
      closed: closed
errors: [IllegalStateException]
