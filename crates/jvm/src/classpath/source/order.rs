//! The order in which sources are searched.
//!
//! The inputs' own classes come first, so that a patched JDK can be analysed. Then come modules and the JDK,
//! then what each input carries or links to, then the class path. As on the JVM, what a manifest names comes right after its JAR, and a file that
//! is named twice keeps its first place.

use std::mem;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Source;
use super::entry::Entry;
use super::tree::has_extension;
use crate::classpath::{Error, Jdk};

/// A file with such a name is meant to hold classes.
const CODE_EXTENSIONS: [&str; 7] = ["jar", "zip", "war", "aar", "ear", "jmod", "class"];

#[derive(Default)]
pub(in crate::classpath) struct Order {
    pub(in crate::classpath) sources: Vec<Source>,
    /// How many of them, from the first, hold the classes of the inputs.
    pub(in crate::classpath) inputs: usize,
    /// A note for each entry that cannot be opened and is passed over, as it is by the JVM.
    pub(in crate::classpath) skipped: Vec<String>,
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
        let open =
            |path| if inputs.contains(path) { Entry::open_input(path, release) } else { Entry::open(path, release) };
        let opened: Vec<_> = named.par_iter().map(|&(_, path)| open(path)).collect();

        // An entry that has had its turn is left empty.
        let (mut order, mut entries) = (Order::default(), FxHashMap::default());
        for ((file, path), entry) in named.iter().zip(opened) {
            let entry = match entry {
                Err(error) if !inputs.contains(path) && !promises_classes(path) => order.skip(&error, "the class path"),
                entry => entry?,
            };
            entries.insert(file.clone(), entry);
        }
        for input in inputs {
            order.sources.append(&mut entries.entry(identity(input)).or_default().own);
        }
        order.inputs = order.sources.len();
        let mut pending = named.into_iter().rev().map(|(identity, path)| (identity, path.clone())).collect_vec();
        while let Some((file, path)) = pending.pop() {
            let entry = mem::take(entries.entry(file).or_insert_with(|| {
                Entry::open(&path, release).unwrap_or_else(|error| order.skip(&error, "a manifest's Class-Path"))
            }));
            order.sources.extend(entry.own.into_iter().chain(entry.carried));
            pending.extend(entry.linked.into_iter().rev().map(|path| (identity(&path), path)));
        }
        order.sources.extend(Entry::of_jdk(jdk)?.own);
        order.sources[order.inputs..].sort_by_key(|source| !source.is_jdk);
        order.sources.push(Source::embedded());
        Ok(order)
    }

    fn skip(&mut self, error: &Error, referrer: &str) -> Entry {
        self.skipped.push(format!("{error}; {referrer} names it, and it is skipped"));
        Entry::default()
    }
}

/// Build tools list folders that they never made, and POMs. A JAR that is there and unreadable is a fault, though.
fn promises_classes(path: &Path) -> bool {
    path.is_dir() || path.exists() && has_extension(&path.to_string_lossy(), &CODE_EXTENSIONS)
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
