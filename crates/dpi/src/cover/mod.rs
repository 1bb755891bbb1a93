//! The covering set of a package under its most general client, and the object mappings over it
//! (paper, sections 5.3 and 5.4).
//!
//! The client calls any constructor or method on any objects, in any order, and catches every exception.
//! Two of its heaps side by side are again one of its heaps. So the covering set is a single ideal: any
//! number of copies of each of a few connected *states*. `docs/internals/ideals.md` explains the strategy.

mod agenda;
mod answers;
mod saturate;
mod states;
#[cfg(test)]
mod tests;
#[cfg(any(test, feature = "testing"))]
pub mod toys;
mod transitions;

pub use saturate::saturate;

use crate::ideal::{NestedGraph, Slot, Slots};
use crate::rule::{ClassId, EntryKind, MethodSignature, Transitions};

/// A fixpoint of a package's semantics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cover {
    /// Includes every heap that a client can reach, and what any call makes of any of its heaps.
    /// The root has no members. The graph is folded and in canonical order.
    pub heap: NestedGraph,
    pub transitions: Transitions,
    /// Whether the budget ran out, so that `heap` may include more than usual.
    pub coarse: bool,
}

/// A tracked reference along which clients can build chains that are too long to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unbounded {
    pub class: ClassId,
    /// A position in [`ClassSignature::references`](crate::rule::ClassSignature::references).
    pub reference: usize,
}

/// What a call of the method needs from a heap.
pub(crate) fn slots(method: &MethodSignature) -> Slots {
    let callee = match method.kind {
        EntryKind::Instance(class) => Some(class),
        EntryKind::Constructor | EntryKind::Static => None,
    };
    let parameters = method.parameters.iter();
    let arguments = parameters
        .map(|parameter| Slot { classes: parameter.classes.clone(), accepts_foreign: parameter.accepts_foreign });
    Slots { callee, arguments: arguments.collect() }
}
