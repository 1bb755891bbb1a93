//! Findings for people and for tools. A [`Document`] has all that is shown, and each format only lays it out.

mod assumptions;
mod excerpt;
mod json;
mod layout;
mod line_hash;
mod notices;
mod sarif;
mod sources;
mod summary;
mod text;

use std::collections::BTreeMap;

use jdpi_jvm::classpath::{MethodRef, Type};
pub use json::json;
pub use sarif::sarif;
use sources::Location;
pub use sources::Sources;
pub use summary::{Omissions, Summary};
pub use text::text;

use crate::policy::Fingerprint;
use crate::{CallSite, Finding, Level, Report};

pub struct Document<'a> {
    /// Sorted by file and line.
    entries: Vec<Entry<'a>>,
    /// Each call on a protocol with its verdict, if they were asked for. Sorted by file and line.
    calls: Option<Vec<(Location, &'static str)>>,
    summary: Summary,
}

/// A finding with its calls located.
struct Entry<'a> {
    finding: &'a Finding,
    /// Unique in the document, and the same after lines have moved.
    id: String,
    call: Location,
    callers: Vec<Location>,
    cause: Vec<Location>,
}

impl<'a> Document<'a> {
    pub fn new(findings: &[(&'a Finding, Fingerprint)], summary: Summary, sources: &mut Sources) -> Self {
        let mut located: Vec<_> = findings
            .iter()
            .map(|(finding, fingerprint)| (sources.locate(finding.call), *finding, fingerprint))
            .collect();
        located.sort_by_cached_key(|(call, ..)| (call.path.clone(), call.line, call.site));
        let mut repeats: BTreeMap<&Fingerprint, usize> = BTreeMap::new();
        let entries = located.into_iter().map(|(call, finding, fingerprint)| {
            let repeat = repeats.entry(fingerprint).and_modify(|count| *count += 1).or_insert(1);
            let mut locate = |sites: &[CallSite]| sites.iter().map(|&site| sources.locate(site)).collect();
            let (callers, cause) = (locate(&finding.callers), locate(&finding.cause));
            Entry { finding, id: format!("{}:{repeat}", fingerprint.digest()), call, callers, cause }
        });
        Document { entries: entries.collect(), calls: None, summary }
    }

    /// Also lists every call that could break a protocol, whatever the policy hides.
    pub fn list_calls(&mut self, report: &Report, sources: &mut Sources) {
        let found = report.findings.iter().map(|finding| (finding.call, level_name(finding.level)));
        let silent = report.silent.iter();
        let silent = silent.map(|&(site, why)| (site, if why.is_proved() { "proved" } else { "not-checked" }));
        let mut calls: Vec<_> = found.chain(silent).map(|(site, verdict)| (sources.locate(site), verdict)).collect();
        calls.sort_by_cached_key(|(call, _)| (call.path.clone(), call.line, call.site));
        self.calls = Some(calls);
    }
}

fn level_name(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "note",
    }
}

/// `Iterator.next()`, or `new Scanner()`. It is printable.
fn short_name(method: MethodRef) -> String {
    let class = Type::Reference(method.class).to_string();
    let class = class.rsplit('.').next().unwrap_or_default();
    match method.name.as_str() {
        "<init>" => format!("new {class}()"),
        name => format!("{class}.{}()", jdpi_support::text::printable(name)),
    }
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        1 => format!("1 {noun}"),
        _ if noun.ends_with('s') => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}

fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are strings") + "\n"
}
