//! Prints expressions in the predicate language, with no more parentheses than it needs.

use std::fmt;

use jdpi_jvm::classpath::{ClassPath, FieldRef, Type, package_of};
use jdpi_support::names::unqualified;

use super::quoting::{field_word, word};
use super::syntax::{UNARY, level};
use super::{Expr, Operator, TrackedClass};

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print(self, 0, [&word, &word]))
    }
}

impl Expr {
    /// `own` names the fields of `this`.
    pub fn show_with(&self, classes: &ClassPath, own: &dyn Fn(FieldRef) -> String) -> String {
        print(self, 0, [own, &|field| field_word(classes, field)])
    }
}

impl TrackedClass {
    /// A name for a field of this class that no other tracked reference has: `Itr.this$0` if one hides it.
    pub fn field_name(&self, field: FieldRef) -> String {
        let namesakes: Vec<FieldRef> =
            self.references.iter().map(|reference| reference.field).filter(|other| other.name == field.name).collect();
        let short = |field: &FieldRef| unqualified(field.class.as_str()).rsplit('$').next();
        if field.class == self.name || namesakes.iter().all(|other| *other == field) {
            field.name.to_string()
        } else if let Some(class) = short(&field).filter(|class| class.starts_with(char::is_alphabetic))
            && namesakes.iter().all(|other| *other == field || short(other) != Some(class))
        {
            format!("{class}.{}", field.name)
        } else {
            format!("{}.{}", Type::Reference(field.class), field.name)
        }
    }

    /// Prints an expression about an object of this class. Unlike `Display`, it tells hidden references apart.
    pub fn show(&self, expr: &Expr) -> String {
        print(expr, 0, [&|field| self.field_name(field), &word])
    }
}

/// The text of `expr` as an operand of level `lowest`. `own` names the fields of `this`, and `other` the rest.
fn print(expr: &Expr, lowest: usize, [own, other]: [&dyn Fn(FieldRef) -> String; 2]) -> String {
    let infix = |symbol: &str, left: &Expr, right: &dyn Fn(usize) -> String| {
        let level = level(symbol).expect("every operator has a level");
        let text = format!("{} {symbol} {}", print(left, level, [own, other]), right(level + 1));
        if level < lowest { format!("({text})") } else { text }
    };
    match expr {
        Expr::This => "this".into(),
        Expr::Argument(index) => format!("arg{index}"),
        Expr::Result => "result".into(),
        Expr::Caller => "caller".into(),
        Expr::Old(value) => format!("old({})", print(value, 0, [own, other])),
        Expr::Null => "null".into(),
        Expr::Bool(value) => value.to_string(),
        Expr::Int(i64::MIN) => "Long.MIN_VALUE".into(),
        Expr::Int(value) => value.to_string(),
        Expr::Static(field) => format!("{}.{}", unqualified(field.class.as_str()), other(*field)),
        Expr::Field(object, field) if **object == Expr::This => own(*field),
        Expr::Field(object, field) => format!("{}.{}", print(object, UNARY, [own, other]), other(*field)),
        Expr::Length(array) => format!("{}.length", print(array, UNARY, [own, other])),
        Expr::InstanceOf(value, class) => infix("instanceof", value, &|_| Type::Reference(*class).to_string()),
        Expr::Not(operand) => format!("!{}", print(operand, UNARY, [own, other])),
        Expr::Binary(operator, left, right) if let Some(constant) = distant_constant(left, right) => {
            infix(operator.symbol(), left, &|_| format!("{}.{}", Type::Reference(constant.class), other(constant)))
        }
        Expr::Binary(operator, left, right) => {
            infix(operator.symbol(), left, &|level| print(right, level, [own, other]))
        }
    }
}

/// A constant that a field is compared with, if neither the field's type nor its package leads to the constant's class.
fn distant_constant(left: &Expr, right: &Expr) -> Option<FieldRef> {
    let (Expr::Field(_, field), &Expr::Static(constant)) = (left, right) else { return None };
    let is_near = field.ty == Type::Reference(constant.class) || package_of(field.class) == package_of(constant.class);
    (!is_near && constant.ty == Type::Reference(constant.class)).then_some(constant)
}

impl Operator {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Operator::And => "&&",
            Operator::Or => "||",
            Operator::Iff | Operator::Eq => "==",
            Operator::Ne => "!=",
            Operator::Lt => "<",
            Operator::Le => "<=",
            Operator::Add => "+",
            Operator::Sub => "-",
            Operator::Mul => "*",
            Operator::Div => "/",
            Operator::Rem => "%",
            Operator::BitAnd => "&",
            Operator::BitOr => "|",
            Operator::BitXor => "^",
            Operator::Shl => "<<",
            Operator::Shr => ">>",
        }
    }
}
