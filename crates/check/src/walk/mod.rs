//! The forward analysis of one method.
//!
//! A call takes a heap whose top frame holds its arguments, and gives the heaps in which it returns,
//! whose top frame holds the result alone. The heaps in which it throws go to [`Walk::thrown`].

mod blame;
mod call;
mod callback;
mod coverage;
mod delegate;
mod flow;
mod library;
mod mapping;
mod plan;
mod row;
mod statement;
mod unknown;

use std::cell::Cell;

use indexmap::IndexSet;
use jdpi_jvm::cfa::{Cfa, Handler};
use jdpi_jvm::classpath::{Method, MethodRef, Name, Type, internal_name};
pub(super) use plan::analyze;

use self::delegate::Trust;
use self::unknown::{Choices, Guess};
use super::finding::CallSite;
use super::heap::{AbstractHeap, Id};
use super::program::Program;
use super::protocols::Protocols;
use super::verdict::{Alarm, Cause, Danger, Verdict, Verdicts};

struct Walk<'p> {
    program: &'p Program<'p>,
    protocols: &'p Protocols<'p>,
    stack: Vec<Activation<'p>>,
    /// Heaps that no handler has been offered yet, each with its exception's class or a superclass.
    thrown: Vec<(AbstractHeap<'p>, Name)>,
    /// Each with whether its last call is one that was left out.
    causes: IndexSet<(Vec<CallSite>, bool)>,
    verdicts: Verdicts,
    budget: usize,
    max_depth: usize,
    /// How many lambdas and callbacks are running.
    nesting: usize,
    /// What objects of unknown class are taken for.
    guess: Guess,
    /// What else they could have been taken for.
    choices: Choices,
    /// The frames that hold the objects of the library calls that are making foreign calls.
    delegating: Vec<usize>,
    trust: Trust,
    /// Whether unknown code, or a call on a possible alias, may have changed a shared object since this was cleared.
    has_havocked: Cell<bool>,
}

struct Activation<'p> {
    method: MethodRef,
    /// The call that it is making.
    call: Option<CallSite>,
    /// Whether it drops the result of that call.
    drops_result: bool,
    handlers: &'p [Handler],
}

impl<'p> Walk<'p> {
    fn new(program: &'p Program<'p>, guess: Guess, max_depth: usize, budget: usize) -> Walk<'p> {
        Walk {
            program,
            protocols: program.protocols,
            stack: Vec::new(),
            thrown: Vec::new(),
            causes: IndexSet::new(),
            verdicts: Verdicts::default(),
            budget,
            max_depth,
            nesting: 0,
            guess,
            choices: Choices::default(),
            delegating: Vec::new(),
            trust: Trust::Full,
            has_havocked: Cell::new(false),
        }
    }

    /// Runs a method from unknown arguments. Tells whether the budget was enough.
    fn start(&mut self, method: &'p Method, cfa: &'p Cfa) -> bool {
        let mut heap = AbstractHeap::new();
        let receiver = (!method.flags.is_static()).then_some(Type::Reference(method.reference.class));
        let arguments =
            receiver.into_iter().chain(method.reference.parameters()).map(|ty| self.unknown(&mut heap, ty)).collect();
        heap.frames.push(arguments);
        self.run(heap, method, cfa);
        self.budget > 0
    }

    /// The calls of the program that lead to the one at hand, which is the last.
    fn chain(&self) -> Vec<CallSite> {
        let own = self.stack.iter().filter(|activation| self.program.is_input(activation.method.class));
        own.filter_map(|activation| activation.call).collect()
    }

    /// Whether the running code is part of a protocol's implementation, to which that protocol's objects are plain ones.
    fn is_inside(&self, protocol: usize) -> bool {
        self.stack.last().is_some_and(|activation| self.protocols.is_inside(activation.method.class, protocol))
    }

    fn cause_here(&mut self) -> Cause {
        Cause(self.causes.insert_full((self.chain(), false)).0)
    }

    /// The verdict on the call at hand, if it is in the method being analysed. Any other is judged
    /// when its own method is.
    fn own_verdict(&mut self) -> Option<&mut Verdict> {
        match self.chain()[..] {
            [site] => Some(self.verdicts.at(site)),
            _ => None,
        }
    }

    fn raise_alarm(&mut self, exception: &str, danger: Danger, is_fatal: bool, cause: Option<Cause>) {
        let (is_fatal, cause) = if self.trust == Trust::Full { (is_fatal, cause) } else { (false, None) };
        let mut callers = self.chain();
        // The program's own classes are passed to helpers whose paths depend on much that is not followed, as in a parser.
        let is_own = matches!(danger, Danger::State { protocol, hazard }
            if self.protocols.is_discovered(protocol) && self.program.is_input(self.protocols[protocol].classes[hazard.class].name));
        let Some(site) = callers.pop().filter(|_| callers.is_empty() || cause.is_some() && !is_own) else { return };
        let class = internal_name(exception);
        let is_unchecked = self.program.classes.is_subtype(class, "java/lang/RuntimeException".into()) == Some(true);
        let mut handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        let is_expected = is_unchecked && handlers.any(|handler| handler.catches == Some(class));
        if is_expected && !callers.is_empty() {
            return;
        }
        let (cause, is_omission) = cause.map(|cause| self.causes[cause.0].clone()).unwrap_or_default();
        let verdict = self.verdicts.at(site);
        verdict.expected |= is_expected;
        verdict.raise_alarm(is_fatal, Alarm { exception: exception.to_owned(), danger, callers, cause, is_omission });
    }

    /// Lets a heap throw, if anything could catch it.
    fn throw(&mut self, heap: &AbstractHeap<'p>, class: &str) {
        let class = Name::from(class);
        let mut handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        if !self.delegating.is_empty() || handlers.any(|handler| self.catches(handler, class) != Some(false)) {
            self.thrown.push((heap.clone(), class));
        }
    }

    /// The same on a path that nothing shows to be taken. There, no call is blamed for the state of these objects, or of any.
    fn throw_blameless(&mut self, heap: &AbstractHeap<'p>, class: &str, objects: Option<&[Id]>) {
        let before = self.thrown.len();
        self.throw(heap, class);
        for (heap, _) in &mut self.thrown[before..] {
            for id in objects.map_or_else(|| heap.tracked_ids().collect(), <[Id]>::to_vec) {
                heap.objects[id].tracked_mut().into_iter().for_each(|tracked| tracked.states.clear_causes());
            }
        }
    }

    /// Whether a handler catches all exceptions of this class, or none. `None` if it may catch some.
    fn catches(&self, handler: &Handler, class: Name) -> Option<bool> {
        let Some(caught) = handler.catches else { return Some(true) };
        let classes = self.program.classes;
        classes.is_subtype(class, caught).filter(|&all| all || classes.is_subtype(caught, class) == Some(false))
    }
}
