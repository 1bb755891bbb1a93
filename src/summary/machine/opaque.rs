//! Calls that are not followed.
//!
//! Code out of sight returns anything and may throw anything, unless a model says otherwise. It
//! leaves tracked objects alone, unless it is handed one: then it may call any public methods.
//! It may also call the lambdas that it is handed.

use super::blame::{Grade, Taint};
use super::escape::Flight;
use super::state::{State, Value};
use super::{Happening, Machine, describe};
use crate::classpath::{FieldRef, MethodRef, Name, Type, binary_name};
use crate::logic::Term;
use crate::rule::{ForeignCall, Origin, Reason};
use crate::spec::{Expr, Model, Operator};
use crate::summary::execution::{Cycle, CycleInvariants, Point};
use crate::summary::library::{STRING, THROWABLE};
use crate::summary::world::{Reach, Scope, Slot};

impl Machine<'_, '_> {
    pub(super) fn opaque(
        &mut self,
        state: &mut State,
        method: MethodRef,
        has_receiver: bool,
        values: &[Value],
    ) -> Option<Value> {
        let model = self.library.models.find(self.library.classes, method);
        self.notes.models.extend(model.map(|model| model.name.clone()));
        let (receiver, arguments) = values.split_at(usize::from(has_receiver));
        let receiver = receiver.first().copied();
        // A call that a model describes in full is no one else's business.
        if let Some(receiver) = receiver.filter(|_| model.is_none_or(|model| model.throws.is_none())) {
            self.note_foreign_call(state, method, receiver);
        }
        self.hand_over(state, method, model, receiver, arguments);

        let terms: Vec<Term> = arguments.iter().map(|argument| argument.term).collect();
        let (heap, this) = (state.heap.clone(), receiver.map_or(Term::ZERO, |receiver| receiver.term));
        let scope = Scope { heap: &heap, this, arguments: &terms, result: Term::ZERO };
        let taint = values.iter().fold(Taint::NONE, |taint, value| taint | value.taint);
        match model.and_then(|model| model.throws.as_ref()) {
            None => self.may_throw(state, Grade::Unrelated),
            Some(throws) => {
                for throw in throws {
                    let chosen = if throw.certain { Term::TRUE } else { self.world.terms.bool_variable() };
                    let applies = self.world.condition(&throw.when, scope);
                    let throws = self.world.terms.and(applies, chosen);
                    let passes = self.world.terms.not(throws);
                    self.require(state, passes, &throw.exception, taint)?;
                }
            }
        }

        let result = self.opaque_result(state, method, model, taint, values);
        if let Some(ensures) = model.and_then(|model| model.ensures.as_ref()) {
            let ensured = self.world.condition(ensures, Scope { result: result.term, ..scope });
            self.record(state, Happening::Fact(ensured));
        }
        Some(result)
    }

    fn opaque_result(
        &mut self,
        state: &mut State,
        method: MethodRef,
        model: Option<&Model>,
        taint: Taint,
        values: &[Value],
    ) -> Value {
        let ensures = model.and_then(|model| model.ensures.as_ref());
        let promises =
            |operator, other| ensures.is_some_and(|all| all.has_conjunct(&Expr::binary(operator, Expr::Result, other)));
        let taint = if ensures.is_some() { taint } else { taint | Taint::ENVIRONMENT };
        let result = match method.result() {
            None => Value::NOTHING,
            Some(Type::Reference(ty)) if model.is_some_and(|model| model.fresh) && !self.library.is_stateful(ty) => {
                Value::reference(self.world.some(Type::Reference(ty)), taint)
            }
            Some(Type::Reference(_)) if promises(Operator::Eq, Expr::This) => values[0],
            Some(ty @ Type::Reference(_)) if promises(Operator::Ne, Expr::Null) && self.newest_of_type(ty) == 0 => {
                Value::reference(self.world.any_object(ty), taint)
            }
            Some(ty) => self.any(ty, taint),
        };
        let is_exception = |class| self.library.is_subtype(class, THROWABLE.into());
        match method.result() {
            Some(Type::Reference(class)) if is_exception(class) => self.inherit_cause(state, result.term, values),
            None if method.name == "<init>" && is_exception(method.class) => {
                self.inherit_cause(state, values[0].term, &values[1..])
            }
            _ => {}
        }
        result
    }

    fn note_foreign_call(&mut self, state: &State, method: MethodRef, receiver: Value) {
        // No call can change or fail a string.
        let leaves = self.world.terms.leaves(receiver.term).into_iter().filter(|_| method.class != STRING);
        for leaf in leaves.filter(|&leaf| self.world.terms.number(leaf).is_none()).collect::<Vec<_>>() {
            let call = ForeignCall {
                receiver: self.origins.get(&leaf).cloned().unwrap_or(Origin::Elsewhere),
                class: binary_name(method.class),
                name: method.name.to_string(),
                descriptor: method.descriptor.to_string(),
                always: false,
            };
            self.record(state, Happening::ForeignCall(call));
        }
    }

