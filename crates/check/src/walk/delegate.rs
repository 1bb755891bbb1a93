//! Foreign calls on known things, which is how a wrapper's interface composes with that of what it wraps.
//!
//! They are made after the wrapper's own mapping is applied. An interface does not give their order,
//! so every order is tried.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, ForeignCall, ObjectMapping, Origin, Returned, Store, Target};
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Name, Type};

use super::Walk;
use super::library::LibraryCall;
use super::step::Step;
use crate::protocol::callee;
use crate::verdict::Danger;
use crate::world::{Class, Id, Value, World};
use crate::worlds::Worlds;

/// Of more calls that are always made, the rest count as calls that may be.
const MAX_ORDERED: usize = 3;
/// How deep wrappers are followed. What is below is out of sight.
const MAX_NESTING: usize = 6;

/// A foreign call on a known thing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delegation {
    receiver: Id,
    method: MethodRef,
    frequency: Frequency,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Frequency {
    /// Once, whenever the wrapper's call returns from this state.
    Certain,
    /// Once, in this outcome.
    Once,
    Any,
}

/// What follows from the call at hand, which may be a foreign call that is not made at all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    /// Its failures are notes, and it is not blamed.
    None,
    /// Its failures are notes.
    Effects,
    Full,
}

/// The foreign calls of one outcome, in one world.
#[derive(Default)]
pub(super) struct Outreach {
    pub(super) delegations: Vec<Delegation>,
    /// Whether it calls unknown objects that the library holds.
    pub(super) calls_out: bool,
    /// Whether other code may get hold of what its objects wrap.
    pub(super) leaks: bool,
}

impl<'p> Walk<'p> {
    pub(super) fn outreach(
        &mut self,
        step: &Step,
        call: LibraryCall,
        outcome: &ObjectMapping,
        is_tentative: bool,
    ) -> Outreach {
        let mut outreach = Outreach { leaks: self.may_leak(step, call, outcome), ..Outreach::default() };
        for foreign in &outcome.foreign_calls {
            let receiver = match foreign.receiver {
                Origin::Field { object, ref field } => {
                    step.world.tracked(step.footprint[object]).wrapped.get(&Name::from(field)).copied()
                }
                Origin::Argument(index) if let Some(argument) = self.called_argument(step, call, index) => {
                    Some(argument)
                }
                Origin::Argument(_) | Origin::Elsewhere => continue,
            };
            let method = callee(foreign);
            match receiver {
                _ if self.program.is_objects(method) => {}
                Some(receiver) => {
                    let frequency = if is_tentative { Frequency::Any } else { frequency(step, outcome, foreign) };
                    outreach.delegations.push(Delegation { receiver, method, frequency });
                }
                None => {
                    outreach.calls_out |= !self.program.is_harmless(Dispatch::Virtual, method);
                    self.suspect_unknown(step, foreign, method);
                }
            }
        }
        outreach
    }

    /// Whether a foreign call may go to an object that depends on those of the call, as in `list.addAll(sublist)`.
    /// It then matters whether that comes before or after their change, which no mapping tells.
    pub(super) fn calls_into_itself(&self, world: &World, call: LibraryCall, footprint: &[Id]) -> bool {
        let arguments = world.top()[call.first..].iter().zip(call.named.parameters());
        let arguments = arguments.filter(|&(_, ty)| self.is_callable(ty)).filter_map(|(value, _)| value.thing());
        let wrapped = footprint.iter().flat_map(|&id| world.tracked(id).wrapped.values().copied());
        let mut called =
            arguments.chain(wrapped).filter(|id| !footprint.contains(id) && world.things[*id].tracked().is_some());
        called.any(|id| world.reach([id]).iter().any(|reached| footprint.contains(reached)))
    }

