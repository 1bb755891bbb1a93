format: 1
package: control
classes:
  Light:
    predicates:
      red: colour == RED
      green: colour == GREEN
  Maze:
    predicates:
      lost: lost
      start: steps == 0
  Register:
    predicates:
      negative: small < 0
      positive: wide > 0
      odd: (bits & 1) != 0
errors: [IllegalStateException]
