//! Calls that are not followed.
//!
//! Unknown code returns anything and may throw anything, unless a model says otherwise. It
//! leaves tracked objects alone, unless it is handed one: then it may call any public methods.
//! It may also call the lambdas that it is handed.

use jdpi_dpi::rule::Reason;
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, Type};
use jdpi_jvm::name;
use jdpi_logic::Term;
use jdpi_spec::Model;

use super::blame::{Grade, Taint};
use super::children::Owner;
use super::escape::Flight;
use super::state::{State, Value};
use super::{Happening, Machine, describe};
use crate::summary::execution::{Cycle, CycleInvariants, Point};
use crate::summary::library::THROWABLE;
use crate::summary::symbolic::{Reach, Slot};

impl Machine<'_, '_> {
    pub(super) fn opaque(
        &mut self,
        state: &mut State,
        method: MethodRef,
        has_receiver: bool,
        values: &[Value],
    ) -> Option<Value> {
        let model = self.model(method);
        let (receiver, arguments) = values.split_at(usize::from(has_receiver));
        let receiver = receiver.first().copied();
        // A call that a model describes in full is no one else's business.
        let foreign = receiver.filter(|_| model.is_none_or(|model| model.throws.is_none() && !model.reflects));
        foreign.into_iter().for_each(|receiver| self.note_foreign_call(state, method, receiver));
        self.hand_over(state, method, model, receiver, arguments);
        let result = match model {
            Some(model) => self.apply_model(state, method, model, receiver, arguments)?,
            None => {
                self.change_observed(state, method, None, receiver, arguments);
                self.may_throw(state, Grade::Unrelated);
                self.any_result(method, Taint::of_all(values) | Taint::ENVIRONMENT)
            }
        };
        foreign.into_iter().for_each(|receiver| self.note_completed(state, method, receiver));
        self.supplied.extend(receiver.is_some_and(|it| self.is_supplied(it.term)).then_some(result.term));
        self.pass_cause(method, values, result);
        Some(result)
    }

    /// A call to a quiet method, whose code is not run.
    pub(super) fn skip(&mut self, state: &mut State, method: MethodRef, values: &[Value]) -> Value {
        for value in values.iter().filter(|&&value| value.is_reference() && !self.carries(value)).collect::<Vec<_>>() {
            self.escape(state, value.term, Flight { disguised: true, stays: true, exposed: true });
        }
        for &field in &self.library.effects(method).writes {
            // The objects that it is handed are within its reach, whether or not they have escaped.
            let handed = values.iter().flat_map(|value| self.cx.terms.leaves(value.term));
            let locals = self.escaped.iter().copied().chain(handed).collect();
            self.scramble_with(state, field, Owner::Instance(field.class), locals, None);
        }
        self.may_throw(state, Grade::Unrelated);
        let result = self.any_result(method, Taint::of_all(values) | Taint::STATE);
        self.pass_cause(method, values, result);
        result
    }

    pub(super) fn any_result(&mut self, method: MethodRef, taint: Taint) -> Value {
        method.result().map_or(Value::NOTHING, |ty| self.any(ty, taint))
    }

    /// An exception that unknown code makes from another one has that one's cause.
    fn pass_cause(&mut self, method: MethodRef, values: &[Value], result: Value) {
        let is_exception = |class| self.library.is_subtype(class, name!(THROWABLE));
        match method.result() {
            Some(Type::Reference(class)) if is_exception(class) => self.inherit_cause(result.term, values),
            None if method.name == "<init>" && is_exception(method.class) => {
                self.inherit_cause(values[0].term, &values[1..])
            }
            _ => {}
        }
    }

    /// Lets the observers of an object of this type give other answers.
    pub(super) fn forget_observers(&mut self, state: &mut State, object: Term, ty: Name) {
        self.overwrite(state, object, &self.library.observers_of(ty).collect::<Vec<_>>());
    }

