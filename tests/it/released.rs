//! What was written against release 60a0671 keeps working. That release wrote or read each file of `tests/released`,
//! so none of them may be changed.

use std::ffi::OsString;
use std::process::ExitCode;

use serde_json::Value;

use crate::support::run::{Run, jdpi};
use crate::support::{FIXTURES, java, project};

#[test]
fn a_program_written_against_the_rust_api_runs() {
    let owned: fn(Vec<OsString>) -> ExitCode = jdpi::run;
    assert_eq!(owned(vec!["jdpi".into(), "--version".into()]), ExitCode::SUCCESS);
    assert_eq!(jdpi::run(["jdpi", "verify", "no-such.dpi.json"]), ExitCode::from(2));
}

#[test]
fn its_config_baseline_spec_and_dpi_give_the_same_check() {
    let classes = java::compile(&java::sources(&project("tests/released")));
    let mut check = jdpi(["check", "--format", "json", "--no-cache", "--no-bundled", "--config"]);
    let report: Value =
        serde_json::from_str(&check.arg(project("tests/released/jdpi.yaml")).arg(classes).succeeds()).unwrap();
    assert_eq!(report["format"], 1);
    assert_eq!(report["summary"]["dpis"], serde_json::json!(["arraylist", "matcher.yaml"]));
    let counts = ["warnings", "baselined", "suppressed", "staleInBaseline"].map(|key| report["summary"][key].as_u64());
    assert_eq!(counts, [0, 1, 1, 0].map(Some));
}

#[test]
fn its_dpis_still_hold_against_their_bytecode() {
    jdpi(["verify"]).arg(project("tests/released/jdbc.dpi.json")).arg(&*FIXTURES).succeeds();
    jdpi(["verify"]).arg(project("tests/released/arraylist.dpi.json")).succeeds();
}

#[test]
fn its_specs_still_give_their_rules() {
    for (spec, predicate) in [("timer", "`cancelled`"), ("jdbc", "`onRow`")] {
        let text = jdpi(["infer", "--internals", "--spec"])
            .arg(project(&format!("tests/released/specs/{spec}.yaml")))
            .succeeds();
        assert!(text.contains(predicate), "{text}");
    }
}
