//! The fixes in SARIF are applied, and the result is compiled, checked again and run.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::testing::{driver, write};
use serde_json::Value;
use tempfile::TempDir;

use super::{check_as, sources_of};
use crate::support::JDK17;
use crate::support::java::{self, Sources};
use crate::support::run::Run;

/// The errors and warnings for classes whose sources are in a folder.
fn results(classes: &Path, sources: &Path) -> Vec<Value> {
    let mut check = check_as("sarif", classes);
    let log: Value =
        serde_json::from_str(&check.arg("--sources").arg(sources).arg("--root").arg(sources).succeeds()).unwrap();
    log["runs"][0]["results"].as_array().unwrap().iter().filter(|it| it["level"] != "note").cloned().collect()
}

fn saved(sources: &Sources) -> TempDir {
    let folder = TempDir::new().unwrap();
    sources.iter().for_each(|(path, text)| _ = write(folder.path(), path.to_str().unwrap(), text));
    folder
}

/// As a consumer of SARIF does it, with columns in UTF-16.
fn applied(text: &str, results: &[Value]) -> String {
    let changes =
        results.iter().filter_map(|result| result["fixes"][0]["artifactChanges"][0]["replacements"].as_array());
    let mut lines = text.split('\n').map(|line| line.encode_utf16().collect_vec()).collect_vec();
    for replacement in changes.flatten().collect_vec().into_iter().rev() {
        let at = |key: &str| replacement["deletedRegion"][key].as_u64().unwrap() as usize - 1;
        let inserted = replacement["insertedContent"]["text"].as_str().unwrap().encode_utf16();
        assert_eq!(at("startLine"), at("endLine"));
        lines[at("startLine")].splice(at("startColumn")..at("endColumn"), inserted);
    }
    lines.iter().map(|line| String::from_utf16(line).unwrap()).join("\n")
}

#[test]
fn a_fix_is_given_where_it_is_sure_and_then_mends_the_program() {
    let sources = sources_of("fixes");
    let found = results(&java::compile(&sources), saved(&sources).path());
    let actual = found.iter().map(|result| {
        let place = &result["locations"][0]["physicalLocation"];
        let comment = if result["fixes"].is_array() { "fix" } else { "no fix" };
        (place["artifactLocation"]["uri"].as_str().unwrap(), place["region"]["startLine"].as_u64().unwrap(), comment)
    });
    let expected = sources.iter().flat_map(|(path, text)| {
        text.lines()
            .zip(1..)
            .filter_map(|(line, number)| Some((path.to_str().unwrap(), number, line.split_once(" // ")?.1)))
    });
    assert_eq!(actual.dedup().collect_vec(), expected.collect_vec());

    let path = Path::new("fixes/Fixes.java");
    let fixed = Sources::from([(path.to_owned(), applied(&sources[path], &found))]);
    let shape = "for (var iterator2 = names.iterator(); iterator2.hasNext(); ) { // fix
            String name = iterator2.next();
            if (name.isEmpty() || name.equals(iterator)) iterator2.remove();
        }\n";
    assert!(fixed[path].contains(shape), "{}", fixed[path]);
    let classes = java::compile(&fixed);
    assert_eq!(results(&classes, saved(&fixed).path()), [] as [Value; 0]);
    let class_path = std::env::join_paths([classes, driver("newest/h2")]).unwrap();
    let printed =
        JDK17.tool("java").args(["-XX:TieredStopAtLevel=1", "-cp"]).arg(class_path).arg("fixes.Fixes").succeeds();
    assert_eq!(printed, "[a, b, c] [a, b, c]\n[2] [a, b]\n[a, , b, c] 8\n");
}

#[test]
fn a_fix_suits_java_8_and_the_files_line_ends_and_needs_no_names_in_the_class() {
    let text = "import java.util.*;\r\nclass Old {\r\n\tvoid prune(List<? extends Number> sizes) {\r\n\t\t\
        for (Number size : sizes) {\r\n\t\t\tsizes.remove(size);\r\n\t\t}\r\n\t}\r\n}\r\n";
    let folder = saved(&Sources::from([("Old.java".into(), text.to_owned())]));
    let (file, classes) = (folder.path().join("Old.java"), folder.path().join("classes"));
    let compile = || {
        JDK17
            .tool("javac")
            .args(["-J-XX:TieredStopAtLevel=1", "--release", "8", "-d"])
            .arg(&classes)
            .arg(&file)
            .succeeds()
    };
    compile();
    let fixed = applied(text, &results(&classes, folder.path()));
    let expected = "for (java.util.Iterator<? extends Number> iterator = sizes.iterator(); iterator.hasNext(); ) {\r\n\
        \t\t\tNumber size = iterator.next();\r\n\t\t\titerator.remove();\r\n";
    assert!(fixed.contains(expected), "{fixed}");
    fs::write(&file, fixed).unwrap();
    compile();
}
