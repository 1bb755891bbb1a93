//! Checks that one step preserves the candidates, and tells the solver what may be assumed of it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::Itertools;

use super::{CandidateId, Invariants, Status};
use crate::logic::{Solver, Term, Terms, Verdict};
use crate::rule::ClassId;
use crate::spec::Expr;
use crate::summary::execution::{CycleInvariants, Lemma, Point, Step};
use crate::summary::world::{Heap, World};

/// Something that is assumed until it is refuted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Guess {
    Invariant(CandidateId),
    Lemma {
        cycle: usize,
        lemma: usize,
    },
    /// The invariant holds of all objects in every round of the cycle.
    InCycle {
        cycle: usize,
        invariant: CandidateId,
    },
}

impl Guess {
    fn invariant(self) -> Option<CandidateId> {
        match self {
            Guess::Invariant(invariant) | Guess::InCycle { invariant, .. } => Some(invariant),
            Guess::Lemma { .. } => None,
        }
    }
}

/// An object to which the invariants of a class apply under a condition.
#[derive(Clone, Copy)]
struct Subject {
    object: Term,
    class: ClassId,
    applies: Term,
}

/// How far invariants are followed through references that are not tracked.
const INSTANTIATION_ROUNDS: usize = 2;
const MAX_SUBJECTS: usize = 48;

#[derive(Clone)]
pub(in crate::summary) struct Prover {
    /// The instances whose invariants are in question. Those of the others are proved elsewhere.
    checked: Range<usize>,
    /// The old objects, whose invariants hold at the start.
    old: Vec<Subject>,
    /// One old object of each class, to stand for all of them in cycles.
    arbitrary: Vec<Subject>,
    classes: BTreeSet<ClassId>,
    /// The guesses that stand.
    guesses: BTreeMap<Guess, Lemma>,
    /// The invariants' stamp at the last proof.
    proved: Option<u64>,
    pub(in crate::summary) gave_up: bool,
}

impl Prover {
    pub(in crate::summary) fn new(step: &mut Step, checked: Range<usize>, invariants: &Invariants) -> Prover {
        let world = &mut step.world;
        let is_generic = step.cycles.iter().any(|cycle| cycle.invariants != CycleInvariants::Untouched);
        let classes = world.library.class_ids().filter(|_| is_generic);
        let arbitrary =
            classes.map(|class| Subject { object: world.arbitrary(class), class, applies: Term::TRUE }).collect_vec();
        let named = step.instances.iter().filter(|instance| instance.references.is_some());
        let named =
            named.map(|instance| Subject { object: instance.object, class: instance.class, applies: Term::TRUE });
        let mut old = named.chain(arbitrary.iter().copied()).collect_vec();

        let mut done = 0;
        for _ in 0..INSTANTIATION_ROUNDS {
            for subject in &old[done..] {
                for (_, candidate) in
                    invariants.alive(subject.class).filter(|&(id, _)| invariants.is_strongest(id, |_| true))
                {
                    world.holds(&candidate.expr, subject.object, &Heap::default());
                }
            }
            done = old.len();
            add_touched(world, &mut old);
        }
        let classes = old
            .iter()
            .map(|subject| subject.class)
            .chain(step.instances.iter().map(|instance| instance.class))
            .collect();
        let mut prover =
            Prover { checked, old, arbitrary, classes, guesses: BTreeMap::new(), proved: None, gave_up: false };
        prover.guesses = prover.all_guesses(step, invariants).into_iter().collect();
        prover
    }

    /// A number that changes whenever the step must be proved again.
    pub(in crate::summary) fn stamp(&self, invariants: &Invariants) -> u64 {
        invariants.stamp(self.classes.iter().copied())
    }

    pub(in crate::summary) fn is_current(&self, invariants: &Invariants) -> bool {
        self.proved == Some(self.stamp(invariants))
    }

