//! `jdpi verify` accepts what `infer` stores, and nothing less.

use std::process::Command;

use jdpi_jvm::testing::write;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::dpi::Dpi;
use crate::support::run::{Run, jdpi};
use crate::support::{ARRAYLIST17, ARRAYLIST25, FIXTURES, JDBC, JDBC_CURRENT, JDK17, JDK25, SET, VIEWER};

/// A DPI in a file.
pub(crate) struct Stored(TempDir);

impl Stored {
    pub(crate) fn new(json: &str) -> Stored {
        let folder = TempDir::new().unwrap();
        write(folder.path(), "stored.dpi.json", json);
        Stored(folder)
    }

    pub(crate) fn verify(&self) -> Command {
        let mut command = jdpi(["verify"]);
        command.arg(self.0.path().join("stored.dpi.json"));
        command
    }
}

fn fixtures() -> [&'static Dpi; 4] {
    [&VIEWER, &SET, &JDBC, &JDBC_CURRENT]
}

/// Asserts that the DPI is rejected without the item at `position` of the array at `pointer`.
fn assert_needs(dpi: &Dpi, pointer: &str, position: usize) {
    let mut json: Value = serde_json::from_str(&dpi.json).unwrap();
    let removed = json.pointer_mut(pointer).unwrap().as_array_mut().unwrap().remove(position);
    let verdict = Stored::new(&json.to_string()).verify().exits_with(1).out;
    assert!(verdict.contains("stored.dpi.json is rejected:\n  - "), "without {removed}: {verdict}");
}

#[test]
fn accepts_the_fixtures() {
    for dpi in fixtures() {
        let stored = Stored::new(&dpi.json);
        assert!(stored.verify().succeeds().ends_with("is well-formed and inductive.\n"));
        assert!(stored.verify().arg(&*FIXTURES).succeeds().contains("all that the bytecode does"));
    }
}

#[test]
fn accepts_arraylist() {
    for (dpi, jdk) in [(&ARRAYLIST17, &JDK17), (&ARRAYLIST25, &JDK25)] {
        let verdict = Stored::new(&dpi.json).verify().arg("--jdk").arg(jdk.home()).succeeds();
        assert!(verdict.contains("all that the bytecode does"), "{verdict}");
    }
}

#[test]
fn rejects_the_arraylist_of_another_jdk() {
    let verdict = Stored::new(&ARRAYLIST17.json).verify().arg("--jdk").arg(JDK25.home()).exits_with(1).out;
    assert!(verdict.contains("other classes or public methods"), "{verdict}");
}

#[test]
fn rejects_a_dpi_without_any_one_mapping() {
    for dpi in fixtures() {
        (0..dpi.mappings.len()).for_each(|position| assert_needs(dpi, "/mappings", position));
    }
    assert_needs(&ARRAYLIST17, "/mappings", ARRAYLIST17.mappings.len() / 2);
}

#[test]
fn rejects_a_dpi_without_any_one_node() {
    for dpi in fixtures() {
        (0..dpi.h0().nodes.len()).for_each(|position| assert_needs(dpi, "/heaps/0/nodes", position));
    }
    assert_needs(&ARRAYLIST17, "/heaps/0/nodes", ARRAYLIST17.h0().nodes.len() - 1);
}

#[test]
fn only_the_bytecode_shows_that_a_move_is_missing() {
    let mut json: Value = serde_json::from_str(&SET.json).unwrap();
    let mut moves = json["broadcasts"][0]["moves"].as_array_mut().unwrap().iter_mut();
    let choices = moves.find_map(|a_move| a_move["to"].as_array_mut().filter(|to| to.len() > 1)).unwrap();
    choices.remove(0);
    let stored = Stored::new(&json.to_string());
    stored.verify().succeeds();
    stored.verify().arg(&*FIXTURES).exits_with(1);
}
