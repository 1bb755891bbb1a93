//! Where a call goes: to a protocol, a factory, a lambda or other code.

use jdpi_jvm::cfa::{Dispatch, Lambda};
use jdpi_jvm::classpath::{MethodRef, object_class};
use jdpi_jvm::conventions::exits;

use super::Walk;
use super::statement::identify_at;
use crate::heap::{AbstractHeap, AbstractObject, Body, Class, Value};

impl<'p> Walk<'p, '_> {
    pub(super) fn invoke(
        &mut self,
        mut heap: AbstractHeap<'p>,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        if exits(self.program.classes, method) {
            self.call_unknown(heap);
            return Vec::new();
        }
        if dispatch == Dispatch::Static {
            return match self
                .protocols
                .method(method.class, method)
                .or_else(|| self.protocols.factory(method.class, method))
            {
                Some((protocol, id)) if self.protocols[protocol].is_stateless() => {
                    let heaps = self.call_code(heap, dispatch, method, None);
                    self.with_classes(heaps, protocol, id)
                }
                Some((protocol, id)) => self.call_library(heap, protocol, id, method, dispatch),
                None => match self.program.factories.of(method) {
                    Some(factory) => self.call_factory(heap, factory),
                    None => self.call_code(heap, dispatch, method, None),
                },
            };
        }
        let receiver = identify_at(&mut heap, 0).object();
        if receiver.is_none_or(|id| heap.objects[id].may_be_null) {
            self.throw_blameless(&heap, "java/lang/NullPointerException", None);
        }
        let Some(receiver) = receiver else { return Vec::new() };
        heap.dereference(receiver);
        self.probe_callbacks(&heap, receiver, dispatch, method);
        match (&heap.objects[receiver].body, dispatch) {
            _ if method.class == object_class() && method.name == "<init>" => vec![heap.returning(Value::Any)],
            (_, Dispatch::Special) => self.call_special(heap, receiver, method),
            (&Body::Lambda { lambda, ref captures }, _)
                if lambda.method == method.name && lambda.descriptors.contains(&method.descriptor) =>
            {
                let arguments = captures.iter().chain(&heap.top()[1..]).copied().collect();
                *heap.top_mut() = arguments;
                self.call_lambda(heap, lambda)
            }
            (Body::Plain { .. }, _) if let Some(factory) = self.program.factories.of(method) => {
                self.call_factory(heap, factory)
            }
            (Body::Tracked(_), _) => self.call_tracked(heap, receiver, dispatch, method),
            _ => self.call_untracked(heap, receiver, dispatch, method),
        }
    }

    pub(super) fn call_lambda(&mut self, mut heap: AbstractHeap<'p>, lambda: &'p Lambda) -> Vec<AbstractHeap<'p>> {
        let (target, constructs) = (lambda.target, lambda.target.name == "<init>");
        let has_receiver = lambda.dispatch != Dispatch::Static && !constructs;
        if heap.top().len() != target.parameters().len() + usize::from(has_receiver) || self.is_runaway(target) {
            return vec![self.call_unknown(heap)];
        }
        // A number may be boxed on its way in or out, and zero is not `null` then.
        let unboxed = |value: &mut Value| *value = value.object().map_or(Value::Any, Value::Object);
        heap.top_mut().iter_mut().for_each(unboxed);
        if constructs {
            let object = heap.add(AbstractObject::new(Body::plain(Class::Exact(target.class))));
            let arguments = [object].into_iter().chain(std::mem::replace(heap.top_mut(), vec![object])).collect();
            heap.frames.push(arguments);
        }
        self.lambdas.push(target);
        let mut heaps = self.invoke(heap, if constructs { Dispatch::Special } else { lambda.dispatch }, target);
        self.lambdas.pop();
        for heap in &mut heaps {
            heap.frames.pop_if(|_| constructs);
            heap.top_mut().iter_mut().for_each(unboxed);
        }
        heaps
    }

    /// Whether a method reference leads back to itself with no method between, in which recursion would be noticed.
    fn is_runaway(&self, target: MethodRef) -> bool {
        self.lambdas.iter().filter(|&&it| it == target).count() > self.stack.len()
    }
}
