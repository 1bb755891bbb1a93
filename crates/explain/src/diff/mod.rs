//! Compares the behaviour of two libraries: which call sequences are safe with one and fail with the other.
//!
//! One client is run on both interfaces in step. It knows only public names, so predicates, fields and private
//! classes play no part. Each interface over-approximates, so only a step between "safe" and "fails" is certain.

mod change;
mod confirm;
mod doubt;
mod edits;
mod explore;
mod gap;
mod json;
mod merge;
mod owed;
mod pairing;
mod stand_in;
mod summary;
mod text;

use std::collections::BTreeSet;

use change::Change;
pub use change::Kind;
pub use edits::{Edits, are_versions};
use explore::Bound;
use gap::Gap;
use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, MethodSignature};
use jdpi_dpi::{Dpi, Glossary};
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_leak::Obligation;
pub use json::json;
use rayon::prelude::*;
pub use text::{Detail, text};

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
    /// How many public classes were not analysed, since their code is the same in both versions.
    pub unchanged: usize,
    /// The public classes that changed, and that the bundled spec which was chosen for the library does not track.
    pub unspecified: Vec<String>,
}

impl Version {
    /// With no interface yet.
    pub fn new(name: String, generator: ExampleGenerator) -> Version {
        let (dpis, stand_ins, skipped, coarse, unspecified) = Default::default();
        Version { name, generator, dpis, stand_ins, skipped, coarse, unchanged: 0, unspecified }
    }

    /// Drops the own protocols of hidden classes that a group tracks. The rules of an iterator or a view are about its
    /// maker, so by itself it has only guards that were not read.
    pub fn leave_views_to_groups(&mut self) {
        let groups = self.dpis.iter().filter(|dpi| !dpi.caveats.has_lone_objects);
        let linked: BTreeSet<String> = groups.flat_map(stand_in::class_names).cloned().collect();
        self.dpis.retain(|dpi| {
            let is_needed = |method: &MethodSignature| match method.kind {
                EntryKind::Instance(class) => {
                    !(dpi.surface.hidden_classes.contains(&class) && linked.contains(&method.class))
                }
                EntryKind::Constructor | EntryKind::Static => false,
            };
            !dpi.caveats.has_lone_objects || dpi.signature.methods.values().any(is_needed)
        });
    }
}

pub struct Comparison {
    names: [String; 2],
    /// Sorted by kind.
    changes: Vec<Change>,
    obligations: Vec<Obligation>,
    /// The title of each pair of interfaces, and how far they were compared. Identical ones have no bound.
    compared: BTreeSet<(String, Vec<Bound>)>,
    /// How many public classes were skipped.
    unchanged: usize,
    /// How many interfaces are about classes that clients are not meant to name, and that no public call makes.
    internal: usize,
    gaps: Vec<Gap>,
}

impl Comparison {
    /// Adds what callers of the `selected` classes of the new library must now close.
    pub fn add_obligations(&mut self, libraries: [&ClassPath; 2], selected: &[Name]) {
        self.obligations = owed::new_obligations(libraries, selected);
    }

    pub fn has_obligations(&self) -> bool {
        !self.obligations.is_empty()
    }

    /// The gravest kind of change.
    pub fn worst(&self) -> Option<Kind> {
        self.changes.iter().map(Change::kind).min()
    }
}

/// The examples are run if the versions' generators have a JVM. `begin` hears of each stage and its number of steps, and
/// `step` of each step.
pub fn compare(
    versions: [&Version; 2],
    begin: impl Fn(&str, usize),
    step: impl Fn(&str) + Sync,
) -> Result<Comparison, JvmError> {
    let pairs = pairing::pairs(versions);
    begin("comparisons", pairs.len());
    let explorations = pairs.par_iter().with_max_len(1).map(|pair| {
        let exploration = explore::explore(pair);
        step(&title(pair.libraries[1].dpi));
        exploration
    });
    let (mut findings, mut compared, mut covered) = (Vec::new(), BTreeSet::new(), Vec::new());
    let mut blind_spots = BTreeSet::new();
    for (pair, exploration) in pairs.iter().zip(explorations.collect::<Vec<_>>()) {
        let Some(exploration) = exploration else { continue };
        findings.extend(exploration.findings);
        blind_spots.extend(exploration.blind_spots);
        compared.insert((title(pair.libraries[1].dpi), exploration.bounds));
        covered.extend(pair.libraries.map(|library| library.dpi));
    }

    let (gaps, internal) = gap::gaps(versions, &covered, &blind_spots);
    let mut changes = merge::changes(&findings, versions[1].generator.types());
    confirm::confirm(&mut changes, versions)?;
    changes.sort_by_key(Change::kind);
    let names = versions.map(|version| version.name.clone());
    Ok(Comparison {
        names,
        changes,
        obligations: Vec::new(),
        compared,
        unchanged: versions[1].unchanged,
        internal,
        gaps,
    })
}

/// As `Cart and Iterator in shop`.
fn title(dpi: &Dpi) -> String {
    let (glossary, classes) = (Glossary::new(dpi), || dpi.signature.classes.keys());
    let types = match &classes().map(|class| glossary.class(class)).unique().collect_vec()[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        all => all.concat(),
    };
    match classes().next().and_then(|class| glossary.type_of(class).rsplit_once('.')) {
        Some((package, _)) => format!("{types} in {package}"),
        None => types,
    }
}
