//! Values that are worked out once, by whichever thread needs them first.

use std::hash::Hash;

pub(crate) struct Memo<K, V>(elsa::sync::FrozenMap<K, Box<V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(elsa::sync::FrozenMap::default())
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    /// No lock is held while `compute` runs, so it may use this memo too, and may run twice.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> &V {
        self.0.get(&key).unwrap_or_else(|| self.0.insert(key, Box::new(compute())))
    }
}