    /// All that is known when the step ends, once it is proved.
    pub(in crate::summary) fn premises(&self, step: &mut Step, invariants: &Invariants) -> Term {
        let facts = step.world.facts();
        step.world.terms.all(self.assumptions(invariants).into_iter().chain([facts, step.ends]))
    }

    /// The candidates that the step does not preserve. If there are none, it is proved.
    pub(in crate::summary) fn prove(&mut self, step: &mut Step, invariants: &Invariants) -> Vec<CandidateId> {
        self.prove_with(step, invariants, Term::FALSE).0
    }

    /// Also tells whether a claim is sure to hold when the step ends. It is cheap to ask on the way.
    pub(in crate::summary) fn prove_with(
        &mut self,
        step: &mut Step,
        invariants: &Invariants,
        claim: Term,
    ) -> (Vec<CandidateId>, bool) {
        let (mut holds, at_end) = (claim == Term::TRUE, step.world.terms.implies(step.ends, claim));
        self.guesses
            .retain(|guess, _| guess.invariant().is_none_or(|id| invariants.candidates[id].status != Status::Refuted));
        let (facts, terms) = (step.world.facts(), &step.world.terms);
        let mut refuted = Vec::new();
        if !self.open_guesses(invariants).0.is_empty() {
            Solver::with(|solver| {
                solver.assume(terms, facts);
                while let Some(failed) = self.refute_some(solver, terms, invariants) {
                    refuted.extend(failed.into_iter().filter_map(|guess| self.drop_guess(guess, invariants)));
                }
                holds = holds
                    || claim != Term::FALSE
                        && solver.refute(terms, &self.assumptions(invariants), &[at_end], 1) == Verdict::AllHold;
            });
        }
        self.proved = Some(self.stamp(invariants));
        (refuted, holds)
    }

    /// Guesses that may be false even if all are assumed. `None` if there are none.
    fn refute_some(&mut self, solver: &mut Solver, terms: &Terms, invariants: &Invariants) -> Option<Vec<Guess>> {
        let (open, strongest) = self.open_guesses(invariants);
        let claims = open.iter().map(|guess| self.guesses[guess].obligation).collect_vec();
        let failed = self.failing(solver, terms, &self.assumptions(invariants), &claims, strongest);
        (!failed.is_empty()).then(|| failed.into_iter().map(|at| open[at]).collect())
    }

    /// The guesses with something to prove, and how many come first because no other implies them.
    fn open_guesses(&self, invariants: &Invariants) -> (Vec<Guess>, usize) {
        let is_assumed = |guess: &Guess| matches!(*guess, Guess::Invariant(id) if invariants.candidates[id].status == Status::Assumed);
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
        let lemma = self.guesses.remove(&guess)?;
        let Guess::Invariant(id) = guess else { return None };
        if invariants.candidates[id].status == Status::Stated {
            self.guesses.insert(guess, Lemma { obligation: Term::TRUE, ..lemma });
        }
        Some(id)
    }

    /// Some of the claims that may be false, if there are any. A claim that the solver cannot settle may be.
    fn failing(
        &mut self,
        solver: &mut Solver,
        terms: &Terms,
        premises: &[Term],
        claims: &[Term],
        asked: usize,
    ) -> Vec<usize> {
        match solver.refute(terms, premises, claims, asked) {
            Verdict::AllHold => Vec::new(),
            Verdict::Refuted(failed) => failed,
            Verdict::GaveUp if asked == 1 => {
                self.gave_up = true;
                vec![0]
            }
            Verdict::GaveUp => {
                let (first, second) = claims[..asked].split_at(asked / 2);
                let later =
                    self.failing(solver, terms, premises, second, second.len()).into_iter().map(|at| at + first.len());
                self.failing(solver, terms, premises, first, first.len()).into_iter().chain(later).collect()
            }
        }
    }

