//! Whether a library's method may run code that the program has left with it, such as a listener.
//!
//! An interface lists only the foreign calls of the code that it follows, and a discovered one vouches for no other.

use jdpi_jvm::cfa::{Dispatch, Statement};
use jdpi_jvm::classpath::MethodRef;
use jdpi_jvm::conventions::{Convention, waits};

use super::program::Program;

/// Past this many nested calls, anything may happen.
const DEPTH: u8 = 6;

impl Program<'_> {
    /// The method's class is that of the receiver.
    pub(super) fn may_call_back(&self, method: MethodRef) -> bool {
        self.reaches_unknown_code(method, DEPTH)
    }

    fn reaches_unknown_code(&self, method: MethodRef, depth: u8) -> bool {
        let Some(depth) = depth.checked_sub(1) else { return true };
        *self.callbacks.get((method, depth), || {
            let code = self.classes.resolve_method(method).filter(|it| it.has_code()).map(|it| self.cfas.get(it));
            let Some(Ok(cfa)) = code else { return true };
            let mut calls = cfa.blocks.values().flat_map(|block| &block.statements).filter_map(|it| match it.op {
                Statement::Invoke { dispatch, method, .. } => Some((dispatch, method)),
                Statement::Lambda { ref lambda, .. } => Some((lambda.dispatch, lambda.target)),
                _ => None,
            });
            calls.any(|(dispatch, callee)| {
                // Inherited code calls the receiver's overrides.
                let is_own =
                    dispatch == Dispatch::Virtual && self.classes.supertypes(method.class).contains(&callee.class);
                let own = is_own.then_some(MethodRef { class: method.class, ..callee });
                !self.is_passive(dispatch, callee) && self.reaches_unknown_code(own.unwrap_or(callee), depth)
            })
        })
    }

    fn is_passive(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        self.is_harmless(dispatch, method)
            || self.classes.in_jdk(method.class)
                && Convention::Passive.applies_to(self.classes, method.class)
                && !waits(self.classes, method)
    }
}
