//! One interface, indexed for the questions that a check asks.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, ForeignCall, Mappings, MethodId, MovesId, Object, Target};
use jdpi_dpi::{Culprit, Dpi, Glossary, Hazard, Rows, Test, subheap};
use jdpi_jvm::classpath::{MethodRef, Name, internal_name};
use jdpi_support::memo::Memo;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::effects::MethodEffects;
use super::reachable::{Reachable, Steps};

/// A tracked class of one of the interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Kind {
    pub(super) protocol: usize,
    pub(super) class: ClassId,
}

/// A shape that an object and all that it reaches can have, with the valuations that each can have there.
pub(super) type Shape = Vec<(Object, BTreeSet<u32>)>;

/// A row's method, objects and arguments, and the position of one of its exceptions.
type Failure = (MethodId, Vec<Object>, Vec<Target>, usize);

#[derive(Clone, Default)]
pub(super) struct ClassFacts {
    pub(super) name: Name,
    pub(super) is_abstract: bool,
    pub(super) shapes: Vec<Shape>,
    /// By calls on other objects.
    pub(super) passive: Reachable,
    /// By any calls.
    pub(super) active: Reachable,
    /// Whether code that no one has vouched for can put its objects in states that the interface lacks.
    pub(super) has_other_writers: bool,
    /// Whether a call can change its references.
    pub(super) relinks: bool,
    /// The fields in which a call can put one of its arguments.
    pub(super) wrapping: FxHashSet<Name>,
    /// The fields that a call can write once the object exists.
    pub(super) rewrapped: FxHashSet<Name>,
}

/// What becomes [`ClassFacts::passive`] and [`ClassFacts::active`].
#[derive(Clone, Default)]
struct Moves {
    passive: Steps,
    active: Steps,
}

pub(super) struct Protocol<'d> {
    pub(super) dpi: &'d Dpi,
    pub(super) classes: SecondaryMap<ClassId, ClassFacts>,
    pub(super) effects: SecondaryMap<MethodId, MethodEffects>,
    /// What a method is called to make true of its callee, even if it need not succeed.
    pub(super) purposes: SecondaryMap<MethodId, Vec<Hazard>>,
    /// The broadcasts that are sure to give some bystander a hazard.
    pub(super) breaking: FxHashSet<MovesId>,
    /// The hazards that an object gets only from calls on others.
    pub(super) stale: Vec<Hazard>,
    pub(super) glossary: Glossary<'d>,
    pub(super) culprits: Memo<Failure, Vec<Culprit>>,
    pub(super) tests: Memo<Hazard, Vec<Test>>,
    /// Each object of the covering set with all that it reaches.
    pub(super) views: FxHashSet<Vec<Object>>,
    /// The classes that can change its state past its methods.
    pub(super) other_writers: Vec<Name>,
    /// Whether no spec vouches for the code that it does not follow.
    pub(super) is_discovered: bool,
    /// Whether any call can fail.
    pub(super) fails: bool,
}

impl<'d> Protocol<'d> {
    pub(super) fn new(dpi: &'d Dpi, is_discovered: bool) -> Protocol<'d> {
        let objects = dpi.heap.nodes().map(|node| dpi.heap.object(node).clone()).collect_vec();
        let views: FxHashSet<Vec<Object>> = (0..objects.len()).map(|node| subheap(&objects, [node])).collect();
        let mut protocol = Protocol {
            dpi,
            classes: SecondaryMap::new(),
            effects: SecondaryMap::new(),
            purposes: SecondaryMap::new(),
            breaking: FxHashSet::default(),
            stale: Vec::new(),
            glossary: Glossary::new(dpi),
            culprits: Memo::default(),
            tests: Memo::default(),
            views,
            other_writers: dpi.caveats.other_writers.iter().map(|writer| internal_name(&writer.class)).collect(),
            is_discovered: is_discovered || dpi.caveats.has_lone_objects,
            fails: false,
        };
        for (class, signature) in &dpi.signature.classes {
            protocol.classes[class].name = internal_name(&signature.name);
            protocol.classes[class].is_abstract = signature.is_abstract;
        }
        for shape in shapes(&protocol.views) {
            protocol.classes[shape[0].0.label.class].shapes.push(shape);
        }
        let mut moves = SecondaryMap::new();
        dpi.transitions.calls.iter().for_each(|row| protocol.add_row(row, &mut moves));
        for step in dpi.transitions.broadcasts.values().flat_map(|broadcast| &broadcast.moves) {
            step.destinations.iter().for_each(|after| protocol.add_step(&step.view[0], &after[0], true, &mut moves));
        }
        for (class, facts) in protocol.classes.iter_mut() {
            (facts.passive, facts.active) =
                (Reachable::closed(&moves[class].passive), Reachable::closed(&moves[class].active));
        }
        protocol.find_effects();
        if protocol.is_discovered && !protocol.other_writers.is_empty() {
            protocol.classes.values_mut().for_each(ClassFacts::allow_other_writers);
        }
        protocol
    }

    pub(super) fn rows(&self) -> &Rows<'d> {
        self.glossary.rows()
    }