    fn all_guesses(&self, step: &mut Step, invariants: &Invariants) -> Vec<(Guess, Lemma)> {
        let mut guesses = Vec::new();
        for (cycle, data) in step.cycles.iter().enumerate() {
            guesses.extend(data.lemmas.iter().enumerate().map(|(lemma, &data)| (Guess::Lemma { cycle, lemma }, data)));
        }
        for &class in &self.classes {
            for (id, candidate) in invariants.alive(class) {
                let mut lemma = self.across_step(step, class, &candidate.expr);
                for (cycle, data) in step.cycles.iter().enumerate() {
                    let locals = match &data.invariants {
                        CycleInvariants::Untouched => continue,
                        CycleInvariants::Guessed => &[][..],
                        CycleInvariants::Required(locals) => locals,
                    };
                    let locals = locals.iter().filter(|&&local| step.world.tracked_class(local) == Some(class));
                    let locals = locals.map(|&object| Subject { object, class, applies: Term::TRUE }).collect_vec();
                    let mut at = |points: &[Point], subjects: &[Subject]| {
                        let subjects = subjects
                            .iter()
                            .chain(&locals)
                            .filter(|subject| subject.class == class)
                            .copied()
                            .collect_vec();
                        holds_at(&mut step.world, &candidate.expr, &subjects, points)
                    };
                    let inner = Lemma {
                        assumption: at(&data.heads, &self.old),
                        obligation: at(&data.arrivals, &self.arbitrary),
                    };
                    if data.invariants == CycleInvariants::Guessed {
                        guesses.push((Guess::InCycle { cycle, invariant: id }, inner));
                    } else {
                        lemma.assumption = step.world.terms.and(lemma.assumption, inner.assumption);
                        lemma.obligation = step.world.terms.and(lemma.obligation, inner.obligation);
                    }
                }
                guesses.push((Guess::Invariant(id), lemma));
            }
        }
        guesses
    }

    /// An invariant holds at the start, and must hold at the end.
    fn across_step(&self, step: &mut Step, class: ClassId, invariant: &Expr) -> Lemma {
        let start = Point { reached: Term::TRUE, heap: Heap::default(), values: Vec::new() };
        let old = self.old.iter().filter(|subject| subject.class == class).copied().collect_vec();
        let mut assumed = vec![holds_at(&mut step.world, invariant, &old, std::slice::from_ref(&start))];
        let mut required = Vec::new();
        for (position, instance) in step.instances.iter().enumerate().filter(|(_, instance)| instance.class == class) {
            let after = step.world.holds(invariant, instance.object, &step.after);
            if instance.references.is_none() || after != step.world.holds(invariant, instance.object, &start.heap) {
                let applies = step.world.terms.and(step.ends, instance.survives);
                let claims = if self.checked.contains(&position) { &mut required } else { &mut assumed };
                claims.push(step.world.terms.implies(applies, after));
            }
        }
        Lemma { assumption: step.world.terms.all(assumed), obligation: step.world.terms.all(required) }
    }
}

fn holds_at(world: &mut World, invariant: &Expr, subjects: &[Subject], points: &[Point]) -> Term {
    let each = subjects.iter().cartesian_product(points).map(|(subject, point)| {
        let holds = world.holds(invariant, subject.object, &point.heap);
        let applies = world.terms.and(subject.applies, point.reached);
        world.terms.implies(applies, holds)
    });
    let each = each.collect_vec();
    world.terms.all(each)
}

/// Adds the references that are not known by name and whose state was used, for each class that they may have.
fn add_touched(world: &mut World, old: &mut Vec<Subject>) {
    let library = world.library;
    for (object, field) in world.touched().to_vec() {
        let ty = world.type_of(object).filter(|&ty| library.is_subtype(ty, field.class)).unwrap_or(field.class);
        for class in library.tracked_subtypes(ty) {
            if old.len() < MAX_SUBJECTS && !old.iter().any(|known| known.object == object && known.class == class) {
                let (is_old, has_class) = (world.terms.lt(Term::ZERO, object), world.has_tracked_class(object, class));
                old.push(Subject { object, class, applies: world.terms.and(is_old, has_class) });
            }
        }
    }
}
