//! Finds and lazily parses classes, and resolves methods and fields in their hierarchy.

mod arguments;
mod catalog;
mod class;
mod code;
mod error;
mod hierarchy;
mod jdk;
mod journal;
mod loader;
mod metadata;
mod names;
mod parse;
mod pool;
mod release;
mod resolve;
mod resources;
mod shadow;
mod shipment;
mod smap;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use arguments::parse_class_path;
pub(crate) use class::{Class, Field, Flags, Method};
pub(crate) use code::Code;
pub(crate) use error::{Error, Malformed, Missing, malformed};
pub(crate) use jdk::Jdk;
pub(crate) use journal::Query;
pub(crate) use loader::ClassPath;
pub(crate) use metadata::Declaration;
pub(crate) use names::{
    FieldRef, MethodRef, Name, Printable, Type, binary_name, element_type, is_within, object_class, package_of,
};
pub(crate) use pool::{CallSite, Loadable, Pool};
pub(crate) use shipment::Relation;
pub(crate) use source::EMBEDDED_CLASSES;
