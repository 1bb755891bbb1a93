//! The summary of one method on one shape: its outcomes for each valuation of the predicates.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::effect::{Change, Effect, Visibility};
use super::execution::{Ending, Notes, Report, Step};
use super::form::{Form, LabelQuestion, ObjectQuestion, Possibility, Question, renumber};
use super::invariant::{Invariants, Prover};
use super::library::Entry;
use super::world::{Heap, Slot};
use crate::classpath::{FieldRef, Type};
use crate::logic::{Solution, Term};
use crate::rule::{EntryKind, Exit, ForeignCall, Object, Outcome, Returned, Target};

pub(super) struct Summary<'a> {
    pub(super) step: Step<'a>,
    pub(super) prover: Prover,
    pub(super) notes: Notes,
    pub(super) form: Form,
    questions: Questions,
    /// Those found so far. They stay possible when invariants are dropped.
    solutions: Vec<Solution>,
    pub(super) gave_up: bool,
}

struct Questions {
    before: Vec<LabelQuestion>,
    ending: Question<Ending>,
    result: Question<Returned>,
    objects: Vec<ObjectQuestion>,
    /// How each field that other objects can see has changed, by the position of its object.
    changes: Vec<(usize, FieldRef, Question<Change>)>,
    writes_others: Question<bool>,
    foreign_calls: Vec<(ForeignCall, Possibility)>,
    exposed: Vec<Possibility>,
}

/// How an outcome reaches the objects outside its call.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Influence {
    Effect(Effect),
    /// In a way that only the summary's own formula describes.
    Exact(Case),
}

impl Influence {
    pub(super) fn case(&self) -> Option<&Case> {
        match self {
            Influence::Exact(case) => Some(case),
            Influence::Effect(_) => None,
        }
    }
}

/// One solution of a summary's form.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Case {
    pub(super) before: Vec<Object>,
    pub(super) values: Vec<usize>,
    /// Where each of the step's instances is in the outcome.
    pub(super) positions: Vec<Option<usize>>,
}

impl<'a> Summary<'a> {
    pub(super) fn new(
        entry: &Entry,
        (mut step, report, notes): (Step<'a>, Report, Notes),
        invariants: &Invariants,
        visibility: &Visibility,
    ) -> Summary<'a> {
        let (mut form, count) = (Form::default(), step.instances.len());
        let footprint = step.instances.iter().filter(|instance| instance.references.is_some()).cloned().collect_vec();
        let questions = Questions {
            before: footprint
                .iter()
                .map(|old| LabelQuestion::new(&mut form, &mut step, old, &Heap::default()))
                .collect(),
            ending: form.ask(report.endings.iter().cloned(), Ending::Throws),
            result: ask_result(&mut form, &mut step, entry, &report),
            objects: (0..count).map(|position| ObjectQuestion::new(&mut form, &mut step, position, count)).collect(),
            changes: ask_changes(&mut form, &mut step, &visibility.fields),
            writes_others: form.ask_whether(report.writes_others),
            foreign_calls: report.foreign_calls.into_iter().map(|(call, when)| (call, form.watch(when))).collect(),
            exposed: report.exposed.into_iter().map(|when| form.watch(when)).collect(),
        };
        let prover = Prover::new(&mut step, 0..count, Term::FALSE, invariants);
        Summary { step, prover, notes, form, questions, solutions: Vec::new(), gave_up: false }
    }

    /// The outcomes for each footprint, which has the summary's shape. The summary must be proved.
    pub(super) fn outcomes(
        &mut self,
        footprints: &[&[Object]],
        invariants: &Invariants,
        visibility: &Visibility,
    ) -> Vec<Vec<(Outcome, Option<Influence>)>> {
        let cases = footprints.iter().map(|before| self.step.starts_from(before, 0)).collect_vec();
        let (premises, terms) = (self.prover.premises(&mut self.step, invariants), &mut self.step.world.terms);
        let any_case = terms.any(cases);
        let (solutions, gave_up) = self.form.solve(terms, premises, &[any_case], &self.solutions);
        self.solutions = solutions.concat();
        self.gave_up |= gave_up;
        let labels =
            |solution: &&Solution| self.questions.before.iter().map(|label| label.answer(solution)).collect_vec();
        let by_labels = self.solutions.iter().into_group_map_by(labels);
        let solutions = |before: &[Object]| {
            by_labels.get(&before.iter().map(|object| object.label).collect_vec()).map_or(&[][..], Vec::as_slice)
        };
        footprints.iter().map(|before| self.questions.outcomes(solutions(before), before, visibility)).collect()
    }
}

