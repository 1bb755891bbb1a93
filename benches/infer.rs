//! Times `jdpi infer` as a whole process, and fails if a goal is missed. See `docs/performance.md`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/it/classpath.rs"]
mod classpath;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../src/testing/mod.rs"]
mod testing;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};
use std::{fs, thread};

use itertools::Itertools;
use tempfile::TempDir;

const RUNS: usize = 11;
const PACKAGE_GOAL: Duration = Duration::from_millis(100);
const ARRAYLIST_GOAL: Duration = Duration::from_secs(1);

fn main() -> ExitCode {
    if cfg!(debug_assertions) {
        println!("The goals are for an optimized build: run `make bench`.");
        return ExitCode::SUCCESS;
    }
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    let packages = ["viewer", "set", "jdbc"].map(|name| (name, compile(&fixtures.join(name))));

    println!("{RUNS} runs each, on {} cores\n", thread::available_parallelism().map_or(1, usize::from));
    println!("| Subject | JDK | Median | Fastest | Slowest | Goal | Met |\n|---|---|--:|--:|--:|--:|---|");
    let mut all_met = true;
    for jdk in testing::jdks() {
        let infer = || {
            let mut command = Command::new(env!("CARGO_BIN_EXE_jdpi"));
            command.args(["infer", "--jdk"]).arg(jdk.home()).arg("--spec");
            command
        };
        let release = jdk.release().unwrap();
        for (name, classes) in &packages {
            let times = measure(infer().arg(fixtures.join(name).join("spec.yaml")).arg(classes.path()));
            all_met &= report(name, release, &times, PACKAGE_GOAL);
        }
        all_met &= report("ArrayList", release, &measure(infer().arg("arraylist")), ARRAYLIST_GOAL);
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn compile(package: &Path) -> TempDir {
    let files = fs::read_dir(package).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = files.filter(|name| name.ends_with(".java")).collect_vec();
    let texts = names.iter().map(|name| fs::read_to_string(package.join(name)).unwrap()).collect_vec();
    testing::compile(&names.iter().map(String::as_str).zip(texts.iter().map(String::as_str)).collect_vec())
}

/// Wall-clock times, shortest first. One run before them warms the file cache.
fn measure(command: &mut Command) -> Vec<Duration> {
    let mut time = || {
        let start = Instant::now();
        let output = command.output().expect("jdpi starts");
        assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
        start.elapsed()
    };
    time();
    (0..RUNS).map(|_| time()).sorted().collect()
}

/// Prints a row, and tells whether the median meets the goal.
fn report(subject: &str, release: u32, times: &[Duration], goal: Duration) -> bool {
    let median = times[RUNS / 2];
    let cells = [median, times[0], times[RUNS - 1], goal].map(|time| format!("{} ms", time.as_millis()));
    println!("| {subject} | {release} | {} | {} |", cells.join(" | "), if median < goal { "yes" } else { "NO" });
    median < goal
}
