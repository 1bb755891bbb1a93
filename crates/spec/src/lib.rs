//! Specs and models: what to track, and what opaque calls do. `docs/guide/specs.md` is the user's view.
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

pub use expr::{Expr, Location, Operator, is_observer, observer_field};
pub use jdpi_support::yaml::Error as SpecError;
pub(crate) use jdpi_support::yaml::Place;
pub use models::Models;
pub use quoting::field_word;
pub use resolve::MAX_PREDICATES;
pub use resolved::{Children, Model, Spec, TrackedClass};
pub(crate) use resolved::{Condition, ModelThrow, Predicate, Reference};
pub use source::SpecSource;
