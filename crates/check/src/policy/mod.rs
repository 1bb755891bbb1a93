//! Which findings a team wants to see: levels, exclusion, suppression and the baseline.

mod baseline;
mod config;
mod fingerprint;
mod gate;
mod pattern;
mod suppress;
mod unmatched;

use std::cmp::Reverse;

pub use baseline::Baseline;
pub use config::Config;
pub(crate) use fingerprint::Fingerprint;
pub use gate::{FailingLeaks, Gate, Threshold};
use jdpi_jvm::classpath::ClassPath;
pub use pattern::Pattern;
pub use suppress::Filter;
pub use unmatched::{Setting, Unmatched};

use crate::Finding;

/// The findings that are left to show, and how many went which other way.
pub struct Triage<'a> {
    pub open: Vec<(&'a Finding, Fingerprint)>,
    pub(crate) suppressed: usize,
    /// Below the level that is shown.
    pub(crate) hidden: usize,
    pub(crate) baselined: usize,
    /// Findings that the baseline accepts and that no longer occur.
    pub(crate) stale: usize,
    /// The fingerprints of the hidden findings, which keep a baseline's entries from being stale.
    below: Vec<Fingerprint>,
}

impl<'a> Triage<'a> {
    pub fn new(classes: &ClassPath, findings: &'a [Finding], filter: &Filter, gate: Gate) -> Self {
        let kept = findings.iter().filter(|finding| !filter.suppresses(classes, finding));
        let (mut open, below): (Vec<_>, Vec<_>) = kept
            .map(|finding| (finding, Fingerprint::of(classes, finding)))
            .partition(|(finding, _)| gate.shows(finding));
        // Of findings that look alike, a baseline takes the gravest and then the earliest.
        open.sort_by_key(|(finding, _)| (Reverse(finding.level), finding.call.line));
        Triage {
            suppressed: findings.len() - open.len() - below.len(),
            hidden: below.len(),
            baselined: 0,
            stale: 0,
            open,
            below: below.into_iter().map(|(_, fingerprint)| fingerprint).collect(),
        }
    }

    /// The baseline that accepts all open findings.
    pub fn as_baseline(&self) -> Baseline {
        self.open.iter().map(|(_, fingerprint)| (fingerprint.clone(), 1)).collect()
    }

    pub fn accept(&mut self, mut baseline: Baseline) {
        self.baselined += self.open.extract_if(.., |(_, fingerprint)| baseline.take(fingerprint)).count();
        self.baselined +=
            self.open.extract_if(.., |(finding, it)| finding.is_discovered && baseline.take_renamed(it)).count();
        for fingerprint in &self.below {
            baseline.take(fingerprint);
        }
        self.stale = baseline.remaining();
    }
}
