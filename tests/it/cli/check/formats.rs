//! Text, JSON and SARIF, with sources and without.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::{CART, Project, SOURCE, assert_has, lines};
use crate::support::JDK17;
use crate::support::run::{Run, jdpi};

const SNIPPET: &str = "
 --> src/main/java/shop/Cart.java:9:21
  |
7 |         Iterator it = items.iterator();
  |                       ---------------- `it` is made here
8 |         items.add(2);
  |         ------------ after this change
9 |         int größe = it.next();
  |                     ^^^^^^^^^ this call fails
";

fn sarif(project: &Project, options: &str) -> Value {
    let log: Value = serde_json::from_str(&project.check(options).arg("--format=sarif").exits_with(1).out).unwrap();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].clone()
}

fn artifact(run: &Value) -> &Value {
    &run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]
}

#[test]
fn text_shows_both_calls_in_their_lines() {
    let out = Project::new(CART).check("").exits_with(1).out;
    assert!(out.starts_with("error["), "{out}");
    assert_has(&out, &[SNIPPET, "\nwarning[", "Checked 1 class.", "findings: 1 error, 1 warning"]);
}

#[test]
fn only_a_terminal_gets_colours() {
    let project = Project::new(CART);
    let on_terminal = |variable: &str, value: &str| {
        let line = "\"$JDPI\" check target/classes --classpath set.jar --dpi set.json --no-bundled --no-cache -o out.txt 2>err";
        let mut script = Command::new("script");
        script.args(["--quiet", "--return", "--command", line, "/dev/null"]).current_dir(project.path(""));
        script.env("JDPI", jdpi([]).get_program()).env("JAVA_HOME", JDK17.home()).env("TERM", "xterm");
        script.env_remove("NO_COLOR").env_remove("CLICOLOR").env(variable, value).exits_with(1).out
    };
    assert_has(&on_terminal("TERM", "xterm"), &["\x1B[91merror["]);
    let piped = project.check("").env("CLICOLOR_FORCE", "1").exits_with(1).out;
    for plain in [project.read("out.txt"), on_terminal("NO_COLOR", "1"), piped] {
        assert!(plain.contains("error[") && !plain.contains('\x1B'), "{plain}");
    }
}

#[test]
fn sources_may_be_odd_stale_or_absent() {
    let project = Project::new(CART);
    project.write(SOURCE, CART.replace('\n', "\r\n").chars().map(|c| c as u8).collect::<Vec<_>>());
    assert_has(&project.check("").exits_with(1).out, &[SNIPPET]);

    project.write(SOURCE, CART.replace("größe", "\x1B[2J"));
    assert_has(&project.check("").exits_with(1).out, &[r"int \u{1b}[2J = it.next();"]);

    project.write(SOURCE, "package shop;\n");
    assert_has(
        &project.check("").exits_with(1).out,
        &["`Iterator.next()` in `shop.Cart.always()`, at bytecode offset"],
    );

    fs::remove_file(project.path(SOURCE)).unwrap();
    let after = "it comes after `Set.add()` in `shop.Cart.always()`, at shop/Cart.java:8";
    assert_has(&project.check("").exits_with(1).out, &["--> shop/Cart.java:9\n", after]);
    assert_eq!(artifact(&sarif(&project, "")), &json!({"uri": "shop/Cart.java"}));
}

#[test]
fn classes_without_debug_information() {
    let project = Project::new(CART);
    let options = ["-g:none", "-encoding", "UTF-8", "-cp", "set.jar", "-d", "target/classes", SOURCE];
    JDK17.tool("javac").args(options).current_dir(project.path("")).succeeds();
    assert_has(&project.check("").exits_with(1).out, &["Cart.java\n", "in `shop.Cart.always()`, at bytecode offset"]);
    let run = sarif(&project, "");
    let result = &run["results"][0];
    assert_eq!(result["locations"][0]["physicalLocation"]["region"], json!({"startLine": 1, "endLine": 1}));
    assert_has(result["message"]["text"].as_str().unwrap(), &["in `shop.Cart.always()`, at bytecode offset"]);
    assert_eq!(result["partialFingerprints"]["primaryLocationLineHash"], result["partialFingerprints"]["jdpi/v1"]);
}

#[test]
fn sources_are_found_by_layout() {
    for (classes, source, options) in [
        ("app/build/classes/java/main", "app/src/main/java/shop/Cart.java", ""),
        ("app/build/classes/kotlin/test", "app/src/test/kotlin/Cart.java", ""),
        ("target/scala-2.13/test-classes", "src/test/scala/shop/Cart.java", ""),
        ("work/classes", "work/shop/Cart.java", ""),
        ("out", "elsewhere/shop/Cart.java", "--sources elsewhere"),
    ] {
        let project = Project::new(CART);
        project.rename("target/classes", classes);
        project.rename(SOURCE, source);
        project.write("app/src/main/kotlin/Cart.java", "package other;\n");
        let mut command = project.run(&format!("{classes} --classpath set.jar --dpi set.json --no-bundled {options}"));
        assert_has(&command.exits_with(1).out, &[&format!("--> {source}:9:21\n"), "it.next();"]);
    }
}

