//! Judges folders of Java sources. The parent module says how to pick them.

use std::path::{self, Path, PathBuf};
use std::{env, fs, panic};

use itertools::Itertools;

use super::{holds_on_jvm, seed, walks};
use crate::support::{JDK17, JDK25, infer, java, project};

#[test]
fn every_case_holds() {
    let root = env::var_os("JDPI_TEST_CASES").map_or(project("tests/cases"), |root| path::absolute(root).unwrap());
    let cases = cases_in(&root);
    assert!(!cases.is_empty(), "{} has no folder with a spec.yaml", root.display());
    // A case that fails has printed why, and must not hide the later ones.
    let failed = cases.iter().filter(|case| panic::catch_unwind(|| judge_case(case)).is_err()).collect_vec();
    assert!(failed.is_empty(), "these cases fail: {failed:#?}");
}

fn cases_in(root: &Path) -> Vec<PathBuf> {
    let children = fs::read_dir(root).into_iter().flatten().map(|entry| entry.unwrap().path());
    children.chain([root.to_owned()]).filter(|folder| folder.join("spec.yaml").is_file()).sorted().collect()
}

fn judge_case(case: &Path) {
    let sources = java::sources(case);
    let library = (!sources.is_empty()).then(|| java::compile(&sources));
    let jdks = if library.is_some() { vec![&*JDK17] } else { vec![&*JDK17, &*JDK25] };
    for jdk in jdks {
        let name = format!("{} on JDK {}", case.display(), jdk.release().unwrap());
        let dpi = infer(library.as_deref(), &case.join("spec.yaml"), jdk);
        let seen = holds_on_jvm(library.as_deref(), &dpi, jdk, seed(), walks());
        let seen = seen.unwrap_or_else(|counterexample| panic!("{name}: {counterexample}"));
        println!("{name}: {}", seen.summary(&dpi));
        assert!(!seen.nodes.is_empty(), "{name}: no call made a tracked object");
    }
}
