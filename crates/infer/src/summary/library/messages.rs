//! The texts of exceptions, which documents quote.

use itertools::Itertools;
use jdpi_jvm::cfa::{Constant, Statement};
use jdpi_jvm::classpath::{MethodRef, Name};

use super::Library;

impl Library<'_> {
    /// The constant with which a method makes all its exceptions of a class, if there is one.
    pub(in crate::summary) fn message_in(&self, method: MethodRef, exception: Name) -> Option<String> {
        let cfa = self.cfas.get(self.classes.resolve_method(method)?).ok()?;
        let pairs = cfa.blocks.values().flat_map(|block| block.statements.iter().tuple_windows());
        let messages = pairs.filter_map(|(before, call)| match (&before.op, &call.op) {
            (before, Statement::Invoke { method, arguments, .. })
                if method.class == exception && method.name == "<init>" =>
            {
                Some(match before {
                    Statement::Constant { value: Constant::String(text), .. } if arguments.len() == 2 => Some(*text),
                    _ => None,
                })
            }
            _ => None,
        });
        Some(messages.into_iter().all_equal_value().ok()??.to_string())
    }
}
