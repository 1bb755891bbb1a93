//! Typed expressions over fields, with every name resolved.
//!
//! Arithmetic is on unbounded integers; `/` and `%` truncate as in Java, and give 0 for a zero
//! divisor. An *atom* (a comparison of numbers or references, an `instanceof`, or a boolean field)
//! is false if a path in it runs through `null`, so `!` of it is true.

use jdpi_jvm::classpath::{FieldRef, MethodRef, Name};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Expr {
    This,
    /// In a model: the declared parameter at this position.
    Argument(usize),
    /// In a model: the value returned.
    Result,
    /// In a model: the object whose method makes the call.
    Caller,
    /// In a model: a value before the call.
    Old(Box<Expr>),
    Null,
    Bool(bool),
    Int(i64),
    /// A `static final` field that is not a compile-time number, such as an enum constant.
    Static(FieldRef),
    /// A real field, or that of an [observer](observer_field).
    Field(Box<Expr>, FieldRef),
    Length(Box<Expr>),
    InstanceOf(Box<Expr>, Name),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

/// `a > b` is stored as `b < a`, `-a` as `0 - a`, `~a` as `-1 - a`, and `a => b` as `!a || b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Operator {
    And,
    Or,
    /// `==` on booleans. `!=` on booleans is its negation.
    Iff,
    Eq,
    Ne,
    Lt,
    Le,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    /// The right operand of a shift is a constant from 0 to 63.
    Shl,
    Shr,
}

/// A field of an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub object: Expr,
    pub field: FieldRef,
}

/// An *observer* is a method without parameters, of an object whose code is not followed. It is taken
/// to read a field of its own, which has the method's name and `()`.
pub fn observer_field(method: MethodRef) -> Option<FieldRef> {
    let ty = method.result().filter(|_| method.descriptor.starts_with("()"))?;
    Some(FieldRef { class: method.class, name: format!("{}()", method.name).as_str().into(), ty })
}

pub fn is_observer(field: FieldRef) -> bool {
    field.name.ends_with("()")
}
