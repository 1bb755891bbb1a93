//! A *basis* of a class's candidates: a few that imply all the others.
//!
//! It keeps formulas small once the candidates have settled, and it is what a reader is shown.

use itertools::Itertools;
use jdpi_dpi::rule::ClassId;
use jdpi_logic::{Refutation, Solver, Term};
use rayon::prelude::*;

use super::{CandidateId, Invariants, Status};
use crate::summary::library::Library;
use crate::summary::symbolic::{Heap, SymbolicContext};

impl Invariants {
    /// Finds a basis for each of these classes that has none.
    pub(in crate::summary) fn reduce(&mut self, library: &Library, classes: impl IntoIterator<Item = ClassId>) {
        let classes = classes.into_iter().filter(|&class| self.bases[class].is_none()).unique().collect_vec();
        for (class, basis) in
            classes.into_par_iter().map(|class| (class, self.find_basis(library, class))).collect::<Vec<_>>()
        {
            self.bases[class] = Some(basis);
        }
    }

    /// The proved members of a class's basis.
    pub(in crate::summary) fn essential(&self, class: ClassId) -> impl Iterator<Item = &str> {
        let basis = self.bases[class].iter().flatten().map(|&id| &self.candidates[id]);
        basis.filter(|candidate| candidate.status != Status::Assumed).map(|candidate| candidate.text.as_str())
    }

    fn find_basis(&self, library: &Library, class: ClassId) -> Vec<CandidateId> {
        let mut cx = SymbolicContext::new(library);
        let object = cx.arbitrary(class);
        let strongest = self.alive(class).filter(|&(id, _)| self.is_strongest(id, |_| true));
        let claims = strongest.map(|(id, candidate)| (id, cx.holds(&candidate.expr, object, &Heap::default())));
        let mut kept = claims.filter(|&(_, claim)| claim != Term::TRUE).collect_vec();
        // Short claims are the last to go, and what the spec states is always tried on its own.
        kept.sort_by_key(|&(id, _)| (self.candidates[id].text.contains("=>"), self.candidates[id].text.len()));
        let facts = cx.facts();
        let mut solver = Solver::new(&cx.terms, facts);
        for at in (0..kept.len()).rev() {
            let (id, claim) = kept.remove(at);
            let others = kept.iter().map(|&(_, claim)| claim).collect_vec();
            let is_stated = self.candidates[id].status != Status::Guessed;
            if is_stated || solver.refute(&others, &[claim], 1) != Refutation::AllHold {
                kept.insert(at, (id, claim));
            }
        }
        kept.into_iter().map(|(id, _)| id).collect()
    }
}
