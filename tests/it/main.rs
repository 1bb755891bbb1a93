//! Tests of the `jdpi` binary, as a user runs it. They are one program, so that they link once and share DPIs.

mod arraylist;
mod children;
mod classpath;
mod cli;
mod clients;
mod diff;
mod discovery;
mod doc;
mod edits;
mod forms;
mod jvm;
mod layers;
mod paper;
mod plugins;
mod support;
#[allow(dead_code, unused_imports, reason = "the unit tests use the rest")]
#[path = "../../src/testing/mod.rs"]
mod testing;
mod verify;
