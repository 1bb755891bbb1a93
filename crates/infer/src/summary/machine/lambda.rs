//! The call sites that `invokedynamic` links: lambdas, string concatenation and the rest.

use jdpi_jvm::cfa::{Dispatch, Kind, Lambda};
use jdpi_jvm::classpath::{MethodRef, Type};

use super::Machine;
use super::blame::{Grade, Taint};
use super::state::{State, Value};
use crate::summary::library::{OBJECT, STRING};

impl Machine<'_, '_> {
    pub(super) fn new_lambda(&mut self, lambda: &Lambda, captures: Vec<Value>) -> Value {
        let object = self.cx.allocate_some(lambda.interfaces.first().copied().unwrap_or_else(|| OBJECT.into()));
        for (capture, ty) in captures.iter().zip(parameters(lambda)) {
            if capture.is_reference() && self.disguises(ty) {
                self.disguised.extend(self.cx.terms.leaves(capture.term));
            }
        }
        let local = self.locals.entry(object).or_default();
        local.holds.extend(captures.iter().filter(|capture| capture.is_reference()).map(|capture| capture.term));
        local.lambda = Some((lambda.clone(), captures));
        Value::reference(object, Taint::NONE)
    }

    /// Calls a lambda that an earlier call made, with whatever it captured then.
    pub(super) fn call_stored_lambda(
        &mut self,
        state: &mut State,
        lambda: &Lambda,
        named: MethodRef,
        arguments: &[Value],
    ) -> Option<Value> {
        // A method reference that only forwards to one like itself adds nothing to what the innermost does.
        let call = (lambda.clone(), self.stack.len());
        if self.stored_calls.contains(&call) {
            return None;
        }
        let parameters = parameters(lambda);
        let captured = &parameters[..parameters.len().saturating_sub(arguments.len())];
        let captures: Vec<Value> = captured.iter().map(|&ty| self.any(ty, Taint::STATE)).collect();
        self.stored_calls.push(call);
        let result = self.call_lambda(state, lambda, &captures, named, arguments);
        self.stored_calls.pop();
        result
    }

    pub(super) fn call_lambda(
        &mut self,
        state: &mut State,
        lambda: &Lambda,
        captures: &[Value],
        named: MethodRef,
        arguments: &[Value],
    ) -> Option<Value> {
        let (target, parameters) = (lambda.target, parameters(lambda));
        if parameters.len() != captures.len() + arguments.len() {
            return self.opaque(state, named, false, &[captures, arguments].concat());
        }
        let given = captures.iter().chain(arguments).zip(parameters);
        let mut values: Vec<Value> = given.map(|(&value, ty)| self.adapt(state, value, ty)).collect::<Option<_>>()?;
        let result = if target.name == "<init>" {
            values.insert(0, Value::reference(self.allocate(state, target.class), Taint::NONE));
            self.invoke(state, Dispatch::Special, target, &values).map(|_| values[0])
        } else {
            self.invoke(state, lambda.dispatch, target, &values)
        }?;
        named.result().map_or(Some(Value::NOTHING), |ty| self.adapt(state, result, ty))
    }

    /// Casts, boxes, unboxes or widens a value, as a lambda's linkage does.
    fn adapt(&mut self, state: &mut State, value: Value, ty: Type) -> Option<Value> {
        match (value.kind, ty) {
            (Kind::Reference, Type::Reference(class)) => self.cast(state, value, class).map(|()| value),
            (kind, _) if kind == Kind::of(ty) => Some(value),
            (kind, _) => {
                if kind == Kind::Reference {
                    self.may_throw(state, Grade::Unrelated);
                }
                Some(self.any(ty, value.taint))
            }
        }
    }

    pub(super) fn concatenate(&mut self, state: &mut State, operands: &[(Value, Type)]) -> Option<Value> {
        let to_string =
            MethodRef { class: OBJECT.into(), name: "toString".into(), descriptor: "()Ljava/lang/String;".into() };
        for &(operand, ty) in operands {
            if matches!(ty, Type::Reference(class) if class != STRING) {
                let is_null = self.cx.is_null(operand.term);
                let (null, object) = self.fork(state, is_null);
                let called = object.and_then(|mut state| {
                    self.invoke(&mut state, Dispatch::Virtual, to_string, &[operand]).map(|_| state)
                });
                self.rejoin(state, null.into_iter().chain(called).map(|state| (state, Value::NOTHING)).collect())?;
            }
        }
        Some(Value::reference(self.cx.some(Type::Reference(STRING.into())), Taint::NONE))
    }

    pub(super) fn call_site(&mut self, state: &mut State, site: MethodRef, arguments: &[Value]) -> Option<Value> {
        // The linkage of records and of pattern switches only reads its arguments.
        if site.class.starts_with("java/lang/runtime/") {
            self.may_throw(state, Grade::Unrelated);
            return Some(self.any_result(site, Taint::of_all(arguments)));
        }
        self.opaque(state, site, false, arguments)
    }
}

/// The types of what a lambda's target takes, its receiver included.
fn parameters(lambda: &Lambda) -> Vec<Type> {
    let has_receiver = lambda.dispatch != Dispatch::Static && lambda.target.name != "<init>";
    has_receiver.then_some(Type::Reference(lambda.target.class)).into_iter().chain(lambda.target.parameters()).collect()
}
