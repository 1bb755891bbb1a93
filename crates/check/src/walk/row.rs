//! What one row of an interface does to the states of the objects in a heap.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Label, Mappings, Object, ObjectMapping, Returned, Store};
use jdpi_dpi::{Hazard, place};
use smallvec::{SmallVec, smallvec};

use super::bystander::Bystander;
use super::delegate::{Delegation, Outreach};
use crate::heap::{AbstractHeap, Disturbance, Id, Tracked};
use crate::protocol::Protocol;
use crate::states::{Causes, States, first_predicates};
use crate::verdict::Cause;

/// What some outcomes have in common, so that one heap can stand for them all: the same exit, the same references
/// afterwards, and the same calls on objects that the heap knows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ending<'d> {
    pub(super) exit: &'d Exit,
    /// The objects after the call, with every predicate false.
    pub(super) after: Vec<Object>,
    pub(super) stores: &'d [Store],
    pub(super) delegations: Vec<Delegation>,
}

/// How the outcomes that share an [`Ending`] change the heap.
#[derive(Clone, Default)]
pub(super) struct Update {
    /// The states that each object of the ending can have.
    pub(super) states: Vec<States>,
    pub(super) bystanders: BTreeMap<Id, States>,
    /// Whether those include the states of the [unmoved](AppliedRow::unmoved) ones.
    has_unmoved: bool,
    pub(super) relinked: BTreeSet<Id>,
    /// The objects that the library hands to unknown code, by their positions in the ending.
    pub(super) exposed: BTreeSet<usize>,
    pub(super) changed: BTreeSet<usize>,
    /// Whether it calls unknown objects that the library holds.
    pub(super) calls_out: bool,
    /// Whether other code may get hold of what its objects wrap.
    pub(super) leaks: bool,
    /// Whether it may leave usable all that depends on its objects, and whether it may break something.
    pub(super) may_spare: bool,
    pub(super) may_break: bool,
    /// The call, if it is to blame for that.
    pub(super) disturbance: Option<Disturbance>,
    /// Whether the program branches on its answer, which says nothing of these states.
    pub(super) is_unread_test: bool,
}

/// The valuations that a bystander can get, and whether its references change with each.
type Destinations = SmallVec<[(u32, bool); 2]>;

/// The predicates that some and that all of the outcomes change which a program cannot tell apart.
#[derive(Clone, Copy)]
struct Spread {
    possible: u32,
    certain: u32,
}

/// For one way to exit: that of each object of the row, and of each labelling of a bystander.
struct Spreads {
    objects: Vec<Spread>,
    bystanders: Vec<Spread>,
}

impl Spread {
    fn of(before: u32, after: impl Iterator<Item = u32>) -> Spread {
        let widen = |all: Spread, changed| Spread { possible: all.possible | changed, certain: all.certain & changed };
        after.map(|it| before ^ it).fold(Spread { possible: 0, certain: u32::MAX }, widen)
    }
}

/// One row, applied to one heap.
pub(super) struct AppliedRow<'s, 'p> {
    pub(super) heap: &'s AbstractHeap<'p>,
    pub(super) protocol: &'p Protocol<'p>,
    pub(super) footprint: &'s [Id],
    pub(super) row: &'p Mappings,
    /// Those of its outcomes that the arguments allow.
    pub(super) outcomes: Vec<&'p ObjectMapping>,
    pub(super) bystanders: &'s [&'s Bystander],
    /// Those that are the same beside each row, if this row leaves them so.
    pub(super) unmoved: &'s [Bystander],
    pub(super) cause: Option<Cause>,
    /// For the changes that the call is not blamed for.
    pub(super) suspect: Option<Cause>,
    pub(super) drops_result: bool,
}

