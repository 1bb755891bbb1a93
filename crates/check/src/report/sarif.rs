//! Findings as SARIF 2.1.0. Those that are suppressed or in the baseline are left out, since not every
//! consumer honours their marks.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use jdpi_jvm::classpath::binary_name;
use jdpi_support::text::printable;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::excerpt::Excerpt;
use super::fix::{Edit, Fix};
use super::help::help;
use super::sources::{Base, SourceFile};
use super::{Document, Entry, Location, Summary, counted, level_name, notices, pretty, short_name};
use crate::Finding;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT: &str = "%SRCROOT%";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// GitHub refuses a run with more results, and takes no more characters of a rule's description.
const MAX_RESULTS: usize = 25_000;
const MAX_DESCRIPTION: usize = 1024;
/// The id of the related location that is the call to blame, or the place where a resource is lost.
const BLAMED: usize = 1;

pub fn sarif(document: &Document) -> String {
    let entries = gravest(&document.entries);
    let findings = entries.iter().map(|entry| entry.finding);
    let rules = findings.unique_by(|finding| &finding.rule).sorted_by_key(|finding| &finding.rule).collect_vec();
    let index = |entry: &Entry| rules.partition_point(|rule| rule.rule < entry.finding.rule);
    pretty(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "jdpi",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules.iter().copied().map(rule).collect_vec(),
            }},
            "originalUriBaseIds": {ROOT: {"description": message("The root of the repository.")}},
            "columnKind": "utf16CodeUnits",
            "invocations": [invocation(&document.summary, document.entries.len() - entries.len())],
            "results": entries.iter().map(|entry| result(entry, index(entry))).collect_vec(),
            "properties": {"summary": document.summary},
        }],
    }))
}

/// As many as there is room for, in the order of the document.
fn gravest<'a>(entries: &'a [Entry<'a>]) -> Vec<&'a Entry<'a>> {
    let by_level = (0..entries.len()).sorted_by_key(|&index| Reverse(entries[index].finding.level));
    by_level.take(MAX_RESULTS).sorted().map(|index| &entries[index]).collect()
}

/// Whether all code could be read, and what else keeps the results from being complete.
fn invocation(summary: &Summary, dropped: usize) -> Value {
    let notification = |level, text: String| json!({"level": level, "message": message(&text)});
    let skipped = summary.skipped.iter().map(|cause| notification("error", format!("skipped: {cause}")));
    let dropped = (dropped > 0).then(|| {
        format!("{} left out, past the limit of {MAX_RESULTS}; `--format json` has all", counted(dropped, "finding"))
    });
    let gaps = dropped.into_iter().chain(notices::gaps(summary)).map(|text| notification("warning", text));
    let unchecked = summary.unchecked.iter().map(|row| notification("note", row.to_string()));
    let settings = notices::settings(summary).into_iter().map(|text| notification("warning", text));
    json!({
        "executionSuccessful": summary.skipped.is_empty(),
        "toolExecutionNotifications": skipped.chain(gaps).chain(unchecked).collect_vec(),
        "toolConfigurationNotifications": settings.collect_vec(),
    })
}

fn rule(example: &Finding) -> Value {
    let text = json!({"text": escaped(&example.rule_text).chars().take(MAX_DESCRIPTION).collect::<String>()});
    json!({
        "id": example.rule,
        "name": example.name,
        "shortDescription": text,
        "fullDescription": text,
        "help": text,
        "properties": {"tags": ["correctness"]},
    })
}

fn result(entry: &Entry, rule_index: usize) -> Value {
    let finding = entry.finding;
    let line_hash = entry.call.line_hash().unwrap_or(&entry.id);
    let mut result = json!({
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        "level": level_name(finding.level),
        "message": {"text": explanation(entry)},
        "locations": [location(&entry.call)],
        "partialFingerprints": {"jdpi/v1": entry.id, "primaryLocationLineHash": line_hash},
        "properties": {"exception": finding.exception, "name": finding.name},
    });
    if let Some(blamed) = entry.cause.last() {
        result["relatedLocations"] = json!([remarked(blamed, "The earlier call to")]);
        result["relatedLocations"][0]["id"] = BLAMED.into();
    }
    if !entry.cause.is_empty() || !entry.callers.is_empty() {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": flow(entry)}]}]);
    }
    if let Some((leak, lost)) = finding.leak().zip(entry.lost.as_ref()) {
        let step = |at, text: &str| {
            let mut step = location(at);
            step["message"] = message(text);
            step
        };
        let steps = [step(&entry.call, "it is opened here"), step(lost, &super::leak::loss(entry, leak, lost))];
        result["relatedLocations"] = json!([steps[1]]);
        result["relatedLocations"][0]["id"] = BLAMED.into();
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps.map(|it| json!({"location": it}))}]}]);
    }
    if let Some(repair) = &entry.fix {
        result["fixes"] = json!([fix(repair, &entry.call.file)]);
    }
    result
}

