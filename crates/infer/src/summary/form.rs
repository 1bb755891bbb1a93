//! Questions about the end of a transition, and the abstract objects that their answers describe.

use jdpi_dpi::rule::{ClassId, Label, Object, Target};
use jdpi_logic::{Choice, Solution, Solver, Term, Terms};

use super::execution::Transition;
use super::symbolic::{Heap, Instance, Slot, SymbolicContext};

/// What each solution costs at least, in terms.
const MODEL_COST: usize = 300;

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
        let chosen: Vec<Term> =
            self.choices.iter().zip(values).map(|(choice, &value)| terms.exclusive(choice)[value]).collect();
        terms.all(chosen)
    }

    /// The solutions under the premises and each of the conditions, and whether the solver gave up on
    /// one. It then lists all that the boolean structure allows.
    /// The `known` solutions are kept without asking.
    pub(super) fn solve(
        &self,
        SymbolicContext { terms, library, .. }: &SymbolicContext,
        premises: Term,
        conditions: &[Term],
        known: &[Solution],
    ) -> (Vec<Vec<Solution>>, bool) {
        let mut goes_on = || library.budget.spend(MODEL_COST + terms.count() / 8);
        let mut solve = |solver: &mut Solver, condition| {
            solver.solutions(condition, &self.choices, &self.events, known, &mut goes_on)
        };
        let mut solver = Solver::new(terms, premises);
        let exact: Vec<_> = conditions.iter().map(|&condition| solve(&mut solver, condition)).collect();
        drop(solver);
        let gave_up = exact.iter().any(Option::is_none);
        // Only the budget stops this one, and then no answer counts.
        let mut rough = |condition| solve(&mut Solver::propositional(terms, premises), condition).unwrap_or_default();
        let solutions = exact.into_iter().zip(conditions).map(|(exact, &it)| exact.unwrap_or_else(|| rough(it)));
        (solutions.collect(), gave_up)
    }
}

#[derive(Clone)]
pub(super) struct LabelQuestion {
    class: ClassId,
    predicates: Vec<Question<bool>>,
}

impl LabelQuestion {
    pub(super) fn new(form: &mut Form, transition: &mut Transition, instance: &Instance, heap: &Heap) -> LabelQuestion {
        let predicates = transition.cx.predicates(instance, heap).into_iter();
        let predicates = predicates.map(|holds| form.ask_whether(transition.cx.terms.and(instance.survives, holds)));
        LabelQuestion { class: instance.class, predicates: predicates.collect() }
    }

    pub(super) fn answer(&self, solution: &Solution) -> Label {
        let bits = self.predicates.iter().enumerate().map(|(bit, holds)| u32::from(*holds.answer(solution)) << bit);
        Label { class: self.class, valuation: bits.sum() }
    }
}

/// An instance at the end of a transition. Its targets are positions among the transition's instances.
#[derive(Clone)]
pub(super) struct ObjectQuestion {
    survives: Question<bool>,
    label: LabelQuestion,
    references: Vec<Question<Target>>,
}

impl ObjectQuestion {
    /// Only the first `visible` instances are told apart as new targets.
    pub(super) fn new(form: &mut Form, transition: &mut Transition, position: usize, visible: usize) -> ObjectQuestion {
        let (instance, after) = (transition.instances[position].clone(), transition.after.clone());
        let label = LabelQuestion::new(form, transition, &instance, &after);
        let cx = &mut transition.cx;
        let references = cx.library.tracked(instance.class).references.iter().enumerate().map(|(index, reference)| {
            let value = cx.read(&after, Slot::Field(reference.field), instance.object);
            let first = match &instance.references {
                Some(before) => {
                    let initial = cx.read(&Heap::default(), Slot::Field(reference.field), instance.object);
                    (before[index], cx.terms.eq(value, initial))
                }
                None => (Target::Null, cx.terms.not(instance.survives)),
            };
            form.ask(
                [first].into_iter().chain(cx.describe(value, reference.field.ty, &transition.instances[..visible])),
                Target::Unknown,
            )
        });
        let references = references.collect();
        ObjectQuestion { survives: form.ask_whether(instance.survives), label, references }
    }

    pub(super) fn survives(&self, solution: &Solution) -> bool {
        *self.survives.answer(solution)
    }

    /// `positions` tells where each instance is in the answer.
    pub(super) fn answer(&self, solution: &Solution, positions: &[Option<usize>]) -> Object {
        let references = self.references.iter().map(|target| survivor(*target.answer(solution), positions));
        Object { label: self.label.answer(solution), references: references.collect() }
    }
}

/// An object without a new position is lost sight of.
pub(super) fn survivor(target: Target, positions: &[Option<usize>]) -> Target {
    match target {
        Target::Object(position) => positions[position].map_or(Target::Unknown, Target::Object),
        other => other,
    }
}

pub(super) fn among_survivors(object: &Object, positions: &[Option<usize>]) -> Object {
    Object {
        label: object.label,
        references: object.references.iter().map(|&target| survivor(target, positions)).collect(),
    }
}
