//! Real releases, as whole JARs with no spec.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use itertools::Itertools;
use serde_json::Value;

use super::{changes, diff};
use crate::support::project;
use crate::support::run::Run;

/// The folder of the JARs that `tests/releases/pom.xml` pins.
static JARS: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("releases");
    let mut maven = Command::new("mvn");
    maven.args(["--quiet", "--batch-mode", "dependency:copy", "--file"]).arg(project("tests/releases/pom.xml"));
    maven.arg(format!("-DoutputDirectory={}", folder.display())).succeeds();
    folder
});

fn releases(library: &str, versions: [&str; 2]) -> Command {
    let [old, new] = versions.map(|version| JARS.join(format!("{library}-{version}.jar")));
    diff(&old, &new)
}

/// The breaking changes, and the whole report. The exit code must agree.
fn breaks(command: &mut Command) -> (Vec<Value>, Value) {
    let output = command.args(["--format", "json"]).output().unwrap();
    let report = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    let breaks = changes(&report).iter().filter(|change| change["kind"] == "breaking").cloned().collect_vec();
    assert_eq!(output.status.code(), Some(i32::from(!breaks.is_empty())), "{command:?}");
    (breaks, report)
}

/// The headlines of what is called breaking with no JVM. Each must stay so with one, and so be confirmed.
fn confirmed(library: &str, versions: [&str; 2]) -> Vec<String> {
    let (unrun, _) = breaks(&mut releases(library, versions));
    let (run, _) = breaks(releases(library, versions).arg("--confirm"));
    assert!(run.iter().all(|change| change["example"]["status"] == "confirmed"), "{run:#?}");
    let key = |change: &Value| ["type", "methods", "after", "madeBy"].map(|key| change[key].clone());
    for change in &unrun {
        assert!(run.iter().any(|it| key(it) == key(change)), "no JVM confirms {change:#}");
    }
    println!("{library} {versions:?}: {} breaking, and {} with a JVM", unrun.len(), run.len());
    unrun.iter().map(|change| change["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn slow_gson_refuses_a_name_outside_an_object() {
    assert_eq!(
        confirmed("gson", ["2.10.1", "2.11.0"]),
        ["`JsonWriter.name(String)` on a new `JsonWriter` was safe, and now fails with IllegalStateException"]
    );
}

#[test]
fn slow_commons_io_refuses_to_read_a_closed_stream() {
    let wanted = "`NullInputStream.read()` after `NullInputStream.close` was safe, and now fails with IOException";
    let found = confirmed("commons-io", ["2.16.1", "2.17.0"]);
    assert!(found.iter().any(|it| it == wanted), "{found:#?}");
}

#[test]
fn slow_every_break_in_other_releases_is_confirmed() {
    let pairs = [
        ("commons-lang3", ["3.12.0", "3.17.0"]),
        ("commons-codec", ["1.11", "1.17.1"]),
        ("commons-csv", ["1.8", "1.10.0"]),
        ("gson", ["2.8.9", "2.10.1"]),
        ("commons-io", ["2.11.0", "2.17.0"]),
        ("commons-pool2", ["2.6.2", "2.12.0"]),
    ];
    let found = pairs.into_iter().flat_map(|(library, versions)| confirmed(library, versions));
    assert!(found.count() > 0);
}

#[test]
fn slow_what_could_not_be_told_is_one_line() {
    let text = releases("commons-lang3", ["3.12.0", "3.17.0"]).succeeds();
    let starts = text.lines().map(|line| line.trim().split([':', ' ']).next().unwrap()).collect_vec();
    assert_eq!(starts, ["No", "Compared", "Skipped", "Could"], "{text}");
}

#[test]
fn slow_two_major_versions_of_h2_are_compared() {
    let (_, report) = breaks(&mut releases("h2", ["1.4.200", "2.2.224"]));
    assert!(report["compared"].as_array().unwrap().len() > 50, "{report:#}");
}
