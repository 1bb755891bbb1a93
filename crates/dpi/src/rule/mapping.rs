//! Object mappings (paper, section 4.2), in a compact form.
//!
//! The paper's mapping is two cast graphs and a relation between their nodes. Here the instances
//! are [`Mappings::objects`] and [`ObjectMapping::after`], related by position, and the starred nodes
//! that change are a [`Broadcast`]. Every node that is not mentioned stays as it is.

use cranelift_entity::{PrimaryMap, entity_impl};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Exit, Failure, ForeignCall, MethodId, Object, Store, Target};

/// All object mappings of a package.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transitions {
    /// One entry for each cast of the covering set and each group of methods that behave alike.
    pub calls: Vec<Mappings>,
    /// No two are equal, and none is empty.
    pub broadcasts: PrimaryMap<MovesId, Broadcast>,
}

/// The mappings that share their methods and their source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mappings {
    /// Methods of one class, with the same tracked parameters, that agree on every call.
    pub methods: Vec<MethodId>,
    /// As in [`Call`](super::Call).
    pub objects: Vec<Object>,
    pub arguments: Vec<Target>,
    /// Empty if these objects cannot exist together, or if the call never ends.
    pub outcomes: Vec<ObjectMapping>,
}

impl Mappings {
    /// Whether the call can return.
    pub fn returns(&self) -> bool {
        self.outcomes.iter().any(|outcome| matches!(outcome.exit, Exit::Returns(_)))
    }

    /// The exceptions of its protocol failures, each once.
    pub fn exceptions(&self) -> impl Iterator<Item = &str> {
        self.failures().map(|failure| failure.exception.as_str()).unique()
    }

    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.outcomes.iter().filter_map(|outcome| match &outcome.exit {
            Exit::Fails(failure) => Some(failure),
            Exit::Returns(_) | Exit::Throws => None,
        })
    }
}

/// An [`Outcome`](super::Outcome) with its broadcast spelled out over the covering set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ObjectMapping {
    pub exit: Exit,
    pub after: Vec<Object>,
    pub broadcast: Option<MovesId>,
    pub foreign_calls: Vec<ForeignCall>,
    pub exposed: Vec<usize>,
    pub stores: Vec<Store>,
}

/// A [`Broadcast`] in [`Transitions::broadcasts`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct MovesId(u32);
entity_impl!(MovesId, "moves");

/// The bystanders that a mapping may change, sorted by view.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Broadcast {
    /// The length of the mapping's `after`. A view's own objects are numbered from here.
    pub instances: usize,
    pub moves: Vec<Move>,
}

/// What becomes of every bystander with this view: a question to
/// [`Package::bystanders`](super::Package::bystanders) and its answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Move {
    /// The bystander and the other bystanders that it reaches, in depth-first order.
    pub view: Vec<Object>,
    /// Never just `view` itself.
    pub destinations: Vec<Vec<Object>>,
}
