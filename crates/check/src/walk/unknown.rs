//! Objects that the walk did not see being made.
//!
//! One of unknown origin is taken to be in any state of the covering set. If its class is unknown too,
//! a tracked class that fits is tried *tentatively*: the world then stands both for that class and for
//! one that no interface covers, until the two would part.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Type};

use super::Walk;
use crate::factory::Factory;
use crate::protocol::{Form, Kind};
use crate::traits::Traits;
use crate::world::{Body, Class, Id, States, Thing, Tracked, Value, World, retarget};

/// Among the forms of one protocol that fit an object of unknown class, the one that a walk tries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Guess {
    pub(super) protocol: usize,
    /// The position of the form, modulo their number.
    pub(super) turn: usize,
}

/// What the calls on objects of unknown class showed about each protocol.
#[derive(Default)]
pub(super) struct Choices {
    /// The most forms that fitted one object.
    turns: BTreeMap<usize, usize>,
    /// What any of the calls can do. Here `delegates` says that a wrapper makes one.
    traits: BTreeMap<usize, Traits>,
}

impl Choices {
    pub(super) fn guesses(&self) -> impl Iterator<Item = Guess> {
        self.turns.iter().flat_map(|(&protocol, &turns)| (0..turns).map(move |turn| Guess { protocol, turn }))
    }

    pub(super) fn traits(&self, protocol: usize) -> Traits {
        self.traits.get(&protocol).copied().unwrap_or_default()
    }

    pub(super) fn absorb(&mut self, other: Choices) {
        other.turns.into_iter().for_each(|(protocol, turns)| self.offer(protocol, turns));
        other.traits.into_iter().for_each(|(protocol, traits)| self.note(protocol, traits));
    }

    fn note(&mut self, protocol: usize, traits: Traits) {
        self.traits.insert(protocol, traits.or(self.traits(protocol)));
    }

    fn offer(&mut self, protocol: usize, turns: usize) {
        let most = self.turns.entry(protocol).or_default();
        *most = turns.max(*most);
    }
}

impl<'p> Walk<'p> {
    /// The worlds in which an untracked receiver is tracked. None if it is not worth it.
    pub(super) fn as_receiver(&mut self, world: &World<'p>, id: Id, method: MethodRef) -> Vec<World<'p>> {
        match world.things[id].class(self.protocols) {
            Class::Exact(class) => {
                let kind = self
                    .protocols
                    .kind(class)
                    .filter(|&kind| self.protocols.method_of(kind, method).is_some() && !self.is_inside(kind.protocol));
                kind.map_or_else(Vec::new, |kind| self.as_kind(world, id, kind))
            }
            Class::Unknown => {
                let forms = self.note_choices(method);
                let form = self.guess.turn.checked_rem(forms.len()).map(|turn| forms[turn]);
                form.map(|form| self.as_form(world, id, self.guess.protocol, form, false)).into_iter().collect()
            }
            // Under another guess, its maker may be tracked.
            Class::Untracked | Class::Among(_) => {
                self.protocols.callees(method).for_each(|(protocol, traits)| self.choices.note(protocol, traits));
                Vec::new()
            }
        }
    }

    /// Notes what a receiver of unknown class could be, and gives the forms of the protocol that is guessed.
    pub(super) fn note_choices(&mut self, method: MethodRef) -> Vec<&'p Form> {
        let (protocols, mut guessed) = (self.protocols, Vec::new());
        let receivers = protocols.receivers(method).filter(|&(kind, _)| {
            protocols[kind.protocol].fails && protocols.is_likely(kind, method.class) && !self.is_inside(kind.protocol)
        });
        for (protocol, receivers) in &receivers.collect_vec().into_iter().chunk_by(|(kind, _)| kind.protocol) {
            let mut turns = 0;
            for (kind, id) in receivers {
                let (traits, forms) = (protocols[protocol].traits[id], &protocols.facts(kind).forms);
                self.choices.note(protocol, Traits { delegates: !self.delegating.is_empty(), ..traits });
                if traits.fails || traits.creates || traits.ends || traits.tests {
                    turns += forms.len();
                    guessed.extend(forms.iter().filter(|_| protocol == self.guess.protocol));
                }
            }
            self.choices.offer(protocol, turns);
        }
        guessed
    }

    /// The worlds in which an unknown object is certainly of this kind, one for each form that it can have.
    pub(super) fn as_kind(&self, world: &World<'p>, id: Id, kind: Kind) -> Vec<World<'p>> {
        self.protocols.facts(kind).forms.iter().map(|form| self.as_form(world, id, kind.protocol, form, true)).collect()
    }

    fn as_form(&self, world: &World<'p>, id: Id, protocol: usize, form: &Form, certain: bool) -> World<'p> {
        let mut world = world.clone();
        world.share(Value::Thing(id));
        self.give_form(&mut world, id, protocol, form, certain);
        world
    }

    /// A call that returns a new object of one of the implementations on the class path.
    pub(super) fn call_factory(&mut self, world: World<'p>, method: MethodRef, factory: &Factory) -> Vec<World<'p>> {
        let world = self.out_of_sight(world, self.program.is_harmless(Dispatch::Static, method));
        let worlds = factory.products.iter().map(|(protocol, form)| {
            let (mut world, id) = (world.clone(), world.things.len());
            let product = world.add(Thing::new(Body::plain(Class::Unknown)));
            self.give_form(&mut world, id, *protocol, form, factory.certain);
            world.returning(product)
        });
        worlds.collect()
    }

    /// Makes a thing the first object of a form, and adds the others.
    fn give_form(&self, world: &mut World<'p>, id: Id, protocol: usize, form: &Form, certain: bool) {
        let (base, shared) = (world.things.len() - 1, world.things[id].shared);
        for (position, (object, valuations)) in form.iter().enumerate() {
            let references =
                object.references.iter().map(|&target| retarget(target, |at| if at == 0 { id } else { base + at }));
            let (kind, states) = (Kind { protocol, class: object.label.class }, valuations.iter().copied());
            let certain = certain && !self.protocols.facts(kind).has_other_writers;
            let tracked = Tracked::new(kind, certain, States::blameless(states), references.collect());
            let tracked = Tracked { is_original: certain && !shared, is_let_go: shared, ..tracked };
            match position {
                0 => self.track(world, id, tracked),
                _ => _ = world.add(Thing { shared, may_be_null: false, body: Body::Tracked(tracked) }),
            }
        }
    }

    /// Begins to track a thing. The fields that a subclass adds are not followed from here on.
    pub(super) fn track(&self, world: &mut World<'p>, id: Id, tracked: Tracked) {
        let subclass = match world.things[id].class(self.protocols) {
            Class::Exact(class) if self.protocols.facts(tracked.kind).is_abstract => Some(class),
            _ => None,
        };
        world.things[id].links().into_iter().for_each(|held| world.share(Value::Thing(held)));
        world.things[id].body = Body::Tracked(Tracked { subclass, ..tracked });
    }

    /// Any value of a type. A reference gets an identity, so that its copies are known to be one object.
    pub(super) fn unknown(&self, world: &mut World<'p>, ty: Type) -> Value {
        if self.is_followed(ty) { world.add(Thing::unknown(Class::Unknown)) } else { Value::Any }
    }

    pub(super) fn is_followed(&self, ty: Type) -> bool {
        !self.program.is_data(ty) && !matches!(ty, Type::Reference(class) if class.starts_with('['))
    }
}
