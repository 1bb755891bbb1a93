//! Expressions of the predicate language as terms.

use jdpi_jvm::classpath::Type;
use jdpi_logic::Term;
use jdpi_spec::{Expr, Operator};

use super::{Heap, Slot, SymbolicContext};

/// What the names of an expression stand for.
#[derive(Clone, Copy)]
pub(in crate::summary) struct Scope<'s> {
    pub(in crate::summary) heap: &'s Heap,
    /// The heap before a call.
    pub(in crate::summary) old: &'s Heap,
    pub(in crate::summary) this: Term,
    pub(in crate::summary) caller: Term,
    pub(in crate::summary) arguments: &'s [Term],
    pub(in crate::summary) result: Term,
}

impl<'s> Scope<'s> {
    pub(in crate::summary) fn of(this: Term, heap: &'s Heap) -> Scope<'s> {
        Scope { heap, old: heap, this, caller: Term::ZERO, arguments: &[], result: Term::ZERO }
    }
}

impl SymbolicContext<'_> {
    /// The object that a path leads to, which is `null` if the path runs through `null`.
    pub(in crate::summary) fn object(&mut self, path: &Expr, scope: Scope) -> Term {
        let mut needs = Vec::new();
        let object = self.value(path, scope, &mut needs);
        let is_there = self.terms.all(needs);
        self.terms.ite(is_there, object, Term::ZERO)
    }

    /// Whether a predicate or invariant holds of an object.
    pub(in crate::summary) fn holds(&mut self, condition: &Expr, this: Term, heap: &Heap) -> Term {
        self.condition(condition, Scope::of(this, heap))
    }

    pub(in crate::summary) fn condition(&mut self, expr: &Expr, scope: Scope) -> Term {
        // An atom also needs the references that it goes through not to be null.
        let mut needs = Vec::new();
        let atom = match expr {
            Expr::Bool(value) => Term::bool(*value),
            Expr::Not(operand) => {
                let operand = self.condition(operand, scope);
                self.terms.not(operand)
            }
            Expr::Binary(operator @ (Operator::And | Operator::Or | Operator::Iff), left, right) => {
                let (left, right) = (self.condition(left, scope), self.condition(right, scope));
                match operator {
                    Operator::And => self.terms.and(left, right),
                    Operator::Or => self.terms.or(left, right),
                    _ => self.terms.iff(left, right),
                }
            }
            Expr::Binary(operator @ (Operator::Eq | Operator::Ne | Operator::Lt | Operator::Le), left, right) => {
                let (left, right) = (self.value(left, scope, &mut needs), self.value(right, scope, &mut needs));
                match operator {
                    Operator::Eq => self.terms.eq(left, right),
                    Operator::Ne => self.terms.ne(left, right),
                    Operator::Lt => self.terms.lt(left, right),
                    _ => self.terms.le(left, right),
                }
            }
            Expr::InstanceOf(object, class) => {
                let object = self.value(object, scope, &mut needs);
                self.is_instance(object, *class)
            }
            flag => {
                let flag = self.value(flag, scope, &mut needs);
                self.terms.ne(flag, Term::ZERO)
            }
        };
        needs.push(atom);
        self.terms.all(needs)
    }

    fn value(&mut self, expr: &Expr, scope: Scope, needs: &mut Vec<Term>) -> Term {
        match expr {
            Expr::This => scope.this,
            Expr::Argument(position) => scope.arguments[*position],
            Expr::Result => scope.result,
            Expr::Caller => scope.caller,
            Expr::Old(value) => self.value(value, Scope { heap: scope.old, ..scope }, needs),
            Expr::Null => Term::ZERO,
            Expr::Int(number) => self.terms.int(*number),
            Expr::Static(field) => self.constant(*field),
            Expr::Field(object, field) => {
                let object = self.dereference(object, scope, needs);
                if self.library.is_state(*field) {
                    self.read(scope.heap, Slot::Field(*field), object)
                } else {
                    self.any(field.ty, self.newest())
                }
            }
            Expr::Length(array) => {
                let array = self.dereference(array, scope, needs);
                self.length_of(array)
            }
            Expr::Binary(operator, left, right) if is_arithmetic(*operator) => {
                let (left, right) = (self.value(left, scope, needs), self.value(right, scope, needs));
                self.arithmetic(*operator, left, right)
            }
            condition => {
                let condition = self.condition(condition, scope);
                self.terms.bit(condition)
            }
        }
    }

    fn dereference(&mut self, expr: &Expr, scope: Scope, needs: &mut Vec<Term>) -> Term {
        let object = self.value(expr, scope, needs);
        needs.push(self.is_not_null(object));
        object
    }

    fn arithmetic(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        let power = self.terms.number(right).map(|places| 1 << (places & 63));
        match (operator, power) {
            (Operator::Add, _) => self.terms.add(left, right),
            (Operator::Sub, _) => self.terms.sub(left, right),
            (Operator::Mul, _) => self.terms.mul(left, right),
            (Operator::Div, _) => self.terms.div(left, right),
            (Operator::Rem, _) => self.terms.rem(left, right),
            (Operator::BitAnd, _) => self.terms.bit_and(left, right),
            (Operator::BitOr, _) => self.terms.bit_or(left, right),
            (Operator::BitXor, _) => self.terms.bit_xor(left, right),
            (Operator::Shl, Some(power)) => self.terms.scale(left, power),
            (Operator::Shr, Some(power)) => self.terms.floor_div(left, power),
            _ => self.any(Type::Long, 0),
        }
    }
}

fn is_arithmetic(operator: Operator) -> bool {
    use Operator::{And, Eq, Iff, Le, Lt, Ne, Or};
    !matches!(operator, And | Or | Iff | Eq | Ne | Lt | Le)
}
