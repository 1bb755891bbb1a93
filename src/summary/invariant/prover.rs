//! Checks that one step preserves the candidates, and tells the solver what may be assumed of it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::Itertools;

use super::{CandidateId, Invariants, Status};
use crate::logic::{Solver, Term, Terms, Verdict};
use crate::rule::ClassId;
use crate::spec::Expr;
use crate::summary::execution::{Cycle, CycleInvariants, Lemma, Point, Step};
use crate::summary::world::{Heap, World};

/// Something that is assumed until it is refuted. The kinds go from most to least valuable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Guess {
    Invariant(CandidateId),
    /// The invariant holds in every round of the cycle.
    InCycle {
        cycle: usize,
        invariant: CandidateId,
    },
    Lemma {
        cycle: usize,
        lemma: usize,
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

/// The sizes of the questions of one proof, in terms, may add up to this.
const EFFORT: usize = 100_000;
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
    /// What is left of [`EFFORT`].
    effort: usize,
    pub(in crate::summary) gave_up: bool,
}

impl Prover {
    pub(in crate::summary) fn new(step: &mut Step, checked: Range<usize>, invariants: &Invariants) -> Prover {
        let world = &mut step.world;
        let is_generic = step
            .cycles
            .iter()
            .any(|cycle| matches!(cycle.invariants, CycleInvariants::Guessed | CycleInvariants::Required(_)));
        let classes = world.library.class_ids().filter(|_| is_generic);
        let arbitrary =
            classes.map(|class| Subject { object: world.arbitrary(class), class, applies: Term::TRUE }).collect_vec();
        let named = step.instances.iter().filter(|instance| instance.references.is_some());
        let named =
            named.map(|instance| Subject { object: instance.object, class: instance.class, applies: Term::TRUE });
        let mut old = named.chain(arbitrary.iter().copied()).collect_vec();

        // The other objects that the code or the predicates use, and those that their invariants lead to.
        let (named, used) = (old.len(), world.touched().to_vec());
        add_touched(world, &mut old);
        for subject in &old[named..] {
            for (_, candidate) in
                invariants.alive(subject.class).filter(|&(id, _)| invariants.is_strongest(id, |_| true))
            {
                world.holds(&candidate.expr, subject.object, &Heap::default());
            }
        }
        add_touched(world, &mut old);
        let classes = old
            .iter()
            .map(|subject| subject.class)
            .chain(step.instances.iter().map(|instance| instance.class))
            .collect();
        let mut prover = Prover {
            checked,
            old,
            arbitrary,
            classes,
            guesses: BTreeMap::new(),
            proved: None,
            effort: 0,
            gave_up: false,
        };
        prover.guesses = prover.all_guesses(step, invariants).into_iter().collect();
        step.world.reset_touched(used);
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
        while !self.open_guesses(invariants).0.is_empty() {
            self.effort = EFFORT;
            let is_settled = Solver::with(|solver| {
                solver.assume(terms, facts);
                while let Some(failed) = self.refute_some(solver, terms, invariants) {
                    if self.effort == 0 {
                        return false;
                    }
                    refuted.extend(failed.into_iter().filter_map(|guess| self.drop_guess(guess, invariants)));
                }
                let is_worth_asking = !holds && claim != Term::FALSE;
                holds |= is_worth_asking
                    && solver.refute(terms, &self.assumptions(invariants), &[at_end], 1) == Verdict::AllHold;
                true
            });
            if is_settled {
                break;
            }
            refuted.extend(self.retreat(invariants));
        }
        self.proved = Some(self.stamp(invariants));
        (refuted, holds)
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
        if self.effort == 0 {
            return (0..asked).collect();
        }
        let verdict = solver.refute(terms, premises, claims, asked);
        self.effort = self.effort.saturating_sub(if verdict == Verdict::GaveUp { EFFORT / 4 } else { solver.load() });
        match verdict {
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
            guesses.extend(
                data.lemmas.iter().enumerate().map(|(lemma, &(data, _))| (Guess::Lemma { cycle, lemma }, data)),
            );
        }
        for &class in &self.classes {
            for (id, candidate) in invariants.alive(class) {
                let mut lemma = self.across_step(step, class, &candidate.expr);
                for (cycle, data) in step.cycles.iter().enumerate() {
                    let Some(inner) = self.across_cycle(&mut step.world, data, class, &candidate.expr) else {
                        continue;
                    };
                    if let CycleInvariants::Required(_) = data.invariants {
                        lemma.assumption = step.world.terms.and(lemma.assumption, inner.assumption);
                        lemma.obligation = step.world.terms.and(lemma.obligation, inner.obligation);
                    } else {
                        guesses.push((Guess::InCycle { cycle, invariant: id }, inner));
                    }
                }
                guesses.push((Guess::Invariant(id), lemma));
            }
        }
        guesses
    }

    /// An invariant holds at the heads of a cycle if it holds at its arrivals. `None` if the cycle cannot change it.
    fn across_cycle(&self, world: &mut World, cycle: &Cycle, class: ClassId, invariant: &Expr) -> Option<Lemma> {
        let (named, old, arbitrary) = match &cycle.invariants {
            CycleInvariants::Untouched => return None,
            CycleInvariants::GuessedOf(named) => (&named[..], &[][..], &[][..]),
            CycleInvariants::Guessed => (&[][..], &self.old[..], &self.arbitrary[..]),
            CycleInvariants::Required(locals) => (&locals[..], &self.old[..], &self.arbitrary[..]),
        };
        let named = named.iter().filter(|&&object| world.tracked_class(object) == Some(class));
        let named = named.map(|&object| Subject { object, class, applies: Term::TRUE }).collect_vec();
        let [old, arbitrary] =
            [old, arbitrary].map(|all| all.iter().chain(&named).filter(|it| it.class == class).copied().collect_vec());
        let mut stays = |it: &Subject| {
            [&cycle.arrivals[0], &cycle.heads[0]]
                .map(|at| world.holds(invariant, it.object, &at.heap))
                .iter()
                .all_equal()
        };
        if !matches!(cycle.invariants, CycleInvariants::Required(_)) && arbitrary.iter().all(&mut stays) {
            return None;
        }
        Some(Lemma {
            assumption: holds_at(world, invariant, &old, &cycle.heads),
            obligation: holds_at(world, invariant, &arbitrary, &cycle.arrivals),
        })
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
