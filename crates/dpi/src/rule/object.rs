//! Objects under predicate abstraction (paper, section 5.2).

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::ClassId;

/// An object's class and the truth of that class's predicates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label {
    pub class: ClassId,
    /// Bit `i` is set when predicate `i` holds.
    pub valuation: u32,
}

impl Label {
    pub fn holds(self, predicate: usize) -> bool {
        self.valuation >> predicate & 1 == 1
    }
}

/// The value of a tracked reference or argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Target {
    Null,
    /// An object of no tracked class.
    Foreign,
    /// Some object that the analysis lost sight of. It may be tracked, and may be any other node.
    Unknown,
    /// The object at this position of the list at hand.
    Object(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Object {
    pub label: Label,
    /// One target for each of the class's reference fields.
    pub references: SmallVec<[Target; 2]>,
}

impl Target {
    /// The position of the tracked object that it names, if it names one.
    pub fn position(self) -> Option<usize> {
        if let Target::Object(position) = self { Some(position) } else { None }
    }

    pub fn renumbered(self, number: impl FnOnce(usize) -> usize) -> Target {
        self.position().map_or(self, |position| Target::Object(number(position)))
    }
}

impl Object {
    /// The positions of the tracked objects that it refers to.
    pub fn referents(&self) -> impl Iterator<Item = usize> {
        self.references.iter().filter_map(|target| target.position())
    }

    pub fn renumbered(&self, mut number: impl FnMut(usize) -> usize) -> Object {
        Object { label: self.label, references: self.references.iter().map(|it| it.renumbered(&mut number)).collect() }
    }

    /// The same with every predicate false.
    pub fn unlabelled(&self) -> Object {
        Object { label: Label { valuation: 0, ..self.label }, ..self.clone() }
    }
}
