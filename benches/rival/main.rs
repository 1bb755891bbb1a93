//! Runs `jdpi check` side by side with SpotBugs from cold, and with javac after an edit. See `docs/guide/performance.md`.
//!
//! Arguments pick subjects by name, or `edits`.

mod edits;
#[path = "../support.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use self::support::{Cost, fetch_profile, measure};

/// Each is a profile of `pom.xml`, and the start of its JAR's name.
const SUBJECTS: [&str; 3] = ["guava", "h2", "derby"];

/// How many times better than SpotBugs without plugins jdpi must be.
const TIME_GOAL: f64 = 5.0;
const MEMORY_GOAL: f64 = 2.0;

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
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|it| it == name);
    let (spotbugs, plugin) = (bench.fetch("spotbugs"), bench.fetch("fb-contrib").jar);

    println!("| Input | SpotBugs | With fb-contrib | jdpi | Time | Memory |\n|---|--:|--:|--:|--:|--:|");
    let mut all_met = true;
    for name in SUBJECTS.into_iter().filter(|name| is_wanted(name)) {
        let subject = bench.fetch(name);
        let [plain, extended] = [None, Some(&*plugin)].map(|plugin| bench.spotbugs(&spotbugs, plugin, &subject));
        _ = fs::remove_dir_all(bench.work.join("cache"));
        let own = measure(&mut bench.jdpi(&subject.jar, &subject.libraries));
        let (time, memory) = (plain.seconds / own.seconds, plain.megabytes / own.megabytes);
        all_met &= time >= TIME_GOAL && memory >= MEMORY_GOAL;
        println!("| {name} | {plain} | {extended} | {own} | {time:.1} | {memory:.1} |");
    }
    all_met &= !is_wanted("edits") || edits::run(&bench, &bench.fetch("derby"));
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
    fn spotbugs(&self, tool: &Subject, plugin: Option<&Path>, subject: &Subject) -> Cost {
        let mut java = Command::new(self.jdk.join("bin/java"));
        java.arg("-cp").arg(env::join_paths(tool.libraries.iter().chain([&tool.jar])).unwrap());
        java.arg("edu.umd.cs.findbugs.FindBugs2")
            .args(plugin.into_iter().flat_map(|it| [Path::new("-pluginList"), it]));
        if !subject.libraries.is_empty() {
            java.arg("-auxclasspath").arg(env::join_paths(&subject.libraries).unwrap());
        }
        java.arg(format!("-sarif={}", self.work.join("spotbugs.sarif").display())).arg(&subject.jar);
        measure(java.stdout(Stdio::null()).stderr(Stdio::null()))
    }

    fn jdpi(&self, input: &Path, libraries: &[PathBuf]) -> Command {
        let mut jdpi = Command::new(env!("CARGO_BIN_EXE_jdpi"));
        jdpi.args(["check", "--fail-on", "never"])
            .arg(input)
            .arg("--classpath")
            .arg(env::join_paths(libraries).unwrap());
        jdpi.arg("--jdk").arg(&self.jdk).arg("--cache").arg(self.work.join("cache")).arg("-o").arg(self.report());
        jdpi.stdout(Stdio::null()).stderr(Stdio::null());
        jdpi
    }

    fn report(&self) -> PathBuf {
        self.work.join("jdpi.sarif")
    }
}
