//! The ways to say which protocols a site is about.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use jdpi_jvm::testing::{compile, driver, write};
use tempfile::TempDir;

use super::{Files, between, doc, read, without_tags};
use crate::support::run::Run;
use crate::support::{FIXTURES, VIEWER, fixture_spec};

/// The files, and the messages.
fn site(arguments: impl FnOnce(&mut Command) -> &mut Command) -> (Files, String) {
    let folder = TempDir::new().unwrap();
    let printed = arguments(&mut doc(folder.path())).exits_with(0);
    assert!(printed.out.ends_with(&format!("{}\n", folder.path().join("index.html").display())), "{}", printed.out);
    (read(folder.path()), printed.err)
}

fn protocols(files: &Files) -> Vec<&str> {
    files.keys().filter_map(|name| name.strip_suffix("_playground.html")).collect()
}

#[test]
fn several_specs_share_a_site_and_their_examples_are_confirmed() {
    let specs = ["viewer/spec.yaml", "set/spec.yaml", "set/spec.yaml"].map(fixture_spec);
    let specs = specs.iter().flat_map(|spec| [Path::new("--spec"), spec]);
    let (files, messages) = site(|doc| doc.arg(&*FIXTURES).args(specs).arg("--confirm"));
    assert_eq!(protocols(&files), ["set", "viewer"]);
    assert!(messages.contains("5 of 5 examples are confirmed"), "{messages}");
    assert_eq!(files["set_rules.html"].matches("Confirmed on a JVM").count(), 4);
}

#[test]
fn each_selected_class_gets_its_bundled_spec_or_a_discovered_one() {
    let classes = ["java.util.Timer", "java.util.TimerTask", "set.Set"].map(|class| ["--class", class]);
    let (files, _) = site(|doc| doc.arg(&*FIXTURES).args(classes.as_flattened()));
    assert_eq!(protocols(&files), ["set", "timer"]);
    assert!(files["index.html"].contains("id=\"timer-cancelled\""));
}

/// It infers several collections.
#[test]
fn slow_a_package_gets_all_bundled_specs_that_cover_it() {
    let (files, _) = site(|doc| doc.args(["--package", "java.util.concurrent"]));
    assert!(protocols(&files).contains(&"concurrenthashmap") && protocols(&files).contains(&"copyonwritearraylist"));
}

#[test]
fn without_a_spec_protocols_are_discovered() {
    let (files, _) = site(|doc| doc.arg(&*FIXTURES).args(["--package", "set"]));
    assert!(without_tags(&files["index.html"]).contains("After Set.add, every Iterator of that Set is"));
}

#[test]
fn a_module_without_a_protocol_gets_a_site_that_says_so() {
    let classes = compile(&[("Point.java", "public class Point { public int x; }")]);
    let (files, _) = site(|doc| doc.arg(classes.path()));
    assert!(files["index.html"].contains("No protocol was found") && protocols(&files).is_empty());
}

#[test]
fn a_damaged_dpi_is_refused_before_anything_is_written() {
    let folder = TempDir::new().unwrap();
    let incomplete = VIEWER.json.lines().filter(|line| !line.contains("Viewer.run()\"],")).join("\n");
    for (text, cause) in [(&VIEWER.json[..200], "cut short"), (&incomplete, "jdpi verify")] {
        let site = folder.path().join("site");
        let message = doc(&site).arg(write(folder.path(), "bad.json", text)).exits_with(2).err;
        assert!(message.contains("bad.json") && message.contains(cause) && !site.exists(), "{message}");
    }
}

/// It infers a whole driver.
#[test]
fn slow_the_site_of_a_driver_is_small_and_has_few_rules() {
    let (files, _) = site(|doc| doc.arg(driver("newest/h2")));
    let index = &files["index.html"];
    assert!(without_tags(index).contains("the Statement's earlier ResultSet is closed. next, "), "{index}");
    assert!((4..=7).contains(&between(index, "<article", '>').count()));
    assert!(files.values().map(String::len).sum::<usize>() < 1_000_000);
    super::browser::assert_passes(&files, "driver");
}
