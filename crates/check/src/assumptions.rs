//! What the verdicts rest on, besides the assumptions of each interface. `docs/internals/clients.md` has the same list.

/// Sentences, with code in backticks.
pub(crate) const ASSUMPTIONS: &[&str] = &[
    "The inputs are the whole program: a method that they call has no other callers, and a field that they set has no \
     other writers unless it is public or protected. No other class overrides a method of theirs, nor implements an \
     interface of theirs that they implement themselves.",
    "Code outside the program passes it no object under two names, and does not call back into it through an object \
     that it has passed.",
    "An object whose class is not known, or has no DPI, keeps the contract of the interface that it is called through. \
     The JDK's own collections and the JDBC reference stand for those contracts.",
    "`DataSource.getConnection` returns an open connection that nothing else in the program uses. Under the JDBC \
     reference, a result stays open when another statement commits in auto-commit mode.",
    "A library's call reaches only the objects that it is handed and those that its receiver was handed earlier. It \
     only compares and keeps what it gets as an `Object`. An override does no more to its arguments than the method \
     that it overrides, or than the implementations in its interface's own JAR.",
    "The JDK's collections, optionals, streams and references only keep, compare and hand back their elements. \
     No call on a `File`, a `Path`, an exception, a `Blob` or a like value changes the object that it came from.",
    "`equals`, `hashCode` and `toString` write no field, and neither change a tracked object nor fail on one. \
     Nor do the `compare` and `compareTo` that a tracked object calls. \
     Only an `equals` that the program itself calls may change its argument.",
    "Other threads and reflection change an object only during a call that waits or reflects. If that call is in \
     another method, they change only its arguments and what the fields of its class hold. \
     Class initializers change no tracked object and no other class's field while a method runs.",
    "An object that a spec's other writers change ends in a state that public calls could have led to.",
    "A call that a discovered class makes on one of the JDK's collections, iterators, maps, locks, \
     character sequences or exceptions runs no listener.",
    "A listener that was registered before the method began does not change an object in the middle of a call on it.",
];
