//! `make dist-local` and `make install-plugins` for the binary under test, into folders that are only the tests'.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, project};

pub(super) const QUICK_START: &str = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

/// The folder that `scripts/dist` filled.
pub(super) static DIST: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = emptied(scratch("dist"));
    Command::new(project("scripts/dist")).arg("--local").arg(jdpi([]).get_program()).arg(&folder).succeeds();
    folder
});

/// The option that names a local Maven repository with today's plugins. What others published stays between runs,
/// and `scripts/lint` fetches to the same place.
pub(super) static REPOSITORY: LazyLock<String> = LazyLock::new(|| {
    for ours in ["maven/dev/jdpi", "maven/.cache", "gradle/caches/jdpi"] {
        emptied(scratch(ours));
    }
    let option = format!("-Dmaven.repo.local={}", scratch("maven").display());
    tool(project("scripts/install-plugins")).arg(&*DIST).arg(&option).succeeds();
    option
});

pub(super) fn scratch(path: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(path)
}

/// A build tool on a machine that has no `jdpi` on its `PATH`.
pub(super) fn tool(program: impl AsRef<Path>) -> Command {
    let path = env::var_os("PATH").unwrap();
    let folders = env::split_paths(&path).filter(|folder| !folder.join("jdpi").exists());
    let mut command = Command::new(program.as_ref());
    command.env("PATH", env::join_paths(folders).unwrap()).env("JAVA_HOME", JDK17.home());
    command.env("JDPI_CACHE", scratch("dpis")).env("GRADLE_USER_HOME", scratch("gradle"));
    for variable in ["MAVEN_OPTS", "GRADLE_OPTS"] {
        command.env(variable, format!("{} {QUICK_START}", env::var(variable).unwrap_or_default()));
    }
    command
}

fn emptied(folder: PathBuf) -> PathBuf {
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    folder
}
