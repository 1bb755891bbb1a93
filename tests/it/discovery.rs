//! Libraries that have no spec.

use std::fs;
use std::sync::LazyLock;

use itertools::Itertools;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::FIXTURES;
use crate::support::run::{Run, jdpi};
use crate::testing::compile;

const DOOR: &str = "package house;
public class Door {
    private boolean open;
    public void open() { open = true; }
    public void close() { open = false; }
    public boolean isOpen() { return open; }
    public void pass() { if (!open) throw new IllegalStateException(\"shut\"); }
}
";

const POINT: &str = "package house;
public class Point {
    private int x;
    public void move(int by) { if (by < 0) throw new IllegalArgumentException(); x += by; }
}
";

const GUEST: &str = "package house;
class Guest {
    static void wrong() { Door door = new Door(); door.open(); door.close(); door.pass(); }
    static void right(Door door) { if (door.isOpen()) door.pass(); }
}
";

static HOUSE: LazyLock<TempDir> =
    LazyLock::new(|| compile(&[("house/Door.java", DOOR), ("house/Point.java", POINT), ("house/Guest.java", GUEST)]));

fn infer_set(options: &[&str]) -> String {
    jdpi(["infer", "--package", "set"]).arg(&*FIXTURES).args(options).succeeds()
}

#[test]
fn the_overview_has_a_line_for_each_rule() {
    let text = infer_set(&[]);
    let overview = text.lines().take(4).map(str::trim).collect_vec();
    assert!(overview[0].starts_with("1 protocol found"), "{text}");
    assert_eq!(overview[1], "set.Set");
    assert!(overview[2].starts_with("ConcurrentModificationException when an Iterator is not"), "{text}");
    assert_eq!(overview[3], "NoSuchElementException when an Iterator is not `hasNext`");
    assert!(text.contains("- remove on another Iterator of its Set"), "{text}");
}

#[test]
fn a_check_of_an_argument_is_no_protocol() {
    let text = jdpi(["infer"]).arg(HOUSE.path()).succeeds();
    assert!(text.starts_with("1 protocol found in 3 classes\n  house.Door\n"), "{text}");
    assert!(!text.contains("Point"), "{text}");
}

#[test]
fn the_discovered_spec_gives_the_same_dpi() {
    let folder = TempDir::new().unwrap();
    let spec = folder.path().join("set.yaml");
    fs::write(&spec, infer_set(&["--format", "spec"])).unwrap();
    let without_spec = |json: String| {
        let mut dpi: Value = serde_json::from_str(&json).unwrap();
        dpi["spec"].take();
        dpi
    };
    let fed_back = infer_set(&["--format", "json", "--spec", spec.to_str().unwrap()]);
    assert_eq!(without_spec(fed_back), without_spec(infer_set(&["--format", "json"])));
}

#[test]
fn several_dpis_go_in_one_file_that_verifies() {
    let json = |threads| jdpi(["infer", "--format", "json", "--threads", threads]).arg(&*FIXTURES).succeeds();
    let mut stored: Value = serde_json::from_str(&json("1")).unwrap();
    assert_eq!(json("1"), json("4"));
    let names = stored["dpis"].as_array().unwrap().iter().map(|dpi| &dpi["spec"]["name"]).collect_vec();
    assert_eq!(names, ["jdbc.Connection", "set.Set"]);

    let folder = TempDir::new().unwrap();
    let file = folder.path().join("all.json");
    fs::write(&file, stored.to_string()).unwrap();
    jdpi(["verify"]).arg(&file).arg(&*FIXTURES).exits_with(0);

    stored["dpis"][1]["mappings"].as_array_mut().unwrap().pop();
    fs::write(&file, stored.to_string()).unwrap();
    jdpi(["verify"]).arg(&file).arg(&*FIXTURES).exits_with(1);
}

#[test]
fn check_discovers_the_programs_own_protocols() {
    let cache = TempDir::new().unwrap();
    let check = |options: &[&str], code| {
        let mut command = jdpi(["check", "--format", "json", "--cache"]);
        let printed = command.arg(cache.path()).arg(HOUSE.path()).args(options).exits_with(code);
        serde_json::from_str::<Value>(&printed.out).unwrap()["findings"].take()
    };
    assert_eq!(check(&[], 0).as_array().unwrap().len(), 0);
    let findings = check(&["--discover"], 1);
    let [finding] = &findings.as_array().unwrap()[..] else { panic!("{findings}") };
    assert_eq!(finding["level"], "error");
    assert!(finding.to_string().contains("wrong"), "{finding}");
    assert_eq!(check(&["--discover"], 1), findings);
}