    /// An argument that gets the foreign calls of the mappings. Any other is a callback, or has a role.
    fn called_argument(&self, step: &Step, call: LibraryCall, index: usize) -> Option<Id> {
        let id = step.world.top()[call.first..].get(index)?.thing().filter(|id| !step.footprint.contains(id))?;
        let is_tracked = step.world.things[id].tracked().is_some();
        (is_tracked || step.protocol.traits[call.id].wraps(index)).then_some(id)
    }

    /// Notes that a call may fail in an object that the program may have supplied.
    fn suspect_unknown(&mut self, step: &Step, foreign: &ForeignCall, method: MethodRef) {
        let Origin::Field { object, ref field } = foreign.receiver else { return };
        let kind = step.world.tracked(step.footprint[object]).kind;
        if self.protocols.facts(kind).wrapping.contains(&Name::from(field)) && self.protocols.may_fail(method) {
            self.suspect("java.lang.RuntimeException", Danger::Wrapped(kind), false, None);
        }
    }

    /// Whether a wrapped thing may be the result, or take part in a foreign call other than through its field.
    fn may_leak(&self, step: &Step, call: LibraryCall, outcome: &ObjectMapping) -> bool {
        let wrapped = step.footprint.iter().flat_map(|&id| step.world.tracked(id).wrapped.values());
        let is_named = matches!(outcome.exit, Exit::Returns(Returned::Reference(Target::Null | Target::Object(_))));
        let result = call.named.result().filter(|_| !is_named && matches!(outcome.exit, Exit::Returns(_)));
        wrapped.into_iter().any(|&id| {
            let passed = outcome.foreign_calls.iter().map(|foreign| (foreign, callee(foreign)));
            let passed =
                passed.filter(|&(_, method)| !self.program.is_objects(method)).flat_map(|(foreign, method)| {
                    let receiver = (foreign.receiver == Origin::Elsewhere).then_some(Type::Reference(method.class));
                    method.parameters().into_iter().chain(receiver)
                });
            passed.chain(result).any(|ty| match (ty, step.world.things[id].class(self.protocols)) {
                (Type::Reference(ty), Class::Exact(class)) => self.program.classes.is_subtype(class, ty) != Some(false),
                _ => self.is_followed(ty),
            })
        })
    }

    /// Makes the calls. `ids` are the wrapper's objects, and come back as each world numbers them.
    pub(super) fn delegate(
        &mut self,
        mut world: World<'p>,
        ids: Vec<Id>,
        calls: &[Delegation],
    ) -> Vec<(World<'p>, Vec<Id>)> {
        if calls.is_empty() {
            return vec![(world, ids)];
        }
        self.delegating.push(world.frames.len());
        world.frames.push(ids.into_iter().map(Value::Thing).collect());
        world.frames.push(calls.iter().map(|call| Value::Thing(call.receiver)).collect());
        let once = calls.iter().positions(|call| call.frequency != Frequency::Any).take(MAX_ORDERED).collect_vec();
        let repeated = (0..calls.len()).filter(|call| !once.contains(call)).collect_vec();

        let mut results = Worlds::default();
        for order in once.iter().copied().permutations(once.len()) {
            let mut worlds = vec![world.clone()];
            for (turn, &call) in order.iter().enumerate() {
                // A failure is certain only if none of the wrapper's other calls led to it.
                let is_certain = calls[call].frequency == Frequency::Certain;
                if is_certain && turn == 0 && calls.len() > 1 {
                    self.call_wrapped(world.clone(), call, calls[call].method, Trust::Full);
                }
                let trust = match () {
                    () if !is_certain => Trust::None,
                    () if calls.len() > 1 => Trust::Effects,
                    () => Trust::Full,
                };
                let before = self.repeat(worlds, calls, &repeated).into_iter();
                worlds = before.flat_map(|world| self.call_wrapped(world, call, calls[call].method, trust).0).collect();
            }
            self.repeat(worlds, calls, &repeated).into_iter().for_each(|world| _ = results.add(world, self.protocols));
        }
        self.delegating.pop();

        let results = results.into_worlds().into_iter().map(|mut world| {
            let own = world.frames.split_off(world.frames.len() - 2).swap_remove(0);
            (world, own.into_iter().filter_map(Value::thing).collect())
        });
        results.collect()
    }

