format: 1
description: Matcher, whose groups exist only after a match
package: java.util.regex
guess: false
classes:
  Matcher:
    predicates:
      matched: first >= 0
entries: [Pattern.matcher]
errors: [IllegalStateException]
models:
  # The compiled pattern is an interpreter. It moves the start of the match forward.
  Pattern$Node.match:
    modifies: [arg0.first]
    ensures: result => arg0.first >= 0
    keeps: false
    calls-back: false
  # A deserialized pattern is compiled by its first `matcher`, which touches no Matcher.
  Pattern.compile()V: {keeps: false, calls-back: false}
samples:
  find: []
  group: []
