//! The abstract state at one point of the program: a bounded disjunction of heaps.
//!
//! Two heaps are joined unless their tracked objects are linked differently, or they differ both in the state of a
//! tracked object and in a *flag*, which is a known number or a reference that is not `null`. So `done = true` after a change
//! to a list stays tied to that change, while a flag that goes with no change of state adds no disjunct.

use std::cell::OnceCell;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::heap::{AbstractHeap, Body, Id, STATICS, Tracked, Value};
use super::join::join;
use super::protocols::Protocols;

/// A set with this many heaps joins each further one into one of them, however different the two are.
const MAX_HEAPS: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Disjuncts<'p>(Vec<Entry<'p>>);

#[derive(Clone)]
struct Entry<'p> {
    heap: AbstractHeap<'p>,
    /// Worked out only when a second heap arrives, which at most points none does.
    digest: OnceCell<Digest>,
    is_new: bool,
    /// Whether it was joined with an unlike heap for lack of room. A flag may then no longer go with the state that it
    /// stood for, so no call is blamed for a state in it.
    is_overflow: bool,
}

/// Hashes of three aspects of a heap. A collision only makes a join less precise.
#[derive(Clone, Copy, Default)]
struct Digest {
    links: u64,
    states: u64,
    flags: u64,
}

impl<'p> Disjuncts<'p> {
    /// Tells whether the set grew.
    pub(super) fn add(&mut self, mut heap: AbstractHeap<'p>, protocols: &Protocols) -> bool {
        heap.normalize();
        if self.0.iter().any(|entry| entry.heap == heap) {
            return false;
        }
        if self.0.is_empty() {
            self.0.push(Entry::new(heap));
            return true;
        }
        let digest = Digest::of(&heap);
        let is_alike = |entry: &Entry| entry.digest().links == digest.links;
        let is_close = |entry: &Entry| {
            is_alike(entry) && (entry.digest().states == digest.states || entry.digest().flags == digest.flags)
        };
        // Earlier joins may have made an entry that has no flags left and already includes the new heap.
        let covers = |entry: &Entry<'p>| {
            is_alike(entry) && entry.digest().flags == 0 && join(&entry.heap, &heap, protocols) == entry.heap
        };
        let close = self.0.iter().position(is_close);
        let partner = match close {
            None if self.0.iter().any(covers) => return false,
            None if self.0.len() < MAX_HEAPS => {
                self.0.push(Entry { digest: digest.into(), ..Entry::new(heap) });
                return true;
            }
            _ => close.or_else(|| self.0.iter().position(is_alike)).unwrap_or(MAX_HEAPS - 1),
        };
        let is_overflow = close.is_none() || self.0[partner].is_overflow;
        let mut joined = join(&self.0[partner].heap, &heap, protocols);
        if is_overflow {
            joined.each_tracked_mut().for_each(Tracked::clear_causes);
        }
        let grew = joined != self.0[partner].heap;
        if grew {
            self.0[partner] = Entry { is_overflow, ..Entry::new(joined) };
        }
        grew
    }

    /// The heaps that were added or have grown since the last call.
    pub(super) fn take_new(&mut self) -> Vec<AbstractHeap<'p>> {
        self.0.iter_mut().filter_map(|entry| std::mem::take(&mut entry.is_new).then(|| entry.heap.clone())).collect()
    }

    pub(super) fn into_heaps(self) -> Vec<AbstractHeap<'p>> {
        self.0.into_iter().map(|entry| entry.heap).collect()
    }
}

impl<'p> Entry<'p> {
    fn new(heap: AbstractHeap<'p>) -> Entry<'p> {
        Entry { heap, digest: OnceCell::new(), is_new: true, is_overflow: false }
    }

    fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(&self.heap))
    }
}

impl Digest {
    fn of(heap: &AbstractHeap) -> Digest {
        let (mut digest, mut paths) = (Digest::default(), vec![None; heap.objects.len()]);
        digest.visit(heap, &mut paths, Value::Object(STATICS), 0);
        for (depth, frame) in heap.frames.iter().enumerate() {
            for (register, &value) in frame.iter().enumerate() {
                digest.visit(heap, &mut paths, value, hash((depth, register)));
            }
        }
        digest
    }

    /// `paths` has the hash of the first way by which each object was reached.
    fn visit(&mut self, heap: &AbstractHeap, paths: &mut [Option<u64>], value: Value, path: u64) {
        let id: Id = match value {
            Value::Any | Value::Text(_) => return,
            Value::Int(number) => return self.flags ^= hash((path, Some(number))),
            Value::Enum(name) => return self.flags ^= hash((path, name)),
            Value::NonZero => return self.flags ^= hash((path, None::<i32>)),
            Value::Object(id) => id,
        };
        let (first, object) = (*paths[id].get_or_insert(path), &heap.objects[id]);
        match &object.body {
            Body::Tracked(tracked) => self.links ^= hash((path, first, tracked.kind, tracked.standing)),
            Body::Lambda { lambda, .. } => self.links ^= hash((path, lambda.target)),
            Body::Plain { .. } if object.may_be_null => {}
            Body::Plain { .. } => self.flags ^= hash((path, None::<i32>)),
        }
        if first != path {
            return;
        }
        for (&(_, element), at) in object.elements.iter().flatten().zip(0_u8..) {
            self.visit(heap, paths, Value::Object(element), hash((path, "element", at)));
        }
        match &object.body {
            Body::Plain { fields, .. } => {
                fields.iter().for_each(|(field, cell)| self.visit(heap, paths, cell.value, hash((path, field))))
            }
            Body::Lambda { captures, .. } => {
                captures.iter().zip(0..).for_each(|(&value, at)| self.visit(heap, paths, value, hash((path, at))))
            }
            Body::Tracked(tracked) => {
                tracked.states.valuations().for_each(|valuation| self.states ^= hash((path, valuation)));
                self.flags ^= tracked.yielded.map_or(0, |method| hash((path, method)));
                for (field, &id) in &tracked.wrapped {
                    self.visit(heap, paths, Value::Object(id), hash((path, field)));
                }
                for (&target, at) in tracked.references.iter().zip(0..) {
                    match target.position() {
                        Some(id) => self.visit(heap, paths, Value::Object(id), hash((path, at))),
                        None => self.links ^= hash((path, at, target)),
                    }
                }
            }
        }
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one((0x9E37_79B9_u32, value))
}
