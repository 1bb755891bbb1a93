//! What a comparison has left out.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::{ClassPath, Name, binary_name, internal_name};

use super::{Version, pairing, title};

/// Things of one library that were left out for one reason.
pub(super) struct Gap {
    /// A plural noun phrase.
    pub(super) what: &'static str,
    pub(super) library: String,
    /// Each with a reason of its own, if it has one. Never empty.
    pub(super) items: Vec<(String, Option<String>)>,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} in {}: ", self.what, self.library)?;
        for (index, (name, reason)) in self.items.iter().enumerate() {
            write!(f, "{}{name}", if index == 0 { "" } else { "; " })?;
            reason.iter().try_for_each(|reason| write!(f, ", as {reason}"))?;
        }
        Ok(())
    }
}

/// The gaps, and how many protocols were left out because no client can reach them. `covered` are the interfaces that
/// were compared. A blind spot is a type, and the side that does not track some of its objects.
pub(super) fn gaps(
    versions: [&Version; 2],
    covered: &[&Dpi],
    blind_spots: &BTreeSet<(Name, usize)>,
) -> (Vec<Gap>, usize) {
    let are_versions = pairing::share_a_class(versions);
    let (mut gaps, mut internal) = (Vec::new(), BTreeSet::new());
    for (side, version) in versions.into_iter().enumerate() {
        let is_covered = |dpi: &Dpi| covered.iter().any(|&it| std::ptr::eq(it, dpi));
        // No client of both versions can use a public class that one of them lacks.
        let is_unshared = |dpi: &Dpi| {
            let mut named = dpi.signature.classes.iter().filter(|(id, _)| !dpi.surface.hidden_classes.contains(id));
            let lacks = |other: &ClassPath| named.any(|(_, class)| !other.contains(internal_name(&class.name)));
            are_versions && versions[1 - side].generator.classes.as_ref().is_some_and(lacks)
        };
        let alone = version.dpis.iter().filter(|dpi| dpi.has_failures() && !is_covered(dpi) && !is_unshared(dpi));
        let (alone, hidden): (Vec<_>, Vec<_>) = alone.partition(|dpi| dpi.is_public());
        internal.extend(hidden.into_iter().map(|dpi| &dpi.spec.name));
        let unseen = blind_spots.iter().filter(|&&(_, blind)| blind == side).map(|&(ty, _)| binary_name(ty));
        let plain = |names: Vec<String>| names.into_iter().map(|name| (name, None)).collect_vec();
        let lists = [
            (
                "groups that were skipped",
                version.skipped.iter().cloned().map(|(root, why)| (root, Some(why))).collect(),
            ),
            ("parts of groups that were made coarser", plain(version.coarse.clone())),
            ("protocols with no counterpart", plain(alone.into_iter().map(title).unique().collect())),
            ("objects that are not always tracked", plain(unseen.collect())),
            ("changed classes that only `--no-bundled` looks at", plain(version.unspecified.clone())),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        gaps.extend(lists.map(|(what, items)| Gap { what, library: version.name.clone(), items }));
    }
    (gaps, internal.len())
}
