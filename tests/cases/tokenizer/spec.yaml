format: 1
package: java.util
classes:
  StringTokenizer:
    predicates:
      spent: currentPosition >= maxPosition
errors: [NoSuchElementException]
