//! An interface for people and for other tools, with one module for each format.
//!
//! Every format takes an interface whose structure is sound, as inferred and read ones are, and
//! keeps the text that came from class files inert.

mod counter;
#[cfg(test)]
mod damage_tests;
mod dot;
mod mappings;
mod page;
pub(crate) mod rules;
mod text;

#[cfg(test)]
mod tests;

pub use counter::counter;
pub use dot::dot;
pub use mappings::mappings;
pub use page::count;
pub(crate) use page::{Page, indefinite, list};
pub use text::{Overview, overview, text};
pub(crate) use text::{Vocabulary, assumptions, unread};
