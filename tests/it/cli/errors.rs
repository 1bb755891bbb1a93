//! A job that cannot be done exits with 2, prints no result, and names the file and the cause.

use std::fs;

use jdpi_jvm::testing::{jar, write};
use tempfile::TempDir;

use crate::support::run::{Run, jdpi};
use crate::support::{FIXTURES, SET};

/// Runs each command in a folder of good and bad files, and looks for the words in its message.
fn assert_refused(cases: &[(&str, &[&str])]) {
    let folder = TempDir::new().unwrap();
    let class = |name: &str| fs::read(FIXTURES.join(name)).unwrap();
    let (set, iterator) = (class("set/Set.class"), class("set/Iterator.class"));
    let good = jar(&[("set/Set.class", &set), ("set/Iterator.class", &iterator)]);
    let files: [(&str, &[u8]); 10] = [
        ("set.jar", &good),
        ("cut.jar", &good[..good.len() / 2]),
        ("junk.jar", b"junk"),
        ("damaged.jar", &jar(&[("set/Set.class", &set[..100]), ("set/Iterator.class", &iterator)])),
        ("set.yaml", SET.spec.text.as_bytes()),
        ("typo.yaml", &SET.spec.text.replace("size == 0", "sise == 0").into_bytes()),
        ("broken.yaml", b"format: 1\nclasses: [\n"),
        ("cut.json", &SET.json.as_bytes()[..SET.json.len() / 2]),
        ("newer.json", br#"{"format": 999}"#),
        ("no-jdk/release", b""),
    ];
    files.iter().for_each(|(name, content)| drop(write(folder.path(), name, content)));

    for (command, words) in cases {
        let printed = jdpi([]).args(command.split_whitespace()).current_dir(folder.path()).exits_with(2);
        assert_eq!(printed.out, "", "{command}");
        assert!(
            words.iter().all(|word| printed.err.contains(word)),
            "{command} should say {words:?}:\n{}",
            printed.err
        );
    }
}

#[test]
fn bad_inputs() {
    assert_refused(&[
        ("infer absent.jar --spec set.yaml", &["absent.jar", "os error 2"]),
        ("infer junk.jar --spec set.yaml", &["junk.jar", "not a JAR"]),
        ("infer cut.jar --spec set.yaml", &["error: cut.jar: "]),
        ("infer damaged.jar --spec set.yaml", &["damaged.jar", "set.Set", "truncated"]),
        ("infer set.jar --spec set.yaml --jdk no-jdk", &["no-jdk", "not a JDK"]),
    ]);
}

#[test]
fn unknown_classes_and_packages() {
    assert_refused(&[
        ("infer set.jar --class set.Sett", &["`set.Sett`", "did you mean `set.Set`"]),
        ("infer set.jar --package sets", &["package `sets`"]),
        ("infer --spec set.yaml", &["unknown class `Set`", "set.yaml:5:3"]),
        ("infer set.jar --class set.Set --spec arraylist", &["`arraylist` tracks none of the selected classes"]),
    ]);
}

#[test]
fn bad_specs() {
    assert_refused(&[
        ("infer --spec arraylst", &["`arraylst`", "arraylist"]),
        ("infer set.jar --spec absent.yaml", &["absent.yaml", "not a file"]),
        ("infer set.jar --spec typo.yaml", &["typo.yaml:7:14", "`sise`", "`size`"]),
        ("infer set.jar --spec broken.yaml", &["broken.yaml:"]),
    ]);
}

#[test]
fn bad_dpis() {
    assert_refused(&[
        ("verify absent.json", &["absent.json", "os error 2"]),
        ("verify junk.jar", &["junk.jar", "not JSON"]),
        ("verify cut.json", &["cut.json", "line"]),
        ("verify newer.json", &["newer.json", "999"]),
    ]);
}

#[test]
fn bad_options() {
    assert_refused(&[
        ("", &["Usage"]),
        ("infer", &["--spec"]),
        ("infer set.jar --spec set.yaml --format pdf", &["pdf", "counter"]),
        ("infer set.jar --spec set.yaml --threads 0", &["--threads"]),
        ("infer set.jar --spec set.yaml -o absent/set.json", &["cannot write absent/set.json", "os error"]),
    ]);
}
