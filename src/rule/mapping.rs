//! Object mappings (paper, section 4.2), in a compact form.
//!
//! The paper's mapping is two cast graphs and a relation between their nodes. Here the instances
//! are [`Mappings::objects`] and [`ObjectMapping::after`], related by position, and the starred nodes
//! that change are a [`Broadcast`]. Every node that is not mentioned stays as it is.

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use super::{Exit, ForeignCall, MethodId, Object, Store, Target};

/// All object mappings of a package.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Transitions {
    /// One entry for each cast of the covering set and each group of methods that behave alike.
    pub(crate) calls: Vec<Mappings>,
    /// No two are equal, and none is empty.
    pub(crate) broadcasts: PrimaryMap<MovesId, Broadcast>,
}

/// The mappings that share their methods and their source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Mappings {
    /// Methods of one class, with the same tracked parameters, that agree on every call.
    pub(crate) methods: Vec<MethodId>,
    /// As in [`Call`](super::Call).
    pub(crate) objects: Vec<Object>,
    pub(crate) arguments: Vec<Target>,
    /// Empty if these objects cannot exist together, or if the call never ends.
    pub(crate) outcomes: Vec<ObjectMapping>,
}

/// An [`Outcome`](super::Outcome) with its broadcast spelled out over the covering set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct ObjectMapping {
    pub(crate) exit: Exit,
    pub(crate) after: Vec<Object>,
    pub(crate) broadcast: Option<MovesId>,
    pub(crate) foreign_calls: Vec<ForeignCall>,
    pub(crate) exposed: Vec<usize>,
    pub(crate) stores: Vec<Store>,
}

/// A [`Broadcast`] in [`Transitions::broadcasts`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct MovesId(u32);
entity_impl!(MovesId, "moves");

/// The bystanders that a mapping may change, sorted by view.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Broadcast {
    /// The length of the mapping's `after`. A view's own objects are numbered from here.
    pub(crate) instances: usize,
    pub(crate) moves: Vec<Move>,
}

/// What becomes of every bystander with this view: a question to
/// [`Package::bystanders`](super::Package::bystanders) and its answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Move {
    /// The bystander and the other bystanders that it reaches, in depth-first order.
    pub(crate) view: Vec<Object>,
    /// Never just `view` itself.
    pub(crate) destinations: Vec<Vec<Object>>,
}
