//! Infers the interfaces of discovered groups, each within a budget.

use rayon::prelude::*;

use super::{Cache, Provenance, Stop, infer_within};
use crate::cfa::Cfas;
use crate::classpath::{ClassPath, binary_name};
use crate::discover::Proposal;
use crate::dpi::Dpi;
use crate::summary::Budget;

/// How much a group may cost. It has a try for each step, and a last one as coarse as can be.
pub(super) struct Allowance {
    /// The terms for the first try, apart from those for each public method.
    terms: usize,
    /// How much coarser each further try is.
    steps: &'static [usize],
    /// How often its invariants are corrected one by one.
    corrections: usize,
}

pub(super) const THOROUGH: Allowance = Allowance { terms: 9_000_000, steps: &[1, 1, 2, 2], corrections: 5 };
const QUICK: Allowance = Allowance { terms: 400_000, steps: &[3], corrections: 1 };
/// With more groups than this, each gets a quick try.
const FEW: usize = 8;
/// The terms for the last try.
const LAST: usize = 2_000_000;
const PER_METHOD: usize = 1500;
/// What a call costs at least, in all but the plainest classes.
const PER_CALL: usize = 1000;

pub(crate) struct Group {
    /// The binary name of its root.
    pub(crate) name: String,
    /// The interface, or why there is none.
    pub(crate) result: Result<(Dpi, Provenance), String>,
    /// Whether it was inferred just now, and with less than was proposed.
    pub(crate) is_coarse: bool,
}

/// `done` is told of each group that is finished.
pub(crate) fn infer_groups(
    classes: &ClassPath,
    proposals: &[Proposal],
    cache: Option<&Cache>,
    done: impl Fn(&str) + Sync,
) -> Vec<Group> {
    let (cfas, allowance) = (Cfas::new(classes), if proposals.len() > FEW { &QUICK } else { &THOROUGH });
    // Each thread takes whole groups. A thread that waits within one may start another, which only nests their stacks.
    let groups = proposals.par_iter().with_max_len(1).map(|proposal| match cache {
        Some(cache) => cached_group(classes, proposal, allowance, cache),
        None => infer_group(classes, &cfas, proposal.clone(), allowance),
    });
    groups.inspect(|group| done(&group.name)).collect()
}

/// The cache has the outcome of all tries under the spec of the first.
fn cached_group(classes: &ClassPath, proposal: &Proposal, allowance: &Allowance, cache: &Cache) -> Group {
    let mut key = proposal.to_spec(classes);
    key.text += &format!("# {} terms", allowance.terms);
    if let Some(known) = cache.find(&key, classes) {
        return Group { name: key.name, result: known.map(|dpi| (dpi, Provenance::Cached)), is_coarse: false };
    }
    let classes = classes.with_journal();
    let group = infer_group(&classes, &Cfas::new(&classes), proposal.clone(), allowance);
    // A cache that cannot be written only costs time.
    _ = cache.store(&key, &classes.journal(), group.result.as_ref().map(|(dpi, _)| dpi).map_err(String::as_str));
    group
}

pub(super) fn infer_group(classes: &ClassPath, cfas: &Cfas, mut proposal: Proposal, allowance: &Allowance) -> Group {
    let (name, mut tries, mut corrections, mut is_coarse) = (binary_name(proposal.root()), 0, 0, false);
    let result = loop {
        let terms = if tries > allowance.steps.len() { LAST } else { allowance.terms >> (tries / 2) };
        let limit = terms + PER_METHOD * proposal.methods();
        // What is plainly too large is not tried.
        if let Some(smaller) = (proposal.calls() * PER_CALL > limit).then(|| proposal.smaller()).flatten() {
            (proposal, is_coarse) = (smaller, true);
            continue;
        }
        let budget = Budget::new(limit, Some(proposal.given_invariants()));
        let (next, reason) = match infer_within(classes, cfas, &proposal.to_spec(classes), &budget) {
            Ok(dpi) if is_coarse && !dpi.has_failures() => break Err("it is over the budget".to_owned()),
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
                let has_more = tries <= allowance.steps.len() && terms < LAST;
                tries = if matches!(coarser, Some(None)) { allowance.steps.len() + 1 } else { tries + 1 };
                is_coarse |= matches!(coarser, Some(Some(_)));
                (coarser.flatten().or_else(|| has_more.then(|| proposal.clone())), "it is over the budget")
            }
        };
        match next {
            Some(next) => proposal = next,
            None => break Err(reason.to_owned()),
        }
    };
    Group { name, is_coarse, result }
}
