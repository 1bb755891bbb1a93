//! The questions that a computation asks of the class path. No answer depends on where a file is.

use jdpi_support::digest::Digest;
use jdpi_support::memo::Memo;
use serde::{Deserialize, Serialize};

use super::source::Source;
use super::{ClassPath, Name, Part, Relation};

/// A question to the class path. The cheap kinds come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Query {
    InJdk(Name),
    AreNeighbours(Name, Name),
    Class(Name),
    Package(Name),
    Namesakes(Name),
    /// The content of all that was shipped with a class.
    Shipment(Name),
    Neighbours(Name, Relation),
}

/// What has been asked, for a [journal](crate::journal).
#[derive(Default)]
pub(crate) struct Recorder {
    pub(crate) queries: Memo<Query, ()>,
    /// Of the inputs' classes.
    pub(crate) parts: Memo<(Name, Part), ()>,
}

impl ClassPath {
    /// No class of a library is parsed.
    pub fn answer(&self, query: Query) -> Digest {
        let listing = |classes: &[Name]| Digest::of_parts(classes.iter().map(Name::as_str));
        match query {
            Query::InJdk(class) => Digest::of([u8::from(self.in_jdk(class))]),
            Query::AreNeighbours(class, other) => Digest::of([u8::from(self.are_neighbours(class, other))]),
            Query::Class(class) => self.catalog.digest(class),
            Query::Package(package) => listing(&self.package(&package)),
            Query::Namesakes(name) => listing(&self.platform_namesakes(&name)),
            Query::Shipment(class) => self.shipment_digest(class),
            Query::Neighbours(class, relation) => listing(self.neighbours(class, relation)),
        }
    }

    /// Class paths with the same two digests answer all questions alike. They are read from the files at each call, and
    /// are `None` if one cannot be read.
    pub fn digest_of_inputs(&self) -> Option<Digest> {
        whole_digest(&self.catalog.sources[..self.catalog.inputs])
    }

    pub fn digest_of_libraries(&self) -> Option<Digest> {
        whole_digest(&self.catalog.sources[self.catalog.inputs..])
    }

    pub(super) fn record(&self, query: Query) {
        self.recorder.iter().for_each(|it| *it.queries.get(query, || ()));
    }
}

fn whole_digest(sources: &[Source]) -> Option<Digest> {
    Some(Digest::of_value(&sources.iter().map(Source::whole_digest).collect::<Option<Vec<_>>>()?))
}
