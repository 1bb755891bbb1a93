//! A limit on the work for one interface.
//!
//! Work is counted in terms and never in time. The total does not depend on the order of the steps, and a run that
//! passes the limit is thrown away, so the outcome is the same at any thread count.

use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) struct Budget {
    limit: usize,
    spent: AtomicUsize,
}

impl Budget {
    pub(crate) fn new(limit: usize) -> Budget {
        Budget { limit, spent: AtomicUsize::new(0) }
    }

    pub(crate) fn unlimited() -> Budget {
        Budget::new(usize::MAX)
    }

    /// Once it is, answers are cut short and mean nothing.
    pub(crate) fn is_spent(&self) -> bool {
        self.spent.load(Ordering::Relaxed) > self.limit
    }

    /// Tells whether work may go on.
    pub(super) fn spend(&self, amount: usize) -> bool {
        self.spent.fetch_add(amount, Ordering::Relaxed);
        !self.is_spent()
    }
}
