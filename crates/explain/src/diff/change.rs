//! A difference between two libraries, as it is reported.

use jdpi_jvm::classpath::Name;

use crate::example::{Example, Prediction, Script, Status, Types};

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A call was safe, and fails.
    Breaking,
    /// The new interface says something worse of a call, which may be for want of precision.
    PossiblyBreaking,
    /// A call failed, and is safe.
    Relaxed,
    PossiblyRelaxed,
}

impl Kind {
    pub(super) fn is_certain(self) -> bool {
        matches!(self, Kind::Breaking | Kind::Relaxed)
    }

    pub(super) fn label(self) -> &'static str {
        match self {
            Kind::Breaking => "breaking",
            Kind::PossiblyBreaking => "possibly breaking",
            Kind::Relaxed => "relaxed",
            Kind::PossiblyRelaxed => "possibly relaxed",
        }
    }
}

/// What the two interfaces say of a call. They disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Shift {
    pub(super) verdicts: [Prediction; 2],
    /// Whether an earlier call of the sequence is not known to be safe.
    pub(super) is_conditional: bool,
    /// Whether the library in which the call is safe may throw just as the other does. Its predicates may be too weak
    /// to show that no argument is good.
    pub(super) may_be_alike: bool,
}

impl Shift {
    /// The library of which worse is said.
    pub(super) fn failing(self) -> usize {
        usize::from(self.verdicts[0] < self.verdicts[1])
    }

    pub(super) fn strength(self) -> Strength {
        let has = |verdict| self.verdicts.contains(&verdict);
        match () {
            () if self.is_conditional => Strength::Faint,
            () if has(Prediction::Safe) && has(Prediction::Fails) && !self.may_be_alike => Strength::Certain,
            () if has(Prediction::Safe) || has(Prediction::Untracked) && has(Prediction::Fails) => Strength::Likely,
            () => Strength::Faint,
        }
    }
}

/// How much a shift says, the most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    Certain,
    /// Only one of the libraries is known to have a failure here.
    Likely,
    /// The sequence may fail in both.
    Faint,
}

/// The call after which the libraries come to differ. It stands for all its overloads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Trigger {
    pub(super) owner: Name,
    pub(super) name: Name,
    /// Whether it makes the object that they differ about.
    pub(super) is_birth: bool,
}

impl Trigger {
    /// Whether `other` is the same call, perhaps through a subtype.
    pub(super) fn includes(self, other: Trigger, types: Types) -> bool {
        (self.name, self.is_birth) == (other.name, other.is_birth) && types.is_subtype(other.owner, self.owner)
    }
}

/// One sequence that shows a change.
pub(super) struct Witness {
    pub(super) trigger: Option<Trigger>,
    pub(super) method: Name,
    pub(super) exceptions: Vec<String>,
    pub(super) message: Option<String>,
    /// For each library.
    pub(super) scripts: [Script; 2],
    /// Whether a run threw before its last call, with the library in which that call is to fail.
    pub(super) ends_early: bool,
}

/// For each trigger and each method, some sequence with that trigger ends in that method and shows the shift.
pub(super) struct Change {
    pub(super) shift: Shift,
    /// The type that the methods are called on.
    pub(super) owner: Name,
    /// As `add(int, Object)`, the plainest first.
    pub(super) methods: Vec<Name>,
    /// Empty if the methods need no earlier call.
    pub(super) triggers: Vec<Trigger>,
    /// The first is the one that is shown.
    pub(super) witnesses: Vec<Witness>,
    /// Variants with other constructors and arguments, for a change between safe and fails that no witness confirms.
    pub(super) spares: Vec<Witness>,
}

impl Change {
    pub(super) fn witness(&self) -> &Witness {
        &self.witnesses[0]
    }

    /// As it is written for the library in which it fails.
    pub(super) fn example(&self) -> &Example {
        &self.witness().scripts[self.shift.failing()].example
    }

    /// Whether the interfaces show it for all the methods, whatever a JVM has shown for one.
    pub(super) fn is_proved(&self) -> bool {
        self.shift.strength() == Strength::Certain
    }

    /// A safe call may still throw for another reason than its state, so a JVM has the last word. A run says nothing if
    /// it ends early for want of an argument.
    pub(super) fn kind(&self) -> Kind {
        let is_proved = self.is_proved() && self.witness().scripts[self.shift.failing()].is_sure_with_arguments;
        let is_certain = match self.example().status {
            Status::NotRun => is_proved,
            Status::Confirmed => true,
            Status::Unconfirmed(_) => is_proved && !self.example().is_assured && self.witness().ends_early,
        };
        match (self.shift.failing(), is_certain) {
            (0, true) => Kind::Relaxed,
            (0, false) => Kind::PossiblyRelaxed,
            (_, true) => Kind::Breaking,
            (_, false) => Kind::PossiblyBreaking,
        }
    }
}
