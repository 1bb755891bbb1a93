//! Findings for scripts. `docs/guide/check.md` describes the format.

use jdpi_jvm::classpath::binary_name;
use serde::Serialize;

use super::help::help;
use super::message::message;
use super::sources::Base;
use super::{Document, Entry, Location, Summary, level_name, pretty, text};

const FORMAT: u32 = 1;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct File<'a> {
    format: u32,
    findings: Vec<Finding<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calls: Option<Vec<JudgedCall<'a>>>,
    summary: &'a Summary,
    summary_text: String,
}

#[derive(Serialize)]
struct JudgedCall<'a> {
    #[serde(flatten)]
    call: Call<'a>,
    verdict: &'static str,
}

#[derive(Serialize)]
struct Finding<'a> {
    level: &'static str,
    rule: &'a str,
    name: &'a str,
    exception: &'a str,
    message: String,
    help: Option<String>,
    fingerprint: &'a str,
    call: Call<'a>,
    callers: Vec<Call<'a>>,
    cause: Vec<Call<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lost: Option<Call<'a>>,
    fails: bool,
    details: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Call<'a> {
    file: &'a str,
    file_found: bool,
    line: Option<u32>,
    column: Option<usize>,
    class: String,
    method: &'a str,
    descriptor: &'a str,
    offset: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    callee: Option<String>,
}

pub fn json(document: &Document) -> String {
    pretty(&File {
        format: FORMAT,
        findings: document.entries.iter().map(finding).collect(),
        calls: document.calls.as_ref().map(|calls| {
            calls.iter().map(|(location, verdict)| JudgedCall { call: call(location), verdict }).collect()
        }),
        summary: &document.summary,
        summary_text: text::summary(&document.summary),
    })
}

fn finding<'a>(entry: &'a Entry) -> Finding<'a> {
    let finding = entry.finding;
    Finding {
        level: level_name(finding.level),
        rule: &finding.rule,
        name: &finding.name,
        exception: &finding.exception,
        message: message(entry),
        help: help(entry),
        fingerprint: &entry.id,
        call: call(&entry.call),
        callers: entry.callers.iter().map(call).collect(),
        cause: entry.cause.iter().map(call).collect(),
        lost: entry.lost.as_ref().map(call),
        fails: entry.fails,
        details: text::details(entry),
    }
}

fn call(location: &Location) -> Call<'_> {
    let site = location.site;
    Call {
        file: &location.file.path,
        file_found: location.file.base != Base::Package,
        line: location.line,
        column: location.column(),
        class: binary_name(site.method.class),
        method: site.method.name.as_str(),
        descriptor: site.method.descriptor.as_str(),
        offset: site.offset,
        callee: location.is_call().then(|| site.callee.to_string()),
    }
}
