//! Turns the answers of the last pass into object mappings.

use cranelift_entity::PrimaryMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::answers::{Answers, Families, stays};
use crate::rule::{
    Broadcast, BroadcastId, Exit, ForeignCall, Mappings, MethodId, Move, MovesId, Object, ObjectMapping, Outcome,
    Signature, Store, Transitions,
};

/// The groups of methods are in the order of their first methods, and their footprints are sorted.
pub(super) fn transitions(signature: &Signature, families: &Families, answers: &Answers<'_>) -> Transitions {
    let mut broadcasts = Broadcasts::new(answers);
    let mut calls = Vec::new();
    for (id, family) in families {
        let behaviours = answers.used_behaviours(id);
        let mut groups = FxHashMap::<_, Vec<MethodId>>::default();
        for (place, &id) in family.methods.iter().enumerate() {
            let method = &signature.methods[id];
            let outcomes = behaviours.iter().map(|(_, behaviour)| &behaviour.outcomes[place]);
            let mappings = outcomes.map(|outcomes| broadcasts.mappings(outcomes)).collect_vec();
            groups.entry((&method.class, method.kind, &method.parameters, mappings)).or_default().push(id);
        }
        for ((.., mappings), methods) in groups {
            calls.extend(behaviours.iter().zip(mappings).map(|(&(footprint, _), outcomes)| Mappings {
                methods: methods.clone(),
                objects: footprint.objects.clone(),
                arguments: footprint.arguments.clone(),
                outcomes: outcomes.into_iter().map(Mapping::spell_out).collect(),
            }));
        }
    }
    calls.sort_by_key(|call| call.methods[0]);
    Transitions { calls, broadcasts: broadcasts.table }
}

/// An [`ObjectMapping`] that borrows from its outcome. Most are compared and then dropped.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Mapping<'a> {
    exit: &'a Exit,
    after: &'a [Object],
    broadcast: Option<MovesId>,
    foreign_calls: &'a [ForeignCall],
    exposed: &'a [usize],
    stores: &'a [Store],
}

impl Mapping<'_> {
    fn spell_out(self) -> ObjectMapping {
        ObjectMapping {
            exit: self.exit.clone(),
            after: self.after.to_vec(),
            broadcast: self.broadcast,
            foreign_calls: self.foreign_calls.to_vec(),
            exposed: self.exposed.to_vec(),
            stores: self.stores.to_vec(),
        }
    }
}

/// Gives one id to broadcasts that do the same to the covering set, and none to those that do nothing.
struct Broadcasts<'a, 'p> {
    answers: &'a Answers<'p>,
    resolved: FxHashMap<BroadcastId, Option<MovesId>>,
    ids: FxHashMap<Broadcast, MovesId>,
    table: PrimaryMap<MovesId, Broadcast>,
}

impl<'a, 'p> Broadcasts<'a, 'p> {
    fn new(answers: &'a Answers<'p>) -> Self {
        Self { answers, resolved: FxHashMap::default(), ids: FxHashMap::default(), table: PrimaryMap::new() }
    }

    /// Sorted, and each once.
    fn mappings<'o>(&mut self, outcomes: &'o [Outcome]) -> Vec<Mapping<'o>> {
        let mapping = |Outcome { exit, after, broadcast, foreign_calls, exposed, stores }: &'o Outcome| {
            let broadcast = broadcast.and_then(|broadcast| self.resolve(broadcast, after.len()));
            Mapping { exit, after, broadcast, foreign_calls, exposed, stores }
        };
        outcomes.iter().map(mapping).sorted().dedup().collect()
    }

    fn resolve(&mut self, broadcast: BroadcastId, instances: usize) -> Option<MovesId> {
        *self.resolved.entry(broadcast).or_insert_with(|| {
            let moves = (self.answers.used_moves(broadcast))
                .filter(|(view, destinations)| !stays(view, destinations))
                .map(|(view, destinations)| Move { view: view.clone(), destinations: destinations.to_vec() })
                .sorted()
                .collect_vec();
            (!moves.is_empty()).then(|| {
                let entry = self.ids.entry(Broadcast { instances, moves });
                *entry.or_insert_with_key(|broadcast| self.table.push(broadcast.clone()))
            })
        })
    }
}
