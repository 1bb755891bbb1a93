//! A spec and the models, resolved against real classes.

use super::{Expr, Place};
use crate::classpath::{FieldRef, MethodRef, Name};

/// What to track. It never states a transition.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    /// The tracked classes. None is abstract. A subclass has its superclasses' entries first.
    pub(crate) classes: Vec<TrackedClass>,
    /// The exceptions that count as protocol failures. `None` leaves it to the analysis.
    pub(crate) errors: Option<Vec<Name>>,
    /// Methods of other classes that clients call, such as factories.
    pub(crate) entries: Vec<MethodRef>,
}

#[derive(Clone, Debug)]
pub(crate) struct TrackedClass {
    pub(crate) name: Name,
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) references: Vec<Reference>,
    /// Claims about every object between public calls. Each is proved, or listed as an assumption.
    pub(crate) invariants: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub(crate) struct Predicate {
    pub(crate) name: String,
    pub(crate) condition: Condition,
}

/// A boolean expression and the text that it was written as.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) text: String,
    pub(crate) expr: Expr,
}

/// One of the paper's binary predicates.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub(crate) field: FieldRef,
    /// Where the spec lists it, for the message if it makes depth unbounded.
    pub(crate) place: Place,
}

/// What a native or opaque method does. It stands in for the method's code, and writes no tracked field.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// How the DPI's assumptions name it: `java.lang.System.arraycopy`.
    pub(crate) name: String,
    /// The exceptions that it throws, tried in order. `None` if it may throw anything at any time.
    pub(crate) throws: Option<Vec<ModelThrow>>,
    /// What holds when it returns.
    pub(crate) ensures: Option<Expr>,
    /// Whether the result is a new object, distinct from all others.
    pub(crate) fresh: bool,
    /// Whether it may keep a reference to an argument, as a container does.
    pub(crate) keeps: bool,
    /// Whether it may call methods that change its arguments.
    pub(crate) calls_back: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ModelThrow {
    pub(crate) exception: Name,
    pub(crate) when: Expr,
    /// Whether it must throw when the condition holds, or only may.
    pub(crate) certain: bool,
}
