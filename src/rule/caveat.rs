//! What an interface's soundness rests on, and where its precision ends.

use serde::{Deserialize, Serialize};

/// Everything that a reader must know beside the heaps and the mappings. Each list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Caveats {
    /// What holds of every object between public calls.
    pub(crate) invariants: Vec<Invariant>,
    pub(crate) assumptions: Vec<Assumption>,
    pub(crate) imprecisions: Vec<Imprecision>,
    pub(crate) other_writers: Vec<OtherWriter>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Invariant {
    pub(crate) class: String,
    /// In the predicate language.
    pub(crate) text: String,
}

/// Something that was not proved. If it is false, the interface may be wrong.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Assumption {
    pub(crate) kind: AssumptionKind,
    /// One sentence.
    pub(crate) text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum AssumptionKind {
    OneThread,
    NoReflection,
    NoOverriding,
    NoVirtualMachineError,
    NoOverflow,
    NoReentry,
    NoDirectWrite,
    NoOtherWriter,
    Model,
    Invariant,
    /// What another key of the spec says of the library.
    Declared,
}

/// A place where the analysis gave up and allowed for anything. The interface stays sound.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Imprecision {
    pub(crate) reason: Reason,
    /// The method or class at which it happened.
    pub(crate) place: String,
    /// One sentence.
    pub(crate) text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Reason {
    SolverLimit,
    Budget,
    Recursion,
    MissingClass,
    /// Code that cannot be seen was handed a tracked object.
    Reentry,
    /// The covering set was widened more than usual.
    CoarseWidening,
}

/// A class that is not tracked, yet can create tracked objects or change their state.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct OtherWriter {
    pub(crate) class: String,
    /// The names of the methods that do so.
    pub(crate) methods: Vec<String>,
}
