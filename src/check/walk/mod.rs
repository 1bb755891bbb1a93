//! The forward analysis of one method.
//!
//! A call takes a world whose top frame holds its arguments, and gives the worlds in which it returns,
//! whose top frame holds the result alone. The worlds in which it throws go to [`Walk::thrown`].

mod blame;
mod call;
mod callback;
mod flow;
mod library;
mod mapping;
mod statement;
mod step;

use indexmap::IndexSet;

use super::finding::CallSite;
use super::program::Program;
use super::protocol::{Protocols, internal};
use super::verdict::{Cause, Danger, Suspicion, Verdict, Verdicts};
use super::world::World;
use crate::cfa::{Cfa, Handler, Statement};
use crate::classpath::{Method, MethodRef, Name, Type};

/// The statements that one analysis may run, counting each once for each world.
const BUDGET: usize = 30_000;

/// Tries ever less deep, and reports the calls as not checked if nothing fits the budget.
pub(super) fn analyze<'p>(program: &'p Program<'p>, method: &'p Method, cfa: &'p Cfa) -> Verdicts {
    let attempts: &[(usize, usize)] = match program.traits(cfa) {
        Some(traits) if traits.fails => &[(5, BUDGET / 4), (1, BUDGET / 2), (0, BUDGET.max(20 * cfa.size()))],
        // It has no call of its own to judge, but may pass a new object to a helper that does.
        Some(traits) if traits.creates => &[(3, BUDGET / 20)],
        _ => &[],
    };
    for &(max_depth, budget) in attempts {
        let mut walk = Walk {
            program,
            protocols: program.protocols,
            stack: Vec::new(),
            thrown: Vec::new(),
            causes: IndexSet::new(),
            verdicts: Verdicts::default(),
            budget,
            max_depth,
            nesting: 0,
        };
        let mut world = World::new();
        let receiver = (!method.flags.is_static()).then_some(Type::Reference(method.reference.class));
        let arguments =
            receiver.into_iter().chain(method.reference.parameters()).map(|ty| walk.unknown(&mut world, ty)).collect();
        world.frames.push(arguments);
        walk.run(world, method, cfa);
        if walk.budget > 0 {
            walk.verdicts.prune();
            return walk.verdicts;
        }
    }
    let mut verdicts = Verdicts::default();
    for statement in cfa.blocks.values().flat_map(|block| &block.statements) {
        if let Statement::Invoke { method: callee, .. } = statement.op
            && program.protocols.traits(callee).is_some_and(|traits| traits.fails)
        {
            verdicts
                .at(CallSite { method: method.reference, offset: statement.offset, line: statement.line, callee })
                .over_budget = true;
        }
    }
    verdicts
}

struct Walk<'p> {
    program: &'p Program<'p>,
    protocols: &'p Protocols<'p>,
    stack: Vec<Activation<'p>>,
    /// Worlds that no handler has been offered yet, each with its exception's class or a superclass.
    thrown: Vec<(World<'p>, Name)>,
    causes: IndexSet<Vec<CallSite>>,
    verdicts: Verdicts,
    budget: usize,
    max_depth: usize,
    /// How many lambdas and callbacks are running.
    nesting: usize,
}

struct Activation<'p> {
    method: MethodRef,
    /// The call that it is making.
    call: Option<CallSite>,
    handlers: &'p [Handler],
}

impl<'p> Walk<'p> {
    /// The calls of the program that lead to the one at hand, which is the last.
    fn chain(&self) -> Vec<CallSite> {
        let own = self.stack.iter().filter(|activation| self.program.is_input(activation.method.class));
        own.filter_map(|activation| activation.call).collect()
    }

    fn cause_here(&mut self) -> Cause {
        Cause(self.causes.insert_full(self.chain()).0)
    }

    /// The verdict on the call at hand, if it is in the method being analysed. Any other is judged
    /// when its own method is.
    fn own_verdict(&mut self) -> Option<&mut Verdict> {
        match self.chain()[..] {
            [site] => Some(self.verdicts.at(site)),
            _ => None,
        }
    }

    fn suspect(&mut self, exception: &str, danger: Danger, is_fatal: bool, cause: Option<Cause>) {
        let mut callers = self.chain();
        let Some(site) = callers.pop().filter(|_| callers.is_empty() || cause.is_some()) else { return };
        let class = internal(exception);
        let is_unchecked = self.program.classes.is_subtype(class, "java/lang/RuntimeException".into()) == Some(true);
        let mut handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        let is_expected = is_unchecked && handlers.any(|handler| handler.catches == Some(class));
        if is_expected && !callers.is_empty() {
            return;
        }
        let cause = cause.map(|cause| self.causes[cause.0].clone()).unwrap_or_default();
        let verdict = self.verdicts.at(site);
        verdict.expected |= is_expected;
        verdict.suspect(is_fatal, Suspicion { exception: exception.to_owned(), danger, callers, cause });
    }

    /// Lets a world throw, if anything could catch it.
    fn throw(&mut self, world: &World<'p>, class: &str) {
        let class = Name::from(class);
        let mut handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        if handlers.any(|handler| self.catches(handler, class) != Some(false)) {
            self.thrown.push((world.clone(), class));
        }
    }

    /// Whether a handler catches all exceptions of this class, or none. `None` if it may catch some.
    fn catches(&self, handler: &Handler, class: Name) -> Option<bool> {
        let Some(caught) = handler.catches else { return Some(true) };
        let classes = self.program.classes;
        classes.is_subtype(class, caught).filter(|&all| all || classes.is_subtype(caught, class) == Some(false))
    }
}
