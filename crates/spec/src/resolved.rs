//! A spec and the models, resolved against real classes.

use jdpi_jvm::classpath::{FieldRef, MethodRef, Name};

use super::{Expr, Location, Place};

/// What to track. It never states a transition.
#[derive(Clone, Debug)]
pub struct Spec {
    /// The tracked classes. A subclass has its superclasses' entries first.
    pub classes: Vec<TrackedClass>,
    /// The exceptions that count as protocol failures. `None` leaves it to the analysis.
    pub errors: Option<Vec<Name>>,
    /// The methods that clients call beside the public ones of the tracked classes, such as factories.
    pub entries: Vec<MethodRef>,
    /// Public methods of the tracked classes that only the library calls.
    pub hidden: Vec<MethodRef>,
    /// The classes whose code is followed, beside those that have state. `None` for all.
    pub inside: Option<Vec<Name>>,
    /// Whether a call is taken to change only objects that reach one of its own.
    pub is_local: bool,
    /// The terms of one call after which its callees are no longer followed.
    pub effort: Option<usize>,
    /// Whether invariants are guessed, about all the fields of the tracked classes.
    pub guesses: bool,
}

#[derive(Clone, Debug, Default)]
pub struct TrackedClass {
    pub name: Name,
    /// Whether it is abstract, and stands for the client's subclasses.
    pub is_abstract: bool,
    pub predicates: Vec<Predicate>,
    /// The names and conditions of a spec for the value analysis, which binds a path by the classes that it finds.
    pub untyped: Vec<(String, jdpi_support::yaml::Text)>,
    pub references: Vec<Reference>,
    /// Claims about every object between public calls. Each is proved, or listed as an assumption.
    pub invariants: Vec<Condition>,
    /// Where an object keeps helpers that no other tracked object has there.
    pub owns: Vec<Location>,
    /// Fields that hold an object for which a new one would do.
    pub caches: Vec<FieldRef>,
    /// Fields whose tracked objects are left out of the heap until a call returns them.
    pub holds: Vec<FieldRef>,
    /// Fields that have no part in the protocol, and nor has what they hold.
    pub ignores: Vec<FieldRef>,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub condition: Condition,
}

/// A boolean expression and the text that it was written as.
#[derive(Clone, Debug)]
pub struct Condition {
    pub text: String,
    pub expr: Expr,
}

/// One of the paper's binary predicates.
#[derive(Clone, Debug)]
pub struct Reference {
    pub field: FieldRef,
    /// Where the spec lists it, for the message if it makes depth unbounded.
    pub place: Place,
}

/// What a native or opaque method does. It stands in for the method's code.
#[derive(Clone, Debug)]
pub struct Model {
    /// How the DPI's assumptions name it: `java.lang.System.arraycopy`.
    pub name: String,
    /// The exceptions that it throws, tried in order. `None` if it may throw anything at any time.
    pub throws: Option<Vec<ModelThrow>>,
    /// Whether it is from the spec, and not bundled.
    pub is_contract: bool,
    /// The class from whose methods it must be called for the model to apply.
    pub caller: Option<Name>,
    /// A method that it calls first, on the receiver or else on the `children`.
    pub runs: Option<MethodRef>,
    pub children: Option<Children>,
    /// All the other state that it may write, whether it returns or throws.
    pub modifies: Vec<Location>,
    /// Whether the receiver's observers that it does not list keep their answers. A bundled model cannot know
    /// what a spec observes, so it says this only of a method that changes nothing.
    pub lists_all_changes: bool,
    /// What holds when it returns.
    pub ensures: Option<Expr>,
    /// Whether the result is a new object, distinct from all others.
    pub fresh: bool,
    /// Whether it may write, in its first argument, any field that a class names in its initializer.
    pub reflects: bool,
    /// Whether it may keep a reference to an argument, as a container does.
    pub keeps: bool,
    /// Whether it may call methods that change its arguments.
    pub calls_back: bool,
}

#[derive(Clone, Debug)]
pub struct ModelThrow {
    pub exception: Name,
    pub when: Expr,
    /// Whether it must throw when the condition holds, or only may.
    pub certain: bool,
}

/// The objects of a tracked class whose `link` is the model's caller or, if it has none, its receiver.
#[derive(Clone, Debug)]
pub struct Children {
    pub class: Name,
    pub link: FieldRef,
    /// Those that are certainly called. Any other may be.
    pub all: Option<Expr>,
}
