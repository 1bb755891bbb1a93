//! Checks that one step preserves the candidates, and tells the solver what may be assumed of it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::Itertools;
use jdpi_dpi::rule::ClassId;
use jdpi_logic::{Refutation, Solver, Term};

use super::guesses::{Guess, guesses};
use super::{CandidateId, Invariants, Status};
use crate::summary::execution::{Lemma, Transition};

/// The sizes of the questions of one proof, in terms, may add up to this.
const EFFORT: usize = 100_000;

#[derive(Clone)]
pub(in crate::summary) struct Prover {
    classes: BTreeSet<ClassId>,
    /// The guesses that stand.
    guesses: BTreeMap<Guess, Lemma>,
    /// What the spec states, and this step may break.
    unproved: Vec<CandidateId>,
    /// The invariants' stamp at the last proof.
    proved: Option<u64>,
    /// A claim about the end of the transition that is cheap to ask on the way, and whether it is sure to hold.
    extra: Term,
    pub(in crate::summary) extra_holds: bool,
    /// What is left of [`EFFORT`].
    effort: usize,
    pub(in crate::summary) gave_up: bool,
}

impl Prover {
    pub(in crate::summary) fn new(
        transition: &mut Transition,
        checked: Range<usize>,
        extra: Term,
        invariants: &Invariants,
    ) -> Prover {
        let (classes, guesses) = guesses(transition, checked, invariants);
        Prover {
            classes,
            guesses,
            unproved: Vec::new(),
            proved: None,
            extra,
            extra_holds: false,
            effort: 0,
            gave_up: false,
        }
    }

    /// A number that changes whenever the transition must be proved again.
    pub(in crate::summary) fn stamp(&self, invariants: &Invariants) -> u64 {
        invariants.stamp(self.classes.iter().copied())
    }

    pub(in crate::summary) fn is_current(&self, invariants: &Invariants) -> bool {
        self.proved == Some(self.stamp(invariants))
    }

    /// All that is known when the transition ends, once it is proved.
    pub(in crate::summary) fn premises(&self, transition: &mut Transition, invariants: &Invariants) -> Term {
        let facts = transition.cx.facts();
        let is_assumed = |guess: &Guess| matches!(*guess, Guess::Invariant(id) if invariants.is_assumed(id));
        let trusted = self.guesses.iter().filter(|(guess, _)| is_assumed(guess)).map(|(_, lemma)| lemma.obligation);
        transition.cx.terms.all(self.assumptions(invariants).into_iter().chain(trusted).chain([facts, transition.ends]))
    }

    /// The candidates that the transition does not preserve. If there are none, it is proved.
    pub(in crate::summary) fn prove(
        &mut self,
        transition: &mut Transition,
        invariants: &Invariants,
    ) -> Vec<CandidateId> {
        self.extra_holds = self.extra == Term::TRUE;
        let extra = transition.cx.terms.implies(transition.ends, self.extra);
        self.guesses
            .retain(|guess, _| guess.invariant().is_none_or(|id| invariants.candidates[id].status != Status::Refuted));
        let (facts, mut refuted) = (transition.cx.facts(), Vec::new());
        while !self.open_guesses(invariants).0.is_empty()
            && transition.cx.library.budget.spend(transition.cx.terms.count())
        {
            self.effort = EFFORT;
            let mut solver = Solver::new(&transition.cx.terms, facts);
            while let Some(failed) = self.refute_some(&mut solver, invariants).filter(|_| self.effort > 0) {
                refuted.extend(failed.into_iter().filter_map(|guess| self.drop_guess(guess, invariants)));
                if !transition.cx.library.budget.spend(transition.cx.terms.count() / 2) {
                    self.effort = 0;
                }
            }
            transition.cx.library.budget.spend(EFFORT - self.effort);
            if self.effort > 0 {
                self.extra_holds |= self.extra != Term::FALSE
                    && solver.refute(&self.assumptions(invariants), &[extra], 1) == Refutation::AllHold;
                break;
            }
            refuted.extend(self.retreat(invariants));
        }
        self.proved = Some(self.stamp(invariants));
        refuted
    }

