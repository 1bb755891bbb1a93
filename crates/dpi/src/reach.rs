//! What an object reaches by references, within a list of objects.

use rustc_hash::FxHashMap;

use crate::rule::{Object, Target};

/// The position of the tracked object that `target` names, if it names one.
pub fn position(target: Target) -> Option<usize> {
    match target {
        Target::Object(position) => Some(position),
        Target::Null | Target::Foreign | Target::Unknown => None,
    }
}

/// The positions that `roots` reach, themselves included, in depth-first order.
pub(crate) fn reach(objects: &[Object], roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut stack: Vec<usize> = roots.into_iter().collect();
    stack.reverse();
    let mut seen = vec![false; objects.len()];
    let mut order = Vec::new();
    while let Some(next) = stack.pop() {
        if !std::mem::replace(&mut seen[next], true) {
            order.push(next);
            stack.extend(objects[next].references.iter().rev().copied().filter_map(position));
        }
    }
    order
}

/// All that `roots` reach, as a list of its own. Isomorphic parts of heaps give equal lists.
pub fn subheap(objects: &[Object], roots: impl IntoIterator<Item = usize>) -> Vec<Object> {
    let order = reach(objects, roots);
    let renumbered: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    let target = |&old: &Target| position(old).map_or(old, |old| Target::Object(renumbered[&old]));
    let object = |old: &Object| Object { label: old.label, references: old.references.iter().map(target).collect() };
    order.iter().map(|&old| object(&objects[old])).collect()
}
