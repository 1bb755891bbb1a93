//! Questions to Z3.
//!
//! Each thread keeps one Z3 solver and works in it by push and pop, which is a hundred times
//! faster than a new one. Effort is limited by counting steps, never by the clock.

use std::collections::BTreeMap;

use z3::ast::Bool;
use z3::{Model, Params, SatResult};

use super::translate::Translation;
use super::{Term, Terms};

/// Z3's resource limit for one question. Ordinary questions take a thousandth of it.
const STEP_LIMIT: u32 = 3_000_000;

thread_local! {
    static Z3: z3::Solver = new_z3(STEP_LIMIT);
}

fn new_z3(step_limit: u32) -> z3::Solver {
    let solver = z3::Solver::new();
    let mut params = Params::new();
    params.set_u32("rlimit", step_limit);
    params.set_u32("arith.solver", 2);
    params.set_u32("relevancy", 0);
    solver.set_params(&params);
    solver
}

/// Alternatives that exclude each other by order. Its value is the position of the first one that
/// holds, or their number if none does.
pub(crate) type Choice = Vec<Term>;

/// Values that the choices of [`Solver::solutions`] can take together.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub(crate) values: Vec<usize>,
    /// For each event, whether it can happen with these values.
    pub(crate) events: Vec<bool>,
}

/// The answer of [`Solver::refute`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    AllHold,
    /// The claims at these positions can be false. Others may be, too.
    Refuted(Vec<usize>),
    GaveUp,
}

/// A stack of facts about the terms of one table.
pub(crate) struct Solver<'z> {
    z3: &'z z3::Solver,
    translation: Translation,
}

impl Solver<'_> {
    /// Runs `work` with a solver that knows no facts. Calls must not nest.
    pub(crate) fn with<T>(work: impl FnOnce(&mut Solver) -> T) -> T {
        Z3.with(|z3| Solver { z3, translation: Translation::default() }.scoped(work))
    }

    /// Like [`Solver::with`], but blind to arithmetic. It finds more solutions, at little cost.
    pub(crate) fn propositional<T>(work: impl FnOnce(&mut Solver) -> T) -> T {
        let mut translation = Translation::default();
        translation.propositional = true;
        Solver { z3: &new_z3(0), translation }.scoped(work)
    }

    /// Runs `work`, and then forgets the facts that it assumed.
    pub(crate) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.translation.len();
        self.z3.push();
        let result = work(self);
        self.z3.pop(1);
        self.translation.truncate(known);
        result
    }

    pub(crate) fn assume(&mut self, terms: &Terms, fact: Term) {
        if fact != Term::TRUE {
            self.z3.assert(self.translate(terms, fact));
        }
    }

    /// Translates terms that many scopes will use.
    pub(crate) fn prepare(&mut self, terms: &Terms, conditions: impl IntoIterator<Item = Term>) {
        for condition in conditions {
            self.translate(terms, condition);
        }
    }

    /// Looks for a way to make some of the claims false.
    pub(crate) fn refute(&mut self, terms: &Terms, claims: &[Term]) -> Verdict {
        if claims.iter().all(|&claim| claim == Term::TRUE) {
            return Verdict::AllHold;
        }
        self.scoped(|solver| {
            let claims: Vec<Bool> = claims.iter().map(|&claim| solver.translate(terms, claim)).collect();
            solver.z3.assert(Bool::and(&claims).not());
            let refuted = |model: Model| -> Option<Vec<usize>> {
                let values: Vec<bool> = claims.iter().map(|claim| holds(&model, claim)).collect::<Option<_>>()?;
                Some((0..claims.len()).filter(|&claim| !values[claim]).collect())
            };
            match solver.model() {
                Some(None) => Verdict::AllHold,
                model => model
                    .flatten()
                    .and_then(refuted)
                    .filter(|all| !all.is_empty())
                    .map_or(Verdict::GaveUp, Verdict::Refuted),
            }
        })
    }

    /// Every combination of values that the choices can take, sorted. `None` if the solver gives up.
    pub(crate) fn solutions(&mut self, terms: &Terms, choices: &[Choice], events: &[Term]) -> Option<Vec<Solution>> {
        self.scoped(|solver| {
            let mut translate = |conditions: &[Term]| -> Vec<Question> {
                conditions.iter().map(|&term| Question { term, condition: solver.translate(terms, term) }).collect()
            };
            let choices: Vec<Vec<Question>> = choices.iter().map(|choice| translate(choice)).collect();
            let events = translate(events);
            let mut found: BTreeMap<Vec<usize>, Vec<bool>> = BTreeMap::new();
            while let Some(model) = solver.model()? {
                // The next model must change a value, or show a new event.
                let mut news = Vec::new();
                let values = choices.iter().map(|choice| value(&model, choice, &mut news)).collect::<Option<_>>()?;
                let seen = found.entry(values).or_insert_with(|| vec![false; events.len()]);
                for (event, seen) in events.iter().zip(seen) {
                    *seen = *seen || event.answer(&model)?;
                    news.extend((!*seen).then(|| event.differs(false)).flatten());
                }
                if news.is_empty() {
                    break;
                }
                solver.z3.assert(Bool::or(&news));
            }
            Some(found.into_iter().map(|(values, events)| Solution { values, events }).collect())
        })
    }

    fn translate(&mut self, terms: &Terms, condition: Term) -> Bool {
        let condition = self.translation.bool(terms, condition);
        for bound in self.translation.bounds.drain(..) {
            self.z3.assert(bound);
        }
        condition
    }

    /// A model of the facts if there is one, or `None` if the solver gives up.
    fn model(&self) -> Option<Option<Model>> {
        match self.z3.check() {
            SatResult::Unsat => Some(None),
            SatResult::Sat => self.z3.get_model().map(Some),
            SatResult::Unknown => None,
        }
    }
}

struct Question {
    term: Term,
    condition: Bool,
}

impl Question {
    fn answer(&self, model: &Model) -> Option<bool> {
        match self.term {
            Term::TRUE | Term::FALSE => Some(self.term == Term::TRUE),
            _ => holds(model, &self.condition),
        }
    }

    /// The condition under which the answer is not `answer`, if there can be one.
    fn differs(&self, answer: bool) -> Option<Bool> {
        (self.term != Term::bool(answer)).then(|| if answer { self.condition.not() } else { self.condition.clone() })
    }
}

/// The value of a choice in a model. Adds the conditions for another value to `news`.
fn value(model: &Model, choice: &[Question], news: &mut Vec<Bool>) -> Option<usize> {
    for (position, alternative) in choice.iter().enumerate() {
        let answer = alternative.answer(model)?;
        news.extend(alternative.differs(answer));
        if answer {
            return Some(position);
        }
    }
    Some(choice.len())
}

fn holds(model: &Model, condition: &Bool) -> Option<bool> {
    model.eval(condition, true)?.as_bool()
}
