//! The protocol of one class, by value analysis with counterexample-guided refinement (Beyer and Löwe, FASE 2013).
//!
//! The class is first [explored](explore) with nothing tracked. Where a test of its state could both pass and throw,
//! the paths behind that test are [added](refine), and it is explored again. A step that is over the budget is taken
//! back, so more effort only adds precision. The result depends on the class's library alone.
//!
//! Each object is described by itself. Rules that link objects are the business of `jdpi-infer`.

mod assemble;
mod effects;
mod entries;
mod explore;
mod fact;
mod factory;
mod judge;
mod kinds;
mod label;
mod machine;
mod naming;
mod natives;
mod outside;
mod path;
mod precision;
mod predicate;
mod protocol;
mod range;
mod refine;
mod surface;
mod value;

pub use assemble::{Table, assemble};
pub use factory::Factory;
pub use kinds::can_have_protocol;
pub use machine::Bodies;
pub use protocol::{Protocol, Request};
pub use surface::with_surface;
