//! What `jdpi diff` takes and writes.

use std::fs;

use jdpi_jvm::testing::write;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{LENIENT, STRICT, changes, diff, report, shop};
use crate::support::run::{Run, jdpi};

#[test]
fn a_stored_protocol_with_no_counterpart_is_named() {
    let folder = TempDir::new().unwrap();
    let [old, new] = [("old.json", &LENIENT), ("new.json", &STRICT)].map(|(name, classes)| {
        jdpi(["infer"]).arg(&**classes).arg("-o").arg(folder.path().join(name)).succeeds();
        folder.path().join(name)
    });
    let text = diff(&old, &new).arg("--details").exits_with(1).out;
    assert!(text.contains("breaking: `Cart.add(String)` after `Cart.pay` was safe"), "{text}");
    assert!(
        text.contains("Not compared: protocols with no counterpart in") && text.ends_with(": Door in shop.\n"),
        "{text}"
    );
    assert_eq!(changes(&report(&mut diff(&LENIENT, &new), 1)).len(), 3);
    assert!(diff(&old, &new).args(["--class", "Door"]).exits_with(2).err.contains("both inputs are DPIs"));
}

#[test]
fn a_selection_narrows_the_comparison_and_a_file_gets_json() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("changes.json");
    let text = diff(&LENIENT, &STRICT).args(["--class", "Door", "--fail-on", "never", "-o"]).arg(&file).succeeds();
    assert!(text.contains(": 1 breaking.\n"), "{text}");
    let stored: Value = serde_json::from_str(&fs::read_to_string(file).unwrap()).unwrap();
    assert_eq!((&stored["format"], &changes(&stored)[0]["type"]), (&json!(1), &json!("shop.Door")));
}

#[test]
fn libraries_without_a_protocol_do_not_differ() {
    let text = diff(&LENIENT, &shop(&[("/* open */", "locked = false;")])).args(["--class", "Door"]).succeeds();
    assert!(text.starts_with("No difference: no protocol was found"), "{text}");
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let folder = TempDir::new().unwrap();
    let (cut, jar) = (write(folder.path(), "cut.json", "{\"format\": 1,"), write(folder.path(), "text.jar", "text"));
    let empty = folder.path().join("empty");
    fs::create_dir(&empty).unwrap();
    for bad in [cut, jar, empty, folder.path().join("absent.jar")] {
        let message = diff(&LENIENT, &bad).exits_with(2).err;
        assert!(message.contains(bad.to_str().unwrap()), "{message}");
    }
    assert!(diff(&LENIENT, &STRICT).args(["--class", "Dor"]).exits_with(2).err.contains("no class is called `Dor`"));
    let misfit = write(folder.path(), "misfit.yaml", "format: 1\nclasses: {shop.Till: }");
    assert!(diff(&LENIENT, &STRICT).arg("--spec").arg(misfit).exits_with(2).err.contains("unknown class `shop.Till`"));
}
