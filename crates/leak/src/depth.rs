//! Summaries that are worked out on demand, to a bounded depth of calls.
//!
//! An answer depends only on its key and on the depth that is left, so recursion needs no fixpoint, and neither the order
//! of the questions nor the threads can change it.

use std::cell::Cell;
use std::hash::Hash;

use jdpi_support::memo::Memo;

/// From `new JarFile(name)` to the native call there are 13.
const MAX_DEPTH: u8 = 20;

pub(crate) struct Depth {
    left: u8,
    /// What the answers so far have needed. It is more than is left if one of them was cut off.
    needed: Cell<u8>,
}

pub(crate) struct Summaries<K, V> {
    /// Those that were not cut off, each with the depth that it needs.
    whole: Memo<K, (V, u8)>,
    by_depth: Memo<(K, u8), (V, u8)>,
}

impl Depth {
    pub(crate) fn full() -> Depth {
        Depth { left: MAX_DEPTH, needed: Cell::new(0) }
    }
}

impl<K, V> Default for Summaries<K, V> {
    fn default() -> Self {
        Summaries { whole: Memo::default(), by_depth: Memo::default() }
    }
}

impl<K: Copy + Eq + Hash, V: Clone> Summaries<K, V> {
    /// `None` if no depth is left.
    pub(crate) fn get(&self, key: K, depth: &Depth, compute: impl FnOnce(&Depth) -> V) -> Option<V> {
        let known = self.whole.find(&key).filter(|it| it.1 <= depth.left).or_else(|| {
            let inner = Depth { left: depth.left.checked_sub(1)?, needed: Cell::new(0) };
            let new = self.by_depth.get((key, depth.left), || (compute(&inner), inner.needed.get().saturating_add(1)));
            Some(if new.1 <= depth.left { self.whole.get(key, || new.clone()) } else { new })
        });
        depth.needed.set(depth.needed.get().max(known.map_or(u8::MAX, |it| it.1)));
        known.map(|it| it.0.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The calls from one method to the last of a chain, if that is within reach.
    fn distance(summaries: &Summaries<u8, Option<u8>>, from: u8, depth: &Depth) -> Option<u8> {
        summaries.get(from, depth, |depth| match from {
            0 => Some(0),
            _ => Some(distance(summaries, from - 1, depth)? + 1),
        })?
    }

    #[test]
    fn no_answer_depends_on_the_earlier_questions() {
        for order in [[30, 19, 20, 5], [5, 19, 20, 30], [20, 30, 5, 19]] {
            let summaries = Summaries::default();
            for from in order {
                assert_eq!(distance(&summaries, from, &Depth::full()), (from < MAX_DEPTH).then_some(from));
            }
        }
    }
}
