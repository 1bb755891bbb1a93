//! What `jdpi check` finds in programs.

mod drivers;
mod fixes;
mod leaks;
mod messages;
mod packages;
mod routes;
mod walks;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde::Deserialize;

use crate::support::run::{Run, jdpi};
use crate::support::{java, project};

#[derive(Deserialize)]
struct Output {
    findings: Vec<Finding>,
    #[serde(default)]
    calls: Vec<JudgedCall>,
}

#[derive(Deserialize)]
struct JudgedCall {
    #[serde(flatten)]
    call: Call,
    verdict: String,
}

#[derive(Deserialize)]
struct Finding {
    level: String,
    rule: String,
    message: String,
    help: Option<String>,
    call: Call,
    cause: Vec<Call>,
}

#[derive(Deserialize)]
struct Call {
    class: String,
    line: usize,
}

impl Call {
    /// The source file without its extension, and the line.
    fn place(&self) -> (String, usize) {
        (self.class.split('$').next().unwrap().replace('.', "/"), self.line)
    }
}

fn check(classes: &Path) -> Command {
    check_as("json", classes)
}

fn check_as(format: &str, classes: &Path) -> Command {
    let mut check = jdpi(["check", "--level", "note", "--fail-on", "never", "--format", format, "--cache"]);
    check.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("clients-cache")).arg("--no-leaks").arg(classes);
    check
}

pub(crate) fn random() -> TestRng {
    let seed: u64 = std::env::var("JDPI_TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4))
}

fn findings_of(check: &mut Command) -> Vec<Finding> {
    serde_json::from_str::<Output>(&check.succeeds()).unwrap().findings
}

fn findings(classes: &Path) -> Vec<Finding> {
    findings_of(&mut check(classes))
}

/// The comment that ends a line of `tests/clients` lists all its findings, as `// LEVEL: RULE; LEVEL: RULE`. A line that
/// is blamed says `cause`. One that says `proved` or `not-checked` has a call on a protocol, and all such calls on it
/// have that verdict.
/// A `spec.yaml` in the package is passed to the check.
fn assert_findings_are_where_the_comments_say(package: &str) {
    let sources = sources_of(package);
    let mut expected: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for (path, text) in &sources {
        let comments = text.lines().zip(1..).filter_map(|(line, number)| Some((line.split_once(" // ")?.1, number)));
        let file = path.with_extension("").to_str().unwrap().replace('\\', "/");
        for (comment, number) in comments {
            expected.insert((file.clone(), number), comment.split("; ").map(str::to_owned).sorted().collect());
        }
    }
    let mut command = check(&java::compile(&sources));
    let spec = project("tests/clients").join(package).join("spec.yaml");
    if spec.is_file() {
        command.arg("--spec").arg(spec);
    }
    let Output { findings, calls } = serde_json::from_str(&command.arg("--calls").succeeds()).unwrap();
    let found = findings.iter().map(|it| (it.call.place(), format!("{}: {}", it.level, it.rule)));
    let blamed = findings.iter().filter_map(|it| Some((it.cause.last()?.place(), "cause".to_owned()))).unique();
    let is_claim = |word: &String| word == "proved" || word == "not-checked";
    let claimed = calls.iter().filter(|it| expected.get(&it.call.place()).is_some_and(|all| all.iter().any(is_claim)));
    let proved = claimed.map(|it| (it.call.place(), it.verdict.clone())).unique();
    let actual: BTreeMap<_, _> = found.chain(blamed).chain(proved).sorted().into_group_map().into_iter().collect();
    let places = expected.keys().chain(actual.keys()).filter(|place| expected.get(place) != actual.get(place));
    let wrong: BTreeMap<_, _> = places.map(|place| (place, (expected.get(place), actual.get(place)))).collect();
    assert!(
        wrong.is_empty(),
        "expected and actual differ:\n{}",
        wrong.iter().map(|it| format!("{it:?}\n")).collect::<String>()
    );
}

/// Each package is a program of its own, since the DPIs that are used depend on the whole program.
fn sources_of(package: &str) -> java::Sources {
    java::sources(&project("tests/clients")).into_iter().filter(|(path, _)| path.starts_with(package)).collect()
}

#[test]
fn findings_in_the_constructs_of_java() {
    assert_findings_are_where_the_comments_say("clients");
}

#[test]
fn findings_in_views_wrappers_and_subclasses() {
    assert_findings_are_where_the_comments_say("libraries");
}

#[test]
fn findings_in_classes_without_a_spec() {
    assert_findings_are_where_the_comments_say("discovered");
}

#[test]
fn findings_where_state_is_changed_or_tested_indirectly() {
    assert_findings_are_where_the_comments_say("indirect");
}

#[test]
fn findings_that_take_the_whole_program() {
    assert_findings_are_where_the_comments_say("whole");
}

#[test]
fn no_call_is_safe_because_of_what_is_not_seen() {
    assert_findings_are_where_the_comments_say("unseen");
}

#[test]
fn no_warning_rests_on_a_lost_fact() {
    assert_findings_are_where_the_comments_say("quiet");
}

#[test]
fn calls_that_no_dpi_covers_are_counted() {
    let report = check(&java::compile(&sources_of("uncovered"))).arg("--no-discover").succeeds();
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let source = sources_of("uncovered").into_values().next().unwrap();
    let unchecked = &report["summary"]["unchecked"][0];
    assert_eq!(unchecked["reason"], "no-interface");
    assert_eq!(unchecked["calls"], source.matches("// not checked").count());
    assert_eq!(report["summary"]["safe"], 0);
}

#[test]
fn an_observer_changes_with_any_call_that_reaches_its_object() {
    assert_findings_are_where_the_comments_say("observed");
}

#[test]
fn a_call_that_relies_on_a_helper_is_not_counted_as_safe() {
    let report = check(&java::compile(&sources_of("unseen"))).succeeds();
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let reasons = report["summary"]["unchecked"].as_array().unwrap();
    assert_eq!(reasons.iter().find(|it| it["reason"] == "other-state").unwrap()["calls"], 1);
}

#[test]
fn an_observer_of_an_exposed_object_proves_nothing() {
    assert_findings_are_where_the_comments_say("exposed");
}

#[test]
fn findings_in_the_jdks_classes_without_a_spec() {
    assert_findings_are_where_the_comments_say("values");
}
