//! What one public call does to predicates and references.
//!
//! A method is executed symbolically once for each shape of objects that it is called on
//! ([`machine`]). The formula must preserve the class invariants ([`invariant`]), and its solutions
//! are the outcomes ([`method`]). Other objects are moved by a second query ([`bystander`]).
//!
//! All this happens on demand, so only the shapes and labels that a client can reach cost anything.

mod broadcast;
mod bystander;
mod caveats;
mod effect;
mod execution;
mod form;
mod invariant;
mod library;
mod machine;
mod method;
mod world;

use std::collections::BTreeMap;
use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::IndexSet;
use itertools::Itertools;
pub(crate) use library::Library;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::broadcast::Source;
use self::bystander::Bystanders;
use self::effect::Visibility;
use self::execution::Carrier;
use self::invariant::{CandidateId, Invariants};
use self::library::Entry;
use self::method::{Influence, Summary};
use self::world::Shape;
use crate::rule::{BroadcastId, Call, Label, MethodId, Object, Outcome, Package, Signature, Target};

/// Objects with up to this many predicates among them are solved for all their labels at once.
const MAX_PREDICATES_AT_ONCE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct SummaryId(u32);
entity_impl!(SummaryId);

/// The summary that outcomes come from, and the stamp of the invariants at the time.
type Version = (SummaryId, u64);

/// A call without its labels.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct ShapedCall {
    method: MethodId,
    shapes: Vec<Shape>,
    arguments: Vec<Target>,
}

impl ShapedCall {
    fn of(call: &Call) -> ShapedCall {
        ShapedCall { method: call.method, shapes: Shape::of(&call.objects), arguments: call.arguments.clone() }
    }
}

/// The abstract semantics of a library, from its bytecode.
pub(crate) struct Summaries<'a> {
    library: &'a Library<'a>,
    entries: PrimaryMap<MethodId, Entry<'a>>,
    invariants: Invariants,
    visibility: Visibility,
    carriers: Vec<Carrier>,
    summaries: PrimaryMap<SummaryId, Summary<'a>>,
    /// A summary is replaced when a new carrier may change where its calls go.
    current: BTreeMap<ShapedCall, SummaryId>,
    outcomes: FxHashMap<Call, (Version, Arc<[Outcome]>)>,
    /// Indexed by [`BroadcastId`]. An effect is the same whichever summary has it.
    broadcasts: IndexSet<(Option<SummaryId>, Influence)>,
    bystanders: FxHashMap<(Source, Vec<Shape>), Bystanders<'a>>,
    revision: u64,
}

