//! Objects that the walk did not see being made.
//!
//! One of unknown origin is taken to be in any state of the covering set. If its class is unknown too,
//! a tracked class that fits is tried *tentatively*: the heap then stands both for that class and for
//! one that no interface covers, until the two would part.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Type};

use super::Walk;
use crate::effects::MethodEffects;
use crate::factory::Factory;
use crate::heap::{AbstractHeap, AbstractObject, Body, Class, Id, States, Tracked, Value};
use crate::protocol::{Kind, Shape};

/// Among the shapes of one protocol that fit an object of unknown class, the one that a walk tries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Guess {
    pub(super) protocol: usize,
    /// The position of the shape, modulo their number.
    pub(super) turn: usize,
}

/// What the calls on objects of unknown class showed about each protocol.
#[derive(Default)]
pub(super) struct Choices {
    /// The most shapes that fitted one object.
    turns: BTreeMap<usize, usize>,
    /// What any of the calls can do. Here `delegates` says that a wrapper makes one.
    effects: BTreeMap<usize, MethodEffects>,
}

impl Choices {
    pub(super) fn guesses(&self) -> impl Iterator<Item = Guess> {
        self.turns.iter().flat_map(|(&protocol, &turns)| (0..turns).map(move |turn| Guess { protocol, turn }))
    }

    pub(super) fn effects(&self, protocol: usize) -> MethodEffects {
        self.effects.get(&protocol).copied().unwrap_or_default()
    }

    pub(super) fn absorb(&mut self, other: Choices) {
        other.turns.into_iter().for_each(|(protocol, turns)| self.offer(protocol, turns));
        other.effects.into_iter().for_each(|(protocol, effects)| self.note(protocol, effects));
    }

    fn note(&mut self, protocol: usize, effects: MethodEffects) {
        self.effects.insert(protocol, effects.or(self.effects(protocol)));
    }

    fn offer(&mut self, protocol: usize, turns: usize) {
        let most = self.turns.entry(protocol).or_default();
        *most = turns.max(*most);
    }
}

impl<'p> Walk<'p> {
    /// The heaps in which an untracked receiver is tracked. None if it is not worth it.
    pub(super) fn as_receiver(&mut self, heap: &AbstractHeap<'p>, id: Id, method: MethodRef) -> Vec<AbstractHeap<'p>> {
        match heap.objects[id].class(self.protocols) {
            Class::Exact(class) => {
                let kind = self
                    .protocols
                    .kind(class)
                    .filter(|&kind| self.protocols.method_of(kind, method).is_some() && !self.is_inside(kind.protocol));
                kind.map_or_else(Vec::new, |kind| self.as_kind(heap, id, kind))
            }
            Class::Unknown => {
                let shapes = self.note_choices(method);
                let shape = self.guess.turn.checked_rem(shapes.len()).map(|turn| shapes[turn]);
                shape.map(|shape| self.as_shape(heap, id, self.guess.protocol, shape, false)).into_iter().collect()
            }
            // Under another guess, its maker may be tracked.
            Class::Untracked | Class::Among(_) => {
                self.protocols.callees(method).for_each(|(protocol, effects)| self.choices.note(protocol, effects));
                Vec::new()
            }
        }
    }

    /// Notes what a receiver of unknown class could be, and gives the shapes of the protocol that is guessed.
    pub(super) fn note_choices(&mut self, method: MethodRef) -> Vec<&'p Shape> {
        let (protocols, mut guessed) = (self.protocols, Vec::new());
        let receivers = protocols.receivers(method).filter(|&(kind, _)| {
            protocols[kind.protocol].fails && protocols.is_likely(kind, method.class) && !self.is_inside(kind.protocol)
        });
        for (protocol, receivers) in &receivers.collect_vec().into_iter().chunk_by(|(kind, _)| kind.protocol) {
            let mut turns = 0;
            for (kind, id) in receivers {
                let (effects, shapes) = (protocols[protocol].effects[id], &protocols.facts(kind).shapes);
                self.choices.note(protocol, MethodEffects { delegates: !self.delegating.is_empty(), ..effects });
                if effects.fails || effects.creates || effects.ends || effects.tests {
                    turns += shapes.len();
                    guessed.extend(shapes.iter().filter(|_| protocol == self.guess.protocol));
                }
            }
            self.choices.offer(protocol, turns);
        }
        guessed
    }

