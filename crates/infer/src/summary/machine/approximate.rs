//! Calls that matter, but that a spec's `effort` leaves no room to follow.
//!
//! Such a call writes anything to the fields that its code can write, and may fail if its code can.

use jdpi_dpi::rule::Reason;
use jdpi_jvm::classpath::{Method, MethodRef, Name, Type};

use super::blame::Grade;
use super::state::{State, Value};
use super::{Machine, describe};

impl<'a> Machine<'a, '_> {
    pub(super) fn approximate(&mut self, state: &mut State, method: &'a Method, arguments: &[Value]) -> Option<Value> {
        let (library, reference) = (self.library, method.reference);
        let effects = library.effects(reference);
        let marked: Vec<bool> = arguments.iter().map(|&value| self.carries(value)).collect();
        let is_confined = reference.name != "<init>"
            && effects.allocates.is_empty()
            && library.is_confined(reference, marked)
            && !self.meets_carrier(effects.open_calls.iter().copied().collect());
        if !is_confined {
            return self.give_up(state, reference, arguments, Reason::Budget, "there is too much code to follow");
        }
        let text =
            format!("`{}` may write any value to the fields that it writes: it was not followed.", describe(reference));
        self.note_imprecision(Reason::Budget, text);
        self.note_unseen_foreign_calls(state, reference, arguments);
        let result = self.skip(state, reference, arguments);
        if effects.raises {
            self.may_throw(state, Grade::State);
        }
        Some(result)
    }

    /// Lets a method that is not followed make each of its calls through general types on whatever the client supplied.
    pub(super) fn note_unseen_foreign_calls(&mut self, state: &mut State, method: MethodRef, arguments: &[Value]) {
        let (library, mut supplied) = (self.library, Vec::new());
        for object in self.footprint.clone() {
            let fields = self.cx.exact_class(object).map(|class| library.state_of(class)).unwrap_or_default();
            for field in fields.into_iter().filter(|&field| library.is_wrapping(field)) {
                supplied.extend(self.get_field(state, Value::reference(object, super::Taint::NONE), field));
            }
        }
        supplied.extend(arguments.iter().filter(|argument| argument.is_reference() && self.is_supplied(argument.term)));
        let callable = |receiver: &Value| -> Vec<Name> {
            let types = self.cx.terms.leaves(receiver.term).into_iter().filter_map(|it| self.cx.type_of(it));
            types.filter(|&ty| library.is_callable(Type::Reference(ty))).collect()
        };
        let supplied: Vec<_> = supplied.into_iter().map(|it| (it, callable(&it))).collect();
        for &call in &library.effects(method).open_calls {
            for &(receiver, ref types) in &supplied {
                if types.iter().any(|&ty| library.is_subtype(ty, call.class) || library.is_subtype(call.class, ty)) {
                    self.note_foreign_call(state, call, receiver);
                }
            }
        }
    }
}
