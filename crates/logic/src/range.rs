//! Closed intervals of integers.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const BIT: Range = Range::new(0, 1);

    pub const fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    /// The two's complement numbers of this width.
    pub const fn signed(bits: u32) -> Range {
        Range::new(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
    }

    pub(crate) fn contains(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn covers(self, other: Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn intersection(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub(super) fn count(self) -> i128 {
        self.high - self.low + 1
    }

    pub(super) fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    pub(super) fn hull(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The range of `self + factor * other`.
    pub(super) fn plus_multiple(self, factor: i128, other: Range) -> Range {
        let (a, b) = (factor * other.low, factor * other.high);
        Range::new(self.low + a.min(b), self.high + a.max(b))
    }
}
