//! Raising exceptions.

use std::collections::BTreeSet;

use super::Machine;
use super::blame::{Grade, Site, Taint};
use super::state::{State, Value};
use crate::classpath::{Name, Type};
use crate::logic::Term;
use crate::summary::library::THROWABLE;
use crate::summary::world::Slot;

pub(super) struct Thrown {
    pub(super) state: State,
    /// Its [`Slot::Cause`] is set in the state's heap.
    pub(super) exception: Term,
}

impl Machine<'_, '_> {
    /// Throws an exception. `cause` counts unless the exception has one from an earlier throw.
    pub(super) fn throw(&mut self, mut state: State, exception: Term, cause: Term) {
        let earlier = self.world.read(&state.heap, Slot::Cause, exception);
        let is_first = self.world.terms.is_zero(earlier);
        let cause = self.world.terms.ite(is_first, cause, earlier);
        let leaves = self.world.terms.leaves(exception).into_iter();
        let mut listed = leaves.map(|leaf| (leaf, Term::bool(self.is_listed(leaf)))).collect();
        let (is_listed, as_listed) = (self.world.terms.with_leaves(exception, &mut listed), self.as_listed(cause));
        let cause = self.world.terms.ite(is_listed, as_listed, cause);
        self.world.write(&mut state.heap, Slot::Cause, exception, cause);
        self.thrown.push(Thrown { state, exception });
    }

    fn as_listed(&mut self, cause: Term) -> Term {
        let leaves = self.world.terms.leaves(cause).into_iter();
        let mut listed = leaves
            .map(|leaf| (leaf, self.site(leaf).map_or(leaf, |site| self.cause(Site { listed: true, ..site }))))
            .collect();
        self.world.terms.with_leaves(cause, &mut listed)
    }

    /// Throws a new exception of this class unless the condition holds. `taint` is the condition's.
    pub(super) fn require(&mut self, state: &mut State, condition: Term, class: &str, taint: Taint) -> Option<()> {
        let (passed, failed) = self.fork(state, condition);
        if let Some(failed) = failed {
            let exception = self.allocate(&failed, class.into());
            let cause = self.cause_here(Grade::of_mixture(taint));
            self.throw(failed, exception, cause);
        }
        *state = passed?;
        Some(())
    }

    pub(super) fn require_not_null(&mut self, state: &mut State, value: Value) -> Option<()> {
        let not_null = self.world.is_not_null(value.term);
        self.require(state, not_null, "java/lang/NullPointerException", value.taint)
    }

    /// Lets the state throw anything.
    pub(super) fn may_throw(&mut self, state: &mut State, grade: Grade) {
        let mut throwing = self.fork_freely(state);
        let exception = self.world.any_object(Type::Reference(THROWABLE.into()));
        let cause = self.cause(Site { grade, method: self.current(), listed: true });
        self.world.write(&mut throwing.heap, Slot::Cause, exception, cause);
        self.thrown.push(Thrown { state: throwing, exception });
    }

    /// An exception that is made from another one has that one's cause.
    pub(super) fn inherit_cause(&mut self, state: &mut State, exception: Term, arguments: &[Value]) {
        for argument in arguments.iter().filter(|argument| argument.is_reference()) {
            if self.may_be_exception(argument.term) {
                let cause = self.world.read(&state.heap, Slot::Cause, argument.term);
                self.world.write(&mut state.heap, Slot::Cause, exception, cause);
            }
        }
    }

    /// The causes that a reference may have if it is an exception that was thrown before.
    pub(super) fn causes_of(&mut self, state: &State, reference: Term) -> Vec<Term> {
        if !self.may_be_exception(reference) {
            return Vec::new();
        }
        let cause = self.world.read(&state.heap, Slot::Cause, reference);
        self.world.terms.leaves(cause).into_iter().filter(|&leaf| self.site(leaf).is_some()).collect()
    }

    /// Gives a reference any one of these causes, or none.
    pub(super) fn allow_causes(&mut self, state: &mut State, reference: Term, causes: &BTreeSet<Term>) {
        let terms = &mut self.world.terms;
        let any = causes.iter().fold(Term::ZERO, |otherwise, &cause| {
            let chosen = terms.bool_variable();
            terms.ite(chosen, cause, otherwise)
        });
        if any != Term::ZERO {
            self.world.write(&mut state.heap, Slot::Cause, reference, any);
        }
    }

    fn may_be_exception(&self, reference: Term) -> bool {
        let is_exception =
            |leaf| self.world.type_of(leaf).is_some_and(|ty| self.library.is_subtype(ty, THROWABLE.into()));
        self.world.terms.leaves(reference).into_iter().any(is_exception)
    }

    /// The class of an exception, or a superclass.
    pub(super) fn exception_class(&self, exception: Term) -> Name {
        let is_throwable = |&class: &Name| self.library.classes.is_subtype(class, THROWABLE.into()) != Some(false);
        self.world.type_of(exception).filter(is_throwable).unwrap_or_else(|| THROWABLE.into())
    }
}
