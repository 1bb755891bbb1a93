//! Which predicate makes a call fail, and which earlier call gave it its value.

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Exit, Mappings, MethodId, ObjectMapping};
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
    pub(super) fn judge(
        &mut self,
        heap: &AbstractHeap,
        call: LibraryCall,
        footprint: &[Id],
        row: &Mappings,
        rows: &[&Mappings],
    ) {
        // Closing an object often unlinks it, so the callee is also compared with those that are linked otherwise.
        let has_callee = matches!(call.kind, EntryKind::Instance(_));
        let of_method = &self.protocols[call.protocol].rows_of[call.id];
        let is_fatal = !returns(row);
        for exception in row.outcomes.iter().filter_map(failure).unique() {
            let predicates = footprint.iter().enumerate().flat_map(|(position, &id)| {
                let kind = heap.tracked(id).kind;
                (0..self.protocols[kind.protocol].dpi.signature.classes[kind.class].predicates.len())
                    .map(move |predicate| (position, predicate))
            });
            let culprits = predicates.filter_map(|(position, predicate)| {
                let (tracked, label) = (heap.tracked(footprint[position]), row.objects[position].label);
                let rank = responsibility(row, rows, exception, position, predicate).or_else(|| {
                    let returning = of_method.iter().filter(|other| returns(other));
                    let values = returning.filter_map(|other| Some(other.objects.first()?.label.holds(predicate)));
                    (has_callee && position == 0 && values.dedup().eq([!label.holds(predicate)])).then_some(u8::MAX)
                })?;
                let cause = tracked.states.0[&label.valuation].get(&predicate).copied().filter(|_| is_fatal);
                Some((
                    cause.is_none(),
                    rank,
                    Danger::State { kind: tracked.kind, predicate, value: label.holds(predicate) },
                    cause,
                ))
            });
            let (danger, cause) =
                culprits.min().map_or((Danger::Undecided, None), |(_, _, danger, cause)| (danger, cause));
            self.raise_alarm(exception, danger, is_fatal, cause);
        }
    }
}

/// How plainly a predicate's value makes a row fail in this way; lower is plainer.
fn responsibility(
    row: &Mappings,
    rows: &[&Mappings],
    exception: &str,
    position: usize,
    predicate: usize,
) -> Option<u8> {
    let value = |other: &Mappings| other.objects[position].label.holds(predicate);
    let fails = |other: &Mappings| other.outcomes.iter().any(|outcome| failure(outcome) == Some(exception));
    let (same, flipped): (Vec<&Mappings>, Vec<&Mappings>) =
        rows.iter().filter(|other| !other.outcomes.is_empty()).partition(|other| value(other) == value(row));
    let mut neighbour = row.objects.clone();
    neighbour[position].label.valuation ^= 1 << predicate;
    let never_returns = !same.iter().any(|other| returns(other)) && flipped.iter().any(|other| returns(other));
    let is_needed = !flipped.is_empty() && !flipped.iter().any(|other| fails(other));
    match (never_returns, is_needed) {
        (true, true) => Some(0),
        _ if flipped.iter().any(|other| other.objects == neighbour && !fails(other)) && never_returns => Some(1),
        _ if flipped.iter().any(|other| other.objects == neighbour && returns(other) && !fails(other)) => Some(2),
        _ if !returns(row) && flipped.iter().any(|other| other.objects == neighbour && returns(other)) => Some(3),
        _ => None,
    }
}

fn returns(row: &Mappings) -> bool {
    row.outcomes.iter().any(|outcome| matches!(outcome.exit, Exit::Returns(_)))
}

fn failure(outcome: &ObjectMapping) -> Option<&str> {
    match &outcome.exit {
        Exit::Fails(failure) => Some(&failure.exception),
        _ => None,
    }
}
