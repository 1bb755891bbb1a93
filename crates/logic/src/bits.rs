//! Bitwise operations on two's complement integers, in linear arithmetic.
//!
//! They are exact when one operand is a number or a single bit, which covers flags and masks.

use super::term::Nonlinear;
use super::{Range, Term, Terms};

/// A mask with more runs of ones than this is a hash constant, and not worth the solver's time.
const MAX_RUNS: u32 = 4;

impl Terms {
    pub fn bit_and(&mut self, a: Term, b: Term) -> Term {
        let is_simple = |mask: &i128| (mask ^ (mask >> 1)).count_ones() <= 2 * MAX_RUNS;
        match (self.number(a), self.number(b)) {
            (Some(a), Some(b)) => self.int(a & b),
            (Some(mask), _) if is_simple(&mask) => self.masked(b, mask),
            (_, Some(mask)) if is_simple(&mask) => self.masked(a, mask),
            _ if self.range(a) == Range::BIT => self.and_bit(b, a),
            _ if self.range(b) == Range::BIT => self.and_bit(a, b),
            _ => {
                let ranges = [self.range(a), self.range(b)];
                let range = match ranges.iter().filter(|range| range.low >= 0).map(|range| range.high).min() {
                    Some(high) => Range::new(0, high),
                    None => Range::signed(ranges[0].hull(ranges[1]).magnitude().ilog2() + 2),
                };
                self.nonlinear(Nonlinear::BitAnd, a.min(b), a.max(b), range)
            }
        }
    }

    pub fn bit_or(&mut self, a: Term, b: Term) -> Term {
        self.sum_without_common_bits(a, b, 1)
    }

    pub fn bit_xor(&mut self, a: Term, b: Term) -> Term {
        self.sum_without_common_bits(a, b, 2)
    }

    fn sum_without_common_bits(&mut self, a: Term, b: Term, times: i128) -> Term {
        if Range::BIT.covers(self.range(a).hull(self.range(b))) {
            // Keeps the result a bit by its form, too.
            let (no_a, no_b) = (self.is_zero(a), self.is_zero(b));
            let none = if times == 1 { self.and(no_a, no_b) } else { self.iff(no_a, no_b) };
            let some = self.not(none);
            return self.bit(some);
        }
        let (sum, common) = (self.add(a, b), self.bit_and(a, b));
        self.plus_multiple(sum, -times, common)
    }

    fn and_bit(&mut self, a: Term, bit: Term) -> Term {
        let (unset, lowest) = (self.is_zero(bit), self.masked(a, 1));
        self.ite(unset, Term::ZERO, lowest)
    }

    fn masked(&mut self, a: Term, mask: i128) -> Term {
        if mask < 0 {
            let cleared = self.masked(a, !mask);
            return self.sub(a, cleared);
        }
        let (mut result, mut rest) = (Term::ZERO, mask);
        while rest != 0 {
            let low = rest.trailing_zeros();
            let high = low + (rest >> low).trailing_ones();
            let (from, above) = (self.floor_div(a, 1 << low), self.floor_div(a, 1 << high));
            result = self.plus_multiple(result, 1 << low, from);
            result = self.plus_multiple(result, -(1 << high), above);
            rest = rest >> high << high;
        }
        result
    }
}
