//! Small utilities that any layer may use. They know nothing of Java or of protocols.

pub mod digest;
pub mod graph;
pub mod memo;
pub mod memory;
pub mod names;
pub mod notebook;
pub mod progress;
pub mod text;
pub mod yaml;
