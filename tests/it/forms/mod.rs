//! The forms in `docs/guide/inputs.md`. Ordinary ones give the result of clean input, and bad ones a clear error.

mod bytecode;
mod class_path;
mod coordinates;
mod damage;
mod languages;
#[cfg(target_os = "linux")]
mod limits;
mod packaging;
mod surroundings;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use itertools::Itertools;
use jdpi_jvm::testing::{jar, write};
use serde_json::Value;
use tempfile::TempDir;
use walkdir::WalkDir;

use crate::support::java::{self, Sources};
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, SET, project};

/// The content of each file, by its relative path.
type Files = BTreeMap<String, Vec<u8>>;

/// The paper's set and `shop.Cart`, which uses it.
static SOURCES: LazyLock<Sources> = LazyLock::new(|| {
    let library = java::sources(&project("fixtures")).into_iter().filter(|(path, _)| path.starts_with("set"));
    library.chain(java::sources(&project("tests/forms"))).collect()
});
static CLASSES: LazyLock<Files> = LazyLock::new(|| files_in(&java::compile(&SOURCES)));
/// The report on javac's classes, in plain JARs.
static CLEAN: LazyLock<Value> = LazyLock::new(|| {
    let report = Desk::new().report("shop.jar --classpath set.jar");
    assert_eq!(marks(&report), comments(&SOURCES[Path::new("shop/Cart.java")]));
    assert_eq!(report["summary"]["safe"], 1);
    report
});

/// A working folder with `shop.jar`, `set.jar` and `set.yaml`.
struct Desk(TempDir);

impl Desk {
    fn new() -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        desk.write("shop.jar", archive(classes("shop", "")));
        desk.write("set.jar", archive(classes("set", "")));
        desk.write("set.yaml", &SET.spec.text);
        desk
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) -> PathBuf {
        write(self.0.path(), path, content)
    }

    fn write_all(&self, files: Files) {
        files.into_iter().for_each(|(path, content)| drop(self.write(&path, content)));
    }

    /// The command, here, with more arguments. Spaces separate them.
    fn run(&self, mut command: Command, arguments: &str) -> Command {
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env("JDPI_CACHE", self.path("cache"));
        command
    }

    fn tool(&self, name: &str, arguments: &str) -> Command {
        let prefix = if name == "java" { "" } else { "-J" };
        let quick = format!("{prefix}-XX:TieredStopAtLevel=1 {prefix}-XX:+UseSerialGC {arguments}");
        self.run(JDK17.tool(name), &quick)
    }

    fn check(&self, arguments: &str) -> Command {
        self.run(
            jdpi(["check", "--no-bundled", "--spec", "set.yaml", "--level", "note", "--format", "json"]),
            arguments,
        )
    }

    /// The report of a check that has findings.
    #[track_caller]
    fn report(&self, arguments: &str) -> Value {
        report(&mut self.check(arguments))
    }
}

#[track_caller]
fn report(check: &mut Command) -> Value {
    serde_json::from_str(&check.exits_with(1).out).unwrap()
}

/// The report of a check that could not read all of its inputs.
#[track_caller]
fn partial_report(check: &mut Command) -> Value {
    let printed = check.exits_with(2);
    let report: Value = serde_json::from_str(&printed.out).unwrap();
    let cause = report["summary"]["skipped"][0].as_str().unwrap();
    assert!(printed.err.contains(&format!("error: the check is incomplete: {cause}")), "{}", printed.err);
    report
}

fn findings(report: &Value) -> &[Value] {
    report["findings"].as_array().unwrap()
}

/// The level of the finding at each line, or `cause` if the line is blamed.
fn marks(report: &Value) -> BTreeMap<u64, String> {
    let line = |call: &Value| call["line"].as_u64().unwrap();
    let marks = findings(report).iter().flat_map(|finding| {
        let cause = finding["cause"].as_array().unwrap().last().map(|cause| (line(cause), "cause"));
        cause.into_iter().chain([(line(&finding["call"]), finding["level"].as_str().unwrap())])
    });
    marks.map(|(line, mark)| (line, mark.to_owned())).collect()
}

/// The [`marks`] that the comments in a source file expect.
fn comments(source: &str) -> BTreeMap<u64, String> {
    (1..)
        .zip(source.lines())
        .filter_map(|(number, line)| Some((number, line.split_once(" // ")?.1.to_owned())))
        .collect()
}

/// What is left of a report when names, lines and offsets change.
fn gist(report: &Value) -> (Vec<String>, &Value) {
    let finding = |it: &Value| format!("{} {} {}", it["level"], it["exception"], it["cause"].as_array().unwrap().len());
    (findings(report).iter().map(finding).sorted().collect(), &report["summary"]["safe"])
}

/// The class files of one package, below a folder.
fn classes(package: &str, folder: &str) -> Files {
    let own = CLASSES.iter().filter(|(path, _)| path.starts_with(package));
    own.map(|(path, bytes)| (format!("{folder}{path}"), bytes.clone())).collect()
}

fn file(path: &str, content: impl Into<Vec<u8>>) -> (String, Vec<u8>) {
    (path.to_owned(), content.into())
}

fn files_in(folder: &Path) -> Files {
    let paths =
        WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().path().to_owned()).filter(|it| it.is_file());
    let name = |path: &Path| path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
    paths.map(|path| (name(&path), fs::read(path).unwrap())).collect()
}

fn archive(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let files = files.into_iter().collect_vec();
    jar(&files.iter().map(|(path, content)| (path.as_str(), content.as_slice())).collect_vec())
}

/// The classes after replacements in all sources.
fn edited(replacements: &[(&str, &str)]) -> Files {
    let edit = |text: &String| replacements.iter().fold(text.clone(), |text, (from, to)| text.replace(from, to));
    let sources = SOURCES.iter().map(|(path, text)| (path.clone(), edit(text)));
    files_in(&java::compile(&sources.collect()))
}

/// The same command, started by a shell after `setup`.
#[cfg(unix)]
fn after(setup: &str, command: &Command) -> Command {
    let mut shell = Command::new("bash");
    shell
        .arg("-c")
        .arg(format!("{setup}; exec \"$@\""))
        .arg("bash")
        .arg(command.get_program())
        .args(command.get_args());
    shell.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell.current_dir(command.get_current_dir().unwrap());
    shell
}
