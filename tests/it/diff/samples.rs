//! The key `samples`, and running examples.

use std::fs;

use jdpi_jvm::testing::write;
use tempfile::TempDir;

use super::{LENIENT, changes, diff, report, shop};
use crate::support::run::{Run, jdpi};

#[test]
fn a_sample_stays_one_value_and_code_runs_only_on_request() {
    // `add` keeps what it is given in the file that the environment names.
    let keeps = r#"if (paid) throw new IllegalStateException();
        try { java.nio.file.Files.writeString(java.nio.file.Path.of(System.getenv("KEPT")), item); }
        catch (java.io.IOException e) { throw new Error(e); }"#;
    let strict = shop(&[("/* add */", keeps), super::CHECKS[1]]);
    let folder = TempDir::new().unwrap();
    let value = "\"); System.exit(3); // \\u0022 é\nnext line";
    let classes = "classes: {Cart: {predicates: {paid: paid}}, Cart$Cursor: {references: [this$0], predicates: {sync: seen == this$0.edits}}}";
    let spec = format!("format: 1\npackage: shop\n{classes}\nsamples:\n  add: [{}]\n", serde_json::Value::from(value));
    let (spec, kept) = (write(folder.path(), "cart.yaml", spec), folder.path().join("kept"));
    let mut command = diff(&LENIENT, &strict);
    command.env("KEPT", &kept).arg("--spec").arg(spec).exits_with(1);
    assert!(!kept.exists());

    let report = report(command.arg("--confirm"), 1);
    assert!(changes(&report).iter().all(|change| change["example"]["status"] == "confirmed"), "{report:#}");
    assert_eq!(fs::read_to_string(kept).unwrap(), value);
}

#[test]
fn a_malformed_sample_is_shown_in_its_spec() {
    let folder = TempDir::new().unwrap();
    for (sample, message) in [
        ("Cart: {with: [1]}", "the sample does not say how to make a `Cart`"),
        ("Cart.add: [a]", "`Cart.add` is not the name of a method"),
        ("add: [[a]]", "expected a value, found a list"),
    ] {
        let spec =
            write(folder.path(), "cart.yaml", format!("format: 1\nclasses: {{shop.Cart: }}\nsamples:\n  {sample}\n"));
        let printed = jdpi(["infer", "--spec"]).args([&spec, &*LENIENT]).exits_with(2).err;
        assert!(printed.contains(message) && printed.contains("cart.yaml:4"), "{printed}");
    }
}

#[test]
fn slow_an_example_that_ends_the_jvm_leaves_the_others_alone() {
    let exits = shop(&[
        super::CHECKS[0],
        super::CHECKS[2],
        ("locked = true;", "locked = true; if (Boolean.parseBoolean(\"true\")) Runtime.getRuntime().halt(0);"),
    ]);
    let report = report(diff(&LENIENT, &exits).arg("--confirm"), 1);
    let example = |ty: &str| &changes(&report).iter().find(|change| change["type"] == ty).unwrap()["example"];
    assert_eq!(example("shop.Cart")["status"], "confirmed");
    assert!(example("shop.Door")["reason"].as_str().unwrap().ends_with("it did not finish"), "{report:#}");
}