impl<'p> AppliedRow<'_, 'p> {
    pub(super) fn add_all(
        &self,
        mut outreach: impl FnMut(&'p ObjectMapping) -> Outreach,
        updates: &mut BTreeMap<Ending<'p>, Update>,
    ) {
        let outcomes = &self.outcomes;
        let moves = outcomes.iter().map(|outcome| self.moves(outcome)).collect_vec();
        let mut spreads: Vec<(&Exit, Spreads)> = Vec::new();
        for (outcome, own) in outcomes.iter().zip(&moves) {
            let known = spreads.iter().position(|it| *it.0 == outcome.exit).unwrap_or_else(|| {
                spreads.push((&outcome.exit, self.spreads(&outcome.exit, &moves)));
                spreads.len() - 1
            });
            self.add(outcome, own, &spreads[known].1, outreach(outcome), updates);
        }
    }

    /// Each bystander with each of its labellings.
    fn labellings(&self) -> impl Iterator<Item = (&Bystander, &[u32])> {
        self.bystanders.iter().flat_map(|&bystander| bystander.valuations.iter().map(move |it| (bystander, &it[..])))
    }

    /// For each of the [`labellings`](Self::labellings).
    fn moves(&self, outcome: &ObjectMapping) -> Vec<Destinations> {
        self.labellings().map(|(bystander, valuations)| self.destinations(bystander, valuations, outcome)).collect()
    }

    /// `moves` are those of each outcome.
    fn spreads(&self, exit: &Exit, moves: &[Vec<Destinations>]) -> Spreads {
        let alike =
            |any_result| self.outcomes.iter().zip(moves).filter(move |it| is_alike(exit, &it.0.exit, any_result));
        // A program that ignores a result, such as whether a cursor found a row, is taken to know it. So the call is
        // blamed only for what it does with every result.
        let objects = self.row.objects.iter().enumerate().map(|(position, before)| {
            Spread::of(before.label.valuation, alike(self.drops_result).map(|it| it.0.after[position].label.valuation))
        });
        let bystanders = self.labellings().enumerate().map(|(at, (_, valuations))| {
            Spread::of(valuations[0], alike(false).flat_map(|it| &it.1[at]).map(|it| it.0))
        });
        Spreads { objects: objects.collect(), bystanders: bystanders.collect() }
    }

    fn add(
        &self,
        outcome: &'p ObjectMapping,
        moves: &[Destinations],
        spreads: &Spreads,
        outreach: Outreach,
        updates: &mut BTreeMap<Ending<'p>, Update>,
    ) {
        let unlabelled = outcome.after.iter().map(Object::unlabelled);
        let Outreach { delegations, calls_out, leaks } = outreach;
        let ending = Ending { exit: &outcome.exit, after: unlabelled.collect(), stores: &outcome.stores, delegations };
        let update = updates.entry(ending).or_default();
        update.states.resize_with(outcome.after.len(), States::default);
        update.exposed.extend(&outcome.exposed);
        update.calls_out |= calls_out;
        update.leaks |= leaks;
        let breaks = outcome.broadcast.is_some_and(|it| self.protocol.breaking.contains(&it));
        (update.may_spare, update.may_break) = (update.may_spare || !breaks, update.may_break || breaks);
        update.changed.extend(outcome.stores.iter().map(|store| store.object).filter(|&at| at < self.footprint.len()));

        for (position, object) in outcome.after.iter().enumerate() {
            let after = object.label.valuation;
            let causes = self.row.objects.get(position).map_or_else(Causes::default, |before| {
                update.changed.extend((before != object || outcome.broadcast.is_some()).then_some(position));
                self.causes(self.footprint[position], before.label.valuation, after, spreads.objects[position], outcome)
            });
            update.states[position].add(after, causes);
        }
        for (((bystander, valuations), destinations), &spread) in self.labellings().zip(moves).zip(&spreads.bystanders)
        {
            let id = bystander.view[0];
            let states = update.bystanders.entry(id).or_default();
            for &(after, is_relinked) in destinations {
                states.add(after, self.causes(id, valuations[0], after, spread, outcome));
                update.relinked.extend(is_relinked.then_some(id));
            }
        }
        if !self.unmoved.is_empty() && !std::mem::replace(&mut update.has_unmoved, true) {
            for Bystander { view, valuations } in self.unmoved {
                let (before, after) =
                    (&self.heap.tracked(view[0]).states, update.bystanders.entry(view[0]).or_default());
                valuations.iter().for_each(|it| after.add(it[0], before.causes(it[0]).clone()));
            }
        }
    }

    fn destinations(&self, bystander: &Bystander, valuations: &[u32], outcome: &ObjectMapping) -> Destinations {
        if outcome.broadcast.is_none() {
            return smallvec![(valuations[0], false)];
        }
        let position = |id| {
            self.footprint
                .iter()
                .position(|&own| own == id)
                .unwrap_or_else(|| outcome.after.len() + place(&bystander.view, id))
        };
        let view = bystander
            .view
            .iter()
            .zip(valuations)
            .map(|(&id, &valuation)| self.heap.labelled(id, valuation, position))
            .collect_vec();
        let destinations = self.protocol.dpi.destinations(outcome, &view).iter();
        destinations.map(|after| (after[0].label.valuation, after[0].references != view[0].references)).collect()
    }

    /// A predicate keeps its cause if no like outcome changes it, since the call may else have put it right. If all of
    /// them do and the call returns, the call is the cause.
    fn causes(
        &self,
        id: Id,
        before: u32,
        after: u32,
        Spread { possible, certain }: Spread,
        outcome: &ObjectMapping,
    ) -> Causes {
        let changed = before ^ after;
        let mut causes = self.heap.tracked(id).states.causes(before).clone();
        causes.drop(|cause| if cause.is_doubt() { changed } else { possible });
        self.suspect.into_iter().for_each(|suspect| causes.set(changed, suspect));
        if let Some(cause) = self.cause.filter(|_| matches!(outcome.exit, Exit::Returns(_))) {
            causes.set(certain, cause);
        }
        causes
    }
}

