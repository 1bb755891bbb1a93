//! What a check knows of the libraries.

use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::{MethodRef, Name};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Knowledge<'k> {
    /// Of two for one class, the first counts.
    pub interfaces: &'k [Dpi],
    /// How many of them, at the end, were discovered.
    pub discovered: usize,
    /// The types behind which an object of unknown class is not taken for one of theirs. So are all of the JDK's.
    pub general: &'k FxHashSet<Name>,
    /// The methods that can fail for their object's state and that no interface has, each with what it throws.
    pub unanalysed: &'k [(MethodRef, Option<Name>)],
    /// The methods that use a helper whose state is not followed, after they have seen to it. No call of one is proved.
    pub unproved: &'k FxHashSet<MethodRef>,
}
