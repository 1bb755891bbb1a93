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
pub use change::Kind;
use explore::Bound;
use itertools::Itertools;
use jdpi_dpi::{Dpi, Names};
use jdpi_jvm::classpath::binary_name;
pub use json::json;
pub use text::text;

use crate::example::{ExampleGenerator, JvmError};

/// One of the two libraries.
pub struct Version {
    /// As the user wrote it.
    pub name: String,
    pub generator: ExampleGenerator,
    pub dpis: Vec<Dpi>,
    /// Each with the position of the other version's interface that it answers.
    pub stand_ins: Vec<(usize, Dpi)>,
    /// The roots of the groups that discovery gave up on, each with the reason.
    pub skipped: Vec<(String, String)>,
    /// The roots of the groups that lost predicates or classes to the budget.
    pub coarse: Vec<String>,
}

pub struct Comparison {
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
    pub fn worst(&self) -> Option<Kind> {
        self.changes.iter().map(Change::kind).min()
    }
}

/// The examples are run if the versions' generators have a JVM.
pub fn compare(versions: [&Version; 2]) -> Result<Comparison, JvmError> {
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
    for (side, Version { name, dpis, skipped, coarse, .. }) in versions.into_iter().enumerate() {
        let alone = dpis.iter().filter(|&dpi| dpi.has_failures() && !covered.iter().any(|&it| std::ptr::eq(it, dpi)));
        let unseen = blind_spots.iter().filter(|&&(_, blind)| blind == side).map(|&(ty, _)| binary_name(ty));
        let lists: [(&str, Vec<String>); 4] = [
            ("groups that were skipped", skipped.iter().map(|(root, reason)| format!("{root}, as {reason}")).collect()),
            ("parts of groups that were made coarser", coarse.clone()),
            ("protocols with no counterpart", alone.map(title).unique().collect()),
            ("objects that are not always tracked", unseen.collect()),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        gaps.extend(lists.map(|(what, items)| format!("{what} in {name}: {}", items.join("; "))));
    }

    let mut changes = merge::changes(&findings, versions[1].generator.types());
    confirm::confirm(&mut changes, versions)?;
    changes.sort_by_key(Change::kind);
    Ok(Comparison { names: versions.map(|version| version.name.clone()), changes, compared, gaps })
}

fn title(dpi: &Dpi) -> String {
    Names::new(&dpi.signature).title()
}
