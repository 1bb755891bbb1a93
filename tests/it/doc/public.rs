//! A default site and a finding name nothing private, and a site's examples do on a JVM what it says.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Name, internal_name, package_of};
use jdpi_jvm::conventions::is_api;
use jdpi_jvm::testing::write;
use jdpi_support::names::{innermost, outermost};
use tempfile::TempDir;

use super::{Files, between, doc, read};
use crate::support::JDK17;
use crate::support::java::java;
use crate::support::run::{Run, jdpi};

/// The Markdown of a library, of which the first JAR has the rules.
fn pages(jars: &[PathBuf], options: &[&str]) -> Files {
    let folder = TempDir::new().unwrap();
    let class_path = jars.iter().skip(1).flat_map(|jar| [Path::new("--classpath"), jar]);
    doc(folder.path()).args(["--format", "markdown"]).args(options).args(jars.first()).args(class_path).exits_with(0);
    read(folder.path())
}

/// The names of fields, methods and classes that clients cannot use, unless something public has the same.
fn private_names(classes: &ClassPath, own: Vec<Name>) -> BTreeSet<String> {
    let names = own.into_iter().flat_map(|class| classes.lineage(class)).unique().flat_map(|name| {
        let (class, is_open) = (classes.class(name).ok(), is_api(classes, name));
        let fields = class.into_iter().flat_map(|it| &it.fields).map(|it| (it.reference.name, it.flags));
        let methods = class.into_iter().flat_map(|it| &it.methods).map(|it| (it.reference.name, it.flags));
        let members = fields.chain(methods).map(move |(name, flags)| (name.to_string(), is_open && flags.is_public()));
        members.chain([(innermost(&name).to_owned(), is_open)])
    });
    let (public, private): (BTreeSet<_>, BTreeSet<_>) = names.partition(|(_, is_public)| *is_public);
    private.into_iter().map(|it| it.0).filter(|name| !public.contains(&(name.clone(), true))).collect()
}

/// What a reader takes for a name: any word in code, and elsewhere one that is not plain English. An exception's own
/// message, a link's address and an example's variables are none.
fn names_in(page: &str) -> Vec<String> {
    let prose = page.split("```").step_by(2).join(" ").split('"').step_by(2).join(" ");
    let prose = prose.split("](").map(|part| part.split_once(".md").map_or(part, |it| it.1)).join(" ");
    let parts = prose.split('`').enumerate().flat_map(|(at, part)| {
        let is_code = at % 2 == 1 && !part.contains('-');
        let words = part.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$');
        words.filter(move |word| is_code && !part.contains('.') || word.chars().any(|c| !c.is_lowercase()))
    });
    parts.map(str::to_owned).collect()
}

fn assert_names_nothing_private(files: &Files, private: &BTreeSet<String>) {
    for (name, page) in files {
        let text = if name.ends_with(".svg") { between(page, ">", '<').join(" ") } else { page.clone() };
        let found = names_in(&text).into_iter().filter(|it| private.contains(it)).unique().collect_vec();
        assert!(found.is_empty(), "{name} has {found:?}");
    }
}

