format: 1
package: exposed
classes:
  Leaks.Returned:
    predicates:
      idle: jobs.isEmpty()
  Leaks.Wrapped:
    predicates:
      untagged: tags.isEmpty()
