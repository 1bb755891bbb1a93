//! Times `jdpi infer` as a whole process, and fails if a goal is missed. See `docs/guide/performance.md`.

mod support;

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::{fs, thread};

use itertools::Itertools;
use jdpi_jvm::classpath::Jdk;
use jdpi_jvm::testing;
use tempfile::TempDir;

use self::support::median;

/// In seconds.
const PACKAGE_GOAL: f64 = 0.1;
const ARRAYLIST_GOAL: f64 = 1.0;
const COLLECTION_GOAL: f64 = 2.0;
const DRIVER_GOAL: f64 = 5.0;
const MEMORY_GOAL_MB: f64 = 500.0;

const COLLECTIONS: &str =
    "sublist linkedlist hashmap linkedhashmap treemap submap copyonwrite concurrenthashmap concurrentqueue";
const DRIVERS: &str = "h2 hsqldb sqlite-jdbc postgresql";

fn main() -> ExitCode {
    if cfg!(debug_assertions) {
        println!("The goals are for an optimized build: run `make bench`.");
        return ExitCode::SUCCESS;
    }
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    let packages = ["viewer", "set", "jdbc"].map(|name| (name, compile(&fixtures.join(name))));

    println!("On {} cores\n", thread::available_parallelism().map_or(1, usize::from));
    println!("| Subject | JDK | Cost | Goal | Met |\n|---|---|--:|--:|---|");
    let (jdks, mut all_met) = (testing::jdks(), true);
    for jdk in &jdks {
        let mut bench = |subject: &str, arguments: &[&OsStr], goal| all_met &= report(subject, jdk, arguments, goal);
        for (name, classes) in &packages {
            let spec = fixtures.join(name).join("spec.yaml");
            bench(name, &["--spec".as_ref(), spec.as_ref(), classes.path().as_ref()], PACKAGE_GOAL);
        }
        bench("arraylist", &["--spec", "arraylist"].map(OsStr::new), ARRAYLIST_GOAL);
        COLLECTIONS.split(' ').for_each(|name| bench(name, &["--spec", name].map(OsStr::new), COLLECTION_GOAL));
    }
    for name in DRIVERS.split(' ') {
        all_met &= report(name, &jdks[0], &[testing::driver(&format!("newest/{name}")).as_ref()], DRIVER_GOAL);
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn compile(package: &Path) -> TempDir {
    let files = fs::read_dir(package).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = files.filter(|name| name.ends_with(".java")).collect_vec();
    let texts = names.iter().map(|name| fs::read_to_string(package.join(name)).unwrap()).collect_vec();
    testing::compile(&names.iter().map(String::as_str).zip(texts.iter().map(String::as_str)).collect_vec())
}

/// Prints a row, and tells whether the goals are met.
fn report(subject: &str, jdk: &Jdk, arguments: &[&OsStr], goal: f64) -> bool {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jdpi"));
    command.args(["infer", "--jdk"]).arg(jdk.home()).args(arguments).stdout(Stdio::null());
    let cost = median(&mut command, if goal < ARRAYLIST_GOAL { 11 } else { 3 });
    let is_met = cost.seconds < goal && cost.megabytes < MEMORY_GOAL_MB;
    println!("| {subject} | {} | {cost} | {goal} s | {} |", jdk.release().unwrap(), if is_met { "yes" } else { "NO" });
    is_met
}
