//! The meaning of each statement but a call.

use jdpi_jvm::cfa::{Constant, Lambda, Located, Reg, Statement};
use jdpi_jvm::classpath::FieldRef;

use super::state::{Origin, Phase, State, Value};
use super::{Seed, Tie, Trace};
use crate::Point;
use crate::kinds::{class_of, is_close};
use crate::targets::Call;

impl Trace<'_, '_> {
    /// `None` if the path ends here.
    pub(super) fn statement(&mut self, state: &mut State, statement: &Located<Statement>) -> Option<()> {
        let (offset, point) = (statement.offset, Point::of(statement, statement.op.callee()));
        let known = |is_set| Value { is_set: Some(is_set), ..Value::default() };
        let value = match statement.op {
            Statement::Constant { value: Constant::Null, .. } => known(false),
            Statement::Constant { value: Constant::Int(number), .. } => known(number != 0),
            Statement::Copy { from, .. } => state[from],
            Statement::New { class, .. } => Value { origin: Some(Origin::New(offset)), ty: Some(class), ..known(true) },
            Statement::GetField { object, field, .. } => self.load(state, Some(state[object]), field),
            Statement::GetStatic { field, .. } => self.load(state, None, field),
            Statement::PutField { object, field, value } => return self.store(state, object, field, value, point),
            Statement::PutStatic { field, value } => {
                forget(state, field);
                return self.escape(state[value]);
            }
            Statement::ArrayStore { value, .. } => return self.escape(state[value]),
            Statement::CheckCast { object, class } => {
                let is_exact = matches!(state[object].origin, Some(Origin::New(_)));
                state[object].ty = if is_exact { state[object].ty } else { Some(class) };
                let tie = state[object].tie.filter(|&it| it != Tie::Part || self.resources.may_lead_on(class));
                state[object].tie = tie;
                return Some(());
            }
            Statement::InstanceOf { object, class, .. } if state[object].can_close() => {
                let is_one = |ty| self.resources.classes.is_subtype(ty, class) == Some(true);
                Value { is_set: state[object].ty.is_some_and(is_one).then_some(true), ..Value::default() }
            }
            Statement::Lambda { ref lambda, ref captures, .. } => self.capture(state, lambda, captures),
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                let call = Call { caller: self.method.reference.class, dispatch, method, receiver: None };
                self.invoke(state, call, arguments, point)?
            }
            _ => Value::default(),
        };
        statement.op.destination().into_iter().for_each(|to| state[to] = value);
        Some(())
    }

    fn load(&self, state: &State, holder: Option<Value>, field: FieldRef) -> Value {
        let origin = match holder.map(|it| it.origin) {
            None => Some(Origin::Field(None, field)),
            Some(Some(Origin::Parameter(at))) => Some(Origin::Field(Some(at), field)),
            Some(_) => None,
        };
        let ty = class_of(field.ty);
        let is_part = holder.is_some_and(|it| it.tie.is_some()) && ty.is_some_and(|it| self.resources.may_lead_on(it));
        let is_seed = matches!(self.seed, Seed::Field(seed) if seed == field);
        let tie = if is_seed { Some(Tie::Itself) } else { is_part.then_some(Tie::Part) };
        Value { origin, tie, ty, is_set: state.fields.iter().find(|it| Some(it.0) == origin).map(|it| it.1) }
    }

    fn store(&mut self, state: &mut State, holder: Reg, field: FieldRef, value: Reg, point: Point) -> Option<()> {
        forget(state, field);
        let value = state[value];
        // An object that is given a stream needs none of its own, so a value that may be set counts as set there.
        let is_given = state.phase == Phase::Empty && class_of(field.ty).is_some();
        let is_set = value.can_close().then_some(true).or(value.is_set).or(is_given.then_some(true));
        if let (Some(Origin::Parameter(at)), Some(is_set)) = (state[holder].origin, is_set) {
            state.fields.push((Origin::Field(Some(at), field), is_set));
        }
        let Some(tie) = value.tie else { return Some(()) };
        let field = self.resources.classes.resolve_field(field).map_or(field, |it| it.reference);
        let is_own = matches!(self.seed, Seed::Field(seed) if seed == field);
        let is_closed = tie != Tie::Keeper && !is_own && self.resources.is_ever_closed(field, self.depth);
        if !is_closed && tie >= Tie::Owner {
            state.stored = state.stored.or(Some((field, point)));
        }
        self.attach(state, holder, value, tie.then(if is_closed { Tie::Agent } else { Tie::Keeper }), false)
    }

    /// Gives a holder its tie. If other code may have the holder, the value escapes.
    pub(super) fn attach(
        &mut self,
        state: &mut State,
        holder: Reg,
        value: Value,
        tie: Tie,
        is_made: bool,
    ) -> Option<()> {
        let Value { origin, ty, tie: earlier, .. } = state[holder];
        if !is_made && earlier.is_none_or(|it| it == Tie::Part) && !matches!(origin, Some(Origin::Parameter(_))) {
            return self.escape(value);
        }
        let tie = match ty.filter(|&it| self.resources.is_closeable(it)) {
            Some(class) if tie.can_close() && is_made && !self.resources.closes_what_it_holds(class, self.depth) => {
                Tie::Keeper
            }
            Some(_) if tie == Tie::Agent => Tie::Owner,
            _ => tie,
        };
        state.copies(holder).for_each(|it| it.tie = it.tie.max(Some(tie)));
        Some(())
    }

    fn capture(&self, state: &State, lambda: &Lambda, captures: &[Reg]) -> Value {
        let call = Call {
            caller: self.method.reference.class,
            dispatch: lambda.dispatch,
            method: lambda.target,
            receiver: None,
        };
        let ty = lambda.interfaces.first().copied();
        let closing = if ty.is_some_and(|it| self.resources.is_closeable(it)) { Tie::Owner } else { Tie::Agent };
        let ties = captures.iter().enumerate().filter_map(|(at, &capture)| {
            let (tie, at) = (state[capture].tie?, at + usize::from(call.method.name == "<init>"));
            let may_close = is_close(call.method) || self.usage(call, at, state[capture]).may_lead_to_close();
            Some(if may_close {
                closing.min(if tie == Tie::Part { tie } else { closing })
            } else {
                tie.then(Tie::Keeper)
            })
        });
        Value { origin: None, tie: ties.max(), ty, is_set: Some(true) }
    }
}

fn forget(state: &mut State, field: FieldRef) {
    let is_stale = |origin: Origin| matches!(origin, Origin::Field(_, it) if it == field);
    state.fields.retain(|it| !is_stale(it.0));
    state.values.iter_mut().for_each(|it| it.origin = it.origin.filter(|&origin| !is_stale(origin)));
}
