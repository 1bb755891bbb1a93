//! Infers the interfaces of discovered groups, each within a budget.

use std::cmp::Reverse;
use std::iter;
use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, binary_name};
use jdpi_jvm::conventions::is_api;
use jdpi_jvm::journal::Journal;
use jdpi_support::progress::Progress;

use super::{Cache, Provenance, Stop, infer_within};
use crate::discover::Proposal;
use crate::summary::Budget;

/// How much a group may cost. It has a try for each step, and a last one as coarse as can be.
#[derive(Debug)]
pub(super) struct Allowance {
    /// The terms for the first try and for the last.
    terms: usize,
    last: usize,
    /// The further terms for each public method.
    per_method: usize,
    /// How much coarser each further try is.
    steps: &'static [usize],
    /// How often its invariants are corrected one by one.
    corrections: usize,
}

pub(super) const THOROUGH: Allowance =
    Allowance { terms: 9_000_000, last: 2_000_000, per_method: 1500, steps: &[1, 1, 2, 2], corrections: 5 };
pub(super) const QUICK: Allowance = Allowance { terms: 400_000, steps: &[3], corrections: 1, ..THOROUGH };
pub(super) const BRIEF: Allowance = Allowance { terms: 120_000, last: 80_000, per_method: 500, steps: &[], ..THOROUGH };
/// So many groups can each have a thorough try, and so many a quick one.
const FEW: usize = 8;
const SEVERAL: usize = 48;
/// What a call costs at least, in all but the plainest classes.
const PER_CALL: usize = 1000;
const OVER_BUDGET: &str = "it is over the budget";

pub struct Group {
    /// The binary name of its root.
    pub name: String,
    /// The interface, or why there is none.
    pub result: Result<(Dpi, Provenance), String>,
    /// Whether it was inferred with less than was proposed.
    pub is_coarse: bool,
}

/// A few groups each get a thorough try, if there is time. Otherwise each gets a brief one, and some of those that
/// need more a quick one: the library's API first, and then the smallest.
pub(super) fn infer_groups(
    classes: &ClassPath,
    cfas: &Cfas,
    proposals: &[Proposal],
    has_time: bool,
    progress: &dyn Progress,
) -> Vec<Group> {
    let run = |jobs: Vec<(&Proposal, &Allowance)>| {
        progress.begin("groups", jobs.len());
        in_parallel(&jobs, |proposal, allowance| {
            let group = infer_group(classes, cfas, proposal.clone(), allowance);
            progress.step(&group.name);
            group
        })
    };
    let is_few = has_time && proposals.len() <= FEW;
    let mut groups = run(proposals.iter().map(|it| (it, if is_few { &THOROUGH } else { &BRIEF })).collect());
    let needy = groups.iter().positions(|it| !is_few && it.needs_more());
    let needy = needy.sorted_by_key(|&at| (!is_api(classes, proposals[at].root()), proposals[at].calls()));
    let needy = needy.take(SEVERAL).collect_vec();
    for (&at, group) in needy.iter().zip(run(needy.iter().map(|&at| (&proposals[at], &QUICK)).collect())) {
        groups[at].improve(group);
    }
    groups
}

/// What the last and coarsest try of a group may spend.
pub(super) fn last_budget() -> Budget {
    Budget::new(THOROUGH.last, None)
}

impl Group {
    pub(super) fn interface(&self) -> Option<&Dpi> {
        self.result.as_ref().ok().map(|(dpi, _)| dpi)
    }

    pub(super) fn needs_more(&self) -> bool {
        self.is_coarse || self.result.is_err()
    }

    /// Takes the result of a larger allowance, unless that has none.
    pub(super) fn improve(&mut self, other: Group) {
        if other.result.is_ok() || self.result.is_err() {
            *self = other;
        }
    }
}

