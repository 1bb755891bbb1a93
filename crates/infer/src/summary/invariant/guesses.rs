//! The candidates as lemmas about one step: which objects each is assumed of, and required of.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use itertools::Itertools;
use jdpi_dpi::rule::ClassId;
use jdpi_logic::Term;
use jdpi_spec::Expr;

use super::{CandidateId, Invariants};
use crate::summary::execution::{Cycle, CycleInvariants, Lemma, Point, Transition};
use crate::summary::symbolic::{Heap, SymbolicContext};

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

/// The classes that a transition involves, and all that is guessed of it. Only the `checked` instances are in question.
pub(super) fn guesses(
    transition: &mut Transition,
    checked: Range<usize>,
    invariants: &Invariants,
) -> (BTreeSet<ClassId>, BTreeMap<Guess, Lemma>) {
    let cx = &mut transition.cx;
    let is_generic = transition
        .cycles
        .iter()
        .any(|cycle| matches!(cycle.invariants, CycleInvariants::Guessed | CycleInvariants::Required(_)));
    let classes = cx.library.class_ids().filter(|_| is_generic);
    let arbitrary =
        classes.map(|class| Subject { object: cx.arbitrary(class), class, applies: Term::TRUE }).collect_vec();
    let named = transition.instances.iter().filter(|instance| instance.references.is_some());
    let named = named.map(|instance| Subject { object: instance.object, class: instance.class, applies: Term::TRUE });
    let mut old = named.chain(arbitrary.iter().copied()).collect_vec();

    // The other objects that the code or the predicates use, and those that their invariants lead to.
    let (named, used) = (old.len(), cx.touched().to_vec());
    add_touched(cx, &mut old);
    for subject in &old[named..] {
        for (_, candidate) in invariants.alive(subject.class).filter(|&(id, _)| invariants.is_strongest(id, |_| true)) {
            cx.holds(&candidate.expr, subject.object, &Heap::default());
        }
    }
    add_touched(cx, &mut old);
    let classes = old
        .iter()
        .map(|subject| subject.class)
        .chain(transition.instances.iter().map(|instance| instance.class))
        .collect();
    let subjects = Subjects { checked, old, arbitrary, classes };
    let guesses = subjects.all_guesses(transition, invariants).into_iter().collect();
    transition.cx.reset_touched(used);
    (subjects.classes, guesses)
}

impl Subjects {
    fn all_guesses(&self, transition: &mut Transition, invariants: &Invariants) -> Vec<(Guess, Lemma)> {
        let mut guesses = Vec::new();
        for (cycle, data) in transition.cycles.iter().enumerate() {
            guesses.extend(
                data.lemmas.iter().enumerate().map(|(lemma, &(data, _))| (Guess::Lemma { cycle, lemma }, data)),
            );
        }
        for &class in &self.classes {
            for (id, candidate) in invariants.alive(class) {
                if transition.cx.ignores(&candidate.expr) {
                    continue;
                }
                let mut lemma = self.across_step(transition, class, &candidate.expr);
                for (cycle, data) in transition.cycles.iter().enumerate() {
                    let Some(inner) = self.across_cycle(&mut transition.cx, data, class, &candidate.expr) else {
                        continue;
                    };
                    if let CycleInvariants::Required(_) = data.invariants {
                        lemma.assumption = transition.cx.terms.and(lemma.assumption, inner.assumption);
                        lemma.obligation = transition.cx.terms.and(lemma.obligation, inner.obligation);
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
    fn across_cycle(&self, cx: &mut SymbolicContext, cycle: &Cycle, class: ClassId, invariant: &Expr) -> Option<Lemma> {
        let (named, old, arbitrary) = match &cycle.invariants {
            CycleInvariants::Untouched => return None,
            CycleInvariants::GuessedOf(named) => (&named[..], &[][..], &[][..]),
            CycleInvariants::Guessed => (&[][..], &self.old[..], &self.arbitrary[..]),
            CycleInvariants::Required(locals) => (&locals[..], &self.old[..], &self.arbitrary[..]),
        };
        let named = named.iter().filter(|&&object| cx.tracked_class(object) == Some(class));
        let named = named.map(|&object| Subject { object, class, applies: Term::TRUE }).collect_vec();
        let [old, arbitrary] =
            [old, arbitrary].map(|all| all.iter().chain(&named).filter(|it| it.class == class).copied().collect_vec());
        let mut stays = |it: &Subject| {
            [&cycle.arrivals[0], &cycle.heads[0]].map(|at| cx.holds(invariant, it.object, &at.heap)).iter().all_equal()
        };
        if !matches!(cycle.invariants, CycleInvariants::Required(_)) && arbitrary.iter().all(&mut stays) {
            return None;
        }
        Some(Lemma {
            assumption: holds_at(cx, invariant, &old, &cycle.heads),
            obligation: holds_at(cx, invariant, &arbitrary, &cycle.arrivals),
        })
    }

    /// An invariant holds at the start, and must hold at the end.
    fn across_step(&self, transition: &mut Transition, class: ClassId, invariant: &Expr) -> Lemma {
        let start = Point { reached: Term::TRUE, heap: Heap::default(), values: Vec::new() };
        let old = self.old.iter().filter(|subject| subject.class == class).copied().collect_vec();
        let mut assumed = vec![holds_at(&mut transition.cx, invariant, &old, std::slice::from_ref(&start))];
        let mut required = Vec::new();
        for (position, instance) in
            transition.instances.iter().enumerate().filter(|(_, instance)| instance.class == class)
        {
            let after = transition.cx.holds(invariant, instance.object, &transition.after);
            if instance.references.is_none() || after != transition.cx.holds(invariant, instance.object, &start.heap) {
                let applies = transition.cx.terms.and(transition.ends, instance.survives);
                let claims = if self.checked.contains(&position) { &mut required } else { &mut assumed };
                claims.push(transition.cx.terms.implies(applies, after));
            }
        }
        Lemma { assumption: transition.cx.terms.all(assumed), obligation: transition.cx.terms.all(required) }
    }
}

fn holds_at(cx: &mut SymbolicContext, invariant: &Expr, subjects: &[Subject], points: &[Point]) -> Term {
    let each = subjects.iter().cartesian_product(points).map(|(subject, point)| {
        let holds = cx.holds(invariant, subject.object, &point.heap);
        let applies = cx.terms.and(subject.applies, point.reached);
        cx.terms.implies(applies, holds)
    });
    let each = each.collect_vec();
    cx.terms.all(each)
}

/// Adds the references that are not known by name and whose state was used, for each class that they may have.
fn add_touched(cx: &mut SymbolicContext, old: &mut Vec<Subject>) {
    let library = cx.library;
    for (object, field) in cx.touched().to_vec() {
        let ty = cx.type_of(object).filter(|&ty| library.is_subtype(ty, field.class)).unwrap_or(field.class);
        for class in library.tracked_subtypes(ty) {
            if old.len() < MAX_SUBJECTS && !old.iter().any(|known| known.object == object && known.class == class) {
                let (is_old, has_class) = (cx.terms.lt(Term::ZERO, object), cx.has_tracked_class(object, class));
                old.push(Subject { object, class, applies: cx.terms.and(is_old, has_class) });
            }
        }
    }
}
