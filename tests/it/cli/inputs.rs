//! Each way to name classes leads to the same DPI.

use std::fs;

use itertools::Itertools;
use jdpi_jvm::testing::write;
use tempfile::TempDir;

use crate::support::dpi::Dpi;
use crate::support::run::{Run, jdpi};
use crate::support::{FIXTURES, JDK17, JDK25, SET, fixture_spec, infer, java, project};

#[test]
fn a_folder_a_jar_and_a_jmod_give_the_same_dpi() {
    let mut sources = java::sources(&project("fixtures/set"));
    sources.insert("module-info.java".into(), "module sets { exports set; }".into());
    let (classes, folder) = (java::compile(&sources), TempDir::new().unwrap());
    let (jar, jmod) = (folder.path().join("a set.jar"), folder.path().join("sets.jmod"));
    JDK17.tool("jar").arg("cf").arg(&jar).arg("-C").arg(&classes).arg(".").succeeds();
    JDK17.tool("jmod").args(["create", "--class-path"]).args([&classes, &jmod]).succeeds();

    let spec = fixture_spec("set/spec.yaml");
    for input in [&classes, &jar, &jmod] {
        assert_eq!(infer(Some(input), &spec, &JDK17).json, SET.json, "{}", input.display());
    }
    let mut by_class_path = jdpi(["infer", "--format", "json", "--classpath"]);
    assert_eq!(by_class_path.arg(folder.path().join("*")).arg("--spec").arg(spec).succeeds(), SET.json);
}

/// JDK 25's `StringReader` has no field `str`, so the class can only have come from the input.
#[test]
fn an_image_gives_the_same_dpi_as_its_classes() {
    let folder = TempDir::new().unwrap();
    let text = "format: 1\nclasses:\n  java.io.StringReader:\n    predicates:\n      closed: str == null\n";
    let spec = write(folder.path(), "reader.yaml", text);
    jdpi(["infer", "--spec"]).arg(&spec).arg("--jdk").arg(JDK25.home()).exits_with(2);

    let image = JDK17.home().join("lib/modules");
    let mut extract = JDK17.tool("jimage");
    extract.args(["extract", "--include", "regex:/java.base/java/io/[^/]*", "--dir"]).arg(folder.path());
    extract.arg(&image).succeeds();
    let from_image = infer(Some(&image), &spec, &JDK25);
    assert_eq!(from_image.json, infer(None, &spec, &JDK17).json);
    assert_eq!(from_image.json, infer(Some(&folder.path().join("java.base")), &spec, &JDK17).json);
}

#[test]
fn a_package_or_a_class_needs_no_spec() {
    let tracked = |selection: [&str; 2]| {
        let printed = jdpi(["infer", "--format", "json"]).arg(&*FIXTURES).args(selection).exits_with(0);
        Dpi::parse(printed.out).classes.into_iter().map(|class| class.name).sorted().collect_vec()
    };
    assert_eq!(tracked(["--package", "set"]), ["set.Iterator", "set.Set"]);
    assert_eq!(tracked(["--class", "set.Set"]), ["set.Iterator", "set.Set"]);
}

#[test]
fn paths_may_be_relative() {
    let folder = TempDir::new().unwrap();
    fs::copy(fixture_spec("set/spec.yaml"), folder.path().join("spec.yaml")).unwrap();
    let mut command = jdpi(["infer", "--spec", "spec.yaml", "-o", "set.dpi.json"]);
    command.arg(&*FIXTURES).current_dir(folder.path()).succeeds();
    assert_eq!(fs::read_to_string(folder.path().join("set.dpi.json")).unwrap(), SET.json);
}
