//! The meaning of each statement.

use cranelift_entity::EntityRef;
use jdpi_jvm::cfa::{BinaryOp, Comparison, Constant, Kind, Statement};
use jdpi_jvm::classpath::{Name, Type, object_class};
use jdpi_jvm::name;

use super::flow::Thrown;
use super::state::State;
use super::{Machine, Site};
use crate::kinds::is_data;
use crate::path::Slot;
use crate::range::Range;
use crate::value::{Content, Sources, Target, Value};

impl<'a> Machine<'a> {
    /// Adds the states after a statement to `next`. `is_alone` says that its block has no other.
    pub(super) fn statement(
        &mut self,
        mut state: State,
        statement: &'a Statement,
        is_alone: bool,
        next: &mut Vec<State>,
        thrown: &mut Thrown,
    ) {
        let offset = self.now.stack.last().map_or(0, |it| it.offset);
        let holder = match *statement {
            Statement::GetField { object, .. } | Statement::PutField { object, .. } => Some(object),
            Statement::ArrayLength { array, .. }
            | Statement::ArrayLoad { array, .. }
            | Statement::ArrayStore { array, .. } => Some(array),
            _ => None,
        };
        if let Some(holder) = holder {
            let holder = self.read(&mut state, holder);
            let Some(present) = self.require(state, holder, thrown) else { return };
            state = present;
        }
        if let Statement::ArrayLoad { index, .. } | Statement::ArrayStore { index, .. } = *statement {
            self.now.run.may_slip = true;
            if state.registers[index.index()].range().high < 0 {
                return self.may_throw(&mut state, thrown);
            }
        }
        if self.now.stack.iter().any(|it| it.has_handlers) && may_slip(statement) {
            self.may_throw(&mut state, thrown);
        }
        let at = |state: &State, register: jdpi_jvm::cfa::Reg| state.registers[register.index()];
        let value = match *statement {
            // A branch that chooses a truth value passes on what it has tested.
            Statement::Constant { value: Constant::Int(truth @ (0 | 1)), .. } if is_alone => {
                Value { sources: state.last, ..Value::constant(truth.into()) }
            }
            Statement::Constant { ref value, .. } => self.constant(value),
            Statement::Copy { from, .. } => self.read(&mut state, from),
            Statement::Negate { kind, operand, .. } => {
                self.binary(&state, BinaryOp::Sub, kind, Value::constant(0), at(&state, operand))
            }
            Statement::Binary { op, kind, left, right, .. } => {
                self.binary(&state, op, kind, at(&state, left), at(&state, right))
            }
            Statement::Convert { from, into, operand, .. } => convert(at(&state, operand), from, into),
            Statement::New { class, .. } if is_data(self.classes, Type::Reference(class)) => {
                Value::new(Content::present(Target::Unknown(0)), Sources::NONE)
            }
            Statement::New { class, .. } => self.allocate(&mut state, class, offset, true),
            Statement::NewArray { class, ref lengths, .. } => {
                let length = at(&state, lengths[0]);
                self.new_array(&mut state, class, length)
            }
            Statement::ArrayLength { array, .. } => self.load(&state, at(&state, array), Slot::Length),
            Statement::ArrayLoad { element, array, index, .. } => {
                self.load_element(&state, at(&state, array), at(&state, index), element)
            }
            Statement::ArrayStore { element, array, index, value } => {
                let [array, index, value] = [array, index, value].map(|it| at(&state, it));
                self.store_element(&mut state, array, index, value, element);
                Value::DEAD
            }
            Statement::GetField { object, field, .. } => match self.resolve(field) {
                Some(field) => self.load(&state, at(&state, object), Slot::Field(field.reference)),
                None => Value::unknown(field.ty),
            },
            Statement::PutField { object, field, value } => {
                let field = self.resolve(field).map_or(field, |it| it.reference);
                let (holder, value) = (at(&state, object), self.read(&mut state, value));
                self.store(&mut state, holder, field, value);
                Value::DEAD
            }
            Statement::GetStatic { field, .. } => self.load_static(&state, field),
            Statement::PutStatic { field, value } => {
                let value = at(&state, value);
                self.store_static(&mut state, field, value);
                Value::DEAD
            }
            Statement::InstanceOf { to, object, class } => {
                let object = self.read(&mut state, object);
                return next.extend(self.instance_of(state, object, class).map(|(mut state, answer)| {
                    state.registers[to.index()] = answer;
                    state
                }));
            }
            Statement::Invoke { to, dispatch, method, ref arguments } => {
                let arguments = arguments.iter().map(|&it| self.read(&mut state, it)).collect();
                return next.extend(self.invoke(state, dispatch, method, arguments, thrown).into_iter().map(
                    |(mut state, result)| {
                        to.into_iter().for_each(|to| state.registers[to.index()] = result);
                        state
                    },
                ));
            }
            Statement::Lambda { ref lambda, ref captures, .. } => {
                let function = self.allocate(&mut state, object_class(), offset, false);
                for (position, &capture) in captures.iter().enumerate() {
                    let capture = at(&state, capture);
                    match function.object() {
                        Some(object) => {
                            self.note_kept(&state, object, Slot::Capture(position), capture);
                            state.object_mut(object).set(Slot::Capture(position), capture);
                        }
                        None => self.let_go(&mut state, function, capture, Type::Reference(self.class)),
                    }
                }
                self.lambdas.extend(function.object().map(|it| (it, &**lambda)));
                function
            }
            Statement::Concat { .. } => Value::new(Content::present(Target::Unknown(0)), Sources::OUTSIDE),
            Statement::Dynamic { site, .. } => site.result().map_or(Value::DEAD, Value::unknown),
            Statement::CheckCast { .. } | Statement::MonitorEnter { .. } | Statement::MonitorExit { .. } => Value::DEAD,
        };
        statement.destination().into_iter().for_each(|to| state.registers[to.index()] = value);
        next.push(state);
    }

