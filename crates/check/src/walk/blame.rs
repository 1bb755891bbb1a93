//! Which earlier call gave a failing call's object its hazard.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Label, Mappings, MethodId, ObjectMapping};
use jdpi_dpi::{Culprit, Hazard};
use jdpi_jvm::cfa::{Block, BlockData, Located, Statement};
use jdpi_jvm::classpath::{FieldRef, Type};
use jdpi_jvm::conventions::is_never_proved;

use super::library::LibraryCall;
use super::{Certainty, Walk};
use crate::finding::CallSite;
use crate::heap::{AbstractHeap, Guard, Id, Standing};
use crate::protocol::Kind;
use crate::states::first_predicates;
use crate::verdict::{Alarm, Cause, Danger, Fate};

/// The static field that `javac` tests before each `assert`.
const ASSERTIONS_DISABLED: &str = "$assertionsDisabled";

impl Walk<'_, '_> {
    /// An obfuscator renames the field, but leaves its flags.
    fn is_assert_flag(&self, field: FieldRef) -> bool {
        let is_made_up = || {
            self.program.classes.resolve_field(field).is_some_and(|it| it.flags.is_synthetic() && it.flags.is_final())
        };
        field.name == ASSERTIONS_DISABLED || field.ty == Type::Boolean && is_made_up()
    }

    /// Takes the way around `skipped`. If that is an `assert` whose condition changes an object, as in
    /// `assert rows.next()`, the call that is left out is to blame for the state that the object stays in.
    pub(super) fn blame_assert(&mut self, heap: &mut AbstractHeap, test: &BlockData, skipped: &BlockData) {
        let is_assert =
            |it: &Located<Statement>| matches!(it.op, Statement::GetStatic { field, .. } if self.is_assert_flag(field));
        let is_skipped = test.statements.last().is_some_and(is_assert);
        for statement in skipped.statements.iter().filter(|_| is_skipped) {
            let Statement::Invoke { method: callee, .. } = statement.op else { continue };
            let changes = |&(kind, id): &(Kind, MethodId)| self.protocols[kind.protocol].effects[id].changes;
            let kinds = self.protocols.receivers(callee).filter(changes).map(|(kind, _)| kind).collect_vec();
            let Some(own) = self.stack.last_mut().filter(|_| !kinds.is_empty()) else { continue };
            own.call = Some(CallSite { method: own.method, offset: statement.offset, line: statement.line, callee });
            let cause = Cause::Call(self.cause_here(true));
            for tracked in heap.each_tracked_mut().filter(|it| kinds.contains(&it.kind)) {
                let predicates =
                    self.protocols[tracked.kind.protocol].dpi.signature.classes[tracked.kind.class].predicates.len();
                if let Ok((_, causes)) = tracked.states.each_mut().exactly_one() {
                    causes.blame(first_predicates(predicates), cause);
                }
            }
        }
    }

    /// Remembers a call that goes well only if its callee has a property that never changes. If the program goes on to test
    /// for that property, it does not know that it holds.
    pub(super) fn weigh_presumption(&mut self, heap: &mut AbstractHeap, call: LibraryCall, callee: Id) {
        let (protocol, tracked) = (&self.protocols[call.protocol], heap.tracked(callee));
        let Some(site) = self.judged_site().filter(|_| self.stack.len() == 1 && self.delegating.is_empty()) else {
            return;
        };
        if let Some((earlier, method, hazard)) = tracked.presumption.as_deref().copied()
            && self.stack[0].tests_result
            && protocol
                .tests
                .get(hazard, || protocol.rows().tests(hazard).collect())
                .iter()
                .any(|it| it.method == call.id)
            && let Some(exception) = protocol.rows().of(method).iter().flat_map(|row| row.exceptions()).next()
        {
            let alarm = Alarm::new(exception.to_owned(), Danger::State { protocol: call.protocol, hazard });
            let alarm = Alarm { cause: vec![site], is_belated: true, ..alarm };
            self.found.verdicts.at(earlier).raise_alarm(false, alarm);
        }
        let is_open = |hazard: &&Hazard| {
            let has = |valuation| hazard.is_in(Label { class: tracked.kind.class, valuation });
            let fails = protocol.rows().returning(call.id).all(|(row, _)| !hazard.is_in(row.objects[0].label));
            fails
                && tracked.states.valuations().any(has)
                && protocol.is_fixed(**hazard)
                && self.stack[0].handlers.is_empty()
        };
        if let Some(&hazard) =
            protocol.rows().fatal_hazards().iter().filter(|_| protocol.effects[call.id].fails).filter(is_open).min()
        {
            heap.objects[callee]
                .tracked_mut()
                .into_iter()
                .for_each(|it| it.presumption = Some(Box::new((site, call.id, hazard))));
        }
    }

