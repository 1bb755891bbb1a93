//! Which interface of one library is compared with which of the other.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use rustc_hash::FxHashSet;

use super::{Version, are_versions};
use crate::example::{Library, Prediction};

pub(super) struct Pair<'a> {
    pub(super) libraries: [Library<'a>; 2],
    /// For each library, a verdict that is left to another pair, which knows better.
    pub(super) deferred: [Option<Prediction>; 2],
    /// Whether one program must compile against both. Of rivals, each may make its objects in its own way.
    pub(super) are_versions: bool,
}

/// Each interface with a protocol, with the one most like it in the other version, and with its stand-in there.
pub(super) fn pairs(versions: [&Version; 2]) -> Vec<Pair<'_>> {
    let mut partners = partners(versions, |dpi| methods(dpi, true));
    let are_versions = share_a_class(versions);
    if partners.is_empty() && !are_versions {
        partners = self::partners(versions, |dpi| methods(dpi, false));
    }
    let library = |side: usize, dpi| versions[side].generator.library(dpi);
    let mut pairs = Vec::new();
    for partner in &partners {
        let has_better = |side: usize| {
            !are_akin(versions, *partner)
                && partners.iter().any(|&it| it[1 - side] == partner[1 - side] && are_akin(versions, it))
        };
        let has_stand_in = |side: usize| versions[side].stand_ins.iter().any(|(other, _)| *other == partner[1 - side]);
        pairs.push(Pair {
            libraries: [0, 1].map(|side| library(side, &versions[side].dpis[partner[side]])),
            deferred: [0, 1].map(|side| (has_stand_in(side) || has_better(side)).then_some(Prediction::Untracked)),
            are_versions,
        });
    }
    for (own, version) in versions.into_iter().enumerate() {
        for (other, bare) in &version.stand_ins {
            let has_partner = partners.iter().any(|partner| partner[1 - own] == *other);
            pairs.push(Pair {
                libraries: [0, 1]
                    .map(|side| library(side, if side == own { bare } else { &versions[side].dpis[*other] })),
                deferred: [0, 1].map(|side| (side == own && has_partner).then_some(Prediction::MayFail)),
                are_versions,
            });
        }
    }
    pairs
}

/// Whether both describe single objects, or both linked ones.
fn are_akin(versions: [&Version; 2], [old, new]: [usize; 2]) -> bool {
    versions[0].dpis[old].caveats.has_lone_objects == versions[1].dpis[new].caveats.has_lone_objects
}

type Methods<'d> = FxHashSet<(Option<&'d str>, &'d str, &'d str)>;

fn methods(dpi: &Dpi, with_class: bool) -> Methods<'_> {
    let methods = dpi.signature.methods.values();
    methods.map(|it| (with_class.then_some(it.class.as_str()), it.name.as_str(), it.descriptor.as_str())).collect()
}

/// The partner comes from the same analysis if one that does has a method in common. It has the most methods in common
/// and, of several such, the same name or the fewest others.
fn partners<'d>(versions: [&'d Version; 2], methods: impl Fn(&'d Dpi) -> Methods<'d>) -> BTreeSet<[usize; 2]> {
    let methods = versions.map(|version| version.dpis.iter().map(&methods).collect_vec());
    let likeness = |&[old, new]: &[usize; 2]| {
        let (a, b) = (&methods[0][old], &methods[1][new]);
        let is_namesake = versions[0].dpis[old].spec.name == versions[1].dpis[new].spec.name;
        let shared = a.intersection(b).count();
        (shared > 0 && are_akin(versions, [old, new]), shared, is_namesake, usize::MAX - a.len() - b.len())
    };
    let mut partners = BTreeSet::new();
    for side in 0..2 {
        for own in versions[side].dpis.iter().positions(Dpi::has_failures) {
            let pairs = (0..methods[1 - side].len()).map(|other| if side == 0 { [own, other] } else { [other, own] });
            partners.extend(pairs.max_by_key(likeness).filter(|pair| likeness(pair).1 > 0));
        }
    }
    partners
}

pub(super) fn share_a_class(versions: [&Version; 2]) -> bool {
    let [old, new] = versions.map(|version| version.generator.classes.as_ref());
    old.zip(new).is_some_and(|(old, new)| are_versions([old, new]))
}
