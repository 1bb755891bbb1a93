//! The summary of one method on one shape: its outcomes for each valuation of the predicates.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Either, Itertools};
use jdpi_dpi::rule::{EntryKind, Exit, Failure, ForeignCall, Label, Object, Outcome, Returned, Store, Target};
use jdpi_jvm::classpath::{FieldRef, Type};
use jdpi_logic::{Solution, Term};

use super::MAX_PREDICATES_AT_ONCE;
use super::effect::{Change, Delta, Visibility};
use super::execution::{Among, Ending, Execution, Foreign, Notes, Report, Transition, Writes};
use super::form::{Form, LabelQuestion, ObjectQuestion, Possibility, Question, survivor};
use super::invariant::{Invariants, Prover};
use super::library::Entry;
use super::symbolic::{Heap, Slot, SymbolicContext};

pub(super) struct Summary<'a> {
    pub(super) transition: Transition<'a>,
    pub(super) prover: Prover,
    pub(super) notes: Notes,
    pub(super) form: Form,
    questions: Questions,
    /// The throws that are failures where the call can end in no other way. The form has them as plain throws.
    doubts: Vec<(Failure, Term)>,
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
    elsewhere: Vec<(Among, Writes, Question<bool>)>,
    /// Guessed invariants must be proved of other objects, which takes more than the names of the fields.
    follows_other_writes: bool,
    foreign_calls: Vec<Foreign<Possibility>>,
    stores: Vec<Store>,
    exposed: Vec<Possibility>,
}

type Outcomes = Vec<(Outcome, Option<Influence>)>;

/// How an outcome reaches the objects outside its call.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Influence {
    Delta(Delta),
    /// In a way that only the summary's own formula describes.
    Exact(Case),
}

impl Influence {
    pub(super) fn case(&self) -> Option<&Case> {
        match self {
            Influence::Exact(case) => Some(case),
            Influence::Delta(_) => None,
        }
    }
}

/// One solution of a summary's form.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Case {
    pub(super) before: Vec<Object>,
    pub(super) values: Vec<usize>,
    /// Where each of the transition's instances is in the outcome.
    pub(super) positions: Vec<Option<usize>>,
}

