//! Checks a pinned corpus of real code, and holds its errors and warnings against `labels.tsv`, its leaks
//! against `leaks.tsv`, and its share of proved calls against `proved.tsv`. See `docs/guide/performance.md`.

#[path = "../support.rs"]
mod support;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fs};

use itertools::Itertools;
use serde_json::Value;

use self::support::fetch;

/// There must be fewer false warnings than one for this many classes.
const CLASSES_PER_FALSE_WARNING: u64 = 1000;

fn main() -> ExitCode {
    let Some(jdk) = env::var_os("JDPI_TEST_JDK17").map(PathBuf::from) else {
        println!("Run this as `make corpus`.");
        return ExitCode::SUCCESS;
    };
    let (folder, work) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/corpus"), Path::new(env!("CARGO_TARGET_TMPDIR")));
    let labels = fs::read_to_string(folder.join("labels.tsv")).unwrap();
    let rows = labels.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split('\t').next_array());
    let mut labels: BTreeMap<&str, bool> = rows.map(|[verdict, finding]| (finding, verdict == "true")).collect();

    let sample = fs::read_to_string(folder.join("leaks.tsv")).unwrap();
    let real = sample.lines().filter_map(|line| line.strip_prefix("true\t")?.split('\t').next());
    let mut sampled: BTreeSet<&str> = real.collect();

    let floors = fs::read_to_string(folder.join("proved.tsv")).unwrap();
    let floors = floors.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once('\t'));
    let floors: BTreeMap<&str, f64> = floors.map(|(input, share)| (input, share.parse().unwrap())).collect();

    println!("| Input | Classes | Time | Errors | Warnings | False | Notes | Safe | Safe if covered | Not checked |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    let (mut classes, mut false_warnings, mut faults) = (0, 0, Vec::new());
    for input in fetch(&folder, &work.join("corpus")).into_iter().chain([jdk.join("jmods/java.base.jmod")]) {
        let start = Instant::now();
        let report = check(&input, &jdk, &work.join("corpus-cache"));
        let (time, summary) = (start.elapsed(), &report["summary"]);
        let is_leak = |it: &&Value| it["rule"].as_str().is_some_and(|rule| rule.starts_with("resource-leak"));
        let (leaks, findings): (Vec<&Value>, Vec<&Value>) =
            report["findings"].as_array().unwrap().iter().partition(is_leak);
        for leak in leaks {
            sampled.remove(format!("{} {}", describe(leak), leak["call"]["callee"].as_str().unwrap()).as_str());
        }
        let mut wrong = 0;
        for finding in findings.iter().copied().filter(|finding| finding["level"] != "note").map(describe).unique() {
            match labels.remove(finding.as_str()) {
                None => faults.push(format!("not labelled: {finding}")),
                Some(false) if finding.starts_with("error") => faults.push(format!("a false error: {finding}")),
                Some(is_true) => wrong += u64::from(!is_true),
            }
        }
        let [errors, warnings, notes] =
            ["error", "warning", "note"].map(|level| findings.iter().filter(|it| it["level"] == level).count());
        let (name, count) = (input.file_stem().unwrap().display(), summary["classes"].as_u64().unwrap());
        let calls = ["safe", "safeIfCovered", "unchecked"].map(|key| total(&summary[key])).iter().join(" | ");
        println!("| {name} | {count} | {time:.1?} | {errors} | {warnings} | {wrong} | {notes} | {calls} |");
        let [safe, if_covered] = ["safe", "safeIfCovered"].map(|key| total(&summary[key]) as f64);
        let (share, floor) = (100.0 * safe / (safe + if_covered + findings.len() as f64), floors[&*name.to_string()]);
        faults.extend((share < floor).then(|| format!("{name}: {share:.2}% of the calls are proved, not {floor}%")));
        (classes, false_warnings) = (classes + count, false_warnings + wrong);
    }
    println!("\n{false_warnings} false warnings in {classes} classes");
    faults.extend(labels.keys().chain(&sampled).map(|finding| format!("no longer found: {finding}")));
    faults
        .extend((false_warnings * CLASSES_PER_FALSE_WARNING >= classes).then(|| "too many false warnings".to_owned()));
    faults.iter().for_each(|fault| println!("{fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn check(input: &Path, jdk: &Path, cache: &Path) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jdpi"));
    command.args(["check", "--level", "note", "--fail-on", "never", "--format", "json"]).arg(input);
    let output = command.arg("--jdk").arg(jdk).arg("--cache").arg(cache).output().expect("jdpi starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Without a line number, which differs between builds of the JDK.
fn describe(finding: &Value) -> String {
    let words = [&finding["level"], &finding["rule"], &finding["call"]["class"], &finding["call"]["method"]];
    words.iter().filter_map(|word| word.as_str()).join(" ")
}

/// A number of calls, or the sum of those for each reason.
fn total(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| value.as_array().expect("a count").iter().map(|it| total(&it["calls"])).sum())
}
