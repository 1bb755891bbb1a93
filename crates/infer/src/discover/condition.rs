//! What a survey knows of a value, and the conditions that tests of it stand for.

use std::sync::Arc;

use itertools::Itertools;
use jdpi_jvm::cfa::{BinaryOp, Comparison};
use jdpi_jvm::classpath::{ClassPath, FieldRef, Name, Type};
use jdpi_spec::{Expr, Operator};

/// A path has at most this many fields.
const MAX_PATH: usize = 3;
const MAX_CONSTANTS: usize = 8;

/// Stands for a test of the state that no condition can express.
pub(super) const OBSCURE: Expr = Expr::Result;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Value {
    #[default]
    Any,
    /// An expression over the fields of the surveyed object and of its arguments.
    Exact(Arc<Expr>),
    /// A floating-point constant.
    Constant,
    /// The result of comparing two `long`s.
    Order(Arc<[Expr; 2]>),
    /// A boolean that these conditions decide. If there is one, it is that condition.
    Flag(Arc<[Expr]>),
    /// A part of the state that no expression stands for, such as an element of an array or a collection.
    Element,
    /// An object that the surveyed code made, by its position in the survey.
    Made(usize),
}

impl Value {
    pub(super) fn of(expr: Expr) -> Value {
        Value::Exact(Arc::new(expr))
    }

    pub(super) fn expr(&self) -> Option<&Expr> {
        match self {
            Value::Exact(expr) => Some(expr),
            _ => None,
        }
    }

    pub(super) fn made(&self) -> Option<usize> {
        if let Value::Made(object) = *self { Some(object) } else { None }
    }

    pub(super) fn field(&self, field: FieldRef) -> Value {
        let object = self.expr().filter(|it| {
            matches!(it, Expr::This | Expr::Argument(_) | Expr::Field(..)) && it.field_reads().len() < MAX_PATH
        });
        match object {
            Some(object) if !matches!(field.ty, Type::Float | Type::Double) => Value::of(object.clone().field(field)),
            Some(object) if is_own(object) => Value::Element,
            _ => Value::Any,
        }
    }

    /// Only simple arithmetic is followed: a sum with a constant, and a mask.
    pub(super) fn binary(&self, operation: BinaryOp, other: &Value) -> Value {
        let is_known = |it: &Value| it.is_state() || it.expr().is_some_and(is_own) || *it == Value::Constant;
        match self.simple(operation, other) {
            Value::Any if (self.is_state() || other.is_state()) && is_known(self) && is_known(other) => Value::Element,
            result => result,
        }
    }

    /// Whether it is worked out from the surveyed object's fields.
    pub(super) fn is_state(&self) -> bool {
        *self == Value::Element || self.expr().is_some_and(|it| is_own(it) && !it.field_reads().is_empty())
    }

    fn simple(&self, operation: BinaryOp, other: &Value) -> Value {
        let Some((left, right)) = self.expr().zip(other.expr()) else { return Value::Any };
        let operator = match operation {
            BinaryOp::Add | BinaryOp::Sub if *right == Expr::Int(0) => return self.clone(),
            BinaryOp::CompareLow => return Value::Order(Arc::new([left.clone(), right.clone()])),
            BinaryOp::Add => Operator::Add,
            BinaryOp::Sub => Operator::Sub,
            BinaryOp::And => Operator::BitAnd,
            _ => return Value::Any,
        };
        let is_simple = matches!(left, Expr::Field(..)) && !is_boolean(left) && matches!(right, Expr::Int(_));
        if is_simple { Value::of(Expr::binary(operator, left.clone(), right.clone())) } else { Value::Any }
    }

    /// The conditions under which it is not zero.
    pub(super) fn conditions(&self) -> Vec<Expr> {
        compare(Comparison::Ne, self, None)
    }

    /// Whether a branch that chooses this value makes a flag.
    pub(super) fn is_truth(&self) -> bool {
        matches!(self, Value::Flag(_)) || self.expr().is_some_and(|it| matches!(it, Expr::Int(0 | 1)) || is_boolean(it))
    }
}

/// The fields of a path from `this`, the first first. `None` for any other expression.
pub(super) fn fields_of(expr: &Expr) -> Option<Vec<FieldRef>> {
    match expr {
        Expr::This => Some(Vec::new()),
        Expr::Field(object, field) => Some([fields_of(object)?, vec![*field]].concat()),
        _ => None,
    }
}

pub(super) fn type_of(expr: &Expr) -> Option<Type> {
    match expr {
        Expr::Field(_, field) | Expr::Static(field) => Some(field.ty),
        _ => None,
    }
}

fn is_boolean(expr: &Expr) -> bool {
    type_of(expr) == Some(Type::Boolean)
}

/// A condition without its negation.
pub(super) fn atom(condition: &Expr) -> &Expr {
    match condition {
        Expr::Not(atom) => atom,
        atom => atom,
    }
}

