format: 1
package: channel
classes:
  Channel:
    predicates:
      fresh: state == NEW
      open: State.OPEN == state
      writable: (flags & WRITABLE) != 0
      room: used + 1 <= buffer.length
errors: [IllegalStateException]