impl Questions {
    fn outcomes(
        &self,
        solutions: &[&Solution],
        before: &[Object],
        visibility: &Visibility,
    ) -> Vec<(Outcome, Option<Influence>)> {
        let is_explained =
            solutions.iter().any(|s| matches!(self.ending.answer(s), Ending::Returns | Ending::Fails(_)));
        let mut merged: BTreeMap<_, (BTreeSet<ForeignCall>, BTreeSet<usize>)> = BTreeMap::new();
        for solution in solutions {
            let mut next = 0..;
            let positions = self
                .objects
                .iter()
                .map(|object| object.survives(solution).then(|| next.next()).flatten())
                .collect_vec();
            let surviving = self.objects.iter().filter(|object| object.survives(solution));
            let after = surviving.map(|object| object.answer(solution, &positions)).collect_vec();
            let exit = match (self.ending.answer(solution), *self.result.answer(solution)) {
                (Ending::Returns, Returned::Reference(target)) => {
                    Exit::Returns(Returned::Reference(renumber(target, &positions)))
                }
                (Ending::Returns, result) => Exit::Returns(result),
                (Ending::MayBeFailure(_), _) if is_explained => Exit::Throws,
                (Ending::Fails(failure) | Ending::MayBeFailure(failure), _) => Exit::Fails(failure.clone()),
                (Ending::Throws, _) => Exit::Throws,
            };
            let influence = self.influence(solution, before, &after, &positions, visibility);
            let (calls, exposed) = merged.entry((exit, after, influence)).or_default();
            calls.extend(
                self.foreign_calls.iter().filter(|(_, made)| made.is_possible(solution)).map(|(call, _)| call.clone()),
            );
            exposed.extend(
                self.exposed
                    .iter()
                    .zip(&positions)
                    .filter(|(is, _)| is.is_possible(solution))
                    .filter_map(|(_, &at)| at),
            );
        }
        let outcomes = merged.into_iter().map(|((exit, after, influence), (calls, exposed))| {
            let (foreign_calls, exposed) = (calls.into_iter().collect(), exposed.into_iter().collect());
            (Outcome { exit, after, broadcast: None, foreign_calls, exposed, stores: Vec::new() }, influence)
        });
        outcomes.collect()
    }

    fn influence(
        &self,
        solution: &Solution,
        before: &[Object],
        after: &[Object],
        positions: &[Option<usize>],
        visibility: &Visibility,
    ) -> Option<Influence> {
        let changes = self.changes.iter().map(|(object, field, change)| (*object, *field, *change.answer(solution)));
        let changes = changes
            .filter(|&(_, field, change)| change != Change::None && visibility.fields.contains(&field))
            .collect_vec();
        let (before, after) = (before.to_vec(), after.to_vec());
        if *self.writes_others.answer(solution)
            || changes.iter().any(|(_, field, _)| visibility.needs_values.contains(field))
        {
            Some(Influence::Exact(Case { before, values: solution.values.clone(), positions: positions.to_vec() }))
        } else {
            (!changes.is_empty()).then_some(Influence::Effect(Effect { before, after, changes }))
        }
    }
}

fn ask_result(form: &mut Form, step: &mut Step, entry: &Entry, report: &Report) -> Question<Returned> {
    let world = &mut step.world;
    let returns =
        report.endings.iter().find(|(ending, _)| *ending == Ending::Returns).map_or(Term::FALSE, |&(_, when)| when);
    let throws = (Returned::Anything, world.terms.not(returns));
    let constructed = (entry.kind == EntryKind::Constructor).then_some(Type::Reference(entry.class));
    match constructed.or(entry.method.reference.result()) {
        Some(Type::Boolean) => {
            let is_false = world.terms.is_zero(report.result);
            form.ask([throws, (Returned::Boolean(false), is_false)], Returned::Boolean(true))
        }
        Some(Type::Reference(ty)) => {
            // An element of a container is not split into all that it might be.
            let library = world.library;
            let is_telling = |leaf| {
                world.terms.number(leaf).is_some()
                    || [Some(ty), world.type_of(leaf)].into_iter().flatten().any(|ty| library.is_stateful(ty))
            };
            let mut plain = world
                .terms
                .leaves(report.result)
                .into_iter()
                .map(|leaf| (leaf, Term::bool(!is_telling(leaf))))
                .collect();
            let is_plain = (Returned::Anything, world.terms.with_leaves(report.result, &mut plain));
            let targets = world.describe(report.result, &step.instances).into_iter();
            let targets = targets.map(|(target, when)| (Returned::Reference(target), when));
            form.ask([throws, is_plain].into_iter().chain(targets), Returned::Reference(Target::Unknown))
        }
        _ => form.ask([], Returned::Anything),
    }
}

fn ask_changes(
    form: &mut Form,
    step: &mut Step,
    visible: &BTreeSet<FieldRef>,
) -> Vec<(usize, FieldRef, Question<Change>)> {
    let (world, mut changes) = (&mut step.world, Vec::new());
    for (position, instance) in step.instances.iter().enumerate().filter(|(_, instance)| instance.references.is_some())
    {
        let fields = world.library.state_of(world.library.tracked(instance.class).name);
        for field in fields.into_iter().filter(|field| visible.contains(field)) {
            let [before, after] =
                [&Heap::default(), &step.after].map(|heap| world.read(heap, Slot::Field(field), instance.object));
            let same = (Change::None, world.terms.eq(before, after));
            let question = match field.ty {
                Type::Reference(_) => form.ask([same], Change::Other),
                _ => form.ask([same, (Change::Up, world.terms.lt(before, after))], Change::Down),
            };
            changes.push((position, field, question));
        }
    }
    changes
}
