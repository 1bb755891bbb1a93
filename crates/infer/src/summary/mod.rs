//! What one public call does to predicates and references.
//!
//! A method is executed symbolically once for each kind of call that it can tell apart ([`shelf`],
//! [`machine`]). The formula must preserve the class invariants ([`invariant`]), and its solutions
//! are the outcomes ([`method`]). Other objects are moved by a second query ([`bystander`]).
//!
//! All this happens on demand, so only the shapes and labels that a client can reach cost anything.

mod broadcast;
mod budget;
mod bystander;
mod cache;
mod caveats;
mod effect;
mod execution;
mod form;
mod invariant;
mod library;
mod machine;
mod method;
mod slice;
mod symbolic;

use std::sync::Arc;

pub(crate) use budget::Budget;
use cranelift_entity::{EntityRef, PrimaryMap};
use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_dpi::rule::{BroadcastId, Call, MethodId, Object, Outcome, Package, Signature};
use jdpi_jvm::classpath::Name;
pub(crate) use library::Library;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::broadcast::Source;
use self::budget::CALL_COST;
use self::bystander::Bystanders;
use self::cache::{Found, SummaryCache, Tools};
use self::effect::Visibility;
use self::execution::Carrier;
use self::invariant::{CandidateId, Invariants};
use self::method::{Influence, Summary};
use self::symbolic::Shape;

/// Objects with up to this many predicates among them are solved for all their labels at once.
const MAX_PREDICATES_AT_ONCE: usize = 6;

/// Without guesses a formula is dropped once it is solved, so this many calls at a time bound the memory.
const BATCH: usize = 400;

/// So many steps are proved before any learns what the others have refuted. It does not depend on the threads.
const FIRST_WAVE: usize = 8;

/// A method, and a position on its shelf.
type SummaryId = (MethodId, usize);

/// The abstract semantics of a library, from its bytecode.
pub(crate) struct Summaries<'a> {
    library: &'a Library<'a>,
    caches: PrimaryMap<MethodId, SummaryCache<'a>>,
    invariants: Invariants,
    visibility: Visibility,
    carriers: Vec<Carrier>,
    /// For each summary, the stamp of the invariants, and the outcomes that were found under it.
    outcomes: FxHashMap<SummaryId, (u64, Outcomes)>,
    /// Indexed by [`BroadcastId`]. An effect is the same whichever summary has it.
    broadcasts: IndexSet<(Option<SummaryId>, Influence)>,
    bystanders: FxHashMap<(Source, Vec<Shape>), Bystanders<'a>>,
    revision: u64,
}

/// By footprint.
type Outcomes = FxHashMap<Vec<Object>, Arc<[Outcome]>>;

