//! The abstract state at one point of a run.

use std::rc::Rc;

use jdpi_jvm::cfa::Block;
use jdpi_jvm::classpath::{MethodRef, Name};
use smallvec::SmallVec;

use crate::path::{PathId, Slot};
use crate::value::{Content, ObjectId, Sources, Value, Ways};

#[derive(Clone, Default, PartialEq)]
pub(super) struct State {
    /// Those of the running method, and then its arguments as they were passed. After a call, the result comes first.
    pub(super) registers: Vec<Value>,
    /// The objects that were made or written, sorted.
    pub(super) heap: Vec<(ObjectId, Rc<Object>)>,
    pub(super) subject: Option<ObjectId>,
    /// What tests have shown of the state before the call.
    pub(super) known: Vec<(PathId, Content)>,
    /// The tests of the state that could have gone either way, and that all paths to here have passed. The latest last.
    pub(super) tests: SmallVec<[Literal; 4]>,
    /// What the latest test depended on.
    pub(super) last: Sources,
    /// The outermost test of an argument or of data whose two ways have not met again: its offset, and the way taken.
    pub(super) choice: Option<(u32, Block)>,
    /// The first thing that the call has done outside the subject, if that was to put a test to an argument.
    pub(super) inquiry: Inquiry,
    /// Once no return can be reached, the position of the [`Blame`].
    pub(super) blame: Option<usize>,
    /// Whether unseen code may have changed the helpers that were handed out.
    pub(super) helpers_are_open: bool,
    /// Whether unseen code has run.
    pub(super) has_acted: bool,
    /// Whether unseen code may hold the subject or a helper.
    pub(super) is_exposed: bool,
    /// The foreign calls so far, each with whether it was made exactly once.
    pub(super) calls: SmallVec<[(u32, bool); 2]>,
    /// Whether an unseen call has thrown from a state like this, and where it was caught.
    pub(super) last_throw: Option<u64>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Inquiry {
    #[default]
    Unasked,
    /// With the number of the result, and the position among the foreign calls.
    Asked(u32, u32),
    Answered(u32, bool),
    /// An argument may have been changed, or the answer is not known.
    Spoilt,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Object {
    /// The slots that were written.
    pub(super) slots: Vec<(Slot, Value)>,
    /// The stores to an array of numbers, in order.
    pub(super) stores: Vec<Store>,
    /// The array that a new one began as a copy of.
    pub(super) original: Option<PathId>,
    /// Whether code that was not followed may have changed it. Only its final fields and later writes are known.
    pub(super) is_open: bool,
    /// Whether such code may still hold it. Not even later writes are known then.
    pub(super) is_leaked: bool,
    /// Those of what it holds beside its slots.
    pub(super) ways: Ways,
    /// For an exception: its message, and the blame for its first throw.
    pub(super) message: Option<Name>,
    pub(super) blame: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Store {
    pub(super) index: Value,
    pub(super) value: Value,
    pub(super) is_certain: bool,
}

/// The outcome of a test of the atom at a position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub(crate) atom: u32,
    pub(crate) path: PathId,
    pub(crate) holds: bool,
}

/// The branch that made a throw inevitable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Blame {
    pub(crate) method: MethodRef,
    pub(crate) sources: Sources,
    /// Whether the run had passed no other open test of the state, and no unseen code.
    pub(crate) is_first: bool,
    /// Whether a helper's method was running.
    pub(crate) is_deep: bool,
    /// Whether an argument or data had led to the test, and could have led elsewhere.
    pub(crate) is_chosen: bool,
    pub(crate) tests: SmallVec<[Literal; 4]>,
}

impl State {
    pub(super) fn object(&self, id: ObjectId) -> Option<&Object> {
        self.heap.binary_search_by_key(&id, |it| it.0).ok().map(|at| &*self.heap[at].1)
    }

    pub(super) fn object_mut(&mut self, id: ObjectId) -> &mut Object {
        let at = self.heap.binary_search_by_key(&id, |it| it.0).unwrap_or_else(|at| {
            self.heap.insert(at, (id, Rc::default()));
            at
        });
        self.last_throw = None;
        Rc::make_mut(&mut self.heap[at].1)
    }

    /// Notes what a test has shown of a value, in all its copies.
    pub(super) fn narrow(&mut self, value: Value, content: Content) {
        if content == value.content {
            return;
        }
        if let Some((path, offset)) = value.path() {
            let before = match content {
                Content::Number(range) if offset != 0 => Content::Number(range.shifted(-offset)),
                other => other,
            };
            match self.known.iter_mut().find(|it| it.0 == path) {
                Some((_, known)) => *known = known.narrowed(before),
                None => self.known.push((path, before)),
            }
        }
        let is_copy = |other: &Value| value.number != 0 && other.number == value.number;
        let narrow = |copy: &mut Value| copy.content = copy.content.narrowed(content);
        self.registers.iter_mut().filter(|it| is_copy(it)).for_each(narrow);
        for (_, object) in self.heap.iter_mut().filter(|(_, it)| it.slots.iter().any(|slot| is_copy(&slot.1))) {
            Rc::make_mut(object).slots.iter_mut().map(|it| &mut it.1).filter(|it| is_copy(it)).for_each(narrow);
        }
    }
}

impl Object {
    pub(super) fn get(&self, slot: Slot) -> Option<Value> {
        self.slots.iter().find(|it| it.0 == slot).map(|it| it.1)
    }

    pub(super) fn set(&mut self, slot: Slot, value: Value) {
        match self.slots.iter_mut().find(|it| it.0 == slot) {
            Some((_, old)) => *old = value,
            None => self.slots.push((slot, value)),
        }
    }
}
