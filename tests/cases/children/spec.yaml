format: 1
package: children
inside: []
guess: false
local: true
classes:
  Pool:
    predicates:
      open: gate.isOpen()
    owns: [gate]
    invariants: [gate != null]
    holds: [spare]
    ignores: [tired]
  Lease:
    references: [pool]
    predicates:
      revoked: revoked
      listed: listed
hidden: [Lease.<init>]
errors: [IllegalStateException]
models:
  Gate.<init>: {throws: [], modifies: [this.isOpen()], ensures: this.isOpen()}
  Gate.shut: {throws: [], modifies: [this.isOpen()], ensures: "!this.isOpen()"}
  java.util.List.add: {keeps: false, calls-back: false}
  Pool.revokeListed:
    runs: Lease.revoke
    children: {class: Lease, link: pool, all: listed}
  Lease.revoke:
    caller: Pool
    children: {class: Lease, link: pool}
