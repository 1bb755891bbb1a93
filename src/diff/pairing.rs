//! Which interface of one library is compared with which of the other.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Version;
use crate::dpi::Dpi;
use crate::example::Library;

pub(super) struct Pair<'a> {
    pub(super) libraries: [Library<'a>; 2],
    pub(super) is_stand_in: [bool; 2],
}

/// Each interface with a protocol, and the one most like it in the other version.
pub(super) fn pairs(versions: [&Version; 2]) -> Vec<Pair<'_>> {
    let [old, new] = versions;
    let mut partners = partners(versions, |dpi| methods(dpi, true));
    if partners.is_empty() && !share_a_class(versions) {
        partners = self::partners(versions, |dpi| methods(dpi, false));
    }
    let pair = |a, b, is_stand_in| Pair { libraries: [old.workshop.library(a), new.workshop.library(b)], is_stand_in };
    let mut pairs = partners.into_iter().map(|[a, b]| pair(&old.dpis[a], &new.dpis[b], [false, false])).collect_vec();
    pairs.extend(old.stand_ins.iter().map(|(other, bare)| pair(bare, &new.dpis[*other], [true, false])));
    pairs.extend(new.stand_ins.iter().map(|(other, bare)| pair(&old.dpis[*other], bare, [false, true])));
    pairs
}

type Methods<'d> = FxHashSet<(Option<&'d str>, &'d str, &'d str)>;

fn methods(dpi: &Dpi, with_class: bool) -> Methods<'_> {
    let methods = dpi.signature.methods.values();
    methods.map(|it| (with_class.then_some(it.class.as_str()), it.name.as_str(), it.descriptor.as_str())).collect()
}

/// The partner has the most methods in common and, of several such, the same name or the fewest others.
fn partners<'d>(versions: [&'d Version; 2], methods: impl Fn(&'d Dpi) -> Methods<'d>) -> BTreeSet<[usize; 2]> {
    let methods = versions.map(|version| version.dpis.iter().map(&methods).collect_vec());
    let likeness = |&[old, new]: &[usize; 2]| {
        let (a, b) = (&methods[0][old], &methods[1][new]);
        let is_namesake = versions[0].dpis[old].spec.name == versions[1].dpis[new].spec.name;
        (a.intersection(b).count(), is_namesake, usize::MAX - a.len() - b.len())
    };
    let mut partners = BTreeSet::new();
    for side in 0..2 {
        for own in versions[side].dpis.iter().positions(Dpi::has_failures) {
            let pairs = (0..methods[1 - side].len()).map(|other| if side == 0 { [own, other] } else { [other, own] });
            partners.extend(pairs.max_by_key(likeness).filter(|pair| likeness(pair).0 > 0));
        }
    }
    partners
}

/// If so they are versions of one library, and a class that is new is no rival of one that is gone.
fn share_a_class(versions: [&Version; 2]) -> bool {
    let [old, new] = versions.map(|version| {
        let classes = version.workshop.classes.iter().flat_map(|classes| classes.input_classes());
        classes.filter(|class| !class.ends_with("-info")).collect::<FxHashSet<_>>()
    });
    !old.is_disjoint(&new)
}
