//! The tracked classes of a package and the methods that clients can call.
//!
//! Class names are binary names: `java.util.ArrayList$Itr`.

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

/// A tracked class.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct ClassId(u32);
entity_impl!(ClassId, "class");

/// A method, as called on one class. An inherited method has an id for each tracked subclass.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct MethodId(u32);
entity_impl!(MethodId, "method");

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Signature {
    pub(crate) classes: PrimaryMap<ClassId, ClassSignature>,
    pub(crate) methods: PrimaryMap<MethodId, MethodSignature>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ClassSignature {
    pub(crate) name: String,
    /// All proper supertypes, sorted.
    pub(crate) supertypes: Vec<String>,
    /// The class stands for the client's own subclasses. Its protected constructors are entries, and its
    /// abstract methods are not.
    pub(crate) is_abstract: bool,
    pub(crate) predicates: Vec<PredicateSignature>,
    /// The names of the tracked reference fields.
    pub(crate) references: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PredicateSignature {
    pub(crate) name: String,
    pub(crate) definition: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MethodSignature {
    /// The class that the client calls it on.
    pub(crate) class: String,
    /// As in the class file, so `<init>` for a constructor.
    pub(crate) name: String,
    pub(crate) descriptor: String,
    pub(crate) kind: EntryKind,
    /// The parameters through which tracked objects take part in the call.
    pub(crate) parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum EntryKind {
    /// Has no callee, and returns the new object.
    Constructor,
    /// Has no tracked callee: a static method, or a method of a class that is not tracked.
    Static,
    Instance(ClassId),
}

/// A parameter that takes `null`, a tracked object, or perhaps a foreign one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Parameter {
    /// The position among the declared parameters, which is the `i` of the role `arg<i>`.
    pub(crate) index: usize,
    pub(crate) classes: Vec<ClassId>,
    pub(crate) accepts_foreign: bool,
}
