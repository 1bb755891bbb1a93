//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fmt, fs};

use itertools::Itertools;
use wait4::Wait4;

const FETCH: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";

/// The wall-clock time and the peak resident memory of a process.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.*} s, {:.0} MB", if self.seconds < 10.0 { 2 } else { 1 }, self.seconds, self.megabytes)
    }
}

pub(crate) fn measure(command: &mut Command) -> Cost {
    let start = Instant::now();
    let used = command.spawn().and_then(Wait4::wait4).expect("the command starts");
    assert!(used.status.success(), "{command:?} failed");
    Cost { seconds: start.elapsed().as_secs_f64(), megabytes: used.rusage.maxrss as f64 / 1e6 }
}

/// The median time of some runs, and the most memory of any.
pub(crate) fn median(command: &mut Command, runs: usize) -> Cost {
    median_of((0..runs).map(|_| measure(command)))
}

pub(crate) fn median_of(costs: impl IntoIterator<Item = Cost>) -> Cost {
    let costs = costs.into_iter().sorted_by(|a, b| a.seconds.total_cmp(&b.seconds)).collect_vec();
    Cost { megabytes: costs.iter().map(|cost| cost.megabytes).fold(0.0, f64::max), ..costs[costs.len() / 2] }
}

/// Copies the JARs that the `pom.xml` in a folder names, without their dependencies.
pub(crate) fn fetch(project: &Path, jars: &Path) -> Vec<PathBuf> {
    copy_dependencies(project, &["-DexcludeTransitive"], jars)
}

/// Copies the whole class path of one of its profiles. The files' names have no versions.
pub(crate) fn fetch_profile(project: &Path, profile: &str, jars: &Path) -> Vec<PathBuf> {
    copy_dependencies(project, &["-P", profile, "-DincludeScope=runtime", "-Dmdep.stripVersion"], jars)
}

fn copy_dependencies(project: &Path, options: &[&str], jars: &Path) -> Vec<PathBuf> {
    _ = fs::remove_dir_all(jars);
    let mut maven = Command::new("mvn");
    maven.current_dir(project).args(["-q", "-B", FETCH]).args(options);
    maven.arg(format!("-DoutputDirectory={}", jars.display()));
    assert!(maven.output().expect("mvn starts").status.success(), "{maven:?} failed");
    fs::read_dir(jars).unwrap().map(|entry| entry.unwrap().path()).sorted().collect()
}
