//! What `jdpi check` does around the analysis. The programs use the paper's set, whose DPI is quick to infer.

mod adoption;
mod cache;
mod formats;
mod incremental;
mod interfaces;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use jdpi_jvm::testing::{jar, write};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::java::{compile, sources};
use crate::support::run::{Run, jdpi};
use crate::support::{SET, project};

const SOURCE: &str = "src/main/java/shop/Cart.java";

/// An error on line 9, and a warning on line 16.
const CART: &str = "package shop;
import set.*;
class Cart {
    void always() {
        Set items = new Set();
        items.add(1);
        Iterator it = items.iterator();
        items.add(2);
        int größe = it.next();
    }
    void sometimes(boolean more) {
        Set items = new Set();
        items.add(1);
        Iterator it = items.iterator();
        if (more) items.add(2);
        it.next();
    }
}
";

/// A Maven project, with `set.jar`, its spec and its DPI beside it.
struct Project(TempDir);

impl Project {
    fn new(cart: &str) -> Project {
        let project = Project(TempDir::new().unwrap());
        project.build(cart);
        project.write("set.yaml", &SET.spec.text);
        project.write("set.json", &SET.json);
        project
    }

    /// Replaces `Cart.java`, the classes and `set.jar`.
    fn build(&self, cart: &str) {
        let mut files = sources(&project("fixtures/set"));
        files.insert("Cart.java".into(), cart.into());
        let built = compile(&files);
        _ = fs::remove_dir_all(self.path("target"));
        for (name, bytes) in files_in(&built.join("shop")) {
            self.write(&format!("target/classes/shop/{name}"), bytes);
        }
        self.write("set.jar", library_jar(&built));
        self.write(SOURCE, cart);
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        write(self.0.path(), path, content);
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    fn rename(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// `jdpi check` with just these arguments.
    fn run(&self, arguments: &str) -> Command {
        let mut command = jdpi(["check"]);
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env("JDPI_CACHE", self.path("cache"));
        command
    }

    /// Checks the project against the stored DPI.
    fn check(&self, options: &str) -> Command {
        self.run(&format!("target/classes --classpath set.jar --dpi set.json --no-bundled {options}"))
    }

    fn json(&self, options: &str, code: i32) -> Value {
        serde_json::from_str(&self.check(options).args(["--format", "json"]).exits_with(code).out).unwrap()
    }
}

fn files_in(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
    files.map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap())).collect()
}

fn library_jar(built: &Path) -> Vec<u8> {
    let files: Vec<_> =
        files_in(&built.join("set")).into_iter().map(|(name, bytes)| (format!("set/{name}"), bytes)).collect();
    jar(&files.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())).collect::<Vec<_>>())
}

fn lines(report: &Value) -> Vec<u64> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["call"]["line"].as_u64().unwrap()).collect()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
