//! Why an exception is thrown: telling protocol failures from other failures.
//!
//! Each value is tainted by where it comes from. A throw is blamed on the branch that made it
//! inevitable, and keeps that blame when it is caught, wrapped or converted.

use std::ops::BitOr;

use jdpi_dpi::rule::Failure;
use jdpi_jvm::classpath::{MethodRef, Name, binary_name};
use jdpi_jvm::conventions::Convention;
use jdpi_jvm::name;
use jdpi_logic::Term;

use super::state::{State, Value};
use super::{Machine, describe};
use crate::summary::execution::Ending;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Taint(u8);

impl Taint {
    pub(super) const NONE: Taint = Taint(0);
    pub(super) const STATE: Taint = Taint(1);
    pub(super) const ARGUMENT: Taint = Taint(2);
    /// A result of unknown code, or a mutable static.
    pub(super) const ENVIRONMENT: Taint = Taint(4);

    pub(super) fn of_all(values: &[Value]) -> Taint {
        values.iter().fold(Taint::NONE, |taint, value| taint | value.taint)
    }

    pub(super) fn has(self, other: Taint) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Taint {
    type Output = Taint;

    fn bitor(self, other: Taint) -> Taint {
        Taint(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Blame {
    /// What the last branch tested.
    pub(super) last: Taint,
    /// What the branches that are still open tested, apart from checks that were passed.
    pub(super) open: Taint,
    /// Once a throw is inevitable: a choice among the numbers of [`Site`]s.
    pub(super) cause: Option<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grade {
    /// The deciding branch tested nothing but state.
    State,
    /// State, together with arguments.
    StateAndArguments,
    /// State, together with the environment.
    StateAndEnvironment,
    /// An instruction failed on a value from the state: the library did not mean to throw.
    Accident,
    /// The deciding branch tested a constant, which an earlier test of the state may have chosen.
    Indirect,
    /// No branch leads to it.
    Always,
    Unrelated,
}

/// Where and why an exception started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Site {
    pub(super) grade: Grade,
    pub(super) method: MethodRef,
    /// Whether it has been thrown as one of the spec's `errors`.
    pub(super) listed: bool,
}

impl Blame {
    pub(super) fn grade(self) -> Grade {
        let all = self.last | self.open;
        match all {
            Taint::NONE => Grade::Always,
            _ if self.last == Taint::STATE => Grade::State,
            _ => Grade::of_mixture(all),
        }
    }
}

impl Grade {
    /// The grade of an instruction's failure on these values.
    pub(super) fn of_accident(taint: Taint) -> Grade {
        if taint.has(Taint::STATE) { Grade::Accident } else { Grade::Unrelated }
    }

    /// The grade of a throw that these values have a part in, without deciding it alone.
    pub(super) fn of_mixture(taint: Taint) -> Grade {
        match (taint.has(Taint::STATE), taint.has(Taint::ENVIRONMENT)) {
            (false, _) => Grade::Unrelated,
            (true, false) => Grade::StateAndArguments,
            (true, true) => Grade::StateAndEnvironment,
        }
    }
}

impl Machine<'_, '_> {
    /// Takes one side of a branch on values with this taint.
    pub(super) fn blame_branch(
        &mut self,
        state: &mut State,
        taint: Taint,
        is_doomed: bool,
        may_avoid_doom: bool,
        may_be_doomed: bool,
    ) {
        let taken = Blame { last: taint, open: state.blame.open | taint, cause: state.blame.cause };
        state.blame = match (is_doomed, may_avoid_doom) {
            (true, false) if taken.cause.is_some() => taken,
            (true, true) if taken.grade() == Grade::Always => {
                Blame { cause: Some(self.cause_here(Grade::Indirect)), ..taken }
            }
            (true, _) => Blame { cause: Some(self.cause_here(taken.grade())), ..taken },
            (false, _) if may_be_doomed => Blame { last: Taint::NONE, ..state.blame },
            (false, _) => taken,
        };
    }

    pub(super) fn merge_blames(&mut self, is_a: Term, a: Blame, b: Blame) -> Blame {
        let cause = (a.cause.is_some() || b.cause.is_some()).then(|| {
            let (a, b) = (self.cause_of(a), self.cause_of(b));
            self.cx.terms.ite(is_a, a, b)
        });
        Blame { last: a.last | b.last, open: a.open | b.open, cause }
    }

    pub(super) fn cause_of(&mut self, blame: Blame) -> Term {
        blame.cause.unwrap_or_else(|| self.cause_here(blame.grade()))
    }

    pub(super) fn cause_here(&mut self, grade: Grade) -> Term {
        self.cause(Site { grade, method: self.current(), listed: false })
    }

    pub(super) fn cause(&mut self, site: Site) -> Term {
        // No one asks where these began.
        let site =
            if site.grade == Grade::Unrelated { Site { method: self.entry, listed: true, ..site } } else { site };
        let position = self.sites.iter().position(|&known| known == site).unwrap_or_else(|| {
            self.sites.push(site);
            self.sites.len() - 1
        });
        self.cx.terms.int(position as i128 + 1)
    }

    pub(super) fn site(&self, cause: Term) -> Option<Site> {
        let number = usize::try_from(self.cx.terms.number(cause)?).ok()?;
        self.sites.get(number.checked_sub(1)?).copied()
    }

    /// Whether an exception can be one of the spec's `errors`.
    pub(super) fn is_listed(&self, exception: Term) -> bool {
        self.is_listed_class(self.exception_class(exception), self.cx.exact_class(exception).is_none())
    }

    pub(super) fn is_listed_class(&self, class: Name, may_be_subclass: bool) -> bool {
        let matches = |&error: &Name| {
            self.library.classes.is_subtype(class, error) != Some(false)
                || may_be_subclass && self.library.is_subtype(error, class)
        };
        self.library.spec.errors.iter().flatten().any(matches)
    }

    /// What it means that this exception reaches the client.
    pub(super) fn ending(&self, site: Site, exception: Term) -> Ending {
        let class = self.exception_class(exception);
        let (thrown_in, message) = (describe(site.method), self.library.message_in(site.method, class));
        let failure = Failure { exception: binary_name(class), thrown_in, is_incidental: false, message };
        let is_unchecked = || self.library.is_subtype(class, name!("java/lang/RuntimeException"));
        let is_about_arguments = || {
            Convention::BadArgument.applies_to(self.library.classes, class)
                || class == "java/lang/NullPointerException" && site.grade != Grade::State
        };
        match (&self.library.spec.errors, site.grade) {
            _ if self.footprint.is_empty() => Ending::Throws,
            (None, _) if self.library.is_subtype(class, name!("java/lang/VirtualMachineError")) => Ending::Throws,
            // The class of an object without fields is all its state.
            (None, Grade::Always | Grade::Indirect)
                if self.cx.exact_class(self.footprint[0]).is_some_and(|it| self.library.is_stateless(it)) =>
            {
                Ending::Fails(failure)
            }
            (_, Grade::Unrelated) | (None, Grade::Always) => Ending::Throws,
            (Some(_), _) if !site.listed => Ending::Throws,
            (_, Grade::Accident) => Ending::MayBeFailure(failure),
            // A checked exception is how a library reports bad data and the environment.
            (Some(_), Grade::StateAndArguments | Grade::StateAndEnvironment) if !is_unchecked() => {
                Ending::MayBeFailure(failure)
            }
            // A helper's complaint about its argument is the library's own affair.
            (None, Grade::State) if !self.library.is_related(site.method.class) && is_about_arguments() => {
                Ending::MayBeFailure(failure)
            }
            (None, Grade::StateAndEnvironment)
                if is_unchecked() && self.library.is_related(site.method.class) && !is_about_arguments() =>
            {
                Ending::Fails(failure)
            }
            (None, Grade::StateAndArguments)
                if self.library.is_related(site.method.class)
                    && Convention::BadState.applies_to(self.library.classes, class) =>
            {
                Ending::Fails(failure)
            }
            (Some(_), _) | (None, Grade::State) => Ending::Fails(failure),
            (None, _) => Ending::MayBeFailure(failure),
        }
    }
}
