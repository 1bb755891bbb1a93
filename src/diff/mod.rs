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
mod text;

use change::Change;
pub(crate) use change::Kind;
use explore::Bound;
pub(crate) use json::json;
pub(crate) use text::text;

use crate::dpi::{Dpi, Names};
use crate::example::{JvmError, Workshop};

/// One of the two libraries.
pub(crate) struct Version {
    /// As the user wrote it.
    pub(crate) name: String,
    pub(crate) workshop: Workshop,
    pub(crate) dpis: Vec<Dpi>,
    /// For an interface of the other version, by its position: one with no predicates for the same classes.
    /// It can prove that a class had no protocol, where discovery only found none.
    pub(crate) stand_ins: Vec<(usize, Dpi)>,
    /// What its interfaces leave out, in a phrase each.
    pub(crate) gaps: Vec<String>,
}

pub(crate) struct Comparison {
    names: [String; 2],
    /// Sorted by kind.
    changes: Vec<Change>,
    /// The title of each pair of interfaces, and how far they were compared. Identical ones have no bound.
    compared: Vec<(String, Vec<Bound>)>,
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
    let pairs = pairing::pairs(versions);
    let (mut findings, mut compared, mut covered) = (Vec::new(), Vec::new(), Vec::new());
    for pair in pairs {
        let Some((found, bounds)) = explore::explore(&pair) else { continue };
        findings.extend(found);
        covered.extend(pair.libraries.map(|library| library.dpi));
        compared.push((title(pair.libraries[1].dpi), bounds));
    }
    compared.sort();
    compared.dedup();

    let mut gaps = Vec::new();
    for Version { name, dpis, gaps: own, .. } in versions {
        gaps.extend(own.iter().map(|gap| format!("in {name}, {gap}")));
        let alone = dpis.iter().filter(|&dpi| dpi.has_failures() && !covered.iter().any(|&it| std::ptr::eq(it, dpi)));
        gaps.extend(alone.map(|dpi| format!("the protocol of {}, which only {name} has", title(dpi))));
    }

    let mut changes = merge::changes(&findings, versions[1].workshop.types());
    confirm::confirm(&mut changes, versions)?;
    changes.sort_by_key(Change::kind);
    Ok(Comparison { names: versions.map(|version| version.name.clone()), changes, compared, gaps })
}

fn title(dpi: &Dpi) -> String {
    Names::new(&dpi.signature).title()
}
