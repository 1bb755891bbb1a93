//! `jdpi diff`, and the examples that it shares with `jdpi doc`.

mod bundled;
mod certainty;
mod drivers;
mod inputs;
mod releases;
mod rivals;
mod samples;
mod skipping;
mod versions;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::java::{Sources, compile};
use crate::support::run::{Run, jdpi};

const CART: &str = r#"package shop;
import java.util.*;
public class Cart implements Iterable<String> {
    private int size, edits;
    private boolean paid;
    public void add(String item) { /* add */ size++; edits++; }
    public void clear() { size = 0; edits++; }
    public void pay() { paid = true; }
    public int total() { if (paid) throw new IllegalStateException("paid"); return size; }
    public Iterator<String> iterator() { return new Cursor(); }
    private class Cursor implements Iterator<String> {
        private final int seen = edits;
        public boolean hasNext() { return true; }
        public String next() { /* next */ return "item"; }
    }
}"#;

const DOOR: &str = r#"package shop;
public class Door {
    private boolean locked;
    public void lock() { locked = true; }
    public void open() { /* open */ }
    public void knock(int times) { /* open */ }
}"#;

/// It has one rule: `total` fails after `pay`.
static LENIENT: LazyLock<PathBuf> = LazyLock::new(|| shop(&[]));

/// It has three more: the cart is frozen by `pay`, its iterator fails fast, and a locked door stays shut.
static STRICT: LazyLock<PathBuf> = LazyLock::new(|| shop(&CHECKS));

const CHECKS: [(&str, &str); 3] = [
    ("/* add */", "if (paid) throw new IllegalStateException();"),
    ("/* next */", "if (seen != edits) throw new ConcurrentModificationException();"),
    ("/* open */", "if (locked) throw new IllegalStateException();"),
];

/// The class folder of the shop, with each text replaced.
fn shop(edits: &[(&str, &str)]) -> PathBuf {
    let edited = |source: &str| edits.iter().fold(source.to_owned(), |text, (from, to)| text.replace(from, to));
    compile(&Sources::from([("shop/Cart.java".into(), edited(CART)), ("shop/Door.java".into(), edited(DOOR))]))
}

fn diff(old: &Path, new: &Path) -> Command {
    let mut command = jdpi(["diff"]);
    command.arg(old).arg(new);
    command
}

/// The report of a run that must exit with `code`.
#[track_caller]
fn report(command: &mut Command, code: i32) -> Value {
    serde_json::from_str(&command.args(["--format", "json"]).exits_with(code).out).unwrap()
}

fn changes(report: &Value) -> &[Value] {
    report["changes"].as_array().unwrap()
}

/// Each change as `kind: message`, sorted.
fn headlines(report: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let mut all: Vec<_> = changes(report).iter().map(|it| text(&it["kind"]) + ": " + &text(&it["message"])).collect();
    all.sort();
    all
}
