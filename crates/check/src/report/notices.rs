//! What a check left out or had no use for, in sentences.

use itertools::Itertools;

use super::{Summary, counted};
use crate::policy::{Setting, Unmatched};

/// How many of a list are named.
pub(super) const MAX_NAMED: usize = 3;

/// Why there may be fewer findings than the program deserves, apart from code that could not be read.
pub(super) fn gaps(summary: &Summary) -> Vec<String> {
    let mut notes = Vec::new();
    if summary.classes == 0 && summary.skipped.is_empty() {
        notes.push("every class is excluded, so nothing was checked".to_owned());
    } else if summary.dpis.is_empty() {
        notes.push("no DPI applies to these classes; `--spec` and `--dpi` add some".to_owned());
    }
    for (names, noun, state, remark) in [
        (&summary.missing_classes, "class", "not found", "`--classpath` adds dependencies"),
        (&summary.shadowed, "class file", "shadowed", "only the first copy for the JDK's release is checked"),
        (&summary.replaced_jdk_classes, "class", "of the JDK replaced by the inputs", "a JVM would use the JDK's"),
    ] {
        if !names.is_empty() {
            let named = names.iter().take(MAX_NAMED).map(String::as_str).chain(names.get(MAX_NAMED).map(|_| "..."));
            notes.push(format!("{} {state} ({}); {remark}", counted(names.len(), noun), named.format(", ")));
        }
    }
    notes
}

/// The settings that have no effect.
pub(super) fn settings(summary: &Summary) -> Vec<String> {
    let stale = (summary.stale_in_baseline > 0).then(|| {
        let stale = counted(summary.stale_in_baseline, "stale finding");
        format!("the baseline has {stale}; `--write-baseline` renews it")
    });
    stale.into_iter().chain(summary.unmatched.iter().map(unmatched)).collect()
}

fn unmatched(Unmatched { kind, text }: &Unmatched) -> String {
    match kind {
        Setting::Exclusion => format!("the exclusion `{text}` matches no class"),
        Setting::Suppression => format!("the suppression `{text}` matches no finding"),
        Setting::Annotation => format!("the annotation {text} matches no finding"),
        Setting::SourceRoot => format!("the source root {text} has the source of no class"),
    }
}
