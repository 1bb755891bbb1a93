//! Which earlier call gave a failing call's object its hazard.

use itertools::Itertools;
use jdpi_dpi::Culprit;
use jdpi_dpi::rule::{Mappings, MethodId};
use jdpi_jvm::cfa::{BlockData, Located, Statement};
use jdpi_jvm::classpath::{FieldRef, Type};

use super::Walk;
use super::library::LibraryCall;
use crate::finding::CallSite;
use crate::heap::{AbstractHeap, Id};
use crate::protocol::Kind;
use crate::verdict::{Cause, Danger};

/// The static field that `javac` tests before each `assert`.
const ASSERTIONS_DISABLED: &str = "$assertionsDisabled";

impl Walk<'_> {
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
            let cause = Cause(self.causes.insert_full((self.chain(), true)).0);
            for tracked in heap.each_tracked_mut().filter(|it| kinds.contains(&it.kind)) {
                let predicates =
                    self.protocols[tracked.kind.protocol].dpi.signature.classes[tracked.kind.class].predicates.len();
                if let Ok(causes) = tracked.states.0.values_mut().exactly_one() {
                    (0..predicates).for_each(|predicate| _ = causes.entry(predicate).or_insert(cause));
                }
            }
        }
    }

    /// Notes how a row can fail, and who is to blame.
    pub(super) fn judge(&mut self, heap: &AbstractHeap, call: LibraryCall, footprint: &[Id], row: &Mappings) {
        let (rows, is_fatal) = (&self.protocols[call.protocol].rows, !row.returns());
        for exception in row.exceptions() {
            let culprits = rows.culprits(call.id, row, exception).into_iter();
            let culprits = culprits.map(|Culprit { responsibility, position, hazard }| {
                let causes = &heap.tracked(footprint[position]).states.0[&row.objects[position].label.valuation];
                let cause = causes.get(&hazard.predicate).copied().filter(|_| is_fatal);
                (cause.is_none(), responsibility, Danger::State { protocol: call.protocol, hazard }, cause)
            });
            let (danger, cause) =
                culprits.min().map_or((Danger::Undecided, None), |(_, _, danger, cause)| (danger, cause));
            self.raise_alarm(exception, danger, is_fatal, cause);
        }
    }
}
