//! An interface for people: as text, as examples, as a site, and beside another one. It needs no solver.

pub mod diff;
pub mod doc;
pub mod example;
mod obligations;
pub mod render;
