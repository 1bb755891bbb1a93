//! A Dynamic Package Interface as data (paper, section 4.3). It does not know how it was computed.
//!
//! The paper's interface is a set of heaps with mappings between them. The most general client's
//! heaps are closed under disjoint union, so one heap, H0, covers all that are not errors.

pub mod cover;
mod error_heap;
mod glossary;
mod hazard;
pub mod ideal;
mod json;
mod names;
mod reach;
mod role;
mod rows;
pub mod rule;
#[cfg(any(test, feature = "testing"))]
pub mod samples;
mod sources;
mod structure;
mod surface;
mod term;
mod trusted;
mod unread;
mod verify;

pub use error_heap::{ErrorHeap, ErrorHeaps};
pub use glossary::Glossary;
pub use hazard::{Culprit, Hazard, Responsibility, Test};
pub use json::ReadError;
pub use names::{Names, literal, target};
pub use reach::{place, reach, select, subheap};
pub use role::{Role, Roles};
pub use rows::Rows;
use serde::{Deserialize, Serialize};
pub use sources::Sources;
pub use surface::Surface;
pub use term::Term;
pub use trusted::UntrustedError;
pub use verify::{Violation, verify, verify_against};

use crate::ideal::NestedGraph;
use crate::rule::{Caveats, Exit, Mappings, Signature, Transitions};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dpi {
    pub signature: Signature,
    /// H0, the covering set.
    pub heap: NestedGraph,
    pub transitions: Transitions,
    pub caveats: Caveats,
    pub spec: StoredSpec,
    pub surface: Surface,
}

impl Dpi {
    pub fn has_failures(&self) -> bool {
        self.failing_calls().next().is_some()
    }

    /// The rows that have a protocol failure among their outcomes.
    pub fn failing_calls(&self) -> impl Iterator<Item = &Mappings> {
        self.transitions.calls.iter().filter(|call| call.outcomes.iter().any(|it| matches!(it.exit, Exit::Fails(_))))
    }
}

/// The spec that an interface was inferred with, so that it can be held against bytecode later.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredSpec {
    pub name: String,
    /// Its YAML source.
    pub text: String,
}
