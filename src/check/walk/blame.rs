//! Which predicate makes a call fail, and which earlier call gave it its value.

use itertools::Itertools;

use super::Walk;
use crate::check::verdict::Danger;
use crate::check::world::{Id, World};
use crate::rule::{Exit, Mappings, ObjectMapping};

impl Walk<'_> {
    /// Notes how a row can fail, and who is to blame.
    pub(super) fn judge(&mut self, world: &World, footprint: &[Id], row: &Mappings, rows: &[&Mappings]) {
        let is_fatal = !returns(row);
        for exception in row.outcomes.iter().filter_map(failure).unique() {
            let predicates = footprint.iter().enumerate().flat_map(|(position, &id)| {
                let kind = world.tracked(id).kind;
                (0..self.protocols[kind.protocol].dpi.signature.classes[kind.class].predicates.len())
                    .map(move |predicate| (position, predicate))
            });
            let culprits = predicates.filter_map(|(position, predicate)| {
                let (tracked, label) = (world.tracked(footprint[position]), row.objects[position].label);
                let rank = responsibility(row, rows, exception, position, predicate)?;
                let cause = tracked.states.0[&label.valuation].get(&predicate).copied().filter(|_| is_fatal);
                Some((
                    cause.is_none(),
                    rank,
                    Danger::State { kind: tracked.kind, predicate, value: label.holds(predicate) },
                    cause,
                ))
            });
            let (danger, cause) =
                culprits.min().map_or((Danger::Undecided, None), |(_, _, danger, cause)| (danger, cause));
            self.suspect(exception, danger, is_fatal, cause);
        }
    }
}

/// How plainly a predicate's value makes a row fail in this way; lower is plainer.
fn responsibility(
    row: &Mappings,
    rows: &[&Mappings],
    exception: &str,
    position: usize,
    predicate: usize,
) -> Option<u8> {
    let value = |other: &Mappings| other.objects[position].label.holds(predicate);
    let fails = |other: &Mappings| other.outcomes.iter().any(|outcome| failure(outcome) == Some(exception));
    let (same, flipped): (Vec<&Mappings>, Vec<&Mappings>) =
        rows.iter().filter(|other| !other.outcomes.is_empty()).partition(|other| value(other) == value(row));
    let mut neighbour = row.objects.clone();
    neighbour[position].label.valuation ^= 1 << predicate;
    let never_returns = !same.iter().any(|other| returns(other)) && flipped.iter().any(|other| returns(other));
    let is_needed = !flipped.is_empty() && !flipped.iter().any(|other| fails(other));
    match (never_returns, is_needed) {
        (true, true) => Some(0),
        _ if flipped.iter().any(|other| other.objects == neighbour && !fails(other)) && never_returns => Some(1),
        _ if flipped.iter().any(|other| other.objects == neighbour && returns(other)) => Some(2),
        _ => None,
    }
}

fn returns(row: &Mappings) -> bool {
    row.outcomes.iter().any(|outcome| matches!(outcome.exit, Exit::Returns(_)))
}

fn failure(outcome: &ObjectMapping) -> Option<&str> {
    match &outcome.exit {
        Exit::Fails(failure) => Some(&failure.exception),
        _ => None,
    }
}
