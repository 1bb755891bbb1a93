//! The invariants worth showing to a reader.

use itertools::Itertools;

use super::{Invariants, Status};
use crate::logic::{Solver, Term, Verdict};
use crate::rule::ClassId;
use crate::summary::library::Library;
use crate::summary::world::{Heap, World};

impl Invariants {
    /// The proved invariants of a class, without those that follow from the others.
    pub(in crate::summary) fn essential(&self, library: &Library, class: ClassId) -> Vec<String> {
        let mut world = World::new(library);
        let object = world.arbitrary(class);
        let strongest = self.alive(class).filter(|&(id, _)| self.is_strongest(id, |_| true));
        let mut kept = strongest
            .map(|(_, candidate)| (candidate, world.holds(&candidate.expr, object, &Heap::default())))
            .collect_vec();
        kept.retain(|&(_, claim)| claim != Term::TRUE);
        // Short claims are the last to go.
        kept.sort_by_key(|(candidate, _)| (candidate.text.contains("=>"), candidate.text.len()));
        let facts = world.facts();
        Solver::with(|solver| {
            solver.assume(&world.terms, facts);
            for at in (0..kept.len()).rev() {
                let (candidate, claim) = kept.remove(at);
                let others = kept.iter().map(|&(_, claim)| claim).collect_vec();
                if solver.refute(&world.terms, &others, &[claim], 1) != Verdict::AllHold {
                    kept.insert(at, (candidate, claim));
                }
            }
        });
        kept.into_iter()
            .filter(|(candidate, _)| candidate.status != Status::Assumed)
            .map(|(candidate, _)| candidate.text.clone())
            .collect()
    }
}
