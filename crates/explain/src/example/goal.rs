//! The best sequences that end in given failures.

use std::collections::BTreeSet;
use std::ptr;

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::{Failure, Mappings, MethodId};
use rustc_hash::FxHashMap;

use super::cost::{self, Cost};
use super::machine::Prediction;
use super::menu::Member;
use super::script::Script;
use super::search::{Search, StateId, Trial};
use super::side::Library;
use super::step::Step;

const MAX_VARIABLES: usize = 5;
/// In the units of [`Search::work`].
const BUDGET: usize = 400_000;
/// So that the candidates differ: how many may share all but their last call, and how many that call.
const MAX_ALIKE: usize = 2;

type Accepts<'a> = dyn Fn(MethodId, &Mappings, &Failure) -> bool + Sync + 'a;

/// The failures of one rule.
pub struct Goal<'a> {
    /// The same for the goals of one rule.
    pub(crate) rule: &'a str,
    /// Whether this failure of this method, in this row, is one of them.
    pub(crate) accepts: Box<Accepts<'a>>,
    /// Methods to use, if that makes the example no longer.
    pub(crate) preferred: Vec<MethodId>,
    /// If there are any, the last call but one is one of these, and makes the last one fail.
    pub(crate) causes: BTreeSet<MethodId>,
}

impl Goal<'_> {
    /// The step with the best of its methods that is among the causes.
    fn causing(&self, step: &Step<1>) -> Option<Step<1>> {
        let is_cause = |member: &Member<1>| member.0[0].methods.iter().any(|method| self.causes.contains(method));
        let favourite = self.favourite(step).filter(|it| is_cause(it.member()));
        favourite.or_else(|| Some(step.through(step.offer.iter().position(is_cause)?)))
    }

    /// The step with a preferred method, if it has one that is about as easy to call.
    fn favourite(&self, step: &Step<1>) -> Option<Step<1>> {
        let mut members = step.offer.iter().take_while(|it| it.cost() < step.member().cost() + cost::SECOND_CHOICE);
        let member = members.position(|it| it.0[0].methods.iter().any(|method| self.preferred.contains(method)))?;
        Some(step.through(member))
    }
}

/// What the runs so far have shown of one interface.
#[derive(Default)]
pub(super) struct Experience {
    pub(super) penalties: SecondaryMap<MethodId, Cost>,
    /// Sequences that did not work, by the method of each line.
    pub(super) refuted: Vec<Vec<Option<MethodId>>>,
}

#[derive(Clone)]
struct Candidate<'a> {
    cost: Cost,
    state: StateId,
    /// The step between the state and the last one, for a goal with causes.
    cause: Option<Step<1>>,
    last: Step<1>,
    exceptions: Vec<&'a str>,
    is_certain: bool,
}

/// A goal, a position in an offer, and what it costs to end in that method beside the call itself.
type Hit = (usize, usize, Cost);

/// For each goal, up to as many scripts as are `wanted`, the best first.
pub(super) fn scripts(library: Library, goals: &[Goal], wanted: &[usize], experience: &Experience) -> Vec<Vec<Script>> {
    let found = sequences(library, goals, wanted, experience).into_iter();
    found.map(|found| found.into_iter().map(|(_, script)| script).collect()).collect()
}

/// The same, each with its steps.
pub(super) fn sequences(
    library: Library,
    goals: &[Goal],
    wanted: &[usize],
    experience: &Experience,
) -> Vec<Vec<(Vec<Step<1>>, Script)>> {
    let search = Search::by_cost([library], MAX_VARIABLES, &experience.penalties);
    let found = goals.iter().map(|_| Vec::new()).collect();
    let (hits, endings, entrances) = Default::default();
    let mut hunt = Hunt { search, goals, wanted, experience, hits, endings, entrances, found };
    while hunt.search.work() < BUDGET
        && let Some((state, trials)) = hunt.search.visit()
    {
        let floor = hunt.search.cost(state) + cost::CALL;
        if hunt.found.iter().zip(wanted).all(|(found, &wanted)| is_full(found, wanted, floor)) {
            break;
        }
        trials.iter().for_each(|trial| hunt.consider(state, trial));
        trials.iter().flat_map(|trial| &trial.onward).for_each(|(step, next)| hunt.enter(state, step, *next));
    }
    let script = |goal, it: &Candidate| {
        let steps = hunt.steps(goal, it);
        let script = Script::new(library.types, 0, &steps, &it.exceptions, it.is_certain);
        (steps, script)
    };
    hunt.found.iter().enumerate().map(|(goal, found)| found.iter().map(|it| script(goal, it)).collect()).collect()
}

/// Whether a candidate of this cost would be of no use.
fn is_full(found: &[Candidate], wanted: usize, cost: Cost) -> bool {
    found.len() == wanted && found.iter().all(|candidate| candidate.cost <= cost)
}

struct Hunt<'a, 'g> {
    search: Search<'a, 1>,
    goals: &'g [Goal<'g>],
    wanted: &'g [usize],
    experience: &'g Experience,
    /// By offer and failure.
    hits: FxHashMap<(usize, *const Failure), Vec<Hit>>,
    /// For each goal with causes and each state, the failing calls there, at their own cost, and the causes that lead there.
    endings: FxHashMap<(usize, StateId), Vec<Candidate<'a>>>,
    entrances: FxHashMap<(usize, StateId), Vec<(StateId, Step<1>)>>,
    found: Vec<Vec<Candidate<'a>>>,
}