pub(super) fn in_parallel(
    jobs: &[(&Proposal, &Allowance)],
    infer: impl Fn(&Proposal, &Allowance) -> Group + Sync,
) -> Vec<Group> {
    // With a parallel iterator, a thread that waits within one group would start others, and hold the memory of all.
    let largest_first = (0..jobs.len()).sorted_by_key(|&at| Reverse(jobs[at].0.calls())).collect_vec();
    let taken = AtomicUsize::new(0);
    let groups = rayon::broadcast(|_| {
        let own = iter::from_fn(|| largest_first.get(taken.fetch_add(1, Ordering::Relaxed)));
        own.map(|&at| (at, infer(jobs[at].0, jobs[at].1))).collect_vec()
    });
    groups.into_iter().flatten().sorted_by_key(|&(at, _)| at).map(|(_, group)| group).collect()
}

/// The cache has the outcome of all tries under the spec of the first.
pub(super) fn cached_group(
    classes: &ClassPath,
    cfas: &Cfas,
    proposal: &Proposal,
    allowance: &Allowance,
    cache: &Cache,
) -> Group {
    let mut key = proposal.to_spec(classes);
    key.text += &format!("# {allowance:?}");
    if let Some((known, is_coarse)) = cache.find::<(Result<Dpi, String>, bool)>(&key, classes) {
        return Group { name: key.name, result: known.map(|dpi| (dpi, Provenance::Cached)), is_coarse };
    }
    let classes = classes.with_journal();
    let group = infer_group(&classes, &cfas.through(&classes), proposal.clone(), allowance);
    // A cache that cannot be written only costs time.
    _ = cache.store(&key, &Journal::of(&classes, cfas), &(group.result.as_ref().map(|(dpi, _)| dpi), group.is_coarse));
    group
}

pub(super) fn infer_group(classes: &ClassPath, cfas: &Cfas, mut proposal: Proposal, allowance: &Allowance) -> Group {
    let (name, mut tries, mut corrections, mut is_coarse) = (binary_name(proposal.root()), 0, 0, false);
    let result = loop {
        let terms = if tries > allowance.steps.len() { allowance.last } else { allowance.terms >> (tries / 2) };
        let limit = terms + allowance.per_method * proposal.methods();
        // What is plainly too large is not tried.
        if let Some(smaller) = (proposal.calls() * PER_CALL > limit).then(|| proposal.smaller()).flatten() {
            (proposal, is_coarse) = (smaller, true);
            continue;
        }
        if proposal.calls() * PER_CALL > 2 * limit && terms >= allowance.last && allowance.steps.is_empty() {
            break Err(OVER_BUDGET.to_owned());
        }
        let budget = Budget::new(limit, Some(proposal.given_invariants()));
        let (next, reason) = match infer_within(classes, cfas, &proposal.to_spec(classes), &budget) {
            Ok(dpi) if is_coarse && !dpi.has_failures() => break Err(OVER_BUDGET.to_owned()),
            Ok(dpi) => break Ok((dpi, Provenance::Inferred)),
            Err(Stop::Mistake(mistake)) => {
                break Err(mistake.to_string().lines().next().unwrap_or_default().to_owned());
            }
            Err(Stop::Unbounded(reference, _)) => {
                (proposal.without_reference(reference), "its objects can be linked to any depth")
            }
            Err(Stop::Refuted(invariants)) => {
                corrections += 1;
                let refuted = (corrections <= allowance.corrections).then_some(&invariants[..]);
                (proposal.without_guesses(refuted), "an invariant of its spec could not be proved")
            }
            Err(Stop::OverBudget) => {
                let steps = allowance.steps.iter().copied().chain([usize::MAX]).nth(tries);
                let coarser = steps.map(|steps| proposal.coarser(budget.went_to_code(), steps));
                // If nothing is left to drop, the last try only has more to spend.
                let has_more = tries <= allowance.steps.len() && terms < allowance.last;
                tries = if matches!(coarser, Some(None)) { allowance.steps.len() + 1 } else { tries + 1 };
                is_coarse |= matches!(coarser, Some(Some(_)));
                (coarser.flatten().or_else(|| has_more.then(|| proposal.clone())), OVER_BUDGET)
            }
        };
        match next {
            Some(next) => proposal = next,
            None => break Err(reason.to_owned()),
        }
    };
    Group { name, is_coarse, result }
}
