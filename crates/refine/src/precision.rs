//! The precision: which paths are tracked, and which of their values are told apart.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use crate::path::PathId;
use crate::range::Range;
use crate::value::{Content, ObjectId, Target};

/// A test of the state before a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom {
    pub(crate) path: PathId,
    pub(crate) question: Question,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Question {
    Equals(i64),
    Below(i64),
    IsNull,
    Is(ObjectId),
    /// One that only the very value answers, such as an enum's ordinal.
    Which,
    /// The same for a number of which some bits are tested.
    Bits,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Precision(pub(crate) BTreeMap<PathId, Partition>);

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Partition {
    /// The least number of each class but the first.
    pub(crate) cuts: BTreeSet<i64>,
    pub(crate) constants: BTreeSet<ObjectId>,
    /// Whether a helper that the subject has made for the path is told from other objects.
    pub(crate) has_helper: bool,
}

/// One class of a partition. An abstract state has one for each tracked path.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Cell {
    /// The path runs through `null` or an object that is not followed, or below the bottom of a stack.
    Absent,
    Between(Range),
    Null,
    Is(ObjectId),
    Helper,
    /// Any other object. Where a helper is told apart, it may also be `null`, and its fields are not followed.
    Other,
}

impl Precision {
    pub(crate) fn union(mut self, other: &Precision) -> Precision {
        for (&path, partition) in &other.0 {
            let own = self.0.entry(path).or_default();
            own.cuts.extend(&partition.cuts);
            own.constants.extend(&partition.constants);
            own.has_helper |= partition.has_helper;
        }
        self
    }
}

impl Partition {
    pub(crate) fn isolate(&mut self, number: i64) {
        self.cuts.extend([number, number.saturating_add(1)]);
    }

    /// The classes that a value may be in.
    pub(crate) fn cells(&self, content: Content) -> SmallVec<[Cell; 4]> {
        let (may_be_null, target) = match content {
            Content::Reference { may_be_null, target } => (may_be_null, target),
            Content::Number(range) => {
                let lows = [i64::MIN].into_iter().chain(self.cuts.iter().copied());
                let highs = self.cuts.iter().map(|cut| cut.saturating_sub(1)).chain([i64::MAX]);
                let classes = lows.zip(highs).map(|(low, high)| Range::new(low, high));
                return classes.filter(|class| class.meet(range).is_some()).map(Cell::Between).collect();
            }
        };
        if self.has_helper && !matches!(target, Target::Object(_)) && self.constants.is_empty() {
            return smallvec![Cell::Other];
        }
        let mut cells = match target {
            Target::Nothing => smallvec![],
            Target::Object(object) if self.constants.contains(&object) => smallvec![Cell::Is(object)],
            Target::Object(_) if self.has_helper => smallvec![Cell::Helper],
            Target::Object(_) => smallvec![Cell::Other],
            Target::Unknown(_) => {
                self.constants.iter().copied().map(Cell::Is).chain([Cell::Other]).collect_vec().into()
            }
        };
        cells.extend(may_be_null.then_some(Cell::Null));
        cells
    }
}
