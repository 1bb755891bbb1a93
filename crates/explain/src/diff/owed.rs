//! The calls whose callers have something to close with the new library, and had nothing with the old.

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_leak::{Obligation, Owing};

use crate::obligations::{self, call};

/// `selected` are classes of the new library. A method that the old one lacks has no callers yet.
pub(super) fn new_obligations([old, new]: [&ClassPath; 2], selected: &[Name]) -> Vec<Obligation> {
    let mut owed = obligations::of_api(new, selected);
    owed.retain(|it| {
        it.owing != Owing::Wrapping
            && old.resolve_method(it.method).is_some_and(|own| own.reference.class == it.method.class)
    });
    let earlier = obligations::of_api(old, &owed.iter().map(|it| it.method.class).dedup().collect_vec());
    let was_owed = |now: &Obligation| {
        earlier.iter().any(|it| {
            it.owing != Owing::Wrapping && (it.method == now.method || now.owing == Owing::Opened && it.ty == now.ty)
        })
    };
    owed.retain(|it| !was_owed(it));
    owed
}

pub(super) fn headline(obligation: &Obligation) -> String {
    format!("`{}` now opens a file, a socket or a connection", call(obligation.method))
}
