//! Finding the tracked objects of a call.

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, MethodId, Parameter, Target};
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{Method, MethodRef};

use super::Walk;
use super::flow::THROWABLE;
use super::statement::identify_at;
use crate::heap::{AbstractHeap, AbstractObject, Class, Id, Standing, Tracked, Value};
use crate::protocol::Kind;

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

impl<'p> Walk<'p, '_> {
    pub(super) fn call_untracked(
        &mut self,
        heap: AbstractHeap<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        let heaps = self.as_receiver(&heap, receiver, dispatch, method);
        if heaps.is_empty() {
            let class = if let Class::Exact(class) = self.class_of(&heap.objects[receiver], method) {
                class
            } else {
                method.class
            };
            if let Some((protocol, id)) = self.protocols.factory(class, method) {
                if self.protocols[protocol].is_stateless() {
                    let heaps = self.call_code(heap, dispatch, method, Some(receiver));
                    return if class == method.class { heaps } else { self.with_classes(heaps, protocol, id) };
                }
                // Discovery does not look at the state of a factory.
                if self.protocols.is_discovered(protocol) {
                    self.note_uncovered(method, &heap.objects[receiver]);
                }
                return self.call_library(heap, protocol, id, method, dispatch);
            }
            return self.call_code(heap, dispatch, method, Some(receiver));
        }
        heaps.into_iter().flat_map(|heap| self.call_tracked(heap, receiver, dispatch, method)).collect()
    }

    pub(super) fn call_tracked(
        &mut self,
        mut heap: AbstractHeap<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        let &Tracked { kind, standing, subclass, .. } = heap.tracked(receiver);
        if standing.is_by_contract() {
            if self.protocols.method_of(kind, method).is_some() {
                return self.call_mapped(heap, receiver, dispatch, method);
            }
            if self.program.contract(method).is_empty() {
                return self.call_code(heap, dispatch, method, Some(receiver));
            }
        }
        if standing.is_by_contract() || !self.protocols.may_be(kind, method.class) && subclass.is_none() {
            if standing == Standing::Exact && !self.protocols.facts(kind).is_abstract {
                self.throw(&heap, "java/lang/IncompatibleClassChangeError");
                return Vec::new();
            }
            heap.untrack(receiver, self.protocols);
            return self.call_untracked(heap, receiver, dispatch, method);
        }
        if self.protocols.facts(kind).is_abstract {
            let classes = self.program.classes;
            let resolved = classes.resolve_method(method);
            let target = subclass.map_or(resolved, |subclass| classes.select(subclass, resolved?));
            if !target.is_some_and(|target| self.is_inherited(kind, target)) {
                return self.call_code(heap, dispatch, method, Some(receiver));
            }
            // A subclass that is not known may override it.
            if subclass.is_none() && !target.is_some_and(|target| target.flags.is_final()) {
                heap.objects[receiver]
                    .tracked_mut()
                    .into_iter()
                    .for_each(|tracked| tracked.standing = Standing::Guessed);
            }
        }
        self.call_mapped(heap, receiver, dispatch, method)
    }

    /// Gives the unknown results of a factory the classes that it can make.
    pub(super) fn with_classes(
        &self,
        heaps: Vec<AbstractHeap<'p>>,
        protocol: usize,
        id: MethodId,
    ) -> Vec<AbstractHeap<'p>> {
        let classes = self.protocols[protocol].rows().returning(id).map(|(_, outcome)| {
            Some(self.protocols.facts(Kind { protocol, class: outcome.after.first()?.label.class }).name)
        });
        let Some(classes) = classes.unique().collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()) else {
            return heaps;
        };
        let typed = |heap: AbstractHeap<'p>| match heap.top()[0] {
            Value::Any => {
                let made = classes.iter().map(|&class| {
                    let mut heap = heap.clone();
                    let made =
                        heap.add(AbstractObject { may_be_null: false, ..AbstractObject::unknown(Class::Exact(class)) });
                    heap.returning(made)
                });
                made.collect()
            }
            _ => vec![heap],
        };
        heaps.into_iter().flat_map(typed).collect()
    }

    /// A constructor, or a call through `super`.
    pub(super) fn call_special(
        &mut self,
        heap: AbstractHeap<'p>,
        receiver: Id,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        let (object, dispatch) = (&heap.objects[receiver], Dispatch::Special);
        let Some(kind) = self.protocols.kind(method.class).filter(|it| !self.protocols[it.protocol].is_stateless())
        else {
            return self.call_code(heap, dispatch, method, None);
        };
        if method.name == "<init>" {
            let is_new = !object.shared
                && matches!(object.class(self.protocols), Class::Exact(class) if self.protocols.kind(class) == Some(kind));
            return match self.protocols.method(method.class, method).filter(|_| is_new) {
                Some((protocol, id)) => self.call_library(heap, protocol, id, method, dispatch),
                None => self.call_code(heap, dispatch, method, None),
            };
        }
        let target = self.program.classes.resolve_method(method);
        if !self.protocols.facts(kind).is_abstract || !target.is_some_and(|target| self.is_inherited(kind, target)) {
            return self.call_code(heap, dispatch, method, None);
        }
        let heaps = if object.tracked().is_some() { vec![heap] } else { self.as_kind(&heap, receiver, kind) };
        heaps.into_iter().flat_map(|heap| self.call_mapped(heap, receiver, dispatch, method)).collect()
    }

    /// Whether a method is the library's code, and not that of the program's subclass.
    fn is_inherited(&self, kind: Kind, method: &Method) -> bool {
        let tracked = self.protocols.facts(kind).name;
        !method.flags.is_abstract() && self.program.classes.is_subtype(tracked, method.reference.class) == Some(true)
    }

    /// A call that runs the tracked class's own method.
    fn call_mapped(
        &mut self,
        mut heap: AbstractHeap<'p>,
        receiver: Id,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> Vec<AbstractHeap<'p>> {
        let kind = heap.tracked(receiver).kind;
        match self.protocols.method_of(kind, method) {
            Some(id)
                if let Some(factory) = self
                    .protocols
                    .factory(self.protocols.facts(kind).name, method)
                    .filter(|it| !self.protocols[it.0].is_stateless()) =>
            {
                self.call_both(heap, [(kind.protocol, id), factory], method, dispatch)
            }
            Some(id) => self.call_library(heap, kind.protocol, id, method, dispatch),
            // An interface leaves out what `Object` itself implements.
            None if self.program.is_harmless(dispatch, method) => {
                self.throw(&heap, THROWABLE);
                vec![heap.returning(Value::Any)]
            }
            None => {
                heap.untrack(receiver, self.protocols);
                vec![self.call_unknown(heap)]
            }
        }
    }

    /// A method of a tracked object that is also another protocol's factory. Each has the effect on its own objects.
    fn call_both(
        &mut self,
        mut heap: AbstractHeap<'p>,
        [own, factory]: [(usize, MethodId); 2],
        method: MethodRef,
        dispatch: Dispatch,
    ) -> Vec<AbstractHeap<'p>> {
        heap.frames.push(heap.top().to_vec());
        let mut heaps = self.call_library(heap, own.0, own.1, method, dispatch);
        heaps.iter_mut().for_each(|heap| _ = heap.frames.pop());
        heaps.into_iter().flat_map(|heap| self.call_library(heap, factory.0, factory.1, method, dispatch)).collect()
    }

    pub(super) fn call_library(
        &mut self,
        heap: AbstractHeap<'p>,
        protocol: usize,
        id: MethodId,
        named: MethodRef,
        dispatch: Dispatch,
    ) -> Vec<AbstractHeap<'p>> {
        let signature = &self.protocols[protocol].dpi.signature.methods[id];
        let call =
            LibraryCall { protocol, id, named, kind: signature.kind, first: usize::from(dispatch != Dispatch::Static) };
        self.skip(&[]);
        let is_given = |id: Id| match heap.objects[id].tracked() {
            Some(tracked) => tracked.standing != Standing::Exact || !tracked.is_original && heap.objects[id].shared,
            None => heap.objects[id].shared,
        };
        self.is_latent = heap
            .reach(heap.top().iter().take(1 + signature.parameters.len()).filter_map(|it| it.object()))
            .into_iter()
            .any(is_given);
        let mut casts = self.run_callbacks(heap, call).into_iter().map(|heap| (heap, Vec::new())).collect_vec();
        for parameter in &signature.parameters {
            let extend = |(heap, targets): (AbstractHeap<'p>, Vec<Target>)| {
                self.as_argument(heap, call, parameter)
                    .into_iter()
                    .map(move |(heap, target)| (heap, [&targets[..], &[target]].concat()))
            };
            casts = casts.into_iter().flat_map(extend).collect();
        }
        casts.into_iter().flat_map(|(heap, arguments)| self.apply(heap, call, &arguments)).collect()
    }

    /// Each way for an argument to take its role. Objects are numbered by [`Id`].
    fn as_argument(
        &self,
        mut heap: AbstractHeap<'p>,
        call: LibraryCall,
        parameter: &Parameter,
    ) -> Vec<(AbstractHeap<'p>, Target)> {
        let Some(id) = identify_at(&mut heap, call.first + parameter.index).object() else {
            return vec![(heap, Target::Null)];
        };
        let kinds = parameter.classes.iter().map(|&class| Kind { protocol: call.protocol, class });
        let (object, mut options) = (&heap.objects[id], Vec::new());
        let class = object.class(self.protocols);
        match object.tracked() {
            Some(tracked) if kinds.clone().contains(&tracked.kind) => options.push((heap.clone(), Target::Object(id))),
            Some(_) => {}
            None => {
                let fitting = kinds.filter(|&kind| match class {
                    Class::Exact(class) => self.protocols.kind(class) == Some(kind),
                    other => other == Class::Unknown,
                });
                options.extend(
                    fitting.flat_map(|kind| self.as_kind(&heap, id, kind)).map(|heap| (heap, Target::Object(id))),
                );
            }
        }
        let is_open =
            class == Class::Unknown && object.tracked().is_none_or(|tracked| tracked.standing != Standing::Exact);
        let may_be_foreign = options.is_empty() || is_open && parameter.accepts_foreign;
        let others = [(object.may_be_null, Target::Null), (may_be_foreign, Target::Foreign)];
        options.extend(
            others.into_iter().filter(|&(is_possible, _)| is_possible).map(|(_, target)| (heap.clone(), target)),
        );
        options
    }
}
