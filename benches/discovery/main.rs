//! Infers the protocols of pinned JARs and of `java.base` with no spec, and verifies them. See `docs/guide/performance.md`.

#[path = "../support.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use self::support::{fetch, measure};

/// In seconds, by the start of an input's name.
const TIME_GOALS: [(&str, f64); 2] = [("guava", 20.0), ("java.base", 120.0)];
const MEMORY_GOAL_MB: f64 = 2000.0;
const FINISHED_GOAL_PERCENT: usize = 95;

/// The groups that an overview lists.
#[derive(Default)]
struct Groups {
    protocols: usize,
    coarser: usize,
    /// The classes with guards of which none was read.
    unread: usize,
    skipped: usize,
}

fn main() -> ExitCode {
    let Some(jdk) = env::var_os("JDPI_TEST_JDK17").map(PathBuf::from) else {
        println!("Run this as `make discovery`.");
        return ExitCode::SUCCESS;
    };
    let work = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (jars, dpis, text) = (work.join("discovery"), work.join("discovered.json"), work.join("discovered.txt"));
    let jdpi = |command| {
        let mut jdpi = Command::new(env!("CARGO_BIN_EXE_jdpi"));
        jdpi.arg(command).stderr(Stdio::null());
        jdpi
    };

    println!("| Input | Protocols | Made coarser | Unread | Skipped | Cost |\n|---|--:|--:|--:|--:|--:|");
    let (mut finished, mut all, mut faults) = (0, 0, Vec::new());
    let inputs = fetch(&Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/discovery"), &jars);
    for input in inputs.into_iter().chain([jdk.join("jmods/java.base.jmod")]) {
        let mut infer = jdpi("infer");
        infer.arg(&input).args(["--no-bundled", "--jdk"]).arg(&jdk).arg("--classpath").arg(jars.join("*"));
        let cost = measure(infer.arg("-o").arg(&dpis).stdout(fs::File::create(&text).unwrap()));
        let Groups { protocols, coarser, unread, skipped } = groups(&fs::read_to_string(&text).unwrap());
        let name = input.file_stem().unwrap().to_str().unwrap();
        println!("| {name} | {protocols} | {coarser} | {unread} | {skipped} | {cost} |");
        (finished, all) = (finished + protocols + unread, all + protocols + unread + skipped);

        let is_slow = TIME_GOALS.iter().any(|&(start, goal)| name.starts_with(start) && cost.seconds >= goal);
        faults.extend((is_slow || cost.megabytes >= MEMORY_GOAL_MB).then(|| format!("{name} misses its goal")));
        let is_verified = jdpi("verify").arg(&dpis).output().expect("jdpi starts").status.success();
        faults.extend((!is_verified).then(|| format!("{name} does not pass `jdpi verify`")));
    }
    println!("\n{finished} of {all} groups finish within their budget");
    faults.extend((100 * finished < FINISHED_GOAL_PERCENT * all).then(|| "too many are skipped".to_owned()));
    faults.iter().for_each(|fault| println!("{fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn groups(text: &str) -> Groups {
    let overview = || text.lines().take_while(|line| !line.starts_with("Protocol of"));
    let items = |heading: &str| {
        let below = overview().skip_while(|&line| line != heading).skip(1);
        let section = below.take_while(|line| line.is_empty() || line.starts_with(' '));
        section.filter(|line| line.starts_with("  ") && !line.starts_with("   ")).count()
    };
    let protocols = overview().find_map(|line| line.split(' ').next()?.parse().ok());
    Groups {
        protocols: protocols.expect("the overview starts with a count"),
        coarser: overview().filter(|line| line.contains("(made")).count(),
        unread: items("Classes with guards of which none was read"),
        skipped: items("Skipped"),
    }
}
