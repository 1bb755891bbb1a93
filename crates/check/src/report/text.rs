//! Findings for reading, with their source lines.

use itertools::Itertools;
use jdpi_support::text::printable;
use unicode_width::UnicodeWidthStr;

use super::excerpt::Excerpt;
use super::notices::{self, MAX_NAMED};
use super::{Document, Entry, Location, Summary, assumptions, counted, level_name, short_name};
use crate::Level;

pub fn text(document: &Document) -> String {
    let listed = |(call, verdict): &(Location, &str)| format!("{verdict:11} {}", described(call));
    let calls = document.calls.iter().filter(|calls| !calls.is_empty()).map(|calls| calls.iter().map(listed).collect());
    let blocks = document.entries.iter().map(entry).chain(calls).chain([summary(&document.summary)]);
    blocks.map(|lines| lines.iter().map(|line| format!("{}\n", printable(line))).join("")).join("\n")
}

/// A call to underline.
struct Mark<'a> {
    path: &'a str,
    line: u32,
    excerpt: &'a Excerpt,
    stroke: &'static str,
    label: &'static str,
}

impl<'a> Mark<'a> {
    fn new(location: &'a Location, stroke: &'static str, label: &'static str) -> Option<Self> {
        Some(Mark { path: &location.path, line: location.line?, excerpt: location.excerpt.as_ref()?, stroke, label })
    }

    fn underline(&self) -> String {
        let Excerpt { text, span } = self.excerpt;
        let [indent, length] = [&text[..span.start], &text[span.clone()]].map(|part| displayed(part).width());
        format!("{}{} {}", " ".repeat(indent), self.stroke.repeat(length.max(1)), self.label)
    }
}

fn displayed(source: &str) -> String {
    printable(&source.replace('\t', "    ")).into_owned()
}

fn entry(entry: &Entry) -> Vec<String> {
    let Entry { finding, call, cause, .. } = entry;
    let label = if finding.level == Level::Error { "this call fails" } else { "this call can fail" };
    let blamed = cause.last().and_then(|blamed| {
        Mark::new(blamed, "-", if finding.is_omission { "if this call is skipped" } else { "after this call" })
    });
    let mut marks = Mark::new(call, "^", label).into_iter().chain(blamed).collect_vec();
    marks.sort_by_key(|mark| (mark.path != call.path, mark.line));
    let gutter = " ".repeat(marks.iter().map(|mark| mark.line.to_string().len()).fold(2, usize::max));

    let mut lines = vec![
        format!("{}[{}]: {}", level_name(finding.level), finding.rule, finding.message),
        format!("{gutter}--> {}", position(call)),
    ];
    lines.extend(snippet(&marks, &call.path, &gutter));
    lines.extend(notes(entry).iter().map(|note| format!("{gutter} = note: {note}")));
    lines.extend(finding.help.iter().map(|help| format!("{gutter} = help: {help}")));
    lines
}

fn snippet(marks: &[Mark], path: &str, gutter: &str) -> Vec<String> {
    let mut lines = Vec::new();
    let mut previous: Option<u32> = None;
    for mark in marks {
        if mark.path != path {
            lines.push(format!("{gutter}::: {}:{}", mark.path, mark.line));
            previous = None;
        }
        if previous.is_some_and(|previous| mark.line - previous > 1) {
            lines.push("...".to_owned());
        }
        if previous.replace(mark.line) != Some(mark.line) {
            lines.push(format!("{:>1$} | {2}", mark.line, gutter.len(), displayed(&mark.excerpt.text)));
        }
        lines.push(format!("{gutter} | {}", mark.underline()));
    }
    lines
}

/// What the source lines do not show.
fn notes(entry: &Entry) -> Vec<String> {
    let Entry { call, callers, cause, .. } = entry;
    let mut notes = Vec::new();
    if call.excerpt.is_none() {
        notes.push(format!("the call is {}", described(call)));
    }
    notes.extend(callers.iter().rev().map(|caller| format!("reached through {}", described(caller))));
    if let Some((blamed, leading)) = cause.split_last() {
        if blamed.excerpt.is_none() {
            notes.push(format!("it comes after {}", described(blamed)));
        }
        let own = leading.iter().rev().filter(|step| callers.iter().all(|caller| caller.site != step.site));
        notes.extend(own.map(|step| format!("the earlier call is reached through {}", described(step))));
    }
    notes
}

fn position(location: &Location) -> String {
    location.line.map_or_else(|| location.path.clone(), |line| format!("{}:{line}", location.path))
}

fn described(location: &Location) -> String {
    let site = location.site;
    let place = location.line.map_or_else(|| format!("bytecode offset {}", site.offset), |_| position(location));
    format!("`{}` in `{}`, at {place}", short_name(site.callee), site.method)
}

fn summary(summary: &Summary) -> Vec<String> {
    let excluded = aside(&[(summary.excluded_classes, "excluded")]);
    let conditional = aside(&[
        (summary.safe_by_contract, "by an interface's contract"),
        (summary.safe_if_covered, "more if the receiver's class is one that a DPI covers"),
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
    lines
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
