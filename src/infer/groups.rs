//! Infers the interfaces of discovered groups, each within a budget.

use rayon::prelude::*;

use super::{Cache, Provenance, Stop, infer_within};
use crate::classpath::{ClassPath, binary_name};
use crate::discover::Proposal;
use crate::dpi::Dpi;
use crate::spec::SpecSource;
use crate::summary::Budget;

/// For the first try, in terms. The coarser ones get half as much.
const BUDGET: usize = 4_000_000;
const MAX_TRIES: usize = 3;

pub(crate) struct Group {
    /// The binary name of its root.
    pub(crate) name: String,
    /// The interface, or why there is none.
    pub(crate) result: Result<(Dpi, Provenance), String>,
    /// Whether predicates or classes were dropped to meet the budget.
    pub(crate) is_coarse: bool,
}

/// `done` is told of each group that is finished.
pub(crate) fn infer_groups(
    classes: &ClassPath,
    proposals: Vec<Proposal>,
    cache: Option<&Cache>,
    done: impl Fn(&str) + Sync,
) -> Vec<Group> {
    // Each thread takes whole groups. A thread that waits within one may start another, which only nests their stacks.
    let groups = proposals.into_par_iter().with_max_len(1).map(|proposal| infer_group(classes, proposal, cache));
    groups.inspect(|group| done(&group.name)).collect()
}

fn infer_group(classes: &ClassPath, mut proposal: Proposal, cache: Option<&Cache>) -> Group {
    let (name, mut tries) = (binary_name(proposal.root()), 0);
    let result = loop {
        let budget = if tries == 0 { BUDGET } else { BUDGET / 2 };
        let (next, reason) = match attempt(classes, &proposal.to_spec(classes), budget, cache) {
            Ok(found) => break Ok(found),
            Err(Stop::Mistake(mistake)) => (None, mistake.to_string().lines().next().unwrap_or_default().to_owned()),
            Err(Stop::Unbounded(reference, _)) => {
                (proposal.without(reference), "its objects can be linked to any depth".to_owned())
            }
            Err(Stop::OverBudget) => {
                tries += 1;
                (proposal.coarser().filter(|_| tries < MAX_TRIES), "it is over the budget".to_owned())
            }
        };
        match next {
            Some(next) => proposal = next,
            None => break Err(reason),
        }
    };
    Group { name, is_coarse: tries > 0, result }
}

fn attempt(
    classes: &ClassPath,
    spec: &SpecSource,
    budget: usize,
    cache: Option<&Cache>,
) -> Result<(Dpi, Provenance), Stop> {
    let Some(cache) = cache else {
        return infer_within(classes, spec, &Budget::new(budget)).map(|dpi| (dpi, Provenance::Inferred));
    };
    if let Some(known) = cache.find(spec, classes) {
        return known.map(|dpi| (dpi, Provenance::Cached)).ok_or(Stop::OverBudget);
    }
    let classes = classes.with_journal();
    let inferred = infer_within(&classes, spec, &Budget::new(budget));
    if matches!(inferred, Ok(_) | Err(Stop::OverBudget)) {
        // A cache that cannot be written only costs time.
        _ = cache.store(spec, &classes.journal(), inferred.as_ref().ok());
    }
    inferred.map(|dpi| (dpi, Provenance::Inferred))
}
