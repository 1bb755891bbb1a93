//! Calls: to a protocol, into code that matters, or into unknown code.

use jdpi_jvm::cfa::{Cfa, Dispatch, Lambda};
use jdpi_jvm::classpath::{Method, MethodRef, Type, object_class};

use super::Walk;
use super::flow::THROWABLE;
use super::statement::identify_at;
use crate::heap::{AbstractHeap, AbstractObject, Body, Class, Id, STATICS, Value};

/// The operations of the largest method that is stepped into.
const MAX_SIZE: usize = 400;
/// The same for a constructor that may set up tracked objects.
const SMALL: usize = 60;
/// Methods this small are accessors and factories.
const TINY: usize = 16;

impl<'p> Walk<'p> {
    pub(super) fn invoke(
        &mut self,
        mut heap: AbstractHeap<'p>,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        if dispatch == Dispatch::Static {
            return match self.protocols.method(method.class, method) {
                Some((protocol, id)) => self.call_library(heap, protocol, id, method, dispatch),
                None => match self.program.factories.of(method) {
                    Some(factory) => self.call_factory(heap, method, factory),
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
        self.probe_callbacks(&heap, receiver, method);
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
            (Body::Tracked(_), _) => self.call_tracked(heap, receiver, dispatch, method),
            _ => self.call_untracked(heap, receiver, dispatch, method),
        }
    }

    pub(super) fn call_lambda(&mut self, mut heap: AbstractHeap<'p>, lambda: &'p Lambda) -> Vec<AbstractHeap<'p>> {
        let (target, constructs) = (lambda.target, lambda.target.name == "<init>");
        let has_receiver = lambda.dispatch != Dispatch::Static && !constructs;
        if heap.top().len() != target.parameters().len() + usize::from(has_receiver) || self.nesting > self.max_depth {
            return vec![self.call_unknown(heap, false)];
        }
        // A number may be boxed on its way in or out, and zero is not `null` then.
        let unboxed = |value: &mut Value| *value = value.object().map_or(Value::Any, Value::Object);
        heap.top_mut().iter_mut().for_each(unboxed);
        if constructs {
            let object = heap.add(AbstractObject::new(Body::plain(Class::Exact(target.class))));
            let arguments = [object].into_iter().chain(std::mem::replace(heap.top_mut(), vec![object])).collect();
            heap.frames.push(arguments);
        }
        self.nesting += 1;
        let mut heaps = self.invoke(heap, if constructs { Dispatch::Special } else { lambda.dispatch }, target);
        self.nesting -= 1;
        for heap in &mut heaps {
            heap.frames.pop_if(|_| constructs);
            heap.top_mut().iter_mut().for_each(unboxed);
        }
        heaps
    }

    /// A call that no interface describes.
    pub(super) fn call_code(
        &mut self,
        heap: AbstractHeap<'p>,
        dispatch: Dispatch,
        method: MethodRef,
        receiver: Option<Id>,
    ) -> Vec<AbstractHeap<'p>> {
        receiver.into_iter().for_each(|id| self.note_uncovered(method, heap.objects[id].class(self.protocols)));
        let classes = self.program.classes;
        let target = match receiver.map(|id| heap.objects[id].class(self.protocols)) {
            Some(Class::Exact(class)) => {
                classes.resolve_method(method).and_then(|resolved| classes.select(class, resolved))
            }
            _ => self.stack.last().and_then(|caller| self.program.only_target(caller.method.class, dispatch, method)),
        };
        match target.and_then(|target| Some((target, self.code_that_matters(&heap, target)?))) {
            Some((target, cfa)) => self.run(heap, target, cfa),
            None => {
                let mut heap = heap;
                self.let_equals_read(&mut heap, method);
                vec![self.call_unknown(heap, self.program.is_harmless(dispatch, method))]
            }
        }
    }

    /// An unseen `equals` calls methods of its argument, and even `get` changes a map that keeps its order of access.
    fn let_equals_read(&self, heap: &mut AbstractHeap<'p>, method: MethodRef) {
        let is_equals = method.name == "equals" && self.program.is_objects(method);
        if is_equals && !self.program.is_data(Type::Reference(method.class)) {
            let argument = heap.top()[1];
            heap.share(argument);
            let read = heap.footprint(argument.object());
            heap.havoc(self.protocols, |id, _| read.contains(&id));
        }
    }

    fn code_that_matters(&self, heap: &AbstractHeap, target: &'p Method) -> Option<&'p Cfa> {
        let (program, method) = (self.program, target.reference);
        let is_running = self.stack.iter().any(|activation| activation.method == method);
        if self.stack.len() > self.max_depth || is_running || !target.has_code() {
            return None;
        }
        let arguments = || heap.top().iter().filter_map(|value| value.object());
        let is_tracked = |id: Id| heap.objects[id].tracked().is_some();
        let is_closure = |id: Id| {
            matches!(heap.objects[id].body, Body::Lambda { .. }) && heap.reach([id]).into_iter().any(is_tracked)
        };
        let is_handed = arguments().any(|id| is_tracked(id) || is_closure(id))
            || heap.reach(arguments()).into_iter().any(|id| is_tracked(id) && !heap.objects[id].shared);
        // Only a change to an object that the callee can reach by a known way would be blamed on it.
        let is_in_reach = || heap.reach(arguments().chain([STATICS])).into_iter().any(is_tracked);
        let constructs = method.name == "<init>" && arguments().next().is_some_and(|id| !heap.objects[id].shared);
        let (is_input, makes) = (program.is_input(method.class), program.may_return_tracked(method));
        let limit = match () {
            () if is_handed || constructs && self.protocols.kind(method.class).is_some() => MAX_SIZE,
            // The body of a lambda that the analysed method runs or hands on.
            () if is_input && self.nesting > 0 && self.stack.len() == 1 => MAX_SIZE,
            () if is_input && is_in_reach() => {
                if program.may_change(target) {
                    MAX_SIZE
                } else {
                    TINY
                }
            }
            () if is_input && constructs && self.stack.len() == 1 && program.may_change(target) => SMALL,
            () if makes || constructs && self.stack.len() > 1 => TINY,
            () => return None,
        };
        let is_library = program.classes.class(method.class).is_ok_and(|class| self.protocols.is_own_code(class));
        program.cfas.get(target).ok().filter(|cfa| cfa.size() <= limit && !is_library)
    }

    /// A call that may keep its arguments and, unless it is harmless, change all that is shared.
    pub(super) fn call_unknown(&mut self, mut heap: AbstractHeap<'p>, is_harmless: bool) -> AbstractHeap<'p> {
        let arguments = heap.top().to_vec();
        arguments.into_iter().for_each(|argument| heap.share(argument));
        if !is_harmless {
            self.forget(&mut heap, &[]);
        }
        self.throw(&heap, THROWABLE);
        heap.returning(Value::Any)
    }
}
