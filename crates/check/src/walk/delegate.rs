//! Foreign calls on known objects, which is how a wrapper's interface composes with that of what it wraps.
//!
//! They are made after the wrapper's own mapping is applied. An interface does not give their order,
//! so every order is tried.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, ForeignCall, ObjectMapping, Origin, Returned, Store, Target};
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Name, Type};

use super::Walk;
use super::library::LibraryCall;
use super::row::AppliedRow;
use crate::disjuncts::Disjuncts;
use crate::heap::{AbstractHeap, Class, Id, Value};
use crate::protocol::{Kind, callee};
use crate::verdict::Danger;

/// The number of orders grows fast, so only this many calls are treated as made exactly once. Any others are
/// treated as made any number of times.
const MAX_ORDERED: usize = 3;
/// How deep wrappers are followed. A call on a more deeply wrapped object runs unknown code.
const MAX_NESTING: usize = 6;

/// A foreign call on a known object.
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

/// How far findings may rely on the call at hand. A foreign call may never be made, and is then no evidence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    /// It may not be made: its failures are notes, and it is the cause of no state.
    None,
    /// It is made, but perhaps after other calls that led to its failure: that is a note, while it can be a cause.
    Effects,
    Full,
}

/// The foreign calls of one outcome, in one heap.
#[derive(Default)]
pub(super) struct Outreach {
    pub(super) delegations: Vec<Delegation>,
    /// Whether it calls unknown objects that the library holds.
    pub(super) calls_out: bool,
    /// Whether other code may get hold of what its objects wrap.
    pub(super) leaks: bool,
}

