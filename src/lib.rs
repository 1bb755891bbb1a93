//! Infers the usage protocols of Java libraries from their bytecode.
//!
//! The supported interface is the command line, which [`run`] embeds, and the files that it writes.
//! `docs/architecture.md` maps the modules.

mod cfa;
mod check;
mod classpath;
mod cli;
mod conventions;
mod cover;
mod diff;
mod digest;
mod discover;
mod doc;
mod dpi;
mod example;
#[cfg(any(test, feature = "fuzz"))]
pub mod fuzz;
mod ideal;
mod infer;
mod logic;
mod memo;
mod memory;
mod policy;
mod render;
mod report;
mod rule;
mod spec;
mod summary;
#[cfg(any(test, feature = "fuzz"))]
#[cfg_attr(not(test), allow(dead_code, unused_imports, reason = "the fuzz targets use a part of it"))]
mod testing;
mod text;
mod yaml;

pub use cli::run;
pub use memory::is_allocation_fallible;
