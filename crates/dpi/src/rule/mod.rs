//! The vocabulary in which a package's behaviour is stated: abstract objects, calls and outcomes.
//!
//! `summary` speaks it and `cover` listens, so neither knows the other. Nothing here depends on
//! bytecode, a solver or nested graphs.

mod call;
mod caveat;
mod id;
mod mapping;
mod object;
mod signature;

use std::sync::Arc;

pub use call::{BroadcastId, Call, Exit, Failure, ForeignCall, Origin, Outcome, Returned, Store};
pub use caveat::{
    Assumption, AssumptionKind, Caveats, Imprecision, Invariant, OtherWriter, Premise, Reason, UnreadGuard,
};
pub use id::{slug, undecided_rule_id};
pub(crate) use mapping::{Broadcast, Transitions};
pub use mapping::{Mappings, Move, MovesId, ObjectMapping};
pub use object::{Label, Object, Target};
pub use signature::{
    ClassId, ClassSignature, EntryKind, MethodId, MethodSignature, Parameter, PredicateSignature, Signature,
};

/// The abstract semantics of a package, worked out on demand.
///
/// Answers over-approximate, but only once they are stable: a new question can refute an invariant
/// that earlier answers relied on. Those answers then grow, and [`Package::revision`] changes.
/// A fixpoint holds when one whole pass over it leaves the revision alone.
pub trait Package {
    /// Every way in which each call can end, sorted. Large batches run in parallel.
    /// A call has no outcome if its objects cannot exist together, or if it never ends.
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>>;

    /// What an outcome does to objects outside its call.
    ///
    /// `view` is one bystander, first, and then every other bystander that it reaches. Targets number
    /// the objects of [`Outcome::after`] first and those of `view` behind them, in the question and
    /// in the answer. The answer lists the states that the view's objects can take together. It is
    /// empty if the view cannot exist beside this outcome.
    ///
    /// A view need not refer to the call's objects at all. A bystander's reference stays, or becomes
    /// null, foreign, unknown, or an object of the call.
    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]>;

    /// Announces a question to [`Package::bystanders`], so that what it refutes is known early.
    fn expect_bystanders(&mut self, _broadcast: BroadcastId, _view: &[Object]) {}

    /// Tells of the caller's own work. Once this answers no, no result will be used.
    fn affords(&mut self, _nodes: usize) -> bool {
        true
    }

    /// A number that changes whenever earlier answers may have grown.
    fn revision(&self) -> u64;
}
