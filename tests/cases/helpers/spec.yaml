format: 1
package: helpers
classes:
  Door:
    predicates:
      locked: locked
  Ticket:
    predicates:
      valid: valid
errors: [IllegalStateException]
