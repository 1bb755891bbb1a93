mod damage;
mod inputs;
mod jdk;
mod manifests;
mod names;
mod nested;
mod resolution;
mod resources;

use crate::classpath::{ClassPath, Name, Relation, object_class};
use crate::testing::{Assembler, jar};

/// An empty class. Tests tell copies of one class apart by their versions.
fn class_file(name: &str, version: u16) -> Vec<u8> {
    let mut class = Assembler::new(name, "java/lang/Object");
    class.version = version;
    class.finish()
}

/// A JAR of empty classes, and of other files.
fn library(version: u16, classes: &[&str], files: &[(&str, &[u8])]) -> Vec<u8> {
    let classes: Vec<_> = classes.iter().map(|name| (format!("{name}.class"), class_file(name, version))).collect();
    jar(&classes.iter().map(|(path, bytes)| (&path[..], &bytes[..])).chain(files.iter().copied()).collect::<Vec<_>>())
}

fn version(cp: &ClassPath, class: &str) -> u16 {
    cp.class(class.into()).unwrap().version
}

fn neighbours(cp: &ClassPath, class: Name) -> Vec<Name> {
    cp.neighbours(class, Relation::Extends(object_class())).to_vec()
}