impl<'p> Walk<'p, '_> {
    pub(super) fn outreach(
        &mut self,
        applied: &AppliedRow,
        call: LibraryCall,
        outcome: &ObjectMapping,
        is_tentative: bool,
    ) -> Outreach {
        let mut outreach = Outreach { leaks: self.may_leak(applied, call, outcome), ..Outreach::default() };
        for foreign in &outcome.foreign_calls {
            let receiver = match foreign.receiver {
                Origin::Field { object, ref field } => {
                    applied.heap.tracked(applied.footprint[object]).wrapped.get(&Name::from(field)).copied()
                }
                Origin::Argument(index) if let Some(argument) = self.called_argument(applied, call, index) => {
                    Some(argument)
                }
                Origin::Argument(_) | Origin::Elsewhere => continue,
            };
            let method = callee(foreign);
            match receiver {
                _ if self.program.is_objects(method) => {}
                Some(receiver) => {
                    let frequency = if is_tentative { Frequency::Any } else { frequency(applied, outcome, foreign) };
                    outreach.delegations.push(Delegation { receiver, method, frequency });
                }
                None => {
                    outreach.calls_out |= !self.program.is_harmless(Dispatch::Virtual, method);
                    self.alarm_if_unknown(applied, foreign, method);
                }
            }
        }
        outreach
    }

    /// Whether a foreign call may go to an object that depends on those of the call, as in `list.addAll(sublist)`.
    /// It then matters whether that comes before or after their change, which no mapping tells.
    pub(super) fn calls_into_itself(&self, heap: &AbstractHeap, call: LibraryCall, footprint: &[Id]) -> bool {
        let arguments = heap.top()[call.first..].iter().zip(call.named.parameters());
        let arguments = arguments.filter(|&(_, ty)| self.is_callable(ty)).filter_map(|(value, _)| value.object());
        let wrapped = footprint.iter().flat_map(|&id| heap.tracked(id).wrapped.values().copied());
        let mut called =
            arguments.chain(wrapped).filter(|id| !footprint.contains(id) && heap.objects[*id].tracked().is_some());
        called.any(|id| heap.reach([id]).iter().any(|reached| footprint.contains(reached)))
    }

    /// The argument at this position, if the mapping's foreign calls on it are to be replayed: it is tracked by another
    /// interface, or is being wrapped. Other arguments are run as callbacks, or are objects of the mapping itself.
    fn called_argument(&self, applied: &AppliedRow, call: LibraryCall, index: usize) -> Option<Id> {
        let id = applied.heap.top()[call.first..].get(index)?.object().filter(|id| !applied.footprint.contains(id))?;
        let is_tracked = applied.heap.objects[id].tracked().is_some();
        (is_tracked || applied.protocol.effects[call.id].wraps(index)).then_some(id)
    }

    /// Notes that a call may fail in an object that the program may have supplied.
    fn alarm_if_unknown(&mut self, applied: &AppliedRow, foreign: &ForeignCall, method: MethodRef) {
        let Origin::Field { object, ref field } = foreign.receiver else { return };
        let kind = applied.heap.tracked(applied.footprint[object]).kind;
        if self.protocols.facts(kind).wrapping.contains(&Name::from(field)) && self.protocols.may_fail(method) {
            self.doubt("java.lang.RuntimeException", Danger::Wrapped(kind));
        }
    }

    /// Whether a wrapped object may be the result, or take part in a foreign call other than through its field.
    fn may_leak(&self, applied: &AppliedRow, call: LibraryCall, outcome: &ObjectMapping) -> bool {
        let wrapped = applied.footprint.iter().flat_map(|&id| applied.heap.tracked(id).wrapped.values());
        let is_named = matches!(outcome.exit, Exit::Returns(Returned::Reference(Target::Null | Target::Object(_))));
        let result = call.named.result().filter(|_| !is_named && matches!(outcome.exit, Exit::Returns(_)));
        wrapped.into_iter().any(|&id| {
            let passed = outcome.foreign_calls.iter().map(|foreign| (foreign, callee(foreign)));
            let passed =
                passed.filter(|&(_, method)| !self.program.is_objects(method)).flat_map(|(foreign, method)| {
                    let receiver = (foreign.receiver == Origin::Elsewhere).then_some(Type::Reference(method.class));
                    method.parameters().into_iter().chain(receiver)
                });
            passed.chain(result).any(|ty| match (ty, applied.heap.objects[id].class(self.protocols)) {
                (Type::Reference(ty), Class::Exact(class)) => self.program.classes.is_subtype(class, ty) != Some(false),
                _ => self.is_followed(ty),
            })
        })
    }

    /// Replays a wrapper's calls on what it wraps. `ids` are the wrapper's own objects. Joins renumber objects, so each
    /// resulting heap comes with its own list of them.
    pub(super) fn delegate(
        &mut self,
        mut heap: AbstractHeap<'p>,
        ids: Vec<Id>,
        calls: &[Delegation],
    ) -> Vec<(AbstractHeap<'p>, Vec<Id>)> {
        if calls.is_empty() {
            return vec![(heap, ids)];
        }
        self.delegating.push(heap.frames.len());
        heap.frames.push(ids.into_iter().map(Value::Object).collect());
        heap.frames.push(calls.iter().map(|call| Value::Object(call.receiver)).collect());
        let once = calls.iter().positions(|call| call.frequency != Frequency::Any).take(MAX_ORDERED).collect_vec();
        let repeated = (0..calls.len()).filter(|call| !once.contains(call)).collect_vec();

        let mut results = Disjuncts::default();
        for order in once.iter().copied().permutations(once.len()) {
            let mut heaps = vec![heap.clone()];
            for (turn, &call) in order.iter().enumerate() {
                // A failure is certain only if none of the wrapper's other calls led to it.
                let is_certain = calls[call].frequency == Frequency::Certain;
                if is_certain && turn == 0 && calls.len() > 1 {
                    self.call_wrapped(heap.clone(), call, calls[call].method, Trust::Full);
                }
                let trust = match () {
                    () if !is_certain => Trust::None,
                    () if calls.len() > 1 => Trust::Effects,
                    () => Trust::Full,
                };
                let before = self.repeat(heaps, calls, &repeated).into_iter();
                heaps = before.flat_map(|heap| self.call_wrapped(heap, call, calls[call].method, trust).0).collect();
            }
            self.repeat(heaps, calls, &repeated).into_iter().for_each(|heap| _ = results.add(heap, self.protocols));
        }
        self.delegating.pop();

        let results = results.into_heaps().into_iter().map(|mut heap| {
            let own = heap.frames.split_off(heap.frames.len() - 2).swap_remove(0);
            (heap, own.into_iter().filter_map(Value::object).collect())
        });
        results.collect()
    }

    /// Makes some of the calls any number of times. The wrapper may catch what they throw.
    fn repeat(
        &mut self,
        start: Vec<AbstractHeap<'p>>,
        calls: &[Delegation],
        repeated: &[usize],
    ) -> Vec<AbstractHeap<'p>> {
        let mut heaps = Disjuncts::default();
        start.into_iter().for_each(|heap| _ = heaps.add(heap, self.protocols));
        while let pending @ [_, ..] = &heaps.take_new()[..]
            && self.budget > 0
        {
            for (heap, &call) in pending.iter().cartesian_product(repeated) {
                let (returned, thrown) = self.call_wrapped(heap.clone(), call, calls[call].method, Trust::None);
                returned.into_iter().chain(thrown).for_each(|heap| _ = heaps.add(heap, self.protocols));
            }
        }
        heaps.into_heaps()
    }

    /// One call on the object at a position of the top frame: the heaps in which it returns, and throws.
    fn call_wrapped(
        &mut self,
        mut heap: AbstractHeap<'p>,
        position: usize,
        method: MethodRef,
        trust: Trust,
    ) -> (Vec<AbstractHeap<'p>>, Vec<AbstractHeap<'p>>) {
        // Each level of wrappers multiplies the heaps that are joined on the way back.
        self.budget = self.budget.saturating_sub(self.delegating.len());
        if self.budget == 0 {
            return Default::default();
        }
        let (depth, thrown, outer) = (heap.frames.len(), self.thrown.len(), self.trust);
        let arguments = [heap.top()[position]].into_iter().chain(method.parameters().into_iter().map(|_| Value::Any));
        heap.frames.push(arguments.collect());
        self.trust = trust.min(outer);
        // No mapping says how the wrapper uses the result, so the call is treated as one whose result is ignored.
        let own = self.stack.len() - 1;
        let drops_result = std::mem::replace(&mut self.stack[own].drops_result, true);
        let mut returned = if self.delegating.len() > MAX_NESTING {
            self.unfamiliar(heap)
        } else {
            self.invoke(heap, Dispatch::Virtual, method)
        };
        (self.trust, self.stack[own].drops_result) = (outer, drops_result);
        for heap in &mut returned {
            let result = heap.frames.pop().map_or(Value::Any, |frame| frame[0]);
            heap.share(result);
        }
        let mut thrown = self.thrown.drain(thrown..).map(|(heap, _)| heap).collect_vec();
        thrown.iter_mut().for_each(|heap| heap.frames.truncate(depth));
        self.budget = self.budget.saturating_sub(returned.len() + thrown.len());
        (returned, thrown)
    }
}

