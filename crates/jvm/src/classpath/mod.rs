//! Finds and lazily parses classes, and resolves methods and fields in their hierarchy.

mod arguments;
mod catalog;
mod class;
mod code;
mod error;
mod hierarchy;
mod jdk;
mod loader;
mod locals;
mod metadata;
mod names;
mod parse;
mod part;
mod pool;
mod query;
mod release;
mod resolve;
mod resources;
mod shadow;
mod shipment;
mod smap;
mod source;
#[cfg(test)]
mod tests;

pub use arguments::parse_class_path;
pub(crate) use class::Flags;
pub use class::{Class, Field, Method};
pub(crate) use code::Code;
pub use error::{Error, Missing};
pub(crate) use error::{Malformed, malformed};
pub use jdk::Jdk;
pub use loader::ClassPath;
pub use locals::Locals;
pub use metadata::Declaration;
pub(crate) use names::Printable;
pub use names::{
    FieldRef, MethodRef, Name, Type, binary_name, element_type, internal_name, is_within, object_class, package_of,
};
pub use part::{Part, tracing, untraced};
pub(crate) use pool::{CallSite, Loadable, Pool};
pub use query::Query;
pub use shipment::Relation;
pub use source::EMBEDDED_CLASSES;
