//! Values that are worked out once, by whichever thread needs them first.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{OnceLock, PoisonError, RwLock};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Each shard has its own lock, so threads seldom meet.
const SHARDS: usize = 16;
/// A memo gets this many hints once it is no longer small.
const HINTS: usize = 1 << 15;
const SMALL: usize = 128;

pub struct Memo<K, V> {
    shards: [Shard; SHARDS],
    /// They never move, so they can be lent while others are added.
    entries: boxcar::Vec<(K, V)>,
    /// By hash, the position of the entry that was last looked up. To take even a lock for reading is to write
    /// to memory, which threads that keep asking for the same keys would take from each other.
    hints: OnceLock<Box<[AtomicU32]>>,
}

/// The positions of some keys' entries, each after a part of its hash. It has a cache line of its own.
#[repr(align(64))]
struct Shard(RwLock<HashTable<(u32, u32)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        let shards = std::array::from_fn(|_| Shard(RwLock::default()));
        Memo { shards, entries: boxcar::Vec::new(), hints: OnceLock::new() }
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    /// No lock is held while `compute` runs, so it may use this memo too, and may run twice.
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> &V {
        self.get_full(key, compute).1
    }

    /// The same, with the position of the entry. That depends on the timing of the threads.
    pub fn get_full(&self, key: K, compute: impl FnOnce() -> V) -> (usize, &V) {
        self.find_full(&key).unwrap_or_else(|| {
            let (value, hash) = (compute(), hash(&key));
            let mut positions = self.shards[hash as usize % SHARDS].0.write().unwrap_or_else(PoisonError::into_inner);
            let entry = positions.entry(spread(hash), |it| self.is_at(*it, hash, &key), |it| spread(it.0));
            let position = entry.or_insert_with(|| (hash, self.entries.push((key, value)) as u32)).get().1 as usize;
            (position, &self.entries[position].1)
        })
    }

    pub fn at(&self, position: usize) -> &(K, V) {
        &self.entries[position]
    }

    /// In the order of their positions.
    pub fn iter(&self) -> impl Iterator<Item = &(K, V)> {
        self.entries.iter().map(|(_, entry)| entry)
    }

    pub fn find(&self, key: &K) -> Option<&V> {
        Some(self.find_full(key)?.1)
    }

    fn find_full(&self, key: &K) -> Option<(usize, &V)> {
        let hash = hash(key);
        let hint = self.hints.get().map(|hints| hints[hash as usize % HINTS].load(Ordering::Relaxed) as usize);
        if let Some((_, value)) = hint.and_then(|at| self.entries.get(at)).filter(|(known, _)| known == key) {
            return hint.zip(Some(value));
        }
        let Shard(positions) = &self.shards[hash as usize % SHARDS];
        let found = positions
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .find(spread(hash), |it| self.is_at(*it, hash, key))
            .copied();
        let position = found?.1 as usize;
        if hint.is_some() || position > SMALL {
            let hints = self.hints.get_or_init(|| (0..HINTS).map(|_| AtomicU32::new(0)).collect());
            hints[hash as usize % HINTS].store(position as u32, Ordering::Relaxed);
        }
        Some((position, &self.entries[position].1))
    }

    fn is_at(&self, (own, position): (u32, u32), hash: u32, key: &K) -> bool {
        own == hash && self.entries[position as usize].0 == *key
    }
}

fn hash(key: &impl Hash) -> u32 {
    let whole = FxBuildHasher.hash_one(key);
    (whole >> 32) as u32 ^ whole as u32
}

/// A table uses the lowest and the highest bits, and the lowest are the same within a shard.
fn spread(hash: u32) -> u64 {
    FxBuildHasher.hash_one(hash)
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
