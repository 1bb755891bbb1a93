//! The worlds at one point of the program.
//!
//! Two worlds are kept apart if their tracked objects are linked differently, or if both the states
//! of those and some flag differ. So a flag that records a change keeps its meaning, and other flags
//! cost nothing.

use std::cell::OnceCell;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::join::join;
use super::protocols::Protocols;
use super::world::{Body, Id, STATICS, Value, World};

/// Beyond this, worlds are joined whatever is lost.
const MAX_WORLDS: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Worlds<'p>(Vec<Entry<'p>>);

#[derive(Clone)]
struct Entry<'p> {
    world: World<'p>,
    /// Most points see one world only, and need none.
    digest: OnceCell<Digest>,
    is_new: bool,
}

/// Hashes of three aspects of a world. A collision only makes a join less precise.
#[derive(Clone, Copy, Default)]
struct Digest {
    links: u64,
    states: u64,
    flags: u64,
}

impl<'p> Worlds<'p> {
    /// Tells whether the set grew.
    pub(super) fn add(&mut self, mut world: World<'p>, protocols: &Protocols) -> bool {
        world.normalize();
        if self.0.iter().any(|entry| entry.world == world) {
            return false;
        }
        if self.0.is_empty() {
            self.0.push(Entry::new(world));
            return true;
        }
        let digest = Digest::of(&world);
        let is_alike = |entry: &Entry| entry.digest().links == digest.links;
        let is_close = |entry: &Entry| {
            is_alike(entry) && (entry.digest().states == digest.states || entry.digest().flags == digest.flags)
        };
        // One of them may have grown past it already, and lost its flags on the way.
        let covers = |entry: &Entry<'p>| {
            is_alike(entry) && entry.digest().flags == 0 && join(&entry.world, &world, protocols) == entry.world
        };
        let partner = match self.0.iter().position(is_close) {
            None if self.0.iter().any(covers) => return false,
            None if self.0.len() < MAX_WORLDS => {
                self.0.push(Entry { digest: digest.into(), ..Entry::new(world) });
                return true;
            }
            close => close.or_else(|| self.0.iter().position(is_alike)).unwrap_or(MAX_WORLDS - 1),
        };
        let joined = join(&self.0[partner].world, &world, protocols);
        let grew = joined != self.0[partner].world;
        if grew {
            self.0[partner] = Entry::new(joined);
        }
        grew
    }

    /// The worlds that were added or have grown since the last call.
    pub(super) fn take_new(&mut self) -> Vec<World<'p>> {
        self.0.iter_mut().filter_map(|entry| std::mem::take(&mut entry.is_new).then(|| entry.world.clone())).collect()
    }

    pub(super) fn into_worlds(self) -> Vec<World<'p>> {
        self.0.into_iter().map(|entry| entry.world).collect()
    }
}

impl<'p> Entry<'p> {
    fn new(world: World<'p>) -> Entry<'p> {
        Entry { world, digest: OnceCell::new(), is_new: true }
    }

    fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(&self.world))
    }
}

impl Digest {
    fn of(world: &World) -> Digest {
        let (mut digest, mut paths) = (Digest::default(), vec![None; world.things.len()]);
        digest.visit(world, &mut paths, Value::Thing(STATICS), 0);
        for (depth, frame) in world.frames.iter().enumerate() {
            for (register, &value) in frame.iter().enumerate() {
                digest.visit(world, &mut paths, value, hash((depth, register)));
            }
        }
        digest
    }

    /// `paths` has the hash of the first way by which each thing was reached.
    fn visit(&mut self, world: &World, paths: &mut [Option<u64>], value: Value, path: u64) {
        let id: Id = match value {
            Value::Any => return,
            Value::Int(number) => return self.flags ^= hash((path, Some(number))),
            Value::NonZero => return self.flags ^= hash((path, None::<i32>)),
            Value::Thing(id) => id,
        };
        let (first, thing) = (*paths[id].get_or_insert(path), &world.things[id]);
        match &thing.body {
            Body::Tracked(tracked) => self.links ^= hash((path, first, tracked.kind, tracked.certain)),
            Body::Lambda { lambda, .. } => self.links ^= hash((path, lambda.target)),
            Body::Plain { .. } => {}
        }
        if first != path {
            return;
        }
        match &thing.body {
            Body::Plain { fields, .. } => {
                fields.iter().for_each(|(field, cell)| self.visit(world, paths, cell.value, hash((path, field))))
            }
            Body::Lambda { captures, .. } => {
                captures.iter().zip(0..).for_each(|(&value, at)| self.visit(world, paths, value, hash((path, at))))
            }
            Body::Tracked(tracked) => {
                tracked.states.0.keys().for_each(|valuation| self.states ^= hash((path, valuation)));
                for (field, &id) in &tracked.wrapped {
                    self.visit(world, paths, Value::Thing(id), hash((path, field)));
                }
                for (&target, at) in tracked.references.iter().zip(0..) {
                    match jdpi_dpi::position(target) {
                        Some(id) => self.visit(world, paths, Value::Thing(id), hash((path, at))),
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
