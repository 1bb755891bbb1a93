//! Whether a library's method may run code that the program has left with it, such as a listener.
//!
//! An interface lists only the foreign calls of the code that it follows, and a discovered one vouches for no other.

use jdpi_jvm::cfa::{Cfa, Dispatch};
use jdpi_jvm::classpath::MethodRef;
use jdpi_jvm::conventions::{Convention, waits};

use crate::program::Program;

impl Program<'_> {
    pub(super) fn calls_back(&self, method: MethodRef) -> bool {
        *self.inquiry.callbacks.get(method, |method| {
            let code = self.classes.resolve_method(method).and_then(|it| self.inquiry.cfas.get(it).ok());
            let calls = code.into_iter().flat_map(Cfa::calls).filter(|&(dispatch, it)| !self.is_passive(dispatch, it));
            let callees =
                calls.map(|(dispatch, callee)| self.inquiry.cfas.as_called_by(method.class, dispatch, callee));
            (code.is_none(), callees.collect())
        })
    }

    fn is_passive(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        self.is_harmless(dispatch, method)
            || self.classes.in_jdk(method.class)
                && Convention::Passive.applies_to(self.classes, method.class)
                && !waits(self.classes, method)
    }
}
