//! Tests of the `jdpi` binary, as a user runs it. They are one program, so that they link once and share DPIs.

mod arraylist;
mod children;
mod cli;
mod clients;
mod diff;
mod discovery;
mod doc;
mod edits;
mod forms;
mod jvm;
mod paper;
mod plugins;
mod released;
mod repository;
mod support;
mod values;
mod verify;