impl<'a> Hunt<'a, '_> {
    fn consider(&mut self, state: StateId, Trial { step, reactions: [reaction], .. }: &Trial<'a, 1>) {
        let mut hits = Vec::new();
        for &(row, failure) in &reaction.failures {
            let known = self.hits.entry((step.offer_id(), ptr::from_ref(failure)));
            let known = known.or_insert_with(|| find_hits(self.goals, step, row, failure));
            hits.extend(known.iter().map(|&hit| (hit, failure.exception.as_str())));
        }
        let is_ambiguous = !hits.iter().map(|&((goal, ..), _)| self.goals[goal].rule).all_equal();
        for (&(goal, member, surcharge), hits) in &hits.iter().sorted().chunk_by(|(hit, _)| hit) {
            let exceptions = hits.map(|&(_, exception)| exception).dedup().collect_vec();
            let is_certain = reaction.verdict() == Some(Prediction::Fails) && exceptions == reaction.exceptions();
            let last = step.through(member);
            let cost = last.cost()
                + surcharge
                + if is_certain { 0 } else { cost::UNCERTAIN }
                + if is_ambiguous { cost::AMBIGUOUS } else { 0 };
            let ending = Candidate { cost, state, cause: None, last, exceptions, is_certain };
            if self.goals[goal].causes.is_empty() {
                self.add(goal, Candidate { cost: cost + self.search.cost(state), ..ending });
                continue;
            }
            for (from, cause) in self.entrances.get(&(goal, state)).cloned().unwrap_or_default() {
                self.connect(goal, from, &cause, &ending);
            }
            self.endings.entry((goal, state)).or_default().push(ending);
        }
    }

    /// Notes a step for the goals that have it as a cause.
    fn enter(&mut self, from: StateId, step: &Step<1>, to: StateId) {
        for (goal, cause) in self.goals.iter().enumerate().filter_map(|(at, goal)| Some((at, goal.causing(step)?))) {
            if !is_full(&self.found[goal], self.wanted[goal], self.search.cost(from) + cause.cost()) {
                for ending in self.endings.get(&(goal, to)).cloned().unwrap_or_default() {
                    self.connect(goal, from, &cause, &ending);
                }
                self.entrances.entry((goal, to)).or_default().push((from, cause));
            }
        }
    }

    /// A step is no cause of a failure on an object that it makes, or of one that was as sure before it.
    fn connect(&mut self, goal: usize, from: StateId, cause: &Step<1>, ending: &Candidate<'a>) {
        let is_new = ending.last.operands.variables().any(|it| it >= self.search.variables(from));
        let mut earlier = self.endings.get(&(goal, from)).into_iter().flatten();
        if !is_new && !earlier.any(|it| it.last.is_like(&ending.last) && it.is_certain >= ending.is_certain) {
            let cost = self.search.cost(from) + cause.cost() + ending.cost;
            self.add(goal, Candidate { cost, state: from, cause: Some(cause.clone()), ..ending.clone() });
        }
    }

    fn add(&mut self, goal: usize, new: Candidate<'a>) {
        if is_full(&self.found[goal], self.wanted[goal], new.cost) || self.is_refuted(goal, &new) {
            return;
        }
        let mut all = std::mem::take(&mut self.found[goal]);
        all.insert(all.partition_point(|old| old.cost <= new.cost), new);
        let kept = &mut self.found[goal];
        for next in all {
            let same_start = kept.iter().filter(|it| it.state == next.state).count();
            let same_end = kept.iter().filter(|it| it.last.member().name() == next.last.member().name()).count();
            if kept.len() < self.wanted[goal] && same_start.max(same_end) < MAX_ALIKE {
                kept.push(next);
            }
        }
    }

    fn is_refuted(&self, goal: usize, candidate: &Candidate) -> bool {
        let methods = || self.steps(goal, candidate).into_iter().map(|step| step.member().0[0].method()).collect_vec();
        !self.experience.refuted.is_empty() && self.experience.refuted.contains(&methods())
    }

    fn steps(&self, goal: usize, candidate: &Candidate) -> Vec<Step<1>> {
        let earlier = self.search.path(candidate.state).into_iter();
        let earlier = earlier.map(|step| self.goals[goal].favourite(&step).unwrap_or(step));
        earlier.chain(candidate.cause.clone()).chain([candidate.last.clone()]).collect()
    }
}

/// For each goal, the best methods of a step's offer that it accepts.
fn find_hits(goals: &[Goal], step: &Step<1>, row: &Mappings, failure: &Failure) -> Vec<Hit> {
    let method = |member: usize| step.offer[member].0[0].methods.iter().copied().find(|it| row.methods.contains(it));
    let methods = (0..step.offer.len()).filter_map(|member| Some((member, method(member)?))).collect_vec();
    let hits = goals.iter().enumerate().flat_map(|(index, goal)| {
        let accepted = methods.iter().filter(|&&(_, method)| (goal.accepts)(method, row, failure));
        let is_welcome = |method| goal.preferred.is_empty() || goal.preferred.contains(method);
        let hits =
            accepted.map(move |(member, it)| (index, *member, if is_welcome(it) { 0 } else { cost::SECOND_CHOICE }));
        hits.k_smallest_by_key(MAX_ALIKE, |&(_, member, surcharge)| (step.offer[member].cost() + surcharge, member))
    });
    hits.collect()
}
