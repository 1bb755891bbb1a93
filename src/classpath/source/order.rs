//! The order in which sources are searched.
//!
//! The inputs' own classes come first. Then comes what each input carries or links to, then the class
//! path, then the JDK. As on the JVM, what a manifest names comes right after its JAR, and a file that
//! is named twice keeps its first place.

use std::mem;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Source;
use super::entry::Entry;
use crate::classpath::{Error, Jdk};

#[derive(Default)]
pub(in crate::classpath) struct Order {
    pub(in crate::classpath) sources: Vec<Source>,
    /// How many of them, from the first, hold the classes of the inputs.
    pub(in crate::classpath) inputs: usize,
    /// What a manifest names and cannot be opened. The JVM passes over it too.
    pub(in crate::classpath) skipped: Vec<Error>,
}

impl Order {
    pub(in crate::classpath) fn of(
        inputs: &[PathBuf],
        class_path: &[PathBuf],
        jdk: &Jdk,
        release: u32,
    ) -> Result<Order, Error> {
        let named = inputs.iter().chain(class_path).map(|path| (identity(path), path));
        let named = named.unique_by(|(identity, _)| identity.clone()).collect_vec();
        let opened: Vec<_> = named.par_iter().map(|(_, path)| Entry::open(path, release)).collect();
        let opened: Vec<Entry> = opened.into_iter().try_collect()?;
        // An entry that has had its turn is left empty.
        let mut entries: FxHashMap<PathBuf, Entry> = named.iter().map(|it| it.0.clone()).zip(opened).collect();

        let mut order = Order::default();
        for input in inputs {
            order.sources.append(&mut entries.entry(identity(input)).or_default().own);
        }
        order.inputs = order.sources.len();
        let mut pending = named.into_iter().rev().map(|(identity, path)| (identity, path.clone())).collect_vec();
        while let Some((file, path)) = pending.pop() {
            let entry = mem::take(entries.entry(file).or_insert_with(|| {
                Entry::open(&path, release).map_err(|error| order.skipped.push(error)).unwrap_or_default()
            }));
            order.sources.extend(entry.own.into_iter().chain(entry.carried));
            pending.extend(entry.linked.into_iter().rev().map(|path| (identity(&path), path)));
        }
        order.sources.extend(Entry::of_jdk(jdk)?.own);
        order.sources.push(Source::embedded());
        Ok(order)
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
