//! The tracked classes of a package and the methods that clients can call.
//!
//! Class names are binary names: `java.util.ArrayList$Itr`.

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

/// A tracked class.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ClassId(u32);
entity_impl!(ClassId, "class");

/// A method, as called on one class. An inherited method has an id for each tracked subclass.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct MethodId(u32);
entity_impl!(MethodId, "method");

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    pub classes: PrimaryMap<ClassId, ClassSignature>,
    pub methods: PrimaryMap<MethodId, MethodSignature>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClassSignature {
    pub name: String,
    /// All proper supertypes, sorted.
    pub supertypes: Vec<String>,
    /// The class stands for the client's own subclasses. Its protected constructors are entries, and its
    /// abstract methods are not.
    pub is_abstract: bool,
    pub predicates: Vec<PredicateSignature>,
    /// The names of the tracked reference fields.
    pub references: Vec<String>,
}

impl ClassSignature {
    pub fn is_a(&self, ty: &str) -> bool {
        self.name == ty || self.supertypes.iter().any(|supertype| supertype == ty)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PredicateSignature {
    pub name: String,
    pub definition: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MethodSignature {
    /// The class that the client calls it on.
    pub class: String,
    /// As in the class file, so `<init>` for a constructor.
    pub name: String,
    pub descriptor: String,
    pub kind: EntryKind,
    /// The parameters through which tracked objects take part in the call.
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum EntryKind {
    /// Has no callee, and returns the new object.
    Constructor,
    /// Has no tracked callee: a static method, or a method of a class that is not tracked.
    Static,
    Instance(ClassId),
}

/// A parameter that takes `null`, a tracked object, or perhaps a foreign one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Parameter {
    /// The position among the declared parameters, which is the `i` of the role `arg<i>`.
    pub index: usize,
    pub classes: Vec<ClassId>,
    pub accepts_foreign: bool,
}
