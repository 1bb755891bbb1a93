//! The program's code that a library method may run: the lambdas and other untracked objects that it is handed.
//!
//! They are run first, any number of times. A mapping holds only if they leave its own objects alone.

use itertools::Itertools;
use jdpi_dpi::rule::EntryKind;
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Type, object_class};
use jdpi_jvm::facts::{Role, Run};

use super::delegate::Trust;
use super::flow::THROWABLE;
use super::library::LibraryCall;
use super::{Certainty, Walk};
use crate::disjuncts::Disjuncts;
use crate::heap::{AbstractHeap, Body, Class, Disturbance, Id, Ids, Value};
use crate::verdict::Danger;

impl<'p> Walk<'p, '_> {
    pub(super) fn run_callbacks(&mut self, mut heap: AbstractHeap<'p>, call: LibraryCall) -> Vec<AbstractHeap<'p>> {
        let positions = self.callback_positions(&heap, call);
        if positions.is_empty() {
            return vec![heap];
        }
        let own = |heap: &AbstractHeap| match call.kind {
            EntryKind::Instance(_) => heap.footprint(heap.top()[0].object()),
            _ => Ids::new(),
        };
        let (ids, mut earlier) = (own(&heap), Disturbance::None);
        for &id in &ids {
            let cleared =
                heap.objects[id].tracked_mut().map(|it| std::mem::replace(&mut it.disturbance, Disturbance::None));
            earlier = cleared.map_or(earlier, |it| it.max(earlier));
        }
        let (kind, is_latent) = (ids.first().map(|&id| heap.tracked(id).kind), self.is_latent);
        let mut heaps = self.repeat_callbacks(heap, call, &positions);
        for heap in &mut heaps {
            let disturbance = |&id: &Id| heap.objects[id].tracked().map_or(Disturbance::Possible, |it| it.disturbance);
            let disturbance = own(heap).iter().map(disturbance).max().unwrap_or(Disturbance::None);
            let is_mutable = |&id: &Id| {
                heap.objects[id]
                    .tracked()
                    .is_none_or(|it| self.protocols[it.kind.protocol].effects.values().any(|it| it.changes))
            };
            if let Some(kind) = kind.filter(|_| disturbance != Disturbance::None && own(heap).iter().any(is_mutable)) {
                let class = self.protocols.facts(kind).name;
                let cause = match disturbance {
                    Disturbance::By(cause) => Some(cause),
                    // A function that computes the value for a key is not passed the keys that are there.
                    Disturbance::Risked(cause) if self.usage(call).roles.contains(&Role::Element) => Some(cause),
                    _ => None,
                };
                let cause = cause.filter(|_| self.program.takes_callback(Dispatch::Virtual, call.named));
                self.is_latent = true;
                self.raise_alarm("java.lang.RuntimeException", Danger::Callback(class), Certainty::Possible, cause);
                self.throw(heap, THROWABLE);
            }
            // A call that runs this one as its own callback is still to hear of those.
            own(heap)
                .iter()
                .for_each(|&id| heap.objects[id].tracked_mut().into_iter().for_each(|it| it.disturb(earlier)));
        }
        self.is_latent = is_latent;
        heaps
    }

    /// Judges by its effects the code that a call hands to a container whose changes no spec describes.
    pub(super) fn probe_callbacks(
        &mut self,
        heap: &AbstractHeap<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) {
        let Some(call) = self.own_call(method).filter(|_| self.judged_site().is_some()) else { return };
        if !self.program.takes_callback(dispatch, method) {
            return;
        }
        let (object, run) = (&heap.objects[receiver], Run { call, is_indirect: true });
        let class = match self.class_of(object, method) {
            Class::Exact(class) => class,
            _ => method.class,
        };
        let kind =
            object.tracked().map(|it| it.kind).or_else(|| self.protocols.kind(class).filter(|_| class != method.class));
        let is_mapped = match kind {
            Some(kind) => {
                !self.protocols.is_discovered(kind.protocol) && self.protocols.method_of(kind, method).is_some()
            }
            None => !self.program.contract(method).is_empty(),
        };
        let origins = object.origins.iter().copied().map(Some).chain(object.origins.is_empty().then_some(None));
        let may_change =
            || self.program.runs_anything(call) || origins.into_iter().any(|it| self.program.may_restructure(run, it));
        if !is_mapped && may_change() {
            self.is_latent = false;
            self.doubt("java.lang.RuntimeException", Danger::Callback(class));
        }
    }

    /// The heaps after any number of calls on the arguments at these declared positions.
    fn repeat_callbacks(
        &mut self,
        mut heap: AbstractHeap<'p>,
        call: LibraryCall,
        positions: &[usize],
    ) -> Vec<AbstractHeap<'p>> {
        let (own, mut heaps) = (self.stack.len() - 1, Disjuncts::default());
        let is_once = self.only_element(&heap, call).is_some();
        if !is_once {
            heap.reach(heap.top().iter().filter_map(|it| it.object()).take(call.first))
                .into_iter()
                .for_each(|id| heap.spill(id));
        }
        heaps.add(heap, self.protocols);
        let was_calling_back = std::mem::replace(&mut self.stack[own].is_calling_back, true);
        // Only a holder's method is known to run its function, and none is known to run it twice.
        let (trust, mut is_evidence) = (self.trust, self.usage(call).is_holders);
        while let pending @ [_, ..] = &heaps.take_new()[..]
            && self.budget > 0
        {
            self.budget -= 1;
            self.trust = if std::mem::take(&mut is_evidence) { trust } else { Trust::None };
            for (heap, &position) in pending.iter().cartesian_product(positions) {
                let element = self.only_element(heap, call).filter(|_| is_once);
                for mut heap in self.call_back(heap.clone(), call.first + position, element) {
                    let result = heap.frames.pop().map_or(Value::Any, |frame| frame[0]);
                    heap.share(result);
                    heaps.add(heap, self.protocols);
                }
            }
            if is_once {
                break;
            }
        }
        (self.stack[own].is_calling_back, self.trust) = (was_calling_back, trust);
        heaps.into_heaps()
    }

    /// The arguments that the method may call in any way. A tracked or wrapped one gets only the foreign calls.
    fn callback_positions(&self, heap: &AbstractHeap, call: LibraryCall) -> Vec<usize> {
        let effects = self.protocols[call.protocol].effects[call.id];
        let parameters = call.named.parameters().into_iter().enumerate().filter(|&(index, ty)| {
            let value = heap.top()[call.first + index];
            let is_tracked = value.object().is_some_and(|id| heap.objects[id].tracked().is_some());
            self.is_callable(ty) && value != Value::NULL && !is_tracked && !effects.wraps(index)
        });
        parameters.map(|(index, _)| index).collect()
    }

    /// What is passed as `Object` is taken to be only compared and kept.
    pub(super) fn is_callable(&self, ty: Type) -> bool {
        self.is_followed(ty) && ty != Type::Reference(object_class())
    }

    /// One call on the argument at this position of the top frame, which gets the `element` if that is known. The results
    /// have one more frame.
    fn call_back(&mut self, mut heap: AbstractHeap<'p>, position: usize, element: Option<Id>) -> Vec<AbstractHeap<'p>> {
        let argument = heap.top()[position];
        let Some(&Body::Lambda { lambda, ref captures }) = argument.object().map(|id| &heap.objects[id].body) else {
            heap.frames.push(vec![argument]);
            return vec![self.call_unknown(heap)];
        };
        let method = MethodRef { name: lambda.method, descriptor: lambda.descriptors[0], ..lambda.target };
        let mut arguments = captures.clone();
        match element {
            Some(element) => arguments.push(Value::Object(element)),
            None => arguments.extend(method.parameters().into_iter().map(|ty| self.unknown(&mut heap, ty))),
        }
        heap.frames.push(arguments);
        self.call_lambda(heap, lambda)
    }
}
