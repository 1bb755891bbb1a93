//! Resources that are left open.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use jdpi_jvm::testing::write;
use serde_json::Value;
use tempfile::TempDir;

use super::{findings_of, sources_of};
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, JDK25, driver, java};

/// The level and the rule, by file and line.
type Leaks = BTreeMap<(String, usize), String>;

/// No protocol is checked.
fn check(classes: &Path) -> Command {
    let mut check = jdpi(["check", "--no-bundled", "--no-discover", "--no-cache"]);
    check.arg(classes);
    check
}

fn leaks(check: &mut Command) -> Leaks {
    let found = findings_of(check.args(["--format", "json"]));
    found.iter().map(|it| (it.call.place(), format!("{}: {}", it.level, it.rule))).collect()
}

fn comments() -> Leaks {
    let sources = sources_of("leaks");
    let comments = sources.iter().flat_map(|(path, text)| {
        let file = path.with_extension("").to_str().unwrap().replace('\\', "/");
        text.lines()
            .zip(1..)
            .filter_map(move |(line, at)| Some(((file.clone(), at), line.split_once(" // ")?.1.to_owned())))
    });
    comments.collect()
}

#[test]
fn leaks_are_where_the_comments_say() {
    assert_eq!(leaks(&mut check(&java::compile(&sources_of("leaks")))), comments());
}

#[test]
fn other_compilers_give_the_same_leaks() {
    let (sources, folder) = (sources_of("leaks"), TempDir::new().unwrap());
    let files = sources.iter().map(|(path, text)| write(folder.path(), path.to_str().unwrap(), text)).collect_vec();
    let mut ecj = JDK17.tool("java");
    ecj.args(["-XX:TieredStopAtLevel=1", "-jar"]).arg(driver("tools/ecj")).args(["-17", "-nowarn"]);
    for (name, mut compiler) in [("ecj", ecj), ("javac", JDK25.tool("javac"))] {
        let classes = folder.path().join(name);
        compiler.args(["-proc:none", "-d"]).arg(&classes).args(&files).succeeds();
        assert_eq!(leaks(check(&classes).arg("--jdk").arg(JDK25.home())), comments(), "{name}");
    }
}

const REPORT: &str = r#"package shop;

import java.io.*;

class Report {
    String header(File file) throws IOException {
        BufferedReader reader = new BufferedReader(new FileReader(file));
        String line = reader.readLine();
        if (line == null) return "";
        reader.close();
        return line;
    }

    void save(File file) throws IOException {
        Writer out = new FileWriter(file);
        out.write("total");
        out.close();
    }
}
"#;

/// A check of [`REPORT`], in a folder that has its source.
fn check_report(folder: &TempDir, options: &str) -> Command {
    write(folder.path(), "src/main/java/shop/Report.java", REPORT);
    let mut check = check(&java::compile(&[("shop/Report.java".into(), REPORT.to_owned())].into()));
    check
        .current_dir(folder.path())
        .args(["--root", ".", "--sources", "src/main/java"])
        .args(options.split_whitespace());
    check
}

#[test]
fn a_finding_shows_where_it_is_opened_and_lost() {
    let folder = TempDir::new().unwrap();
    let (text, guide) = (check_report(&folder, "").succeeds(), include_str!("../../../docs/guide/leaks.md"));
    assert!(text.starts_with(guide.split("```\n").nth(1).unwrap()), "{text}");
    assert!(
        text.contains("note[resource-leak-on-exception]: `out` is left open if `out.write()` throws IOException"),
        "{text}"
    );

    let sarif: Value = serde_json::from_str(&check_report(&folder, "--format sarif").succeeds()).unwrap();
    let steps = sarif["runs"][0]["results"][1]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!(
        steps.iter().map(|it| &it["location"]["physicalLocation"]["region"]["startLine"]).collect_vec(),
        [15, 16]
    );
}

#[test]
fn leaks_fail_a_run_only_on_request() {
    let folder = TempDir::new().unwrap();
    let failing = |options: &str, code| {
        let report = check_report(&folder, options).args(["--format", "json"]).exits_with(code).out;
        let report: Value = serde_json::from_str(&report).unwrap();
        report["findings"].as_array().unwrap().iter().map(|it| it["fails"].as_bool().unwrap()).collect_vec()
    };
    assert_eq!(failing("--fail-on note", 0), [false, false]);
    assert_eq!(failing("--fail-on-leaks normal", 1), [true, false]);
    assert_eq!(failing("--fail-on-leaks normal --level error", 1), [true]);
    assert_eq!(failing("--fail-on-leaks all --fail-on never", 0), [false, false]);
    assert_eq!(failing("--no-leaks", 0), [false; 0]);

    write(folder.path(), "jdpi.yaml", "{format: 1, fail-on-leaks: all, suppress: [{rule: resource-leak}]}");
    assert_eq!(failing("", 1), [true]);
    assert_eq!(failing("--write-baseline accepted.json", 0), [false; 0]);
    assert_eq!(failing("--baseline accepted.json", 0), [false; 0]);

    write(folder.path(), "jdpi.yaml", "{format: 1, fail-on-leaks: some}");
    assert!(check_report(&folder, "").exits_with(2).err.contains("`some` is no choice of leaks"));
}

fn journal(members: &str) -> PathBuf {
    let source = format!(
        "package shop; import java.io.*; public class Journal implements Closeable {{ private final Writer out;
        public Journal(Writer out) {{ this.out = out; }} public void close() throws IOException {{ out.close(); }}
        {members} }}"
    );
    java::compile(&[("shop/Journal.java".into(), source)].into())
}

#[test]
fn a_library_says_what_must_be_closed() {
    let draft = |body| format!("public static Journal draft() throws IOException {{ return new Journal({body}); }}");
    let [old, new] = ["new StringWriter()", r#"new FileWriter("draft")"#].map(|body| journal(&draft(body)));
    let owed = "Call `close()` on the Journal from `Journal.draft()`.";
    let wraps = "`close()` on the Journal from `new Journal(Writer)` also closes what it is given.";
    let [before, after] = [&old, &new].map(|it| jdpi(["infer"]).arg(it).succeeds());
    assert!(before.contains(wraps) && !before.contains(owed) && after.contains(owed), "{before}{after}");

    let site = TempDir::new().unwrap();
    jdpi(["doc", "--format", "markdown", "-o"]).arg(site.path()).arg(&new).succeeds();
    assert!(fs::read_to_string(site.path().join("README.md")).unwrap().contains(owed));

    let changes = jdpi(["diff"]).args([&old, &new]).succeeds();
    assert!(changes.starts_with("new obligation: `Journal.draft()` now opens a file"), "{changes}");
    jdpi(["diff", "--fail-on-leaks"]).args([&old, &new]).exits_with(1);
    assert!(!jdpi(["diff", "--fail-on-leaks"]).args([&new, &old]).succeeds().contains("obligation"));
}
