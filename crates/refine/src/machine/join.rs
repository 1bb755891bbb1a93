//! Sets of states at one point, and the least that holds in both of two.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};
use jdpi_jvm::classpath::{Type, object_class};
use rustc_hash::FxHasher;

use super::array::MAX_STORES;
use super::state::{Inquiry, Object, State, Store};
use super::{Machine, Site};
use crate::path::{Path, PathId, Slot};
use crate::value::{Alias, Content, ObjectId, Target, Value};

/// So many states stay apart for their registers, and so many for their tracked values.
const FOR_REGISTERS: usize = 4;
const FOR_TRACKED: usize = 16;

/// After so many joins at the head of a loop, numbers are widened.
const EXACT_JOINS: u8 = 1;

#[derive(Clone, Default)]
pub(super) struct Disjuncts(Vec<Disjunct>);

#[derive(Clone)]
struct Disjunct {
    state: State,
    /// Hashes of its tracked values and of its registers. They are worked out only when a second state arrives.
    key: Option<(u64, u64)>,
    joins: u8,
    is_new: bool,
}

impl Disjuncts {
    /// The states that were added or have grown since the last call. Only a loop's head needs to keep them.
    pub(super) fn take_new(&mut self, keeps: bool) -> Vec<State> {
        match keeps {
            true => {
                self.0.iter_mut().filter_map(|it| std::mem::take(&mut it.is_new).then(|| it.state.clone())).collect()
            }
            false => self.0.drain(..).map(|it| it.state).collect(),
        }
    }
}