/// The conditions on the state that make a comparison true. Without `right`, it is with zero or `null`.
pub(super) fn compare(comparison: Comparison, left: &Value, right: Option<&Value>) -> Vec<Expr> {
    let (left, right) = match (left, right) {
        (Value::Element, _) | (_, Some(Value::Element)) => return vec![OBSCURE],
        (Value::Flag(conditions), None) if comparison == Comparison::Eq => {
            return conditions.iter().cloned().map(Expr::negated).collect();
        }
        (Value::Flag(conditions), None) => return conditions.to_vec(),
        (Value::Exact(flag), None) if is_boolean(flag) => {
            return compare(comparison, &Value::Flag([Expr::clone(flag)].into()), None);
        }
        (Value::Order(operands), None) => (operands[0].clone(), operands[1].clone()),
        (Value::Exact(left), None) if matches!(type_of(left), Some(Type::Reference(_))) => {
            (Expr::clone(left), Expr::Null)
        }
        (Value::Exact(left), None) => (Expr::clone(left), Expr::Int(0)),
        (Value::Exact(left), Some(Value::Exact(right))) if !is_boolean(left) && !is_boolean(right) => {
            (Expr::clone(left), Expr::clone(right))
        }
        _ => return Vec::new(),
    };
    if left == right {
        return Vec::new();
    }

    let equal = |a: Expr, b: Expr| {
        // The object's own field comes first, and a constant last.
        let rank = |it: &Expr| (it.field_reads().is_empty(), it.field_reads().len());
        let [a, b] = if (rank(&b), &b) < (rank(&a), &a) { [b, a] } else { [a, b] };
        Expr::binary(Operator::Eq, a, b)
    };
    let condition = match comparison {
        Comparison::Eq => equal(left, right),
        Comparison::Ne => equal(left, right).negated(),
        Comparison::Lt => less(left, right),
        Comparison::Ge => less(left, right).negated(),
        Comparison::Gt => less(right, left),
        Comparison::Le => less(right, left).negated(),
    };
    if condition.field_reads().is_empty() { Vec::new() } else { vec![condition] }
}

/// That a path of an enum type is each of the constants. Empty for any other path, and for a large enum.
pub(super) fn enum_cases(classes: &ClassPath, path: &Expr) -> Vec<Expr> {
    let constants =
        enum_type(classes, path).into_iter().flat_map(|ty| classes.class(ty)).flat_map(|class| &class.fields);
    let constants = constants.filter(|field| field.flags.is_enum()).map(|field| Expr::Static(field.reference));
    let cases = constants.map(|constant| Expr::binary(Operator::Eq, path.clone(), constant)).collect_vec();
    if cases.len() <= MAX_CONSTANTS { cases } else { Vec::new() }
}

pub(super) fn enum_type(classes: &ClassPath, path: &Expr) -> Option<Name> {
    let Expr::Field(_, FieldRef { ty: Type::Reference(ty), .. }) = *path else { return None };
    classes.class(ty).is_ok_and(|class| class.flags.is_enum()).then_some(ty)
}

/// If all that a condition reads is in the object behind one field: that field, and the condition as it is in there.
pub(super) fn behind_field(condition: &Expr) -> Option<(FieldRef, Expr)> {
    let reads = condition.field_reads().into_iter().filter(|(object, _)| **object == Expr::This);
    let field = reads.map(|(_, field)| field).all_equal_value().ok()?;
    Some((field, as_seen_by(&Expr::This.field(field), condition)?))
}

/// The same for the argument at a position.
pub(super) fn behind_argument(condition: &Expr) -> Option<(usize, Expr)> {
    let argument = leaves(condition)
        .into_iter()
        .filter(|it| matches!(it, Expr::This | Expr::Argument(_)))
        .all_equal_value()
        .ok()?;
    let Expr::Argument(index) = *argument else { return None };
    Some((index, as_seen_by(argument, condition)?))
}

/// `None` if the condition is about the object's identity, and not its fields.
fn as_seen_by(object: &Expr, condition: &Expr) -> Option<Expr> {
    let inner = |operand: &Expr| as_seen_by(object, operand).map(Box::new);
    Some(match condition {
        _ if condition == object => return None,
        Expr::Field(own, field) if **own == *object => Expr::This.field(*field),
        Expr::Field(own, field) => Expr::Field(inner(own)?, *field),
        Expr::Length(array) => Expr::Length(inner(array)?),
        Expr::Not(operand) => Expr::Not(inner(operand)?),
        Expr::Binary(operator, left, right) => Expr::Binary(*operator, inner(left)?, inner(right)?),
        Expr::This => return None,
        other => other.clone(),
    })
}

/// Whether a condition is about the fields of the surveyed object alone.
pub(super) fn is_own(condition: &Expr) -> bool {
    !leaves(condition).into_iter().any(|it| matches!(it, Expr::Argument(_)) || *it == OBSCURE)
}

pub(super) fn reads_length(expr: &Expr) -> bool {
    match expr {
        Expr::Length(_) => true,
        Expr::Not(operand) => reads_length(operand),
        Expr::Binary(_, left, right) => reads_length(left) || reads_length(right),
        _ => false,
    }
}

fn leaves(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Field(operand, _) | Expr::Length(operand) | Expr::Not(operand) => leaves(operand),
        Expr::Binary(_, left, right) => [leaves(left), leaves(right)].concat(),
        leaf => vec![leaf],
    }
}

/// A comparison with a constant gets one form, so that `x - 1 < 0` and `0 < x` are one atom.
fn less(a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (Expr::Int(limit), b) if !matches!(b, Expr::Int(_)) => less(b, Expr::Int(limit.saturating_add(1))).negated(),
        (Expr::Binary(operator @ (Operator::Add | Operator::Sub), a, offset), Expr::Int(limit))
            if let Expr::Int(offset) = *offset =>
        {
            less(
                *a,
                Expr::Int(if operator == Operator::Add {
                    limit.saturating_sub(offset)
                } else {
                    limit.saturating_add(offset)
                }),
            )
        }
        (a, b) => Expr::binary(Operator::Lt, a, b),
    }
}
