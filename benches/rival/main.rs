//! Runs `jdpi check` and SpotBugs with fb-contrib side by side. See `docs/guide/performance.md`.
//!
//! Arguments pick subjects by name.

#[path = "../support.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use self::support::{Cost, fetch_profile, measure, median};

/// Each is a profile of `pom.xml`, and the start of its JAR's name.
const SUBJECTS: [&str; 3] = ["guava", "h2", "cassandra-all"];

/// How many times better than the rival, or than one thread, jdpi must be.
const WARM_GOAL: f64 = 10.0;
const MEMORY_GOAL: f64 = 4.0;
const COLD_GOAL: f64 = 3.0;
const THREADS_GOAL: f64 = 1.7;

struct Bench {
    jdk: PathBuf,
    work: PathBuf,
}

struct Subject {
    jar: PathBuf,
    libraries: Vec<PathBuf>,
}

fn main() -> ExitCode {
    let Some(jdk) = env::var_os("JDPI_TEST_JDK17").map(PathBuf::from) else {
        println!("Run this as `make rival`.");
        return ExitCode::SUCCESS;
    };
    let bench = Bench { jdk, work: Path::new(env!("CARGO_TARGET_TMPDIR")).join("rival") };
    let wanted: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let (spotbugs, plugin) = (bench.fetch("spotbugs"), bench.fetch("fb-contrib").jar);

    println!("| Input | SpotBugs | jdpi, cold | jdpi, warm | Cold | Warm | Memory | Threads, cold | Threads, warm |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut all_met = true;
    for name in SUBJECTS.into_iter().filter(|name| wanted.is_empty() || wanted.iter().any(|it| it == name)) {
        let subject = bench.fetch(name);
        let rival = bench.spotbugs(&spotbugs, &plugin, &subject);
        let [(cold_alone, warm_alone, alone), (cold, warm, report)] =
            [(1, 1), (2, 3)].map(|(threads, runs)| bench.jdpi(&subject, threads, runs));
        assert!(alone == report, "the report on {name} depends on the number of threads");
        let ratios = [
            (rival.seconds / cold.seconds, COLD_GOAL),
            (rival.seconds / warm.seconds, WARM_GOAL),
            (rival.megabytes / warm.megabytes, MEMORY_GOAL),
            (cold_alone.seconds / cold.seconds, THREADS_GOAL),
            (warm_alone.seconds / warm.seconds, THREADS_GOAL),
        ];
        all_met &= ratios.iter().all(|(ratio, goal)| ratio >= goal);
        let ratios = ratios.map(|(ratio, goal)| format!("{ratio:.2}{}", if ratio < goal { " (short)" } else { "" }));
        println!("| {name} | {rival} | {cold} | {warm} | {} |", ratios.join(" | "));
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Bench {
    fn fetch(&self, name: &str) -> Subject {
        let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/rival");
        let mut libraries = fetch_profile(&project, name, &self.work.join(name));
        let is_meant = |jar: &PathBuf| jar.file_name().is_some_and(|it| *it == *format!("{name}.jar"));
        let jar = libraries.remove(libraries.iter().position(is_meant).expect("a profile is named after its JAR"));
        Subject { jar, libraries }
    }

    /// With the defaults of SpotBugs and of the JVM.
    fn spotbugs(&self, tool: &Subject, plugin: &Path, subject: &Subject) -> Cost {
        let mut java = Command::new(self.jdk.join("bin/java"));
        java.arg("-cp").arg(env::join_paths(tool.libraries.iter().chain([&tool.jar])).unwrap());
        java.args(["edu.umd.cs.findbugs.FindBugs2", "-pluginList"]).arg(plugin);
        if !subject.libraries.is_empty() {
            java.arg("-auxclasspath").arg(env::join_paths(&subject.libraries).unwrap());
        }
        java.arg(format!("-sarif={}", self.work.join("spotbugs.sarif").display())).arg(&subject.jar);
        measure(java.stdout(Stdio::null()).stderr(Stdio::null()))
    }

    /// The cost with an empty cache and with a full one, and the report.
    fn jdpi(&self, subject: &Subject, threads: usize, warm_runs: usize) -> (Cost, Cost, Vec<u8>) {
        let (cache, sarif) = (self.work.join("cache"), self.work.join("jdpi.sarif"));
        let mut jdpi = Command::new(env!("CARGO_BIN_EXE_jdpi"));
        jdpi.args(["check", "--fail-on", "never", "--threads", &threads.to_string()]).arg(&subject.jar);
        jdpi.arg("--classpath").arg(env::join_paths(&subject.libraries).unwrap());
        jdpi.arg("--jdk").arg(&self.jdk).arg("--cache").arg(&cache).arg("-o").arg(&sarif);
        jdpi.stdout(Stdio::null()).stderr(Stdio::null());
        _ = fs::remove_dir_all(&cache);
        let (cold, report) = (measure(&mut jdpi), fs::read(&sarif).unwrap());
        let warm = median(&mut jdpi, warm_runs);
        assert!(report == fs::read(&sarif).unwrap(), "the report depends on the cache");
        (cold, warm, report)
    }
}
