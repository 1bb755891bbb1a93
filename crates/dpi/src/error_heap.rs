//! Error heaps (paper, section 4.3): the states in which a protocol failure has just been thrown.
//!
//! They follow from the failing mappings, so an interface does not store them. Clients catch
//! exceptions and go on, so a failing mapping also leads back into H0, without the mark.

use std::collections::BTreeSet;

use super::{Dpi, Role, Roles, subheap};
use crate::rule::{Exit, Object, ObjectMapping};

/// H0 and, beside it, one instance of a failed callee with all that it reaches.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ErrorHeap {
    pub exception: String,
    /// Whether the first instance is the failed callee. A call without one leaves its arguments.
    pub has_callee: bool,
    /// In their state after the call.
    pub instances: Vec<Object>,
}

impl ErrorHeap {
    /// The heap that `mapping` leads to, if it is a protocol failure.
    pub(crate) fn of(roles: &Roles, mapping: &ObjectMapping) -> Option<Self> {
        let Exit::Fails(failure) = &mapping.exit else { return None };
        let has_callee = roles.slots().iter().any(|&(role, _)| role == Role::Callee);
        let instances = if has_callee { subheap(&mapping.after, [0]) } else { subheap(&mapping.after, roles.roots()) };
        Some(Self { exception: failure.exception.clone(), has_callee, instances })
    }
}

/// The distinct error heaps of an interface, named `E1`, `E2` and so on.
pub struct ErrorHeaps(Vec<ErrorHeap>);

impl ErrorHeaps {
    pub fn of(dpi: &Dpi) -> Self {
        let mut heaps = BTreeSet::new();
        for call in &dpi.transitions.calls {
            let roles = Roles::of(&dpi.signature, call);
            heaps.extend(call.outcomes.iter().filter_map(|mapping| ErrorHeap::of(&roles, mapping)));
        }
        Self(heaps.into_iter().collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (String, &ErrorHeap)> {
        self.0.iter().enumerate().map(|(index, heap)| (name(index), heap))
    }

    /// The name of the heap that `mapping` leads to, if it is a protocol failure.
    pub fn reached_by(&self, roles: &Roles, mapping: &ObjectMapping) -> Option<String> {
        self.0.binary_search(&ErrorHeap::of(roles, mapping)?).ok().map(name)
    }
}

fn name(index: usize) -> String {
    format!("E{}", index + 1)
}
