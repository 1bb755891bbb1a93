//! The text form of a CFA, for tests and debugging.

use std::fmt::{Display, Formatter, Result};

use itertools::Itertools;

use super::{BinaryOp, Cfa, Comparison, Constant, Dispatch, Kind, Statement, Terminator};
use crate::classpath::{Printable, Type};

impl Display for Cfa {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        for (block, data) in self.blocks.iter() {
            if block == self.entry() {
                writeln!(f, "{block}({}):", self.parameters.iter().format(", "))?;
            } else {
                writeln!(f, "{block}:")?;
            }
            for statement in &data.statements {
                writeln!(f, "  {}", statement.op)?;
            }
            writeln!(f, "  {}", data.terminator.op)?;
            for handler in &data.handlers {
                let class = handler.catches.map_or("any".to_owned(), |class| Type::Reference(class).to_string());
                writeln!(f, "  catch {class} {} -> {}", handler.exception, handler.target)?;
            }
        }
        Ok(())
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if let Some(to) = self.destination() {
            write!(f, "{to} = ")?;
        }
        let (operands, ty) = (self.operands(), Type::Reference);
        let operands = operands.iter().format(", ");
        match self {
            Statement::Constant { value, .. } => write!(f, "{value}"),
            Statement::Copy { from, .. } => write!(f, "{from}"),
            Statement::Negate { kind, operand, .. } => write!(f, "{kind} -{operand}"),
            Statement::Binary { op, kind, left, right, .. } => write!(f, "{kind} {left} {op} {right}"),
            Statement::Convert { from, into, operand, .. } => write!(f, "{from} {operand} as {into}"),
            Statement::New { class, .. } => write!(f, "new {}", ty(*class)),
            Statement::NewArray { class, .. } => write!(f, "new {}({operands})", ty(*class)),
            Statement::ArrayLength { array, .. } => write!(f, "length {array}"),
            Statement::ArrayLoad { element, array, index, .. } => write!(f, "{element} {array}[{index}]"),
            Statement::ArrayStore { element, array, index, value } => write!(f, "{element} {array}[{index}] = {value}"),
            Statement::GetField { object, field, .. } => write!(f, "{object}.{}", Printable(field.name)),
            Statement::PutField { object, field, value } => write!(f, "{object}.{} = {value}", Printable(field.name)),
            Statement::GetStatic { field, .. } => write!(f, "{field}"),
            Statement::PutStatic { field, value } => write!(f, "{field} = {value}"),
            Statement::CheckCast { object, class } => write!(f, "cast {object} to {}", ty(*class)),
            Statement::InstanceOf { object, class, .. } => write!(f, "{object} instanceof {}", ty(*class)),
            Statement::MonitorEnter { object } => write!(f, "lock {object}"),
            Statement::MonitorExit { object } => write!(f, "unlock {object}"),
            Statement::Invoke { dispatch, method, .. } => write!(f, "{dispatch} {method} [{operands}]"),
            Statement::Lambda { lambda, .. } => {
                let interfaces = lambda.interfaces.iter().copied().map(ty).format(" & ");
                write!(f, "lambda {interfaces} -> {} {} [{operands}]", lambda.dispatch, lambda.target)
            }
            Statement::Concat { .. } => write!(f, "concat [{operands}]"),
            Statement::Dynamic { site, .. } => write!(f, "dynamic {site} [{operands}]"),
        }
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Terminator::Goto(target) => write!(f, "goto {target}"),
            Terminator::If { comparison, kind, left, right, then, otherwise } => {
                let zero = if *kind == Kind::Reference { "null" } else { "0" };
                let right = right.map_or(zero.to_owned(), |right| right.to_string());
                write!(f, "if {left} {comparison} {right} then {then} else {otherwise}")
            }
            Terminator::Switch { key, cases, default } => {
                write!(f, "switch {key}")?;
                cases.iter().try_for_each(|(value, target)| write!(f, ", {value} -> {target}"))?;
                write!(f, ", else {default}")
            }
            Terminator::Return(Some(result)) => write!(f, "return {result}"),
            Terminator::Return(None) => write!(f, "return"),
            Terminator::Throw(exception) => write!(f, "throw {exception}"),
        }
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Constant::Null => write!(f, "null"),
            Constant::Int(value) => write!(f, "{value}"),
            Constant::Long(value) => write!(f, "{value}L"),
            Constant::Float(value) => write!(f, "{value:?}F"),
            Constant::Double(value) => write!(f, "{value:?}D"),
            Constant::String(text) => write!(f, "{:?}", text.as_str()),
            Constant::Class(class) => write!(f, "{}.class", Type::Reference(*class)),
            Constant::Linked(ty) => write!(f, "linked {ty}"),
        }
    }
}

macro_rules! spell {
    ($ty:ident { $($variant:ident => $text:literal),* $(,)? }) => {
        impl Display for $ty {
            fn fmt(&self, f: &mut Formatter<'_>) -> Result {
                f.write_str(match self { $($ty::$variant => $text),* })
            }
        }
    };
}

spell!(Kind { Int => "int", Long => "long", Float => "float", Double => "double", Reference => "reference" });
spell!(Dispatch { Static => "static", Special => "special", Virtual => "virtual", Interface => "interface" });
spell!(Comparison { Eq => "==", Ne => "!=", Lt => "<", Ge => ">=", Gt => ">", Le => "<=" });
spell!(BinaryOp {
    Add => "+", Sub => "-", Mul => "*", Div => "/", Rem => "%", Shl => "<<", Shr => ">>", UnsignedShr => ">>>",
    And => "&", Or => "|", Xor => "^", CompareLow => "cmpl", CompareHigh => "cmpg",
});
