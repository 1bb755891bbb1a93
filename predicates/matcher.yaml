format: 1
description: Matcher, whose groups exist only after a match
package: java.util.regex
guess: false
classes:
  Matcher:
    predicates:
      matched: first >= 0
      # After one at the end of the input, `find` gives up without clearing it.
      emptyMatch: first >= 0 && first == last
    invariants:
      - first >= 0 => last <= to && from <= to
entries: [Pattern.matcher]
errors: [IllegalStateException]
models:
  # The compiled pattern is an interpreter. It finds a match within the region.
  Pattern$Node.match:
    modifies: [arg0.first, arg0.last]
    ensures: result => arg0.first >= 0 && arg0.last <= arg0.to && arg0.from <= arg0.to
    keeps: false
    calls-back: false
  # A deserialized pattern is compiled by its first `matcher`, which touches no Matcher.
  Pattern.compile()V: {keeps: false, calls-back: false}
samples:
  find: []
  group: []
