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
use crate::disjuncts::Disjuncts;
use crate::heap::{AbstractHeap, Body, Class, Id, Ids, Value};
use crate::verdict::Danger;

impl<'p> Walk<'p> {
    pub(super) fn run_callbacks(&mut self, mut heap: AbstractHeap<'p>, call: LibraryCall) -> Vec<AbstractHeap<'p>> {
        let positions = self.callback_positions(&heap, call);
        if positions.is_empty() {
            return vec![heap];
        }
        let own = |heap: &AbstractHeap| match call.kind {
            EntryKind::Instance(_) => heap.footprint(heap.top()[0].object()),
            _ => Ids::new(),
        };
        for id in own(&heap) {
            heap.objects[id].tracked_mut().into_iter().for_each(|tracked| tracked.disturbed = false);
        }
        let kind = own(&heap).first().and_then(|&id| heap.objects[id].tracked()).map(|tracked| tracked.kind);
        let heaps = self.repeat_callbacks(heap, call.first, &positions);
        for heap in &heaps {
            let is_disturbed = |&id: &Id| heap.objects[id].tracked().is_none_or(|tracked| tracked.disturbed);
            if let Some(kind) = kind.filter(|_| own(heap).iter().any(is_disturbed)) {
                self.raise_alarm(
                    "java.lang.RuntimeException",
                    Danger::Callback(self.protocols.facts(kind).name),
                    false,
                    None,
                );
                self.throw(heap, THROWABLE);
            }
        }
        heaps
    }

    /// Doubts a call of the analysed method that hands code to a container whose changes no spec describes, unless
    /// that code leaves all shared objects alone.
    pub(super) fn probe_callbacks(&mut self, heap: &AbstractHeap<'p>, receiver: Id, method: MethodRef) {
        if self.stack.len() > 1 || self.nesting > 0 || !self.delegating.is_empty() {
            return;
        }
        let class = match heap.objects[receiver].class(self.protocols) {
            Class::Exact(class) => match self.protocols.kind(class) {
                Some(kind) if !self.protocols.is_discovered(kind.protocol) => return,
                _ => class,
            },
            _ => method.class,
        };
        let mut positions = self.program.callback_parameters(method);
        positions.retain(|index| heap.top()[1 + index] != Value::NULL);
        if positions.is_empty() {
            return;
        }
        let (thrown, trust) = (self.thrown.len(), std::mem::replace(&mut self.trust, Trust::None));
        self.has_havocked.set(false);
        self.repeat_callbacks(heap.clone(), 1, &positions);
        self.thrown.truncate(thrown);
        self.trust = trust;
        if self.has_havocked.get() {
            self.raise_alarm("java.lang.RuntimeException", Danger::Callback(class), false, None);
        }
    }

    /// The heaps after any number of calls on the arguments at these declared positions, which begin at `first`.
    fn repeat_callbacks(&mut self, heap: AbstractHeap<'p>, first: usize, positions: &[usize]) -> Vec<AbstractHeap<'p>> {
        let mut heaps = Disjuncts::default();
        heaps.add(heap, self.protocols);
        self.nesting += 1;
        while let pending @ [_, ..] = &heaps.take_new()[..]
            && self.budget > 0
        {
            self.budget -= 1;
            for (heap, &position) in pending.iter().cartesian_product(positions) {
                for mut heap in self.call_back(heap.clone(), first + position) {
                    let result = heap.frames.pop().map_or(Value::Any, |frame| frame[0]);
                    heap.share(result);
                    heaps.add(heap, self.protocols);
                }
            }
        }
        self.nesting -= 1;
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

    /// One call on the argument at this position of the top frame. The results have one more frame.
    fn call_back(&mut self, mut heap: AbstractHeap<'p>, position: usize) -> Vec<AbstractHeap<'p>> {
        let argument = heap.top()[position];
        match argument.object().map(|id| &heap.objects[id].body).filter(|_| self.nesting <= self.max_depth + 1) {
            Some(&Body::Lambda { lambda, ref captures }) => {
                let method = MethodRef { name: lambda.method, descriptor: lambda.descriptors[0], ..lambda.target };
                let mut arguments = captures.clone();
                arguments.extend(method.parameters().into_iter().map(|ty| self.unknown(&mut heap, ty)));
                heap.frames.push(arguments);
                self.call_lambda(heap, lambda)
            }
            _ => {
                heap.frames.push(vec![argument]);
                vec![self.call_unknown(heap, false)]
            }
        }
    }
}
