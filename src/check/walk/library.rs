//! Finding the tracked objects of a call.
//!
//! An object of unknown origin is taken to be in any state of the covering set. If its class is
//! unknown too, each tracked class that fits is tried *tentatively*: the world then stands both for
//! that class and for one that no interface covers, until the two would part.

use itertools::Itertools;

use super::Walk;
use super::flow::THROWABLE;
use super::statement::identify_at;
use crate::cfa::Dispatch;
use crate::check::protocol::Kind;
use crate::check::world::{Body, Class, Id, States, Thing, Tracked, Value, World, retarget};
use crate::classpath::{MethodRef, Type};
use crate::rule::{EntryKind, MethodId, Parameter, Target};

/// A call to a method of an interface.
#[derive(Clone, Copy)]
pub(super) struct LibraryCall {
    pub(super) protocol: usize,
    pub(super) id: MethodId,
    pub(super) named: MethodRef,
    pub(super) kind: EntryKind,
    /// Where the declared parameters begin among the arguments.
    pub(super) first: usize,
}

impl<'p> Walk<'p> {
    pub(super) fn call_untracked(
        &mut self,
        world: World<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<World<'p>> {
        let factory = self.protocols.method(method.class, method);
        if let Some((protocol, id)) = factory
            .filter(|&(protocol, id)| self.protocols[protocol].dpi.signature.methods[id].kind == EntryKind::Static)
        {
            return self.call_library(world, protocol, id, method, dispatch);
        }
        let class = world.things[receiver].class(self.protocols);
        let is_worth_knowing = |kind: Kind, id: MethodId| {
            let traits = self.protocols[kind.protocol].traits[id];
            match class {
                Class::Exact(class) => self.protocols.kind(class) == Some(kind),
                Class::Unknown => {
                    traits.fails
                        || traits.creates
                        || method.result() == Some(Type::Boolean) && method.parameters().is_empty()
                }
                Class::Untracked => false,
            }
        };
        let kinds =
            self.protocols.receivers(method).filter(|&(kind, id)| is_worth_knowing(kind, id)).map(|(kind, _)| kind);
        let worlds = kinds.flat_map(|kind| self.as_kind(&world, receiver, kind, class != Class::Unknown)).collect_vec();
        if worlds.is_empty() {
            return self.call_code(world, dispatch, method, Some(receiver));
        }
        worlds.into_iter().flat_map(|world| self.call_tracked(world, receiver, dispatch, method)).collect()
    }

    pub(super) fn call_tracked(
        &mut self,
        mut world: World<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<World<'p>> {
        let class = self.protocols.facts(world.tracked(receiver).kind).name;
        if self.program.classes.is_subtype(class, method.class) == Some(false) {
            world.untrack(receiver, self.protocols);
            return self.call_untracked(world, receiver, dispatch, method);
        }
        match self.protocols.method(class, method) {
            Some((protocol, id)) => self.call_library(world, protocol, id, method, dispatch),
            // An interface leaves out what `Object` itself implements.
            None if self.program.is_harmless(dispatch, method) => {
                self.throw(&world, THROWABLE);
                vec![world.returning(Value::Any)]
            }
            None => {
                world.untrack(receiver, self.protocols);
                vec![self.out_of_sight(world, false)]
            }
        }
    }

    pub(super) fn call_library(
        &mut self,
        world: World<'p>,
        protocol: usize,
        id: MethodId,
        named: MethodRef,
        dispatch: Dispatch,
    ) -> Vec<World<'p>> {
        let signature = &self.protocols[protocol].dpi.signature.methods[id];
        let call =
            LibraryCall { protocol, id, named, kind: signature.kind, first: usize::from(dispatch != Dispatch::Static) };
        let mut casts = self.run_callbacks(world, call).into_iter().map(|world| (world, Vec::new())).collect_vec();
        for parameter in &signature.parameters {
            let extend = |(world, targets): (World<'p>, Vec<Target>)| {
                self.as_argument(world, call, parameter)
                    .into_iter()
                    .map(move |(world, target)| (world, [&targets[..], &[target]].concat()))
            };
            casts = casts.into_iter().flat_map(extend).collect();
        }
        casts.into_iter().flat_map(|(world, arguments)| self.apply(world, call, &arguments)).collect()
    }

    /// Each way for an argument to take its role. Objects are numbered by [`Id`].
    fn as_argument(&self, mut world: World<'p>, call: LibraryCall, parameter: &Parameter) -> Vec<(World<'p>, Target)> {
        let Some(id) = identify_at(&mut world, call.first + parameter.index).thing() else {
            return vec![(world, Target::Null)];
        };
        let kinds = parameter.classes.iter().map(|&class| Kind { protocol: call.protocol, class });
        let (thing, mut options) = (&world.things[id], Vec::new());
        let class = thing.class(self.protocols);
        match thing.tracked() {
            Some(tracked) if kinds.clone().contains(&tracked.kind) => options.push((world.clone(), Target::Object(id))),
            Some(_) => {}
            None => {
                let fitting = kinds
                    .filter(|&kind| class == Class::Unknown || class == Class::Exact(self.protocols.facts(kind).name));
                options.extend(
                    fitting
                        .flat_map(|kind| self.as_kind(&world, id, kind, true))
                        .map(|world| (world, Target::Object(id))),
                );
            }
        }
        let may_be_foreign = options.is_empty() || class == Class::Unknown && parameter.accepts_foreign;
        let others = [(thing.may_be_null, Target::Null), (may_be_foreign, Target::Foreign)];
        options.extend(
            others.into_iter().filter(|&(is_possible, _)| is_possible).map(|(_, target)| (world.clone(), target)),
        );
        options
    }

    /// The worlds in which an unknown object has this class, one for each form that it can have.
    fn as_kind(&self, world: &World<'p>, id: Id, kind: Kind, certain: bool) -> Vec<World<'p>> {
        let forms = self.protocols.facts(kind).forms.iter().map(|form| {
            let mut world = world.clone();
            world.share(Value::Thing(id));
            let base = world.things.len() - 1;
            for (position, (object, valuations)) in form.iter().enumerate() {
                let references =
                    object.references.iter().map(|&target| retarget(target, |at| if at == 0 { id } else { base + at }));
                let body = Body::Tracked(Tracked {
                    kind: Kind { class: object.label.class, ..kind },
                    certain,
                    states: States::blameless(valuations.iter().copied()),
                    references: references.collect(),
                    disturbed: false,
                });
                match position {
                    0 => world.things[id].body = body,
                    _ => world.things.push(Thing { shared: true, may_be_null: false, body }),
                }
            }
            world
        });
        forms.collect()
    }
}
