//! What a call may do besides its mappings, where the tracked class only stands in for that of the receiver.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Exit, Label, Returned, Target};
use jdpi_jvm::classpath::Type;

use super::Walk;
use super::flow::THROWABLE;
use super::library::LibraryCall;
use super::row::{Ending, Update};
use crate::heap::{AbstractHeap, Body, Class, Id, Value};
use crate::states::States;

impl<'p> Walk<'p, '_> {
    /// The heaps in which another implementation of the contract is more lenient than the tracked one, or declines a change.
    pub(super) fn as_other_implementation(
        &mut self,
        heap: &AbstractHeap<'p>,
        call: LibraryCall,
        footprint: &[Id],
        updates: &BTreeMap<Ending, Update>,
    ) -> Vec<AbstractHeap<'p>> {
        self.throw_blameless(heap, THROWABLE, Some(footprint));
        let results = updates
            .keys()
            .filter_map(|ending| if let Exit::Returns(result) = *ending.exit { Some(result) } else { None });
        match results.dedup().collect_vec()[..] {
            [] => {
                let mut heap = heap.clone();
                heap.clear_causes(footprint);
                vec![self.call_unknown(heap)]
            }
            [Returned::Boolean(true)] if self.program.is_structural(call.named) => {
                vec![heap.clone().returning(Value::Int(0))]
            }
            [Returned::Boolean(false), ..] if self.protocols[call.protocol].effects[call.id].tests => {
                self.as_stale(heap, footprint[0]).map(|heap| heap.returning(Value::Int(1))).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// The heap in which an iterator's container has changed under it. No contract says what `hasNext` answers then.
    fn as_stale(&self, heap: &AbstractHeap<'p>, id: Id) -> Option<AbstractHeap<'p>> {
        let (kind, mut heap) = (heap.tracked(id).kind, heap.clone());
        let is_stale = |&valuation: &u32| {
            self.protocols[kind.protocol]
                .stale
                .iter()
                .any(|it| it.class == kind.class && it.is_in(Label { class: kind.class, valuation }))
        };
        let stale = heap.tracked(id).states.valuations().filter(is_stale).collect_vec();
        if stale.is_empty() || !self.program.is_container(self.protocols.facts(kind).name) {
            return None;
        }
        heap.objects[id].tracked_mut()?.states = States::blameless(stale);
        Some(heap)
    }

    /// The heaps in which the objects are of other classes, where no heap of the interface stands for them.
    pub(super) fn as_other_class(
        &mut self,
        heap: &AbstractHeap<'p>,
        call: LibraryCall,
        footprint: &[Id],
        updates: &BTreeMap<Ending, Update>,
    ) -> Vec<AbstractHeap<'p>> {
        let has = |result: Returned| updates.keys().any(|ending| *ending.exit == Exit::Returns(result));
        let missing = match call.named.result() {
            _ if has(Returned::Anything) || has(Returned::Reference(Target::Object(footprint.len()))) => Vec::new(),
            Some(Type::Boolean) => [false, true]
                .into_iter()
                .filter(|&answer| !has(Returned::Boolean(answer)))
                .map(|it| Value::Int(it.into()))
                .collect(),
            _ => vec![Value::Any],
        };
        let mut other = heap.clone();
        other
            .top()
            .to_vec()
            .into_iter()
            .filter(|value| value.object().is_none_or(|id| !footprint.contains(&id)))
            .for_each(|it| other.share(it));
        self.forget(&mut other, footprint);
        self.throw_blameless(&other, THROWABLE, Some(footprint));
        if missing.is_empty() {
            return Vec::new();
        }
        let tentative = footprint.iter().copied().filter(|&id| heap.tracked(id).is_guessed()).collect_vec();
        tentative.iter().for_each(|&id| other.untrack(id, self.protocols));
        if matches!(call.kind, EntryKind::Instance(_)) && tentative.contains(&footprint[0]) {
            other.objects[footprint[0]].body = Body::plain(Class::Untracked);
        }
        let other = self.call_unknown(other);
        missing.into_iter().map(|result| other.clone().returning(result)).collect()
    }
}