/// Tells how many examples there are.
fn assert_examples_fail_as_shown(files: &Files, jars: &[PathBuf]) -> usize {
    let examples = files.values().flat_map(|page| page.split("```java\n").skip(1));
    let examples = examples.map(|rest| rest.split("```").next().unwrap()).unique().collect_vec();
    let (folder, mut main) =
        (TempDir::new().unwrap(), String::from("class Main { public static void main(String[] all) {"));
    let mut sources = Vec::new();
    for (number, example) in examples.iter().enumerate() {
        let (imports, lines): (Vec<&str>, Vec<&str>) = example.lines().partition(|it| it.starts_with("import "));
        let (last, earlier) = lines.split_last().unwrap();
        let (imports, earlier, thrown) =
            (imports.join("\n"), earlier.join("\n"), last.split_once("// throws ").unwrap().1);
        let run = format!(
            "{imports}\nclass E{number} {{ static String run() {{ try {{\n{earlier}\n try {{\n{last}\n return \"returned\"; }}
            catch (Throwable thrown) {{ for (Class<?> c = thrown.getClass(); c != null; c = c.getSuperclass())
                if (\" {thrown} \".contains(c.getSimpleName() + \" \")) return \"ok\"; return \"threw \" + thrown; }}
            }} catch (Throwable early) {{ return \"failed early with \" + early; }} }} }}"
        );
        sources.push(write(folder.path(), &format!("E{number}.java"), run));
        main += &format!("System.out.println(\"@\" + E{number}.run());");
    }
    sources.push(write(folder.path(), "Main.java", main + "System.exit(0); } }"));
    let path = std::env::join_paths(jars.iter().cloned().chain([folder.path().to_owned()])).unwrap();
    JDK17.tool("javac").args(["-proc:none", "-nowarn", "-cp"]).arg(&path).args(sources).exits_with(0);
    let printed = java(&JDK17, None).arg("-cp").arg(&path).arg("Main").current_dir(folder.path()).exits_with(0).out;
    let outcomes = printed.lines().filter_map(|line| line.strip_prefix('@')).zip_eq(&examples);
    let wrong =
        outcomes.filter(|(outcome, _)| *outcome != "ok").map(|(outcome, example)| format!("{example}{outcome}"));
    let wrong = wrong.collect_vec();
    assert!(wrong.is_empty(), "{} of {} examples are wrong:\n{}", wrong.len(), examples.len(), wrong.join("\n\n"));
    examples.len()
}

#[test]
fn the_site_of_a_list_is_in_public_terms() {
    let (files, classes) =
        (pages(&[], &["--class", "java.util.ArrayList"]), ClassPath::open(&[], &[], &JDK17).unwrap());
    let own = ["", "$Itr", "$ListItr"].map(|nested| Name::from(&format!("java/util/ArrayList{nested}")));
    let mut private = private_names(&classes, own.to_vec());
    assert!(["Itr", "this$0", "modCount", "cursor"].iter().all(|&name| private.contains(name)));
    private.extend(["sync", "mover", "removable"].map(str::to_owned));
    assert_names_nothing_private(&files, &private);
    assert!(assert_examples_fail_as_shown(&files, &[]) >= 5);
}

/// The artifact's own JAR is the first.
fn jars_of(coordinates: &str) -> Vec<PathBuf> {
    let jdpi_maven::Entry::Artifact(wanted) = jdpi_maven::Entry::of_input(coordinates.as_ref()).unwrap() else {
        panic!()
    };
    let resolution = jdpi_maven::resolve(&[wanted]).unwrap();
    [resolution.named, resolution.dependencies].concat().into_iter().unique().collect()
}

/// `titles` begin some of its rules.
fn assert_site_is_public(coordinates: &str, titles: &[&str]) {
    let jars = jars_of(coordinates);
    let (files, classes) = (pages(&jars, &[]), ClassPath::open(&jars[..1], &jars[1..], &JDK17).unwrap());
    for title in titles {
        assert!(
            files.values().any(|page| page.contains(&format!("## {title}"))),
            "no {title} in {}",
            files["README.md"]
        );
    }
    assert_names_nothing_private(&files, &private_names(&classes, classes.input_classes()));
    assert!(assert_examples_fail_as_shown(&files, &jars) > 0);
}

#[test]
fn slow_the_site_of_gson_is_in_public_terms() {
    assert_site_is_public(
        "com.google.code.gson:gson:2.11.0",
        &["JsonWriter: after `close()`", "JsonReader: after `close()`"],
    );
}

#[test]
fn slow_the_site_of_jackson_is_in_public_terms() {
    assert_site_is_public("com.fasterxml.jackson.core:jackson-core:2.17.2", &["JsonGenerator: "]);
}

#[test]
fn slow_the_site_of_okhttp_is_in_public_terms() {
    assert_site_is_public("com.squareup.okhttp3:okhttp:3.14.9", &["Call: "]);
}

#[test]
fn slow_the_site_of_a_pool_is_in_public_terms() {
    assert_site_is_public("com.zaxxer:HikariCP:5.1.0", &["HikariDataSource: closed"]);
}

#[test]
fn slow_the_site_of_a_driver_is_in_public_terms() {
    assert_site_is_public("com.h2database:h2:2.2.224", &["ResultSet: closed"]);
}

/// A finding may name what the program itself does, so its own names are left aside.
#[test]
fn slow_findings_on_the_corpus_name_no_class_that_their_code_cannot_see() {
    let corpus = [
        "com.google.guava:guava:33.4.0-jre",
        "com.h2database:h2:2.3.232",
        "org.apache.maven:maven-compat:3.9.9",
        "org.apache.maven:maven-core:3.9.9",
        "org.apache.maven:maven-embedder:3.9.9",
        "org.apache.maven:maven-model:3.9.9",
        "org.apache.maven:maven-model-builder:3.9.9",
        "org.jetbrains.kotlin:kotlin-stdlib:2.2.20",
        "org.scala-lang:scala-library:2.13.16",
    ];
    let inputs = corpus.map(|it| jars_of(it).swap_remove(0));
    let mut count = 0;
    for input in inputs.into_iter().chain([JDK17.home().join("jmods/java.base.jmod")]) {
        let classes = ClassPath::open(std::slice::from_ref(&input), &[], &JDK17).unwrap();
        let packages = ["util", "util/concurrent", "util/regex", "util/stream", "io"];
        let platform = packages.map(|it| classes.package(&format!("java/{it}"))).concat();
        let of_platform = private_names(&classes, platform.clone());
        assert!(of_platform.contains("Itr") && of_platform.contains("modCount"));
        let mut private = private_names(&classes, [platform, classes.input_classes()].concat());
        private.extend(["sync", "mover", "removable"].map(str::to_owned));
        let mut check = jdpi(["check", "--level", "note", "--fail-on", "never", "--format", "json"]);
        let report: serde_json::Value = serde_json::from_str(&check.arg(&input).exits_with(0).out).unwrap();
        let findings = report["findings"].as_array().unwrap();
        assert!(findings.len() > if classes.input_classes().len() < 200 { 0 } else { 100 }, "{}", input.display());
        for finding in findings {
            let text = ["message", "help"].map(|key| finding[key].as_str().unwrap_or_default()).join(" ");
            let prose = text.split('`').step_by(2).join(" ").split('"').step_by(2).join(" ");
            let (own, caller) =
                (finding["call"].to_string(), internal_name(finding["call"]["class"].as_str().unwrap()));
            let is_in_sight = |name: &String| {
                let is_nested = |it: &Name| outermost(it) == outermost(&caller) && innermost(it) == name;
                let beside = Name::from(&format!("{}/{name}", package_of(caller)));
                own.contains(name) || classes.contains(beside) || classes.input_classes().iter().any(is_nested)
            };
            let found = names_in(&prose).into_iter().find(|it| private.contains(it) && !is_in_sight(it));
            assert_eq!(found, None, "{caller}: {text}");
            count += 1;
        }
    }
    assert!(count > 1000);
}
