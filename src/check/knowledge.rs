//! What a check knows of the libraries.

use rustc_hash::FxHashSet;

use crate::classpath::{MethodRef, Name};
use crate::dpi::Dpi;

#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    /// Of two for one class, the first counts.
    pub(crate) interfaces: &'k [Dpi],
    /// How many of them, at the end, were discovered.
    pub(crate) discovered: usize,
    /// The types behind which an object of unknown class is not taken for one of theirs. So are all of the JDK's.
    pub(crate) general: &'k FxHashSet<Name>,
    /// The methods that can fail for their object's state and that no interface has, each with what it throws.
    pub(crate) unanalysed: &'k [(MethodRef, Option<Name>)],
    /// The methods that use a helper whose state is not followed, after they have seen to it. No call of one is proved.
    pub(crate) unproved: &'k FxHashSet<MethodRef>,
}
