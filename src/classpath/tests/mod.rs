mod damage;
mod inputs;
mod jdk;
mod names;
mod resolution;

use crate::testing::Assembler;

/// An empty class. Tests tell copies of one class apart by their versions.
fn class_file(name: &str, version: u16) -> Vec<u8> {
    let mut class = Assembler::new(name, "java/lang/Object");
    class.version = version;
    class.finish()
}
