//! The calls for which an interface does not have the last word, and which therefore are not proved safe.

use jdpi_jvm::cfa::Refusal;
use jdpi_jvm::classpath::{MethodRef, internal_name};
use jdpi_jvm::conventions::is_never_proved;

use super::Walk;
use super::library::LibraryCall;
use crate::heap::{AbstractHeap, Class, Id};
use crate::protocol::Kind;
use crate::verdict::{Danger, exception_name};

impl<'p> Walk<'p> {
    /// Notes how far the mappings that are about to be applied cover the call at hand.
    pub(super) fn note_coverage(
        &mut self,
        heap: &AbstractHeap,
        call: LibraryCall,
        callee: Option<Id>,
        is_tentative: bool,
        is_reentered: bool,
    ) {
        let protocol = &self.protocols[call.protocol];
        let has_other_writers = protocol.classes.values().any(|facts| facts.has_other_writers);
        let is_unproved = is_never_proved(self.program.classes, call.named);
        if let Some(verdict) = self.own_verdict().filter(|_| protocol.effects[call.id].fails || is_unproved) {
            verdict.checked = true;
            verdict.unproved |= is_unproved;
            verdict.uncovered |= is_tentative;
            verdict.strayed |= is_tentative && has_other_writers || is_reentered;
        } else if let Some(callee) = callee.filter(|&id| !heap.tracked(id).certain) {
            // The call may fail if the object is of another class than the one that is tried.
            self.note_uncovered(call.named, heap.objects[callee].class(self.protocols));
        } else if let Some(verdict) = self.own_verdict() {
            verdict.harmless = true;
        }
    }

    /// Notes a call of the analysed method that may fail on a receiver of which this walk does not know the state.
    pub(super) fn note_uncovered(&mut self, method: MethodRef, receiver: Class) {
        if self.stack.len() > 1 {
            return;
        }
        let is_untried = self.protocols.untried(method).any(|(class, _)| match receiver {
            Class::Exact(own) => own == class,
            _ => !self.protocols.kind(class).is_some_and(|kind| self.is_inside(kind.protocol)),
        });
        let may_fail = is_untried || self.protocols.may_fail(method);
        let (refusal, seen) = match receiver {
            _ if self.program.is_objects(method) => (Refusal::Never, None),
            Class::Exact(class) => (self.program.raises.refusal(MethodRef { class, ..method }), Some(class)),
            Class::Among(example) => (Refusal::State, Some(example)),
            Class::Untracked | Class::Unknown => (Refusal::State, None),
        };
        // The indexes that a wrapper passes on are its own affair.
        let may_raise = refusal > if self.delegating.is_empty() { Refusal::Never } else { Refusal::Index };
        let Some(verdict) = self.own_verdict() else { return };
        verdict.uncovered |= may_fail;
        verdict.unknown |= is_untried;
        verdict.stranger = verdict.stranger.max(seen.filter(|_| may_raise));
        verdict.harmless |= !may_raise;
        verdict.unvouched |= may_raise;
    }

    /// Doubts a call whose method tests a state that the callee's interface lacks.
    pub(super) fn alarm_if_unanalysed(&mut self, call: LibraryCall, callee: Kind) {
        let class = self.protocols.facts(callee).name;
        if let Some((_, thrown)) = self.protocols.unanalysed(call.named).find(|&(own, _)| own == class) {
            self.raise_alarm(&exception_name(thrown), Danger::Untried(class), false, None);
        }
        let is_unproved = self.protocols.unproved.contains(&MethodRef { class, ..call.named });
        self.own_verdict().into_iter().for_each(|verdict| verdict.unproved |= is_unproved);
    }

    /// Whether one of the objects has escaped, perhaps to a listener that the call runs before its tests.
    pub(super) fn may_be_reentered(&self, heap: &AbstractHeap, call: LibraryCall, footprint: &[Id]) -> bool {
        let mut objects = footprint.iter().map(|&id| heap.tracked(id));
        objects.any(|it| it.is_original && it.escaped) && self.may_call_back(call)
    }

    /// The heap in which such a call returns whatever its mappings say. No earlier call is blamed there.
    pub(super) fn reentered(&mut self, mut heap: AbstractHeap<'p>) -> AbstractHeap<'p> {
        heap.each_tracked_mut().for_each(|tracked| tracked.states.clear_causes());
        self.call_unknown(heap, false)
    }

    /// A spec vouches for the code that its interface does not follow.
    pub(super) fn may_call_back(&self, call: LibraryCall) -> bool {
        let class = || internal_name(&self.protocols[call.protocol].dpi.signature.methods[call.id].class);
        self.protocols.is_discovered(call.protocol)
            && self.program.may_call_back(MethodRef { class: class(), ..call.named })
    }
}
