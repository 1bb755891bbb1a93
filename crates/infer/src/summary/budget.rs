//! A limit on the work for one interface.
//!
//! Work is counted in terms and never in time. The total does not depend on the order of the steps, and a run that
//! passes the limit is thrown away, so the outcome is the same at any thread count.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// A formula of this many terms costs twice its size, since solving it takes more than linear time.
const HEAVY: usize = 20_000;
/// What a call costs apart from its summary.
pub(super) const CALL_COST: usize = 30;
/// What any formula costs to set up.
const FORMULA_COST: usize = 100;

pub(crate) struct Budget {
    limit: usize,
    spent: AtomicUsize,
    /// The part of the limit that went to running code, rather than to solving and saturating.
    executing: AtomicUsize,
    /// If there is a list, the work stops at an invariant that is not on it and cannot be proved.
    assumable: Option<Vec<String>>,
    /// What was spent when the first such invariant was found.
    doubted: OnceLock<usize>,
    refuted: OnceLock<Vec<String>>,
}

/// The cost of a shared result. Two threads may work it out at once, so it is paid when it is first used.
#[derive(Default)]
pub(super) struct Price {
    amount: usize,
    is_paid: AtomicBool,
}

impl Price {
    pub(super) fn new(amount: usize) -> Price {
        Price { amount, is_paid: AtomicBool::new(false) }
    }
}

impl Budget {
    pub(crate) fn new(limit: usize, assumable: Option<Vec<String>>) -> Budget {
        let (spent, executing, doubted, refuted) = Default::default();
        Budget { limit, spent, executing, assumable, doubted, refuted }
    }

    pub(crate) fn unlimited() -> Budget {
        Budget::new(usize::MAX, None)
    }

    /// Once it is, answers are cut short and mean nothing.
    pub(crate) fn is_spent(&self) -> bool {
        self.spent() > self.limit || self.refuted().is_some()
    }

    pub(crate) fn spent(&self) -> usize {
        self.spent.load(Ordering::Relaxed)
    }

    /// The invariants that stopped the work.
    pub(crate) fn refuted(&self) -> Option<&[String]> {
        self.refuted.get().map(Vec::as_slice)
    }

    /// Tells whether work may go on.
    pub(super) fn spend(&self, amount: usize) -> bool {
        self.spent.fetch_add(amount, Ordering::Relaxed);
        !self.is_spent()
    }

    pub(super) fn pay(&self, price: &Price) {
        if !price.is_paid.load(Ordering::Relaxed) && !price.is_paid.swap(true, Ordering::Relaxed) {
            self.spend(price.amount);
        }
    }

    pub(super) fn spend_on_formula(&self, terms: usize) {
        self.spend(cost(terms));
    }

    /// Counts what a stage spends as the running of code.
    pub(crate) fn execute<T>(&self, stage: impl FnOnce() -> T) -> T {
        let before = self.spent().min(self.limit);
        let result = stage();
        self.executing.fetch_add(self.spent().min(self.limit) - before, Ordering::Relaxed);
        result
    }

    /// Whether most of the limit went to running code.
    pub(crate) fn went_to_code(&self) -> bool {
        self.executing.load(Ordering::Relaxed) > self.limit / 2
    }

    /// Whether a formula of this size may grow. One that would take a twelfth of the budget ends the work.
    pub(super) fn allows(&self, terms: usize) -> bool {
        if cost(terms) > self.limit / 12 { self.spend(self.limit) } else { !self.is_spent() }
    }

    /// Stops the work if one of these invariants must not be assumed. Unless it `is_done`, as much again is spent first, in
    /// which more may turn up.
    pub(super) fn insist<'t>(&self, unproved: impl Iterator<Item = &'t str>, is_done: bool) {
        let is_refuted = |text: &String| self.assumable.as_ref().is_some_and(|all| !all.contains(text));
        let refuted: Vec<String> = unproved.map(str::to_owned).filter(is_refuted).collect();
        if !refuted.is_empty() && !self.is_spent() {
            let enough = (2 * self.doubted.get_or_init(|| self.spent())).min(self.limit / 2);
            _ = (is_done || self.spent() >= enough).then(|| self.refuted.set(refuted));
        }
    }
}

fn cost(terms: usize) -> usize {
    FORMULA_COST + terms + terms * terms / HEAVY
}
