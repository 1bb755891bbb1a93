//! Building expressions and taking them apart.

use jdpi_jvm::classpath::FieldRef;

use super::{Expr, Model, Operator};

impl Expr {
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new(left), Box::new(right))
    }

    pub fn field(self, field: FieldRef) -> Expr {
        Expr::Field(Box::new(self), field)
    }

    pub fn negated(self) -> Expr {
        match self {
            Expr::Not(operand) => *operand,
            other => Expr::Not(Box::new(other)),
        }
    }

    pub fn has_conjunct(&self, wanted: &Expr) -> bool {
        match self {
            Expr::Binary(Operator::And, left, right) => left.has_conjunct(wanted) || right.has_conjunct(wanted),
            _ => self == wanted,
        }
    }

    /// The conditions that the connectives of this one join.
    pub fn atoms(&self) -> Vec<&Expr> {
        match self {
            Expr::Not(operand) => operand.atoms(),
            Expr::Binary(Operator::And | Operator::Or | Operator::Iff, left, right) => {
                [left.atoms(), right.atoms()].concat()
            }
            atom => vec![atom],
        }
    }

    /// Each instance field that is read, with the object that it is read from.
    pub fn field_reads(&self) -> Vec<(&Expr, FieldRef)> {
        match self {
            Expr::Field(object, field) => [object.field_reads(), vec![(&**object, *field)]].concat(),
            Expr::Length(operand) | Expr::InstanceOf(operand, _) | Expr::Not(operand) | Expr::Old(operand) => {
                operand.field_reads()
            }
            Expr::Binary(_, left, right) => [left.field_reads(), right.field_reads()].concat(),
            Expr::This
            | Expr::Argument(_)
            | Expr::Result
            | Expr::Caller
            | Expr::Null
            | Expr::Bool(_)
            | Expr::Int(_)
            | Expr::Static(_) => Vec::new(),
        }
    }
}

impl Model {
    /// The fields that its conditions and locations read.
    pub fn reads(&self) -> impl Iterator<Item = FieldRef> {
        let throws = self.throws.iter().flatten().map(|throw| &throw.when);
        let all = throws.chain(&self.ensures).chain(self.modifies.iter().map(|location| &location.object));
        all.flat_map(Expr::field_reads).map(|(_, field)| field)
    }
}
