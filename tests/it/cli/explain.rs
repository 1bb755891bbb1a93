//! `jdpi explain`. Its examples are compiled and run as they are printed.

use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::testing::{compile, driver, write};
use tempfile::TempDir;

use crate::support::run::{Run, jdpi};
use crate::support::{ARRAYLIST17, JDK17};

fn explain(rule: &str, inputs: &[&Path]) -> String {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("clients-cache");
    jdpi(["explain", rule]).args(inputs).env("JDPI_CACHE", cache).succeeds()
}

/// The code under a heading that starts with `lead`, as a class with a method `run`.
fn program(text: &str, lead: &str, class: &str) -> String {
    let section = text.split_once(&format!("\n{lead}")).unwrap_or_else(|| panic!("no `{lead}` in\n{text}")).1;
    let code = section.lines().skip(1).take_while(|line| line.is_empty() || line.starts_with("    "));
    let (imports, statements): (Vec<_>, Vec<_>) = code.partition(|line| line.starts_with("    import "));
    let (imports, statements) = (imports.join("\n"), statements.join("\n"));
    let (method, body) = match statements.trim_start().starts_with("void example(") {
        true => (format!("static {statements}"), "example(java.sql.DriverManager.getConnection(\"jdbc:h2:mem:\"));"),
        false => (String::new(), &*statements),
    };
    format!("{imports}\nclass {class} {{ {method}\nstatic void run() throws Throwable {{\n{body}\n}} }}")
}

/// In each text, the first example throws what its comment says in its last line, and the second returns.
fn assert_examples_hold(texts: &[String], library: &Path) {
    let folder = TempDir::new().unwrap();
    let (mut files, mut calls, mut expected) = (Vec::new(), String::new(), String::new());
    for (number, text) in texts.iter().enumerate() {
        for (lead, class) in [("This fails", format!("Bad{number}")), ("This works", format!("Good{number}"))] {
            let source = program(text, lead, &class);
            let thrown = source.lines().zip(1..).find_map(|(line, at)| Some((line.split_once("// throws ")?.1, at)));
            assert_eq!(thrown.is_some(), lead == "This fails", "{text}");
            expected += &thrown.map_or(format!("{class} returns\n"), |(name, at)| format!("{class} {name} {at}\n"));
            let name = thrown.map_or("", |(name, _)| name);
            calls += &format!(
                "try {{ {class}.run(); System.out.println(\"{class} returns\"); }} catch (Throwable e) {{ report(\"{class}\", \"{name}\", e); }}\n"
            );
            files.push(write(folder.path(), &format!("{class}.java"), source));
        }
    }
    let report = "static void report(String example, String name, Throwable thrown) {
        Class<?> type = thrown.getClass();
        while (type != null && !type.getSimpleName().equals(name)) type = type.getSuperclass();
        for (StackTraceElement at : thrown.getStackTrace()) {
            if (!at.getClassName().equals(example)) continue;
            System.out.println(example + ' ' + (type == null ? thrown : name) + ' ' + at.getLineNumber());
            break;
        }
    }";
    files.push(write(
        folder.path(),
        "Main.java",
        format!("class Main {{ {report} public static void main(String[] all) {{ {calls} }} }}"),
    ));
    let class_path = std::env::join_paths([folder.path(), library]).unwrap();
    JDK17.tool("javac").args(["-J-XX:TieredStopAtLevel=1", "-cp"]).arg(&class_path).args(files).succeeds();
    let printed = JDK17.tool("java").args(["-XX:TieredStopAtLevel=1", "-cp"]).arg(class_path).arg("Main").succeeds();
    assert_eq!(printed, expected, "{}", texts.iter().join("\n"));
}

#[test]
fn the_general_rules_and_the_jdks_need_no_input() {
    let rules = [
        "changed-by-callback",
        "state-not-followed",
        "unknown-wrapped-object",
        "no-mapping",
        "may-throw-unsupportedoperationexception",
        "stale-iterator",
        "iterator-before-next",
        "arraylist-itr-not-mover",
        "thread-after-start",
    ];
    let texts = rules.map(|rule| explain(rule, &[]));
    assert!(texts.iter().all(|text| !text.contains("Itr") && !text.contains("mover")), "{texts:?}");
    assert_examples_hold(&texts, Path::new("."));
}

#[test]
fn a_librarys_rule_comes_from_its_classes_or_its_dpi() {
    let source = "package home; public class Tap {
        private boolean flowing;
        public void open() { flowing = true; }
        public void close() { flowing = false; }
        public void pour() { if (!flowing) throw new IllegalStateException(); }
    }";
    let (library, folder) = (compile(&[("home/Tap.java", source)]), TempDir::new().unwrap());
    let text = explain("tap-before-open", &[library.path()]);
    assert!(text.contains("tap.open();\n    tap.pour();\n") && !text.contains("flowing"), "{text}");
    assert_eq!(explain("tap-not-flowing", &[library.path()]), text);
    let stored = explain("stale-iterator", &[&write(folder.path(), "list.json", &ARRAYLIST17.json)]);
    assert_examples_hold(&[text, stored], library.path());

    let error = jdpi(["explain", "tap-before-opne"]).arg(library.path()).exits_with(2).err;
    assert!(
        error.contains("no rule is called `tap-before-opne`") && error.contains("did you mean `tap-before-open`?"),
        "{error}"
    );
    assert!(jdpi(["explain", "tap-before-open"]).exits_with(2).err.contains("give its JAR"));
}

/// Each takes an inference of its own.
#[test]
fn slow_the_examples_for_more_of_the_jdk_hold() {
    let rules = [
        "optional-empty",
        "linkedlist-empty",
        "stale-list",
        "stale-resultset",
        "resultset-not-onrow",
        "matcher-not-matched",
    ];
    assert_examples_hold(&rules.map(|rule| explain(rule, &[])), &driver("newest/h2"));
}

/// It infers a driver's interface.
#[test]
fn slow_the_examples_for_a_driver_run_on_its_database() {
    let h2 = driver("newest/h2");
    assert_examples_hold(
        &["resultset-closed", "statement-closed", "connection-closed"].map(|rule| explain(rule, &[&h2])),
        &h2,
    );
}