    /// Whether no object has both of two predicates.
    pub(super) fn are_exclusive(&self, class: ClassId, a: usize, b: usize) -> bool {
        let mut valuations = self.classes[class].shapes.iter().flat_map(|shape| &shape[0].1);
        self.dpi.caveats.has_lone_objects && valuations.all(|it| it >> a & it >> b & 1 == 0)
    }

    /// Whether no call changes a hazard's predicate.
    pub(super) fn is_fixed(&self, hazard: Hazard) -> bool {
        let facts = &self.classes[hazard.class];
        !facts.has_other_writers && facts.active.changing_anywhere() >> hazard.predicate & 1 == 0
    }

    /// Whether its classes only have methods that always fail. Their objects need not be tracked.
    pub(super) fn is_stateless(&self) -> bool {
        self.dpi.caveats.has_lone_objects && self.dpi.signature.classes.values().all(|it| it.predicates.is_empty())
    }

    fn add_row(&mut self, row: &'d Mappings, moves: &mut SecondaryMap<ClassId, Moves>) {
        for outcome in &row.outcomes {
            row.objects
                .iter()
                .zip(&outcome.after)
                .for_each(|(before, after)| self.add_step(before, after, false, moves));
            for store in &outcome.stores {
                let (facts, field) =
                    (&mut self.classes[outcome.after[store.object].label.class], Name::from(&store.field));
                facts.wrapping.extend(store.argument.map(|_| field));
                facts.rewrapped.extend((store.object < row.objects.len()).then_some(field));
            }
        }
    }

    fn add_step(
        &mut self,
        before: &Object,
        after: &Object,
        is_passive: bool,
        moves: &mut SecondaryMap<ClassId, Moves>,
    ) {
        self.classes[before.label.class].relinks |= before.references != after.references;
        let Moves { passive, active } = &mut moves[before.label.class];
        for steps in [Some(active), is_passive.then_some(passive)].into_iter().flatten() {
            steps.entry(before.label.valuation).or_default().insert(after.label.valuation);
        }
    }
}

impl ClassFacts {
    /// Lets an object reach every state, and calls on others give any value to the predicates that they bear on.
    fn allow_other_writers(&mut self) {
        self.has_other_writers = true;
        let all: BTreeSet<u32> = self.shapes.iter().flat_map(|shape| &shape[0].1).copied().collect();
        let (remote, mut passive, mut active) =
            (self.passive.changing_anywhere(), self.passive.steps(), self.active.steps());
        for &from in &all {
            active.entry(from).or_default().extend(&all);
            passive.entry(from).or_default().extend(all.iter().filter(|&to| (from ^ to) & !remote == 0));
        }
        (self.passive, self.active) = (Reachable::of(&passive), Reachable::of(&active));
    }
}

/// Groups views that differ only in their valuations.
pub(super) fn shapes<'v>(views: impl IntoIterator<Item = &'v Vec<Object>>) -> Vec<Shape> {
    let by_shape = views.into_iter().into_group_map_by(|view| view.iter().map(Object::unlabelled).collect_vec());
    let shapes = by_shape.into_iter().sorted().map(|(shape, views)| {
        let valuations = |at: usize| views.iter().map(|view| view[at].label.valuation).collect();
        shape.into_iter().enumerate().map(|(at, object)| (object, valuations(at))).collect()
    });
    shapes.collect()
}

pub(super) fn callee(call: &ForeignCall) -> MethodRef {
    MethodRef {
        class: internal_name(&call.class),
        name: Name::from(&call.name),
        descriptor: Name::from(&call.descriptor),
    }
}
