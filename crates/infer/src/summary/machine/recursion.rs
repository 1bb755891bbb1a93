//! Recursion, treated like a loop.
//!
//! The method runs once more, from a state that stands for every depth. A call nested in that run
//! only forgets what the method changes. The guesses that hold on entry, at each nested call and at
//! each exit hold, by induction, after each nested call as well.

use jdpi_jvm::classpath::{Method, MethodRef, Name};

use super::blame::{Grade, Taint};
use super::cycle::Changes;
use super::state::{State, Value, type_of};
use super::throw::Thrown;
use super::{Event, Happening, Machine};
use crate::summary::execution::{Ending, Point};
use crate::summary::library::Body;

/// What is known about a recursion so far.
#[derive(Clone)]
pub(super) struct Recursion {
    method: MethodRef,
    /// How many activations there were when it began.
    depth: usize,
    changes: Changes,
    /// The arguments of the outermost call, and those that nested calls pass instead.
    arguments: Vec<Value>,
    varies: Vec<bool>,
    /// The references that are passed down or returned.
    suspects: Vec<Name>,
    /// Whether it can end in a protocol failure.
    fails: bool,
}

impl Machine<'_, '_> {
    pub(super) fn is_recursing(&self, method: MethodRef) -> bool {
        self.recursions.iter().any(|recursion| recursion.method == method)
    }

    /// Where on the stack the innermost recursion began. A method that ran before that is on the same cycle, and
    /// needs no recursion of its own.
    pub(super) fn start_of_recursion(&self) -> usize {
        self.recursions.last().map_or(0, |recursion| recursion.depth)
    }

    pub(super) fn recurse(
        &mut self,
        state: &mut State,
        method: &Method,
        body: Body,
        arguments: &[Value],
    ) -> Option<Value> {
        if let Some(position) = self.recursions.iter().position(|recursion| recursion.method == method.reference) {
            return self.nested_call(state, position, arguments);
        }
        let (before, earlier) = (state.clone(), self.thrown.len());
        let mut known = Recursion {
            method: method.reference,
            depth: self.stack.len(),
            changes: self.no_changes(),
            arguments: arguments.to_vec(),
            varies: vec![false; arguments.len()],
            suspects: Vec::new(),
            fails: false,
        };
        loop {
            let generic = self.generic_arguments(state, &known, arguments);
            let head = self.forget(state, &known.changes, Vec::new());
            self.recursions.push(Recursion { arguments: generic.clone(), ..known.clone() });
            let result = self.enter(state, method, body, &generic, false);
            let mut found = self.recursions.pop()?;

            let thrown: Vec<State> = self.thrown[earlier..].iter().map(|thrown| thrown.state.clone()).collect();
            found.fails |= self.thrown[earlier..].iter().any(|thrown| self.is_protocol_failure(thrown));
            if let Some(result) = result.filter(Value::is_reference) {
                self.pass_on(state, result, &mut found.suspects);
            }
            found.changes = self.changes_so_far(&before, &known.changes);
            if (&found.changes, &found.varies, found.suspects.len(), found.fails)
                == (&known.changes, &known.varies, known.suspects.len(), known.fails)
            {
                let exits = thrown.iter().chain(result.map(|_| &*state));
                let points =
                    [&before].into_iter().chain(exits).map(|state| self.point(state, &known.changes, Vec::new()));
                let (mut arrivals, mut heads) = (points.collect::<Vec<_>>(), vec![head]);
                for (before, after) in self.take_nested_calls() {
                    arrivals.push(before);
                    heads.push(after);
                }
                self.close_cycle(&known.changes, arrivals, heads, Some(&[]));
                return result;
            }
            self.start_over(&known.changes);
            self.thrown.truncate(earlier);
            (*state, known) = (before.clone(), found);
        }
    }

    fn generic_arguments(&mut self, state: &State, known: &Recursion, given: &[Value]) -> Vec<Value> {
        let mut suspects = known.suspects.clone();
        let generic = given.iter().zip(&known.varies).map(|(&argument, &varies)| {
            if !varies {
                return argument;
            }
            if argument.is_reference() {
                self.pass_on(state, argument, &mut suspects);
            }
            let any = self.any(type_of(argument.kind), argument.taint | Taint::STATE);
            suspects.iter().filter(|_| any.is_reference()).for_each(|&class| self.suspect(any.term, class));
            any
        });
        generic.collect()
    }

    fn nested_call(&mut self, state: &mut State, position: usize, arguments: &[Value]) -> Option<Value> {
        let mut recursion = self.recursions[position].clone();
        for (index, &argument) in arguments.iter().enumerate() {
            if argument.term != recursion.arguments[index].term {
                recursion.varies[index] = true;
                if argument.is_reference() {
                    self.pass_on(state, argument, &mut recursion.suspects);
                }
            }
        }
        let before = self.point(state, &recursion.changes, Vec::new());
        let after = self.forget(state, &recursion.changes, Vec::new());
        self.record(state, Happening::RecursiveCall { recursion: position, before, after });
        self.may_throw(state, Grade::Unrelated);
        if recursion.fails {
            self.may_throw(state, Grade::State);
        }
        let result =
            recursion.method.result().map_or(Value::NOTHING, |ty| self.any(ty, Taint::STATE | Taint::ARGUMENT));
        recursion.suspects.iter().filter(|_| result.is_reference()).for_each(|&class| self.suspect(result.term, class));
        self.recursions[position] = recursion;
        Some(result)
    }

    /// Lets a reference cross from one depth to another.
    fn pass_on(&mut self, state: &State, reference: Value, suspects: &mut Vec<Name>) {
        self.blur(state, reference.term);
        suspects.extend(self.types_of_any(&[reference.term]));
        suspects.sort_unstable();
        suspects.dedup();
    }

    /// Takes the nested calls of the recursion that just ended out of the log.
    fn take_nested_calls(&mut self) -> Vec<(Point, Point)> {
        let ended = self.recursions.len();
        let is_own =
            |event: &mut Event| matches!(event.what, Happening::RecursiveCall { recursion, .. } if recursion == ended);
        let calls = self.log.extract_if(.., is_own).filter_map(|event| match event.what {
            Happening::RecursiveCall { before, after, .. } => Some((before, after)),
            _ => None,
        });
        calls.collect()
    }

    pub(super) fn is_protocol_failure(&self, thrown: &Thrown) -> bool {
        let sites = self.cx.terms.leaves(thrown.cause).into_iter().filter_map(|cause| self.site(cause));
        let exceptions = self.cx.terms.leaves(thrown.exception);
        sites.into_iter().any(|site| exceptions.iter().any(|&leaf| matches!(self.ending(site, leaf), Ending::Fails(_))))
    }
}
