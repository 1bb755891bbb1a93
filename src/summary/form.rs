//! Questions about the end of a step, and the abstract objects that their answers describe.

use super::execution::Step;
use super::world::{Heap, Instance, Slot};
use crate::logic::{Choice, Solution, Solver, Term, Terms};
use crate::rule::{ClassId, Label, Object, Target};

/// Choices for the solver to make together.
#[derive(Clone, Default)]
pub(super) struct Form {
    choices: Vec<Choice>,
    events: Vec<Term>,
}

/// A choice among values of `T`. The last is taken if no condition holds.
#[derive(Clone)]
pub(super) struct Question<T> {
    position: usize,
    options: Vec<T>,
}

/// Something that may happen, without splitting a solution in two.
#[derive(Clone, Copy)]
pub(super) struct Possibility(usize);

impl<T> Question<T> {
    pub(super) fn answer(&self, solution: &Solution) -> &T {
        &self.options[solution.values[self.position]]
    }
}

impl Possibility {
    pub(super) fn is_possible(self, solution: &Solution) -> bool {
        solution.events[self.0]
    }
}

impl Form {
    pub(super) fn ask<T>(&mut self, cases: impl IntoIterator<Item = (T, Term)>, otherwise: T) -> Question<T> {
        let (mut options, choice): (Vec<T>, Choice) =
            cases.into_iter().filter(|(_, when)| *when != Term::FALSE).unzip();
        options.push(otherwise);
        self.choices.push(choice);
        Question { position: self.choices.len() - 1, options }
    }

    pub(super) fn ask_whether(&mut self, condition: Term) -> Question<bool> {
        self.ask([(true, condition)], false)
    }

    pub(super) fn watch(&mut self, event: Term) -> Possibility {
        self.events.push(event);
        Possibility(self.events.len() - 1)
    }

    /// The condition under which the choices have these values.
    pub(super) fn condition(&self, terms: &mut Terms, values: &[usize]) -> Term {
        let mut conjuncts = Vec::new();
        for (choice, &value) in self.choices.iter().zip(values) {
            conjuncts.extend(choice[..value].iter().map(|&passed| terms.not(passed)));
            conjuncts.extend(choice.get(value));
        }
        terms.all(conjuncts)
    }

    /// The solutions under the premises and each of the conditions, and whether the solver gave up on
    /// one. It then lists all that the boolean structure of the form and the condition allows.
    /// The `known` solutions are kept without asking.
    pub(super) fn solve(
        &self,
        terms: &Terms,
        premises: Term,
        conditions: &[Term],
        known: &[Solution],
    ) -> (Vec<Vec<Solution>>, bool) {
        let solve = |solver: &mut Solver, condition: Term| {
            solver.assume(terms, condition);
            solver.solutions(terms, &self.choices, &self.events, known)
        };
        let exact: Vec<_> = Solver::with(|solver| {
            solver.assume(terms, premises);
            match *conditions {
                [only] => vec![solve(solver, only)],
                _ => conditions.iter().map(|&condition| solver.scoped(|solver| solve(solver, condition))).collect(),
            }
        });
        let gave_up = exact.iter().any(Option::is_none);
        let rough =
            |condition| Solver::propositional(|solver| solve(solver, condition)).expect("this solver has no limit");
        (
            exact
                .into_iter()
                .zip(conditions)
                .map(|(exact, &condition)| exact.unwrap_or_else(|| rough(condition)))
                .collect(),
            gave_up,
        )
    }
}

#[derive(Clone)]
pub(super) struct LabelQuestion {
    class: ClassId,
    predicates: Vec<Question<bool>>,
}

impl LabelQuestion {
    pub(super) fn new(form: &mut Form, step: &mut Step, instance: &Instance, heap: &Heap) -> LabelQuestion {
        let predicates = step.world.predicates(instance, heap).into_iter();
        let predicates = predicates.map(|holds| form.ask_whether(step.world.terms.and(instance.survives, holds)));
        LabelQuestion { class: instance.class, predicates: predicates.collect() }
    }

    pub(super) fn answer(&self, solution: &Solution) -> Label {
        let bits = self.predicates.iter().enumerate().map(|(bit, holds)| u32::from(*holds.answer(solution)) << bit);
        Label { class: self.class, valuation: bits.sum() }
    }
}

/// An instance at the end of a step. Its targets are positions among the step's instances.
#[derive(Clone)]
pub(super) struct ObjectQuestion {
    survives: Question<bool>,
    label: LabelQuestion,
    references: Vec<Question<Target>>,
}

impl ObjectQuestion {
    /// Only the first `visible` instances are told apart as new targets.
    pub(super) fn new(form: &mut Form, step: &mut Step, position: usize, visible: usize) -> ObjectQuestion {
        let (instance, after) = (step.instances[position].clone(), step.after.clone());
        let label = LabelQuestion::new(form, step, &instance, &after);
        let world = &mut step.world;
        let references =
            world.library.tracked(instance.class).references.iter().enumerate().map(|(index, reference)| {
                let value = world.read(&after, Slot::Field(reference.field), instance.object);
                let first = match &instance.references {
                    Some(before) => {
                        let initial = world.read(&Heap::default(), Slot::Field(reference.field), instance.object);
                        (before[index], world.terms.eq(value, initial))
                    }
                    None => (Target::Null, world.terms.not(instance.survives)),
                };
                form.ask([first].into_iter().chain(world.describe(value, &step.instances[..visible])), Target::Unknown)
            });
        let references = references.collect();
        ObjectQuestion { survives: form.ask_whether(instance.survives), label, references }
    }

    pub(super) fn survives(&self, solution: &Solution) -> bool {
        *self.survives.answer(solution)
    }

    /// `positions` tells where each instance is in the answer.
    pub(super) fn answer(&self, solution: &Solution, positions: &[Option<usize>]) -> Object {
        let references = self.references.iter().map(|target| renumber(*target.answer(solution), positions));
        Object { label: self.label.answer(solution), references: references.collect() }
    }
}

/// An object without a new position is lost sight of.
pub(super) fn renumber(target: Target, positions: &[Option<usize>]) -> Target {
    match target {
        Target::Object(position) => positions[position].map_or(Target::Unknown, Target::Object),
        other => other,
    }
}

pub(super) fn renumbered(object: &Object, positions: &[Option<usize>]) -> Object {
    Object {
        label: object.label,
        references: object.references.iter().map(|&target| renumber(target, positions)).collect(),
    }
}
