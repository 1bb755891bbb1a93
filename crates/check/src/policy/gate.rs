//! Which findings are shown, and which fail a run.

use jdpi_leak::Loss;

use crate::{Finding, Level};

/// The lowest level that counts. A higher threshold admits less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Threshold {
    At(Level),
    Never,
}

/// The leaks that fail a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FailingLeaks {
    #[default]
    Never,
    /// Those on a path with no exception.
    Normal,
    All,
}

#[derive(Clone, Copy)]
pub struct Gate {
    pub shown: Threshold,
    pub fail_on: Threshold,
    pub leaks: FailingLeaks,
}

impl Threshold {
    pub const NAMES: &[&str] = &["error", "warning", "note", "never"];
    pub const LEVELS: &[&str] = Self::NAMES.split_at(3).0;

    pub fn named(name: &str) -> Option<Threshold> {
        match name {
            "error" => Some(Threshold::At(Level::Error)),
            "warning" => Some(Threshold::At(Level::Warning)),
            "note" => Some(Threshold::At(Level::Note)),
            "never" => Some(Threshold::Never),
            _ => None,
        }
    }

    pub fn admits(self, level: Level) -> bool {
        self <= Threshold::At(level)
    }
}

impl FailingLeaks {
    pub const NAMES: &[&str] = &["never", "normal", "all"];

    pub fn named(name: &str) -> Option<FailingLeaks> {
        [Self::Never, Self::Normal, Self::All].into_iter().find(|&it| Self::NAMES[it as usize] == name)
    }
}

impl Gate {
    pub fn fails(self, finding: &Finding) -> bool {
        match (finding.leak(), self.leaks) {
            (None, _) => self.fail_on.admits(finding.level),
            _ if self.fail_on == Threshold::Never => false,
            (Some(leak), FailingLeaks::Normal) => !matches!(leak.loss, Loss::Thrown(_)),
            (Some(_), leaks) => leaks == FailingLeaks::All,
        }
    }

    /// What fails the run is never hidden, and each leak is shown with the warnings.
    pub(super) fn shows(self, finding: &Finding) -> bool {
        self.shown.admits(if finding.leak().is_some() { Level::Warning } else { finding.level }) || self.fails(finding)
    }
}
