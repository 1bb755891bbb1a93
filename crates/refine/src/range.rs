//! Sets of integers: an interval, less any of the small numbers that states are usually coded as.

use jdpi_jvm::cfa::{BinaryOp, Comparison, Kind};
use jdpi_jvm::classpath::Type;
use serde::{Deserialize, Serialize};

/// The least of the 64 numbers that can be left out.
const FIRST: i64 = -8;

/// Never empty, and it contains both of its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Range {
    pub(crate) low: i64,
    pub(crate) high: i64,
    holes: u64,
}

impl Range {
    pub(crate) const ANY: Range = Range::new(i64::MIN, i64::MAX);
    pub(crate) const INT: Range = Range::new(i32::MIN as i64, i32::MAX as i64);
    pub(crate) const NATURAL: Range = Range::new(0, i32::MAX as i64);

    pub(crate) const fn new(low: i64, high: i64) -> Range {
        Range { low, high, holes: 0 }
    }

    pub(crate) const fn exactly(number: i64) -> Range {
        Range::new(number, number)
    }

    pub(crate) fn of(ty: Type) -> Range {
        match ty {
            Type::Boolean => Range::new(0, 1),
            Type::Byte => Range::new(i8::MIN.into(), i8::MAX.into()),
            Type::Short => Range::new(i16::MIN.into(), i16::MAX.into()),
            Type::Char => Range::new(0, u16::MAX.into()),
            Type::Int => Range::INT,
            _ => Range::ANY,
        }
    }

    fn of_kind(kind: Kind) -> Range {
        if kind == Kind::Int { Range::INT } else { Range::ANY }
    }

    pub(crate) fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// All its numbers, if there are at most `limit`.
    pub(crate) fn members(self, limit: u64) -> Option<impl Iterator<Item = i64>> {
        let count = self.high.abs_diff(self.low) - u64::from(self.holes.count_ones());
        (count < limit).then(|| (self.low..=self.high).filter(move |&it| self.holes & window(it, it) == 0))
    }

    fn small_members(self) -> u64 {
        window(self.low, self.high) & !self.holes
    }

    fn trimmed(mut low: i64, mut high: i64, holes: u64) -> Option<Range> {
        while holes & window(low, low) != 0 {
            low += 1;
        }
        while holes & window(high, high) != 0 {
            high -= 1;
        }
        (low <= high).then(|| Range { low, high, holes: holes & window(low, high) })
    }

    pub(crate) fn join(self, other: Range) -> Range {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        Range { low, high, holes: window(low, high) & !(self.small_members() | other.small_members()) }
    }

    pub(crate) fn meet(self, other: Range) -> Option<Range> {
        Range::trimmed(self.low.max(other.low), self.high.min(other.high), self.holes | other.holes)
    }

    pub(crate) fn is_within(self, other: Range) -> bool {
        self.meet(other) == Some(self)
    }

    /// A join that grows only a few times.
    pub(crate) fn widen(self, other: Range) -> Range {
        if other.is_within(self) {
            return self;
        }
        let floor = [1, 0, -1, Range::INT.low].into_iter().find(|&it| it <= other.low).unwrap_or(i64::MIN);
        let ceiling = [-1, 1, Range::INT.high].into_iter().find(|&it| it >= other.high).unwrap_or(i64::MAX);
        Range::new(
            if other.low < self.low { floor } else { self.low },
            if other.high > self.high { ceiling } else { self.high },
        )
    }

    /// Those of its numbers that stand in a relation to one of the other's.
    pub(crate) fn such_that(self, comparison: Comparison, other: Range) -> Option<Range> {
        match (comparison, other.single()) {
            (Comparison::Eq, _) => self.meet(other),
            (Comparison::Ne, Some(it)) if it == self.low => self.such_that(Comparison::Gt, other),
            (Comparison::Ne, Some(it)) if it == self.high => self.such_that(Comparison::Lt, other),
            (Comparison::Ne, Some(it)) => Range::trimmed(self.low, self.high, self.holes | window(it, it)),
            (Comparison::Ne, None) => Some(self),
            (Comparison::Lt, _) => self.meet(Range::new(i64::MIN, other.high.checked_sub(1)?)),
            (Comparison::Le, _) => self.meet(Range::new(i64::MIN, other.high)),
            (Comparison::Gt, _) => self.meet(Range::new(other.low.checked_add(1)?, i64::MAX)),
            (Comparison::Ge, _) => self.meet(Range::new(other.low, i64::MAX)),
        }
    }

    /// The sum for a counter, which is assumed not to overflow. An end that stands for no bound stays where it is.
    pub(crate) fn plus(self, other: Range, kind: Kind) -> Range {
        let all = Range::of_kind(kind);
        let add = |a: i64, b: i64, end: i64| match [a, b].contains(&end) {
            true => end,
            false => a.saturating_add(b).clamp(all.low, all.high),
        };
        Range::new(add(self.low, other.low, all.low), add(self.high, other.high, all.high))
    }

    /// Each number plus a constant, for a counter of either size.
    pub(crate) fn shifted(self, step: i64) -> Range {
        self.plus(Range::exactly(step), if self.is_within(Range::INT) { Kind::Int } else { Kind::Long })
    }

