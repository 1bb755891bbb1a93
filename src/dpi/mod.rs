//! A Dynamic Package Interface as data (paper, section 4.3). It does not know how it was computed.
//!
//! The paper's interface is a set of heaps with mappings between them. The most general client's
//! heaps are closed under disjoint union, so one heap, H0, covers all that are not errors.

mod error_heap;
mod json;
mod names;
mod reach;
mod role;
#[cfg(test)]
pub(crate) mod samples;
mod sources;
mod structure;
mod trusted;
mod verify;

use serde::{Deserialize, Serialize};

pub(crate) use error_heap::{ErrorHeap, ErrorHeaps};
pub(crate) use json::ReadError;
pub(crate) use names::{Names, literal, target};
pub(crate) use reach::{position, shape};
pub(crate) use role::{Role, Roles};
pub(crate) use sources::Sources;
pub(crate) use trusted::UntrustedError;
pub(crate) use verify::{Violation, verify, verify_against};

use crate::ideal::NestedGraph;
use crate::rule::{Caveats, Exit, Mappings, Signature, Transitions};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Dpi {
    pub(crate) signature: Signature,
    /// H0, the covering set.
    pub(crate) heap: NestedGraph,
    pub(crate) transitions: Transitions,
    pub(crate) caveats: Caveats,
    pub(crate) spec: StoredSpec,
}

impl Dpi {
    pub(crate) fn has_failures(&self) -> bool {
        self.failing_calls().next().is_some()
    }

    /// The rows that have a protocol failure among their outcomes.
    pub(crate) fn failing_calls(&self) -> impl Iterator<Item = &Mappings> {
        self.transitions.calls.iter().filter(|call| call.outcomes.iter().any(|it| matches!(it.exit, Exit::Fails(_))))
    }
}

/// The spec that an interface was inferred with, so that it can be held against bytecode later.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredSpec {
    pub(crate) name: String,
    /// Its YAML source.
    pub(crate) text: String,
}