#[test]
fn json_has_calls_and_the_summary() {
    let report = Project::new(CART).json("", 1);
    assert_eq!((&report["format"], lines(&report)), (&json!(1), vec![9, 16]));
    let finding = &report["findings"][0];
    assert_eq!(finding["exception"], "java.util.ConcurrentModificationException");
    assert_eq!(finding["call"]["file"], SOURCE);
    assert_eq!(finding["call"]["callee"], "set.Iterator.next()");
    assert_eq!((&finding["cause"][0]["line"], &finding["call"]["column"]), (&json!(8), &json!(21)));
    assert_eq!((&finding["name"], &finding["rule"]), (&json!("stale-iterator"), &json!("iterator-not-sync")));
    assert_eq!(report["summary"]["dpis"], json!(["spec.yaml"]));
}

#[test]
fn sarif_has_rules_regions_and_flows() {
    let run = sarif(&Project::new(CART), "");
    let result = &run["results"][0];
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
    assert_eq!(artifact(&run), &json!({"uri": SOURCE, "uriBaseId": "%SRCROOT%"}));
    let region =
        json!({"startLine": 9, "startColumn": 21, "endLine": 9, "endColumn": 30, "snippet": {"text": "it.next()"}});
    assert_eq!(result["locations"][0]["physicalLocation"]["region"], region);
    let line = |location: &Value| location["physicalLocation"]["region"]["startLine"].as_u64().unwrap();
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!(steps.iter().map(|step| line(&step["location"])).collect::<Vec<_>>(), [8, 9]);
    assert_eq!(line(&result["relatedLocations"][0]), 8);
    assert_eq!(run["properties"]["summary"]["errors"], 1);
}

#[test]
fn sarif_has_what_github_reads() {
    let run = sarif(&Project::new(CART), "");
    let result = &run["results"][0];
    let fingerprints =
        json!({"jdpi/v1": "758cd0e8caebd541cfef9be810f95f38:1", "primaryLocationLineHash": "b0cc2e626a8914ee:1"});
    assert_eq!(result["partialFingerprints"], fingerprints);
    assert_eq!(result["relatedLocations"][0]["id"], 1);
    assert_has(result["message"]["text"].as_str().unwrap(), &["[the earlier call](1)"]);
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
}

#[test]
fn sarif_keeps_the_gravest_25000_results() {
    let methods = (0..250).map(|number| format!("void m{number}(Iterator it) {{\n{}}}\n", "it.next();\n".repeat(100)));
    let project = Project::new(&CART.replace("class Cart {", &format!("class Cart {{{}", methods.collect::<String>())));
    let run = sarif(&project, "--level note");
    let results = run["results"].as_array().unwrap();
    assert_eq!((results.len(), &results[24_998]["level"]), (25_000, &json!("error")));
    let notification = run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"].as_str().unwrap();
    assert_has(notification, &["2 findings left out"]);
}

#[test]
fn uris_lead_from_the_root_and_are_encoded() {
    let project = Project::new(CART);
    project.rename("src/main/java", "my café#1");
    project.write(".git/HEAD", "");
    let mut inside = project.run("classes --classpath ../set.jar --dpi ../set.json --no-bundled --format sarif");
    let out = inside.args(["--sources", "../my café#1"]).current_dir(project.path("target")).exits_with(1).out;
    assert_has(&out, &[r#""uri": "my%20caf%C3%A9%231/shop/Cart.java""#]);

    let out = inside.args(["--root", "."]).exits_with(1).out;
    assert_has(&out, &[r#""uri": "file:///"#, "/my%20caf%C3%A9%231/shop/Cart.java"]);
}

#[test]
fn an_output_file_leaves_the_text_on_the_console() {
    let project = Project::new(CART);
    assert_eq!(project.check("-o out.sarif").exits_with(1).out, project.check("--threads 1").exits_with(1).out);
    assert_eq!(project.read("out.sarif"), project.check("--format sarif").exits_with(1).out);
    let printed: Value = serde_json::from_str(&project.check("-o out.sarif --print json").exits_with(1).out).unwrap();
    assert_eq!(printed, project.json("", 1));
    let parts = [&printed["findings"][0]["details"], &printed["summaryText"]].map(|it| it.as_str().unwrap());
    assert_has(
        &project.check("").exits_with(1).out,
        &[&format!(":9:21\n{}\n\n", parts[0]), &format!("\n\n{}\n", parts[1])],
    );
    assert_has(&project.check("-o absent/out.sarif").exits_with(2).err, &["cannot write absent/out.sarif"]);
}
