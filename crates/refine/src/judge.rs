//! Which throws are protocol failures, and which guards were not read.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit as Outcome, Failure, Returned, Target};
use jdpi_jvm::classpath::{ClassPath, Method, Name, Type, binary_name, is_within};
use jdpi_jvm::conventions::Convention;

use crate::kinds::{is_error, is_unchecked};
use crate::machine::{Blame, Exit, Run};
use crate::value::Content;

const NULL_POINTER: &str = "java/lang/NullPointerException";

pub(crate) struct Judge<'j> {
    pub(crate) classes: &'j ClassPath,
    pub(crate) class: Name,
    pub(crate) method: &'j Method,
    /// Whether the method returns in some state.
    pub(crate) can_return: bool,
    /// Whether it does so in one in which it has no guard that was not read. The others then set the states apart.
    pub(crate) can_be_safe: bool,
    /// Whether a method sets a path to `null`.
    pub(crate) is_cleared: &'j dyn Fn(crate::path::PathId) -> bool,
}

impl Judge<'_> {
    /// What each ending of a run is to a client.
    pub(crate) fn outcomes(&self, run: &Run) -> Vec<Outcome> {
        let is_fatal = !run.returns();
        let has_plain = run.causes().any(|(exception, blame)| self.is_plain(*exception, blame));
        let outcomes = run.endings.iter().map(|ending| match &ending.exit {
            Exit::ReturnsSubject => Outcome::Returns(Returned::Reference(Target::Object(0))),
            Exit::Returns(result) => Outcome::Returns(self.returned(result.content, ending.is_exposed)),
            Exit::Makes(_) => Outcome::Returns(Returned::Reference(Target::Foreign)),
            Exit::Throws { cause: Some((exception, blame)), message } => {
                let is_plain = self.is_plain(*exception, blame)
                    || self.can_be_safe && !is_fatal && self.is_doubt(*exception, blame);
                let failure = || Failure {
                    exception: binary_name(*exception),
                    thrown_in: format!("{}.{}", binary_name(blame.method.class), blame.method.name),
                    is_incidental: !is_plain && self.can_return,
                    message: message.map(|it| it.to_string()),
                };
                match is_plain || is_fatal && !has_plain && self.explains(*exception, blame) {
                    true => Outcome::Fails(failure()),
                    false => Outcome::Throws,
                }
            }
            Exit::Throws { cause: None, .. } => Outcome::Throws,
        });
        outcomes.collect_vec()
    }

    /// That a result is not `null` matters if it `is_handle` on the subject, as try-with-resources tests that.
    fn returned(&self, result: Content, is_handle: bool) -> Returned {
        match (self.method.reference.result(), result.range().single()) {
            (Some(Type::Boolean), Some(answer)) => Returned::Boolean(answer != 0),
            (Some(Type::Reference(_)), _) if result == Content::NULL => Returned::Reference(Target::Null),
            (Some(Type::Reference(_)), _) if is_handle && !result.reference().0 => Returned::Reference(Target::Foreign),
            _ => Returned::Anything,
        }
    }

    /// Whether the tracked state alone decides a throw that is meant to report it.
    fn is_plain(&self, exception: Name, blame: &Blame) -> bool {
        blame.sources.is_state_alone() && !blame.sources.is_undecided && self.is_meant(exception)
    }

    fn is_meant(&self, exception: Name) -> bool {
        let has_arguments = !self.method.reference.descriptor.starts_with("()");
        !(is_error(self.classes, exception)
            || exception == NULL_POINTER
            || Convention::Interference.applies_to(self.classes, exception)
            || (has_arguments && Convention::BadArgument.applies_to(self.classes, exception)))
    }

    /// Whether a throw is a reason why a call cannot return.
    fn explains(&self, exception: Name, blame: &Blame) -> bool {
        match self.can_return {
            _ if exception == NULL_POINTER => self.can_return && blame.sources.path.is_some_and(self.is_cleared),
            true if Convention::BadArgument.applies_to(self.classes, exception) => blame.sources.state,
            true => self.is_meant(exception),
            false => self.is_meant(exception) && is_unchecked(self.classes, exception),
        }
    }

    /// Whether a throw comes from a helper that the call has already begun to work with. The class sees to that one's state.
    pub(crate) fn is_managed(classes: &ClassPath, class: Name, blame: &Blame) -> bool {
        let is_own = classes.lineage(class).any(|ty| is_within(blame.method.class, ty));
        let is_check = classes.resolve_method(blame.method).is_some_and(|it| it.flags.is_static());
        !blame.is_first
            && !is_own
            && (!is_check || blame.is_deep)
            && (!Convention::Container.applies_to(classes, blame.method.class)
                || Convention::Iterator.applies_to(classes, blame.method.class))
    }

    /// Whether a throw counts as a possible failure, provided that some state is free of it.
    pub(crate) fn is_doubt(&self, exception: Name, blame: &Blame) -> bool {
        (blame.sources.is_state_alone() || Convention::BadState.applies_to(self.classes, exception))
            && !Judge::is_managed(self.classes, self.class, blame)
            && self.is_unread(exception, blame)
    }

    /// Whether a throw that is no failure may yet be the state's doing.
    pub(crate) fn is_unread(&self, exception: Name, blame: &Blame) -> bool {
        let has_no_arguments = self.method.reference.descriptor.starts_with("()");
        let is_about_state =
            blame.sources.state || has_no_arguments && !Convention::BadArgument.applies_to(self.classes, exception);
        let is_stale = Convention::Interference.applies_to(self.classes, exception)
            && Convention::Iterator.applies_to(self.classes, self.method.reference.class);
        is_stale
            || self.is_meant(exception)
                && (blame.sources.is_state_alone()
                    || is_about_state && is_unchecked(self.classes, exception)
                    || Convention::BadState.applies_to(self.classes, exception))
    }
}
