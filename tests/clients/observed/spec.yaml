format: 1
package: observed
classes:
  Stock:
    predicates:
      noCounts: counts.isEmpty()
      noNames: names.isEmpty()
