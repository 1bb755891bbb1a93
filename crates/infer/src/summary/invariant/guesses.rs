//! The candidates as lemmas about one step: which objects each is assumed of, and required of.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::Itertools;
use jdpi_dpi::rule::ClassId;
use jdpi_logic::Term;
use jdpi_spec::Expr;

use super::{CandidateId, Invariants};
use crate::summary::execution::{Cycle, CycleInvariants, Lemma, Point, Step};
use crate::summary::world::{Heap, World};

const MAX_SUBJECTS: usize = 48;

/// Something that is assumed until it is refuted. The kinds go from most to least valuable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Guess {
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
    pub(super) fn invariant(self) -> Option<CandidateId> {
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

struct Subjects {
    /// The instances whose invariants are in question. Those of the others are proved elsewhere.
    checked: Range<usize>,
    /// The old objects, whose invariants hold at the start.
    old: Vec<Subject>,
    /// One old object of each class, to stand for all of them in cycles.
    arbitrary: Vec<Subject>,
    classes: BTreeSet<ClassId>,
}

/// The classes that a step involves, and all that is guessed of it. Only the `checked` instances are in question.
pub(super) fn guesses(
    step: &mut Step,
    checked: Range<usize>,
    invariants: &Invariants,
) -> (BTreeSet<ClassId>, BTreeMap<Guess, Lemma>) {
    let world = &mut step.world;
    let is_generic = step
        .cycles
        .iter()
        .any(|cycle| matches!(cycle.invariants, CycleInvariants::Guessed | CycleInvariants::Required(_)));
    let classes = world.library.class_ids().filter(|_| is_generic);
    let arbitrary =
        classes.map(|class| Subject { object: world.arbitrary(class), class, applies: Term::TRUE }).collect_vec();
    let named = step.instances.iter().filter(|instance| instance.references.is_some());
    let named = named.map(|instance| Subject { object: instance.object, class: instance.class, applies: Term::TRUE });
    let mut old = named.chain(arbitrary.iter().copied()).collect_vec();

    // The other objects that the code or the predicates use, and those that their invariants lead to.
    let (named, used) = (old.len(), world.touched().to_vec());
    add_touched(world, &mut old);
    for subject in &old[named..] {
        for (_, candidate) in invariants.alive(subject.class).filter(|&(id, _)| invariants.is_strongest(id, |_| true)) {
            world.holds(&candidate.expr, subject.object, &Heap::default());
        }
    }
    add_touched(world, &mut old);
    let classes =
        old.iter().map(|subject| subject.class).chain(step.instances.iter().map(|instance| instance.class)).collect();
    let subjects = Subjects { checked, old, arbitrary, classes };
    let guesses = subjects.all_guesses(step, invariants).into_iter().collect();
    step.world.reset_touched(used);
    (subjects.classes, guesses)
}

impl Subjects {
    fn all_guesses(&self, step: &mut Step, invariants: &Invariants) -> Vec<(Guess, Lemma)> {
        let mut guesses = Vec::new();
        for (cycle, data) in step.cycles.iter().enumerate() {
            guesses.extend(
                data.lemmas.iter().enumerate().map(|(lemma, &(data, _))| (Guess::Lemma { cycle, lemma }, data)),
            );
        }
        for &class in &self.classes {
            for (id, candidate) in invariants.alive(class) {
                if step.world.ignores(&candidate.expr) {
                    continue;
                }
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
