//! What unknown code may do to a heap.

use jdpi_jvm::classpath::FieldRef;

use super::heap::{AbstractHeap, Body, Causes, Cell, Id, Ids, Tracked, Value};
use super::protocol::{ClassFacts, Kind};
use super::protocols::Protocols;

impl AbstractHeap<'_> {
    /// Allows for any calls on the shared tracked objects that `may_move` picks.
    pub(super) fn havoc(&mut self, protocols: &Protocols, may_move: impl Fn(Id, Kind) -> bool) {
        let is_moving = |heap: &AbstractHeap, id: Id| heap.objects[id].shared && may_move(id, heap.tracked(id).kind);
        if !self.tracked_ids().any(|id| is_moving(self, id)) {
            return;
        }
        let kinds = self.tracked_ids().filter(|&id| is_moving(self, id)).map(|id| self.tracked(id).kind);
        let open = kinds.filter(|&kind| protocols.facts(kind).has_other_writers).map(|kind| kind.protocol);
        open.collect::<Vec<_>>().into_iter().for_each(|protocol| self.share_all(protocol));
        let moving: Ids = self.tracked_ids().filter(|&id| is_moving(self, id)).collect();
        let is_affected = |&id: &Id| moving.contains(&id) || self.footprint([id]).iter().any(|id| moving.contains(id));
        for id in self.tracked_ids().filter(is_affected).collect::<Ids>() {
            let Some(tracked) = self.objects[id].tracked() else { continue };
            let (facts, is_moving) = (protocols.facts(tracked.kind), moving.contains(&id));
            if !tracked.is_havocked(facts, is_moving) {
                self.objects[id].tracked_mut().into_iter().for_each(|tracked| tracked.havoc(facts, is_moving));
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
    fn havoc(&mut self, facts: &ClassFacts, is_moving: bool) {
        let mut reached = Vec::new();
        for (&from, causes) in &mut self.states.0 {
            let onward = facts.onward(from, is_moving);
            // A predicate that the unknown calls may change loses its cause, since they may have repaired it.
            causes.retain(|predicate, _| !is_moving || onward.clone().all(|to| (from ^ to) >> predicate & 1 == 0));
            reached.extend(onward);
        }
        reached.into_iter().for_each(|valuation| self.states.add(valuation, &Causes::new()));
        self.disturbed = true;
        self.certain &= !facts.has_other_writers;
        self.wrapped.retain(|field, _| !is_moving || !facts.rewrapped.contains(field));
    }

    /// Whether [`havoc`](Self::havoc) plainly has nothing to do, as after an earlier one.
    fn is_havocked(&self, facts: &ClassFacts, is_moving: bool) -> bool {
        let states = &self.states.0;
        let is_closed = |(&from, causes): (&u32, &Causes)| {
            causes.is_empty() && facts.onward(from, is_moving).all(|to| states.contains_key(&to))
        };
        self.disturbed
            && !(self.certain && facts.has_other_writers)
            && self.wrapped.is_empty()
            && states.iter().all(is_closed)
    }
}

impl ClassFacts {
    fn onward(&self, from: u32, is_moving: bool) -> impl Iterator<Item = u32> + Clone {
        if is_moving { &self.active } else { &self.passive }.get(&from).into_iter().flatten().copied()
    }
}
