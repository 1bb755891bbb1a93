//! The door to Z3.
//!
//! Each thread keeps one Z3 solver and works in it by push and pop, which is a hundred times
//! faster than a new one.

use indexmap::IndexMap;
use z3::ast::Bool;
use z3::{Params, SatResult};

use super::solver::{GaveUp, Model};
use super::translate::Translation;
use super::valuation::Valuation;
use super::{Term, Terms};

/// Z3's resource limit for one question. Ordinary questions take less than a hundredth of it.
const STEP_LIMIT: u32 = 1_000_000;

thread_local! {
    static Z3: z3::Solver = new_z3();
}

fn new_z3() -> z3::Solver {
    let solver = z3::Solver::new();
    let mut params = Params::new();
    params.set_u32("rlimit", STEP_LIMIT);
    // Z3 would take Ctrl-C for itself, and only give up on the question at hand.
    params.set_bool("ctrl_c", false);
    // The older simplex solver, without relevancy filtering, is twice as fast on formulas this small.
    params.set_u32("arith.solver", 2);
    params.set_u32("relevancy", 0);
    solver.set_params(&params);
    solver
}

/// A scope of this thread's Z3, which is opened when it is first needed.
#[derive(Default)]
pub(super) struct Smt {
    is_open: bool,
    translation: Translation,
    /// Each assumption is given to Z3 once, behind a variable, so that similar questions share the work.
    switches: IndexMap<Term, Bool>,
}

impl Smt {
    pub(super) fn warm_up() {
        Smt::default().with_z3(|_, _| ());
    }

    pub(super) fn load(&self) -> usize {
        self.translation.len()
    }

    /// A model of the `assumed` conditions and of the facts, which stay.
    pub(super) fn model(
        &mut self,
        terms: &Terms,
        facts: &[Term],
        assumed: &[Term],
        watched: &[Term],
    ) -> Result<Model, GaveUp> {
        self.with_z3(|smt, z3| {
            facts.iter().for_each(|&fact| z3.assert(smt.translate(z3, terms, fact)));
            watched.iter().for_each(|&condition| _ = smt.translate(z3, terms, condition));
            if !smt.check(z3, terms, assumed)? {
                return Ok(None);
            }
            let mut valuation = Valuation::new(terms, &smt.translation, z3.get_model().ok_or(GaveUp)?);
            watched.iter().map(|&condition| valuation.holds(condition)).collect::<Option<_>>().map(Some).ok_or(GaveUp)
        })
    }

    /// Some of the conditions that cannot hold together, if not all can.
    pub(super) fn conflict(&mut self, terms: &Terms, conditions: &[Term]) -> Result<Option<Vec<Term>>, GaveUp> {
        self.with_z3(|smt, z3| {
            Ok((!smt.check(z3, terms, conditions)?).then(|| {
                let core = z3.get_unsat_core();
                conditions.iter().copied().filter(|condition| core.contains(&smt.switches[condition])).collect()
            }))
        })
    }

    fn check(&mut self, z3: &z3::Solver, terms: &Terms, assumed: &[Term]) -> Result<bool, GaveUp> {
        let switches: Vec<Bool> = assumed.iter().map(|&condition| self.switch(z3, terms, condition)).collect();
        match z3.check_assumptions(&switches) {
            SatResult::Unknown => Err(GaveUp),
            result => Ok(result == SatResult::Sat),
        }
    }

    fn switch(&mut self, z3: &z3::Solver, terms: &Terms, condition: Term) -> Bool {
        if !self.switches.contains_key(&condition) {
            let switch = Bool::fresh_const("switch");
            z3.assert(switch.implies(self.translate(z3, terms, condition)));
            self.switches.insert(condition, switch);
        }
        self.switches[&condition].clone()
    }

    fn translate(&mut self, z3: &z3::Solver, terms: &Terms, condition: Term) -> Bool {
        let condition = self.translation.bool(terms, condition);
        self.translation.bounds.drain(..).for_each(|bound| z3.assert(bound));
        condition
    }

    fn with_z3<T>(&mut self, work: impl FnOnce(&mut Smt, &z3::Solver) -> T) -> T {
        Z3.with(|z3| {
            if !std::mem::replace(&mut self.is_open, true) {
                z3.push();
            }
            work(self, z3)
        })
    }
}

impl Drop for Smt {
    fn drop(&mut self) {
        if self.is_open {
            Z3.with(|z3| z3.pop(1));
        }
    }
}