    pub(crate) fn negated(self) -> Range {
        let flip = |it: i64| match it {
            i64::MIN => i64::MAX,
            i64::MAX => i64::MIN,
            _ if it == Range::INT.low && self.low != self.high => Range::INT.high,
            _ if it == Range::INT.high && self.low != self.high => Range::INT.low,
            _ => -it,
        };
        Range::new(flip(self.high), flip(self.low))
    }

    /// What the JVM computes from two integers.
    pub(crate) fn binary(self, op: BinaryOp, kind: Kind, other: Range) -> Range {
        let all = Range::of_kind(kind);
        if let Some(result) = self.single().zip(other.single()).and_then(|(a, b)| fold(op, kind, a, b)) {
            return Range::exactly(result);
        }
        let corners = |op: fn(i64, i64) -> Option<i64>| {
            let [a, b, c, d] = [
                op(self.low, other.low)?,
                op(self.low, other.high)?,
                op(self.high, other.low)?,
                op(self.high, other.high)?,
            ];
            Some(Range::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d)))
        };
        let is_natural = self.low >= 0 && other.low >= 0;
        let result = match op {
            BinaryOp::Add => corners(i64::checked_add),
            BinaryOp::Sub => corners(i64::checked_sub),
            BinaryOp::Mul => corners(i64::checked_mul),
            BinaryOp::Div if other.low > 0 => corners(i64::checked_div),
            BinaryOp::Rem if is_natural => Some(Range::new(0, self.high)),
            BinaryOp::Shr | BinaryOp::UnsignedShr if self.low >= 0 => Some(Range::new(0, self.high)),
            BinaryOp::And => {
                [self, other].iter().filter(|it| it.low >= 0).map(|it| it.high).min().map(|it| Range::new(0, it))
            }
            BinaryOp::Or | BinaryOp::Xor if is_natural => {
                let ones = u64::MAX.unbounded_shr((self.high | other.high).leading_zeros()).cast_signed();
                Some(Range::new(if op == BinaryOp::Or { self.low.max(other.low) } else { 0 }, ones))
            }
            BinaryOp::Or if self.high < 0 || other.high < 0 => Some(Range::new(all.low, -1)),
            BinaryOp::CompareLow | BinaryOp::CompareHigh => Some(Range::new(-1, 1)),
            _ => None,
        };
        result.filter(|it| it.is_within(all)).unwrap_or(all)
    }
}

/// The bits of the small numbers between two bounds.
fn window(low: i64, high: i64) -> u64 {
    let below = |bound: i64| !u64::MAX.unbounded_shl(bound.saturating_sub(FIRST).clamp(0, 64) as u32);
    below(high.saturating_add(1)) & !below(low)
}

fn fold(op: BinaryOp, kind: Kind, a: i64, b: i64) -> Option<i64> {
    let (distance, bits) = if kind == Kind::Int { (b & 31, u64::from(a as u32)) } else { (b & 63, a.cast_unsigned()) };
    let result = match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => a.checked_div(b)?,
        BinaryOp::Rem => a.checked_rem(b)?,
        BinaryOp::Shl => a << distance,
        BinaryOp::Shr => a >> distance,
        BinaryOp::UnsignedShr => (bits >> distance).cast_signed(),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::CompareLow | BinaryOp::CompareHigh => a.cmp(&b) as i64,
    };
    Some(if kind == Kind::Int { (result as i32).into() } else { result })
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    const NUMBERS: [i64; 12] = [i32::MIN as i64, -9, -8, -1, 0, 1, 2, 7, 55, 56, 1 << 29, i32::MAX as i64];

    fn sets() -> impl Iterator<Item = (Range, [i64; 2])> + Clone {
        iproduct!(NUMBERS, NUMBERS).map(|(a, b)| (Range::exactly(a).join(Range::exactly(b)), [a, b]))
    }

    #[test]
    fn each_operation_covers_what_the_jvm_computes() {
        use BinaryOp::*;
        for (op, (left, a), (right, b)) in
            iproduct!([Add, Sub, Mul, Div, Rem, Shl, Shr, UnsignedShr, And, Or, Xor], sets(), sets())
        {
            for result in iproduct!(a, b).filter_map(|(a, b)| fold(op, Kind::Int, a, b)) {
                assert!(Range::exactly(result).is_within(left.binary(op, Kind::Int, right)), "{a:?} {op:?} {b:?}");
            }
        }
    }

    #[test]
    fn a_test_keeps_the_numbers_that_pass_it_and_widening_keeps_all() {
        use Comparison::*;
        for ((left, a), (right, b)) in iproduct!(sets(), sets()) {
            assert!(left.is_within(left.widen(right)) && right.is_within(left.widen(right)));
            for (a, b) in iproduct!(a, b) {
                for (comparison, holds) in
                    [(Eq, a == b), (Ne, a != b), (Lt, a < b), (Le, a <= b), (Gt, a > b), (Ge, a >= b)]
                {
                    assert!(
                        !holds || left.such_that(comparison, right).is_some_and(|it| Range::exactly(a).is_within(it))
                    );
                }
            }
        }
    }

    #[test]
    fn small_codes_stay_apart() {
        let codes = [2, 7, 5].map(Range::exactly).into_iter().reduce(Range::join).unwrap();
        assert_eq!(codes.members(3).unwrap().collect::<Vec<_>>(), [2, 5, 7]);
        assert_eq!(codes.such_that(Comparison::Eq, Range::exactly(3)), None);
    }
}
