//! Findings for people and for tools. A [`Document`] has all that is shown, and each format only lays it out.

mod assumptions;
mod code;
mod excerpt;
mod fix;
mod for_each;
mod help;
mod json;
mod labels;
mod layout;
mod leak;
mod line_hash;
mod message;
mod names;
mod notices;
mod operands;
mod sarif;
mod snippet;
mod sources;
mod summary;
mod text;

use std::collections::BTreeMap;

pub use assumptions::Basis;
use jdpi_jvm::classpath::{MethodRef, Type};
use jdpi_support::names::simple_name;
pub use json::json;
pub use sarif::sarif;
use sources::Location;
pub use sources::Sources;
pub use summary::{Omissions, Summary};
pub use text::{Colours, Seen, changes, text};

use self::fix::Fix;
use crate::finding::{Evidence, Problem, State};
use crate::policy::{Fingerprint, Gate};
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
    /// Without a cause, a call that may be one.
    suspect: Option<Location>,
    /// The call that returned the failing one's receiver.
    maker: Option<Location>,
    /// Where a resource is lost.
    lost: Option<Location>,
    fix: Option<Fix>,
    fails: bool,
}

impl<'a> Entry<'a> {
    fn new(finding: &'a Finding, id: String, call: Location, fails: bool, sources: &mut Sources) -> Self {
        let mut locate = |sites: &[CallSite]| sites.iter().map(|&site| sources.locate(site)).collect();
        let (callers, cause) = (locate(&finding.callers), locate(&finding.cause));
        let suspect = match finding.problem {
            Problem::State(State { evidence: Evidence::Suspect(site), .. }) => Some(sources.locate(site)),
            _ => None,
        };
        let maker = call.operands.maker.map(|site| sources.locate(site));
        let lost = finding.leak().map(|leak| sources.locate(crate::leaks::site(finding.call.method, leak.lost)));
        let entry = Entry { finding, id, call, callers, cause, suspect, maker, lost, fix: None, fails };
        Entry { fix: fix::fix(&entry, sources), ..entry }
    }
}

impl<'a> Document<'a> {
    pub fn new(findings: &[(&'a Finding, Fingerprint)], gate: Gate, summary: Summary, sources: &mut Sources) -> Self {
        let mut located: Vec<_> = findings
            .iter()
            .map(|(finding, fingerprint)| (sources.locate(finding.call), *finding, fingerprint))
            .collect();
        located.sort_by_cached_key(|(call, ..)| (call.file.path.clone(), call.line, call.site));
        let mut repeats: BTreeMap<&Fingerprint, usize> = BTreeMap::new();
        let entries = located.into_iter().map(|(call, finding, fingerprint)| {
            let repeat = repeats.entry(fingerprint).and_modify(|count| *count += 1).or_insert(1);
            Entry::new(finding, format!("{}:{repeat}", fingerprint.digest()), call, gate.fails(finding), sources)
        });
        Document { entries: entries.collect(), calls: None, summary }
    }

    /// Also lists every call that could break a protocol, whatever the policy hides.
    pub fn list_calls(&mut self, report: &Report, sources: &mut Sources) {
        let found = report
            .findings
            .iter()
            .filter(|it| it.leak().is_none())
            .map(|finding| (finding.call, level_name(finding.level)));
        let silent = report.silent.iter();
        let silent = silent.map(|&(site, why)| (site, if why.is_proved() { "proved" } else { "not-checked" }));
        let mut calls: Vec<_> = found.chain(silent).map(|(site, verdict)| (sources.locate(site), verdict)).collect();
        calls.sort_by_cached_key(|(call, _)| (call.file.path.clone(), call.line, call.site));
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
    let class = simple_name(&Type::Reference(method.class).to_string());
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
