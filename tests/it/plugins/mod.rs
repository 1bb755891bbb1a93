//! The archive, and the plugins in real Maven and Gradle builds of the examples in `fixtures/`.

mod archive;
mod example;
mod gradle;
mod install;
mod maven;
mod stubs;

use std::fs;

use crate::support::project;

#[test]
fn every_version_is_the_crates() {
    let version = env!("CARGO_PKG_VERSION");
    let tag = format!("<version>{version}</version>");
    for module in [".", "runner", "maven", "gradle", "gradle-marker"] {
        let pom = fs::read_to_string(project("plugins").join(module).join("pom.xml")).unwrap();
        assert!(pom[pom.find("<version>").unwrap()..].starts_with(&tag), "plugins/{module}/pom.xml");
    }
    let docs = fs::read_to_string(project("docs/guide/plugins.md")).unwrap();
    assert!(docs.contains(&tag) && docs.contains(&format!("id 'dev.jdpi' version '{version}'")));
}
