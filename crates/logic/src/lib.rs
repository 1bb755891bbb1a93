//! Hash-consed terms over booleans and unbounded integers, and the only door to Z3.
//!
//! Every constructor simplifies, and every integer term knows a range that holds its value. Most
//! conditions of a program are decided that way and never reach the solver.

mod atom;
mod bits;
mod boolean;
mod circuit;
mod difference;
mod focus;
mod integer;
mod range;
mod rewrite;
mod smt;
mod solver;
mod term;
#[cfg(test)]
mod tests;
mod translate;
mod valuation;

pub use range::Range;
pub use solver::{Choice, Refutation, Solution, Solver};
pub use term::{Epoch, Function, Term, Terms};
