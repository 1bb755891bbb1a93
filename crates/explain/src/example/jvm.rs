//! Compiles and runs scripts on a JVM. This is the only place where jdpi runs a library's code.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use itertools::Itertools;
use jdpi_jvm::classpath::{EMBEDDED_CLASSES, Jdk};
use jdpi_support::text::printable;

use super::run::Run;
use super::script::Script;

const HARNESS: &str = include_str!("Harness.java");
/// How long a JVM may go without finishing a script. The harness itself gives up on one after ten seconds.
const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(20);
/// A script that ends the JVM costs a launch.
const MAX_LAUNCHES: usize = 4;

#[derive(Debug, thiserror::Error)]
pub enum JvmError {
    #[error("cannot run the examples: {0}")]
    Io(#[from] io::Error),
    #[error(
        "cannot run the examples with {}: {}\n  = help: `--confirm` needs a JDK 11 or later, with its compiler; name one with `--jdk`",
        printable(&java.to_string_lossy()),
        printable(cause)
    )]
    Unfit { java: PathBuf, cause: String },
}

pub struct Jvm {
    java: PathBuf,
    class_path: Vec<PathBuf>,
}

impl Jvm {
    pub fn new(jdk: &Jdk, class_path: &[PathBuf]) -> Result<Jvm, JvmError> {
        let java = std::path::absolute(jdk.home().join("bin/java").with_extension(env::consts::EXE_EXTENSION))?;
        Ok(Jvm { java, class_path: class_path.iter().map(std::path::absolute).try_collect()? })
    }

    /// Runs them all in one JVM, in a temporary folder.
    pub(crate) fn run(&self, scripts: &[&Script]) -> Result<Vec<Run>, JvmError> {
        let mut runs = Vec::new();
        for _ in 0..MAX_LAUNCHES {
            if runs.len() < scripts.len() {
                runs.extend(self.launch(&scripts[runs.len()..])?);
                runs.extend((runs.len() < scripts.len()).then_some(Run::Unfinished));
            }
        }
        runs.resize(scripts.len(), Run::Unfinished);
        Ok(runs)
    }

    /// The runs of the scripts before the first that the JVM did not outlive.
    fn launch(&self, scripts: &[&Script]) -> Result<Vec<Run>, JvmError> {
        let folder = tempfile::Builder::new().prefix("jdpi-examples").tempdir()?;
        let root = folder.path();
        self.prepare(root, scripts)?;
        let (log, reports) = (root.join("log"), root.join("reports"));
        let unfit = |cause: String| JvmError::Unfit { java: self.java.clone(), cause };
        let mut command = Command::new(&self.java);
        command.args(["-XX:+IgnoreUnrecognizedVMOptions", "-XX:TieredStopAtLevel=1", "-Xmx512m"]);
        command.args(["-Djava.awt.headless=true", "-Djava.io.tmpdir=.", "Harness.java", &scripts.len().to_string()]);
        // In the C locale a JVM cannot open a path with an accent.
        command.env("LC_ALL", "C.UTF-8");
        command.current_dir(root).stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(&log)?);
        let mut child = command.spawn().map_err(|error| unfit(error.to_string()))?;

        let mut progress = (0, Instant::now());
        while child.try_wait()?.is_none() {
            let written = fs::metadata(&reports).map_or(0, |file| file.len());
            if written != progress.0 {
                progress = (written, Instant::now());
            } else if progress.1.elapsed() > PATIENCE {
                child.kill()?;
            }
            thread::sleep(POLL);
        }
        match fs::read(&reports) {
            Ok(bytes) => Ok(String::from_utf8_lossy(&bytes).lines().map(Run::parse).collect()),
            Err(_) => {
                let log = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
                let cause = log.lines().find(|line| !line.starts_with("Picked up"));
                Err(unfit(cause.unwrap_or("it did not start in time").to_owned()))
            }
        }
    }

    fn prepare(&self, root: &Path, scripts: &[&Script]) -> io::Result<()> {
        fs::write(root.join("Harness.java"), HARNESS)?;
        fs::write(root.join("class-path"), self.class_path.iter().map(|path| path.display()).join("\0"))?;
        for (index, script) in scripts.iter().enumerate() {
            let class = format!("JdpiExample{index}");
            fs::write(root.join(format!("{class}.java")), script.program(&class))?;
        }
        for (class, bytes) in EMBEDDED_CLASSES {
            let file = root.join(format!("classes/{class}.class"));
            fs::create_dir_all(file.parent().unwrap_or(root))?;
            fs::write(file, bytes)?;
        }
        Ok(())
    }
}
