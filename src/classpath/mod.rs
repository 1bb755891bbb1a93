//! Finds and lazily parses classes, and resolves methods and fields in their hierarchy.

mod names;

pub(crate) use names::{FieldRef, MethodRef, Name, Type};