impl Ending<'_> {
    /// Whether a program that observes this ending cannot rule out `other`.
    pub(super) fn resembles(&self, other: &Ending) -> bool {
        is_alike(self.exit, other.exit, false)
    }
}

impl Update {
    /// Makes a call the cause of the state that it is called to reach, as `putNextEntry` is of an open entry, though it
    /// may not reach it. Nothing is blamed if the callee may have been in that state `before`.
    pub(super) fn blame_for_purpose(&mut self, cause: Cause, before: &States, hazard: Hazard) {
        let holds = |valuation: u32| hazard.is_in(Label { class: hazard.class, valuation });
        if !before.valuations().any(holds) {
            let reached = self.states[0].each_mut().filter(|&(valuation, _)| holds(valuation));
            reached.for_each(|(_, causes)| causes.set(1 << hazard.predicate, cause));
        }
    }

    /// Makes a call the cause of all that holds of its callee.
    pub(super) fn blame_for_all(&mut self, cause: Cause, predicates: usize) {
        self.states[0].each_mut().for_each(|(_, causes)| causes.set(first_predicates(predicates), cause));
    }

    /// Makes a test the cause of the hazards that its answer shows, and that its objects need not have had `before`. No
    /// program asks an object whether another has made it stale.
    pub(super) fn blame_test<'h>(
        &mut self,
        cause: Cause,
        before: impl Iterator<Item = &'h Tracked>,
        protocol: &Protocol,
    ) {
        for (after, before) in self.states.iter_mut().zip(before) {
            let always = |states: &States, it: Hazard| {
                states.valuations().all(|valuation| it.is_in(Label { class: before.kind.class, valuation }))
            };
            let shown = protocol
                .rows()
                .fatal_hazards()
                .iter()
                .filter(|&&it| !protocol.stale.contains(&it) && always(after, it) && !always(&before.states, it))
                .fold(0, |shown, it| shown | 1 << it.predicate);
            after.each_mut().for_each(|(_, causes)| causes.blame(shown, cause));
        }
    }

    /// A call stays the cause of a predicate's value only if it leaves that value from every possible state. `rivals` are
    /// the updates of the endings that the program cannot tell from this one, itself included.
    pub(super) fn drop_uncertain_blame(&mut self, cause: Cause, rivals: &[&Update]) {
        let clear = |states: &mut States, all: Vec<&States>| {
            let mut valuations = all.into_iter().flat_map(States::valuations);
            let first = valuations.next().unwrap_or_default();
            let open = valuations.fold(0, |open, valuation| open | (valuation ^ first));
            states.drop_causes(|blamed| if blamed == cause { open } else { 0 });
        };
        for (position, states) in self.states.iter_mut().enumerate() {
            clear(states, rivals.iter().filter_map(|rival| rival.states.get(position)).collect());
        }
        for (id, states) in &mut self.bystanders {
            clear(states, rivals.iter().filter_map(|rival| rival.bystanders.get(id)).collect());
        }
    }
}

/// Whether an ending's answer leaves the objects in the same states as any other would.
pub(super) fn tells_nothing(ending: &Ending, updates: &BTreeMap<Ending, Update>) -> bool {
    let valuations = |update: &Update| update.states.iter().map(|it| it.valuations().collect_vec()).collect_vec();
    match *ending.exit {
        Exit::Returns(Returned::Boolean(answer)) => updates.iter().any(|(other, update)| {
            *other.exit == Exit::Returns(Returned::Boolean(!answer))
                && valuations(update) == valuations(&updates[ending])
        }),
        Exit::Returns(_) => updates.keys().any(|other| *other.exit == Exit::Returns(Returned::Anything)),
        Exit::Fails(_) | Exit::Throws => false,
    }
}

/// Whether a program that observes `exit` cannot rule out `other`. With `any_result`, it ignores the result.
fn is_alike(exit: &Exit, other: &Exit, any_result: bool) -> bool {
    match (exit, other) {
        (Exit::Returns(result), Exit::Returns(other)) => any_result || result == other || *other == Returned::Anything,
        (Exit::Returns(_), _) => false,
        // The program has no evidence that the call throws, so a throw is held against all the other outcomes.
        _ => true,
    }
}
