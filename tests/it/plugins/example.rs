//! A copy of an example project, in a folder whose name has a space.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use jdpi_jvm::testing::write;
use serde_json::Value;
use tempfile::TempDir;
use walkdir::WalkDir;

use crate::support::project;

pub(super) struct Example(TempDir);

impl Example {
    pub(super) fn new(fixture: &str) -> Example {
        let example = Example(TempDir::with_prefix("my project ").unwrap());
        example.copy(fixture, "");
        example
    }

    /// Leaves out what a build by hand left in the fixture.
    pub(super) fn copy(&self, fixture: &str, to: &str) {
        let from = project("fixtures").join(fixture);
        let is_source = |name: &str| !["target", "build", ".gradle"].contains(&name);
        let entries =
            WalkDir::new(&from).into_iter().filter_entry(|entry| is_source(entry.file_name().to_str().unwrap()));
        for entry in entries.map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            let path = Path::new(to).join(entry.path().strip_prefix(&from).unwrap());
            write(self.0.path(), path.to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
    }

    /// Runs a build tool here, and asserts its exit code.
    #[track_caller]
    pub(super) fn build(&self, tool: &mut Command, code: i32) -> Log {
        let output = tool.current_dir(self.path("")).output().unwrap();
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].join(&b'\n')).into_owned();
        assert_eq!(output.status.code(), Some(code), "{tool:?}\n{log}");
        Log(log)
    }

    pub(super) fn path(&self, path: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(path)
    }

    #[track_caller]
    pub(super) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    pub(super) fn write(&self, path: &str, text: &str) {
        write(self.0.path(), path, text);
    }

    pub(super) fn append(&self, path: &str, text: &str) {
        self.write(path, &format!("{}{text}\n", self.read(path)));
    }

    pub(super) fn remove(&self, path: &str) {
        fs::remove_file(self.path(path)).unwrap();
    }

    #[track_caller]
    pub(super) fn replace(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "{path} has no `{old}`");
        self.write(path, &text.replace(old, new));
    }

    /// The number of the first line that has this text.
    #[track_caller]
    pub(super) fn line(&self, path: &str, text: &str) -> usize {
        self.read(path).lines().position(|line| line.contains(text)).unwrap() + 1
    }

    /// The place of each result in a SARIF file, as `URI:LINE`.
    #[track_caller]
    pub(super) fn results(&self, sarif: &str) -> Vec<String> {
        let sarif: Value = serde_json::from_str(&self.read(sarif)).unwrap();
        let places = sarif["runs"][0]["results"].as_array().unwrap().iter();
        let places = places.map(|result| &result["locations"][0]["physicalLocation"]);
        places
            .map(|at| format!("{}:{}", at["artifactLocation"]["uri"].as_str().unwrap(), at["region"]["startLine"]))
            .collect()
    }
}

/// What a build printed.
pub(super) struct Log(pub(super) String);

impl Log {
    #[track_caller]
    pub(super) fn has(&self, text: &str) -> &Self {
        assert!(self.0.contains(text), "no `{text}` in\n{}", self.0);
        self
    }

    #[track_caller]
    pub(super) fn lacks(&self, text: &str) -> &Self {
        assert!(!self.0.contains(text), "`{text}` is in\n{}", self.0);
        self
    }
}
