//! Which exceptions count, and where they go.

use jdpi_jvm::cfa::{Handler, Statement, Terminator};
use jdpi_jvm::classpath::Name;
use jdpi_jvm::conventions::Convention;
use jdpi_jvm::name;

use super::state::{Origin, Phase, State, Value};
use super::{Seed, Trace};
use crate::Point;
use crate::targets::Call;

const THROWABLE: &str = "java/lang/Throwable";

impl Trace<'_, '_> {
    /// Follows the exceptions of a call. While a resource that was made here is open, only those count that the code gives
    /// reason to expect, since any call can throw an unchecked one.
    pub(super) fn raise_in_call(&mut self, state: &State, call: Call, point: Point) {
        if state.phase != Phase::Open || !matches!(self.seed, Seed::Made { .. }) {
            return self.raise(state, None, Some(point));
        }
        for exception in self.expected_of(call) {
            self.raise(state, Some(exception), Some(point));
        }
    }

    /// The checked exceptions that a call declares, and those that a helper of the same class makes and throws.
    fn expected_of(&self, call: Call) -> Vec<Name> {
        let (classes, cfas) = (self.resources.classes, self.resources.cfas);
        let Some(callee) = classes.resolve_method(call.method) else { return Vec::new() };
        let is_below = |class, ty: &str| classes.is_subtype(class, ty.into()) == Some(true);
        let mut expected = classes.declared_exceptions(callee);
        expected.retain(|&it| !is_below(it, "java/lang/RuntimeException") && !self.is_error(it));
        expected.retain(|&it| !Convention::BadName.applies_to(classes, it));
        let helper = cfas.get(callee).ok().filter(|_| callee.reference.class == call.caller);
        let blocks = helper.into_iter().flat_map(|cfa| cfa.blocks.values());
        let throwing = blocks.filter(|it| it.handlers.is_empty() && matches!(it.terminator.op, Terminator::Throw(_)));
        expected.extend(throwing.flat_map(|it| &it.statements).filter_map(|it| match it.op {
            Statement::New { class, .. } if is_below(class, "java/lang/RuntimeException") => Some(class),
            _ => None,
        }));
        expected
    }

    pub(super) fn is_error(&self, exception: Name) -> bool {
        self.resources.classes.is_subtype(exception, name!("java/lang/Error")) == Some(true)
    }

    /// Sends an exception to the handlers that may catch it, or out of the method. `point` is `None` if it is thrown again.
    pub(super) fn raise(&mut self, state: &State, class: Option<Name>, point: Option<Point>) {
        let (classes, handlers) = (self.resources.classes, &self.cfa.blocks[self.block].handlers);
        let is_followed = state.phase == Phase::Open;
        if handlers.is_empty() && !(is_followed && class.is_some()) {
            return;
        }
        let first = point.filter(|_| is_followed).map(|point| (class.unwrap_or(name!(THROWABLE)), point));
        // A `throw` in a handler only passes on the exception that led there.
        let is_call = point.is_some_and(|it| it.callee.is_some());
        let state =
            State { thrown: if is_call { first.or(state.thrown) } else { state.thrown.or(first) }, ..state.clone() };
        for &Handler { catches, exception, target } in handlers {
            let caught = catches.unwrap_or(name!(THROWABLE));
            let is_certain = class.is_some_and(|class| classes.is_subtype(class, caught) != Some(false));
            if is_certain || class.is_none_or(|class| classes.is_subtype(caught, class) != Some(false)) {
                let mut state = state.clone();
                let ty = class.map(|class| if is_certain { class } else { caught });
                state[exception] = Value { origin: Some(Origin::Caught), tie: None, ty, is_set: Some(true) };
                self.jump(target, state);
            }
            if is_certain {
                return;
            }
        }
        if class.is_some() {
            self.unwind(&state);
        }
    }
}
