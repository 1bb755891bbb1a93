//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use itertools::Itertools;
use wait4::Wait4;

const FETCH: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";

/// The wall-clock time and the peak memory in MB.
pub(crate) fn measure(command: &mut Command) -> (Duration, u64) {
    let start = Instant::now();
    let used = command.spawn().and_then(Wait4::wait4).expect("the command starts");
    assert!(used.status.success(), "{command:?} failed");
    (start.elapsed(), used.rusage.maxrss / 1_000_000)
}

/// Copies the JARs that the `pom.xml` in a folder names, without their dependencies.
pub(crate) fn fetch(project: &Path, jars: &Path) -> Vec<PathBuf> {
    _ = fs::remove_dir_all(jars);
    let mut maven = Command::new("mvn");
    maven
        .current_dir(project)
        .args(["-q", "-B", FETCH, "-DexcludeTransitive"])
        .arg(format!("-DoutputDirectory={}", jars.display()));
    assert!(maven.status().expect("mvn starts").success(), "{maven:?} failed");
    fs::read_dir(jars).unwrap().map(|entry| entry.unwrap().path()).sorted().collect()
}
