//! Findings as SARIF 2.1.0. Those that are suppressed or in the baseline are left out, since not every
//! consumer honours their marks.

use itertools::Itertools;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::excerpt::Excerpt;
use super::sources::Base;
use super::{Document, Entry, Location, level_name, pretty, short_name};
use crate::check::Finding;
use crate::classpath::binary_name;
use crate::text::printable;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT: &str = "%SRCROOT%";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) fn sarif(document: &Document) -> String {
    let findings = document.entries.iter().map(|entry| entry.finding);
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
            "results": document.entries.iter().map(|entry| result(entry, index(entry))).collect_vec(),
            "properties": {"summary": document.summary},
        }],
    }))
}

fn rule(example: &Finding) -> Value {
    let text = message(&example.rule_text);
    json!({
        "id": example.rule,
        "shortDescription": text,
        "fullDescription": text,
        "help": text,
        "properties": {"tags": ["correctness"]},
    })
}

fn result(entry: &Entry, rule_index: usize) -> Value {
    let finding = entry.finding;
    let help = finding.help.as_ref().map(|help| format!(" Help: {help}.")).unwrap_or_default();
    let mut result = json!({
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        "level": level_name(finding.level),
        "message": message(&format!("{}.{help}", finding.message)),
        "locations": [location(&entry.call)],
        "partialFingerprints": {"jdpi/v1": entry.id},
        "properties": {"exception": finding.exception},
    });
    if let Some(blamed) = entry.cause.last() {
        result["relatedLocations"] = json!([remarked(blamed, "The earlier call to")]);
    }
    if !entry.cause.is_empty() || !entry.callers.is_empty() {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": flow(entry)}]}]);
    }
    result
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
    let mut physical = json!({"artifactLocation": artifact(call)});
    if let Some(line) = call.line {
        physical["region"] = region(line, call.excerpt.as_ref());
    }
    json!({
        "physicalLocation": physical,
        "logicalLocations": [{
            "kind": "member",
            "name": method.name.as_str(),
            "fullyQualifiedName": format!("{}.{}", binary_name(method.class), method.name),
            "decoratedName": format!("{}.{}{}", method.class, method.name, method.descriptor),
        }],
        "properties": {"bytecodeOffset": call.site.offset},
    })
}

fn artifact(call: &Location) -> Value {
    let encoded = |path| utf8_percent_encode(path, ESCAPED).to_string();
    match call.base {
        Base::Root => json!({"uri": encoded(&call.path), "uriBaseId": ROOT}),
        Base::Package => json!({"uri": encoded(&call.path)}),
        // On Windows, a canonical path starts with `//?/` and a drive.
        Base::Absolute => {
            let path = encoded(call.path.trim_start_matches("//?").trim_start_matches('/'));
            json!({"uri": format!("file:///{}", path.replace("%3A", ":"))})
        }
    }
}

fn region(line: u32, excerpt: Option<&Excerpt>) -> Value {
    let Some(Excerpt { text, span }) = excerpt else { return json!({"startLine": line}) };
    let column = |at: usize| text[..at].encode_utf16().count() + 1;
    json!({
        "startLine": line,
        "startColumn": column(span.start),
        "endColumn": column(span.end),
        "snippet": {"text": text[span.clone()]},
    })
}

/// `[text](target)` would make a link, and braces a placeholder (sections 3.11.5 and 3.11.6).
fn message(text: &str) -> Value {
    json!({"text": printable(text).replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}
