//! Repairs as edits of a Java file. There is one only where both the bytecode and the text have a shape for which the
//! edit is known to compile and to mend the call. In doubt there is none.

mod advance;
mod java;
mod removal;

use std::ops::Range;

use super::{Entry, Sources};
use crate::finding::Repair;

pub(super) struct Fix {
    /// With code in backticks.
    pub(super) description: String,
    /// In the file of the failing call. They are in order, and do not overlap.
    pub(super) edits: Vec<Edit>,
}

pub(super) struct Edit {
    pub(super) line: u32,
    /// The bytes of that line to replace.
    pub(super) span: Range<usize>,
    pub(super) text: String,
}

pub(super) fn fix(entry: &Entry, sources: &mut Sources) -> Option<Fix> {
    let Entry { finding, call, callers, .. } = entry;
    if !callers.is_empty() || !call.file.path.ends_with(".java") || call.excerpt.is_none() {
        return None;
    }
    let code = sources.code(call.site.method)?;
    match finding.repair.as_ref()? {
        Repair::OwnMethod { method, .. } if method == "remove" => removal::through_iterator(entry, &code, sources),
        Repair::Advance { test, answer: true } if test == "next" => advance::first(entry, &code, sources.classes),
        Repair::Cure(methods) if methods.iter().any(|it| it == "next") => advance::first(entry, &code, sources.classes),
        _ => None,
    }
}
