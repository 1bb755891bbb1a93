//! Support for tests: JDKs, and Java compiled at test time.

mod assemble;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use itertools::Itertools;
use tempfile::TempDir;

pub use self::assemble::{Assembler, Bytecode, jar};
use crate::classpath::{ClassPath, Jdk};

/// The JDK that compiles and runs the tests' Java: JDK 17.
pub fn jdk() -> Jdk {
    find_jdk(17, "javac")
}

/// JDK 17 and JDK 25. The latter may have no `javac`, and no line numbers or source names in its classes.
pub fn jdks() -> Vec<Jdk> {
    vec![jdk(), find_jdk(25, "java")]
}

fn find_jdk(release: u32, tool: &str) -> Jdk {
    let variable = format!("JDPI_TEST_JDK{release}");
    let homes = env::var_os(&variable).map_or_else(usual_homes, |home| vec![home.into()]);
    let mut jdks = homes.iter().filter_map(|home| Jdk::locate(Some(home)).ok());
    jdks.find(|jdk| jdk.release() == Some(release) && jdk.tool_path(tool).is_file()).unwrap_or_else(|| {
        panic!("the tests need a JDK {release} with `{tool}`: run `make setup`, or set {variable} to its home")
    })
}

/// A JAR that `tests/drivers/pom.xml` pins, such as `newest/h2`.
pub fn driver(name: &str) -> PathBuf {
    let jar = tools().join(format!("drivers/{name}.jar"));
    assert!(jar.is_file(), "the tests need {}: run `make setup`", jar.display());
    jar
}

fn tools() -> PathBuf {
    env::var_os("JDPI_TOOLS")
        .map_or_else(|| env::home_dir().unwrap_or_default().join(".local/share/jdpi"), PathBuf::from)
}

fn usual_homes() -> Vec<PathBuf> {
    let sdkman = env::home_dir().unwrap_or_default().join(".sdkman/candidates/java");
    let folders = [tools(), "/usr/lib/jvm".into(), "/Library/Java/JavaVirtualMachines".into(), sdkman];
    let installed = folders
        .iter()
        .flat_map(|folder| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).sorted());
    installed.chain(Jdk::locate(None).map(|jdk| jdk.home().to_owned())).collect()
}

impl Jdk {
    /// One of its programs, such as `javac`.
    pub fn tool(&self, name: &str) -> Command {
        Command::new(self.tool_path(name))
    }

    fn tool_path(&self, name: &str) -> PathBuf {
        self.home().join("bin").join(name).with_extension(env::consts::EXE_EXTENSION)
    }
}

/// Compiles pairs of a path and a source text, with debug information, into a class folder.
pub fn compile(sources: &[(&str, &str)]) -> TempDir {
    let (input, output) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let mut javac = jdk().tool("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-proc:none", "-encoding", "UTF-8", "-g", "-d"]);
    javac.arg(output.path()).args(sources.iter().map(|(path, text)| write(input.path(), path, text)));
    let result = javac.output().expect("javac starts");
    assert!(result.status.success(), "javac failed:\n{}", String::from_utf8_lossy(&result.stderr));
    output
}

/// Writes a file below `root`, with its folders.
pub fn write(root: &Path, path: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let file = root.join(path);
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(&file, content).unwrap();
    file
}

/// A class path of one input and the default JDK.
pub fn class_path(input: &Path) -> ClassPath {
    ClassPath::open(&[input.to_owned()], &[], &jdk()).unwrap()
}
