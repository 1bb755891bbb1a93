//! The program's code that a library method may run: its lambdas, and the foreign calls of the mappings.
//!
//! They are run first, any number of times. A mapping holds only if they leave its own objects alone.

use itertools::Itertools;

use super::Walk;
use super::flow::THROWABLE;
use super::library::LibraryCall;
use crate::cfa::Dispatch;
use crate::check::protocol::internal;
use crate::check::verdict::Danger;
use crate::check::world::{Body, Id, Value, World};
use crate::check::worlds::Worlds;
use crate::classpath::{MethodRef, Type, object_class};
use crate::rule::{EntryKind, Origin};

impl<'p> Walk<'p> {
    pub(super) fn run_callbacks(&mut self, mut world: World<'p>, call: LibraryCall) -> Vec<World<'p>> {
        let positions = self.callback_positions(&world, call);
        if positions.is_empty() {
            return vec![world];
        }
        let own = |world: &World| match call.kind {
            EntryKind::Instance(_) => world.reach(world.top()[0].thing()),
            _ => Vec::new(),
        };
        for id in own(&world) {
            world.things[id].tracked_mut().into_iter().for_each(|tracked| tracked.disturbed = false);
        }
        let kind = own(&world).first().and_then(|&id| world.things[id].tracked()).map(|tracked| tracked.kind);

        let mut worlds = Worlds::default();
        worlds.add(world, self.protocols);
        self.nesting += 1;
        while let pending @ [_, ..] = &worlds.take_new()[..]
            && self.budget > 0
        {
            self.budget -= 1;
            for (world, &position) in pending.iter().cartesian_product(&positions) {
                for mut world in self.call_back(world.clone(), call, position) {
                    let result = world.frames.pop().map_or(Value::Any, |frame| frame[0]);
                    world.share(result);
                    worlds.add(world, self.protocols);
                }
            }
        }
        self.nesting -= 1;

        let worlds = worlds.into_worlds();
        for world in &worlds {
            let is_disturbed = |&id: &Id| world.things[id].tracked().is_none_or(|tracked| tracked.disturbed);
            if let Some(kind) = kind.filter(|_| own(world).iter().any(is_disturbed)) {
                self.suspect("java.lang.RuntimeException", Danger::Callback(kind), false, None);
                self.throw(world, THROWABLE);
            }
        }
        worlds
    }

    /// The arguments that the method may call. Those passed as `Object` are taken to be only compared and kept.
    fn callback_positions(&self, world: &World, call: LibraryCall) -> Vec<usize> {
        let roles = &self.protocols[call.protocol].dpi.signature.methods[call.id].parameters;
        let parameters = call.named.parameters().into_iter().enumerate().filter(|&(index, ty)| {
            let value = world.top()[call.first + index];
            let has_role = roles.iter().any(|role| role.index == index)
                && value.thing().is_some_and(|id| world.things[id].tracked().is_some());
            let is_callable = !self.program.is_data(ty)
                && matches!(ty, Type::Reference(class) if class != object_class() && !class.starts_with('['));
            is_callable && value != Value::NULL && !has_role
        });
        parameters.map(|(index, _)| index).collect()
    }

    /// One call on the argument at this declared position. The results have one more frame.
    fn call_back(&mut self, mut world: World<'p>, call: LibraryCall, index: usize) -> Vec<World<'p>> {
        let argument = world.top()[call.first + index];
        match argument.thing().map(|id| &world.things[id].body).filter(|_| self.nesting <= self.max_depth + 1) {
            Some(&Body::Lambda { lambda, ref captures }) => {
                let method = MethodRef { name: lambda.method, descriptor: lambda.descriptors[0], ..lambda.target };
                let mut arguments = captures.clone();
                arguments.extend(method.parameters().into_iter().map(|ty| self.unknown(&mut world, ty)));
                world.frames.push(arguments);
                self.call_lambda(world, lambda)
            }
            Some(Body::Tracked(_)) => {
                let calls = self.foreign_calls(call, index).into_iter().flat_map(|method| {
                    let mut world = world.clone();
                    world
                        .frames
                        .push([argument].into_iter().chain(method.parameters().iter().map(|_| Value::Any)).collect());
                    self.invoke(world, Dispatch::Interface, method)
                });
                calls.collect()
            }
            _ => {
                world.frames.push(vec![argument]);
                vec![self.out_of_sight(world, false)]
            }
        }
    }

    fn foreign_calls(&self, call: LibraryCall, index: usize) -> Vec<MethodRef> {
        let rows =
            self.protocols[call.protocol].dpi.transitions.calls.iter().filter(|row| row.methods.contains(&call.id));
        let calls = rows.flat_map(|row| &row.outcomes).flat_map(|outcome| &outcome.foreign_calls);
        let calls = calls.filter(|foreign| foreign.receiver == Origin::Argument(index)).unique();
        calls
            .map(|it| MethodRef {
                class: internal(&it.class),
                name: it.name.as_str().into(),
                descriptor: it.descriptor.as_str().into(),
            })
            .collect()
    }
}
