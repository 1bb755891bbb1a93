//! Findings for reading, with their source lines.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use annotate_snippets::{Element, Origin, Renderer};
use itertools::Itertools;
use jdpi_support::text::printable;

use super::help::help;
use super::labels::{Label, labels};
use super::message::message;
use super::notices::{self, MAX_NAMED};
use super::snippet::snippet;
use super::{Document, Entry, Location, Summary, assumptions, counted, short_name};
use crate::Level;
use crate::finding::{Problem, State};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colours {
    None,
    Ansi,
}

pub fn text(document: &Document, colours: Colours) -> String {
    let renderer = renderer(colours);
    let listed = |(call, verdict): &(Location, &str)| format!("{verdict:11} {}", printable(&described(call)));
    let calls = document.calls.iter().filter(|it| !it.is_empty()).map(|calls| calls.iter().map(listed).join("\n"));
    let findings = document.entries.iter().map(|it| entry(it, &renderer));
    let closing = [summary(&document.summary)].into_iter().chain(footer(&document.entries)).join("\n");
    findings.chain(calls).chain([closing]).map(|block| block + "\n").join("\n")
}

/// The findings of an earlier run, each in one line, by their fingerprints.
#[derive(Default)]
pub struct Seen(BTreeMap<String, String>);

/// The findings that are new and those that are gone. `seen` then has those of the document.
pub fn changes(document: &Document, seen: &mut Seen, colours: Colours) -> String {
    let brief = |it: &Entry| format!("{} [{}] at {}", message(it), it.finding.name, position(&it.call));
    let mut gone =
        std::mem::replace(&mut seen.0, document.entries.iter().map(|it| (it.id.clone(), brief(it))).collect());
    let new = document.entries.iter().filter(|it| gone.remove(&it.id).is_none());
    let new = new.map(|it| entry(it, &renderer(colours)) + "\n\n").collect_vec();
    let counts = format!("{}: {} new, {} gone.\n", counted(seen.0.len(), "finding"), new.len(), gone.len());
    let gone = gone.values().sorted().map(|it| format!("gone: {}\n", printable(it)));
    new.into_iter().chain(gone).chain([counts]).collect()
}

fn renderer(colours: Colours) -> Renderer {
    if colours == Colours::Ansi { Renderer::styled() } else { Renderer::plain() }
}

/// It names the rule of the first of the worst findings.
fn footer(entries: &[Entry]) -> Option<String> {
    let finding = entries.iter().map(|entry| entry.finding).min_by_key(|finding| Reverse(finding.level))?;
    let is_only = entries.iter().all(|entry| entry.finding.name == finding.name);
    let rule = if is_only { "this rule" } else { "a rule" };
    let input = match &finding.problem {
        Problem::State(State { ty, is_of_library: true, .. }) => format!(" with the JAR or folder that has {ty}"),
        _ => String::new(),
    };
    Some(printable(&format!("For more about {rule}, run `jdpi explain {}`{input}.", finding.name)).into_owned())
}

/// What a finding has below its message and its position, which are one line each.
pub(super) fn details(of: &Entry) -> String {
    entry(of, &Renderer::plain()).lines().skip(2).join("\n")
}

fn entry(entry: &Entry, renderer: &Renderer) -> String {
    use annotate_snippets::Level as Kind;

    let Entry { finding, call, .. } = entry;
    let kind = match finding.level {
        Level::Error => Kind::ERROR,
        Level::Warning => Kind::WARNING,
        Level::Note => Kind::NOTE,
    };
    let (shown, unshown): (Vec<Label>, Vec<Label>) = labels(entry).into_iter().partition(|it| it.at.excerpt.is_some());
    let origin = call.excerpt.is_none().then(|| Origin::path(printable(&position(call)).into_owned()));
    let files = shown.iter().map(|it| &it.at.file.path).unique();
    let snippets = files.filter_map(|path| snippet(&shown.iter().filter(|it| it.at.file.path == *path).collect_vec()));
    let notes = unshown.iter().map(|it| (Kind::NOTE, format!("{} {}", it.lead, described(it.at))));
    let remarks = notes.chain(help(entry).map(|help| (Kind::HELP, help)));
    let remarks = remarks.map(|(kind, text)| kind.message(printable(&text).into_owned()));
    let elements = origin.map(Element::from).into_iter().chain(snippets.map(Element::from));
    let title = kind.primary_title(printable(&message(entry)).into_owned()).id(printable(&finding.name));
    renderer.render(&[title.elements(elements).elements(remarks)])
}

fn position(location: &Location) -> String {
    location.line.map_or_else(|| location.file.path.clone(), |line| format!("{}:{line}", location.file.path))
}

fn described(location: &Location) -> String {
    let site = location.site;
    let place = location.line.map_or_else(|| format!("bytecode offset {}", site.offset), |_| position(location));
    let call = if location.is_call() { format!("`{}` ", short_name(site.callee)) } else { String::new() };
    format!("{call}in `{}`, at {place}", site.method)
}

pub(super) fn summary(summary: &Summary) -> String {
    let excluded = aside(&[(summary.excluded_classes, "excluded")]);
    let conditional = aside(&[
        (summary.safe_by_contract, "by an interface's contract"),
        (summary.safe_if_covered, "more if the receiver's class is one with known rules"),
    ]);
    let share =
        (100 * summary.safe).checked_div(summary.judged).map(|it| format!(", {it}% of the {} judged", summary.judged));
    let levels = [(summary.errors, "error"), (summary.warnings, "warning"), (summary.notes, "note")];
    let found = levels.iter().filter(|(count, _)| *count > 0).map(|&(count, level)| counted(count, level)).join(", ");
    let unseen = [
        (summary.hidden, "hidden by the level"),
        (summary.baselined, "in the baseline"),
        (summary.suppressed, "suppressed"),
    ];
    let mut lines = vec![
        format!("Checked {}{excluded}.", counted(summary.classes, "class")),
        format!("  proved safe: {}{}{conditional}", counted(summary.safe, "call"), share.unwrap_or_default()),
        format!("  findings: {}{}", if found.is_empty() { "none" } else { &found }, aside(&unseen)),
    ];
    lines.extend(summary.unchecked.iter().map(|row| format!("  {row}")));
    if !summary.assumptions.is_empty() {
        lines.push(format!("  assumed: {}", assumptions::in_brief(&summary.assumptions)));
    }
    let notes = [notices::gaps(summary), skipped(&summary.skipped), notices::settings(summary)];
    lines.extend(notes.iter().flatten().map(|note| format!("note: {note}")));
    lines.iter().map(|line| printable(line)).join("\n")
}

fn skipped(causes: &[String]) -> Vec<String> {
    let mut notes = causes.iter().take(MAX_NAMED).map(|cause| format!("skipped: {cause}")).collect_vec();
    if let more @ 1.. = causes.len().saturating_sub(MAX_NAMED) {
        notes.push(format!("skipped {more} more, which `--format json` lists"));
    }
    notes
}

/// The counts that are not zero, in parentheses.
fn aside(counts: &[(usize, &str)]) -> String {
    let parts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")).join(", ");
    if parts.is_empty() { parts } else { format!(" ({parts})") }
}
