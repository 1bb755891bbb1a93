//! Values that are worked out once, by whichever thread needs them first.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{OnceLock, PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// Each shard has its own lock, so threads seldom meet.
const SHARDS: usize = 16;
/// A memo gets this many hints once it is no longer small.
const HINTS: usize = 1 << 15;
const SMALL: usize = 128;

pub struct Memo<K, V> {
    shards: [Shard<K>; SHARDS],
    /// They never move, so they can be lent while others are added.
    entries: boxcar::Vec<(K, V)>,
    /// By hash, the position of the entry that was last looked up. To take even a lock for reading is to write
    /// to memory, which threads that keep asking for the same keys would take from each other.
    hints: OnceLock<Box<[AtomicU32]>>,
}

/// The positions of some keys' entries, on a cache line of its own.
#[repr(align(64))]
struct Shard<K>(RwLock<FxHashMap<K, usize>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        let shards = std::array::from_fn(|_| Shard(RwLock::default()));
        Memo { shards, entries: boxcar::Vec::new(), hints: OnceLock::new() }
    }
}

impl<K: Clone + Eq + Hash, V> Memo<K, V> {
    /// No lock is held while `compute` runs, so it may use this memo too, and may run twice.
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> &V {
        self.get_full(key, compute).1
    }

    /// The same, with the position of the entry. That depends on the timing of the threads.
    pub fn get_full(&self, key: K, compute: impl FnOnce() -> V) -> (usize, &V) {
        self.find_full(&key).unwrap_or_else(|| {
            let (value, Shard(positions)) = (compute(), &self.shards[hash(&key) % SHARDS]);
            let mut positions = positions.write().unwrap_or_else(PoisonError::into_inner);
            let position = *positions.entry(key).or_insert_with_key(|key| self.entries.push((key.clone(), value)));
            (position, &self.entries[position].1)
        })
    }

    pub fn at(&self, position: usize) -> &(K, V) {
        &self.entries[position]
    }

    pub fn find(&self, key: &K) -> Option<&V> {
        Some(self.find_full(key)?.1)
    }

    fn find_full(&self, key: &K) -> Option<(usize, &V)> {
        let hash = hash(key);
        let hint = self.hints.get().map(|hints| hints[hash % HINTS].load(Ordering::Relaxed) as usize);
        if let Some((_, value)) = hint.and_then(|at| self.entries.get(at)).filter(|(known, _)| known == key) {
            return hint.zip(Some(value));
        }
        let Shard(positions) = &self.shards[hash % SHARDS];
        let position = *positions.read().unwrap_or_else(PoisonError::into_inner).get(key)?;
        if hint.is_some() || position > SMALL {
            let hints = self.hints.get_or_init(|| (0..HINTS).map(|_| AtomicU32::new(0)).collect());
            hints[hash % HINTS].store(position as u32, Ordering::Relaxed);
        }
        Some((position, &self.entries[position].1))
    }
}

/// The maps use the lowest and the highest bits, so this takes the middle ones.
fn hash(key: &impl Hash) -> usize {
    (FxBuildHasher.hash_one(key) >> 32) as usize
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::{HINTS, Memo};

    #[test]
    fn keys_that_share_a_hint_keep_their_first_values() {
        let (memo, keys) = (Memo::default(), 0..3 * HINTS);
        assert!(keys.clone().into_par_iter().all(|key| *memo.get(key, || key + 1) == key + 1));
        assert!(keys.into_par_iter().all(|key| *memo.get(key, || 0) == key + 1));
    }
}
