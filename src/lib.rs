//! Infers the usage protocols of Java libraries from their bytecode.
//!
//! The supported interface is the command line, which [`run`] embeds, and the files that it writes. The crates that
//! it is built from are not: `docs/internals/README.md` maps them.

mod cli;
#[cfg(any(test, feature = "fuzz"))]
pub mod fuzz;

pub use cli::run;
