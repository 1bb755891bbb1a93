//! The value that each statement gives, and what its writes show.

use jdpi_jvm::cfa::{Constant, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_spec::{Expr, Operator};

use super::{Made, Surveyor};
use crate::discover::condition::{Value, atom, fields_of, is_own, type_of};

impl Surveyor<'_, '_> {
    pub(super) fn statement(&mut self, registers: &[Value], statement: &Statement) -> Value {
        let read = |register: Reg| &registers[cranelift_entity::EntityRef::index(register)];
        let read_all = |registers: &[Reg]| registers.iter().map(|&it| read(it).clone()).collect();
        let classes = self.search.classes;
        let resolve = |field| classes.resolve_field(field);
        match *statement {
            Statement::Constant { value: Constant::Null, .. } => Value::of(Expr::Null),
            Statement::Constant { value: Constant::Int(number), .. } => Value::of(Expr::Int(number.into())),
            Statement::Constant { value: Constant::Long(number), .. } => Value::of(Expr::Int(number)),
            Statement::Constant { value: Constant::Float(_) | Constant::Double(_), .. } => Value::Constant,
            Statement::Copy { from: operand, .. } | Statement::Convert { operand, into: Type::Long, .. } => {
                read(operand).clone()
            }
            Statement::Convert { operand, .. }
            | Statement::Negate { operand, .. }
            | Statement::InstanceOf { object: operand, .. }
                if read(operand).is_state() =>
            {
                Value::Element
            }
            Statement::Binary { op, left, right, .. } => read(left).binary(op, read(right)),
            Statement::ArrayLength { array, .. } => read(array)
                .expr()
                .filter(|it| type_of(it).is_some())
                .map_or(Value::Any, |it| Value::of(Expr::Length(Box::new(it.clone())))),
            // A switch on an enum looks its ordinal up in a table.
            Statement::ArrayLoad { index, .. } if matches!(read(index), Value::Flag(_)) => read(index).clone(),
            Statement::ArrayLoad { array, .. } if read(array).expr().is_some_and(|it| fields_of(it).is_some()) => {
                Value::Element
            }
            Statement::GetStatic { field, .. }
                if resolve(field).is_some_and(|it| !it.flags.is_final())
                    && classes.is_subtype(self.class, field.class) == Some(true) =>
            {
                Value::Element
            }
            Statement::GetStatic { field, .. } if let Some(field) = resolve(field) => match field.flags.is_enum() {
                true => Value::of(Expr::Static(field.reference)),
                false => {
                    self.search.discovery.stateless_constant(field).map_or(Value::Any, |class| self.make(class, true))
                }
            },
            Statement::GetField { object, field, .. } if let Some(field) = resolve(field) => {
                self.get_field(read(object), field.reference)
            }
            Statement::PutField { object, field, value } if let Some(field) = resolve(field) => {
                self.put_field(read(object), field.reference, read(value));
                Value::Any
            }
            Statement::PutStatic { value, .. } | Statement::ArrayStore { value, .. } => {
                self.share(read(value));
                Value::Any
            }
            Statement::New { class, .. } => self.make(class, false),
            Statement::Lambda { ref lambda, ref captures, .. } => self.lambda(lambda, read_all(captures)),
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                self.call(dispatch, method, read_all(arguments))
            }
            _ => Value::Any,
        }
    }

    pub(super) fn make(&mut self, class: Name, is_constant: bool) -> Value {
        self.made.push(Made { class, is_constant, ..Made::default() });
        Value::Made(self.made.len() - 1)
    }

    fn get_field(&self, object: &Value, field: FieldRef) -> Value {
        let kept = self.kept.iter().find(|(kept, _)| *kept == field && object.expr() == Some(&Expr::This));
        match (object.made(), kept) {
            (Some(made), _) => match self.made[made].fields.get(&field) {
                Some(known) if self.leads_on(known) => known.clone(),
                known => self.as_state(object).map_or(known.cloned().unwrap_or_default(), |it| it.field(field)),
            },
            (None, Some(&(_, made))) => Value::Made(made),
            (None, None) => object.field(field),
        }
    }

    /// The field that was given a new object. On other paths through the method it has an old one, or none.
    pub(super) fn as_state(&self, value: &Value) -> Option<Value> {
        value.made().filter(|_| self.entry.name != "<init>" && !self.only_makes)?;
        self.path_of(value).map(Value::of)
    }

    fn put_field(&mut self, object: &Value, field: FieldRef, value: &Value) {
        let is_less = |it: &Expr| match it {
            Expr::Binary(operator, _, step) => *operator == Operator::Sub || matches!(**step, Expr::Int(..0)),
            other => matches!(other, Expr::Null | Expr::Int(..0)),
        };
        if value.expr().is_some_and(is_less) {
            self.survey.lowered.insert(field);
        }
        if let Some(path) = self.path_of(object) {
            self.written.insert(path.field(field));
            let sources =
                self.deciding.iter().cloned().chain(value.is_truth().then(|| value.conditions()).into_iter().flatten());
            let sources = sources.filter(is_own).map(|it| atom(&it).clone());
            self.survey.influences.entry(field).or_default().extend(sources);
        }
        match (object, value) {
            (&Value::Made(object), _) => {
                self.share(value);
                self.made[object].leads_on |= self.leads_on(value);
                self.made[object].fields.entry(field).or_insert(value.clone());
            }
            _ if object.expr() != Some(&Expr::This) => self.share(value),
            (_, &Value::Made(value)) if !self.made[value].is_constant => self.kept.push((field, value)),
            _ if value.expr() == Some(&Expr::Null) => {}
            _ => {
                self.survey.shared.insert(field);
                self.share(value);
            }
        }
    }
}
