//! Values that are worked out once, by whichever thread needs them first.

use std::hash::{BuildHasher, Hash};
use std::sync::{PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// Each shard has its own lock, so threads seldom meet.
const SHARDS: usize = 16;

pub(crate) struct Memo<K, V> {
    shards: [Shard<K>; SHARDS],
    /// They never move, so they can be lent while others are added.
    values: boxcar::Vec<V>,
}

/// The positions of some keys' values, on a cache line of its own.
#[repr(align(64))]
struct Shard<K>(RwLock<FxHashMap<K, usize>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo { shards: std::array::from_fn(|_| Shard(RwLock::default())), values: boxcar::Vec::new() }
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    /// No lock is held while `compute` runs, so it may use this memo too, and may run twice.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> &V {
        // The maps use the lowest and the highest bits.
        let Shard(positions) = &self.shards[(FxBuildHasher.hash_one(&key) >> 32) as usize % SHARDS];
        let known = positions.read().unwrap_or_else(PoisonError::into_inner).get(&key).copied();
        &self.values[known.unwrap_or_else(|| {
            let value = compute();
            let mut positions = positions.write().unwrap_or_else(PoisonError::into_inner);
            *positions.entry(key).or_insert_with(|| self.values.push(value))
        })]
    }
}