    /// Lets an unseen call change the observed objects that it is handed, and those that it is handed a view of.
    pub(super) fn change_observed(
        &mut self,
        state: &mut State,
        method: MethodRef,
        model: Option<&Model>,
        receiver: Option<Value>,
        arguments: &[Value],
    ) {
        let library = self.library;
        let (changes_receiver, changes_arguments) = library.may_change_operands(method, model);
        let arguments = arguments.iter().filter(|argument| changes_arguments && argument.is_reference());
        let leaves = arguments.flat_map(|argument| self.cx.terms.leaves(argument.term));
        let mut operands: Vec<(Term, Name)> = leaves.filter_map(|it| Some((it, self.cx.type_of(it)?))).collect();
        operands.extend(receiver.filter(|_| changes_receiver).map(|receiver| (receiver.term, method.class)));
        for (object, ty) in operands {
            self.overwrite(state, object, &library.possible_observers(ty).collect::<Vec<_>>());
            // A constructor's receiver is not yet a view of anything.
            let is_new = method.name == "<init>" && receiver.is_some_and(|receiver| receiver.term == object);
            for observer in library.observers_behind(ty).filter(|_| !is_new) {
                self.scramble(state, observer, Owner::Instance(observer.class), None);
            }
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
        let named_receiver = receiver.filter(|receiver| self.cx.terms.number(receiver.term).is_some());
        let mut handed: Vec<Value> =
            arguments.iter().copied().filter(Value::is_reference).chain(named_receiver).collect();
        let resolved = self.library.classes.resolve_method(method);
        if resolved.is_some_and(|resolved| self.library.is_engine_method(resolved))
            || self.library.is_engine(method.class)
        {
            let own: Vec<Value> = handed.extract_if(.., |value| !self.types_of_any(&[value.term]).is_empty()).collect();
            for value in own.into_iter().filter(|_| keeps && method.name == "<init>") {
                self.escape(state, value.term, Flight { disguised: false, stays: true, exposed: true });
            }
        }
        for value in &handed {
            if model.is_some_and(|model| model.reflects)
                && arguments.first().is_some_and(|holder| holder.term == value.term && self.carries(*holder))
            {
                continue;
            } else if keeps || calls_back {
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
        locals.retain(|&local| self.cx.tracked_class(local).is_some());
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
            let class = self.library.tracked(class).name;
            let stray = self.allocate_strays(state, class);
            self.overwrite(state, stray, &self.library.state_of(class));
        }
        if method.name == "<init>" {
            self.overwrite(state, values[0].term, &self.library.instance_fields(method.class));
        }
        self.note_unseen_foreign_calls(state, method, values);
        // Native code writes whichever field it likes.
        let is_native = reason != Reason::Budget;
        for field in self.library.state().filter(|&field| is_native && !self.library.is_final(field)) {
            self.scramble(state, field, Owner::Instance(field.class), None);
        }
        self.scramble_state(state);
        self.may_throw(state, Grade::Unrelated);
        self.may_throw(state, Grade::State);
        Some(self.any_result(method, Taint::STATE))
    }

    pub(super) fn overwrite(&mut self, state: &mut State, object: Term, fields: &[FieldRef]) {
        for &field in fields {
            let value = self.any(field.ty, Taint::NONE);
            self.write(state, field, field.class, object, value.term);
        }
    }

    fn scramble_state(&mut self, state: &mut State) {
        for field in self.library.mutable_state() {
            self.scramble(state, field, Owner::Instance(field.class), None);
        }
    }

    /// Gives a field of any objects that fit the `owner` any value, or `only` that one.
    pub(super) fn scramble(&mut self, state: &mut State, field: FieldRef, owner: Owner, only: Option<Term>) {
        self.scramble_with(state, field, owner, self.escaped.iter().copied().collect(), only);
    }

    fn scramble_with(
        &mut self,
        state: &mut State,
        field: FieldRef,
        owner: Owner,
        locals: Vec<Term>,
        only: Option<Term>,
    ) {
        let reach = match owner {
            Owner::Instance(class) => Reach::Instances { class, locals },
            Owner::Child { link, parent } => Reach::Children { link, parent, condition: None, locals },
        };
        let newest = self.newest_of_type(field.ty);
        self.cx.scramble(&mut state.heap, Slot::Field(field), reach, newest, only);
        self.record(state, Happening::Write { field, owner, object: None, value: only });
    }
}
