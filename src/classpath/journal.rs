//! A record of what a computation asked of the class path.
//!
//! On any class path that gives the same answers, the computation has the same result. No answer depends
//! on where a file is.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::{ClassPath, Name};
use crate::digest::Digest;

/// A question to the class path. The cheap kinds come first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Query {
    InJdk(String),
    Class(String),
    Neighbours(String),
    Package(String),
    Namesakes(String),
}

pub(super) type Journal = Mutex<BTreeMap<Query, Digest>>;

impl ClassPath {
    /// The questions so far with the digests of their answers, sorted. Empty unless it was made
    /// [`with_journal`](Self::with_journal).
    pub(crate) fn journal(&self) -> Vec<(Query, Digest)> {
        self.journal.iter().flat_map(|journal| journal.lock().unwrap_or_else(PoisonError::into_inner).clone()).collect()
    }

    /// What the journal would hold for this question. No class is parsed.
    pub(crate) fn answer(&self, query: &Query) -> Digest {
        match query {
            Query::InJdk(class) => Digest::of([u8::from(self.in_jdk(Name::from(class)))]),
            Query::Class(class) => self.catalog.digest(Name::from(class)),
            Query::Neighbours(class) => listing_digest(&self.neighbours(Name::from(class))),
            Query::Package(package) => listing_digest(&self.package(package)),
            Query::Namesakes(name) => listing_digest(&self.platform_namesakes(name)),
        }
    }

    pub(super) fn record(&self, entry: impl FnOnce() -> (Query, Digest)) {
        if let Some(journal) = &self.journal {
            let (query, answer) = entry();
            journal.lock().unwrap_or_else(PoisonError::into_inner).insert(query, answer);
        }
    }
}

pub(super) fn listing_digest(classes: &[Name]) -> Digest {
    Digest::of_parts(classes.iter().map(Name::as_str))
}