impl<'a> Summary<'a> {
    pub(super) fn new(
        entry: &Entry,
        Execution { mut transition, report, notes }: Execution<'a>,
        invariants: &Invariants,
        visibility: &Visibility,
    ) -> Summary<'a> {
        let (mut form, count) = (Form::default(), transition.instances.len());
        let footprint =
            transition.instances.iter().filter(|instance| instance.references.is_some()).cloned().collect_vec();
        let (doubts, endings): (Vec<_>, Vec<_>) =
            report.endings.iter().cloned().partition_map(|(ending, when)| match ending {
                Ending::MayBeFailure(failure) => Either::Left((Failure { is_incidental: true, ..failure }, when)),
                _ => Either::Right((ending, when)),
            });
        let questions = Questions {
            before: footprint
                .iter()
                .map(|old| LabelQuestion::new(&mut form, &mut transition, old, &Heap::default()))
                .collect(),
            ending: form.ask(endings, Ending::Throws),
            result: ask_result(&mut form, &mut transition, entry, &report),
            objects: (0..count)
                .map(|position| ObjectQuestion::new(&mut form, &mut transition, position, count))
                .collect(),
            changes: ask_changes(&mut form, &mut transition, &visibility.fields),
            elsewhere: (report.written_elsewhere.into_iter())
                .map(|(among, writes, when)| (among, writes, form.ask_whether(when)))
                .collect(),
            follows_other_writes: transition.cx.library.spec.guesses,
            foreign_calls: (report.foreign_calls.into_iter())
                .map(|it| Foreign { call: it.call, made: form.watch(it.made), missed: form.watch(it.missed) })
                .collect(),
            stores: report.stores,
            exposed: report.exposed.into_iter().map(|when| form.watch(when)).collect(),
        };
        let prover = Prover::new(&mut transition, 0..count, Term::FALSE, invariants);
        Summary { transition, prover, notes, form, questions, doubts, solutions: Vec::new(), gave_up: false }
    }

    /// The outcomes for these footprints, and perhaps for others. The summary must be proved.
    pub(super) fn outcomes(
        &mut self,
        asked: &[&[Object]],
        invariants: &Invariants,
        visibility: &Visibility,
    ) -> Vec<(Vec<Object>, Outcomes)> {
        let footprints = self.with_other_labels(asked);
        let cases = footprints.iter().map(|before| self.transition.starts_from(before, 0)).collect_vec();
        let premises = self.prover.premises(&mut self.transition, invariants);
        let any_case = self.transition.cx.terms.any(cases.iter().copied());
        let (solutions, gave_up) = self.form.solve(&self.transition.cx, premises, &[any_case], &self.solutions);
        (self.solutions, self.gave_up) = (solutions.concat(), self.gave_up || gave_up);

        let labels = |it: &Solution| self.questions.before.iter().map(|label| label.answer(it)).collect_vec();
        let mut by_labels = self.solutions.iter().cloned().into_group_map_by(labels);
        let answers = footprints.into_iter().zip(cases).map(|(before, case)| {
            let solutions =
                by_labels.remove(&before.iter().map(|object| object.label).collect_vec()).unwrap_or_default();
            let solutions = self.resolve_doubts(solutions, premises, case);
            let outcomes = self.questions.outcomes(&solutions, &before, visibility);
            (before, outcomes)
        });
        let answers = answers.collect_vec();
        let mut influences = answers.iter().flat_map(|(_, outcomes)| outcomes).flat_map(|(_, influence)| influence);
        if !self.transition.cx.library.spec.guesses && influences.all(|influence| influence.case().is_none()) {
            // Nothing more will be asked of it.
            self.transition.cx = SymbolicContext::new(self.transition.cx.library);
            (self.transition.cycles, self.form, self.solutions) = Default::default();
        }
        answers
    }

    /// The footprints, and if that makes few, the same with any other labels. They are cheaper together.
    fn with_other_labels(&self, footprints: &[&[Object]]) -> Vec<Vec<Object>> {
        let library = self.transition.cx.library;
        let predicates = |object: &Object| library.tracked(object.label.class).predicates.len();
        if !library.spec.guesses || footprints[0].iter().map(predicates).sum::<usize>() > MAX_PREDICATES_AT_ONCE {
            return footprints.iter().map(|footprint| footprint.to_vec()).collect();
        }
        let relabelled = footprints[0].iter().map(|object| {
            (0..1 << predicates(object))
                .map(|valuation| Object { label: Label { valuation, ..object.label }, ..object.clone() })
        });
        relabelled.multi_cartesian_product().collect()
    }

    /// The solutions for one case, each with the failure that it is if the call can only throw.
    fn resolve_doubts(
        &mut self,
        solutions: Vec<Solution>,
        premises: Term,
        case: Term,
    ) -> Vec<(Solution, Option<Failure>)> {
        let only_throws = solutions.iter().all(|solution| *self.questions.ending.answer(solution) == Ending::Throws);
        if !only_throws || solutions.is_empty() || self.doubts.is_empty() {
            return solutions.into_iter().map(|solution| (solution, None)).collect();
        }
        let terms = &mut self.transition.cx.terms;
        let ways = terms.exclusive(&self.doubts.iter().map(|&(_, when)| when).collect_vec());
        let ways = ways.into_iter().map(|when| terms.and(case, when)).collect_vec();
        let (solutions, gave_up) = self.form.solve(&self.transition.cx, premises, &ways, &[]);
        self.gave_up |= gave_up;
        let failures = self.doubts.iter().map(|(failure, _)| Some(failure)).chain([None]);
        solutions
            .into_iter()
            .zip(failures)
            .flat_map(|(all, failure)| all.into_iter().map(move |it| (it, failure.cloned())))
            .collect()
    }
}

