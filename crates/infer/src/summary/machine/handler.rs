//! Catching exceptions, and sparing the throws that would end like an earlier one.
//!
//! Nearly every call may throw anything for reasons of its own. Once a path has done so, a second such
//! throw adds nothing until the heap, the log or the handlers that it would meet are different.

use jdpi_jvm::cfa::Handler;
use jdpi_logic::Term;

use super::Machine;
use super::blame::{Blame, Taint};
use super::flow::{Frame, Registers};
use super::state::{State, Value};
use super::throw::Thrown;
use crate::summary::symbolic::Heap;

/// The handlers that an exception would meet, as a position in [`Machine::contexts`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Context(usize);

/// The handlers of one frame, with the values that they use, within those of its callers.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Catchers {
    outer: Context,
    frame: usize,
    handlers: Vec<Handler>,
    values: Vec<Term>,
}

/// All that decides where a throw leads.
#[derive(Clone, PartialEq)]
pub(super) struct Situation {
    heap: Heap,
    context: Context,
    events: usize,
}

impl Machine<'_, '_> {
    pub(super) fn situation(&self, state: &State) -> Situation {
        Situation { heap: state.heap.clone(), context: self.context, events: self.visible_events }
    }

    /// Whether every path of the state has thrown anything in the situation that it is in.
    pub(super) fn has_thrown(&self, state: &State) -> bool {
        state.thrown_in.as_ref().is_some_and(|earlier| *earlier == self.situation(state))
    }

    /// Comes before each operation of a block.
    pub(super) fn watch(&mut self, frame: &Frame, handlers: &[Handler], registers: &Registers) {
        self.context = frame.context;
        if !handlers.is_empty() {
            let is_used = |register| {
                handlers
                    .iter()
                    .any(|it| it.exception != register && frame.body.flow.liveness.is_live(it.target, register))
            };
            let values =
                registers.iter().filter(|&(register, _)| is_used(register)).map(|(_, value)| value.term).collect();
            let catchers = Catchers { outer: frame.context, frame: frame.serial, handlers: handlers.to_vec(), values };
            self.context = Context(self.contexts.insert_full(catchers).0 + 1);
        }
    }

    /// Offers the exceptions thrown since there were `earlier` ones to the handlers.
    pub(super) fn catch(&mut self, frame: &mut Frame, handlers: &[Handler], registers: &Registers, earlier: usize) {
        for Thrown { state, exception, cause } in self.thrown.split_off(earlier) {
            let mut uncaught = Some(state);
            for handler in handlers {
                let Some(state) = uncaught else { break };
                let matches = handler.catches.map_or(Term::TRUE, |class| self.cx.is_instance(exception, class));
                let caught;
                (caught, uncaught) = self.fork(&state, matches);
                let Some(mut caught) = caught else { continue };
                self.keep_cause(&caught, exception, cause);
                caught.blame =
                    Blame { cause: frame.body.flow.is_doomed(handler.target).then_some(cause), ..frame.blame };
                let mut registers = registers.clone();
                registers.write(handler.exception, Value::reference(exception, Taint::ENVIRONMENT));
                frame.jump(handler.target, caught, registers);
            }
            frame.uncaught.extend(uncaught.map(|state| Thrown { state, exception, cause }));
        }
    }
}