fn fix(Fix { description, edits }: &Fix, file: &SourceFile) -> Value {
    let replacement = |Edit { line, span, text }: &Edit| json!({"deletedRegion": part(*line, &file.lines[*line as usize - 1], span), "insertedContent": {"text": text}});
    let replacements = edits.iter().map(replacement).collect_vec();
    json!({
        "description": message(description),
        "artifactChanges": [{"artifactLocation": artifact(file), "replacements": replacements}],
    })
}

/// GitHub shows a related location only where the message links to it.
fn explanation(entry: &Entry) -> String {
    let Entry { call, cause, .. } = entry;
    let site = call.site;
    let place =
        call.line.is_none().then(|| format!("The call is in `{}`, at bytecode offset {}.", site.method, site.offset));
    let help = help(entry).map(|help| format!("Help: {help}."));
    let sentences = [format!("{}.", super::message::message(entry))].into_iter().chain(place).chain(help);
    let link = cause.last().map(|_| format!("See [the earlier call]({BLAMED})."));
    let link = link.or(entry.lost.as_ref().map(|_| format!("See [where it is lost]({BLAMED}).")));
    sentences.map(|sentence| escaped(&sentence)).chain(link).join(" ")
}

/// Down to the call to blame, and then down to the failing call from where the two ways part.
fn flow(entry: &Entry) -> Vec<Value> {
    let step = |depth, location, remark| json!({"location": remarked(location, remark), "nestingLevel": depth});
    let mut steps = Vec::new();
    let mut shared = 0;
    if let Some((blamed, leading)) = entry.cause.split_last() {
        steps.extend(leading.iter().enumerate().map(|(depth, call)| step(depth, call, "A call to")));
        steps.push(step(leading.len(), blamed, "The earlier call to"));
        shared = leading.iter().zip(&entry.callers).take_while(|(a, b)| a.site == b.site).count();
    }
    steps.extend(entry.callers.iter().enumerate().skip(shared).map(|(depth, call)| step(depth, call, "A call to")));
    steps.push(step(entry.callers.len(), &entry.call, "The failing call to"));
    steps
}

fn remarked(call: &Location, remark: &str) -> Value {
    let mut location = location(call);
    location["message"] = message(&format!("{remark} `{}`.", short_name(call.site.callee)));
    location
}

fn location(call: &Location) -> Value {
    let method = call.site.method;
    json!({
        "physicalLocation": {"artifactLocation": artifact(&call.file), "region": region(call)},
        "logicalLocations": [{
            "kind": "member",
            "name": method.name.as_str(),
            "fullyQualifiedName": format!("{}.{}", binary_name(method.class), method.name),
            "decoratedName": format!("{}.{}{}", method.class, method.name, method.descriptor),
        }],
        "properties": {"bytecodeOffset": call.site.offset},
    })
}

fn artifact(file: &SourceFile) -> Value {
    let encoded = |path| utf8_percent_encode(path, ESCAPED).to_string();
    match file.base {
        Base::Root => json!({"uri": encoded(&file.path), "uriBaseId": ROOT}),
        Base::Package => json!({"uri": encoded(&file.path)}),
        // On Windows, a canonical path starts with `//?/` and a drive.
        Base::Absolute => {
            let path = encoded(file.path.trim_start_matches("//?").trim_start_matches('/'));
            json!({"uri": format!("file:///{}", path.replace("%3A", ":"))})
        }
    }
}

/// GitHub requires one, so the first line stands in for a line that is not known.
fn region(call: &Location) -> Value {
    let line = call.line.unwrap_or(1);
    let Some(Excerpt { text, span, .. }) = &call.excerpt else { return json!({"startLine": line, "endLine": line}) };
    let mut region = part(line, text, span);
    region["snippet"] = json!({"text": text[span.clone()]});
    region
}

/// The region of some bytes of a line.
fn part(line: u32, text: &str, span: &Range<usize>) -> Value {
    let column = |at: usize| text[..at].encode_utf16().count() + 1;
    json!({"startLine": line, "startColumn": column(span.start), "endLine": line, "endColumn": column(span.end)})
}

fn message(text: &str) -> Value {
    json!({"text": escaped(text)})
}

/// `[text](target)` would make a link, and braces a placeholder (sections 3.11.5 and 3.11.6).
fn escaped(text: &str) -> String {
    printable(text).replace("](", "] (").replace('{', "{{").replace('}', "}}")
}
