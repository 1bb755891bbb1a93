//! What a piece of work depends on, collected as it runs.

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashSet;

/// It is meant for a thread-local variable, so the work must stay on its thread.
pub struct Notebook<T>(RefCell<Option<FxHashSet<T>>>);

impl<T: Eq + Hash> Notebook<T> {
    pub const fn closed() -> Self {
        Notebook(RefCell::new(None))
    }

    /// Does nothing outside of [`during`](Self::during).
    pub fn note(&self, items: impl IntoIterator<Item = T>) {
        if let Some(page) = self.0.borrow_mut().as_mut() {
            items.into_iter().for_each(|item| _ = page.insert(item));
        }
    }

    /// Does some work, and gives what it has noted. That does not count for any work around it.
    pub fn during<R>(&self, work: impl FnOnce() -> R) -> (R, FxHashSet<T>) {
        let outer = self.0.replace(Some(FxHashSet::default()));
        (work(), self.0.replace(outer).unwrap_or_default())
    }

    /// Does some work whose notes count for nothing.
    pub fn apart<R>(&self, work: impl FnOnce() -> R) -> R {
        let outer = self.0.take();
        (work(), self.0.replace(outer)).0
    }
}

/// Whether stored results should make way for new ones, given how many of all the notes belong to those that were
/// kept. Writing them costs about as much as doing half a percent of the work again.
pub fn is_worth_replacing(kept: usize, all: usize) -> bool {
    200 * kept < 199 * all
}

#[cfg(test)]
mod tests {
    use super::Notebook;

    #[test]
    fn inner_work_has_notes_of_its_own() {
        let book = Notebook::closed();
        book.note([0]);
        let (inner, outer) = book.during(|| {
            book.note([1]);
            book.apart(|| book.note([2]));
            let ((), inner) = book.during(|| book.note([3]));
            book.note([4]);
            inner
        });
        assert_eq!([inner, outer], [[3].into_iter().collect(), [1, 4].into_iter().collect()]);
    }
}
