//! The library's own code that runs behind a general type: its lambdas, listeners and other helpers.
//!
//! Such an object need not hold a tracked one to affect it. It may be passed one, or find one by itself.

use jdpi_dpi::rule::Origin;
use jdpi_jvm::cfa::{Dispatch, Lambda, Statement};
use jdpi_jvm::classpath::{MethodRef, Name};
use jdpi_logic::Term;
use rustc_hash::FxHashSet;

use super::Machine;
use super::blame::Taint;
use super::dispatch::implements;
use super::escape::Flight;
use super::state::{State, Value};
use crate::summary::execution::Carrier;
use crate::summary::library::OBJECT;

/// An object with more public methods than this is not followed through each.
const MAX_METHODS: usize = 16;

/// Code of the library that unknown code can call.
enum Callback {
    /// With its captures if this call made it.
    Lambda(Lambda, Option<Vec<Value>>),
    /// A method of an untracked object that this call made.
    Method(Value, MethodRef),
}

/// What unknown code can do with the values that it is handed.
#[derive(Default)]
struct Handles {
    callbacks: Vec<Callback>,
    /// Whether it can call other methods that affect tracked objects.
    reenters: bool,
}

impl Machine<'_, '_> {
    /// Whether calling an untracked object can affect tracked ones, whatever it holds.
    pub(super) fn is_active(&mut self, object: &Carrier) -> bool {
        match object {
            Carrier::Class(class) => !self.library.is_stateful(*class) && self.library.is_active(*class),
            Carrier::Lambda(lambda) => {
                self.library.is_active_lambda(lambda) || self.meets_carrier(self.library.open_calls_of(lambda))
            }
        }
    }

    /// Whether one of these calls through general types may lead to a carrier's relevant code.
    pub(super) fn meets_carrier(&mut self, mut calls: Vec<MethodRef>) -> bool {
        let (library, mut seen) = (self.library, FxHashSet::default());
        while let Some(call) = calls.pop() {
            if !seen.insert(call) {
                continue;
            }
            self.notes.consulted.insert(call.class);
            let fits = |carrier: &&Carrier| carrier.types().iter().any(|&ty| library.is_subtype(ty, call.class));
            for carrier in self.carriers.iter().filter(fits) {
                match carrier {
                    Carrier::Lambda(lambda) if !implements(lambda, call) => {}
                    Carrier::Lambda(lambda) if library.is_active_lambda(lambda) => return true,
                    Carrier::Lambda(lambda) => calls.extend(library.open_calls_of(lambda)),
                    Carrier::Class(class) => {
                        let resolved = library.classes.resolve_method(call);
                        let Some(method) = resolved.and_then(|it| library.classes.select(*class, it)) else { continue };
                        let effects = library.effects(method.reference);
                        // What a call on a tracked object reads is left to that call's own mapping.
                        if effects.changes
                            || library.class_id(*class).is_none() && library.is_relevant(method.reference)
                        {
                            return true;
                        }
                        calls.extend(&effects.open_calls);
                    }
                }
            }
        }
        false
    }

    /// Notes the active objects that a class's initializer may leave in its static fields.
    pub(super) fn note_static_carriers(&mut self, class: Name) {
        for statement in self.library.initialization(class) {
            let carrier = match statement {
                Statement::New { class, .. } => Carrier::Class(*class),
                Statement::Lambda { lambda, .. } => Carrier::Lambda(Lambda::clone(lambda)),
                _ => continue,
            };
            if !self.notes.carriers.contains(&carrier) && self.is_active(&carrier) {
                self.notes.carriers.push(carrier);
            }
        }
    }

    /// Lets `method`, which is out of sight, use the values that it is handed.
    pub(super) fn call_back(&mut self, state: &mut State, method: MethodRef, handed: &[Value]) {
        let handles = self.handles(handed);
        if !handles.callbacks.is_empty() {
            self.repeat(state, method, &handles);
        } else if handles.reenters {
            self.reenter(state, method);
        }
    }

    fn handles(&mut self, values: &[Value]) -> Handles {
        let mut handles = Handles::default();
        for &value in values {
            for object in self.cx.terms.leaves(value.term) {
                let carries = self.carries(Value { term: object, ..value });
                if let Some((lambda, captures)) = self.lambda(object).cloned() {
                    if carries || self.is_active(&Carrier::Lambda(lambda.clone())) {
                        handles.callbacks.push(Callback::Lambda(lambda, Some(captures)));
                    }
                } else if let Some(methods) = self.listener_methods(object).filter(|_| carries) {
                    let receiver = Value { term: object, ..value };
                    handles.callbacks.extend(methods.into_iter().map(|method| Callback::Method(receiver, method)));
                } else if carries {
                    handles.reenters = true;
                } else if let Some(class) = self.cx.exact_class(object) {
                    handles.reenters |= self.is_active(&Carrier::Class(class));
                } else if !matches!(self.origins.get(&object), Some(Origin::Argument(_)))
                    && let Some(ty) = self.cx.type_of(object).filter(|&ty| ty != OBJECT)
                {
                    self.add_stored(ty, &mut handles);
                }
            }
        }
        handles
    }

