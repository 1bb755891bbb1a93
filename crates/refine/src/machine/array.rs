//! Arrays. One of numbers is followed as a list of stores, and read as a stack whose size is a path.

use jdpi_jvm::cfa::Comparison;
use jdpi_jvm::classpath::Type;

use super::Machine;
use super::state::{State, Store};
use crate::path::{DEEP, Path, PathId, Slot};
use crate::range::Range;
use crate::value::{Content, HELPERS, ObjectId, Sources, Value};

/// Enough for the table of a switch on an enum.
pub(super) const MAX_STORES: usize = 48;

impl Machine<'_> {
    pub(super) fn load_element(&mut self, state: &State, array: Value, index: Value, ty: Type) -> Value {
        let sources = match array.sources.state {
            true => Sources { path: None, ..array.sources.and(index.sources) },
            false => index.sources.and(Sources { outside: array.object().is_none(), ..array.sources }),
        };
        let Some(object) = array.object().filter(|_| is_followed(ty)) else {
            // Paths that grow a stack and paths that do not stay apart only once it is tracked.
            let untracked = array.path().filter(|it| is_followed(ty) && self.stacks().all(|stack| stack.0 != it.0));
            if let Some(element) = untracked.and_then(|it| self.first_element(state, it.0, index)) {
                return Value { number: 0, content: Content::any(ty, 0), ..element };
            }
            let ways = if matches!(ty, Type::Reference(_)) { self.ways_of(state, array) } else { 0 };
            return Value::new(
                Content::any(ty, ways),
                Sources { outside: sources.outside || !sources.state, ..sources },
            );
        };
        let unknown = Value::new(Content::any(ty, 0), sources);
        let stored = self.frozen.get(&object).cloned();
        let stored = stored.as_deref().or(state.object(object));
        if stored.is_some_and(|it| it.is_open) || self.is_open(state, object) {
            return unknown;
        }
        let mut possible = Vec::new();
        for store in stored.iter().flat_map(|it| &it.stores).rev() {
            match is_same(store.index, index) {
                Some(false) => continue,
                _ => possible.push(store.value),
            }
            if store.is_certain && is_same(store.index, index) == Some(true) {
                return either(&possible, sources);
            }
        }
        possible.push(match self.path_of(object).or(stored.and_then(|it| it.original)) {
            Some(path) => self.first_element(state, path, index).unwrap_or(unknown),
            None => Value::constant(0),
        });
        either(&possible, sources)
    }

    /// What an array held at an index when the call began, if that is some way down a stack. It is
    /// [`Value::DEAD`] if no stack so far has been that deep.
    fn first_element(&mut self, state: &State, array: PathId, index: Value) -> Option<Value> {
        let stack = self.stacks().find(|stack| stack.0 == array);
        let (size, offset) = match (index.path(), stack) {
            (Some((size, offset)), _) if stack.is_none_or(|it| it.1 == size) => (size, offset),
            (_, Some((_, size))) => {
                (size, index.range().single()?.checked_sub(self.entry(state, size).range().single()?)?)
            }
            _ => return None,
        };
        let depth = u8::try_from(offset.saturating_neg().min(DEEP.into())).ok().filter(|&it| it > 0)?;
        let path = matches!(self.paths[size], Path::Slot(_, Slot::Field(_))).then_some(Path::Element {
            array,
            size,
            depth,
        })?;
        let path = self.paths.intern(path);
        if stack.is_some() && self.fact(path).0.range.is_none() {
            return Some(Value::DEAD);
        }
        Some(self.entry(state, path))
    }

    /// The arrays of which an element is tracked, each with its size.
    pub(super) fn stacks(&self) -> impl Iterator<Item = (PathId, PathId)> {
        self.precision.0.keys().filter_map(|&path| match self.paths[path] {
            Path::Element { array, size, depth: 1 } => Some((array, size)),
            _ => None,
        })
    }

    pub(super) fn store_element(&mut self, state: &mut State, array: Value, index: Value, value: Value, ty: Type) {
        match array.object().filter(|&it| !self.is_constant(it)) {
            Some(object) if is_followed(ty) && self.is_worth_following(state, object) => {
                let stored = state.object_mut(object);
                stored.stores.retain(|it| is_same(it.index, index) != Some(true));
                stored.stores.push(Store { index, value, is_certain: true });
                stored.is_open |= stored.stores.len() > MAX_STORES;
            }
            Some(object) if is_followed(ty) => self.open(state, object),
            None if is_followed(ty) => {
                let ways = self.ways_of(state, array);
                self.open_helpers(state, ways & HELPERS);
            }
            _ => self.let_go(state, array, value, ty),
        }
    }

    fn is_worth_following(&self, state: &State, array: ObjectId) -> bool {
        let is_open = state.object(array).is_some_and(|it| it.is_open);
        !is_open && self.path_of(array).is_none_or(|path| self.watched.contains(&path))
    }

    /// Makes an array hold what another does, as far as the size of a stack goes.
    pub(super) fn copy_elements(&mut self, state: &mut State, from: Value, to: ObjectId) {
        let Some(source) = from.object().filter(|&it| !self.is_constant(it) && !self.is_open(state, it)) else {
            return self.open(state, to);
        };
        let stored = state.object(source).cloned().unwrap_or_default();
        let copy = state.object_mut(to);
        (copy.stores, copy.original) = (stored.stores, self.path_of(source).or(stored.original));
    }
}

fn is_followed(ty: Type) -> bool {
    matches!(ty, Type::Int | Type::Byte)
}

fn is_same(a: Value, b: Value) -> Option<bool> {
    match (a.path(), b.path()) {
        (Some((a, here)), Some((b, there))) if a == b => Some(here == there),
        _ if a.range().meet(b.range()).is_none() => Some(false),
        _ if a.range().such_that(Comparison::Ne, b.range()).is_none() => Some(true),
        _ => None,
    }
}

fn either(values: &[Value], sources: Sources) -> Value {
    match *values {
        [only] if only.sources.state => only,
        _ => {
            let range = values.iter().map(|it| it.range()).reduce(Range::join).unwrap_or(Range::INT);
            Value::new(Content::Number(range), values.iter().fold(sources, |all, it| all.and(it.sources)))
        }
    }
}
