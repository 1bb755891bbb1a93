//! What one public call does to predicates and references.
//!
//! A method is executed symbolically once for each shape of objects that it is called on
//! ([`machine`]). The formula must preserve the class invariants ([`invariant`]), and its solutions
//! are the outcomes ([`method`]). Other objects are moved by a second query ([`bystander`]).
//!
//! All this happens on demand, so only the shapes and labels that a client can reach cost anything.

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

use self::bystander::Bystanders;
use self::effect::{Effect, Visibility};
use self::execution::Carrier;
use self::form::renumbered;
use self::invariant::{CandidateId, Invariants};
use self::library::Entry;
use self::method::{Influence, Summary};
use self::world::Shape;
use crate::logic::Term;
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

/// A step that bystanders are asked about.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Effect(Effect),
    Summary(SummaryId),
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

    /// Drops candidates until every summary preserves the rest.
    fn settle(&mut self) {
        loop {
            let mut unproved = self
                .summaries
                .values_mut()
                .filter(|summary| !summary.prover.is_current(&self.invariants))
                .collect_vec();
            // Code without loops is quick to prove, and refutes most of what there is to refute.
            if unproved.iter().any(|summary| summary.step.cycles.is_empty()) {
                unproved.retain(|summary| summary.step.cycles.is_empty());
            } else if unproved.is_empty() {
                let instances = self.summaries.values().flat_map(|summary| &summary.step.instances);
                return self.invariants.reduce(self.library, instances.map(|instance| instance.class));
            }
            let proofs = unproved.into_par_iter().with_max_len(1);
            let refuted =
                proofs.flat_map_iter(|summary| summary.prover.prove(&mut summary.step, &self.invariants)).collect();
            self.refute(refuted);
        }
    }

    /// Tells whether there was anything to refute.
    fn refute(&mut self, candidates: Vec<CandidateId>) -> bool {
        if candidates.is_empty() {
            return false;
        }
        candidates.into_iter().for_each(|candidate| self.invariants.refute(candidate));
        self.visibility = Visibility::new(self.library, &self.invariants);
        self.revision += 1;
        true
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

    /// The solution behind an exact influence, then those behind the summary's others.
    fn cases(&self, summary: SummaryId, first: &Influence) -> Vec<Vec<usize>> {
        let others = self.broadcasts.iter().filter(|(id, _)| *id == Some(summary)).map(|(_, influence)| influence);
        let cases = [first].into_iter().chain(others).filter_map(|influence| match influence {
            Influence::Exact(case) => Some(case.values.clone()),
            Influence::Effect(_) => None,
        });
        cases.collect()
    }

    /// The bystanders of this shape beside a step, once the step preserves their invariants.
    fn proved_bystanders(&mut self, source: Source, view: &[Object]) -> (&mut Bystanders<'a>, &Invariants) {
        let key = (source, Shape::of(view));
        let mut bystanders = self.bystanders.remove(&key).unwrap_or_else(|| {
            let step = match &key.0 {
                Source::Effect(effect) => effect.step(self.library, &self.visibility),
                Source::Summary(id) => self.summaries[*id].step.clone(),
            };
            Bystanders::new(step, &key.1, &self.invariants)
        });
        while self.refute(bystanders.prove(&self.invariants)) {
            self.settle();
        }
        (self.bystanders.entry(key).insert_entry(bystanders).into_mut(), &self.invariants)
    }
}

impl Package for Summaries<'_> {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        let new = calls.iter().map(ShapedCall::of).filter(|call| !self.current.contains_key(call));
        self.execute(new.sorted().dedup().collect());
        self.settle();
        self.enumerate(calls);
        calls.iter().map(|call| self.outcomes[call].1.clone()).collect()
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        let (summary, influence) = self.broadcasts[broadcast.index()].clone();
        // For each of the step's instances, its position in the question.
        let (source, mut positions, instances) = match (&influence, summary) {
            (Influence::Exact(case), Some(id)) => {
                (Source::Summary(id), case.positions.clone(), case.positions.iter().flatten().count())
            }
            (Influence::Effect(effect), _) => {
                let (near, positions) = effect.around(view);
                (Source::Effect(near), positions.into_iter().map(Some).collect(), effect.after.len())
            }
            (Influence::Exact(_), None) => unreachable!("an exact broadcast names its summary"),
        };
        positions.extend((instances..instances + view.len()).map(Some));
        let inverse =
            (0..instances + view.len()).map(|asked| positions.iter().position(|&at| at == Some(asked))).collect_vec();
        let view = view.iter().map(|object| renumbered(object, &inverse)).collect_vec();

        let cases = summary.map(|id| (self.summaries[id].form.clone(), self.cases(id, &influence)));
        let (bystanders, invariants) = self.proved_bystanders(source, &view);
        let conditions = match cases {
            Some((form, cases)) => {
                cases.iter().map(|values| form.condition(&mut bystanders.step.world.terms, values)).collect()
            }
            None => vec![Term::TRUE],
        };
        let destinations = bystanders.destinations(&view, &conditions, invariants).into_iter();
        destinations
            .map(|objects| objects.iter().map(|object| renumbered(object, &positions)).collect_vec())
            .sorted()
            .dedup()
            .collect()
    }

    fn revision(&self) -> u64 {
        self.revision
    }
}
