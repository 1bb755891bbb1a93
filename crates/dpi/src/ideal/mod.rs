//! Nested object graphs (paper, sections 4.1 and 5.3).
//!
//! An *unfolding* of a graph copies each starred scope any number of times, and the scopes within
//! each copy likewise. A graph stands for an ideal: every heap that is left when objects that nothing
//! else refers to are dropped from an unfolding.
//!
//! Nothing here knows what a label means. `docs/internals/ideals.md` explains the algorithms.

mod canonical;
mod cast;
mod depth;
mod fold;
mod graph;
mod include;
mod nest;
mod reduce;
#[cfg(test)]
mod tests;
mod text;
mod widen;

pub(crate) use cast::{Cast, Footprint, Slot, Slots};
pub use graph::{NestedGraph, Node, Scope};
