//! What unknown code may do to a heap.

use jdpi_jvm::classpath::FieldRef;
use smallvec::SmallVec;

use super::heap::{AbstractHeap, AbstractObject, Body, Causes, Cell, Disturbance, Id, Ids, Standing, Tracked, Value};
use super::protocol::ClassFacts;
use super::protocols::Protocols;
use super::verdict::Cause;

/// How far some calls may move an object, the furthest last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Motion {
    None,
    /// It keeps its state, but the objects that refer to it may not.
    Dependents,
    Itself,
}

impl AbstractHeap<'_> {
    /// Allows for calls on the shared tracked objects.
    pub(super) fn havoc(
        &mut self,
        protocols: &Protocols,
        suspect: Option<Cause>,
        motion: impl Fn(Id, &AbstractObject) -> Motion,
    ) {
        let moving = |heap: &AbstractHeap| -> SmallVec<[(Id, Motion); 4]> {
            let shared = heap.tracked_ids().filter(|&id| heap.objects[id].shared);
            shared.map(|id| (id, motion(id, &heap.objects[id]))).filter(|it| it.1 != Motion::None).collect()
        };
        let mut moved = moving(self);
        if moved.is_empty() {
            return;
        }
        let kinds = moved.iter().map(|&(id, _)| self.tracked(id).kind);
        let open: Ids =
            kinds.filter(|&kind| protocols.facts(kind).has_other_writers).map(|kind| kind.protocol).collect();
        if !open.is_empty() {
            open.into_iter().for_each(|protocol| self.share_all(protocol));
            moved = moving(self);
        }
        let is_affected = |&id: &Id| self.footprint([id]).iter().any(|&id| moved.iter().any(|it| it.0 == id));
        for id in self.tracked_ids().filter(is_affected).collect::<Ids>() {
            let Some(tracked) = self.objects[id].tracked() else { continue };
            let (facts, is_moving) = (protocols.facts(tracked.kind), moved.contains(&(id, Motion::Itself)));
            if !tracked.is_havocked(facts, is_moving) {
                self.objects[id].tracked_mut().into_iter().for_each(|tracked| tracked.havoc(facts, is_moving, suspect));
            }
            if facts.relinks {
                self.untrack(id, protocols);
            }
        }
    }

    /// Another writer can get from one object of a protocol to the others, by fields that its interface does not show.
    fn share_all(&mut self, protocol: usize) {
        let hidden = |&id: &Id| !self.objects[id].shared && self.tracked(id).kind.protocol == protocol;
        self.tracked_ids().filter(hidden).collect::<Ids>().into_iter().for_each(|id| self.share(Value::Object(id)));
    }

    /// Allows for stores to the fields of shared objects that `may_change` picks.
    pub(super) fn doubt_fields(&mut self, may_change: impl Fn(FieldRef) -> bool) {
        // Keep an object that may have been overwritten, as a candidate for blame. Drop numbers.
        let is_stale = |field: FieldRef, cell: &Cell| match cell.doubtful {
            true => cell.value.object().is_none(),
            false => may_change(field),
        };
        for object in &mut self.objects {
            if object.shared_fields().is_some_and(|fields| fields.iter().any(|(&field, cell)| is_stale(field, cell)))
                && let Body::Plain { fields, .. } = &mut object.body
            {
                fields.retain(|&field, cell| {
                    cell.doubtful = cell.doubtful || may_change(field);
                    !cell.doubtful || cell.value.object().is_some()
                });
            }
        }
    }
}

impl Tracked {
    /// Adds the states that any calls lead to: calls on the object itself if it `is_moving`, and else only calls on the
    /// objects that it refers to.
    fn havoc(&mut self, facts: &ClassFacts, is_moving: bool, suspect: Option<Cause>) {
        let mut reached = Vec::new();
        for (&from, causes) in &mut self.states.0 {
            let onward = facts.onward(from, is_moving);
            // A predicate that the unknown calls may change loses its cause, since they may have repaired it.
            causes.retain(|predicate, cause| {
                cause.is_doubt() || !is_moving || onward.clone().all(|to| (from ^ to) >> predicate & 1 == 0)
            });
            reached.extend(onward.map(|to| (from, to)));
        }
        reached.retain(|(_, to)| !self.states.0.contains_key(to));
        for (from, to) in reached {
            let changed = (0..32).filter(|predicate| (from ^ to) >> predicate & 1 == 1);
            self.states.add(to, &changed.filter_map(|predicate| Some((predicate, suspect?))).collect());
        }
        self.disturb(Disturbance::Possible);
        if facts.has_other_writers {
            self.standing = Standing::Guessed;
        }
        self.wrapped.retain(|field, _| !is_moving || !facts.rewrapped.contains(field));
    }

    /// Whether [`havoc`](Self::havoc) plainly has nothing to do, as after an earlier one.
    fn is_havocked(&self, facts: &ClassFacts, is_moving: bool) -> bool {
        let states = &self.states.0;
        let is_closed = |(&from, causes): (&u32, &Causes)| {
            causes.values().all(|it| it.is_doubt()) && facts.onward(from, is_moving).all(|to| states.contains_key(&to))
        };
        self.disturbance != Disturbance::None
            && (self.is_guessed() || !facts.has_other_writers)
            && self.wrapped.is_empty()
            && states.iter().all(is_closed)
    }
}

impl ClassFacts {
    fn onward(&self, from: u32, is_moving: bool) -> impl Iterator<Item = u32> + Clone {
        if is_moving { &self.active } else { &self.passive }.get(&from).into_iter().flatten().copied()
    }
}
