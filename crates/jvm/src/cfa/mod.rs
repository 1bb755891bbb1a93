//! Control-flow automata: bytecode in register form, with exception edges and source lines.
//!
//! Exception edges leave only blocks in which something [may throw](Statement::may_throw).
//! Monitors are taken to be balanced, so `monitorexit` and the returns never throw, and the handler
//! with which javac covers the end of a `synchronized` block makes no loop. Asynchronous exceptions
//! are left out.

mod build;
mod cache;
mod display;
mod ir;
mod liveness;
mod query;
mod raises;
mod schedule;
#[cfg(test)]
mod tests;
mod verify;

pub use cache::{Cfas, Error};
pub use ir::*;
pub use liveness::Liveness;
pub use raises::{Raises, Refusal};
pub use schedule::{Item, Loop, Schedule};
