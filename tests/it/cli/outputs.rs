//! Formats, files, pipes and threads.

use std::{fs, io};

use itertools::Itertools;
use jdpi_jvm::testing::write;
use tempfile::TempDir;

use super::infer_set;
use crate::support::run::{Run, jdpi};
use crate::support::{ARRAYLIST17, FIXTURES, SET, fixture_spec};

const FORMATS: [&str; 5] = ["text", "mappings", "json", "dot", "counter"];

fn set_as(format: &str) -> String {
    infer_set().args(["--format", format]).succeeds()
}

#[test]
fn the_default_is_text_and_no_message() {
    let printed = infer_set().exits_with(0);
    assert_eq!((&printed.out, printed.err.as_str()), (&set_as("text"), ""));
    for word in ["hasNext", "remove", "ConcurrentModificationException", "NoSuchElementException", "[stale-iterator]"] {
        assert!(printed.out.contains(word), "no {word} in:\n{}", printed.out);
    }
}

#[test]
fn the_other_formats_have_every_mapping() {
    let count = |text: &str, start: &str| text.lines().filter(|line| line.trim_start().starts_with(start)).count();
    assert_eq!(count(&set_as("mappings"), "#"), SET.mappings.len());

    let counter = set_as("counter");
    assert_eq!(count(&counter, "counter "), SET.h0().nodes.len());
    assert_eq!(count(&counter, "transition "), SET.mappings.len());

    let dot = set_as("dot");
    assert!(dot.starts_with("digraph "));
    assert_eq!(dot.matches('{').count(), dot.matches('}').count());
    assert!((1..=SET.mappings.len()).all(|number| dot.contains(&format!("\"#{number}\""))));
}

#[test]
fn json_has_the_promised_keys() {
    let json: serde_json::Value = serde_json::from_str(&SET.json).unwrap();
    assert_eq!(json["format"], 1);
    for key in ["heaps", "mappings", "assumptions"] {
        assert!(!json[key].as_array().unwrap().is_empty(), "{key}");
    }
}

#[test]
fn output_is_the_same_at_any_thread_count() {
    for format in FORMATS {
        let outputs = ["1", "2", "8"].map(|threads| {
            let mut command = jdpi(["infer", "--format", format, "--threads", threads, "--spec"]);
            command.arg(fixture_spec("jdbc/current.yaml")).arg(&*FIXTURES).succeeds()
        });
        assert!(outputs.iter().all_equal(), "{format}");
    }
}

#[test]
fn arraylist_is_the_same_at_any_thread_count_and_from_any_folder() {
    let folder = TempDir::new().unwrap();
    for threads in ["1", "2", "8"] {
        let mut command = jdpi(["infer", "--spec", "arraylist", "--format", "json", "--threads", threads]);
        assert!(command.current_dir(folder.path()).succeeds() == ARRAYLIST17.json, "at {threads} threads");
    }
}

#[test]
fn a_file_gets_json_unless_its_name_and_the_format_say_otherwise() {
    // The file's name, `--format`, what the file gets, and what is printed.
    let cases = [
        ("set.dpi.json", None, "json", Some("text")),
        ("set.dpi.json", Some("json"), "json", None),
        ("set.dpi.json", Some("dot"), "json", Some("dot")),
        ("set.dpi", None, "json", Some("text")),
        ("set.dot", Some("dot"), "dot", None),
        ("set.txt", Some("text"), "text", None),
    ];
    for (name, format, stored, printed) in cases {
        let folder = TempDir::new().unwrap();
        let file = write(folder.path(), name, "old ".repeat(100_000));
        let out = infer_set().arg("-o").arg(&file).args(format.iter().flat_map(|f| ["--format", f])).succeeds();
        assert_eq!(fs::read_to_string(file).unwrap(), set_as(stored), "{name} with {format:?}");
        assert_eq!(out, printed.map(set_as).unwrap_or_default(), "{name} with {format:?}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_failed_run_leaves_the_old_file_whole() {
    let folder = TempDir::new().unwrap();
    let file = write(folder.path(), "set.dpi.json", &SET.json);
    jdpi(["infer", "--spec"])
        .arg(fixture_spec("set/unbounded.yaml"))
        .arg(&*FIXTURES)
        .arg("-o")
        .arg(&file)
        .exits_with(2);
    assert_eq!(fs::read_to_string(file).unwrap(), SET.json);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_is_quiet() {
    for format in FORMATS {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        assert_eq!(infer_set().args(["--format", format]).stdout(writer).exits_with(0).err, "");
    }
}

#[test]
fn help_and_version_go_to_standard_output() {
    let help = jdpi(["--help"]).succeeds();
    assert!(help.contains("infer") && help.contains("verify") && help.contains("Exit codes"), "{help}");
    assert_eq!(jdpi(["--version"]).succeeds(), concat!("jdpi ", env!("CARGO_PKG_VERSION"), "\n"));
}
