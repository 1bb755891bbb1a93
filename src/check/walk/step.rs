//! What one row of an interface does to the states of the things in a world.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::check::protocol::Protocol;
use crate::check::verdict::Cause;
use crate::check::world::{Causes, Id, States, World};
use crate::rule::{Exit, Label, Mappings, Object, ObjectMapping, Origin};

/// The outcomes that lead to one world: they end alike and link the objects alike.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ending<'d> {
    pub(super) exit: &'d Exit,
    /// Without valuations.
    pub(super) after: Vec<Object>,
}

#[derive(Default)]
pub(super) struct Effect {
    /// For each object of the ending.
    pub(super) states: Vec<States>,
    pub(super) bystanders: BTreeMap<Id, States>,
    pub(super) relinked: BTreeSet<Id>,
    /// Positions among the objects of the ending.
    pub(super) exposed: BTreeSet<usize>,
    pub(super) changed: BTreeSet<usize>,
    /// Whether it calls objects that the library holds.
    pub(super) calls_out: bool,
}

/// A tracked thing outside a call, and the labellings that its view can have.
pub(super) struct Bystander {
    /// Itself, then the other bystanders that it reaches.
    pub(super) view: Vec<Id>,
    pub(super) valuations: Vec<Vec<u32>>,
}

/// One row, applied to one world.
pub(super) struct Step<'s, 'p> {
    pub(super) world: &'s World<'p>,
    pub(super) protocol: &'p Protocol<'p>,
    pub(super) footprint: &'s [Id],
    pub(super) row: &'p Mappings,
    pub(super) bystanders: &'s [Bystander],
    pub(super) cause: Option<Cause>,
}

impl<'p> Step<'_, 'p> {
    pub(super) fn add(&self, outcome: &'p ObjectMapping, effects: &mut BTreeMap<Ending<'p>, Effect>) {
        let unlabelled = outcome
            .after
            .iter()
            .map(|object| Object { label: Label { valuation: 0, ..object.label }, ..object.clone() });
        let effect = effects.entry(Ending { exit: &outcome.exit, after: unlabelled.collect() }).or_default();
        effect.states.resize_with(outcome.after.len(), States::default);
        effect.exposed.extend(&outcome.exposed);
        effect.calls_out |= outcome.foreign_calls.iter().any(|call| matches!(call.receiver, Origin::Field { .. }));
        let alike = || self.row.outcomes.iter().filter(|other| other.exit == outcome.exit);

        for (position, object) in outcome.after.iter().enumerate() {
            let after = object.label.valuation;
            let causes = self.row.objects.get(position).map_or_else(Causes::new, |before| {
                effect.changed.extend((before != object || outcome.broadcast.is_some()).then_some(position));
                let all = alike().map(|other| other.after[position].label.valuation);
                self.causes(self.footprint[position], before.label.valuation, after, all, outcome)
            });
            effect.states[position].add(after, &causes);
        }
        for bystander in self.bystanders {
            let id = bystander.view[0];
            let states = effect.bystanders.entry(id).or_default();
            for valuations in &bystander.valuations {
                for (after, is_relinked) in self.destinations(bystander, valuations, outcome) {
                    let all = alike()
                        .flat_map(|other| self.destinations(bystander, valuations, other))
                        .map(|(after, _)| after);
                    states.add(after, &self.causes(id, valuations[0], after, all, outcome));
                    effect.relinked.extend(is_relinked.then_some(id));
                }
            }
        }
    }

    /// The valuations that a bystander can get, and whether its references change with each.
    fn destinations(&self, bystander: &Bystander, valuations: &[u32], outcome: &ObjectMapping) -> Vec<(u32, bool)> {
        if outcome.broadcast.is_none() {
            return vec![(valuations[0], false)];
        }
        let position = |id| {
            self.footprint
                .iter()
                .position(|&own| own == id)
                .unwrap_or_else(|| outcome.after.len() + index(&bystander.view, id))
        };
        let view = bystander
            .view
            .iter()
            .zip(valuations)
            .map(|(&id, &valuation)| self.world.object(id, valuation, position))
            .collect_vec();
        let destinations = self.protocol.dpi.destinations(outcome, &view).iter();
        destinations.map(|after| (after[0].label.valuation, after[0].references != view[0].references)).collect()
    }

    /// A predicate that stays keeps its cause. This call is the cause of one that changes in `all` the
    /// outcomes that end like this one, if it returns.
    fn causes(
        &self,
        id: Id,
        before: u32,
        after: u32,
        all: impl Iterator<Item = u32>,
        outcome: &ObjectMapping,
    ) -> Causes {
        let mut causes = self.world.tracked(id).states.0[&before].clone();
        causes.retain(|predicate, _| (before ^ after) >> predicate & 1 == 0);
        if let Some(cause) = self.cause.filter(|_| before != after && matches!(outcome.exit, Exit::Returns(_))) {
            let certain = all.fold(before ^ after, |certain, other| certain & (before ^ other));
            causes
                .extend((0..32).filter(|predicate| certain >> predicate & 1 == 1).map(|predicate| (predicate, cause)));
        }
        causes
    }
}

/// The tracked things outside a call. `None` if one of them cannot exist beside this row.
pub(super) fn bystanders(
    world: &World,
    protocol: &Protocol,
    number: usize,
    footprint: &[Id],
    row: &Mappings,
) -> Option<Vec<Bystander>> {
    let others =
        world.tracked_ids().filter(|&id| world.tracked(id).kind.protocol == number && !footprint.contains(&id));
    let bystander = |id| {
        let closure = world.reach([id]);
        let view = closure.iter().copied().filter(|id| !footprint.contains(id)).collect_vec();
        let labellings = view.iter().map(|&id| world.tracked(id).states.0.keys().copied()).multi_cartesian_product();
        let exists = |valuations: &Vec<u32>| {
            let valuation = |id| {
                footprint
                    .iter()
                    .position(|&own| own == id)
                    .map_or_else(|| valuations[index(&view, id)], |at| row.objects[at].label.valuation)
            };
            protocol.views.contains(
                &closure.iter().map(|&id| world.object(id, valuation(id), |id| index(&closure, id))).collect_vec(),
            )
        };
        let valuations = labellings.filter(exists).collect_vec();
        (!valuations.is_empty()).then_some(Bystander { view, valuations })
    };
    others.map(bystander).collect()
}

pub(super) fn index(ids: &[Id], id: Id) -> usize {
    ids.iter().position(|&own| own == id).expect("the list is closed under references")
}
