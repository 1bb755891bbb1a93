//! Finding the targets of a call.
//!
//! A receiver that is known by name has one target. For any other, the classes whose implementation
//! matters are split off, and the rest is a foreign call. Those classes are the library's own if the
//! receiver's type is; behind a general type, they are the *carriers*.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_dpi::rule::{Origin, Reason};
use jdpi_jvm::cfa::{Dispatch, Lambda};
use jdpi_jvm::classpath::{Method, MethodRef, Name};
use jdpi_logic::Term;
use jdpi_spec::Model;

use super::blame::{Grade, Taint};
use super::state::{State, Value};
use super::{Machine, describe};
use crate::summary::execution::Carrier;
use crate::summary::library::OBJECT;
use crate::summary::symbolic::Slot;

/// A receiver that is one of up to this many known objects is split among them all.
const FEW: usize = 4;
/// A call with more targets that change state than this is an interpreter's, whose nodes all call each other.
const MAX_CHANGING_TARGETS: usize = 12;

enum Callee<'a> {
    /// The receiver is this known object.
    Object(Term),
    Method(&'a Method),
    Lambda(Lambda),
    /// A child of the caller, as this model says.
    Child(&'a Model),
    Foreign,
    /// Any of too many methods.
    Many,
}

impl<'a> Machine<'a, '_> {
    pub(super) fn invoke(
        &mut self,
        state: &mut State,
        dispatch: Dispatch,
        named: MethodRef,
        arguments: &[Value],
    ) -> Option<Value> {
        if dispatch != Dispatch::Static {
            self.require_not_null(state, arguments[0])?;
            if self.is_ignored(arguments[0]) {
                self.may_throw(state, Grade::Unrelated);
                return Some(named.result().map_or(Value::NOTHING, |ty| self.ignored_value(ty)));
            }
        }
        let resolved = match dispatch {
            Dispatch::Special if named.name != "<init>" => {
                self.library.classes.select_special(self.current().class, named)
            }
            _ => self.library.classes.resolve_method(named),
        };
        // A signature-polymorphic method resolves to one with other parameters.
        let Some(resolved) = resolved.filter(|resolved| resolved.reference.descriptor == named.descriptor) else {
            if resolved.is_none() {
                let text = format!("`{}` was not found, so it may return or throw anything.", describe(named));
                self.note_imprecision(Reason::MissingClass, text);
            }
            return self.opaque(state, named, dispatch != Dispatch::Static, arguments);
        };
        if let Some(observer) = self.library.observer(named).filter(|_| dispatch != Dispatch::Static) {
            self.notes.used.insert(observer);
            if self.library.is_exposed(observer) {
                self.overwrite(state, arguments[0].term, &[observer]);
            }
            let answer = self.cx.read(&state.heap, Slot::Field(observer), arguments[0].term);
            return Some(Value::of_type(answer, observer.ty, Taint::STATE));
        }
        if matches!(dispatch, Dispatch::Static | Dispatch::Special) {
            return self.call(state, resolved, arguments);
        }
        if let Some(result) = self.enum_method(state, named.class, resolved.reference, arguments) {
            return Some(result);
        }
        // A contract speaks for all the overrides.
        if self.library.is_engine(named.class) && !self.carries(arguments[0]) || self.has_contract(named) {
            return self.opaque(state, named, true, arguments);
        }
        self.suspect(arguments[0].term, named.class);

        let mut results = Vec::new();
        let mut remaining = Some(state.clone());
        let mut callees = self.callees(named.class, resolved, arguments).into_iter().peekable();
        while let (Some((condition, callee)), Some(before)) = (callees.next(), remaining.take()) {
            let taken;
            (taken, remaining) = self.fork(&before, if callees.peek().is_some() { condition } else { Term::TRUE });
            let Some(mut taken) = taken else { continue };
            let result = match callee {
                Callee::Object(object) => self.call_on(&mut taken, object, named, resolved, arguments),
                Callee::Method(method) => self.call(&mut taken, method, arguments),
                Callee::Lambda(lambda) => self.call_stored_lambda(&mut taken, &lambda, named, &arguments[1..]),
                Callee::Child(model) => self.visit_children(&mut taken, named, model, arguments),
                Callee::Foreign => self.opaque(&mut taken, named, true, arguments),
                Callee::Many => self.give_up(&mut taken, named, arguments, Reason::Budget, "it has too many overrides"),
            };
            results.extend(result.map(|result| (taken, result)));
        }
        self.rejoin(state, results)
    }

    fn call_on(
        &mut self,
        state: &mut State,
        object: Term,
        named: MethodRef,
        resolved: &'a Method,
        arguments: &[Value],
    ) -> Option<Value> {
        let mut arguments = arguments.to_vec();
        arguments[0].term = object;
        if let Some((lambda, captures)) = self.lambda(object).cloned()
            && implements(&lambda, named)
        {
            return self.call_lambda(state, &lambda, &captures, named, &arguments[1..]);
        }
        match self.selected(object, resolved) {
            Some(method) => self.call(state, method, &arguments),
            None => self.opaque(state, named, true, &arguments),
        }
    }

    fn selected(&self, object: Term, resolved: &'a Method) -> Option<&'a Method> {
        self.library.classes.select(self.cx.type_of(object)?, resolved)
    }

    pub(super) fn lambda(&self, object: Term) -> Option<&(Lambda, Vec<Value>)> {
        self.locals.get(&object)?.lambda.as_ref()
    }

    /// The alternatives of a virtual call, to be tried in order. The last takes all that remains.
    fn callees(&mut self, ty: Name, resolved: &'a Method, arguments: &[Value]) -> Vec<(Term, Callee<'a>)> {
        let receiver = arguments[0];
        let mut leaves = self.cx.terms.leaves(receiver.term);
        leaves.retain(|&leaf| leaf != Term::ZERO);
        let is_split = |&leaf: &Term| {
            let is_relevant =
                || self.selected(leaf, resolved).is_some_and(|method| self.library.is_relevant(method.reference));
            self.lambda(leaf).is_some()
                || self.cx.exact_class(leaf).is_some()
                    && (leaves.len() <= FEW || self.carries(Value { term: leaf, ..receiver }) || is_relevant())
        };
        let (named, others): (Vec<Term>, Vec<Term>) = leaves.iter().copied().partition(is_split);
        let mut callees: Vec<_> =
            named.iter().map(|&leaf| (self.cx.terms.eq(receiver.term, leaf), Callee::Object(leaf))).collect();
        if others.is_empty() {
            return callees;
        }
        if let Some(model) = self.model_of_children(MethodRef { class: ty, ..resolved.reference }, true) {
            callees.push((Term::TRUE, Callee::Child(model)));
            return callees;
        }
        if self.library.is_monomorphic(ty, resolved) {
            callees.push((Term::TRUE, Callee::Method(resolved)));
            return callees;
        }

        let (classes, is_complete) = self.receiver_classes(ty, resolved, &others, arguments);
        let mut tests: BTreeMap<MethodRef, (&Method, Vec<Term>)> = BTreeMap::new();
        for (class, method) in classes {
            tests
                .entry(method.reference)
                .or_insert((method, Vec::new()))
                .1
                .push(self.cx.has_class(receiver.term, class));
        }
        if tests.keys().filter(|&&method| self.library.effects(method).changes).count() > MAX_CHANGING_TARGETS {
            callees.push((Term::TRUE, Callee::Many));
            return callees;
        }
        callees.extend(tests.into_values().map(|(method, tests)| (self.cx.terms.any(tests), Callee::Method(method))));
        for carrier in self.carriers {
            if let Carrier::Lambda(lambda) = carrier
                && lambda.interfaces.iter().any(|&interface| self.library.is_subtype(interface, ty))
                && implements(lambda, resolved.reference)
            {
                callees.push((self.cx.terms.bool_variable(), Callee::Lambda(lambda.clone())));
            }
        }
        callees.extend((!is_complete).then_some((Term::TRUE, Callee::Foreign)));
        callees
    }

    /// The classes that receivers not known by name may have and whose implementation matters, and
    /// whether they can have no other class.
    fn receiver_classes(
        &mut self,
        ty: Name,
        resolved: &'a Method,
        receivers: &[Term],
        arguments: &[Value],
    ) -> (Vec<(Name, &'a Method)>, bool) {
        self.notes.consulted.insert(ty);
        let library = self.library;
        let with_method = |class: Name| {
            Some((class, library.classes.select(class, resolved).filter(|_| library.is_subtype(class, ty))?))
        };
        let changes = |(_, method): &(Name, &Method)| library.effects(method.reference).changes;
        let is_final_word = |receiver: &Term| self.cx.type_of(*receiver).is_some_and(|own| library.is_stateful(own));

        if library.is_own_type(ty) {
            let all: Vec<_> = library.implementers(ty).iter().copied().filter_map(with_method).collect();
            let (count, mut kept) = (all.len(), all);
            kept.retain(|(_, method)| self.matters(method, arguments));
            let is_open =
                library.classes.class(ty).is_ok_and(|class| class.flags.is_interface() || class.flags.is_public())
                    && (resolved.flags.is_public() || resolved.flags.is_protected());
            let is_foreign = |&it: &Term| self.cx.is_foreign_by_shape(it) && !self.cx.is_anonymous_since(it, 0);
            let is_closed = library.is_stateful(ty) && !receivers.iter().any(is_foreign) || !is_open;
            let is_complete = is_closed && count > 0 && kept.len() == count;
            return (kept, is_complete);
        }

        let suspected = self.types_of_any(receivers).into_iter().flat_map(|own| library.implementers(own)).copied();
        let mut classes: BTreeSet<Name> = suspected.collect();
        let is_complete = !classes.is_empty() && receivers.iter().all(is_final_word);
        // By their models, the methods of `Object` only read. What the client supplies has its own mappings on top.
        if ty == OBJECT || !library.spec.guesses && receivers.iter().all(|&receiver| self.is_supplied(receiver)) {
            return (classes.into_iter().filter_map(with_method).collect(), is_complete);
        }
        // What a call on a tracked object reads is left to that call's own mapping.
        let may_pass_on = |class| library.class_id(class).is_none();
        let carried = self.carriers.iter().filter_map(|carrier| match *carrier {
            Carrier::Class(class) => with_method(class).filter(|found| changes(found) || may_pass_on(class)),
            Carrier::Lambda(_) => None,
        });
        let carried = carried.map(|(class, _)| class);
        classes.extend(carried.filter(|&class| !is_complete && !self.wraps_own_kind(receivers, class)));
        // A client can pass any tracked object. Its own mappings come on top, but guesses must survive it here.
        if library.spec.guesses
            && receivers.iter().any(|receiver| matches!(self.origins.get(receiver), Some(Origin::Argument(_))))
        {
            let tracked = library.class_ids().filter_map(|class| with_method(library.tracked(class).name));
            classes.extend(tracked.filter(changes).map(|(class, _)| class));
        }
        (classes.into_iter().filter_map(with_method).collect(), is_complete)
    }

    /// Whether the receivers are what an object of this tracked class wraps. Wrappers nest to any depth,
    /// so the call stays a foreign one, which has the inner object's own mapping on top.
    fn wraps_own_kind(&self, receivers: &[Term], class: Name) -> bool {
        receivers.iter().all(|receiver| match self.origins.get(receiver) {
            Some(&Origin::Field { object, .. }) => self.cx.exact_class(self.footprint[object]) == Some(class),
            _ => false,
        })
    }
}

pub(super) fn implements(lambda: &Lambda, method: MethodRef) -> bool {
    lambda.method == method.name && lambda.descriptors.contains(&method.descriptor)
}
