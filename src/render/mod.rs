//! An interface for people and for other tools, with one module for each format.
//!
//! Every format takes an interface whose structure is sound, as inferred and read ones are, and
//! keeps the text that came from class files inert.

mod counter;
mod dot;
mod mappings;
mod page;
pub(crate) mod rules;
mod text;

#[cfg(test)]
mod tests;

pub(crate) use counter::counter;
pub(crate) use dot::dot;
pub(crate) use mappings::mappings;
pub(crate) use page::{count, indefinite, list};
pub(crate) use text::{Overview, Vocabulary, assumptions, overview, text};
