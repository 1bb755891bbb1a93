//! What the verdicts rest on, besides the assumptions of each interface. `docs/internals/clients.md` has the same list.

/// Sentences, with code in backticks.
pub(crate) const ASSUMPTIONS: &[&str] = &[
    "No class outside the inputs overrides a method of an input class.",
    "`equals`, `hashCode` and `toString` neither change a tracked object nor fail on one, \
     and nor do the `compare` and `compareTo` that a tracked object calls. \
     Only an `equals` that the program itself calls may change its argument.",
    "The JDK's static methods, constructors and final classes neither change a tracked object nor fail on one \
     when they are passed only strings, numbers and plain `Object`s.",
    "Class initializers change no tracked object while a method runs. Other threads do so only during a call \
     that waits, or that runs unseen code.",
    "An object that a spec's other writers change ends in a state that public calls could have led to.",
    "A call that a discovered class makes on one of the JDK's collections, iterators, maps, locks, \
     character sequences or exceptions runs no listener.",
    "A listener that was registered before the method began does not change an object in the middle of a call on it.",
];
