//! Looking up the names in a file, with the fault put into words.

use std::collections::BTreeMap;

/// What was read, or why the file is not well-formed.
pub(super) type Read<T> = Result<T, String>;

pub(super) struct Table<'d, T> {
    /// What its entries are: `class`, `node`.
    kind: &'static str,
    entries: BTreeMap<&'d str, T>,
}

impl<'d, T> Table<'d, T> {
    pub(super) fn new(kind: &'static str, entries: impl IntoIterator<Item = (&'d String, T)>) -> Read<Self> {
        let mut table = Self { kind, entries: BTreeMap::new() };
        entries.into_iter().try_for_each(|(name, value)| table.insert(name, value))?;
        Ok(table)
    }

    pub(super) fn insert(&mut self, name: &'d str, value: T) -> Read<()> {
        self.entries.insert(name, value).map_or(Ok(()), |_| Err(format!("{} `{name}` is there twice", self.kind)))
    }

    pub(super) fn get(&self, name: &str) -> Read<&T> {
        self.entries.get(name).ok_or_else(|| format!("there is no {} `{name}`", self.kind))
    }
}

impl<'d> Table<'d, usize> {
    pub(super) fn positions(kind: &'static str, names: impl IntoIterator<Item = &'d String>) -> Read<Self> {
        Self::new(kind, names.into_iter().zip(0..))
    }
}

/// Reads each item of a list, and says which one is at fault.
pub(super) fn each<'d, A, B>(list: &str, items: &'d [A], mut read: impl FnMut(&'d A) -> Read<B>) -> Read<Vec<B>> {
    items.iter().enumerate().map(|(i, item)| read(item).map_err(|fault| format!("{list}[{i}]: {fault}"))).collect()
}

pub(super) fn require(holds: bool, fault: impl FnOnce() -> String) -> Read<()> {
    if holds { Ok(()) } else { Err(fault()) }
}
