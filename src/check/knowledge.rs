//! What a check knows of the libraries.

use crate::classpath::{MethodRef, Name};
use crate::dpi::Dpi;

#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    /// Of two for one class, the first counts.
    pub(crate) interfaces: &'k [Dpi],
    /// How many of them, at the end, were discovered. An object of a general type is not taken for one of their classes.
    pub(crate) discovered: usize,
    /// The methods that can fail for their object's state and that no interface has, each with what it throws.
    pub(crate) unanalysed: &'k [(MethodRef, Option<Name>)],
}
