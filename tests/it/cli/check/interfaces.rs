//! Which DPIs a check uses.

use std::fs;

use jdpi_jvm::testing::Assembler;
use serde_json::{Value, json};

use super::{CART, Project, assert_has};
use crate::support::java::compile;
use crate::support::run::Run;

const LIST_USER: &str = "package shop;
class Cart {
    void prune() {
        java.util.List<String> names = new java.util.ArrayList<>();
        names.add(\"\");
        names.add(\"\");
        for (String name : names)
            names.add(name);
    }
}";

#[test]
fn a_bundled_spec_needs_no_set_up() {
    let project = Project::new(LIST_USER);
    let cold = project.run("target/classes").args(["--classpath", ""]).exits_with(1);
    assert_has(&cold.err, &["dpi: arraylist (inferred)"]);
    assert_has(&cold.out, &["7 |         for (String name : names)\n  |                            ^^^^^ "]);

    let warm = project.run("target/classes --spec arraylist").exits_with(1);
    assert_eq!((warm.err.matches("arraylist (cached)").count(), warm.out), (1, cold.out));
    assert!(!warm.err.contains("inferred"), "{}", warm.err);
    assert_has(&project.run("target/classes --no-bundled").exits_with(1).err, &["dpi: java.util.ArrayList (inferred)"]);
    assert_has(&project.run("target/classes --no-bundled --no-discover").succeeds(), &["no DPI applies"]);
}

#[test]
fn a_bundled_spec_is_left_out_if_it_is_not_needed_or_does_not_fit() {
    let project = Project::new("package shop; class Cart {}");
    assert_eq!(project.run("target/classes").exits_with(0).err, "");

    project.build(LIST_USER);
    let other = compile(&[("ArrayList.java".into(), "package java.utix; public class ArrayList {}".into())].into());
    let mut class = fs::read(other.join("java/utix/ArrayList.class")).unwrap();
    while let Some(at) = class.windows(4).position(|bytes| bytes == b"utix") {
        class[at + 3] = b'l';
    }
    project.write("other/java/util/ArrayList.class", class);
    let printed = project.run("target/classes other").exits_with(0);
    assert_has(&printed.err, &["note: the bundled spec `arraylist` does not fit", "`size`"]);
    assert_has(&printed.out, &["note: 1 class of the JDK replaced by the inputs (java.util.ArrayList)"]);
}

#[test]
fn stubs_on_the_class_path_do_not_replace_the_jdk() {
    let project = Project::new(LIST_USER);
    project
        .write("stubs/java/util/ArrayList.class", Assembler::new("java/util/ArrayList", "java/lang/Object").finish());
    let plain = project.run("target/classes").exits_with(1).out;
    assert_eq!(project.run("target/classes --classpath stubs").exits_with(1).out, plain);
}

#[test]
fn the_summary_lists_the_assumptions() {
    let project = Project::new(LIST_USER);
    let out = |format| project.run("target/classes --format").arg(format).exits_with(1).out;
    assert_has(&out("text"), &["\n  assumed: one thread, no reflection, no overriding, no overflow of counters, "]);
    let [json, sarif] = ["json", "sarif"].map(|format| serde_json::from_str::<Value>(&out(format)).unwrap());
    let assumptions = json["summary"]["assumptions"].as_array().unwrap();
    let assumed_by = |text: &str| &assumptions.iter().find(|it| it["text"] == text).expect(text)["dpis"];
    assert_eq!(assumed_by("The counter `java.util.AbstractList.modCount` does not overflow.")[0], "arraylist");
    assert_eq!(
        assumed_by("An object that a spec's other writers change ends in a state that public calls could have led to."),
        &json!([])
    );
    assert_eq!(sarif["runs"][0]["properties"]["summary"], json["summary"]);
}

#[test]
fn the_config_file_names_specs_dpis_and_sources() {
    let project = Project::new(CART);
    project.rename("src/main/java", "conf/code");
    for (key, used) in [("specs: [../set.yaml]", "(inferred)"), ("dpis: [../set.json]", "(given)")] {
        project.write("conf/jdpi.yaml", format!("format: 1\nsources: code\n{key}"));
        let printed = project.run("target/classes --classpath set.jar --no-bundled --root conf").exits_with(1);
        assert_has(&printed.err, &[used]);
        assert_has(&printed.out, &["--> code/shop/Cart.java:9"]);
    }
}

#[test]
fn a_given_dpi_or_spec_must_be_good() {
    let project = Project::new(CART);
    assert_has(&project.run("target/classes --spec set.yaml").exits_with(2).err, &["unknown class `Set`"]);

    let mut dpi: Value = serde_json::from_str(&project.read("set.json")).unwrap();
    dpi["mappings"].as_array_mut().unwrap().clear();
    project.write("set.json", dpi.to_string());
    assert_has(&project.check("").exits_with(2).err, &["error: set.json "]);
}
