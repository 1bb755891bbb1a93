//! Checks that one step preserves the candidates, and tells the solver what may be assumed of it.

use std::collections::BTreeSet;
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
    refuted: BTreeSet<Guess>,
    /// The invariants' stamp at the last proof, and what it allows to be assumed.
    proved: Option<(u64, Term)>,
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
        Prover { checked, old, arbitrary, classes, refuted: BTreeSet::new(), proved: None, gave_up: false }
    }

    /// A number that changes whenever the step must be proved again.
    pub(in crate::summary) fn stamp(&self, invariants: &Invariants) -> u64 {
        invariants.stamp(self.classes.iter().copied())
    }

    pub(in crate::summary) fn is_current(&self, invariants: &Invariants) -> bool {
        self.proved.is_some_and(|(stamp, _)| stamp == self.stamp(invariants))
    }

    /// All that is known of the step, once it is proved.
    pub(in crate::summary) fn premises(&self) -> Term {
        self.proved.map_or(Term::TRUE, |(_, premises)| premises)
    }

    /// The candidates that the step does not preserve. If there are none, it is proved.
    pub(in crate::summary) fn prove(&mut self, step: &mut Step, invariants: &Invariants) -> Vec<CandidateId> {
        let mut guesses = self.guesses(step, invariants);
        let (facts, terms) = (step.world.facts(), &mut step.world.terms);
        let mut refuted = Vec::new();
        let premises = |terms: &mut Terms, guesses: &[(Guess, Lemma)], refuted: &BTreeSet<Guess>| {
            let stands = |&&(guess, _): &&(Guess, Lemma)| is_worth_assuming(guess, refuted, invariants);
            terms.all(guesses.iter().filter(stands).map(|(_, lemma)| lemma.assumption))
        };
        if guesses.iter().any(|(_, lemma)| lemma.obligation != Term::TRUE) {
            Solver::with(|solver| {
                solver.assume(terms, facts);
                solver.prepare(terms, guesses.iter().map(|(_, lemma)| lemma.obligation));
                loop {
                    let premises = premises(terms, &guesses, &self.refuted);
                    let open = (0..guesses.len()).filter(|&at| guesses[at].1.obligation != Term::TRUE).collect_vec();
                    let claims = open.iter().map(|&at| guesses[at].1.obligation).collect_vec();
                    let failed = solver.scoped(|solver| {
                        solver.assume(terms, premises);
                        self.failing(solver, terms, &claims)
                    });
                    if failed.is_empty() {
                        break;
                    }
                    for (guess, lemma) in guesses
                        .iter_mut()
                        .enumerate()
                        .filter(|(at, _)| failed.iter().any(|&f| open[f] == *at))
                        .map(|(_, g)| g)
                    {
                        lemma.obligation = Term::TRUE;
                        if let Guess::Invariant(id) = *guess {
                            refuted.push(id);
                        }
                        if !matches!(*guess, Guess::Invariant(id) if invariants.candidates[id].status == Status::Stated)
                        {
                            self.refuted.insert(*guess);
                        }
                    }
                }
            });
        }
        let premises = premises(terms, &guesses, &self.refuted);
        self.proved = Some((self.stamp(invariants), terms.and(facts, premises)));
        refuted
    }

    /// Some of the claims that may be false, if there are any. A claim that the solver cannot settle may be.
    fn failing(&mut self, solver: &mut Solver, terms: &Terms, claims: &[Term]) -> Vec<usize> {
        match solver.refute(terms, claims) {
            Verdict::AllHold => Vec::new(),
            Verdict::Refuted(failed) => failed,
            Verdict::GaveUp if claims.len() == 1 => {
                self.gave_up = true;
                vec![0]
            }
            Verdict::GaveUp => {
                let (first, second) = claims.split_at(claims.len() / 2);
                let later = self.failing(solver, terms, second).into_iter().map(|at| at + first.len());
                self.failing(solver, terms, first).into_iter().chain(later).collect()
            }
        }
    }

    fn guesses(&self, step: &mut Step, invariants: &Invariants) -> Vec<(Guess, Lemma)> {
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
                if candidate.status == Status::Assumed {
                    lemma.obligation = Term::TRUE;
                }
                guesses.push((Guess::Invariant(id), lemma));
            }
        }
        guesses.retain(|(guess, _)| !self.refuted.contains(guess));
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

fn is_worth_assuming(guess: Guess, refuted: &BTreeSet<Guess>, invariants: &Invariants) -> bool {
    match guess {
        Guess::Lemma { .. } => !refuted.contains(&guess),
        Guess::Invariant(id) => invariants.is_strongest(id, |id| !refuted.contains(&Guess::Invariant(id))),
        Guess::InCycle { cycle, invariant } => {
            invariants.is_strongest(invariant, |invariant| !refuted.contains(&Guess::InCycle { cycle, invariant }))
        }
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
