//! Applying object mappings to a heap.
//!
//! Each tracked object has its own set of states. A row of the interface applies if the objects of the
//! call can have its labels, and every other object can exist beside those.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::place;
use jdpi_dpi::rule::{EntryKind, Exit, Object, Returned, Target};
use jdpi_jvm::classpath::{Type, object_class};

use super::Walk;
use super::delegate::{Trust, wrap};
use super::flow::THROWABLE;
use super::library::LibraryCall;
use super::row::{AppliedRow, Ending, Update, bystanders};
use crate::heap::{AbstractHeap, AbstractObject, Body, Class, Id, Tracked, Value};
use crate::protocol::Kind;
use crate::verdict::Danger;

impl<'p> Walk<'p> {
    /// `arguments` number objects by [`Id`].
    pub(super) fn apply(
        &mut self,
        heap: AbstractHeap<'p>,
        call: LibraryCall,
        arguments: &[Target],
    ) -> Vec<AbstractHeap<'p>> {
        let protocol = &self.protocols[call.protocol];
        let callee = matches!(call.kind, EntryKind::Instance(_)).then(|| heap.top()[0].object().unwrap_or_default());
        let roots = callee.into_iter().chain(arguments.iter().filter_map(|&target| target.position())).collect_vec();
        if roots.iter().any(|&id| heap.objects[id].tracked().is_none()) {
            return self.unfamiliar(heap);
        }
        let footprint = heap.footprint(roots);
        let objects = footprint.iter().map(|&id| heap.labelled(id, 0, |id| place(&footprint, id))).collect_vec();
        let arguments = arguments.iter().map(|&target| target.renumbered(|id| place(&footprint, id))).collect_vec();
        let rows = protocol.rows.labellings(call.id, &objects, &arguments);
        // If two objects are one object, that call has other rows.
        let may_be_one = |(&a, &b): (&Id, &Id)| heap.tracked(a).kind == heap.tracked(b).kind && heap.may_alias(a, b);
        if rows.is_empty() || footprint.iter().cartesian_product(&footprint).any(may_be_one) {
            return self.unfamiliar(heap);
        }

        if protocol.effects[call.id].changes && self.calls_into_itself(&heap, call, &footprint) {
            return self.unfamiliar(heap);
        }

        let is_tentative = footprint.iter().any(|&id| !heap.tracked(id).certain);
        let (is_reentered, effects) = (self.may_be_reentered(&heap, call, &footprint), protocol.effects[call.id]);
        self.note_coverage(&heap, call, callee, is_tentative, is_reentered);
        let cause = (effects.changes && self.trust != Trust::None).then(|| self.cause_here());
        let drops_result = self.stack.last().is_some_and(|caller| caller.drops_result);
        let mut updates: BTreeMap<Ending, Update> = BTreeMap::new();
        for &row in rows {
            let fits = footprint
                .iter()
                .zip(&row.objects)
                .all(|(&id, object)| heap.tracked(id).states.0.contains_key(&object.label.valuation));
            if let Some(bystanders) =
                fits.then(|| bystanders(&heap, protocol, call.protocol, &footprint, row)).flatten()
            {
                self.judge(&heap, call, &footprint, row);
                let applied = AppliedRow {
                    heap: &heap,
                    protocol,
                    footprint: &footprint,
                    row,
                    bystanders: &bystanders,
                    cause,
                    drops_result,
                };
                for outcome in &row.outcomes {
                    applied.add(outcome, self.outreach(&applied, call, outcome, is_tentative), &mut updates);
                }
            }
        }

        // A test of a state that the interface lacks is among its throws for other reasons.
        if let Some(id) = callee.filter(|_| is_tentative || updates.keys().any(|it| *it.exit == Exit::Throws)) {
            self.alarm_if_unanalysed(call, heap.tracked(id).kind);
        }

