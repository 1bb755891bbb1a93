//! The ways out of a situation. A call that ends the failure of one method need not end that of another.

use std::cmp::Reverse;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::MethodId;

use super::automaton::{Automaton, Methods, States};

/// Once one of the `cures` has returned, none of the `freed` methods fails.
pub(in crate::doc) struct Relief {
    pub(in crate::doc) cures: Methods,
    pub(in crate::doc) freed: Methods,
    /// Whether the cures can be called in each state of the situation.
    pub(in crate::doc) is_sure: bool,
}

/// The widest first. Each frees a method that those before it do not.
pub(super) fn reliefs(dpi: &Dpi, automaton: &Automaton, states: &States, stopped: &Methods) -> Vec<Relief> {
    let is_read = |&method: &MethodId| {
        let rows = states.iter().filter_map(|state| automaton.rows[&method].get(state));
        !rows.flat_map(|row| row.exceptions()).any(|exception| dpi.may_throw_anywhere(method, exception))
    };
    let (read, lost): (Methods, _) =
        (stopped.iter().copied().filter(is_read).collect(), automaton.stopped_for_good(states));
    let cures = automaton.methods().filter_map(|cure| {
        let steps = automaton.steps(cure).filter(|step| states.contains(&step.0));
        let (from, to): (States, States) = steps.map(|(from, _, to)| (from, to)).unzip();
        let freed: Methods = read.iter().copied().filter(|&it| to.iter().all(|&to| automaton.allows(to, it))).collect();
        // To close an object is no advice where a milder call will do.
        let is_drastic = || !automaton.stopped_for_good(&to).is_subset(&lost);
        (!to.is_empty() && !freed.is_empty())
            .then(|| ((Reverse(freed.len()), from != *states, is_drastic(), freed), cure))
    });
    let (mut told, groups) = (Methods::new(), cures.into_group_map().into_iter().sorted());
    let new = groups.filter_map(|((_, is_unsure, _, freed), cures)| {
        let freed = &freed - &told;
        told.extend(&freed);
        (!freed.is_empty()).then(|| Relief { cures: cures.into_iter().collect(), freed, is_sure: !is_unsure })
    });
    new.collect()
}
