//! Runs one client on two interfaces, and notes where they disagree.
//!
//! Once two libraries disagree about a call, they do so after most longer sequences too. So a disagreement is
//! noted only behind the step that brings it about.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::classpath::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{Shift, Strength, Trigger};
use super::doubt::may_miss_jdk_guard;
use super::pairing::Pair;
use crate::example::{Library, Prediction, Reaction, Search, StateId, Step, Trial};

/// How many objects the sequences of each search keep in variables. The first search can often be finished.
const VARIABLES: [usize; 2] = [3, 4];
/// For each search, in the units of [`Search::work`].
const BUDGET: usize = 2_500_000;

/// The sequences that were all compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub(super) struct Bound {
    pub(super) objects: usize,
    /// `None` for any number.
    pub(super) calls: Option<usize>,
}

/// The last step of a sequence, about which the interfaces disagree.
#[derive(Clone)]
pub(super) struct Dispute<'a> {
    pub(super) shift: Shift,
    pub(super) step: Step<2>,
    /// What the failing library throws. Empty if that is no protocol failure.
    pub(super) exceptions: Vec<&'a str>,
    pub(super) message: Option<&'a str>,
    /// Whether the call cannot throw at all with the other library.
    pub(super) other_returns: bool,
}

/// A sequence that ends in a dispute.
pub(super) struct Finding<'a> {
    pub(super) libraries: [Library<'a>; 2],
    pub(super) prefix: Vec<Step<2>>,
    /// The position of the last step in the prefix that changes anything.
    pub(super) trigger: Option<usize>,
    pub(super) dispute: Dispute<'a>,
}

impl Finding<'_> {
    /// Each method of the offer at this position of the prefix, as a trigger.
    pub(super) fn calls(&self, position: usize) -> impl Iterator<Item = Trigger> {
        let is_birth = self.dispute.step.birth(&self.prefix) == Some(position);
        self.prefix[position].offer.iter().map(move |it| Trigger { owner: it.owner(), name: it.name(), is_birth })
    }

    /// The calls from the one that made the disputed callee to the one before the trigger.
    pub(super) fn history(&self) -> impl Iterator<Item = Trigger> {
        let birth = self.dispute.step.birth(&self.prefix).unwrap_or(0);
        (birth..self.trigger.unwrap_or(0)).flat_map(|position| self.calls(position))
    }
}

/// What the comparison of one pair has shown.
#[derive(Default)]
pub(super) struct Exploration<'a> {
    pub(super) findings: Vec<Finding<'a>>,
    /// Empty if the interfaces are identical.
    pub(super) bounds: Vec<Bound>,
    /// Each type with a call that is safe with one library, and the other library, which does not track the object.
    pub(super) blind_spots: BTreeSet<(Name, usize)>,
}

/// `None` if no client can make an object of both.
pub(super) fn explore<'a>(pair: &Pair<'a>) -> Option<Exploration<'a>> {
    let [old, new] = pair.libraries.map(|library| library.dpi);
    let mut all = Exploration::default();
    if old.signature.methods != new.signature.methods || old.transitions != new.transitions {
        // Where no call changes another object than its callee, more objects show nothing more.
        let are_lone = old.caveats.has_lone_objects && new.caveats.has_lone_objects;
        for &objects in if are_lone { &[1][..] } else { &VARIABLES } {
            let calls = search(pair, objects, &mut all)?.horizon();
            all.bounds.retain(|smaller| calls.is_some() && (smaller.calls.is_none() || smaller.calls > calls));
            all.bounds.push(Bound { objects, calls });
        }
    }
    Some(all)
}

fn search<'a>(pair: &Pair<'a>, variables: usize, all: &mut Exploration<'a>) -> Option<Search<'a, 2>> {
    let mut search = Search::by_length(pair.libraries, variables);
    if pair.are_versions && !search.shares_roots() {
        return None;
    }
    let mut disputes: FxHashMap<StateId, Vec<Dispute>> = FxHashMap::default();
    let mut edges = Vec::new();
    while search.work() < BUDGET
        && let Some((state, trials)) = search.visit()
    {
        let found = trials.iter().filter_map(|trial| dispute(pair, trial)).collect_vec();
        if disputes.is_empty() {
            let at_once = |dispute| Finding { libraries: pair.libraries, prefix: Vec::new(), trigger: None, dispute };
            all.findings.extend(found.iter().cloned().map(at_once));
        }
        disputes.insert(state, found);
        all.blind_spots.extend(trials.iter().filter_map(|trial| blind_spot(pair, trial)));
        edges.extend(trials.into_iter().flat_map(|trial| trial.onward).map(|(step, to)| (state, step, to)));
    }
    all.findings.extend(brought_about(pair, &search, &edges, &disputes));
    (!edges.is_empty() || !all.findings.is_empty()).then_some(search)
}