impl Machine<'_> {
    /// Tells whether the set has grown. Only the first `live` registers keep states apart.
    pub(super) fn add(&mut self, set: &mut Disjuncts, state: State, live: usize, is_loop: bool) -> bool {
        let Some(first) = set.0.first_mut() else {
            set.0.push(Disjunct { state, key: None, joins: 0, is_new: true });
            return true;
        };
        let key_of = |state: &State| {
            (self.tracked_key(state, is_loop), register_key(&state.registers[..live]) ^ self.helper_key(state))
        };
        first.key.get_or_insert_with(|| key_of(&first.state));
        let key = key_of(&state);
        let alike = || set.0.iter().positions(|it| it.key.is_some_and(|it| it.0 == key.0));
        let partner = alike().find(|&at| set.0[at].key == Some(key)).or_else(|| match alike().count() {
            _ if set.0.len() >= FOR_TRACKED => alike().next_back().or(Some(FOR_TRACKED - 1)),
            FOR_REGISTERS.. => alike().next_back(),
            _ => None,
        });
        let Some(partner) = partner else {
            set.0.push(Disjunct { state, key: Some(key), joins: 0, is_new: true });
            return true;
        };
        let old = &mut set.0[partner];
        self.spent += 1 + state.heap.len() / 8;
        let joined = self.join(&old.state, state, is_loop && old.joins >= EXACT_JOINS);
        let grew = joined != old.state;
        if grew {
            (old.state, old.joins, old.is_new) = (joined, old.joins.saturating_add(1), true);
        }
        grew
    }

    /// New helpers keep states apart, since a join would lose them.
    fn helper_key(&self, state: &State) -> u64 {
        let slots = state.subject.and_then(|it| state.object(it)).into_iter().flat_map(|it| &it.slots);
        let helpers = slots.filter_map(|it| it.1.object()).filter(|&it| state.object(it).is_some());
        helpers.fold(0, |all, helper| all ^ rustc_hash::FxBuildHasher.hash_one((1, helper)))
    }

    fn tracked_key(&self, state: &State, is_loop: bool) -> u64 {
        let mut hasher = FxHasher::default();
        (1, state.subject, state.blame).hash(&mut hasher);
        let roots = state.heap.iter().filter_map(|(id, object)| match self.site(*id) {
            Site::Path(path) => Some((path, object)),
            _ => (state.subject == Some(*id)).then_some((crate::path::ROOT, object)),
        });
        for (path, object) in roots.filter(|_| !self.watched.is_empty()) {
            self.hash_tracked(state, path, object, is_loop, &mut hasher);
        }
        hasher.finish()
    }

    fn hash_tracked(&self, state: &State, path: PathId, object: &Object, is_loop: bool, hasher: &mut FxHasher) {
        let mut sum = 0_u64;
        for &(slot, value) in &object.slots {
            let Some(part) = self.paths.find(Path::Slot(path, slot)).filter(|it| self.watched.contains(it)) else {
                continue;
            };
            let mut own = FxHasher::default();
            (1, part, self.precision.0.get(&part).map(|it| it.cells(value.content))).hash(&mut own);
            (value.path().filter(|_| !is_loop), value.object()).hash(&mut own);
            if let Some(made) = value.object().filter(|&it| self.path_of(it).is_none()).and_then(|it| state.object(it))
            {
                self.hash_tracked(state, part, made, is_loop, &mut own);
            }
            sum = sum.wrapping_add(own.finish());
        }
        if sum != 0 || self.watched.contains(&path) && (object.is_open || !object.stores.is_empty()) {
            (sum, object.is_open).hash(hasher);
            object.stores.iter().filter(|_| !is_loop).for_each(|it| (it.index.alias, it.value.content).hash(hasher));
        }
    }

    pub(super) fn join_all(&mut self, states: impl Iterator<Item = State>) -> Option<State> {
        states.reduce(|all, state| self.join(&all, state, false))
    }

    fn join(&mut self, old: &State, new: State, widens: bool) -> State {
        let mut merge = Merge { lost: Vec::new(), widens };
        let both = [old, &new];
        let registers =
            old.registers.iter().zip(&new.registers).map(|(&a, &b)| self.join_values(both, [a, b], &mut merge));
        let registers = registers.collect();
        let pairs = old.heap.iter().merge_join_by(&new.heap, |a, b| a.0.cmp(&b.0));
        let heap = pairs.map(|pair| match pair {
            EitherOrBoth::Both(a, b) if Rc::ptr_eq(&a.1, &b.1) || a.1 == b.1 => a.clone(),
            EitherOrBoth::Left(only) | EitherOrBoth::Right(only) if self.path_of(only.0).is_none() => only.clone(),
            EitherOrBoth::Both(own, _) | EitherOrBoth::Left(own) | EitherOrBoth::Right(own) => {
                (own.0, Rc::new(self.join_objects(both, own.0, &mut merge)))
            }
        });
        let heap = heap.collect();
        let known = old.known.iter().filter_map(|&(path, a)| match (a, new.known.iter().find(|it| it.0 == path)?.1) {
            (Content::Number(a), Content::Number(b)) if !widens => Some((path, Content::Number(a.join(b)))),
            (a, b) => (a == b).then_some((path, a)),
        });
        let calls = old.calls.iter().chain(&new.calls).map(|it| it.0).unique();
        let weight = |blame: &Option<usize>| blame.map(|it| self.now.blames[it].sources.is_state_alone());
        let mut joined = State {
            registers,
            heap,
            subject: old.subject.or(new.subject),
            known: known.collect(),
            tests: old.tests.iter().copied().filter(|it| new.tests.contains(it)).collect(),
            last: old.last.and(new.last),
            choice: old.choice.filter(|_| old.choice == new.choice),
            inquiry: if old.inquiry == new.inquiry { old.inquiry } else { Inquiry::Spoilt },
            blame: [new.blame, old.blame].into_iter().max_by_key(weight).flatten(),
            helpers_are_open: old.helpers_are_open || new.helpers_are_open,
            has_acted: old.has_acted || new.has_acted,
            is_exposed: old.is_exposed || new.is_exposed,
            calls: calls.map(|call| (call, both.iter().all(|it| it.calls.contains(&(call, true))))).collect(),
            last_throw: None,
        };
        merge.lost.extend(new.subject.filter(|_| new.subject != joined.subject));
        merge.lost.into_iter().for_each(|object| self.leak(&mut joined, object));
        joined.last_throw = old.last_throw.filter(|_| old.last_throw == new.last_throw);
        joined
    }

    fn join_objects(&mut self, states: [&State; 2], id: ObjectId, merge: &mut Merge) -> Object {
        let blank = Object::default();
        let [a, b] = states.map(|state| state.object(id).unwrap_or(&blank));
        let slots: Vec<Slot> =
            a.slots.iter().chain(b.slots.iter().filter(|it| a.get(it.0).is_none())).map(|it| it.0).collect();
        let slots = slots.into_iter().map(|slot| {
            let values = states.map(|state| self.load(state, Value::of(id), slot));
            (slot, self.join_values(states, values, merge))
        });
        let slots = slots.collect();
        let is_shared = |store: &Store| a.stores.contains(store) && b.stores.contains(store);
        let common = a.stores.iter().zip(&b.stores).take_while(|(a, b)| a == b).count();
        let others = a.stores[common..].iter().chain(b.stores[common..].iter().filter(|it| !is_shared(it)));
        let mut stores = a.stores[..common].to_vec();
        for store in others.map(|&it| Store { is_certain: false, ..it }) {
            stores.extend((!stores[common..].contains(&store)).then_some(store));
        }
        let is_lost = a.original != b.original || stores.len() > MAX_STORES || merge.widens && stores != a.stores;
        let is_open = a.is_open || b.is_open || is_lost;
        Object {
            slots,
            stores: if is_open { Vec::new() } else { stores },
            original: a.original,
            is_open,
            is_leaked: a.is_leaked || b.is_leaked,
            ways: a.ways | b.ways,
            message: a.message,
            blame: a.blame.or(b.blame),
        }
    }

    /// What holds of both of two values in one state.
    pub(super) fn either(&mut self, state: &mut State, a: Value, b: Value) -> Value {
        let mut merge = Merge { lost: Vec::new(), widens: false };
        let joined = self.join_values([state; 2], [a, b], &mut merge);
        merge.lost.into_iter().for_each(|object| self.leak(state, object));
        joined
    }

    fn join_values(&mut self, states: [&State; 2], [a, b]: [Value; 2], merge: &mut Merge) -> Value {
        if a == b {
            return a;
        }
        let is_handle = |it: Value| it.object().is_some_and(|it| matches!(self.site(it), Site::Handle(_)));
        let content = match (a.content, b.content) {
            (Content::Number(a), Content::Number(b)) => {
                Content::Number(if merge.widens { a.widen(b) } else { a.join(b) })
            }
            // A number that stands for no field is not used as an offset.
            (_, Content::Number(_)) if is_handle(a) => a.content,
            (Content::Number(_), _) if is_handle(b) => b.content,
            _ => {
                let ((a_null, left), (b_null, right)) = (a.content.reference(), b.content.reference());
                let target = match (left, right) {
                    (Target::Nothing, only) | (only, Target::Nothing) => only,
                    _ if left == right => left,
                    _ => {
                        merge.lost.extend(a.object().into_iter().chain(b.object()));
                        let ty = Type::Reference(object_class());
                        Target::Unknown(self.ways_as(states[0], a, ty, true) | self.ways_as(states[1], b, ty, true))
                    }
                };
                Content::Reference { may_be_null: a_null || b_null, target }
            }
        };
        if a.alias != b.alias && matches!(content, Content::Reference { .. }) {
            [a, b].into_iter().for_each(|it| self.note_loose(it));
        }
        Value {
            content,
            number: if a.number == b.number { a.number } else { 0 },
            alias: if a.alias == b.alias { a.alias } else { Alias::None },
            sources: a.sources.and(b.sources),
        }
    }
}

struct Merge {
    /// The objects that lose their identity.
    lost: Vec<ObjectId>,
    widens: bool,
}

/// Truth values, `null` and identities keep states apart.
fn register_key(registers: &[Value]) -> u64 {
    let mut hasher = FxHasher::default();
    for (position, value) in registers.iter().enumerate() {
        match value.content {
            Content::Number(range) if let Some(truth @ -1..=1) = range.single() => {
                (1, position, truth).hash(&mut hasher)
            }
            Content::Reference { target: target @ (Target::Nothing | Target::Object(_)), .. } => {
                (2, position, target).hash(&mut hasher);
            }
            _ => {}
        }
    }
    hasher.finish()
}
