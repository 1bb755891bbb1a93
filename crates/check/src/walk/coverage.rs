//! The calls for which an interface does not have the last word, and which therefore are not proved safe.

use jdpi_jvm::cfa::Refusal;
use jdpi_jvm::classpath::{MethodRef, internal_name};
use jdpi_jvm::conventions::{Convention, is_never_proved};
use jdpi_jvm::facts::Receiver;

use super::Walk;
use super::library::LibraryCall;
use crate::heap::{AbstractHeap, AbstractObject, Class, Id, Standing, Tracked};
use crate::protocols::Thrower;
use crate::verdict::{Danger, exception_name};

impl<'p> Walk<'p, '_> {
    /// Notes how far the mappings that are about to be applied cover the call at hand.
    pub(super) fn note_coverage(
        &mut self,
        heap: &AbstractHeap,
        call: LibraryCall,
        callee: Option<Id>,
        standing: Standing,
        is_reentered: bool,
    ) {
        let is_tentative = standing == Standing::Guessed;
        // Another implementation may refuse every change.
        let may_refuse = standing.is_by_contract() && self.program.is_structural(call.named);
        let protocol = &self.protocols[call.protocol];
        let has_other_writers = protocol.classes.values().any(|facts| facts.has_other_writers);
        let is_in_charge = callee.is_none_or(|id| self.receiver(call.named, &heap.objects[id]) >= Receiver::Parameter);
        let is_unproved = is_never_proved(self.program.classes, call.named);
        let is_temporary =
            self.own_call(call.named).is_some_and(|it| self.program.call(it).receiver == Receiver::Temporary);
        let is_link = is_temporary && Convention::Stream.applies_to(self.program.classes, call.named.class);
        if let Some(verdict) = self.own_verdict().filter(|_| protocol.effects[call.id].fails || is_unproved) {
            (verdict.checked, verdict.is_link) = (true, is_link);
            verdict.unproved |= is_unproved;
            verdict.uncovered |= is_tentative || may_refuse && standing == Standing::Lenient;
            verdict.by_contract |= standing.is_by_contract();
            verdict.uncovered |= is_reentered;
            verdict.strayed |= is_in_charge && (is_tentative && has_other_writers || is_reentered);
        } else if let Some(callee) = callee.filter(|&id| heap.tracked(id).is_guessed() || may_refuse) {
            // The call may fail if the object is of another class than the one that is tried.
            self.note_uncovered(call.named, &heap.objects[callee]);
        } else if let Some(verdict) = self.own_verdict() {
            verdict.harmless = true;
        }
    }

    /// Notes a call of the analysed method that may fail on a receiver of which this walk does not know the state.
    pub(super) fn note_uncovered(&mut self, method: MethodRef, object: &AbstractObject) {
        if self.judged_site().is_none() || self.stack.last().is_some_and(|it| it.facts.is_none()) {
            return;
        }
        let (receiver, untried) = (self.class_of(object, method), self.untried(method, object));
        let may_fail = self.program.untried(method).next().is_some() || self.protocols.may_fail(method);
        let (refusal, seen) = match receiver {
            _ if self.program.is_objects(method) => (Refusal::Never, None),
            Class::Exact(class) => (self.program.refusal(MethodRef { class, ..method }), Some(class)),
            Class::Among(example) => (Refusal::State, Some(example)),
            Class::Untracked | Class::Unknown => (Refusal::State, None),
        };
        // The indexes that a wrapper passes on are its own affair.
        let may_raise = refusal > if self.delegating.is_empty() { Refusal::Never } else { Refusal::Index };
        let Some(verdict) = self.own_verdict() else { return };
        verdict.uncovered |= may_fail;
        verdict.untried = verdict.untried.max(untried);
        verdict.stranger = verdict.stranger.max(seen.filter(|_| may_raise));
        verdict.harmless |= !may_raise;
        verdict.unvouched |= may_raise;
    }

    /// A class that the receiver can really have, and in which the call may fail for a state that this walk does not follow.
    /// That is only worth a note where the method is in charge of the object. Any other such call is not checked.
    fn untried(&self, method: MethodRef, object: &AbstractObject) -> Option<Thrower> {
        let (program, profile) = (self.program, self.program.profile(&object.origins));
        let receiver = self.receiver(method, object);
        let is_entry = Convention::Entry.applies_to(program.classes, method.class);
        let is_possible = receiver == Receiver::Local && program.contract(method).is_empty() && !is_entry;
        let mut all =
            self.program.untried(method).filter(|_| !program.is_objects(method) && receiver >= Receiver::Parameter);
        all.find(|&(class, _)| match self.class_of(object, method) {
            Class::Exact(own) => own == class,
            _ if self.protocols.kind(class).is_some_and(|kind| self.is_inside(kind.protocol)) => false,
            _ if program.is_input(method.class) => is_possible,
            _ => {
                profile.classes.contains(&class)
                    || is_possible && profile.is_partial && profile.is_obtained && !program.is_input(class)
            }
        })
    }

    /// An object that the walk saw being made counts as a local one. So does one that only the program makes, or that it has
    /// just got from a library, unless a contract speaks for it or it is a link in a chain of calls, as a stream is.
    fn receiver(&self, method: MethodRef, object: &AbstractObject) -> Receiver {
        let is_unseen = object.shared && !object.tracked().is_some_and(|it| it.is_original);
        let Some(call) = self.own_call(method) else { return Receiver::Local };
        let (program, receiver) = (self.program, self.program.call(call).receiver);
        let is_link = receiver == Receiver::Temporary && Convention::Holder.applies_to(program.classes, method.class);
        if !is_unseen && !is_link {
            return Receiver::Local;
        }
        let is_library = !program.is_input(method.class) && !program.classes.in_jdk(method.class);
        let is_own = program.profile(&object.origins).is_made || receiver == Receiver::Temporary && is_library;
        let is_own = is_own && program.contract(method).is_empty() && !is_link;
        if is_own && receiver < Receiver::Parameter { Receiver::Local } else { receiver }
    }

    /// Doubts a call whose method tests a state that the callee's interface lacks.
    pub(super) fn alarm_if_unanalysed(&mut self, call: LibraryCall, callee: &AbstractObject) {
        let Some(class) = callee.tracked().map(|it| self.protocols.facts(it.kind).name) else { return };
        let unanalysed = self.program.unanalysed(call.named).find(|&(own, _)| own == class);
        if let Some((_, thrown)) = unanalysed.filter(|_| self.receiver(call.named, callee) >= Receiver::Parameter) {
            self.doubt(&exception_name(thrown), Danger::Untried(class));
        }
        let is_unproved = unanalysed.is_some() || self.program.is_unproved(MethodRef { class, ..call.named });
        self.own_verdict().into_iter().for_each(|verdict| verdict.unproved |= is_unproved);
    }

    /// Whether one of the objects has escaped, perhaps to a listener that the call runs before its tests.
    pub(super) fn may_be_reentered(&self, heap: &AbstractHeap, call: LibraryCall, footprint: &[Id]) -> bool {
        let mut objects = footprint.iter().map(|&id| heap.tracked(id));
        objects.any(|it| it.is_original && it.escaped) && self.may_call_back(call)
    }

    /// The heap in which such a call returns whatever its mappings say. No earlier call is blamed there.
    pub(super) fn reentered(&mut self, mut heap: AbstractHeap<'p>) -> AbstractHeap<'p> {
        heap.each_tracked_mut().for_each(Tracked::clear_causes);
        self.call_unknown(heap)
    }

    /// A spec vouches for the code that its interface does not follow.
    pub(super) fn may_call_back(&self, call: LibraryCall) -> bool {
        let class = || internal_name(&self.protocols[call.protocol].dpi.signature.methods[call.id].class);
        self.protocols.is_discovered(call.protocol)
            && self.program.may_call_back(MethodRef { class: class(), ..call.named })
    }
}