impl<'a> Summaries<'a> {
    pub(crate) fn new(library: &'a Library<'a>) -> Summaries<'a> {
        let invariants = Invariants::guess(library);
        Summaries {
            library,
            caches: library.entries().into_iter().map(SummaryCache::new).collect(),
            visibility: Visibility::new(library, &invariants),
            invariants,
            carriers: Vec::new(),
            outcomes: FxHashMap::default(),
            broadcasts: IndexSet::new(),
            bystanders: FxHashMap::default(),
            revision: 0,
        }
    }

    pub(crate) fn signature(&self) -> Signature {
        self.library.signature(self.caches.values().map(|cache| &cache.entry))
    }

    /// Lets the budget stop the work if it has an invariant to object to.
    pub(crate) fn insist_on_proofs(&self, is_done: bool) {
        self.library.budget.insist(self.invariants.assumed().map(|(_, text)| text), is_done);
    }

    fn summary(&self, (method, position): SummaryId) -> &Summary<'a> {
        &self.caches[method].summaries[position]
    }

    /// A summary for each call. One is made again if a new carrier may change where its calls go.
    fn summarize(&mut self, calls: &[Call]) -> Vec<Found> {
        let by_method = calls.iter().enumerate().into_group_map_by(|(_, call)| call.method);
        loop {
            let Summaries { library, ref carriers, ref invariants, ref visibility, .. } = *self;
            let tools = Tools { library, carriers, invariants, visibility };
            let work = self.caches.iter_mut().filter_map(|(method, cache)| Some((cache, by_method.get(&method)?)));
            let results = work.collect_vec().into_par_iter().with_max_len(1).map(|(cache, calls)| {
                let known = cache.summaries.len();
                let found = calls.iter().map(|&(at, call)| (at, cache.find_or_make(call, tools))).collect_vec();
                (found, cache.summaries[known..].iter().flat_map(|it| it.notes.carriers.clone()).collect_vec())
            });
            let (found, shown): (Vec<_>, Vec<_>) = results.unzip();
            if !self.add_carriers(shown.concat()) || library.budget.is_spent() {
                return found.into_iter().flatten().sorted_by_key(|&(at, _)| at).map(|(_, found)| found).collect();
            }
        }
    }

    /// Tells whether that has outdated a summary.
    fn add_carriers(&mut self, shown: Vec<Carrier>) -> bool {
        let new = shown.into_iter().unique().filter(|carrier| !self.carriers.contains(carrier)).collect_vec();
        let fits = |&ty: &Name| new.iter().flat_map(Carrier::types).any(|&class| self.library.is_subtype(class, ty));
        let caches = self.caches.values_mut().filter(|_| !new.is_empty());
        let outdated =
            caches.map(|cache| u64::from(cache.outdate(|it| it.notes.consulted.iter().any(fits)))).sum::<u64>();
        self.carriers.extend(new);
        self.revision += outdated;
        outdated > 0
    }

    /// Drops candidates until every summary, and every step beside bystanders, preserves the rest.
    fn settle(&mut self) {
        loop {
            let invariants = &self.invariants;
            let summaries = self
                .caches
                .values_mut()
                .flat_map(|cache| &mut cache.summaries)
                .map(|summary| (&mut summary.transition, &mut summary.prover));
            let steps = summaries
                .chain(self.bystanders.values_mut().map(|beside| (&mut beside.transition, &mut beside.prover)));
            let mut unproved = steps.filter(|(_, prover)| !prover.is_current(invariants)).collect_vec();
            // Code without loops is quick to prove, and refutes most of what there is to refute.
            if unproved.iter().any(|(transition, _)| transition.cycles.is_empty()) {
                unproved.retain(|(transition, _)| transition.cycles.is_empty());
            } else if unproved.is_empty() {
                return;
            }
            // So do small steps, and a candidate that one wave refutes costs the next nothing.
            unproved.sort_by_key(|(transition, _)| transition.cx.terms.count());
            let (mut rest, mut size, mut is_changed) = (&mut unproved[..], FIRST_WAVE, false);
            while let Some(wave @ [_, ..]) = rest.split_off_mut(..size.min(rest.len())) {
                let steps = wave.into_par_iter().with_max_len(1);
                let refuted: Vec<CandidateId> =
                    steps.flat_map_iter(|(transition, prover)| prover.prove(transition, &self.invariants)).collect();
                (size, is_changed) = if refuted.is_empty() { (2 * size, is_changed) } else { (size, true) };
                refuted.into_iter().for_each(|candidate| self.invariants.refute(candidate));
            }
            if is_changed {
                self.visibility = Visibility::new(self.library, &self.invariants);
                self.revision += 1;
            }
        }
    }

    /// Settles the invariants, and makes them few for the questions that follow.
    fn settle_and_reduce(&mut self) {
        self.settle();
        let instances = self.caches.values().flat_map(|cache| &cache.summaries).flat_map(|it| &it.transition.instances);
        self.invariants.reduce(self.library, instances.map(|instance| instance.class));
    }

    /// Finds the outcomes for the footprints that have none, or outdated ones.
    fn enumerate(&mut self, asked: &[(SummaryId, &[Object])]) {
        let mut open: FxHashMap<SummaryId, Vec<&[Object]>> = FxHashMap::default();
        for &(id, footprint) in asked.iter().unique() {
            let stamp = self.summary(id).prover.stamp(&self.invariants);
            let known = self.outcomes.entry(id).or_default();
            if known.0 != stamp {
                *known = (stamp, Outcomes::default());
            }
            if !known.1.contains_key(footprint) {
                open.entry(id).or_default().push(footprint);
            }
        }
        let summaries = self.caches.iter_mut().flat_map(|(method, cache)| {
            cache.summaries.iter_mut().enumerate().map(move |(position, summary)| ((method, position), summary))
        });
        let work = summaries.filter_map(|(id, summary)| Some((id, summary, open.remove(&id)?))).collect_vec();
        let answers = work.into_par_iter().with_max_len(1).flat_map_iter(|(id, summary, footprints)| {
            summary.outcomes(&footprints, &self.invariants, &self.visibility).into_iter().map(move |it| (id, it))
        });
        for (id, (footprint, outcomes)) in answers.collect::<Vec<_>>() {
            let outcomes = outcomes.into_iter().map(|(outcome, influence)| {
                let key = influence.map(|it| (matches!(it, Influence::Exact(_)).then_some(id), it));
                Outcome { broadcast: key.map(|key| BroadcastId::new(self.broadcasts.insert_full(key).0)), ..outcome }
            });
            let outcomes = outcomes.sorted().collect();
            self.outcomes.entry(id).or_default().1.insert(footprint, outcomes);
        }
    }

    fn answer(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        let found = self.library.budget.execute(|| self.summarize(calls));
        let asked = calls.iter().zip(&found).map(|(call, (position, sliced))| {
            ((call.method, *position), &sliced.as_ref().map_or(call, |sliced| &sliced.call).objects[..])
        });
        let asked = asked.collect_vec();
        self.settle_and_reduce();
        self.enumerate(&asked);
        let answers = (calls, &found, &asked).into_par_iter().map(|(call, (_, sliced), (id, footprint))| {
            let outcomes = &self.outcomes[id].1[*footprint];
            sliced.as_ref().map_or_else(
                || outcomes.clone(),
                |it| outcomes.iter().map(|outcome| it.restore(call, outcome)).sorted().collect(),
            )
        });
        answers.collect()
    }
}

impl Package for Summaries<'_> {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        let batch = if self.library.spec.guesses { usize::MAX } else { BATCH };
        let answer = |calls: &[Call]| {
            self.insist_on_proofs(false);
            match self.library.budget.spend(calls.len() * CALL_COST) {
                true => self.answer(calls),
                false => vec![Arc::from([]); calls.len()],
            }
        };
        calls.chunks(batch).flat_map(answer).collect()
    }

    fn expect_bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) {
        self.translate_question(broadcast, view);
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        if self.library.budget.spend(CALL_COST) {
            self.destinations(broadcast, view)
        } else {
            Arc::from([view.to_vec()])
        }
    }

    fn affords(&mut self, nodes: usize) -> bool {
        self.library.budget.spend(nodes)
    }

    fn revision(&self) -> u64 {
        self.revision
    }
}
