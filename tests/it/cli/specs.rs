//! `jdpi specs`.

use std::fs;

use itertools::Itertools;
use jdpi_jvm::testing::write;
use tempfile::TempDir;

use crate::support::project;
use crate::support::run::{Run, jdpi};

#[test]
fn every_bundled_spec_is_listed_with_its_description() {
    let listing = jdpi(["specs"]).succeeds();
    let listed = listing.lines().map(|line| line.split_once("  ").unwrap()).collect_vec();
    let files = fs::read_dir(project("predicates")).unwrap().map(|file| file.unwrap().path());
    let names = files.map(|file| file.file_stem().unwrap().to_str().unwrap().to_owned()).sorted().collect_vec();
    assert_eq!(listed.iter().map(|&(name, _)| name).sorted().collect_vec(), names);
    assert!(listed.iter().all(|(_, description)| !description.trim().is_empty()), "{listing}");
}

#[test]
fn a_printed_spec_can_be_edited_and_used() {
    let text = jdpi(["specs", "ArrayList"]).succeeds();
    assert_eq!(text, fs::read_to_string(project("predicates/arraylist.yaml")).unwrap());
    let folder = TempDir::new().unwrap();
    let edited = write(folder.path(), "mine.yaml", text.replace("sync: ", "fresh: "));
    assert!(jdpi(["infer", "--internals", "--spec"]).arg(edited).succeeds().contains("is not `fresh`"));
}

#[test]
fn a_misspelled_name_gets_a_suggestion() {
    let printed = jdpi(["specs", "araylist"]).exits_with(2);
    assert!(printed.err.contains("no bundled spec is called `araylist`") && printed.err.contains("`arraylist`"));
    assert_eq!(printed.out, "");
}
