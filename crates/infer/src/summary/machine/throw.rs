//! Raising exceptions.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_jvm::classpath::Name;
use jdpi_jvm::name;
use jdpi_logic::Term;

use super::Machine;
use super::blame::{Blame, Grade, Site};
use super::state::{State, Value};
use crate::summary::library::THROWABLE;

pub(super) struct Thrown {
    pub(super) state: State,
    pub(super) exception: Term,
    /// A choice among the numbers of [`Site`]s.
    pub(super) cause: Term,
}

impl Machine<'_, '_> {
    /// Throws an exception. `cause` counts unless the exception has one from an earlier throw.
    pub(super) fn throw(&mut self, state: State, exception: Term, cause: Term) {
        let leaves = self.cx.terms.leaves(exception).into_iter();
        let mut causes = leaves
            .map(|leaf| {
                let earlier = self.cause_in(leaf);
                let is_first = self.cx.terms.is_zero(earlier);
                let cause = self.cx.terms.ite(is_first, cause, earlier);
                (leaf, if self.is_listed(leaf) { self.as_listed(cause) } else { cause })
            })
            .collect();
        let cause = self.cx.terms.with_leaves(exception, &mut causes);
        self.thrown.push(Thrown { state, exception, cause });
    }

    /// Why the exception that a reference holds was first thrown; zero if it never was.
    fn cause_in(&mut self, reference: Term) -> Term {
        let known = |leaf| self.cx.shared_cause(leaf).or_else(|| self.causes.get(&leaf).copied());
        let leaves = self.cx.terms.leaves(reference).into_iter();
        let mut causes = leaves.map(|leaf| (leaf, known(leaf).unwrap_or(Term::ZERO))).collect();
        self.cx.terms.with_leaves(reference, &mut causes)
    }

    /// Lets an exception that was caught keep its cause.
    pub(super) fn keep_cause(&mut self, state: &State, exception: Term, cause: Term) {
        for leaf in self.cx.terms.leaves(exception) {
            if self.cx.shared_cause(leaf).is_none() {
                let (is_here, elsewhere) = (self.paths.condition(state.path), self.cause_in(leaf));
                self.causes.insert(leaf, self.cx.terms.ite(is_here, cause, elsewhere));
            }
        }
    }

    /// Merges the throws of one exception.
    pub(super) fn bundle(&mut self, thrown: Vec<Thrown>) -> Vec<Thrown> {
        let mut by_exception: BTreeMap<Term, Vec<(State, Term)>> = BTreeMap::new();
        for Thrown { state, exception, cause } in thrown {
            by_exception.entry(exception).or_default().push((State { blame: Blame::default(), ..state }, cause));
        }
        let bundles = by_exception.into_iter().filter_map(|(exception, states)| {
            let (state, cause) = self.merge(states, |machine, is_a, a, b| machine.cx.terms.ite(is_a, a, b))?;
            Some(Thrown { state, exception, cause })
        });
        bundles.collect()
    }

    fn as_listed(&mut self, cause: Term) -> Term {
        let leaves = self.cx.terms.leaves(cause).into_iter();
        let mut listed = leaves
            .map(|leaf| (leaf, self.site(leaf).map_or(leaf, |site| self.cause(Site { listed: true, ..site }))))
            .collect();
        self.cx.terms.with_leaves(cause, &mut listed)
    }

    /// Throws a new exception of this class unless the condition holds.
    pub(super) fn require(&mut self, state: &mut State, condition: Term, class: &str, grade: Grade) -> Option<()> {
        if grade == Grade::Unrelated && self.has_thrown(state) {
            return self.assume(state, condition);
        }
        let (passed, failed) = self.fork(state, condition);
        if let Some(failed) = failed {
            self.raise(failed, Some(class.into()), grade);
        }
        *state = passed?;
        Some(())
    }

    pub(super) fn require_not_null(&mut self, state: &mut State, value: Value) -> Option<()> {
        let not_null = self.cx.is_not_null(value.term);
        // Only what is known between calls can make it certain.
        let is_known = self.cx.terms.leaves(value.term).into_iter().any(|it| it == Term::ZERO || self.cx.is_anchor(it));
        let grade = if is_known { Grade::of_accident(value.taint) } else { Grade::Unrelated };
        self.require(state, not_null, "java/lang/NullPointerException", grade)
    }

    /// Lets the state throw anything.
    pub(super) fn may_throw(&mut self, state: &mut State, grade: Grade) {
        if grade == Grade::Unrelated && self.has_thrown(state) {
            return;
        }
        let throwing = self.fork_freely(state);
        self.raise(throwing, None, grade);
        if grade == Grade::Unrelated {
            state.thrown_in = Some(self.situation(state));
        }
    }

    /// Throws an exception that no code at hand has made, of this class or of any.
    fn raise(&mut self, state: State, class: Option<Name>, grade: Grade) {
        let method = if grade == Grade::Accident { self.entry } else { self.current() };
        let listed = class.is_none_or(|class| self.is_listed_class(class, false));
        let cause = self.cause(Site { grade, method, listed });
        let exception = self.cx.exception(class, cause);
        self.thrown.push(Thrown { state, exception, cause });
    }

    /// A new exception that is made from another one has that one's cause.
    pub(super) fn inherit_cause(&mut self, exception: Term, arguments: &[Value]) {
        for argument in arguments.iter().filter(|argument| argument.is_reference()) {
            if self.may_be_exception(argument.term) {
                let cause = self.cause_in(argument.term);
                self.causes.insert(exception, cause);
            }
        }
    }

    /// The causes that a reference may have if it is an exception that was thrown before.
    pub(super) fn causes_of(&mut self, reference: Term) -> Vec<Term> {
        let cause = self.cause_in(reference);
        self.cx.terms.leaves(cause).into_iter().filter(|&leaf| self.site(leaf).is_some()).collect()
    }

    /// Gives a new variable any one of these causes, or none.
    pub(super) fn allow_causes(&mut self, reference: Term, causes: &BTreeSet<Term>) {
        let terms = &mut self.cx.terms;
        let any = causes.iter().fold(Term::ZERO, |otherwise, &cause| {
            let chosen = terms.bool_variable();
            terms.ite(chosen, cause, otherwise)
        });
        self.causes.extend((any != Term::ZERO).then_some((reference, any)));
    }

    fn may_be_exception(&self, reference: Term) -> bool {
        let is_exception = |leaf| self.cx.type_of(leaf).is_some_and(|ty| self.library.is_subtype(ty, name!(THROWABLE)));
        self.cx.terms.leaves(reference).into_iter().any(is_exception)
    }

    /// The class of an exception, or a superclass.
    pub(super) fn exception_class(&self, exception: Term) -> Name {
        let is_throwable = |&class: &Name| self.library.classes.is_subtype(class, name!(THROWABLE)) != Some(false);
        self.cx.type_of(exception).filter(is_throwable).unwrap_or_else(|| name!(THROWABLE))
    }
}
