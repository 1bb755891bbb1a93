//! Compares the behaviour of two libraries: which call sequences are safe with one and fail with the other.
//!
//! One client is run on both interfaces in step. It knows only public names, so predicates, fields and private
//! classes play no part. Each interface over-approximates, so only a step between "safe" and "fails" is certain.

mod change;
mod confirm;
mod explore;
mod json;
mod merge;
mod pairing;
mod stand_in;
mod text;

use std::collections::BTreeSet;

use change::Change;
pub(crate) use change::Kind;
use explore::Bound;
pub(crate) use json::json;
pub(crate) use text::text;

use crate::classpath::binary_name;
use crate::dpi::{Dpi, Names};
use crate::example::{JvmError, Workshop};

/// One of the two libraries.
pub(crate) struct Version {
    /// As the user wrote it.
    pub(crate) name: String,
    pub(crate) workshop: Workshop,
    pub(crate) dpis: Vec<Dpi>,
    /// Each with the position of the other version's interface that it answers.
    pub(crate) stand_ins: Vec<(usize, Dpi)>,
    /// What its interfaces leave out, in a phrase each.
    pub(crate) gaps: Vec<String>,
}

pub(crate) struct Comparison {
    names: [String; 2],
    /// Sorted by kind.
    changes: Vec<Change>,
    /// The title of each pair of interfaces, and how far they were compared. Identical ones have no bound.
    compared: BTreeSet<(String, Vec<Bound>)>,
    /// What was not compared, in a phrase each.
    gaps: Vec<String>,
}

impl Comparison {
    /// The gravest kind of change.
    pub(crate) fn worst(&self) -> Option<Kind> {
        self.changes.iter().map(Change::kind).min()
    }
}

/// The examples are run if the versions' workshops have a JVM.
pub(crate) fn compare(versions: [&Version; 2]) -> Result<Comparison, JvmError> {
    let (mut findings, mut compared, mut covered) = (Vec::new(), BTreeSet::new(), Vec::new());
    let mut blind_spots = BTreeSet::new();
    for pair in pairing::pairs(versions) {
        let Some(exploration) = explore::explore(&pair) else { continue };
        findings.extend(exploration.findings);
        blind_spots.extend(exploration.blind_spots);
        compared.insert((title(pair.libraries[1].dpi), exploration.bounds));
        covered.extend(pair.libraries.map(|library| library.dpi));
    }

    let mut gaps = Vec::new();
    for (side, Version { name, dpis, gaps: own, .. }) in versions.into_iter().enumerate() {
        gaps.extend(own.iter().map(|gap| format!("in {name}, {gap}")));
        let alone = dpis.iter().filter(|&dpi| dpi.has_failures() && !covered.iter().any(|&it| std::ptr::eq(it, dpi)));
        gaps.extend(alone.map(|dpi| format!("the protocol of {} in {name}, which has no counterpart", title(dpi))));
        let unseen = blind_spots.iter().filter(|&&(_, blind)| blind == side).map(|&(ty, _)| binary_name(ty));
        gaps.extend(unseen.map(|ty| format!("some objects of {ty}, which are not tracked in {name}")));
    }

    let mut changes = merge::changes(&findings, versions[1].workshop.types());
    confirm::confirm(&mut changes, versions)?;
    changes.sort_by_key(Change::kind);
    Ok(Comparison { names: versions.map(|version| version.name.clone()), changes, compared, gaps })
}

fn title(dpi: &Dpi) -> String {
    Names::new(&dpi.signature).title()
}
