//! What code other than the class's public methods does to its fields.

use jdpi_jvm::classpath::{FieldRef, Name};

use crate::value::Content;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct OtherWrite {
    pub(crate) field: FieldRef,
    /// `None` if it is the field's helper that changes.
    pub(crate) content: Option<Content>,
    pub(crate) writer: Name,
}
