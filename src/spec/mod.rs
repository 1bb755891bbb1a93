//! Specs and models: what to track, and what opaque calls do. `docs/specs.md` is the user's view.
//!
//! ```text
//! SpecSource -yaml-> Node -document-> drafts -resolve, models-> Spec, Models
//!                                     conditions -lexer, syntax-> Syntax -typing, paths-> Expr
//! ```
//!
//! Every step keeps the [`Place`] of what it reads, so that a mistake is shown where it was made.

mod document;
mod expr;
mod lexer;
mod methods;
mod models;
mod names;
mod paths;
mod print;
mod quoting;
mod resolve;
mod resolved;
mod samples;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod typing;
mod walk;

pub(crate) use expr::{Expr, Location, Operator, is_observer, observer_field};
pub(crate) use models::Models;
pub(crate) use quoting::field_word;
pub(crate) use resolve::MAX_PREDICATES;
pub(crate) use resolved::{Children, Condition, Model, ModelThrow, Predicate, Reference, Spec, TrackedClass};
pub(crate) use source::SpecSource;

pub(crate) use crate::yaml::{Error as SpecError, Place};
