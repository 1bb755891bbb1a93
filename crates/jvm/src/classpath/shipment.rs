//! The classes that were shipped together: those of a JAR or folder, or of a package if it is in the JDK
//! or was named as single files. They are each other's *neighbours*.
//!
//! A program changes class by class, so the journal has each question about its neighbours, and an edit
//! elsewhere changes no answer. A library changes as a whole, so the journal has its digest, which takes no parsing.

use std::sync::OnceLock;

use itertools::Itertools;
use jdpi_support::digest::Digest;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::query::Query;
use super::source::Scope;
use super::{ClassPath, Name, object_class, package_of};

/// What a class has to do with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Relation {
    /// Its constant pool has that class, as it must to use one of its members.
    Names(Name),
    /// It is that type, or is known to be a subtype.
    Extends(Name),
    /// It is named as a class that is nested in that one, at any depth.
    NestedIn(Name),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Source(usize),
    Package(&'static str),
    Nowhere,
}

#[derive(Default)]
pub(super) struct Shipment {
    /// Sorted, as are the lists of the index.
    members: Vec<Name>,
    digest: OnceLock<Digest>,
    index: OnceLock<Index>,
}

struct Index {
    related: FxHashMap<Relation, Vec<Name>>,
    /// The supertypes that come from elsewhere.
    inherited: Vec<Name>,
}

impl ClassPath {
    pub fn are_neighbours(&self, class: Name, other: Name) -> bool {
        self.record(Query::AreNeighbours(class, other));
        self.shipment(class).members.binary_search(&other).is_ok()
    }

    /// The neighbours of a class that stand in a relation, sorted. It may be one of them.
    pub fn neighbours(&self, class: Name, relation: Relation) -> &[Name] {
        let shipment = self.shipment(class);
        if let Relation::NestedIn(outer) = relation {
            self.record(Query::Neighbours(class, relation));
            let prefix = format!("{outer}$");
            let rest = &shipment.members[shipment.members.partition_point(|it| it.as_str() < &prefix[..])..];
            return &rest[..rest.partition_point(|it| it.starts_with(&prefix))];
        }
        let index = shipment.index.get_or_init(|| Index::of(&shipment.members, &self.unrecorded()));
        if self.is_input(class) {
            self.record(Query::Neighbours(class, relation));
        } else if self.recorder.is_some() {
            self.record(Query::Shipment(class));
            let inherited = index.inherited.iter().filter(|_| matches!(relation, Relation::Extends(_)));
            inherited.for_each(|&ty| self.record(Query::Class(ty)));
        }
        index.related.get(&relation).map_or(&[], Vec::as_slice)
    }

    pub(super) fn shipment_digest(&self, class: Name) -> Digest {
        let Shipment { members, digest, .. } = self.shipment(class);
        *digest.get_or_init(|| Digest::of_parts(members.iter().map(|&it| format!("{it} {}", self.catalog.digest(it)))))
    }

    fn shipment(&self, class: Name) -> &Shipment {
        let origin = match self.catalog.home(class) {
            Some((index, source)) if !source.is_jdk && self.listing(index, Scope::All).len() > 1 => {
                Origin::Source(index)
            }
            Some(_) => Origin::Package(package_of(class)),
            None => Origin::Nowhere,
        };
        let members = || match origin {
            Origin::Source(index) => self.listing(index, Scope::All).to_vec(),
            Origin::Package(package) => self.unrecorded().package(package),
            Origin::Nowhere => Vec::new(),
        };
        self.catalog.shipments.get(origin, || Shipment { members: members(), ..Shipment::default() })
    }
}

impl Index {
    fn of(members: &[Name], classes: &ClassPath) -> Index {
        let mut related: FxHashMap<Relation, Vec<Name>> = FxHashMap::default();
        for &member in members {
            let named = classes.class(member).into_iter().flat_map(|class| class.pool.classes());
            let types = classes.lineage(member).chain([object_class()]);
            for relation in named.map(Relation::Names).chain(types.map(Relation::Extends)) {
                let list = related.entry(relation).or_default();
                list.extend((list.last() != Some(&member)).then_some(member));
            }
        }
        let inherited = members.iter().flat_map(|&member| classes.supertypes(member)).copied().unique();
        Index { related, inherited: inherited.filter(|ty| members.binary_search(ty).is_err()).collect() }
    }
}
