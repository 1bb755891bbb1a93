//! A spec and the models, resolved against real classes.

use super::{Expr, Location, Place};
use crate::classpath::{FieldRef, MethodRef, Name};

/// What to track. It never states a transition.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    /// The tracked classes. A subclass has its superclasses' entries first.
    pub(crate) classes: Vec<TrackedClass>,
    /// The exceptions that count as protocol failures. `None` leaves it to the analysis.
    pub(crate) errors: Option<Vec<Name>>,
    /// The methods that clients call beside the public ones of the tracked classes, such as factories.
    pub(crate) entries: Vec<MethodRef>,
    /// Public methods of the tracked classes that only the library calls.
    pub(crate) hidden: Vec<MethodRef>,
    /// The classes whose code is followed, beside those that have state. `None` for all.
    pub(crate) inside: Option<Vec<Name>>,
    /// Whether a call is taken to change only objects that reach one of its own.
    pub(crate) is_local: bool,
    /// The terms of one call after which its callees are no longer followed.
    pub(crate) effort: Option<usize>,
    /// Whether invariants are guessed, about all the fields of the tracked classes.
    pub(crate) guesses: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TrackedClass {
    pub(crate) name: Name,
    /// Whether it is abstract, and stands for the client's subclasses.
    pub(crate) is_abstract: bool,
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) references: Vec<Reference>,
    /// Claims about every object between public calls. Each is proved, or listed as an assumption.
    pub(crate) invariants: Vec<Condition>,
    /// Where an object keeps helpers that no other tracked object has there.
    pub(crate) owns: Vec<Location>,
    /// Fields that hold an object for which a new one would do.
    pub(crate) caches: Vec<FieldRef>,
    /// Fields whose tracked objects are left out of the heap until a call returns them.
    pub(crate) holds: Vec<FieldRef>,
    /// Fields that have no part in the protocol, and nor has what they hold.
    pub(crate) ignores: Vec<FieldRef>,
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

/// What a native or opaque method does. It stands in for the method's code.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// How the DPI's assumptions name it: `java.lang.System.arraycopy`.
    pub(crate) name: String,
    /// The exceptions that it throws, tried in order. `None` if it may throw anything at any time.
    pub(crate) throws: Option<Vec<ModelThrow>>,
    /// Whether it is from the spec, and not bundled.
    pub(crate) is_contract: bool,
    /// The class from whose methods it must be called for the model to apply.
    pub(crate) caller: Option<Name>,
    /// A method that it calls first, on the receiver or else on the `children`.
    pub(crate) runs: Option<MethodRef>,
    pub(crate) children: Option<Children>,
    /// All the other state that it may write, whether it returns or throws.
    pub(crate) modifies: Vec<Location>,
    /// Whether the receiver's observers that it does not list keep their answers. A bundled model cannot know
    /// what a spec observes, so it says this only of a method that changes nothing.
    pub(crate) lists_all_changes: bool,
    /// What holds when it returns.
    pub(crate) ensures: Option<Expr>,
    /// Whether the result is a new object, distinct from all others.
    pub(crate) fresh: bool,
    /// Whether it may write, in its first argument, any field that a class names in its initializer.
    pub(crate) reflects: bool,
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

/// The objects of a tracked class whose `link` is the model's caller or, if it has none, its receiver.
#[derive(Clone, Debug)]
pub(crate) struct Children {
    pub(crate) class: Name,
    pub(crate) link: FieldRef,
    /// Those that are certainly called. Any other may be.
    pub(crate) all: Option<Expr>,
}
