//! Arithmetic. Sums are kept in a normal form, so `x + 1 - x` is the term `1`.

use std::collections::BTreeMap;

use super::term::{Node, Nonlinear, Sum};
use super::{Range, Term, Terms};

/// Products beyond this are not worked out, which keeps every range well inside an `i128`.
const HUGE: i128 = 1 << 100;

impl Terms {
    pub fn int(&mut self, value: impl Into<i128>) -> Term {
        self.sum(Sum { constant: value.into(), ..Sum::default() })
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.plus_multiple(a, 1, b)
    }

    pub fn sub(&mut self, a: Term, b: Term) -> Term {
        self.plus_multiple(a, -1, b)
    }

    pub fn offset(&mut self, a: Term, amount: i128) -> Term {
        let mut sum = self.as_sum(a);
        sum.constant += amount;
        self.sum(sum)
    }

    pub fn scale(&mut self, a: Term, factor: i128) -> Term {
        let factor = self.int(factor);
        self.mul(a, factor)
    }

    pub fn mul(&mut self, a: Term, b: Term) -> Term {
        let bound = self.range(a).magnitude().saturating_mul(self.range(b).magnitude()).min(HUGE);
        match (self.number(a), self.number(b)) {
            (Some(factor), _) if bound < HUGE => self.plus_multiple(Term::ZERO, factor, b),
            (_, Some(factor)) if bound < HUGE => self.plus_multiple(Term::ZERO, factor, a),
            _ => self.nonlinear(Nonlinear::Product, a.min(b), a.max(b), Range::new(-bound, bound)),
        }
    }

    /// Divides by a positive number, rounding down.
    pub fn floor_div(&mut self, a: Term, divisor: i128) -> Term {
        let range = self.range(a);
        let range = Range::new(range.low.div_euclid(divisor), range.high.div_euclid(divisor));
        match divisor {
            1 => a,
            _ if range.count() == 1 => self.int(range.low),
            _ => self.intern(Node::Quotient(a, divisor), Some(range)),
        }
    }

    /// Divides, rounding toward zero. Dividing by zero gives zero.
    pub fn div(&mut self, a: Term, b: Term) -> Term {
        match self.number(b) {
            Some(0) => Term::ZERO,
            Some(divisor) => {
                let negative = self.lt(a, Term::ZERO);
                let raised = self.offset(a, divisor.abs() - 1);
                let dividend = self.ite(negative, raised, a);
                let quotient = self.floor_div(dividend, divisor.abs());
                self.scale(quotient, divisor.signum())
            }
            None => {
                let bound = self.range(a).magnitude();
                self.nonlinear(Nonlinear::Quotient, a, b, Range::new(-bound, bound))
            }
        }
    }

    /// The remainder of [`Terms::div`], which has the sign of `a`. By zero it is zero.
    pub fn rem(&mut self, a: Term, b: Term) -> Term {
        match self.number(b) {
            Some(0) => Term::ZERO,
            Some(divisor) => {
                let quotient = self.div(a, b);
                self.plus_multiple(a, -divisor, quotient)
            }
            None => self.nonlinear(Nonlinear::Remainder, a, b, self.range(a).hull(Range::new(0, 0))),
        }
    }

    /// The member of `range` that is congruent to `a`: what a machine register keeps of it.
    /// Far outside the range, it is only known to be some member.
    pub fn wrap(&mut self, a: Term, range: Range) -> Term {
        let near = Range::new(range.low - range.count(), range.high + range.count());
        if let Some(value) = self.number(a) {
            self.int((value - range.low).rem_euclid(range.count()) + range.low)
        } else if range.covers(self.range(a)) {
            a
        } else if near.covers(self.range(a)) {
            self.intern(Node::Wrap(a, range), Some(range))
        } else {
            let (size, fits) = (self.int(range.count()), self.is_within(a, range));
            let wrapped = self.nonlinear(Nonlinear::Wrap, a, size, range);
            let either = self.ite(fits, a, wrapped);
            if either == wrapped { wrapped } else { self.intern(Node::Wrap(either, range), Some(range)) }
        }
    }

