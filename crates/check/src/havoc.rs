//! What unknown code may do to a heap.

use itertools::Itertools;
use jdpi_jvm::classpath::FieldRef;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::heap::{AbstractHeap, AbstractObject, Body, Cell, Disturbance, Id, Ids, Standing, Tracked, Value};
use super::protocol::ClassFacts;
use super::protocols::Protocols;
use super::reachable::Reachable;
use super::states::Causes;
use super::verdict::Cause;

/// How far some calls may move an object, the furthest last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
        let (onward, known) = (facts.onward(is_moving), self.states.valuations().collect_vec());
        // A predicate that the unknown calls may change loses its cause, since they may have repaired it.
        for (from, causes) in self.states.each_mut().filter(|_| is_moving) {
            causes.drop(|cause| if cause.is_doubt() { 0 } else { onward.changing(from) });
        }
        for to in onward.beyond(known.iter().copied()) {
            let mut causes = Causes::default();
            if let Some(suspect) = suspect {
                let sources = known.iter().filter(|&&from| onward.leads(from, to));
                causes.set(sources.fold(0, |changed, from| changed | (from ^ to)), suspect);
            }
            self.states.add(to, causes);
        }
        self.disturb(Disturbance::Possible);
        if facts.has_other_writers {
            self.standing = Standing::Guessed;
        }
        self.wrapped.retain(|field, _| !is_moving || !facts.rewrapped.contains(field));
    }

    /// Whether [`havoc`](Self::havoc) plainly has nothing to do, as after an earlier one.
    fn is_havocked(&self, facts: &ClassFacts, is_moving: bool) -> bool {
        self.disturbance != Disturbance::None
            && (self.is_guessed() || !facts.has_other_writers)
            && self.wrapped.is_empty()
            && !self.states.has_cause(|it| !it.is_doubt())
            && facts.onward(is_moving).beyond(self.states.valuations()).is_empty()
    }
}

impl ClassFacts {
    fn onward(&self, is_moving: bool) -> &Reachable {
        if is_moving { &self.active } else { &self.passive }
    }
}