impl Questions {
    fn outcomes(
        &self,
        solutions: &[(Solution, Option<Failure>)],
        before: &[Object],
        visibility: &Visibility,
    ) -> Outcomes {
        let mut merged: BTreeMap<_, (Vec<&Solution>, BTreeSet<usize>)> = BTreeMap::new();
        for (solution, doubt) in solutions {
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
                    Exit::Returns(Returned::Reference(survivor(target, &positions)))
                }
                (Ending::Returns, result) => Exit::Returns(result),
                (Ending::Fails(failure), _) => Exit::Fails(failure.clone()),
                _ => doubt.clone().map_or(Exit::Throws, Exit::Fails),
            };
            let influence = self.influence(solution, before, &after, &positions, visibility);
            let stores =
                self.stores.iter().filter_map(|it| Some(Store { object: positions[it.object]?, ..it.clone() }));
            let (alike, exposed) = merged.entry((exit, after, influence, stores.sorted().collect_vec())).or_default();
            alike.push(solution);
            exposed.extend(
                self.exposed
                    .iter()
                    .zip(&positions)
                    .filter(|(is, _)| is.is_possible(solution))
                    .filter_map(|(_, &at)| at),
            );
        }
        let outcomes = merged.into_iter().map(|((exit, after, influence, stores), (alike, exposed))| {
            let may = |event: Possibility| alike.iter().any(|solution| event.is_possible(solution));
            let made = self.foreign_calls.iter().filter(|foreign| may(foreign.made));
            let foreign_calls = made.map(|it| ForeignCall { always: !may(it.missed), ..it.call.clone() }).collect();
            let exposed = exposed.into_iter().collect();
            (Outcome { exit, after, broadcast: None, foreign_calls, exposed, stores }, influence)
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
        let elsewhere = self.elsewhere.iter().filter(|(.., happens)| *happens.answer(solution));
        let elsewhere = elsewhere.map(|(among, writes, _)| (among.clone(), writes.clone())).collect_vec();
        if changes.is_empty() && elsewhere.is_empty() {
            None
        } else if self.follows_other_writes && !elsewhere.is_empty()
            || changes.iter().any(|(_, field, _)| visibility.needs_values.contains(field))
        {
            Some(Influence::Exact(Case { before, values: solution.values.clone(), positions: positions.to_vec() }))
        } else {
            Some(Influence::Delta(Delta { before, after, changes, elsewhere }))
        }
    }
}

fn ask_result(form: &mut Form, transition: &mut Transition, entry: &Entry, report: &Report) -> Question<Returned> {
    let cx = &mut transition.cx;
    let returns =
        report.endings.iter().find(|(ending, _)| *ending == Ending::Returns).map_or(Term::FALSE, |&(_, when)| when);
    let throws = (Returned::Anything, cx.terms.not(returns));
    let constructed = (entry.kind == EntryKind::Constructor).then_some(Type::Reference(entry.class));
    match constructed.or(entry.method.reference.result()) {
        Some(Type::Boolean) => {
            let is_false = cx.terms.is_zero(report.result);
            form.ask([throws, (Returned::Boolean(false), is_false)], Returned::Boolean(true))
        }
        Some(Type::Reference(ty)) => {
            // An element of a container is not split into all that it might be.
            let library = cx.library;
            let is_telling = |leaf| {
                cx.terms.number(leaf).is_some()
                    || [Some(ty), cx.type_of(leaf)].into_iter().flatten().any(|ty| library.is_stateful(ty))
            };
            let mut plain =
                cx.terms.leaves(report.result).into_iter().map(|leaf| (leaf, Term::bool(!is_telling(leaf)))).collect();
            let is_plain = (Returned::Anything, cx.terms.with_leaves(report.result, &mut plain));
            let targets = cx.describe(report.result, Type::Reference(ty), &transition.instances).into_iter();
            let targets = targets.map(|(target, when)| (Returned::Reference(target), when));
            form.ask([throws, is_plain].into_iter().chain(targets), Returned::Reference(Target::Unknown))
        }
        _ => form.ask([], Returned::Anything),
    }
}

fn ask_changes(
    form: &mut Form,
    transition: &mut Transition,
    visible: &BTreeSet<FieldRef>,
) -> Vec<(usize, FieldRef, Question<Change>)> {
    let (cx, mut changes) = (&mut transition.cx, Vec::new());
    for (position, instance) in
        transition.instances.iter().enumerate().filter(|(_, instance)| instance.references.is_some())
    {
        let fields = cx.library.state_of(cx.library.tracked(instance.class).name);
        for field in fields.into_iter().filter(|field| visible.contains(field)) {
            let [before, after] =
                [&Heap::default(), &transition.after].map(|heap| cx.read(heap, Slot::Field(field), instance.object));
            if before == after {
                continue;
            }
            let same = (Change::None, cx.terms.eq(before, after));
            let question = match field.ty {
                Type::Reference(_) => form.ask([same], Change::Other),
                _ => form.ask([same, (Change::Up, cx.terms.lt(before, after))], Change::Down),
            };
            changes.push((position, field, question));
        }
    }
    changes
}