    /// The methods of an untracked local object, if they are few and none is running.
    fn listener_methods(&self, object: Term) -> Option<Vec<MethodRef>> {
        let class = self.cx.exact_class(object).filter(|&it| self.cx.is_local(object) && self.library.in_scope(it))?;
        let methods = self.library.classes.public_methods(class).into_iter().map(|method| method.reference);
        let methods: Vec<MethodRef> = methods.filter(|method| method.class != OBJECT).collect();
        (!self.library.is_stateful(class) && methods.len() <= MAX_METHODS && !self.is_running_on(object))
            .then_some(methods)
    }

    /// Adds the carriers that a reference of this type may be.
    fn add_stored(&mut self, ty: Name, handles: &mut Handles) {
        self.notes.consulted.insert(ty);
        let library = self.library;
        for carrier in self.carriers.iter().filter(|it| it.types().iter().any(|&own| library.is_subtype(own, ty))) {
            match carrier {
                Carrier::Lambda(lambda) => handles.callbacks.push(Callback::Lambda(lambda.clone(), None)),
                Carrier::Class(_) => handles.reenters |= self.is_active(carrier),
            }
        }
    }

    /// Uses the handles any number of times and in any order, as a loop would.
    fn repeat(&mut self, state: &mut State, method: MethodRef, handles: &Handles) {
        let (before, earlier) = (state.clone(), self.thrown.len());
        let mut changes = self.no_changes();
        loop {
            let head = self.forget(state, &changes, Vec::new());
            let mut rounds: Vec<_> = handles.callbacks.iter().flat_map(|it| self.round(state, method, it)).collect();
            if handles.reenters {
                let mut round = self.fork_freely(state);
                self.reenter(&mut round, method);
                rounds.push((round, ()));
            }
            let back = self.merge(rounds, |_, _, (), ()| ());
            let arrivals = [&before].into_iter().chain(back.as_ref().map(|(state, ())| state));
            let arrivals = arrivals.map(|state| self.point(state, &changes, Vec::new())).collect();
            let found = self.changes_so_far(&before, &changes);
            if found == changes {
                return self.close_cycle(&changes, arrivals, vec![head], Some(&[]));
            }
            self.start_over(&changes);
            self.thrown.truncate(earlier);
            (*state, changes) = (before.clone(), found);
        }
    }

    /// Splits off one call. Gives the states in which it returns, or throws and is caught.
    fn round(&mut self, state: &mut State, method: MethodRef, callback: &Callback) -> Vec<(State, ())> {
        let (mut state, earlier) = (self.fork_freely(state), self.thrown.len());
        let named = match *callback {
            Callback::Lambda(ref it, _) => {
                MethodRef { class: it.interfaces[0], name: it.method, descriptor: it.descriptors[0] }
            }
            Callback::Method(_, named) => named,
        };
        let arguments: Vec<Value> = named.parameters().into_iter().map(|ty| self.any(ty, Taint::ENVIRONMENT)).collect();
        let result = match callback {
            Callback::Lambda(lambda, Some(captures)) => {
                self.call_lambda(&mut state, lambda, captures, named, &arguments)
            }
            Callback::Lambda(lambda, None) => self.call_stored_lambda(&mut state, lambda, named, &arguments),
            &Callback::Method(receiver, _) => {
                let arguments = [&[receiver], &arguments[..]].concat();
                self.running_on(receiver.term, |machine| {
                    machine.invoke(&mut state, Dispatch::Virtual, named, &arguments)
                })
            }
        };
        if let Some(result) = result.filter(Value::is_reference) {
            self.escape(&state, result.term, Flight { disguised: true, stays: true, exposed: true });
            if self.carries(result) {
                self.reenter(&mut state, method);
            }
        }
        let mut thrown = self.thrown.split_off(earlier);
        let caught = thrown.iter_mut().map(|thrown| self.fork_freely(&mut thrown.state));
        let ends = caught.chain(result.map(|_| state)).map(|state| (state, ())).collect();
        self.thrown.append(&mut thrown);
        ends
    }
}
