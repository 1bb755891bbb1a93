//! Times `jdpi check` on generated programs of two sizes. See `docs/guide/performance.md`.

mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use itertools::Itertools;
use jdpi_jvm::testing;
use serde_json::Value;
use tempfile::TempDir;

use self::support::{Cost, measure, median_of};

/// How many times the cost may grow when the program grows tenfold.
const GOAL: f64 = 12.0;

/// A program, and the megabytes that it must stay under.
const LARGEST: Program = Program { classes: 26_000, steps: 24 };
const MEMORY_GOAL: f64 = 2_000.0;

/// Three kinds of step, each with branches or a loop, and with calls to judge.
const STEPS: [&str; 3] = [
    "if (count > 3) list.add(text); else list.clear();",
    "for (String each : list) { if (each.isEmpty()) count++; }",
    "it = list.iterator(); if (it.hasNext() && it.next() == text) it.remove();",
];

/// Classes with one method each.
#[derive(Clone, Copy)]
struct Program {
    classes: usize,
    steps: usize,
}

fn main() -> ExitCode {
    if cfg!(debug_assertions) {
        println!("The goals are for an optimized build: run `make scale`.");
        return ExitCode::SUCCESS;
    }
    let (many, long) = (Program { classes: 1000, steps: 24 }, Program { classes: 100, steps: 120 });
    let pairs =
        [("Classes", many, Program { classes: 10_000, ..many }), ("Length", long, Program { steps: 1200, ..long })];
    println!("| Ten times the | Small | Large | Time | Memory |\n|---|--:|--:|--:|--:|");
    let mut all_met = true;
    for (name, small, large) in pairs {
        let [(small, proved), (large, more_proved)] = [small, large].map(Program::check);
        assert_eq!(more_proved, 10 * proved, "the larger program is judged as fully");
        let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
        println!("| {name} | {small} | {large} | {time:.1} | {memory:.1} |");
        all_met &= time <= GOAL && memory <= GOAL;
    }
    let (cost, _) = LARGEST.check();
    println!("\n{} classes: {cost}", LARGEST.classes);
    all_met &= cost.megabytes < MEMORY_GOAL;
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Program {
    /// The cost of a first check with the JDK's DPIs in the cache, and the number of calls that are proved safe.
    fn check(self) -> (Cost, u64) {
        let [primer, classes] = [1, self.classes].map(|classes| {
            let sources = (0..classes).map(|number| (format!("C{number}.java"), self.source(number))).collect_vec();
            testing::compile(&sources.iter().map(|(path, text)| (&**path, &**text)).collect_vec())
        });
        let work = TempDir::new().unwrap();
        let report = work.path().join("report.json");
        let run = |classes: &Path, cache: &Path| {
            let mut jdpi = Command::new(env!("CARGO_BIN_EXE_jdpi"));
            jdpi.arg("check").arg(classes).arg("--jdk").arg(testing::jdk().home());
            measure(jdpi.arg("--cache").arg(cache).arg("-o").arg(&report).stdout(Stdio::null()).stderr(Stdio::null()))
        };
        let cost = median_of((0..3).map(|_| {
            let cache = TempDir::new().unwrap();
            run(primer.path(), cache.path());
            run(classes.path(), cache.path())
        }));
        let report: Value = serde_json::from_slice(&fs::read(report).unwrap()).unwrap();
        (cost, report["summary"]["safe"].as_u64().filter(|&safe| safe > 0).expect("some calls are proved safe"))
    }

    fn source(self, number: usize) -> String {
        let steps = STEPS.iter().cycle().take(self.steps).join("\n");
        let locals = "List<String> list = new ArrayList<>(); Iterator<String> it;";
        format!(
            "import java.util.*; class C{number} {{ int run(String text, int count) {{ {locals}\n{steps}\nreturn count; }} }}"
        )
    }
}
