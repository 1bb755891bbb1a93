//! Values and states, and how they fork and merge.

use std::collections::BTreeMap;

use jdpi_jvm::cfa::Kind;
use jdpi_jvm::classpath::Type;
use jdpi_logic::{Refutation, Solver, Term};

use super::Machine;
use super::blame::{Blame, Taint};
use super::handler::Situation;
use super::path::Path;
use crate::summary::symbolic::Heap;

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) term: Term,
    pub(super) kind: Kind,
    pub(super) taint: Taint,
}

impl Value {
    /// The result of a `void` method.
    pub(super) const NOTHING: Value = Value { term: Term::ZERO, kind: Kind::Int, taint: Taint::NONE };

    pub(super) fn reference(term: Term, taint: Taint) -> Value {
        Value { term, kind: Kind::Reference, taint }
    }

    pub(super) fn of_type(term: Term, ty: Type, taint: Taint) -> Value {
        Value { term, kind: Kind::of(ty), taint }
    }

    pub(super) fn is_reference(&self) -> bool {
        self.kind == Kind::Reference
    }
}

pub(super) fn type_of(kind: Kind) -> Type {
    match kind {
        Kind::Int => Type::Int,
        Kind::Long => Type::Long,
        Kind::Float => Type::Float,
        Kind::Double => Type::Double,
        Kind::Reference => Type::Reference(crate::summary::library::OBJECT.into()),
    }
}

/// All but the registers of a set of paths. No two states that are alive at once share a path.
#[derive(Clone)]
pub(super) struct State {
    pub(super) path: Path,
    pub(super) heap: Heap,
    pub(super) blame: Blame,
    /// Where all its paths last had the choice to throw anything.
    pub(super) thrown_in: Option<Situation>,
}

impl Machine<'_, '_> {
    pub(super) fn initial_state(&self) -> State {
        State { path: Path::START, heap: Heap::default(), blame: Blame::default(), thrown_in: None }
    }

    /// Keeps only the paths on which the condition holds.
    pub(super) fn assume(&mut self, state: &mut State, condition: Term) -> Option<()> {
        match self.paths.decides(&self.cx.terms, state.path, condition) {
            Some(holds) => holds.then_some(()),
            None => {
                state.path = self.paths.extend(&mut self.cx.terms, state.path, condition);
                Some(())
            }
        }
    }

    /// Asks the solver whether any execution gets here. If it gives up, one may.
    pub(super) fn is_feasible(&mut self, state: &State) -> bool {
        self.operations += self.cx.terms.count() / 4;
        let is_dead = self.cx.terms.not(self.paths.condition(state.path));
        Solver::new(&self.cx.terms, Term::TRUE).refute(&[], &[is_dead], 1) != Refutation::AllHold
    }

    /// The paths on which the condition holds, and the others.
    pub(super) fn fork(&mut self, state: &State, condition: Term) -> (Option<State>, Option<State>) {
        let opposite = self.cx.terms.not(condition);
        let [then, otherwise] = [condition, opposite].map(|condition| {
            let mut state = state.clone();
            self.assume(&mut state, condition).map(|()| state)
        });
        (then, otherwise)
    }

    /// Splits off some of the paths, chosen freely.
    pub(super) fn fork_freely(&mut self, state: &mut State) -> State {
        let chosen = self.cx.terms.bool_variable();
        let passed_over = self.cx.terms.not(chosen);
        let path = self.paths.extend(&mut self.cx.terms, state.path, chosen);
        state.path = self.paths.extend(&mut self.cx.terms, state.path, passed_over);
        State { path, ..state.clone() }
    }

    /// Merges states, and with `combine` what they carry. It gets a condition that tells the first.
    pub(super) fn merge<T>(
        &mut self,
        states: Vec<(State, T)>,
        mut combine: impl FnMut(&mut Self, Term, T, T) -> T,
    ) -> Option<(State, T)> {
        // Each climbs the tree of paths until it meets another. Those that parted last meet first,
        // so their conditions cancel.
        let mut climbing = BTreeMap::new();
        let mut arriving = states.into_iter().map(|state| (state.0.path, state));
        let mut next = arriving.next();
        while let Some((at, (mut a, mut from_a))) = next {
            if let Some((b, from_b)) = climbing.remove(&at) {
                let is_b;
                (a, is_b) = self.merge_two(b, a);
                from_a = combine(self, is_b, from_b, from_a);
            }
            climbing.insert(at, (a, from_a));
            next = arriving.next().or_else(|| {
                let (at, state) = (climbing.len() > 1).then(|| climbing.pop_last()).flatten()?;
                Some((self.paths.parent(at), state))
            });
        }
        climbing.into_values().next()
    }

    fn merge_two(&mut self, a: State, b: State) -> (State, Term) {
        let (path, is_a) = self.paths.join(&mut self.cx.terms, a.path, b.path);
        let heap = self.cx.merge(is_a, &a.heap, &b.heap);
        let thrown_in = a.thrown_in.filter(|situation| Some(situation) == b.thrown_in.as_ref());
        (State { path, heap, blame: self.merge_blames(is_a, a.blame, b.blame), thrown_in }, is_a)
    }

    pub(super) fn choose(&mut self, condition: Term, then: Value, otherwise: Value) -> Value {
        let term = self.cx.terms.ite(condition, then.term, otherwise.term);
        Value { term, kind: then.kind, taint: then.taint | otherwise.taint }
    }

    /// Continues `state` from the results of the alternatives that it was forked into.
    pub(super) fn rejoin(&mut self, state: &mut State, results: Vec<(State, Value)>) -> Option<Value> {
        let (merged, value) = self.merge(results, Self::choose)?;
        *state = State { blame: state.blame, ..merged };
        Some(value)
    }
}
