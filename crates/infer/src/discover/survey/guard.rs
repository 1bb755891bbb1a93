//! The tests that decide a throw.

use cranelift_entity::EntitySet;
use itertools::Itertools;
use jdpi_jvm::cfa::{Block, Cfa, Constant, Statement};
use jdpi_jvm::classpath::{Name, Type};
use jdpi_jvm::conventions::Convention;
use jdpi_jvm::name;
use jdpi_spec::Expr;

use super::{Conditions, Guard, NULL_POINTER, Surveyor};
use crate::discover::condition::{OBSCURE, atom, behind_argument, is_own};

/// Of the tests that lead to a deciding one with no statement of note between, as in `a && b`.
const MAX_CONJUNCTS: usize = 2;

impl Surveyor<'_, '_> {
    /// Notes the conditions of the branch into `doomed`, and of the tests that are part of the same `if`.
    pub(super) fn note_guards(
        &mut self,
        cfa: &Cfa,
        returning: &EntitySet<Block>,
        tests: &[(Block, Conditions)],
        doomed: Block,
    ) {
        let ahead = std::iter::successors(Some(doomed), |&block| cfa.successors(block).find(|&next| next > block));
        let statements = || ahead.clone().flat_map(|block| &cfa.blocks[block].statements).map(|it| &it.op);
        let classes = self.search.classes;
        let exception = statements().filter_map(|it| match *it {
            Statement::New { class, .. } => Some(class),
            Statement::Invoke { method, .. } if let Some(Type::Reference(class)) = method.result() => Some(class),
            _ => None,
        });
        let exception = { exception }.find(|&class| self.search.discovery.is_exception(class));
        let has_no_arguments = self.entry.descriptor.starts_with("()");
        let is_minor = exception.is_some_and(|it| Convention::BadArgument.applies_to(classes, it))
            && (!has_no_arguments || self.running.len() > 2);
        let message = statements().find_map(|it| {
            if let Statement::Constant { value: Constant::String(text), .. } = *it { Some(text) } else { None }
        });
        // An `Error` says that the library is at fault, and not its client.
        let is_error = exception.is_some_and(|it| classes.is_subtype(it, name!("java/lang/Error")) == Some(true));
        let Some((_, last)) = tests.last().filter(|_| !is_error) else { return };
        // Where the survey cannot tell that a test is one of state, the exception may say so, or the lack of arguments.
        let is_state = |it| {
            Convention::BadState.applies_to(classes, it) || has_no_arguments && !is_minor && self.is_deliberate(it)
        };
        if !last.iter().any(is_own) && exception.is_some_and(is_state) {
            self.survey.obscure.insert((self.entry, exception));
        } else if last.is_empty() {
            return;
        }
        let is_conjunct = |[(earlier, _), (later, _)]: &[&(Block, Conditions); 2]| {
            let is_test = |it: &Statement| it.destination().is_some();
            cfa.successors(*earlier).contains(later)
                && cfa.successors(*earlier).all(|next| returning.contains(next))
                && cfa.blocks[*later].statements.iter().all(|statement| is_test(&statement.op))
        };
        let conjuncts = tests
            .iter()
            .array_windows()
            .collect_vec()
            .into_iter()
            .rev()
            .take_while(is_conjunct)
            .take(MAX_CONJUNCTS)
            .count();
        let conditions = tests.iter().rev().take(1 + conjuncts).flat_map(|(_, it)| it.iter()).collect_vec();
        let message = message.filter(|_| conditions.len() == 1);
        let guards = conditions.iter().map(|&condition| Guard {
            condition: condition.clone(),
            method: self.entry,
            exception,
            message,
            is_minor,
        });
        let guards = guards.collect_vec();
        let is_assumed = |condition: Expr| self.assumed.iter().any(|it| it.contains(&condition));
        match conditions.into_iter().find(|&it| is_own(it) && is_assumed(it.clone().negated())) {
            Some(tested) => self.excused.push((tested.clone(), guards)),
            None => guards.into_iter().for_each(|guard| self.note_guard(guard)),
        }
    }

    /// Notes the guards that a caller's test does not excuse after all, as the method or a callback may write what it reads.
    pub(super) fn review_excuses(&mut self) {
        let written = self.written.iter().filter_map(|path| Some(path.field_reads().pop()?.1)).collect_vec();
        for (tested, guards) in std::mem::take(&mut self.excused) {
            if tested.field_reads().iter().any(|(_, field)| written.contains(field)) {
                guards.into_iter().for_each(|guard| self.note_guard(guard));
            } else if self.calls_out {
                let major = guards.iter().filter(|guard| !guard.is_minor);
                self.survey.obscure.extend(major.map(|guard| (guard.method, guard.exception)));
            }
        }
    }

    fn note_guard(&mut self, guard: Guard) {
        if is_own(&guard.condition) {
            self.survey.guards.push(guard);
        } else if *atom(&guard.condition) == OBSCURE {
            let is_meant = guard.exception.is_some_and(|it| self.is_deliberate(it));
            let unread = if is_meant { &mut self.survey.obscure } else { &mut self.survey.ambiguous };
            unread.extend((!guard.is_minor).then_some((guard.method, guard.exception)));
        } else if let Some((index, condition)) = behind_argument(&guard.condition)
            && let Type::Reference(class) = self.entry.parameters()[index]
        {
            self.survey.argument_guards.push((class, Guard { condition, ..guard }));
        }
    }

    /// A checked exception is how a library reports bad data and the environment.
    fn is_deliberate(&self, exception: Name) -> bool {
        let is_unchecked = self.search.classes.is_subtype(exception, name!("java/lang/RuntimeException")) == Some(true);
        is_unchecked && exception != NULL_POINTER
    }
}
