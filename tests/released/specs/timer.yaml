format: 1
description: Timer, and the tasks that can be scheduled only once
package: java.util
inside: [TaskQueue]
guess: false
classes:
  Timer:
    predicates:
      cancelled: "!thread.newTasksMayBeScheduled"
    owns: [thread]
    invariants: [thread != null]
  TimerTask:
    subclassed: true
    predicates:
      fresh: state == VIRGIN
errors: [IllegalStateException]
models:
  java.lang.Thread.<init>: &starts {keeps: false, calls-back: false}
  java.lang.Thread.setName: *starts
  java.lang.Thread.setDaemon: *starts
  java.lang.Thread.start: *starts
  # From JDK 17, `cancel` stops the thread through the action that it gave to a cleaner.
  java.lang.ref.Cleaner.register: *starts
  java.lang.ref.Cleaner.Cleanable.clean:
    caller: Timer
    throws: []
    modifies: [caller.thread.newTasksMayBeScheduled]
    ensures: "!caller.thread.newTasksMayBeScheduled"
samples:
  schedule: [1000, 1000]
