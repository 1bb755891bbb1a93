//! The returns of a call that the states of its arguments rule out.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Mappings, ObjectMapping, Premise, Returned};
use jdpi_jvm::classpath::{MethodRef, internal_name};

use super::Walk;
use super::library::LibraryCall;
use crate::heap::{AbstractHeap, Standing};

impl<'p> Walk<'p, '_> {
    /// The premises of a call that its arguments rule out.
    pub(super) fn refuted_premises(&self, heap: &AbstractHeap, call: LibraryCall) -> Vec<&'p Premise> {
        let dpi = self.protocols[call.protocol].dpi;
        let method = &dpi.signature.methods[call.id];
        let is_of_call =
            |it: &&Premise| (&it.name, &it.descriptor, &it.class) == (&method.name, &method.descriptor, &method.class);
        dpi.caveats.premises.iter().filter(is_of_call).filter(|it| self.is_refuted(heap, call, it)).collect_vec()
    }

    /// Whether the argument gives the other answer in each state that it may be in.
    fn is_refuted(&self, heap: &AbstractHeap, call: LibraryCall, premise: &Premise) -> bool {
        let argument = heap.top().get(call.first.saturating_add(premise.argument)).and_then(|it| it.object());
        let Some(tracked) =
            argument.and_then(|id| heap.objects[id].tracked()).filter(|it| it.standing == Standing::Exact)
        else {
            return false;
        };
        let test = MethodRef {
            class: internal_name(&premise.test_class),
            name: (&premise.test).into(),
            descriptor: "()Z".into(),
        };
        self.protocols.method_of(tracked.kind, test).is_some_and(|id| {
            let returning = self.protocols[tracked.kind.protocol].rows().returning(id);
            let mut possible =
                returning.filter(|(row, _)| tracked.states.contains(row.objects[0].label.valuation)).peekable();
            possible.peek().is_some()
                && possible.all(|(_, it)| it.exit == Exit::Returns(Returned::Boolean(!premise.answer)))
        })
    }
}

pub(super) fn possible_outcomes<'p>(row: &'p Mappings, refuted: &[&Premise]) -> Vec<&'p ObjectMapping> {
    let is_ruled_out = |outcome: &ObjectMapping| {
        let change =
            row.objects.first().zip(outcome.after.first()).map(|(a, b)| (a.label.valuation, b.label.valuation));
        matches!(outcome.exit, Exit::Returns(_)) && refuted.iter().any(|it| Some((it.before, it.after)) == change)
    };
    row.outcomes.iter().filter(|it| !is_ruled_out(it)).collect()
}