    /// The state in which a reference is not `null`. In any other, it throws.
    pub(super) fn require(&mut self, state: State, value: Value, thrown: &mut Thrown) -> Option<State> {
        let last = state.last;
        let [present, null] = self.dereference(state, value);
        null.into_iter().for_each(|state| self.raise(state, name!("java/lang/NullPointerException"), thrown));
        let mut present = present?;
        if value.content.reference().0 && self.now.stack.iter().any(|it| it.has_handlers) {
            self.may_throw(&mut present, thrown);
        }
        Some(State { last, ..present })
    }

    pub(super) fn new_array(&mut self, state: &mut State, class: Name, mut length: Value) -> Value {
        let array = self.allocate(state, class, self.now.stack.last().map_or(0, |it| it.offset), true);
        length.content = Content::Number(length.range().meet(Range::NATURAL).unwrap_or(Range::NATURAL));
        array.object().into_iter().for_each(|it| state.object_mut(it).set(Slot::Length, length));
        array
    }

    fn constant(&mut self, constant: &Constant) -> Value {
        match *constant {
            Constant::Null => Value::new(Content::NULL, Sources::NONE),
            Constant::Int(number) => Value::constant(number.into()),
            Constant::Long(number) => Value::constant(number),
            Constant::Float(_) | Constant::Double(_) => Value::DEAD,
            Constant::String(text) => Value::of(self.intern(Site::Text(text))),
            Constant::Class(class) => Value::of(self.intern(Site::Class(class))),
            Constant::Linked(ty) => Value::unknown(ty),
        }
    }

    fn instance_of(&mut self, state: State, object: Value, ty: Name) -> impl Iterator<Item = (State, Value)> + use<> {
        let class = object.object().and_then(|it| self.class_of(it));
        let answer = match class.and_then(|class| self.classes.is_subtype(class, ty)) {
            Some(answer) => Range::exactly(answer.into()),
            None if let crate::value::Alias::Argument(index) = object.alias
                && self.is_only_product
                && ty == self.class
                && *self.now.run.tested_argument.get_or_insert(index) == index =>
            {
                Range::exactly(0)
            }
            None => Range::of(Type::Boolean),
        };
        let states = match object.content.reference() {
            (true, _) if object.sources.state || object.target() == Target::Nothing => {
                self.split(state, Comparison::Ne, Kind::Reference, object, Value::new(Content::NULL, Sources::NONE))
            }
            (may_be_null, _) => [Some(state.clone()), may_be_null.then_some(state)],
        };
        let answers = [answer, Range::exactly(0)].map(|it| Value::new(Content::Number(it), object.sources));
        states.into_iter().zip(answers).filter_map(|(state, answer)| Some((state?, answer)))
    }
}

/// Whether a statement can throw by accident, other than for `null`.
fn may_slip(statement: &Statement) -> bool {
    matches!(
        statement,
        Statement::ArrayLoad { .. }
            | Statement::ArrayStore { .. }
            | Statement::CheckCast { .. }
            | Statement::NewArray { .. }
            | Statement::Binary { op: BinaryOp::Div | BinaryOp::Rem, .. }
    )
}

fn convert(value: Value, from: Kind, into: Type) -> Value {
    let is_exact = matches!(from, Kind::Int | Kind::Long) && !matches!(into, Type::Float | Type::Double);
    match is_exact && value.range().is_within(Range::of(into)) {
        true => value,
        false => Value::new(
            Content::any(into, 0),
            Sources { path: value.sources.path.filter(|_| is_exact), ..value.sources },
        ),
    }
}