    /// The range of `a`, narrowed by a condition that holds.
    pub fn range_given(&self, a: Term, condition: Term) -> Range {
        // The condition as `sign * bounded + slack <= 0`.
        let (bounded, sign, slack) = match *self.node(condition) {
            Node::AtMostZero(bounded) => (bounded, 1, 0),
            Node::Not(inner) if let Node::AtMostZero(bounded) = *self.node(inner) => (bounded, -1, 1),
            _ => return self.range(a),
        };
        let (own, bounded, mut range) = (self.as_sum(a), self.as_sum(bounded), self.range(a));
        for direction in [1, -1] {
            // `direction * a` is at most itself minus the left side of the condition.
            let mut rest =
                own.terms.iter().map(|&(term, factor)| (term, direction * factor)).collect::<BTreeMap<_, _>>();
            bounded.terms.iter().for_each(|&(term, factor)| *rest.entry(term).or_default() -= sign * factor);
            let start = direction * own.constant - sign * bounded.constant - slack;
            let limit = rest
                .into_iter()
                .fold(Range::new(start, start), |sum, (term, factor)| sum.plus_multiple(factor, self.range(term)))
                .high;
            range = if direction == 1 {
                Range { high: range.high.min(limit), ..range }
            } else {
                Range { low: range.low.max(-limit), ..range }
            };
        }
        range
    }

    /// The operand of a [`Terms::wrap`], or the term itself if it is not one.
    pub fn unwrapped(&self, a: Term) -> Term {
        match *self.node(a) {
            Node::Wrap(inner, _) => inner,
            _ => a,
        }
    }

    pub fn is_within(&mut self, a: Term, range: Range) -> Term {
        let (low, high) = (self.int(range.low), self.int(range.high));
        let bounds = [self.le(low, a), self.le(a, high)];
        self.all(bounds)
    }

    /// Whether `a` is, by its form, `base` plus something. A number is no base.
    pub fn is_step_from(&self, a: Term, base: Term) -> bool {
        let (sum, base) = (self.as_sum(a), self.as_sum(base));
        !base.terms.is_empty() && base.terms.iter().all(|term| sum.terms.contains(term))
    }

    pub(super) fn nonlinear(&mut self, operation: Nonlinear, a: Term, b: Term, range: Range) -> Term {
        if range.count() == 1 {
            return self.int(range.low);
        }
        self.intern(Node::Nonlinear(operation, a, b, range), Some(range))
    }

    /// `a + factor * b`.
    pub(super) fn plus_multiple(&mut self, a: Term, factor: i128, b: Term) -> Term {
        let (mut sum, added) = (self.as_sum(a), self.as_sum(b));
        sum.constant += factor * added.constant;
        for (term, own) in added.terms {
            match sum.terms.binary_search_by_key(&term, |&(term, _)| term) {
                Ok(at) => sum.terms[at].1 += factor * own,
                Err(at) => sum.terms.insert(at, (term, factor * own)),
            }
        }
        sum.terms.retain(|&mut (_, factor)| factor != 0);
        self.sum(sum)
    }

    pub(super) fn as_sum(&self, a: Term) -> Sum {
        match self.node(a) {
            Node::Sum(sum) => sum.clone(),
            _ => Sum { constant: 0, terms: [(a, 1)].into_iter().collect() },
        }
    }

    fn sum(&mut self, sum: Sum) -> Term {
        if let (0, &[(only, 1)]) = (sum.constant, &sum.terms[..]) {
            return only;
        }
        let start = Range::new(sum.constant, sum.constant);
        let range =
            sum.terms.iter().fold(start, |range, &(term, factor)| range.plus_multiple(factor, self.range(term)));
        self.intern(Node::Sum(sum), Some(range))
    }
}
