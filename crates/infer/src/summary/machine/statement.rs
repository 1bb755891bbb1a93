//! The meaning of each statement.

use jdpi_jvm::cfa::{Constant, Kind, Statement};
use jdpi_jvm::classpath::{Name, Type, element_type};
use jdpi_logic::Term;

use super::Machine;
use super::blame::{Grade, Taint};
use super::flow::Registers;
use super::state::{State, Value, type_of};
use crate::summary::symbolic::Slot;

impl Machine<'_, '_> {
    /// Runs a statement, and gives the value for its destination.
    pub(super) fn statement(
        &mut self,
        state: &mut State,
        registers: &Registers,
        statement: &Statement,
    ) -> Option<Value> {
        let read = |register| registers.read(register);
        let nothing = |()| Value::NOTHING;
        match *statement {
            // A constant that a branch chose tells what the branch tested.
            Statement::Constant { ref value, .. } => Some(self.constant(value, state.blame.last)),
            Statement::Copy { from, .. } => Some(read(from)),
            Statement::Negate { kind, operand, .. } => Some(self.negate(kind, read(operand))),
            Statement::Binary { op, kind, left, right, .. } => self.binary(state, op, kind, read(left), read(right)),
            Statement::Convert { from, into, operand, .. } => Some(self.convert(from, into, read(operand))),
            Statement::New { class, .. } => {
                let object = self.allocate(state, class);
                self.forget_observers(state, object, class);
                Some(Value::reference(object, Taint::NONE))
            }
            Statement::NewArray { class, ref lengths, .. } => {
                self.new_array(state, class, &registers.read_all(lengths))
            }
            Statement::ArrayLength { array, .. } => {
                let array = read(array);
                self.require_not_null(state, array)?;
                Some(Value { term: self.cx.length_of(array.term), kind: Kind::Int, ..array })
            }
            Statement::ArrayLoad { element, array, index, .. } => {
                self.load_element(state, element, read(array), read(index))
            }
            Statement::ArrayStore { array, index, value, .. } => {
                self.store_element(state, read(array), read(index), read(value)).map(nothing)
            }
            Statement::GetField { object, field, .. } => self.get_field(state, read(object), field),
            Statement::PutField { object, field, value } => {
                self.put_field(state, read(object), field, read(value)).map(nothing)
            }
            Statement::GetStatic { field, .. } => {
                let value = self.get_static(state, field);
                Some(if value.taint == Taint::NONE { Value { taint: state.blame.last, ..value } } else { value })
            }
            Statement::PutStatic { field, value } => {
                self.store_out_of_sight(state, read(value), field.ty);
                Some(Value::NOTHING)
            }
            Statement::CheckCast { object, class } => self.cast(state, read(object), class).map(nothing),
            Statement::InstanceOf { object, class, .. } => {
                let fits = self.cx.is_instance(read(object).term, class);
                Some(Value { term: self.cx.terms.bit(fits), kind: Kind::Int, ..read(object) })
            }
            Statement::MonitorEnter { object } => self.require_not_null(state, read(object)).map(nothing),
            Statement::MonitorExit { .. } => Some(Value::NOTHING),
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                self.invoke(state, dispatch, method, &registers.read_all(arguments))
            }
            Statement::Lambda { ref lambda, ref captures, .. } => {
                Some(self.new_lambda(lambda, registers.read_all(captures)))
            }
            Statement::Concat { ref operands, .. } => {
                let operands: Vec<_> = operands.iter().map(|&(operand, ty)| (read(operand), ty)).collect();
                self.concatenate(state, &operands)
            }
            Statement::Dynamic { site, ref arguments, .. } => {
                self.call_site(state, site, &registers.read_all(arguments))
            }
        }
    }

    fn constant(&mut self, constant: &Constant, taint: Taint) -> Value {
        match *constant {
            Constant::Null => Value::reference(Term::ZERO, taint),
            Constant::Int(number) => Value::of_type(self.cx.terms.int(number), Type::Int, taint),
            Constant::Long(number) => Value::of_type(self.cx.terms.int(number), Type::Long, taint),
            Constant::Float(_) => self.any(Type::Float, taint),
            Constant::Double(_) => self.any(Type::Double, taint),
            Constant::String(text) => Value::reference(self.cx.string(text), taint),
            Constant::Class(class) => Value::reference(self.cx.class_object(class), taint),
            Constant::Linked(ty) => self.any(ty, taint),
        }
    }

    pub(super) fn cast(&mut self, state: &mut State, object: Value, class: Name) -> Option<()> {
        let (is_null, fits) = (self.cx.is_null(object.term), self.cx.is_instance(object.term, class));
        let passes = self.cx.terms.or(is_null, fits);
        self.suspect(object.term, class);
        self.require(state, passes, "java/lang/ClassCastException", Grade::of_accident(object.taint))
    }

    fn new_array(&mut self, state: &mut State, class: Name, lengths: &[Value]) -> Option<Value> {
        for length in lengths {
            let is_size = self.cx.terms.le(Term::ZERO, length.term);
            self.require(state, is_size, "java/lang/NegativeArraySizeException", Grade::of_accident(length.taint))?;
        }
        let array = self.allocate(state, class);
        self.cx.pin(Slot::Length, array, lengths.first()?.term);
        Some(Value::reference(array, Taint::NONE))
    }

    fn check_index(&mut self, state: &mut State, array: Value, index: Value) -> Option<()> {
        self.require_not_null(state, array)?;
        let length = self.cx.length_of(array.term);
        let bounds = [self.cx.terms.le(Term::ZERO, index.term), self.cx.terms.lt(index.term, length)];
        let is_within = self.cx.terms.all(bounds);
        self.require(
            state,
            is_within,
            "java/lang/ArrayIndexOutOfBoundsException",
            Grade::of_accident(array.taint | index.taint),
        )
    }

    /// The contents of arrays are not followed, apart from switch tables.
    fn load_element(&mut self, state: &mut State, element: Type, array: Value, index: Value) -> Option<Value> {
        if let Some(case) = self.switch_case(array, index) {
            return Some(case);
        }
        self.check_index(state, array, index)?;
        let held = self.held_by(array.term);
        for &object in &held {
            self.blur(state, object);
        }
        let element = self.cx.type_of(array.term).and_then(element_type).unwrap_or(element);
        let value = self.any(element, array.taint | index.taint);
        self.suspect_like(value.term, &held);
        Some(value)
    }

    fn store_element(&mut self, state: &mut State, array: Value, index: Value, value: Value) -> Option<()> {
        self.check_index(state, array, index)?;
        if value.is_reference() {
            let fits = match self.cx.exact_class(array.term).and_then(element_type) {
                Some(Type::Reference(element)) => self.cx.is_instance(value.term, element),
                _ => self.cx.terms.bool_variable(),
            };
            let is_null = self.cx.is_null(value.term);
            let passes = self.cx.terms.or(is_null, fits);
            self.require(state, passes, "java/lang/ArrayStoreException", Grade::Unrelated)?;
            let element = self.cx.type_of(array.term).and_then(element_type);
            self.store_in(state, array.term, value, element.unwrap_or(type_of(Kind::Reference)));
        }
        Some(())
    }
}