impl<'a> Summaries<'a> {
    pub(crate) fn new(library: &'a Library<'a>) -> Summaries<'a> {
        let invariants = Invariants::guess(library);
        Summaries {
            library,
            entries: library.entries(),
            visibility: Visibility::new(library, &invariants),
            invariants,
            carriers: Vec::new(),
            summaries: PrimaryMap::new(),
            current: BTreeMap::new(),
            outcomes: FxHashMap::default(),
            broadcasts: IndexSet::new(),
            bystanders: FxHashMap::default(),
            revision: 0,
        }
    }

    pub(crate) fn signature(&self) -> Signature {
        self.library.signature(&self.entries)
    }

    /// Executes these calls, and again any call whose dispatch the carriers that they show may change.
    fn execute(&mut self, mut pending: Vec<ShapedCall>) {
        while !pending.is_empty() {
            let summarize = |call: &ShapedCall| {
                let entry = &self.entries[call.method];
                let execution = machine::execute(self.library, &self.carriers, entry, &call.shapes, &call.arguments);
                Summary::new(entry, execution, &self.invariants, &self.visibility)
            };
            let summaries: Vec<Summary> = pending.par_iter().map(summarize).collect();
            let found = summaries.iter().flat_map(|summary| &summary.notes.carriers);
            let new = found.unique().filter(|carrier| !self.carriers.contains(carrier)).cloned().collect_vec();
            for (call, summary) in pending.into_iter().zip(summaries) {
                self.revision += u64::from(self.current.insert(call, self.summaries.push(summary)).is_some());
            }
            let fits = |&ty| new.iter().flat_map(Carrier::types).any(|&class| self.library.is_subtype(class, ty));
            let outdated = self.current.iter().filter(|&(_, &id)| self.summaries[id].notes.consulted.iter().any(fits));
            pending = outdated.map(|(call, _)| call.clone()).collect();
            self.carriers.extend(new);
        }
    }

    /// Drops candidates until every summary, and every step beside bystanders, preserves the rest.
    fn settle(&mut self) {
        loop {
            let invariants = &self.invariants;
            let summaries = self.summaries.values_mut().map(|summary| (&mut summary.step, &mut summary.prover));
            let steps =
                summaries.chain(self.bystanders.values_mut().map(|beside| (&mut beside.step, &mut beside.prover)));
            let mut unproved = steps.filter(|(_, prover)| !prover.is_current(invariants)).collect_vec();
            // Code without loops is quick to prove, and refutes most of what there is to refute.
            if unproved.iter().any(|(step, _)| step.cycles.is_empty()) {
                unproved.retain(|(step, _)| step.cycles.is_empty());
            } else if unproved.is_empty() {
                return;
            }
            let refuted =
                unproved.into_par_iter().with_max_len(1).flat_map_iter(|(step, prover)| prover.prove(step, invariants));
            let refuted: Vec<CandidateId> = refuted.collect();
            if !refuted.is_empty() {
                refuted.into_iter().for_each(|candidate| self.invariants.refute(candidate));
                self.visibility = Visibility::new(self.library, &self.invariants);
                self.revision += 1;
            }
        }
    }

    /// Settles the invariants, and makes them few for the questions that follow.
    fn settle_and_reduce(&mut self) {
        self.settle();
        let instances = self.summaries.values().flat_map(|summary| &summary.step.instances);
        self.invariants.reduce(self.library, instances.map(|instance| instance.class));
    }

    fn version(&self, call: &Call) -> Version {
        let id = self.current[&ShapedCall::of(call)];
        (id, self.summaries[id].prover.stamp(&self.invariants))
    }

    /// Finds the outcomes of the calls that have none, or outdated ones.
    fn enumerate(&mut self, calls: &[Call]) {
        let is_open = |call: &&Call| self.outcomes.get(*call).is_none_or(|(version, _)| *version != self.version(call));
        let open = calls.iter().filter(is_open).flat_map(|call| self.with_other_labels(call)).unique();
        let mut open = open.into_group_map_by(|call| self.version(call).0);
        let work =
            self.summaries.iter_mut().filter_map(|(id, summary)| Some((id, summary, open.remove(&id)?))).collect_vec();
        let answers = work.into_par_iter().with_max_len(1).flat_map_iter(|(id, summary, calls)| {
            let outcomes = summary.outcomes(
                &calls.iter().map(|call| &call.objects[..]).collect_vec(),
                &self.invariants,
                &self.visibility,
            );
            calls.into_iter().zip(outcomes).map(move |(call, outcomes)| (id, call, outcomes))
        });
        for (id, call, outcomes) in answers.collect::<Vec<_>>() {
            let outcomes = outcomes.into_iter().map(|(outcome, influence)| {
                let key =
                    influence.map(|influence| (matches!(influence, Influence::Exact(_)).then_some(id), influence));
                Outcome { broadcast: key.map(|key| BroadcastId::new(self.broadcasts.insert_full(key).0)), ..outcome }
            });
            let outcomes = outcomes.sorted().collect();
            self.outcomes.insert(call.clone(), (self.version(&call), outcomes));
        }
    }

    /// The call, and if that makes few, the same call with any other labels. They are cheaper together.
    fn with_other_labels(&self, call: &Call) -> Vec<Call> {
        let predicates = |object: &Object| self.library.tracked(object.label.class).predicates.len();
        if call.objects.iter().map(predicates).sum::<usize>() > MAX_PREDICATES_AT_ONCE {
            return vec![call.clone()];
        }
        let relabelled = call.objects.iter().map(|object| {
            (0..1 << predicates(object))
                .map(|valuation| Object { label: Label { valuation, ..object.label }, ..object.clone() })
        });
        relabelled.multi_cartesian_product().map(|objects| Call { objects, ..call.clone() }).collect()
    }
}

impl Package for Summaries<'_> {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        let new = calls.iter().map(ShapedCall::of).filter(|call| !self.current.contains_key(call));
        self.execute(new.sorted().dedup().collect());
        self.settle_and_reduce();
        self.enumerate(calls);
        calls.iter().map(|call| self.outcomes[call].1.clone()).collect()
    }

    fn expect_bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) {
        self.translate_question(broadcast, view);
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        self.destinations(broadcast, view)
    }

    fn revision(&self) -> u64 {
        self.revision
    }
}
