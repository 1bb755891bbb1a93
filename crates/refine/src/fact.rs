//! The invariant: all that a path can hold between calls, whatever the state.

use jdpi_jvm::classpath::Name;
use smallvec::SmallVec;

use crate::range::Range;
use crate::value::{ObjectId, Ways};

/// So many of the numbers that a path is seen to hold are kept, to be told apart if need be.
const MAX_SEEN: usize = 8;

/// A call on a helper is tried for each of its classes, up to this many.
const MAX_HELPERS: usize = 3;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Fact {
    pub(crate) range: Option<Range>,
    pub(crate) may_be_null: bool,
    /// Whether a method sets it to `null`.
    pub(crate) is_cleared: bool,
    pub(crate) constants: SmallVec<[ObjectId; 2]>,
    /// The classes of the helper that the subject makes for it. Only a helper's own paths are followed.
    pub(crate) helpers: SmallVec<[Name; 1]>,
    /// Whether others may hold that helper.
    pub(crate) is_leaked: bool,
    pub(crate) may_be_subject: bool,
    pub(crate) may_be_other: bool,
    pub(crate) ways: Ways,
    /// Whether arithmetic gives its numbers.
    pub(crate) is_computed: bool,
}

/// A fact that only grows.
#[derive(Clone, Default)]
pub(crate) struct Invariant {
    pub(crate) fact: Fact,
    /// Changes whenever the fact does.
    pub(crate) version: u32,
    pub(crate) seen: SmallVec<[i64; MAX_SEEN]>,
}

impl Invariant {
    /// Tells whether it has grown.
    pub(crate) fn absorb(&mut self, sample: &Fact) -> bool {
        let number = sample.range.and_then(Range::single);
        self.seen.extend(number.filter(|it| self.seen.len() < MAX_SEEN && !self.seen.contains(it)));
        let old = &self.fact;
        let grow = |old: Range, new| if sample.is_computed { old.widen(new) } else { old.join(new) };
        let new = sample.constants.iter().filter(|it| !old.constants.contains(it));
        let fact = Fact {
            range: old.range.zip(sample.range).map(|(old, new)| grow(old, new)).or(old.range).or(sample.range),
            may_be_null: old.may_be_null || sample.may_be_null,
            is_cleared: old.is_cleared || sample.is_cleared,
            constants: old.constants.iter().chain(new).copied().collect(),
            helpers: old
                .helpers
                .iter()
                .chain(sample.helpers.iter().filter(|it| !old.helpers.contains(it)))
                .copied()
                .collect(),
            is_leaked: old.is_leaked || sample.is_leaked,
            may_be_subject: old.may_be_subject || sample.may_be_subject,
            may_be_other: old.may_be_other || sample.may_be_other || old.helpers.len() > MAX_HELPERS,
            ways: old.ways | sample.ways,
            is_computed: false,
        };
        let grew = fact != *old;
        (self.fact, self.version) = (fact, self.version + u32::from(grew));
        grew
    }
}