    /// Drops the least valuable kind of guess, because there is no effort left to sort them out.
    fn retreat(&mut self, invariants: &Invariants) -> Vec<CandidateId> {
        self.gave_up = true;
        let open = self.open_guesses(invariants).0;
        let least = open.iter().max().map(std::mem::discriminant);
        let dropped = open.into_iter().filter(|guess| Some(std::mem::discriminant(guess)) == least);
        dropped.filter_map(|guess| self.drop_guess(guess, invariants)).collect()
    }

    /// Guesses that may be false even if all are assumed. `None` if there are none.
    fn refute_some(&mut self, solver: &mut Solver, invariants: &Invariants) -> Option<Vec<Guess>> {
        let (open, strongest) = self.open_guesses(invariants);
        let claims = open.iter().map(|guess| self.guesses[guess].obligation).collect_vec();
        let failed = self.failing(solver, &self.assumptions(invariants), &claims, strongest);
        (!failed.is_empty()).then(|| failed.into_iter().map(|at| open[at]).collect())
    }

    /// The guesses with something to prove, and how many come first because no other implies them.
    fn open_guesses(&self, invariants: &Invariants) -> (Vec<Guess>, usize) {
        let is_assumed = |guess: &Guess| matches!(*guess, Guess::Invariant(id) if invariants.is_assumed(id) || self.unproved.contains(&id));
        let open = self.guesses.iter().filter(|(guess, lemma)| lemma.obligation != Term::TRUE && !is_assumed(guess));
        let (strongest, implied): (Vec<Guess>, Vec<Guess>) =
            open.map(|(&guess, _)| guess).partition(|&guess| self.is_strongest(guess, invariants));
        ([&strongest[..], &implied].concat(), strongest.len())
    }

    fn assumptions(&self, invariants: &Invariants) -> Vec<Term> {
        self.guesses
            .iter()
            .filter(|&(&guess, _)| self.is_strongest(guess, invariants))
            .map(|(_, lemma)| lemma.assumption)
            .collect()
    }

    fn is_strongest(&self, guess: Guess, invariants: &Invariants) -> bool {
        let stands = |guess| self.guesses.contains_key(&guess);
        match guess {
            Guess::Lemma { .. } => true,
            Guess::Invariant(id) => invariants.is_strongest(id, |id| stands(Guess::Invariant(id))),
            Guess::InCycle { cycle, invariant } => {
                invariants.is_strongest(invariant, |invariant| stands(Guess::InCycle { cycle, invariant }))
            }
        }
    }

    /// Drops a guess, and tells the candidate that this refutes. What the spec states stays assumed.
    fn drop_guess(&mut self, guess: Guess, invariants: &Invariants) -> Option<CandidateId> {
        match guess {
            Guess::Invariant(id) if invariants.candidates[id].status == Status::Stated => self.unproved.push(id),
            _ => _ = self.guesses.remove(&guess)?,
        }
        if let Guess::Invariant(id) = guess { Some(id) } else { None }
    }

    /// Some of the claims that may be false, if there are any. A claim that the solver cannot settle may be.
    fn failing(&mut self, solver: &mut Solver, premises: &[Term], claims: &[Term], asked: usize) -> Vec<usize> {
        if self.effort == 0 {
            return (0..asked).collect();
        }
        let verdict = solver.refute(premises, claims, asked);
        self.effort =
            self.effort.saturating_sub(if verdict == Refutation::GaveUp { EFFORT / 4 } else { solver.load() });
        match verdict {
            Refutation::AllHold => Vec::new(),
            Refutation::Refuted(failed) => failed,
            Refutation::GaveUp if asked == 1 => {
                self.gave_up = true;
                vec![0]
            }
            Refutation::GaveUp => {
                let (first, second) = claims[..asked].split_at(asked / 2);
                let later = self.failing(solver, premises, second, second.len()).into_iter().map(|at| at + first.len());
                self.failing(solver, premises, first, first.len()).into_iter().chain(later).collect()
            }
        }
    }
}
