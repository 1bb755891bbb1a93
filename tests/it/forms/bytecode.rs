//! Whatever wrote or rewrote the classes, the findings and the DPIs are the same.

use std::process::Command;

use itertools::Itertools;

use super::{CLASSES, CLEAN, Desk, SOURCES, archive, comments, gist, marks, report};
use crate::support::dpi::Dpi;
use crate::support::java::compile;
use crate::support::run::{Run, jdpi};
use crate::support::{SET, driver};

/// A desk with the sources in `src`, and their list in `sources`.
fn desk_with_sources() -> Desk {
    let desk = Desk::new();
    let paths = SOURCES.keys().map(|path| format!("src/{}", path.display())).collect_vec();
    desk.write_all(paths.iter().cloned().zip(SOURCES.values().map(|text| text.clone().into_bytes())).collect());
    desk.write("sources", paths.join("\n"));
    desk
}

fn tool(desk: &Desk, name: &str, arguments: &str) -> Command {
    let mut java = desk.tool("java", "-jar");
    java.arg(driver(&format!("tools/{name}"))).args(arguments.split_whitespace());
    java
}

fn dpi(desk: &Desk, arguments: &str) -> String {
    desk.run(jdpi(["infer", "--format", "json"]), arguments).succeeds()
}

#[track_caller]
fn assert_like_javac(desk: &Desk, folder: &str) {
    let report = desk.report(folder);
    assert_eq!((marks(&report), gist(&report)), (marks(&CLEAN), gist(&CLEAN)));
    assert!(dpi(desk, &format!("{folder} --spec set.yaml")) == dpi(desk, "set.jar --spec set.yaml"));
    assert!(dpi(desk, &format!("{folder} --package set")) == dpi(desk, "set.jar"));
}

#[test]
fn compiled_by_ecj() {
    let desk = desk_with_sources();
    tool(&desk, "ecj", "-17 -g -nowarn -proc:none -d ecj src").succeeds();
    assert_like_javac(&desk, "ecj");
}

/// From Java 11 on, the probes are reached through a dynamic constant, and before through a method.
#[test]
fn instrumented_by_jacoco() {
    let desk = desk_with_sources();
    desk.tool("javac", "--release 8 -proc:none -d plain/8 @sources").succeeds();
    desk.write("plain/17.jar", archive(CLASSES.clone()));
    tool(&desk, "jacoco", "instrument plain --dest probed").succeeds();
    assert_like_javac(&desk, "probed/8");
    assert_like_javac(&desk, "probed/17.jar");
}

#[test]
fn built_without_debug_information() {
    let desk = desk_with_sources();
    desk.tool("javac", "-g:none -proc:none -d bare @sources").succeeds();
    assert_eq!(gist(&desk.report("bare")), gist(&CLEAN));
    assert!(dpi(&desk, "bare --spec set.yaml") == dpi(&desk, "set.jar --spec set.yaml"));
}

/// Writes `obfuscated.jar`. No spec can name its classes, so their protocol is discovered.
#[track_caller]
fn assert_obfuscation_changes_nothing(options: &str) {
    let desk = Desk::new();
    desk.write("all.jar", archive(CLASSES.clone()));
    desk.write("words", "null\nthis\ntrue\nif\nold\n");
    let mut proguard = desk.tool("java", "-cp");
    proguard.arg(driver("proguard/base").with_file_name("*")).arg("proguard.ProGuard");
    proguard.args(["-injars all.jar -outjars obfuscated.jar -dontshrink -dontoptimize -repackageclasses", options]);
    proguard.args(["-keep class shop.Cart", "-dontwarn -dontpreverify"]).succeeds();

    let mappings = |input| Dpi::parse(dpi(&desk, input)).mappings.len();
    assert_eq!(mappings("obfuscated.jar"), mappings("all.jar"));
    let found = |input| report(&mut desk.run(jdpi(["check", "--no-bundled", "--discover", "--format", "json"]), input));
    let (obfuscated, plain) = (found("obfuscated.jar"), found("all.jar"));
    assert_eq!(gist(&obfuscated), gist(&plain));
}

#[test]
fn obfuscated_by_proguard() {
    assert_obfuscation_changes_nothing("-allowaccessmodification");
}

#[test]
fn obfuscated_with_names_that_java_forbids() {
    assert_obfuscation_changes_nothing("-overloadaggressively -obfuscationdictionary words");
}

/// An obfuscator gives the private fields of a class and of its superclass the same names.
#[test]
fn a_wrapper_with_two_fields_of_one_name() {
    const SOURCE: &str = "import java.io.*;
    class Base {
        private final Reader a;
        Base(Reader first) { a = first; }
        public void closeFirst() throws IOException { a.close(); }
    }
    public class Tee extends Base {
        private final Reader a;
        public Tee(Reader first, Reader second) { super(first); a = second; }
        public void closeSecond() throws IOException { a.close(); }
    }
    class Main {
        int run(Reader one, Reader other) throws IOException {
            Reader first = new PushbackReader(one), second = new PushbackReader(other);
            new Tee(first, second).closeFirst(); // cause
            second.ready();
            return first.read(); // error
        }
    }";
    let desk = Desk::new();
    desk.write("tee.yaml", "format: 1\nclasses:\n  Tee:\n");
    desk.write(
        "reader.yaml",
        "format: 1\nclasses:\n  java.io.PushbackReader:\n    predicates: {closed: buf == null}\n",
    );
    let mut check = desk.run(jdpi(["check", "--no-bundled", "--format", "json"]), "--spec tee.yaml --spec reader.yaml");
    check.arg(compile(&[("Tee.java".into(), SOURCE.into())].into()));
    assert_eq!(marks(&report(&mut check)), comments(SOURCE));
}

#[test]
fn a_spec_names_any_field_in_backticks() {
    let desk = Desk::new();
    let plain = &SET.spec.text;
    desk.write("set.yaml", plain.replace("iter_of.size", "`iter_of`.`size:int`"));
    assert_eq!(marks(&desk.report("shop.jar --classpath set.jar")), marks(&CLEAN));
    desk.write("set.yaml", plain.replace("iter_of.size", "iter_of.`size:long`"));
    assert!(desk.check("shop.jar --classpath set.jar").exits_with(2).err.contains("has no field"));
}