    /// The heaps in which an unknown object is certainly of this kind, one for each shape that it can have.
    pub(super) fn as_kind(&self, heap: &AbstractHeap<'p>, id: Id, kind: Kind) -> Vec<AbstractHeap<'p>> {
        self.protocols
            .facts(kind)
            .shapes
            .iter()
            .map(|shape| self.as_shape(heap, id, kind.protocol, shape, true))
            .collect()
    }

    fn as_shape(
        &self,
        heap: &AbstractHeap<'p>,
        id: Id,
        protocol: usize,
        shape: &Shape,
        certain: bool,
    ) -> AbstractHeap<'p> {
        let mut heap = heap.clone();
        heap.share(Value::Object(id));
        self.give_shape(&mut heap, id, protocol, shape, certain);
        heap
    }

    /// A call that returns a new object of one of the implementations on the class path.
    pub(super) fn call_factory(
        &mut self,
        heap: AbstractHeap<'p>,
        method: MethodRef,
        factory: &Factory,
    ) -> Vec<AbstractHeap<'p>> {
        let heap = self.call_unknown(heap, self.program.is_harmless(Dispatch::Static, method));
        let heaps = factory.products.iter().map(|(protocol, shape)| {
            let (mut heap, id) = (heap.clone(), heap.objects.len());
            let product = heap.add(AbstractObject::new(Body::plain(Class::Unknown)));
            self.give_shape(&mut heap, id, *protocol, shape, factory.certain);
            heap.returning(product)
        });
        heaps.collect()
    }

    /// Makes an object the first object of a shape, and adds the others.
    fn give_shape(&self, heap: &mut AbstractHeap<'p>, id: Id, protocol: usize, shape: &Shape, certain: bool) {
        let (base, shared) = (heap.objects.len() - 1, heap.objects[id].shared);
        for (position, (object, valuations)) in shape.iter().enumerate() {
            let references =
                object.references.iter().map(|&target| target.renumbered(|at| if at == 0 { id } else { base + at }));
            let (kind, states) = (Kind { protocol, class: object.label.class }, valuations.iter().copied());
            let certain = certain && !self.protocols.facts(kind).has_other_writers;
            let tracked = Tracked::new(kind, certain, States::blameless(states), references.collect());
            let tracked = Tracked { is_original: certain && !shared, escaped: shared, ..tracked };
            match position {
                0 => self.track(heap, id, tracked),
                _ => _ = heap.add(AbstractObject { shared, may_be_null: false, body: Body::Tracked(tracked) }),
            }
        }
    }

    /// Begins to track an object. The fields that a subclass adds are not followed from here on.
    pub(super) fn track(&self, heap: &mut AbstractHeap<'p>, id: Id, tracked: Tracked) {
        let subclass = match heap.objects[id].class(self.protocols) {
            Class::Exact(class) if self.protocols.facts(tracked.kind).is_abstract => Some(class),
            _ => None,
        };
        heap.objects[id].links().into_iter().for_each(|held| heap.share(Value::Object(held)));
        heap.objects[id].body = Body::Tracked(Tracked { subclass, ..tracked });
    }

    /// Any value of a type. A reference gets an identity, so that its copies are known to be one object.
    pub(super) fn unknown(&self, heap: &mut AbstractHeap<'p>, ty: Type) -> Value {
        if self.is_followed(ty) { heap.add(AbstractObject::unknown(Class::Unknown)) } else { Value::Any }
    }

    pub(super) fn is_followed(&self, ty: Type) -> bool {
        !self.program.is_data(ty) && !matches!(ty, Type::Reference(class) if class.starts_with('['))
    }
}
