//! Regular expressions that are compiled from a literal.
//!
//! A search that fails keeps the last match if that was an empty one at the end of the input. So a failed search is known
//! to leave no match only if the pattern cannot match the empty string. Such a pattern is the value [`CONSUMING`].

use jdpi_jvm::cfa::{Constant, Statement};
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name};
use jdpi_jvm::conventions::{compiles_pattern, empty_match};

use super::Walk;
use crate::heap::{AbstractHeap, Value};

/// It is taken to be no string of the program's.
const CONSUMING: &str = "\0 a pattern that matches no empty string";

pub(super) fn is_consuming(value: Value) -> bool {
    matches!(value, Value::Text(text) if text == CONSUMING)
}

impl Walk<'_, '_> {
    /// The pattern that a call compiles, if it cannot match the empty string.
    pub(super) fn compiled(&self, method: MethodRef, arguments: &[Value]) -> Option<Value> {
        let &[Value::Text(source)] = arguments else { return None };
        (compiles_pattern(self.program.classes, method) && consumes(&source))
            .then(|| Value::Text(Name::from(CONSUMING)))
    }

    /// The same for the one that a constant is initialized with.
    pub(super) fn constant_pattern(&self, field: FieldRef) -> Option<Value> {
        let classes = self.program.classes;
        let field =
            classes.resolve_field(field).filter(|it| it.flags.is_final() && self.task.subjects.is_some())?.reference;
        let initializer =
            self.program.code(classes.class(field.class).ok()?.method("<clinit>".into(), "()V".into())?).ok()?;
        let [block] = initializer
            .blocks
            .values()
            .filter(|it| it.statements.iter().any(|it| stores(&it.op, field)))
            .collect::<Vec<_>>()[..]
        else {
            return None;
        };
        block.statements.windows(3).find(|it| stores(&it[2].op, field)).and_then(|it| match (&it[0].op, &it[1].op) {
            (&Statement::Constant { value: Constant::String(source), .. }, &Statement::Invoke { method, .. }) => {
                self.compiled(method, &[Value::Text(source)])
            }
            _ => None,
        })
    }

    /// Notes that the object which such a pattern has just made never has an empty match.
    pub(super) fn rule_out_empty_matches(&self, heap: &mut AbstractHeap) {
        let Some(tracked) = heap.top()[0].object().and_then(|id| heap.objects[id].tracked_mut()) else { return };
        let predicates = &self.protocols[tracked.kind.protocol].dpi.signature.classes[tracked.kind.class].predicates;
        tracked.ruled_out |=
            predicates.iter().position(|it| empty_match().iter().any(|name| *name == it.name)).map_or(0, |it| 1 << it);
    }
}

fn stores(statement: &Statement, field: FieldRef) -> bool {
    matches!(*statement, Statement::PutStatic { field: own, .. } if own == field)
}

/// The two dialects agree on this, unless a flag makes blanks and comments void. What only Java's has does not parse.
fn consumes(source: &str) -> bool {
    let has_comments =
        source.split("(?").skip(1).any(|group| group.chars().take_while(char::is_ascii_alphabetic).any(|it| it == 'x'));
    !has_comments && regex_syntax::parse(source).is_ok_and(|it| it.properties().minimum_len() > Some(0))
}

#[cfg(test)]
mod tests {
    use super::consumes;

    #[test]
    fn only_a_pattern_that_needs_a_character_consumes() {
        assert!(["a+", r"(\d+) EUR", "^a|b$", "(?i)x", "[*]"].into_iter().all(consumes));
        assert!(
            !["", "a*", "a*+", "a|", r"\b", "(?=a)", r"\Q\E", "(?x) ", "a{0}", r"(a?)\1"].into_iter().any(consumes)
        );
    }
}