fn frequency(applied: &AppliedRow, outcome: &ObjectMapping, foreign: &ForeignCall) -> Frequency {
    let returns = |outcome: &ObjectMapping| matches!(outcome.exit, Exit::Returns(_));
    let mut returning = applied.row.outcomes.iter().filter(|other| returns(other));
    match foreign.always {
        true if returns(outcome) && returning.all(|other| other.foreign_calls.contains(foreign)) => Frequency::Certain,
        true => Frequency::Once,
        false => Frequency::Any,
    }
}

/// Makes the stores of an outcome to the objects `ids`, and gives the arguments that are now wrapped. `can_follow` tells
/// whether foreign calls are all that a holder does to the argument at a position.
pub(super) fn wrap(
    heap: &mut AbstractHeap,
    call: LibraryCall,
    ids: &[Id],
    stores: &[Store],
    can_follow: impl Fn(Kind, usize) -> bool,
    leaks: bool,
) -> Vec<Id> {
    let mut loose = Vec::new();
    if leaks {
        loose.extend(ids.iter().flat_map(|&id| heap.tracked(id).wrapped.values()));
    }
    let mut wrapped = Vec::new();
    for store in stores {
        let argument = store.argument.and_then(|index| heap.top()[call.first..].get(index)?.object());
        let Some(holder) = heap.objects[ids[store.object]].tracked_mut() else { continue };
        // The field's old object may have been moved to a field that is not followed, so it becomes shared.
        loose.extend(holder.wrapped.remove(&Name::from(&store.field)));
        if let Some(argument) = argument.filter(|_| store.argument.is_some_and(|index| can_follow(holder.kind, index)))
        {
            holder.wrapped.insert(Name::from(&store.field), argument);
            wrapped.push(argument);
        }
    }
    loose.into_iter().for_each(|id| heap.share(Value::Object(id)));
    wrapped
}
