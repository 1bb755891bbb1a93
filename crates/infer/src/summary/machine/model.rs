//! Calls that a model stands in for.

use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Name, Type};
use jdpi_logic::Term;
use jdpi_spec::{Expr, Model, Operator};

use super::blame::{Grade, Taint};
use super::state::{State, Value};
use super::{Happening, Machine};
use crate::summary::symbolic::Scope;

impl<'a> Machine<'a, '_> {
    /// The model that stands in for a call from the method that is running.
    pub(super) fn model(&self, method: MethodRef) -> Option<&'a Model> {
        self.any_model(method).filter(|model| model.children.is_none())
    }

    pub(super) fn any_model(&self, method: MethodRef) -> Option<&'a Model> {
        self.library.model(self.calling_class(), method)
    }

    /// Calls `runs` in place of `method`. If it has other parameters, it gets any numbers and objects.
    pub(super) fn run_instead(
        &mut self,
        state: &mut State,
        method: MethodRef,
        runs: MethodRef,
        receiver: Value,
        arguments: &[Value],
    ) -> Option<Value> {
        let mut values = vec![receiver];
        if runs.parameters() == method.parameters() {
            values.extend(arguments);
        } else {
            values.extend(runs.parameters().into_iter().map(|ty| match ty {
                Type::Reference(_) => Value::reference(self.cx.any_object(ty), Taint::ENVIRONMENT),
                _ => self.any(ty, Taint::ENVIRONMENT),
            }));
        }
        self.invoke(state, Dispatch::Virtual, runs, &values)
    }

    pub(super) fn has_contract(&self, method: MethodRef) -> bool {
        self.library.has_contract(self.calling_class(), method)
    }

    fn calling_class(&self) -> Option<Name> {
        self.caller().map(|_| self.current().class)
    }

    pub(super) fn apply_model(
        &mut self,
        state: &mut State,
        method: MethodRef,
        model: &Model,
        receiver: Option<Value>,
        arguments: &[Value],
    ) -> Option<Value> {
        self.notes.models.insert(model.name.clone());
        self.notes.used.extend(model.reads().filter(|&field| self.library.is_significant(field)));
        let mut given = None;
        if let Some((runs, receiver)) = model.runs.zip(receiver) {
            let result = self.run_instead(state, method, runs, receiver, arguments)?;
            given = (runs.result() == method.result()).then_some(result);
        }
        let (old, terms) = (state.heap.clone(), arguments.iter().map(|argument| argument.term).collect::<Vec<_>>());
        let scope = Scope {
            caller: self.caller().unwrap_or(Term::ZERO),
            arguments: &terms,
            ..Scope::of(receiver.map_or(Term::ZERO, |receiver| receiver.term), &old)
        };
        self.change_observed(state, method, Some(model), receiver, arguments);
        for location in &model.modifies {
            let object = self.cx.object(&location.object, scope);
            self.overwrite(state, object, &[location.field]);
        }

        for &field in self.library.reflected().iter().filter(|_| model.reflects) {
            let may_have =
                |object: &Term| self.cx.type_of(*object).is_some_and(|ty| self.library.is_subtype(ty, field.class));
            let objects = terms.first().into_iter().flat_map(|&object| self.cx.terms.leaves(object));
            objects.filter(may_have).collect::<Vec<_>>().into_iter().for_each(|it| self.overwrite(state, it, &[field]));
        }

        let taint = Taint::of_all(arguments) | Taint::of_all(receiver.as_slice());
        if model.throws.is_none() {
            self.may_throw(state, Grade::Unrelated);
        }
        for throw in model.throws.iter().flatten() {
            let chosen = if throw.certain { Term::TRUE } else { self.cx.terms.bool_variable() };
            let applies = self.cx.condition(&throw.when, scope);
            let throws = self.cx.terms.and(applies, chosen);
            let passes = self.cx.terms.not(throws);
            let reads_state = throw.when.field_reads().iter().any(|&(_, field)| self.library.is_significant(field));
            let taint = if reads_state { taint | Taint::STATE } else { taint };
            self.require(state, passes, &throw.exception, Grade::of_mixture(taint))?;
        }

        let result = given.unwrap_or_else(|| self.modelled_result(method, model, taint, receiver, arguments));
        if let Some(ensures) = &model.ensures {
            let ensured = self.cx.condition(ensures, Scope { heap: &state.heap, result: result.term, ..scope });
            self.record(state, Happening::Fact(ensured));
        }
        Some(result)
    }

    fn modelled_result(
        &mut self,
        method: MethodRef,
        model: &Model,
        taint: Taint,
        receiver: Option<Value>,
        arguments: &[Value],
    ) -> Value {
        let ensures = model.ensures.as_ref();
        let promises =
            |operator, other| ensures.is_some_and(|all| all.has_conjunct(&Expr::binary(operator, Expr::Result, other)));
        let taint = if ensures.is_some() { taint } else { taint | Taint::ENVIRONMENT };
        let Some(ty @ Type::Reference(class)) = method.result() else { return self.any_result(method, taint) };
        let mut given = receiver
            .map(|it| (Expr::This, it))
            .into_iter()
            .chain((0..).map(Expr::Argument).zip(arguments.iter().copied()));
        match given.find(|(name, _)| promises(Operator::Eq, name.clone())) {
            Some((_, value)) => value,
            None if model.fresh
                && (!self.library.is_stateful(class) || self.library.tracked_subtypes(class).is_empty()) =>
            {
                Value::reference(self.cx.some(ty), taint)
            }
            None if promises(Operator::Ne, Expr::Null) && self.newest_of_type(ty) == 0 => {
                Value::reference(self.cx.any_object(ty), taint)
            }
            None => self.any(ty, taint),
        }
    }
}
