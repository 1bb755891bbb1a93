//! Which classes are analysed, and which are skipped since their code did not change.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{diff, headlines, report};
use crate::support::java::{Sources, compile};
use crate::support::run::Run;

const CLASSES: [(&str, &str); 6] = [
    (
        "Gate",
        "public class Gate { private boolean shut; private int passes;
            public void shut() { shut = true; }
            public void pass() { Checks.refuse(shut); passes++; } }",
    ),
    (
        "Tap",
        "public class Tap { private final Valve valve = new Valve();
            public void close() { valve.close(); }
            public void pour() { valve.pour(); } }",
    ),
    ("Valve", "class Valve { boolean closed; void close() { closed = true; } void pour() { /* pour */ } }"),
    (
        "Checks",
        "public class Checks {
            static void refuse(boolean bad) { if (bad) throw new IllegalStateException(\"It is shut\"); }
            public static int version() { return 1; } }",
    ),
    ("Gates", "public class Gates { public static Gate north() { Gate gate = new Gate(); /* made */ return gate; } }"),
    ("internal/Latch", "public class Latch { private boolean set; public void set() { /* set */ set = true; } }"),
];

/// The class folder, with each text replaced.
fn yard(edits: &[(&str, &str)]) -> PathBuf {
    let source = |(name, text): (&str, &str)| {
        let package = if name.contains('/') { "yard.internal" } else { "yard" };
        let text = edits.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to));
        (format!("yard/{name}.java").into(), format!("package {package}; {text}"))
    };
    compile(&Sources::from(CLASSES.map(source)))
}

fn edited(edits: &[(&str, &str)], code: i32) -> Value {
    report(&mut diff(&yard(&[]), &yard(edits)), code)
}

#[test]
fn private_fields_lines_and_unused_methods_are_no_change() {
    let names = [("boolean shut;", "boolean barred;\n\n"), ("shut = ", "barred = "), ("(shut)", "(barred)")];
    let report = edited(&[&names[..], &[("passes", "count"), ("return 1", "return 2")]].concat(), 0);
    // Only `Checks` has changed, in a method that no other class calls.
    assert_eq!([&report["unchangedClasses"], &report["compared"]], [&json!(3), &json!([])], "{report:#}");
}

#[test]
fn a_class_is_compared_if_only_its_helper_has_changed() {
    let report = edited(&[("/* pour */", "Checks.refuse(closed);")], 1);
    assert_eq!(
        headlines(&report),
        ["breaking: `Tap.pour()` after `Tap.close` was safe, and now fails with IllegalStateException"]
    );
    assert_eq!(
        [&report["unchangedClasses"], &report["changes"][0]["exceptionMessage"]],
        [&json!(3), &json!("It is shut")]
    );
}

#[test]
fn a_class_is_compared_if_only_its_factory_has_changed() {
    assert_eq!(
        headlines(&edited(&[("/* made */", "gate.shut();")], 1)),
        ["breaking: `Gate.pass()` on the result of `Gates.north` was safe, and now fails with IllegalStateException"]
    );
}

#[test]
fn an_internal_class_is_counted_and_not_named() {
    let text = diff(&yard(&[]), &yard(&[("/* set */", "if (set) throw new IllegalStateException();")])).succeeds();
    assert!(text.contains("1 protocol of internal classes") && !text.contains("Latch"), "{text}");
}
