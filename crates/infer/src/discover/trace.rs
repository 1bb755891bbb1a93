//! What each result of discovery depends on, as questions about the program.
//!
//! Given the same hierarchy and the same libraries, a result is the same whenever the answers are. A question that
//! takes a search of the whole program stands for all that the search reads, so an edit that leaves its answer alone
//! costs no survey.

use std::hash::Hash;

use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name, Part, tracing, untraced};
use jdpi_support::digest::Digest;
use jdpi_support::memo::Memo;
use jdpi_support::notebook::Notebook;
use serde::{Deserialize, Serialize};

use super::Discovery;

/// All but the first are answered by the method of [`Discovery`] that has a like name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Question {
    Read(Name, Part),
    Raises(MethodRef),
    StoresTo(FieldRef),
    IsCalled(MethodRef),
    CalledMethods(Name),
    InternalCalls(Name),
    IsUsedOutside(FieldRef, Name),
    Assigners(FieldRef),
    IsOverridden(MethodRef),
    Package(Name),
}

/// The positions of some questions.
pub(super) type Asked = Box<[u32]>;

/// Results, each with what it depends on.
pub(super) type Traced<K, V> = Memo<K, (V, Asked)>;

thread_local! {
    static ASKED: Notebook<u32> = const { Notebook::closed() };
}

impl Discovery<'_> {
    /// A result that is worked out once. Whatever uses it depends on all that it does.
    pub(super) fn traced<'m, K: Eq + Hash, V>(
        &self,
        memo: &'m Traced<K, V>,
        key: K,
        work: impl FnOnce() -> V,
    ) -> &'m V {
        let (value, asked) = memo.get(key, || {
            let ((value, read), mut asked) = ASKED.with(|it| it.during(|| tracing(work)));
            asked.extend(read.into_iter().map(|(class, part)| self.position(Question::Read(class, part))));
            (value, asked.into_iter().collect())
        });
        ASKED.with(|it| it.note(asked.iter().copied()));
        value
    }

    /// Works out the answer to a question, and notes the question in place of all that this reads.
    pub(super) fn ask<T>(&self, question: Question, work: impl FnOnce() -> T) -> T {
        ASKED.with(|it| {
            it.note(std::iter::once_with(|| self.position(question)));
            it.apart(|| untraced(work))
        })
    }

    pub(super) fn position(&self, question: Question) -> u32 {
        self.known.questions.get_full(question, || ()).0 as u32
    }

    pub(super) fn answer(&self, question: Question) -> Digest {
        let of_methods = |methods: &[&Method]| {
            Digest::of_value(&methods.iter().map(|it| (it.reference, it.flags.0, it.has_code())).collect_vec())
        };
        match question {
            Question::Read(class, part) => self.cfas.digest(class, part),
            Question::Raises(method) => Digest::of_value(&self.raises(method)),
            Question::StoresTo(field) => Digest::of_value(&self.stores_to(field)),
            Question::IsCalled(method) => Digest::of_value(&self.is_called(method)),
            Question::CalledMethods(class) => of_methods(self.called_methods(class)),
            Question::InternalCalls(class) => of_methods(self.internal_calls(class)),
            Question::IsUsedOutside(field, owner) => Digest::of_value(&self.is_used_outside(field, owner)),
            Question::IsOverridden(method) => Digest::of_value(&self.is_overridden(method)),
            Question::Package(package) => Digest::of_value(&self.package(package)),
            Question::Assigners(field) => Digest::of_value(&self.assigners(field)),
        }
    }
}