/// For each shift, disputed offer and trigger, the cheapest sequence.
fn brought_about<'a>(
    pair: &Pair<'a>,
    search: &Search<2>,
    edges: &[(StateId, Step<2>, StateId)],
    disputes: &FxHashMap<StateId, Vec<Dispute<'a>>>,
) -> Vec<Finding<'a>> {
    let (mut seen, mut findings) = (FxHashSet::default(), Vec::new());
    for (from, step, to) in edges.iter().sorted_by_key(|(from, step, _)| search.cost(*from) + step.cost()) {
        let is_old =
            |new: &Dispute| disputes[from].iter().any(|old| old.shift == new.shift && old.step.is_like(&new.step));
        for dispute in disputes.get(to).into_iter().flatten().filter(|dispute| !is_old(dispute)) {
            // Each interface may allow an answer that no run gives, and then differ from the other about a bad argument.
            if dispute.shift.may_be_alike && search.backwards(*from).chain([step]).any(|step| step.is_lucky) {
                continue;
            }
            let shift = Shift { is_conditional: search.is_doubtful(*from) || step.is_doubtful, ..dispute.shift };
            let trigger = [step].into_iter().chain(search.backwards(*from)).find(|step| !step.is_query);
            let is_newborn = dispute.step.callee() == Some(search.variables(*from));
            if seen.insert((shift, dispute.step.offer_id(), trigger.map(Step::offer_id), is_newborn)) {
                let prefix = [search.path(*from), vec![step.clone()]].concat();
                let trigger = prefix.iter().rposition(|step| !step.is_query);
                findings.push(Finding {
                    libraries: pair.libraries,
                    prefix,
                    trigger,
                    dispute: Dispute { shift, ..dispute.clone() },
                });
            }
        }
    }
    findings
}

fn dispute<'a>(pair: &Pair<'a>, trial: &Trial<'a, 2>) -> Option<Dispute<'a>> {
    let verdicts = [trial.reactions[0].verdict()?, trial.reactions[1].verdict()?];
    let mut shift = Shift { verdicts, is_conditional: false, may_be_alike: false };
    let is_deferred = (0..2).any(|side| pair.deferred[side] == Some(verdicts[side]));
    let (failing, other) = (&trial.reactions[shift.failing()], &trial.reactions[1 - shift.failing()]);
    shift.may_be_alike = shift.strength() == Strength::Certain
        && (failing.may_throw_like(other) || may_miss_jdk_guard(pair.libraries[1 - shift.failing()], other, failing));
    let surface = &pair.libraries[shift.failing()].dpi.surface;
    let exceptions = failing.exceptions().into_iter().map(|it| surface.type_of(it)).sorted().dedup().collect_vec();
    // A throw that is no protocol failure may be just what the other interface allows for.
    let matters = verdicts[0] != verdicts[1]
        && (shift.may_be_alike || !failing.may_throw_like(other))
        && (!exceptions.is_empty() || verdicts.contains(&Prediction::Fails) && other.always_returns());
    (matters && !is_deferred).then(|| Dispute {
        shift,
        step: trial.step.clone(),
        exceptions,
        message: failing.message(),
        other_returns: other.always_returns(),
    })
}

fn blind_spot(pair: &Pair, trial: &Trial<2>) -> Option<(Name, usize)> {
    let verdicts = trial.reactions.each_ref().map(Reaction::verdict);
    let side = verdicts.iter().position(|&verdict| verdict == Some(Prediction::Untracked))?;
    let is_open = verdicts[1 - side] == Some(Prediction::Safe) && pair.deferred[side] != verdicts[side];
    is_open.then(|| (trial.step.member().owner(), side))
}
