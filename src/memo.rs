//! Values that are worked out once, by whichever thread needs them first.

use std::hash::{BuildHasher, Hash};

use elsa::sync::FrozenMap;
use rustc_hash::FxBuildHasher;

/// Each shard has its own lock, so threads seldom meet.
const SHARDS: usize = 16;

pub(crate) struct Memo<K, V>([Shard<K, V>; SHARDS]);

/// On a cache line of its own.
#[repr(align(64))]
struct Shard<K, V>(FrozenMap<K, Box<V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(std::array::from_fn(|_| Shard(FrozenMap::default())))
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    /// No lock is held while `compute` runs, so it may use this memo too, and may run twice.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> &V {
        let Shard(map) = &self.0[FxBuildHasher.hash_one(&key) as usize % SHARDS];
        map.get(&key).unwrap_or_else(|| map.insert(key, Box::new(compute())))
    }
}
