//! The reference implementation of JDBC, in `jdk-models/`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use walkdir::WalkDir;

use super::{holds_on_jvm, seed, walks};
use crate::support::run::Run;
use crate::support::{JDK17, infer, project};

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let files = WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    files.map(|file| (file.strip_prefix(folder).unwrap().to_owned(), fs::read(&file).unwrap())).collect()
}

#[test]
fn the_committed_classes_are_those_of_the_sources() {
    let built = TempDir::new().unwrap();
    Command::new(project("scripts/build-models")).arg(built.path()).env("JDPI_TEST_JDK17", JDK17.home()).succeeds();
    assert!(files(built.path()) == files(&project("jdk-models/classes")), "run `make models`");
}

#[test]
fn its_interface_holds_on_the_jvm() {
    let dpi = infer(None, "jdbc".as_ref(), &JDK17);
    let seen = holds_on_jvm(Some(&project("jdk-models/classes")), &dpi, &JDK17, seed(), 3 * walks());
    let seen = seen.unwrap_or_else(|wrong| panic!("{wrong}"));
    println!("{}", seen.summary(&dpi));
    assert!(seen.failures.len() >= 20 && seen.methods.len() >= 200);
}
