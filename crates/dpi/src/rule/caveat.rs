//! What an interface's soundness rests on, and where its precision ends.

use serde::{Deserialize, Serialize};

/// Everything that a reader must know beside the heaps and the mappings. Each list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Caveats {
    /// What holds of every object between public calls.
    pub invariants: Vec<Invariant>,
    pub assumptions: Vec<Assumption>,
    pub imprecisions: Vec<Imprecision>,
    pub other_writers: Vec<OtherWriter>,
    pub unread_guards: Vec<UnreadGuard>,
    pub premises: Vec<Premise>,
    /// Whether each mapping speaks of its callee alone, and leaves open what the call does to other objects.
    pub has_lone_objects: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Invariant {
    pub class: String,
    /// In the predicate language.
    pub text: String,
}

/// A method returns with one change of its callee's state only if a test of an argument gives one answer. The mappings
/// hold without it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Premise {
    pub class: String,
    pub name: String,
    pub descriptor: String,
    /// The callee's valuations.
    pub before: u32,
    pub after: u32,
    /// The position among the declared parameters.
    pub argument: usize,
    /// The class and the name of a boolean method with no parameter.
    pub test_class: String,
    pub test: String,
    pub answer: bool,
}

/// Something that was not proved. If it is false, the interface may be wrong.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Assumption {
    pub kind: AssumptionKind,
    /// One sentence.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum AssumptionKind {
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
pub struct Imprecision {
    pub reason: Reason,
    /// The method or class at which it happened.
    pub place: String,
    /// One sentence.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reason {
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
pub struct OtherWriter {
    pub class: String,
    /// The names of the methods that do so.
    pub methods: Vec<String>,
}

/// A method that may fail for a state which the predicates do not show. Such a throw is an
/// [`Exit::Throws`](super::Exit::Throws).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct UnreadGuard {
    pub class: String,
    pub name: String,
    pub descriptor: String,
    /// `None` if the guard, if there is one, is in a helper that the class looks after, or in code that was not followed.
    pub exception: Option<String>,
    /// Whether the guard is that of an object to which the method hands the call.
    pub is_delegated: bool,
    /// Why it was not read, as a clause.
    pub text: String,
}
