//! The JVM's arithmetic. Integers wrap around; floating-point results may be anything.

use jdpi_jvm::cfa::{BinaryOp, Kind};
use jdpi_jvm::classpath::Type;
use jdpi_logic::{Range, Term};

use super::Machine;
use super::blame::{Grade, Taint};
use super::state::{State, Value, type_of};
use crate::summary::symbolic::range_of;

/// How many products, quotients, shifts and masks of one execution are worked out exactly.
const MAX_HARD_OPERATIONS: usize = 12;
const TESTS_CONSULTED: usize = 24;

fn width(kind: Kind) -> Option<u32> {
    match kind {
        Kind::Int => Some(32),
        Kind::Long => Some(64),
        Kind::Float | Kind::Double | Kind::Reference => None,
    }
}

impl Machine<'_, '_> {
    pub(super) fn negate(&mut self, kind: Kind, operand: Value) -> Value {
        let Some(width) = width(kind) else { return self.any(type_of(kind), operand.taint) };
        let negated = self.cx.terms.scale(operand.term, -1);
        Value { term: self.cx.terms.wrap(negated, Range::signed(width)), ..operand }
    }

    pub(super) fn convert(&mut self, from: Kind, into: Type, operand: Value) -> Value {
        if width(from).is_none() || matches!(into, Type::Float | Type::Double) {
            return self.any(into, operand.taint);
        }
        Value::of_type(self.cx.terms.wrap(operand.term, range_of(into, 0)), into, operand.taint)
    }

    pub(super) fn binary(
        &mut self,
        state: &mut State,
        op: BinaryOp,
        kind: Kind,
        left: Value,
        right: Value,
    ) -> Option<Value> {
        let taint = left.taint | right.taint;
        let is_comparison = matches!(op, BinaryOp::CompareLow | BinaryOp::CompareHigh);
        let result_kind = if is_comparison { Kind::Int } else { kind };
        if width(kind).is_some() && matches!(op, BinaryOp::Div | BinaryOp::Rem) {
            let is_divisor = self.cx.terms.ne(right.term, Term::ZERO);
            self.require(state, is_divisor, "java/lang/ArithmeticException", Grade::of_accident(right.taint))?;
        }
        let exact = width(kind)
            .filter(|_| self.is_worth_exactness(op, left, right))
            .and_then(|width| Some((self.exact(op, width, left.term, right.term)?, width)));
        Some(match exact {
            Some((exact, width)) => {
                Value { term: self.wrap(state, exact, Range::signed(width)), kind: result_kind, taint }
            }
            None => self.any(type_of(result_kind), taint),
        })
    }

    /// Sums are cheap, and so are flags. Hashing, which is neither, decides no protocol, and stalls the solver.
    fn is_worth_exactness(&mut self, op: BinaryOp, left: Value, right: Value) -> bool {
        let terms = &self.cx.terms;
        let numbers = [left, right].iter().filter(|operand| terms.number(operand.term).is_some()).count();
        let are_bits = [left, right].iter().all(|operand| Range::BIT.covers(terms.range(operand.term)));
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::CompareLow | BinaryOp::CompareHigh => true,
            _ if numbers == 2 || are_bits => true,
            // These give a new unknown, but one whose range is known.
            BinaryOp::And | BinaryOp::Rem if numbers == 0 => true,
            _ if numbers == 0 || (left.taint | right.taint).has(Taint::ENVIRONMENT) => false,
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor
                if [left, right].iter().any(|it| self.cx.reads_state_number(it.term)) =>
            {
                true
            }
            _ => {
                self.hard_operations += 1;
                self.hard_operations <= MAX_HARD_OPERATIONS
            }
        }
    }

    /// Wraps a result around, unless the path plainly rules that out, as `i < n` does for `i + 1`.
    fn wrap(&mut self, state: &State, exact: Term, range: Range) -> Term {
        let terms = &self.cx.terms;
        let mut known = terms.range(exact);
        for condition in self.paths.latest(state.path).take(TESTS_CONSULTED) {
            if range.covers(known) {
                break;
            }
            known = known.intersection(terms.range_given(exact, condition));
        }
        if range.covers(known) { exact } else { self.cx.terms.wrap(exact, range) }
    }

    /// The result on unbounded integers, unless it is a shift by an unknown distance.
    fn exact(&mut self, op: BinaryOp, width: u32, left: Term, right: Term) -> Option<Term> {
        let terms = &mut self.cx.terms;
        let power = terms.number(right).map(|distance| 1 << (distance & i128::from(width - 1)));
        Some(match op {
            BinaryOp::Add => terms.add(left, right),
            BinaryOp::Sub => terms.sub(left, right),
            BinaryOp::Mul => terms.mul(left, right),
            BinaryOp::Div => terms.div(left, right),
            BinaryOp::Rem => terms.rem(left, right),
            BinaryOp::And => terms.bit_and(left, right),
            BinaryOp::Or => terms.bit_or(left, right),
            BinaryOp::Xor => terms.bit_xor(left, right),
            BinaryOp::Shl => terms.scale(left, power?),
            BinaryOp::Shr => terms.floor_div(left, power?),
            BinaryOp::UnsignedShr => {
                let unsigned = terms.wrap(left, Range::new(0, (1 << width) - 1));
                terms.floor_div(unsigned, power?)
            }
            BinaryOp::CompareLow | BinaryOp::CompareHigh => {
                let (less, greater, minus_one) = (terms.lt(left, right), terms.lt(right, left), terms.int(-1));
                let otherwise = terms.bit(greater);
                terms.ite(less, minus_one, otherwise)
            }
        })
    }
}
