//! The program's code that a library method may run: the lambdas and other untracked objects that it is handed.
//!
//! They are run first, any number of times. A mapping holds only if they leave its own objects alone.

use itertools::Itertools;
use jdpi_dpi::rule::EntryKind;
use jdpi_jvm::classpath::{MethodRef, Type, object_class};

use super::Walk;
use super::delegate::Trust;
use super::flow::THROWABLE;
use super::library::LibraryCall;
use crate::verdict::Danger;
use crate::world::{Body, Class, Id, Ids, Value, World};
use crate::worlds::Worlds;

impl<'p> Walk<'p> {
    pub(super) fn run_callbacks(&mut self, mut world: World<'p>, call: LibraryCall) -> Vec<World<'p>> {
        let positions = self.callback_positions(&world, call);
        if positions.is_empty() {
            return vec![world];
        }
        let own = |world: &World| match call.kind {
            EntryKind::Instance(_) => world.footprint(world.top()[0].thing()),
            _ => Ids::new(),
        };
        for id in own(&world) {
            world.things[id].tracked_mut().into_iter().for_each(|tracked| tracked.disturbed = false);
        }
        let kind = own(&world).first().and_then(|&id| world.things[id].tracked()).map(|tracked| tracked.kind);
        let worlds = self.repeat_callbacks(world, call.first, &positions);
        for world in &worlds {
            let is_disturbed = |&id: &Id| world.things[id].tracked().is_none_or(|tracked| tracked.disturbed);
            if let Some(kind) = kind.filter(|_| own(world).iter().any(is_disturbed)) {
                self.suspect(
                    "java.lang.RuntimeException",
                    Danger::Callback(self.protocols.facts(kind).name),
                    false,
                    None,
                );
                self.throw(world, THROWABLE);
            }
        }
        worlds
    }

    /// Doubts a call of the analysed method that hands code to a container whose changes no spec describes, unless
    /// that code leaves all shared objects alone.
    pub(super) fn probe_callbacks(&mut self, world: &World<'p>, receiver: Id, method: MethodRef) {
        if self.stack.len() > 1 || self.nesting > 0 || !self.delegating.is_empty() {
            return;
        }
        let class = match world.things[receiver].class(self.protocols) {
            Class::Exact(class) => match self.protocols.kind(class) {
                Some(kind) if !self.protocols.is_discovered(kind.protocol) => return,
                _ => class,
            },
            _ => method.class,
        };
        let mut positions = self.program.callback_parameters(method);
        positions.retain(|index| world.top()[1 + index] != Value::NULL);
        if positions.is_empty() {
            return;
        }
        let (thrown, trust) = (self.thrown.len(), std::mem::replace(&mut self.trust, Trust::None));
        self.has_havocked.set(false);
        self.repeat_callbacks(world.clone(), 1, &positions);
        self.thrown.truncate(thrown);
        self.trust = trust;
        if self.has_havocked.get() {
            self.suspect("java.lang.RuntimeException", Danger::Callback(class), false, None);
        }
    }

    /// The worlds after any number of calls on the arguments at these declared positions, which begin at `first`.
    fn repeat_callbacks(&mut self, world: World<'p>, first: usize, positions: &[usize]) -> Vec<World<'p>> {
        let mut worlds = Worlds::default();
        worlds.add(world, self.protocols);
        self.nesting += 1;
        while let pending @ [_, ..] = &worlds.take_new()[..]
            && self.budget > 0
        {
            self.budget -= 1;
            for (world, &position) in pending.iter().cartesian_product(positions) {
                for mut world in self.call_back(world.clone(), first + position) {
                    let result = world.frames.pop().map_or(Value::Any, |frame| frame[0]);
                    world.share(result);
                    worlds.add(world, self.protocols);
                }
            }
        }
        self.nesting -= 1;
        worlds.into_worlds()
    }

    /// The arguments that the method may call in any way. A tracked or wrapped one gets only the foreign calls.
    fn callback_positions(&self, world: &World, call: LibraryCall) -> Vec<usize> {
        let traits = self.protocols[call.protocol].traits[call.id];
        let parameters = call.named.parameters().into_iter().enumerate().filter(|&(index, ty)| {
            let value = world.top()[call.first + index];
            let is_tracked = value.thing().is_some_and(|id| world.things[id].tracked().is_some());
            self.is_callable(ty) && value != Value::NULL && !is_tracked && !traits.wraps(index)
        });
        parameters.map(|(index, _)| index).collect()
    }

    /// What is passed as `Object` is taken to be only compared and kept.
    pub(super) fn is_callable(&self, ty: Type) -> bool {
        self.is_followed(ty) && ty != Type::Reference(object_class())
    }

    /// One call on the argument at this position of the top frame. The results have one more frame.
    fn call_back(&mut self, mut world: World<'p>, position: usize) -> Vec<World<'p>> {
        let argument = world.top()[position];
        match argument.thing().map(|id| &world.things[id].body).filter(|_| self.nesting <= self.max_depth + 1) {
            Some(&Body::Lambda { lambda, ref captures }) => {
                let method = MethodRef { name: lambda.method, descriptor: lambda.descriptors[0], ..lambda.target };
                let mut arguments = captures.clone();
                arguments.extend(method.parameters().into_iter().map(|ty| self.unknown(&mut world, ty)));
                world.frames.push(arguments);
                self.call_lambda(world, lambda)
            }
            _ => {
                world.frames.push(vec![argument]);
                vec![self.out_of_sight(world, false)]
            }
        }
    }
}
