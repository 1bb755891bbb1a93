//! Finds artifacts and their dependencies by their Maven coordinates.
//!
//! The user's own `mvn` does the work, so its settings apply as they do in a build: mirrors, proxies, credentials and
//! the local repository. jdpi reads none of them.

mod cache;
mod class_path;
mod coordinates;
mod error;
mod extension;
mod launcher;
mod redact;
mod resolution;

pub use cache::Cache;
pub use class_path::class_path_entries;
pub use coordinates::{Coordinates, Entry};
pub use error::Error;
pub use extension::resolve;
pub use resolution::Resolution;
