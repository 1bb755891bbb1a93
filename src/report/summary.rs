//! The figures that close a report. None depends on the cache.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::check::{Level, Report, Unchecked};
use crate::classpath::binary_name;
use crate::dpi::Dpi;
use crate::policy::Triage;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Summary {
    pub(super) dpis: Vec<String>,
    pub(super) classes: usize,
    pub(super) excluded_classes: usize,
    pub(super) safe: usize,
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
}

#[derive(Serialize)]
pub(super) struct NotChecked {
    reason: &'static str,
    pub(super) text: &'static str,
    pub(super) calls: usize,
}

impl Summary {
    pub(crate) fn new(report: &Report, triage: &Triage, interfaces: &[Dpi], excluded_classes: usize) -> Summary {
        let count = |level| triage.open.iter().filter(|(finding, _)| finding.level == level).count();
        Summary {
            dpis: interfaces.iter().map(|dpi| dpi.spec.name.clone()).collect(),
            classes: report.classes,
            excluded_classes,
            safe: report.safe,
            safe_if_covered: report.safe_if_covered,
            errors: count(Level::Error),
            warnings: count(Level::Warning),
            notes: count(Level::Note),
            hidden: triage.hidden,
            baselined: triage.baselined,
            suppressed: triage.suppressed,
            stale_in_baseline: triage.stale,
            unchecked: not_checked(&report.unchecked),
            missing_classes: report.missing.iter().copied().map(binary_name).collect(),
            skipped: report.skipped.clone(),
        }
    }
}

fn not_checked(counts: &BTreeMap<Unchecked, usize>) -> Vec<NotChecked> {
    let row = |(&why, &calls): (&Unchecked, &usize)| {
        let (reason, text) = match why {
            Unchecked::NoInterface => ("no-interface", "no DPI covers the receiver's class"),
            Unchecked::Budget => ("budget", "the method has too many paths or states"),
        };
        NotChecked { reason, text, calls }
    };
    counts.iter().map(row).filter(|row| row.calls > 0).collect()
}
