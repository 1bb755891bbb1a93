//! Compiling and running Java.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use jdpi_jvm::classpath::Jdk;
use jdpi_jvm::testing::write;
use tempfile::TempDir;
use walkdir::WalkDir;

use super::run::Run;
use super::{JDK17, project};

/// The text of each file, by its relative path.
pub(crate) type Sources = BTreeMap<PathBuf, String>;

pub(crate) fn sources(folder: &Path) -> Sources {
    let files = WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().path().to_owned());
    let files = files.filter(|file| file.extension().is_some_and(|extension| extension == "java"));
    files.map(|file| (file.strip_prefix(folder).unwrap().to_owned(), fs::read_to_string(&file).unwrap())).collect()
}

/// A class folder, which must not be changed: it stays under `target` for later runs on the same sources.
pub(crate) fn compile(sources: &Sources) -> PathBuf {
    let mut key = DefaultHasher::new();
    (sources, JDK17.home()).hash(&mut key);
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let classes = cache.join(format!("classes-{:016x}", key.finish()));
    if !classes.is_dir() {
        fs::create_dir_all(cache).unwrap();
        let work = TempDir::new_in(cache).unwrap();
        let files = sources.iter().map(|(path, text)| write(work.path(), path.to_str().unwrap(), text));
        let built = work.path().join("built");
        let options = ["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-proc:none", "-encoding", "UTF-8", "-g"];
        JDK17.tool("javac").args(options).arg("-d").arg(&built).args(files).succeeds();
        // Another test may have got there first.
        assert!(fs::rename(built, &classes).is_ok() || classes.is_dir(), "cannot create {}", classes.display());
    }
    classes
}

/// A JVM that has `tests/java` and perhaps a library on its class path.
pub(crate) fn java(jdk: &Jdk, library: Option<&Path>) -> Command {
    static JUDGE: LazyLock<PathBuf> = LazyLock::new(|| compile(&sources(&project("tests/java"))));
    let mut java = jdk.tool("java");
    java.args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx256m", "-cp"]);
    java.arg(env::join_paths([JUDGE.as_path()].into_iter().chain(library)).unwrap());
    java
}
