//! What makes one example better than another. Length counts most, but a longer one wins if it is surer to work.

use jdpi_jvm::conventions::familiar_verbs;

pub(crate) type Cost = u32;

pub(super) const CALL: Cost = 200;
/// More than all else that a step can cost, as a rule.
pub(super) const STRIDE: Cost = 50 * CALL;

pub(super) const LITERAL: Cost = 3;
pub(super) const MADE_ARGUMENT: Cost = 10;
pub(super) const NULL_ARGUMENT: Cost = 3 * CALL / 2;
/// The example cannot run as it stands.
pub(super) const MISSING_ARGUMENT: Cost = 4 * CALL;
pub(super) const CAST: Cost = 2 * CALL;
/// An object that is not made in the way that the spec shows.
pub(super) const BACK_DOOR: Cost = 4 * CALL;

/// A call must give a result that it need not give.
pub(super) const LUCK: Cost = CALL / 3;
/// A call before the last may fail.
pub(super) const DOUBT: Cost = 3 * CALL / 2;
/// The last call may return.
pub(super) const UNCERTAIN: Cost = 5 * CALL / 2;
/// The last call breaks another rule too.
pub(super) const AMBIGUOUS: Cost = 3 * CALL;
/// The last call is not the one that was asked for.
pub(super) const SECOND_CHOICE: Cost = CALL / 2;

/// On a JVM, the method threw where it should have returned.
pub(super) const MISBEHAVED: Cost = 3 * CALL;
/// On a JVM, the method was part of an example that did not work.
pub(super) const TRIED: Cost = CALL / 8;

/// How hard a method is to think of. One that the spec has a sample for is easy.
pub(super) fn obscurity(name: &str, is_sampled: bool) -> Cost {
    let familiar = familiar_verbs();
    let rank = match familiar.iter().position(|&verb| verb == name) {
        Some(rank) => rank,
        None if is_sampled || name == "<init>" => familiar.len(),
        None => 2 * familiar.len() + name.len().min(30),
    };
    rank as Cost
}
