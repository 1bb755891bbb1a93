//! The bodies of the fuzz targets in `fuzz/`. Any bytes may be refused, but none may panic or hang.
//!
//! This module exists only in tests and with the feature `fuzz`, and is no part of the supported interface.

mod bytecode;
mod class_file;
mod dpi;
mod predicate;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use jdpi_jvm::classpath::ClassPath;

/// One reader of untrusted input.
pub struct Target {
    /// Valid inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Reads the bytes and uses the result. Tells whether they were accepted.
    pub run: fn(&[u8]) -> bool,
}

/// The wrapper around the class-file parser.
pub const CLASS_FILE: Target = Target { seeds: class_file::seeds, run: class_file::run };
/// The CFA builder.
pub const CFA: Target = Target { seeds: bytecode::seeds, run: bytecode::run };
/// The predicate parser, and the spec around it.
pub const PREDICATE: Target = Target { seeds: predicate::seeds, run: predicate::run };
/// The DPI reader.
pub const DPI: Target = Target { seeds: dpi::seeds, run: dpi::run };

/// The JDK's classes.
fn platform() -> &'static ClassPath {
    static CLASSES: LazyLock<ClassPath> =
        LazyLock::new(|| ClassPath::open(&[], &[], &jdpi_jvm::testing::jdk()).expect("the JDK can be read"));
    &CLASSES
}