    /// Makes some of the calls any number of times. The wrapper may catch what they throw.
    fn repeat(&mut self, start: Vec<World<'p>>, calls: &[Delegation], repeated: &[usize]) -> Vec<World<'p>> {
        let mut worlds = Worlds::default();
        start.into_iter().for_each(|world| _ = worlds.add(world, self.protocols));
        while let pending @ [_, ..] = &worlds.take_new()[..]
            && self.budget > 0
        {
            for (world, &call) in pending.iter().cartesian_product(repeated) {
                let (returned, thrown) = self.call_wrapped(world.clone(), call, calls[call].method, Trust::None);
                returned.into_iter().chain(thrown).for_each(|world| _ = worlds.add(world, self.protocols));
            }
        }
        worlds.into_worlds()
    }

    /// One call on the thing at a position of the top frame: the worlds in which it returns, and throws.
    fn call_wrapped(
        &mut self,
        mut world: World<'p>,
        position: usize,
        method: MethodRef,
        trust: Trust,
    ) -> (Vec<World<'p>>, Vec<World<'p>>) {
        self.budget = self.budget.saturating_sub(1);
        let (depth, thrown, outer) = (world.frames.len(), self.thrown.len(), self.trust);
        let arguments = [world.top()[position]].into_iter().chain(method.parameters().into_iter().map(|_| Value::Any));
        world.frames.push(arguments.collect());
        self.trust = trust.min(outer);
        // No mapping says what the wrapper makes of the result.
        let own = self.stack.len() - 1;
        let drops_result = std::mem::replace(&mut self.stack[own].drops_result, true);
        let mut returned = if self.delegating.len() > MAX_NESTING {
            self.unfamiliar(world)
        } else {
            self.invoke(world, Dispatch::Virtual, method)
        };
        (self.trust, self.stack[own].drops_result) = (outer, drops_result);
        for world in &mut returned {
            let result = world.frames.pop().map_or(Value::Any, |frame| frame[0]);
            world.share(result);
        }
        let mut thrown = self.thrown.drain(thrown..).map(|(world, _)| world).collect_vec();
        thrown.iter_mut().for_each(|world| world.frames.truncate(depth));
        (returned, thrown)
    }
}

fn frequency(step: &Step, outcome: &ObjectMapping, foreign: &ForeignCall) -> Frequency {
    let returns = |outcome: &ObjectMapping| matches!(outcome.exit, Exit::Returns(_));
    let mut returning = step.row.outcomes.iter().filter(|other| returns(other));
    match foreign.always {
        true if returns(outcome) && returning.all(|other| other.foreign_calls.contains(foreign)) => Frequency::Certain,
        true => Frequency::Once,
        false => Frequency::Any,
    }
}

/// Makes the stores of an outcome to the things `ids`, and gives the arguments that are now wrapped.
pub(super) fn wrap(
    world: &mut World,
    call: LibraryCall,
    ids: &[Id],
    stores: &[Store],
    is_tentative: bool,
    leaks: bool,
) -> Vec<Id> {
    let mut loose = Vec::new();
    if leaks {
        loose.extend(ids.iter().flat_map(|&id| world.tracked(id).wrapped.values()));
    }
    let mut wrapped = Vec::new();
    for store in stores {
        let argument = store.argument.and_then(|index| world.top()[call.first..].get(index)?.thing());
        let Some(holder) = world.things[ids[store.object]].tracked_mut() else { continue };
        // What it held may have moved to another field.
        loose.extend(holder.wrapped.remove(&Name::from(&store.field)));
        if let Some(argument) = argument.filter(|_| !is_tentative) {
            holder.wrapped.insert(Name::from(&store.field), argument);
            wrapped.push(argument);
        }
    }
    loose.into_iter().for_each(|id| world.share(Value::Thing(id)));
    wrapped
}
