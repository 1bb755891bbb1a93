//! Ordinals and switch tables, which together make a `switch` on an enum.

use jdpi_jvm::cfa::Kind;
use jdpi_jvm::classpath::{MethodRef, Name};
use jdpi_logic::Term;

use super::state::{State, Value};
use super::{Happening, Machine};

const ENUM: &str = "java/lang/Enum";
/// An enum with more constants than this is data, and its ordinals are left unknown.
const MAX_CONSTANTS: usize = 32;

impl Machine<'_, '_> {
    /// The result of a method of `Enum` on a constant of `class`, if it is one that is known exactly.
    pub(super) fn enum_method(
        &mut self,
        state: &State,
        class: Name,
        method: MethodRef,
        arguments: &[Value],
    ) -> Option<Value> {
        let (term, taint) = match (method.class.as_str(), method.name.as_str(), arguments) {
            (ENUM, "ordinal", [this]) => (self.ordinal(state, class, this.term)?, this.taint),
            (ENUM, "equals", [this, other]) => {
                let is_same = self.cx.terms.eq(this.term, other.term);
                (self.cx.terms.bit(is_same), this.taint | other.taint)
            }
            _ => return None,
        };
        Some(Value { term, kind: Kind::Int, taint })
    }

    fn ordinal(&mut self, state: &State, class: Name, object: Term) -> Option<Term> {
        let constants = self.library.enum_constants(class);
        // An initializer sees constants before their fields are set.
        if constants.is_empty() || constants.len() > MAX_CONSTANTS || self.entry.name == "<clinit>" {
            return None;
        }
        let (mut ordinal, mut is_constant) = (Term::ZERO, Term::FALSE);
        for (number, field) in (0_i64..).zip(constants) {
            let (constant, terms) = (self.cx.constant(field), &mut self.cx.terms);
            let (is_it, number) = (terms.eq(object, constant), terms.int(number));
            (ordinal, is_constant) = (terms.ite(is_it, number, ordinal), terms.or(is_it, is_constant));
        }
        self.record(state, Happening::Fact(is_constant));
        Some(ordinal)
    }

    /// The element of an array that is a switch table.
    pub(super) fn switch_case(&mut self, array: Value, index: Value) -> Option<Value> {
        let terms = &mut self.cx.terms;
        let term = self.switch_tables.get(&array.term)?.iter().fold(Term::ZERO, |otherwise, &(ordinal, case)| {
            let (ordinal, case) = (terms.int(ordinal), terms.int(case));
            let is_it = terms.eq(index.term, ordinal);
            terms.ite(is_it, case, otherwise)
        });
        Some(Value { term, ..index })
    }
}
