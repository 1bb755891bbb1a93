//! Findings for scripts. `docs/guide/check.md` describes the format.

use jdpi_jvm::classpath::binary_name;
use serde::Serialize;

use super::sources::Base;
use super::{Document, Entry, Location, Summary, level_name, pretty};

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct File<'a> {
    format: u32,
    findings: Vec<Finding<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calls: Option<Vec<JudgedCall<'a>>>,
    summary: &'a Summary,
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
    exception: &'a str,
    message: &'a str,
    help: Option<&'a str>,
    fingerprint: &'a str,
    call: Call<'a>,
    callers: Vec<Call<'a>>,
    cause: Vec<Call<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Call<'a> {
    file: &'a str,
    file_found: bool,
    line: Option<u32>,
    class: String,
    method: &'a str,
    descriptor: &'a str,
    offset: u32,
    callee: String,
}

pub fn json(document: &Document) -> String {
    pretty(&File {
        format: FORMAT,
        findings: document.entries.iter().map(finding).collect(),
        calls: document.calls.as_ref().map(|calls| {
            calls.iter().map(|(location, verdict)| JudgedCall { call: call(location), verdict }).collect()
        }),
        summary: &document.summary,
    })
}

fn finding<'a>(entry: &'a Entry) -> Finding<'a> {
    let finding = entry.finding;
    Finding {
        level: level_name(finding.level),
        rule: &finding.rule,
        exception: &finding.exception,
        message: &finding.message,
        help: finding.help.as_deref(),
        fingerprint: &entry.id,
        call: call(&entry.call),
        callers: entry.callers.iter().map(call).collect(),
        cause: entry.cause.iter().map(call).collect(),
    }
}

fn call(location: &Location) -> Call<'_> {
    let site = location.site;
    Call {
        file: &location.path,
        file_found: location.base != Base::Package,
        line: location.line,
        class: binary_name(site.method.class),
        method: site.method.name.as_str(),
        descriptor: site.method.descriptor.as_str(),
        offset: site.offset,
        callee: site.callee.to_string(),
    }
}
