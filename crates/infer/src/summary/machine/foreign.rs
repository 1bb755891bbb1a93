//! What the client is told of the calls on its own objects, and of where those are kept.

use std::collections::BTreeSet;

use jdpi_dpi::rule::{ForeignCall, Origin, Store};
use jdpi_jvm::classpath::{MethodRef, binary_name};
use jdpi_logic::Term;

use super::state::{State, Value};
use super::{Happening, Machine};
use crate::summary::execution::Foreign;
use crate::summary::library::{OBJECT, STRING};
use crate::summary::symbolic::{Heap, Instance, Slot};

impl Machine<'_, '_> {
    pub(super) fn note_foreign_call(&mut self, state: &State, method: MethodRef, receiver: Value) {
        for (_, call) in self.as_foreign_calls(method, receiver) {
            self.record(state, Happening::ForeignCall(call));
        }
    }

    pub(super) fn note_completed(&mut self, state: &State, method: MethodRef, receiver: Value) {
        for (object, call) in self.as_foreign_calls(method, receiver) {
            if self.is_in_sight(&call.receiver) {
                let (mut state, is_it) = (state.clone(), self.cx.terms.eq(receiver.term, object));
                if self.assume(&mut state, is_it).is_some() {
                    self.record(&state, Happening::Completed(call));
                }
            }
        }
    }

    /// Whether a reference comes from the client in this very call.
    pub(super) fn is_supplied(&self, reference: Term) -> bool {
        matches!(self.origins.get(&reference), Some(Origin::Argument(_))) || self.supplied.contains(&reference)
    }

    /// Whether the client can know which object this is.
    fn is_in_sight(&self, origin: &Origin) -> bool {
        match origin {
            Origin::Argument(_) => true,
            Origin::Field { field, .. } => {
                let mut wrapping =
                    self.library.state().filter(|&it| field.contains(it.name.as_str()) && self.library.is_wrapping(it));
                wrapping.any(|it| self.library.classes.distinct_name(it) == *field)
            }
            Origin::Elsewhere => false,
        }
    }

    fn as_foreign_calls(&self, method: MethodRef, receiver: Value) -> Vec<(Term, ForeignCall)> {
        // No call can change or fail a string.
        let is_foreign = method.class != STRING && !self.library.is_engine(method.class);
        let leaves = self.cx.terms.leaves(receiver.term).into_iter();
        let calls = leaves.filter(|&leaf| is_foreign && self.cx.terms.number(leaf).is_none()).map(|leaf| {
            let call = ForeignCall {
                receiver: self.origins.get(&leaf).cloned().unwrap_or(Origin::Elsewhere),
                class: binary_name(method.class),
                name: method.name.to_string(),
                descriptor: method.descriptor.to_string(),
                always: false,
            };
            (leaf, call)
        });
        // An object that the library got hold of by itself is the client's only behind an abstract type.
        let is_abstract = || self.library.classes.class(method.class).is_ok_and(|class| class.flags.is_abstract());
        calls.filter(|(_, call)| self.is_in_sight(&call.receiver) || method.class == OBJECT || is_abstract()).collect()
    }

    pub(super) fn foreign_calls(&mut self) -> Vec<Foreign<Term>> {
        let calls = self.log.iter().filter_map(|event| match &event.what {
            Happening::ForeignCall(call) => Some(call.clone()),
            _ => None,
        });
        let calls: BTreeSet<ForeignCall> = calls.collect();
        // The solver is asked about the others as one.
        let (own, others): (Vec<_>, Vec<_>) = calls.iter().partition(|call| self.is_in_sight(&call.receiver));
        let any_other = self.when(|what| matches!(what, Happening::ForeignCall(it) if others.contains(&it)));
        let report = |call: ForeignCall| {
            if !own.contains(&&call) {
                return Foreign { call, made: any_other, missed: Term::TRUE };
            }
            let made = self.when(|what| matches!(what, Happening::ForeignCall(it) if *it == call));
            let completed = self.when(|what| matches!(what, Happening::Completed(it) if *it == call));
            Foreign { call, made, missed: self.cx.terms.not(completed) }
        };
        calls.iter().cloned().map(report).collect()
    }

    /// The arguments that new objects wrap. Objects are numbered as the instances.
    pub(super) fn stores(&mut self, instances: &[Instance], after: &Heap) -> Vec<Store> {
        let mut stores = Vec::new();
        for (object, instance) in instances.iter().enumerate().filter(|(_, instance)| instance.references.is_none()) {
            let fields = self.library.state_of(self.library.tracked(instance.class).name).into_iter();
            for field in fields.filter(|&field| self.library.is_wrapping(field)) {
                let value = self.cx.read(after, Slot::Field(field), instance.object);
                let mut held = self.cx.terms.leaves(value);
                held.retain(|&held| held != Term::ZERO);
                if let [held] = held[..]
                    && let Some(&Origin::Argument(argument)) = self.origins.get(&held)
                {
                    let field = self.library.classes.distinct_name(field);
                    stores.push(Store { object, field, argument: Some(argument) });
                }
            }
        }
        stores
    }
}
