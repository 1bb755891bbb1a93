//! Invariants of the tracked classes: what holds of every object between public calls.
//!
//! They are found by Houdini's method. Many candidates are assumed at once, each call is asked to
//! preserve them, and those that one does not preserve are dropped. What remains is inductive.

mod basis;
mod guesses;
mod measures;
mod prover;
mod templates;

use std::collections::BTreeSet;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use jdpi_dpi::rule::ClassId;
use jdpi_jvm::classpath::FieldRef;
use jdpi_spec::Expr;
pub(super) use prover::Prover;

use super::library::Library;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct CandidateId(u32);
entity_impl!(CandidateId);

#[derive(Clone)]
struct Candidate {
    class: ClassId,
    expr: Expr,
    text: String,
    /// Candidates that imply this one by their form.
    stronger: Vec<CandidateId>,
    status: Status,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Guessed,
    /// Stated by the spec.
    Stated,
    /// Stated by the spec, and not proved.
    Assumed,
    Refuted,
}

pub(super) struct Invariants {
    candidates: PrimaryMap<CandidateId, Candidate>,
    /// For each class, how many of its candidates were refuted.
    losses: SecondaryMap<ClassId, u64>,
    /// For each class, a basis, if one was found since its last loss.
    bases: SecondaryMap<ClassId, Option<Vec<CandidateId>>>,
}

impl Invariants {
    pub(super) fn guess(library: &Library) -> Invariants {
        Invariants {
            candidates: templates::candidates(library),
            losses: SecondaryMap::new(),
            bases: SecondaryMap::new(),
        }
    }

    /// Records that a call does not preserve a candidate.
    pub(super) fn refute(&mut self, id: CandidateId) {
        let candidate = &mut self.candidates[id];
        match candidate.status {
            Status::Guessed => {
                candidate.status = Status::Refuted;
                self.losses[candidate.class] += 1;
                self.bases[candidate.class] = None;
            }
            Status::Stated => candidate.status = Status::Assumed,
            Status::Assumed | Status::Refuted => {}
        }
    }

    /// A number that grows whenever one of these classes loses a candidate.
    pub(super) fn stamp(&self, classes: impl IntoIterator<Item = ClassId>) -> u64 {
        classes.into_iter().map(|class| self.losses[class]).sum()
    }

    /// The spec's invariants that could not be proved, with their classes.
    pub(super) fn assumed(&self) -> impl Iterator<Item = (ClassId, &str)> {
        let assumed = self.candidates.values().filter(|candidate| candidate.status == Status::Assumed);
        assumed.map(|candidate| (candidate.class, candidate.text.as_str()))
    }

    fn is_assumed(&self, id: CandidateId) -> bool {
        self.candidates[id].status == Status::Assumed
    }

    /// The fields that predicates and invariants read. With `remote`, only those of other objects.
    pub(super) fn fields_read(&self, library: &Library, remote: bool) -> BTreeSet<FieldRef> {
        let predicates = library.spec.classes.iter().flat_map(|class| &class.predicates).map(|p| &p.condition.expr);
        let invariants = self.candidates.values().filter(|candidate| candidate.status != Status::Refuted);
        let reads = predicates.chain(invariants.map(|candidate| &candidate.expr)).flat_map(Expr::field_reads);
        reads.filter(|(object, _)| !remote || **object != Expr::This).map(|(_, field)| field).collect()
    }

    fn alive(&self, class: ClassId) -> impl Iterator<Item = (CandidateId, &Candidate)> {
        self.candidates
            .iter()
            .filter(move |(_, candidate)| candidate.class == class && candidate.status != Status::Refuted)
    }

    /// Whether a candidate says more than the others that hold.
    fn is_strongest(&self, id: CandidateId, holds: impl Fn(CandidateId) -> bool) -> bool {
        if let Some(basis) =
            self.bases[self.candidates[id].class].as_ref().filter(|basis| basis.iter().all(|&id| holds(id)))
        {
            return basis.contains(&id);
        }
        let stands = |&other: &CandidateId| self.candidates[other].status != Status::Refuted && holds(other);
        holds(id) && !self.candidates[id].stronger.iter().any(stands)
    }
}
