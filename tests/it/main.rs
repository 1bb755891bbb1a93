//! Tests of the `jdpi` binary, as a user runs it. They are one program, so that they link once and share DPIs.

mod classpath;
mod jvm;
mod support;
#[allow(dead_code, unused_imports, reason = "the unit tests use the rest")]
#[path = "../../src/testing/mod.rs"]
mod testing;
