//! Small utilities that any layer may use. They know nothing of Java or of protocols.

pub mod digest;
pub mod memo;
pub mod memory;
pub mod text;
pub mod yaml;
