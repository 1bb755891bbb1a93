//! One public call and the ways in which it ends.

use cranelift_entity::entity_impl;
use serde::{Deserialize, Serialize};

use super::{MethodId, Object, Target};

/// A method applied to abstract objects.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Call {
    pub method: MethodId,
    /// The footprint: the callee, the arguments and all that they reach, in the order in which a
    /// depth-first walk from the callee and then the arguments first meets them.
    /// So the callee of an instance method is object 0, and equal calls are equal values.
    pub objects: Vec<Object>,
    /// One for each of the method's tracked parameters. Never [`Target::Unknown`].
    pub arguments: Vec<Target>,
}

impl Call {
    /// The same call with every predicate false.
    pub fn unlabelled(&self) -> Call {
        let objects = self.objects.iter().map(Object::unlabelled).collect();
        Call { method: self.method, objects, arguments: self.arguments.clone() }
    }
}

/// The effect of an outcome on the objects outside its call.
/// Outcomes with the same id have the same footprint before and after.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BroadcastId(u32);
entity_impl!(BroadcastId, "broadcast");

/// One way in which a call can end.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Outcome {
    pub exit: Exit,
    /// The footprint's objects in their old order, then the new objects that outlive the call.
    pub after: Vec<Object>,
    /// `None` if no other object can change.
    pub broadcast: Option<BroadcastId>,
    /// The calls that it may make on objects that are not tracked.
    pub foreign_calls: Vec<ForeignCall>,
    /// The objects of `after` that an untracked object may hold from now on, as a stream holds its list.
    pub exposed: Vec<usize>,
    /// Sorted. A field that is not listed is unchanged or has become null.
    pub stores: Vec<Store>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Exit {
    Returns(Returned),
    /// A protocol failure: a throw that the objects' state decides.
    Fails(Failure),
    /// Any other throw: a bad argument, the environment, or foreign code.
    Throws,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Returned {
    /// Nothing, or a value about which nothing is tracked.
    Anything,
    Boolean(bool),
    /// A reference; objects are numbered as in [`Outcome::after`].
    Reference(Target),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Failure {
    /// The binary name of the exception that the client sees, or of a superclass if that is all
    /// that is known.
    pub exception: String,
    /// The method in which it started, as `java.util.ArrayList$Itr.checkForComodification`.
    pub thrown_in: String,
    /// Whether it is a failure only because the call cannot return, as a bad index is for an empty list. With weaker
    /// predicates the same throw is an [`Exit::Throws`].
    pub is_incidental: bool,
    /// The text that the exception is made with, if that is a constant.
    pub message: Option<String>,
}

impl Failure {
    /// Whether an instruction fails on a field that is `null`.
    pub fn is_accident(&self) -> bool {
        self.is_incidental && self.exception == "java.lang.NullPointerException"
    }
}

/// A call on an object that the client may have supplied.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ForeignCall {
    pub receiver: Origin,
    /// The binary name of the receiver's static type.
    pub class: String,
    pub name: String,
    pub descriptor: String,
    /// On every execution with this outcome, the call is made on exactly that origin and returns normally.
    /// Otherwise it may be made any number of times.
    pub always: bool,
}

/// A write to a field through which foreign calls are made.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Store {
    /// The position in [`Outcome::after`].
    pub object: usize,
    /// As in [`Origin::Field`].
    pub field: String,
    /// The declared parameter that the field certainly holds from now on. `None` if it may hold anything.
    pub argument: Option<usize>,
}

/// Where the receiver of a foreign call came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Origin {
    /// The declared parameter at this position.
    Argument(usize),
    /// What this field of this object of the footprint held when the call began.
    Field { object: usize, field: String },
    /// Anywhere else: an element, or the result of another foreign call.
    Elsewhere,
}