    fn hand_over(
        &mut self,
        state: &mut State,
        method: MethodRef,
        model: Option<&Model>,
        receiver: Option<Value>,
        arguments: &[Value],
    ) {
        let (keeps, calls_back) = model.map_or((true, true), |model| (model.keeps, model.calls_back));
        // The receiver of a foreign call is of none of the stateful classes, which were split off.
        let named_receiver = receiver.filter(|receiver| self.world.terms.number(receiver.term).is_some());
        let handed: Vec<Value> = arguments.iter().copied().filter(Value::is_reference).chain(named_receiver).collect();
        for value in &handed {
            if keeps || calls_back {
                self.escape(state, value.term, Flight { disguised: keeps, stays: keeps, exposed: keeps });
            } else {
                self.blur(state, value.term);
            }
        }
        if let Some(receiver) = receiver.filter(|_| method.name == "<init>") {
            let is_set_there = |&field: &FieldRef| self.library.is_final(field) && !self.library.is_state(field);
            let finals: Vec<FieldRef> =
                self.library.instance_fields(method.class).into_iter().filter(is_set_there).collect();
            self.overwrite(state, receiver.term, &finals);
        } else if let Some(receiver) = receiver {
            self.blur(state, receiver.term);
        }
        if calls_back {
            self.call_back(state, method, &handed);
        }
    }

    /// Lets `method` make any number of public calls.
    pub(super) fn reenter(&mut self, state: &mut State, method: MethodRef) {
        let text = format!("`{}` is handed a tracked object, and may call any of its methods.", describe(method));
        self.note_imprecision(Reason::Reentry, text);
        let arrival = Point { reached: self.paths.condition(state.path), heap: state.heap.clone(), values: Vec::new() };
        self.scramble_state(state);
        let head = Point { reached: self.pass_head(state), heap: state.heap.clone(), values: Vec::new() };
        let mut locals = self.escaped.iter().copied().collect::<Vec<_>>();
        locals.retain(|&local| self.world.tracked_class(local).is_some());
        let invariants = CycleInvariants::Required(locals);
        self.record(
            state,
            Happening::Cycle(Cycle {
                arrivals: vec![arrival],
                heads: vec![head],
                lemmas: Vec::new(),
                compared: Vec::new(),
                invariants,
            }),
        );
    }

    /// Allows for anything from a call that matters but cannot be followed.
    pub(super) fn give_up(
        &mut self,
        state: &mut State,
        method: MethodRef,
        values: &[Value],
        reason: Reason,
        cause: &str,
    ) -> Option<Value> {
        self.note_imprecision(
            reason,
            format!("`{}` may do anything to the tracked objects: {cause}.", describe(method)),
        );
        for value in values.iter().filter(|value| value.is_reference()) {
            self.escape(state, value.term, Flight { disguised: true, stays: true, exposed: true });
        }
        let cloned = self.types_of_any(&values.iter().map(|value| value.term).collect::<Vec<_>>());
        let cloned =
            cloned.into_iter().filter(|_| method.name == "clone").flat_map(|ty| self.library.tracked_subtypes(ty));
        for class in self.library.allocations(method).into_iter().chain(cloned) {
            self.allocate_strays(state, self.library.tracked(class).name);
        }
        if method.name == "<init>" {
            self.overwrite(state, values[0].term, &self.library.instance_fields(method.class));
        }
        // Native code writes whichever field it likes.
        let is_native = reason != Reason::Budget;
        for field in self.library.state().filter(|&field| is_native && !self.library.is_final(field)) {
            self.scramble(state, field, field.class, None);
        }
        self.scramble_state(state);
        self.may_throw(state, Grade::Unrelated);
        self.may_throw(state, Grade::State);
        Some(method.result().map_or(Value::NOTHING, |ty| self.any(ty, Taint::STATE)))
    }

    /// Makes any number of objects of a stateful class, in any state. One of them stands for all.
    pub(super) fn allocate_strays(&mut self, state: &mut State, class: Name) {
        let numbers = self.world.reserve();
        let representative = self.allocate(state, class);
        self.escape(state, representative, Flight { disguised: true, stays: true, exposed: false });
        let fields = self.library.state_of(class);
        for &field in &fields {
            let newest = self.newest_of_type(field.ty);
            self.world.scramble(&mut state.heap, Slot::Field(field), Reach::Numbered(numbers), newest, None);
        }
        self.overwrite(state, representative, &fields);
    }

    fn overwrite(&mut self, state: &mut State, object: Term, fields: &[FieldRef]) {
        for &field in fields {
            let value = self.any(field.ty, Taint::NONE);
            self.write(state, field, field.class, object, value.term);
        }
    }

    fn scramble_state(&mut self, state: &mut State) {
        for field in self.library.mutable_state() {
            self.scramble(state, field, field.class, None);
        }
    }

    /// Gives a field of any instances of `owner` any value, or `only` that one.
    pub(super) fn scramble(&mut self, state: &mut State, field: FieldRef, owner: Name, only: Option<Term>) {
        let reach = Reach::Instances { class: owner, locals: self.escaped.iter().copied().collect::<Vec<_>>() };
        let newest = self.newest_of_type(field.ty);
        self.world.scramble(&mut state.heap, Slot::Field(field), reach, newest, only);
        self.record(state, Happening::Write { field, owner, object: None, value: only });
    }
}