    /// Notes how a row can fail, and who is to blame.
    pub(super) fn judge(&mut self, heap: &AbstractHeap, call: LibraryCall, footprint: &[Id], row: &Mappings) {
        if self.judged_site().is_none() {
            return;
        }
        let (rows, is_fatal) = (
            &self.protocols[call.protocol].rows(),
            !row.returns() && !footprint.iter().take(call.first).any(|&id| heap.tracked(id).guard != Guard::None),
        );
        let protocol = &self.protocols[call.protocol];
        let certainty = match footprint.iter().all(|&id| heap.tracked(id).standing == Standing::Exact) {
            _ if !is_fatal => Certainty::Possible,
            true => Certainty::Sure,
            false => Certainty::Likely,
        };
        let is_made = call.first == 1
            && footprint
                .first()
                .is_some_and(|&id| heap.tracked(id).is_original && heap.tracked(id).standing != Standing::Lenient);
        let is_direct = self.stack.len() == 1 && self.trust == super::delegate::Trust::Full;
        let is_reference =
            is_made && self.program.classes.is_embedded(self.protocols.facts(heap.tracked(footprint[0]).kind).name);
        // Another writer may have led to a state that the interface lacks, in which the call returns.
        let has_strayed = footprint
            .first()
            .map(|&id| heap.tracked(id))
            .is_some_and(|it| it.is_guessed() && self.protocols.facts(it.kind).has_other_writers);
        if let Some(verdict) = self.own_verdict() {
            verdict.passes |= !is_fatal;
            let fate = if is_reference { &mut verdict.on_reference } else { &mut verdict.on_made };
            fate.absorb(Fate {
                passes: (!is_fatal || has_strayed) && is_made,
                fails: is_fatal && is_made && is_direct,
            });
        }
        // A field that is `null` is worth a word only if it is a library's, and the program has had a hand in that.
        let is_accident = |it: &ObjectMapping| !matches!(&it.exit, Exit::Fails(failure) if !failure.is_accident());
        let is_idle = || {
            let callee = heap.tracked(footprint[0]);
            let is_blamed = callee.states.causes(row.objects[0].label.valuation).any(|it| !it.is_doubt());
            self.program.is_input(self.protocols.facts(callee.kind).name)
                || !is_blamed && callee.states.valuations().len() > 1
        };
        if row.exceptions().next().is_some()
            && protocol.dpi.caveats.has_lone_objects
            && row.outcomes.iter().all(is_accident)
            && is_idle()
        {
            return self.own_verdict().into_iter().for_each(|verdict| verdict.unproved = true);
        }
        for (number, exception) in row.exceptions().enumerate() {
            let key = (call.id, row.objects.clone(), row.arguments.clone(), number);
            let culprits = protocol.culprits.get(key, || rows.culprits(call.id, row, exception)).iter().copied();
            let culprits = culprits.map(|Culprit { responsibility, position, hazard }| {
                let causes = heap.tracked(footprint[position]).states.causes(row.objects[position].label.valuation);
                // A call that sets a field to one constant is why it is no other.
                let label = row.objects[position].label;
                let is_rival = |&(other, cause): &(usize, Cause)| {
                    !hazard.value
                        && !cause.is_doubt()
                        && label.holds(other)
                        && protocol.are_exclusive(label.class, other, hazard.predicate)
                };
                let cause = causes
                    .get(hazard.predicate)
                    .filter(|it| !it.is_doubt())
                    .or_else(|| causes.by_predicate().find(is_rival).map(|it| it.1))
                    .or(causes.get(hazard.predicate))
                    .filter(|it| it.is_doubt() || is_fatal && !matches!(it, Cause::Question(_)));
                (
                    cause.is_none_or(Cause::is_doubt),
                    responsibility,
                    cause.is_none(),
                    Danger::State { protocol: call.protocol, hazard },
                    cause,
                )
            });
            let (danger, cause) =
                culprits.min().map_or((Danger::Undecided, None), |(.., danger, cause)| (danger, cause));
            // That such a call may fail whatever the state is no news. It is counted as not checked.
            if danger != Danger::Undecided || is_fatal || !is_never_proved(self.program.classes, call.named) {
                self.raise_alarm(exception, danger, certainty, cause);
            }
        }
    }
}

/// A test is evidence of the state that it shows only straight after the program has branched on its answer. Any other
/// branch or unseen call may be there to rule that state out.
pub(super) fn weigh_answers(heap: &mut AbstractHeap, is_branch: bool) {
    let is_test = |cause| matches!(cause, Cause::Question(_) | Cause::Answer(_));
    for object in heap.objects.iter_mut().filter(|it| it.tracked().is_some_and(|it| it.states.has_cause(is_test))) {
        for (_, causes) in object.tracked_mut().into_iter().flat_map(|it| it.states.each_mut()) {
            causes.replace(|cause| match cause {
                Cause::Question(chain) if is_branch => Some(Cause::Answer(chain)),
                _ => Some(cause).filter(|&it| !is_test(it)),
            });
        }
    }
}

/// Notes which way a branch goes, in the objects that it is a [`Guard`] of.
pub(super) fn pass_guards(heap: &mut AbstractHeap, target: Block) {
    for object in heap.objects.iter_mut().filter(|it| it.tracked().is_some_and(|it| it.guard == Guard::Asked)) {
        object.tracked_mut().into_iter().for_each(|it| it.guard = Guard::Passed(target));
    }
}