        let mut heaps = if is_tentative { self.as_other_class(&heap, call, &footprint, &updates) } else { Vec::new() };
        heaps.extend(is_reentered.then(|| self.reentered(heap.clone())));
        for (ending, update) in &updates {
            let mut update = update.clone();
            if let Some(cause) = cause {
                let rivals = updates.iter().filter(|(other, _)| ending.resembles(other)).map(|(_, update)| update);
                update.drop_uncertain_blame(cause, &rivals.collect_vec());
                let purposes = protocol.purposes[call.id].iter().filter(|_| matches!(ending.exit, Exit::Returns(_)));
                purposes
                    .for_each(|&hazard| update.blame_for_purpose(cause, &heap.tracked(footprint[0]).states, hazard));
            }
            let (after, ids) = self.after(&heap, call, &footprint, ending, update, is_tentative);
            for (after, ids) in self.delegate(after, ids, &ending.delegations) {
                match *ending.exit {
                    Exit::Returns(result) => heaps.push(self.returning(after, call, result, &ids)),
                    Exit::Fails(ref failure) => self.throw(&after, &failure.exception.replace('.', "/")),
                    Exit::Throws => self.throw(&after, THROWABLE),
                }
            }
        }
        heaps
    }

    pub(super) fn unfamiliar(&mut self, heap: AbstractHeap<'p>) -> Vec<AbstractHeap<'p>> {
        self.raise_alarm("java.lang.RuntimeException", Danger::Unfamiliar, false, None);
        vec![self.call_unknown(heap, false)]
    }

    /// The heaps in which the objects are of other classes, where no heap of the interface stands for them.
    fn as_other_class(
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
        let tentative = footprint.iter().copied().filter(|&id| !heap.tracked(id).certain).collect_vec();
        tentative.iter().for_each(|&id| other.untrack(id, self.protocols));
        if matches!(call.kind, EntryKind::Instance(_)) && tentative.contains(&footprint[0]) {
            other.objects[footprint[0]].body = Body::plain(Class::Untracked);
        }
        let other = self.call_unknown(other, false);
        missing.into_iter().map(|result| other.clone().returning(result)).collect()
    }

    /// The heap after an ending, and the objects that its objects are.
    fn after(
        &self,
        heap: &AbstractHeap<'p>,
        call: LibraryCall,
        footprint: &[Id],
        ending: &Ending,
        update: Update,
        is_tentative: bool,
    ) -> (AbstractHeap<'p>, Vec<Id>) {
        let mut heap = heap.clone();
        let mut ids = footprint.to_vec();
        for position in footprint.len()..ending.after.len() {
            let is_constructed = call.kind == EntryKind::Constructor
                && *ending.exit == Exit::Returns(Returned::Reference(Target::Object(position)));
            let new = AbstractObject { may_be_null: is_tentative, ..AbstractObject::new(Body::plain(Class::Unknown)) };
            ids.extend(if is_constructed { heap.top()[0] } else { heap.add(new) }.object());
        }
        for (position, (object, states)) in ending.after.iter().zip(update.states).enumerate() {
            let references = object.references.iter().map(|&target| target.renumbered(|at| ids[at])).collect();
            match heap.objects[ids[position]].tracked_mut() {
                Some(tracked) => {
                    (tracked.states, tracked.references) = (states, references);
                    tracked.disturbed |= update.changed.contains(&position);
                    tracked.certain &= !(is_tentative && self.protocols.facts(tracked.kind).has_other_writers);
                }
                None => {
                    let kind = Kind { protocol: call.protocol, class: object.label.class };
                    let new = Tracked::new(kind, !is_tentative, states, references);
                    self.track(&mut heap, ids[position], Tracked { is_original: !is_tentative, ..new });
                }
            }
        }
        let wrapped = wrap(&mut heap, call, &ids, ending.stores, is_tentative, update.leaks);
        for (id, states) in update.bystanders {
            heap.objects[id].tracked_mut().into_iter().for_each(|tracked| tracked.states = states.clone());
        }

        // The library may keep any argument that it does not track or wrap, and what a shared object holds is shared.
        let kept = heap.top()[call.first..].iter().filter_map(|value| value.object());
        let kept = kept.filter(|id| !footprint.contains(id) && !wrapped.contains(id));
        let is_lost = |object: &Object| object.references.contains(&Target::Unknown);
        let is_out = |&(position, &id): &(usize, &Id)| {
            update.exposed.contains(&position) || heap.objects[id].shared || ending.after.iter().any(is_lost)
        };
        let (kept, out) = (kept.collect_vec(), ids.iter().enumerate().filter(is_out).collect_vec());
        kept.into_iter().for_each(|id| heap.share(Value::Object(id)));
        out.into_iter().for_each(|(_, &id)| heap.expose(id));
        // Nothing says that a discovered class leaves other libraries' objects alone, or is not called back.
        if self.protocols.is_discovered(call.protocol) {
            let is_called_back = |id: Id| update.calls_out || heap.tracked(id).escaped && self.may_call_back(call);
            let is_own = |&id: &Id| heap.tracked(id).kind.protocol == call.protocol && !is_called_back(id);
            let spared = heap.tracked_ids().filter(is_own).collect_vec();
            self.forget(&mut heap, &spared);
        }
        if is_tentative || update.calls_out {
            self.forget(&mut heap, &ids);
        } else if update.changed.iter().any(|&position| heap.objects[ids[position]].shared) {
            let is_apart = |&id: &Id| !ids.iter().any(|&own| heap.may_alias(own, id));
            let spared = heap.tracked_ids().filter(is_apart).chain(ids.iter().copied()).collect_vec();
            self.havoc_objects(&mut heap, &spared, Some(call.protocol));
        }
        update.relinked.into_iter().for_each(|id| heap.untrack(id, self.protocols));
        (heap, ids)
    }

    fn returning(
        &self,
        mut heap: AbstractHeap<'p>,
        call: LibraryCall,
        result: Returned,
        ids: &[Id],
    ) -> AbstractHeap<'p> {
        let result = match (result, call.named.result()) {
            _ if call.kind == EntryKind::Constructor => Value::Any,
            (Returned::Boolean(answer), _) => Value::Int(answer.into()),
            (Returned::Reference(Target::Null), _) => Value::NULL,
            (Returned::Reference(Target::Object(position)), _) => Value::Object(ids[position]),
            (Returned::Reference(Target::Foreign), _) => heap.add(AbstractObject::unknown(Class::Untracked)),
            // An element that comes out of a container was shared when it went in.
            (Returned::Anything, Some(Type::Reference(ty))) if ty == object_class() => Value::Any,
            (_, Some(Type::Reference(ty))) => {
                // It may be any object of the library, also one that the program thought was its own.
                let fits = |kind: Kind| kind.protocol == call.protocol && self.protocols.may_be(kind, ty);
                let own = heap.tracked_ids().filter(|&id| fits(heap.tracked(id).kind)).collect_vec();
                own.into_iter().for_each(|id| heap.share(Value::Object(id)));
                Value::Any
            }
            _ => Value::Any,
        };
        heap.returning(result)
    }
}
