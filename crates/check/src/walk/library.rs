//! Finding the tracked objects of a call.

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, MethodId, Parameter, Target};
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{Method, MethodRef};

use super::Walk;
use super::flow::THROWABLE;
use super::statement::identify_at;
use crate::protocol::Kind;
use crate::world::{Class, Id, Thing, Tracked, Value, World};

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
        let worlds = self.as_receiver(&world, receiver, method);
        if worlds.is_empty() {
            if let Some((protocol, id)) = self.protocols.factory(method.class, method) {
                // Discovery does not look at the state of a factory.
                if self.protocols.is_discovered(protocol) {
                    self.note_uncovered(method, world.things[receiver].class(self.protocols));
                }
                return self.call_library(world, protocol, id, method, dispatch);
            }
            // What an uncovered list makes is an uncovered iterator, and not that of some map.
            let is_exact = matches!(world.things[receiver].class(self.protocols), Class::Exact(_));
            let makes = !is_exact && self.protocols.traits(method).is_some_and(|traits| traits.returns_new);
            let mut worlds = self.call_code(world, dispatch, method, Some(receiver));
            for world in worlds.iter_mut().filter(|world| makes && world.top()[0] == Value::Any) {
                world.top_mut()[0] = world.add(Thing::unknown(Class::Untracked));
            }
            return worlds;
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
        let &Tracked { kind, certain, subclass, .. } = world.tracked(receiver);
        if !self.protocols.may_be(kind, method.class) && subclass.is_none() {
            if certain && !self.protocols.facts(kind).is_abstract {
                self.throw(&world, "java/lang/IncompatibleClassChangeError");
                return Vec::new();
            }
            world.untrack(receiver, self.protocols);
            return self.call_untracked(world, receiver, dispatch, method);
        }
        if !certain {
            self.note_choices(method);
        }
        if self.protocols.facts(kind).is_abstract {
            let classes = self.program.classes;
            let resolved = classes.resolve_method(method);
            let target = subclass.map_or(resolved, |subclass| classes.select(subclass, resolved?));
            if !target.is_some_and(|target| self.is_inherited(kind, target)) {
                return self.call_code(world, dispatch, method, Some(receiver));
            }
            // A subclass that is not known may override it.
            if subclass.is_none() && !target.is_some_and(|target| target.flags.is_final()) {
                world.things[receiver].tracked_mut().into_iter().for_each(|tracked| tracked.certain = false);
            }
        }
        self.call_mapped(world, receiver, dispatch, method)
    }

    /// A constructor, or a call through `super`.
    pub(super) fn call_special(&mut self, world: World<'p>, receiver: Id, method: MethodRef) -> Vec<World<'p>> {
        let (thing, dispatch) = (&world.things[receiver], Dispatch::Special);
        let Some(kind) = self.protocols.kind(method.class) else {
            return self.call_code(world, dispatch, method, None);
        };
        if method.name == "<init>" {
            let is_new = !thing.shared
                && matches!(thing.class(self.protocols), Class::Exact(class) if self.protocols.kind(class) == Some(kind));
            return match self.protocols.method(method.class, method).filter(|_| is_new) {
                Some((protocol, id)) => self.call_library(world, protocol, id, method, dispatch),
                None => self.call_code(world, dispatch, method, None),
            };
        }
        let target = self.program.classes.resolve_method(method);
        if !self.protocols.facts(kind).is_abstract || !target.is_some_and(|target| self.is_inherited(kind, target)) {
            return self.call_code(world, dispatch, method, None);
        }
        let worlds = if thing.tracked().is_some() { vec![world] } else { self.as_kind(&world, receiver, kind) };
        worlds.into_iter().flat_map(|world| self.call_mapped(world, receiver, dispatch, method)).collect()
    }

    /// Whether a method is the library's code, and not that of the program's subclass.
    fn is_inherited(&self, kind: Kind, method: &Method) -> bool {
        let tracked = self.protocols.facts(kind).name;
        !method.flags.is_abstract() && self.program.classes.is_subtype(tracked, method.reference.class) == Some(true)
    }

    /// A call that runs the tracked class's own method.
    fn call_mapped(
        &mut self,
        mut world: World<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<World<'p>> {
        let kind = world.tracked(receiver).kind;
        match self.protocols.method_of(kind, method) {
            Some(id) if let Some(factory) = self.protocols.factory(self.protocols.facts(kind).name, method) => {
                self.call_both(world, [(kind.protocol, id), factory], method, dispatch)
            }
            Some(id) => self.call_library(world, kind.protocol, id, method, dispatch),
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

    /// A method of a tracked object that is also another protocol's factory. Each has the effect on its own objects.
    fn call_both(
        &mut self,
        mut world: World<'p>,
        [own, factory]: [(usize, MethodId); 2],
        method: MethodRef,
        dispatch: Dispatch,
    ) -> Vec<World<'p>> {
        world.frames.push(world.top().to_vec());
        let mut worlds = self.call_library(world, own.0, own.1, method, dispatch);
        worlds.iter_mut().for_each(|world| _ = world.frames.pop());
        worlds.into_iter().flat_map(|world| self.call_library(world, factory.0, factory.1, method, dispatch)).collect()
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
                let fitting = kinds.filter(|&kind| match class {
                    Class::Exact(class) => self.protocols.kind(class) == Some(kind),
                    other => other == Class::Unknown,
                });
                options.extend(
                    fitting.flat_map(|kind| self.as_kind(&world, id, kind)).map(|world| (world, Target::Object(id))),
                );
            }
        }
        let is_open = class == Class::Unknown && thing.tracked().is_none_or(|tracked| !tracked.certain);
        let may_be_foreign = options.is_empty() || is_open && parameter.accepts_foreign;
        let others = [(thing.may_be_null, Target::Null), (may_be_foreign, Target::Foreign)];
        options.extend(
            others.into_iter().filter(|&(is_possible, _)| is_possible).map(|(_, target)| (world.clone(), target)),
        );
        options
    }
}
