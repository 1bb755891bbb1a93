//! The figures that close a report. None depends on the cache.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use itertools::Itertools;
use jdpi_jvm::classpath::{Name, binary_name};
use serde::Serialize;

use super::assumptions::{self, Assumed, Basis};
use super::counted;
use crate::policy::{Triage, Unmatched};
use crate::{Level, Report, Silence, Unchecked};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    pub(super) dpis: Vec<String>,
    pub(super) classes: usize,
    pub(super) excluded_classes: usize,
    pub(super) safe: usize,
    /// How many of those rest on the contract of an interface.
    pub(super) safe_by_contract: usize,
    /// The calls that were held against a DPI, whatever the verdict and the policy.
    pub(super) judged: usize,
    pub(super) safe_if_covered: usize,
    pub(super) errors: usize,
    pub(super) warnings: usize,
    pub(super) notes: usize,
    pub(super) hidden: usize,
    pub(super) baselined: usize,
    pub(super) suppressed: usize,
    pub(super) stale_in_baseline: usize,
    pub(super) unchecked: Vec<NotChecked>,
    pub(super) missing_classes: Vec<String>,
    pub(super) skipped: Vec<String>,
    pub(super) shadowed: Vec<String>,
    pub(super) replaced_jdk_classes: Vec<String>,
    pub(super) unmatched: Vec<Unmatched>,
    pub(super) assumptions: Vec<Assumed>,
}

/// What was left out before the analysis began, or played no part in it.
pub struct Omissions {
    pub excluded_classes: usize,
    pub shadowed: Vec<PathBuf>,
    pub replaced_jdk_classes: Vec<Name>,
    pub unmatched: Vec<Unmatched>,
}

#[derive(Serialize)]
pub(super) struct NotChecked {
    reason: &'static str,
    text: &'static str,
    calls: usize,
}

impl fmt::Display for NotChecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not checked: {}, as {}", counted(self.calls, "call"), self.text)
    }
}

impl Summary {
    pub fn new(report: &Report, triage: &Triage, interfaces: &[Basis], omissions: Omissions) -> Summary {
        let silences: BTreeMap<_, _> = report.silent.iter().map(|it| it.1).counts().into_iter().collect();
        let count = |level| triage.open.iter().filter(|(finding, _)| finding.level == level).count();
        let silent = |why| silences.get(&why).copied().unwrap_or_default();
        let safe = silent(Silence::Proved) + silent(Silence::ProvedByContract);
        Summary {
            dpis: interfaces.iter().map(|dpi| dpi.spec.clone()).collect(),
            classes: report.classes,
            excluded_classes: omissions.excluded_classes,
            safe,
            safe_by_contract: silent(Silence::ProvedByContract),
            judged: safe
                + silent(Silence::ProvedIfCovered)
                + silent(Silence::Unchecked(Unchecked::OtherState))
                + report.findings.iter().filter(|it| it.leak().is_none()).count(),
            safe_if_covered: silent(Silence::ProvedIfCovered),
            errors: count(Level::Error),
            warnings: count(Level::Warning),
            notes: count(Level::Note),
            hidden: triage.hidden,
            baselined: triage.baselined,
            suppressed: triage.suppressed,
            stale_in_baseline: triage.stale,
            unchecked: not_checked(&silences),
            missing_classes: report.missing.iter().copied().map(binary_name).collect(),
            skipped: report.skipped.clone(),
            shadowed: omissions.shadowed.iter().map(|file| file.display().to_string()).collect(),
            replaced_jdk_classes: omissions.replaced_jdk_classes.into_iter().map(binary_name).collect(),
            unmatched: omissions.unmatched,
            assumptions: assumptions::all(interfaces),
        }
    }
}

fn not_checked(counts: &BTreeMap<Silence, usize>) -> Vec<NotChecked> {
    let row = |(&silence, &calls): (&Silence, &usize)| {
        let Silence::Unchecked(why) = silence else { return None };
        let (reason, text) = match why {
            Unchecked::NoInterface => ("no-interface", "no rules are known for the receiver's class"),
            Unchecked::Budget => ("budget", "the method has too many paths or states"),
            Unchecked::OtherState => ("other-state", "the callee also depends on a state that is not followed"),
        };
        Some(NotChecked { reason, text, calls })
    };
    counts.iter().filter_map(row).collect()
}
