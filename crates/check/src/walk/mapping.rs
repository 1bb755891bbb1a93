//! Applying object mappings to a heap.
//!
//! Each tracked object has its own set of states. A row of the interface applies if the objects of the
//! call can have its labels, and every other object can exist beside those.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::place;
use jdpi_dpi::rule::{EntryKind, Exit, Object, Returned, Target};
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{Type, object_class};
use jdpi_jvm::conventions::must_be_heeded;

use super::Walk;
use super::bystander::Bystanders;
use super::delegate::{Trust, wrap};
use super::flow::THROWABLE;
use super::library::LibraryCall;
use super::premise::possible_outcomes;
use super::row::{AppliedRow, Ending, Update, tells_nothing};
use crate::heap::{
    AbstractHeap, AbstractObject, Body, Class, Disturbance, Guard, Id, Standing, Tracked, Value, either,
};
use crate::protocol::Kind;
use crate::verdict::{Cause, Danger};

impl<'p> Walk<'p, '_> {
    /// `arguments` number objects by [`Id`].
    pub(super) fn apply(
        &mut self,
        heap: AbstractHeap<'p>,
        call: LibraryCall,
        arguments: &[Target],
    ) -> Vec<AbstractHeap<'p>> {
        let (protocol, mut heap) = (&self.protocols[call.protocol], heap);
        let callee = matches!(call.kind, EntryKind::Instance(_)).then(|| heap.top()[0].object().unwrap_or_default());
        let roots = callee.into_iter().chain(arguments.iter().filter_map(|&target| target.position())).collect_vec();
        if roots.iter().any(|&id| heap.objects[id].tracked().is_none()) {
            return self.unfamiliar(heap);
        }
        let footprint = heap.footprint(roots);
        let objects = footprint.iter().map(|&id| heap.labelled(id, 0, |id| place(&footprint, id))).collect_vec();
        let arguments = arguments.iter().map(|&target| target.renumbered(|id| place(&footprint, id))).collect_vec();
        let rows = protocol.rows().labellings(call.id, &objects, &arguments);
        // If two objects are one object, that call has other rows.
        let may_be_one =
            |(&a, &b): (&Id, &Id)| heap.tracked(a).kind == heap.tracked(b).kind && self.may_alias(&heap, a, b);
        if rows.is_empty() || footprint.iter().cartesian_product(&footprint).any(may_be_one) {
            return self.unfamiliar(heap);
        }

        if protocol.effects[call.id].changes && self.calls_into_itself(&heap, call, &footprint) {
            return self.unfamiliar(heap);
        }

        let standing = footprint.iter().map(|&id| heap.tracked(id).standing).max();
        let standing =
            standing.unwrap_or(if self.may_be_overridden(&heap, call) { Standing::Modelled } else { Standing::Exact });
        let is_tentative = standing == Standing::Guessed;
        callee.into_iter().for_each(|id| self.weigh_presumption(&mut heap, call, id));
        let (is_reentered, effects) = (self.may_be_reentered(&heap, call, &footprint), protocol.effects[call.id]);
        self.note_coverage(&heap, call, callee, standing, is_reentered);
        let is_blamed =
            (effects.changes || effects.tests) && self.trust != Trust::None && !self.may_be_lenient(call, standing);
        let chain = (is_blamed && self.stack.iter().all(|it| !it.is_blameless)).then(|| self.cause_here(false));
        let cause = chain.filter(|_| effects.changes).map(Cause::Call);
        let drops_result = self.stack.last().is_some_and(|caller| caller.drops_result);
        let is_neglected =
            drops_result && self.delegating.is_empty() && must_be_heeded(self.program.classes, call.named);
        let mut updates: BTreeMap<Ending, Update> = BTreeMap::new();
        let others = Bystanders::new(&heap, protocol, call.protocol, &footprint);
        let refuted = self.refuted_premises(&heap, call);
        for &row in rows {
            let fits = footprint
                .iter()
                .zip(&row.objects)
                .all(|(&id, object)| heap.tracked(id).states.contains(object.label.valuation));
            if let Some(apart) = others.apart.as_deref().filter(|_| fits)
                && let Some(linked) = others.beside(&row.objects)
            {
                self.judge(&heap, call, &footprint, row);
                let broadcasts = row.outcomes.iter().any(|it| it.broadcast.is_some());
                let (moved, unmoved) = apart.split_at(if broadcasts { apart.len() } else { 0 });
                let applied = AppliedRow {
                    heap: &heap,
                    protocol,
                    footprint: &footprint,
                    row,
                    outcomes: possible_outcomes(row, &refuted),
                    bystanders: &linked.iter().chain(moved).collect_vec(),
                    unmoved,
                    cause,
                    suspect: self.suspect(),
                    drops_result,
                };
                applied.add_all(|outcome| self.outreach(&applied, call, outcome, is_tentative), &mut updates);
            }
        }

        // A test of a state that the interface lacks is among its throws for other reasons.
        if let Some(id) = callee.filter(|_| is_tentative || updates.keys().any(|it| *it.exit == Exit::Throws)) {
            self.alarm_if_unanalysed(call, &heap.objects[id]);
        }

        let mut heaps = match standing {
            Standing::Exact => Vec::new(),
            Standing::Modelled | Standing::Lenient => self.as_other_implementation(&heap, call, &footprint, &updates),
            Standing::Guessed => self.as_other_class(&heap, call, &footprint, &updates),
        };
        heaps.extend(is_reentered.then(|| self.reentered(heap.clone())));
        for (ending, update) in &updates {
            let mut update = update.clone();
            if let Some(chain) =
                chain.filter(|_| cause.is_none() && matches!(ending.exit, Exit::Returns(Returned::Boolean(_))))
            {
                let before = footprint.iter().map(|&id| heap.tracked(id));
                update.blame_test(Cause::Question(chain), before, protocol);
            }
            if let Some(cause) = cause {
                let rivals =
                    updates.iter().filter(|(other, _)| ending.resembles(other)).map(|(_, update)| update).collect_vec();
                update.disturbance = match rivals.iter().any(|rival| rival.may_spare) {
                    true => update.may_break.then_some(Disturbance::Risked(cause)),
                    false => Some(Disturbance::By(cause)),
                };
                update.drop_uncertain_blame(cause, &rivals);
                let purposes = protocol.purposes[call.id].iter().filter(|_| matches!(ending.exit, Exit::Returns(_)));
                purposes
                    .for_each(|&hazard| update.blame_for_purpose(cause, &heap.tracked(footprint[0]).states, hazard));
                if is_neglected && *ending.exit == Exit::Returns(Returned::Boolean(false)) {
                    update.blame_for_all(
                        cause,
                        protocol.dpi.signature.classes[heap.tracked(footprint[0]).kind.class].predicates.len(),
                    );
                }
            }
            update.is_unread_test = self.is_test(&heap, call) && tells_nothing(ending, &updates);
            let (after, ids) = self.after(&heap, call, &footprint, ending, update, standing);
            for (after, ids) in self.delegate(after, ids, &ending.delegations) {
                match *ending.exit {
                    Exit::Returns(result) => heaps.extend(self.returning(after, call, result, &ids)),
                    Exit::Fails(ref failure) => self.throw(&after, &failure.exception.replace('.', "/")),
                    Exit::Throws => self.throw(&after, THROWABLE),
                }
            }
        }
        heaps
    }

    /// Whether a call of a factory may run other code than the one that was analysed.
    fn may_be_overridden(&self, heap: &AbstractHeap, call: LibraryCall) -> bool {
        let is_known = |id: Id| matches!(heap.objects[id].class(self.protocols), Class::Exact(_));
        call.kind == EntryKind::Static
            && call.first == 1
            && self.protocols[call.protocol].dpi.caveats.has_lone_objects
            && !heap.top()[0].object().is_some_and(is_known)
            && self.program.only_target(call.named.class, Dispatch::Virtual, call.named).is_none()
    }

    /// Whether the callee may be of a class that allows more. The program's own types of container have no origins to tell.
    fn may_be_lenient(&self, call: LibraryCall, standing: Standing) -> bool {
        let ty = call.named.class;
        standing == Standing::Lenient
            || standing == Standing::Guessed
                && self.program.is_input(ty)
                && self.program.is_container(ty)
                && self.program.classes_below(ty).len() > 1
    }

    /// Whether the program branches on what a call without arguments answers. A yes-or-no question counts only on a
    /// discovered container, whose `hasNext` compares counters that its interface may have lost.
    fn is_test(&self, heap: &AbstractHeap, call: LibraryCall) -> bool {
        let is_container =
            || self.protocols.is_discovered(call.protocol) && self.program.is_container(call.named.class);
        heap.top().len() == call.first
            && (call.named.result() != Some(Type::Boolean) || is_container())
            && self.delegating.is_empty()
            && self.stack.last().is_some_and(|it| it.tests_result)
            && !self.protocols[call.protocol].effects[call.id].fails
    }

    pub(super) fn unfamiliar(&mut self, heap: AbstractHeap<'p>) -> Vec<AbstractHeap<'p>> {
        self.doubt("java.lang.RuntimeException", Danger::Unfamiliar);
        vec![self.call_blindly(heap)]
    }

    /// The heap after an ending, and the objects that its objects are.
    fn after(
        &self,
        heap: &AbstractHeap<'p>,
        call: LibraryCall,
        footprint: &[Id],
        ending: &Ending,
        update: Update,
        standing: Standing,
    ) -> (AbstractHeap<'p>, Vec<Id>) {
        let (mut heap, is_tentative) = (heap.clone(), standing == Standing::Guessed);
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
                    tracked.rule_out();
                    if position == 0 {
                        tracked.guard = if update.is_unread_test { Guard::Asked } else { Guard::None };
                    }
                    if update.changed.contains(&position) {
                        tracked.disturb(update.disturbance.unwrap_or(Disturbance::Possible));
                    }
                    if is_tentative && self.protocols.facts(tracked.kind).has_other_writers {
                        tracked.standing = Standing::Guessed;
                    }
                }
                None => {
                    let kind = Kind { protocol: call.protocol, class: object.label.class };
                    let new = Tracked::new(kind, standing, states, references);
                    self.track(&mut heap, ids[position], Tracked { is_original: !is_tentative, ..new });
                }
            }
        }
        self.locate_parts(&mut heap, call, &ids, standing);
        let reaches_into = |holder: Kind, index: usize| {
            self.protocols.is_discovered(holder.protocol)
                && matches!(call.named.parameters().get(index), Some(&Type::Reference(ty))
                    if self.program.uses_fields_of(self.protocols.facts(holder).name, ty))
        };
        let can_follow = |holder, index| !is_tentative && !reaches_into(holder, index);
        let mut wrapped = wrap(&mut heap, call, &ids, ending.stores, can_follow, update.leaks);
        for (id, states) in update.bystanders {
            heap.objects[id].tracked_mut().into_iter().for_each(|tracked| tracked.states = states.clone());
        }

        wrapped.extend(self.keep_elements(&mut heap, call, ending.exit, &ids, footprint.len()));
        // The library may keep any argument that it does not track or wrap, and what a shared object holds is shared.
        let is_maker = call.kind == EntryKind::Static
            && heap.top().first().and_then(|it| it.object()).is_some_and(|id| heap.objects[id].tracked().is_none());
        let kept = heap.top()[if is_maker { 0 } else { call.first }..].iter().filter_map(|value| value.object());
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
            let is_lone = self.protocols[call.protocol].dpi.caveats.has_lone_objects;
            let is_mapped = |id: Id| heap.tracked(id).kind.protocol == call.protocol && (!is_lone || ids.contains(&id));
            let is_own = |&id: &Id| is_mapped(id) && !is_called_back(id);
            let spared = heap.tracked_ids().filter(is_own).collect_vec();
            self.forget(&mut heap, &spared);
        }
        if is_tentative || update.calls_out || standing.is_by_contract() && self.may_run_own_code() {
            self.forget(&mut heap, &ids);
        } else if update.changed.iter().any(|&position| heap.objects[ids[position]].shared)
            || self.may_change_unseen(&heap, call, &ids)
        {
            let is_apart = |&id: &Id| !ids.iter().any(|&own| self.may_alias(&heap, own, id));
            let spared = heap.tracked_ids().filter(is_apart).chain(ids.iter().copied()).collect_vec();
            self.havoc_objects(&mut heap, &spared);
        }
        update.relinked.into_iter().for_each(|id| heap.untrack(id, self.protocols));
        (heap, ids)
    }

    /// Whether a call may change a shared container in a way that its own interface does not show, but that of a view does.
    fn may_change_unseen(&self, heap: &AbstractHeap, call: LibraryCall, ids: &[Id]) -> bool {
        matches!(call.kind, EntryKind::Instance(_))
            && !self.protocols[call.protocol].effects[call.id].changes
            && ids.iter().any(|&id| heap.objects[id].shared)
            && self.program.is_structural(call.named)
    }

    /// Gives the parts of a new object its origin. A contract's view of one of the program's own containers may be that of
    /// any container which the program's code returns.
    fn locate_parts(&self, heap: &mut AbstractHeap, call: LibraryCall, ids: &[Id], standing: Standing) {
        if call.kind == EntryKind::Constructor
            && let Some(made) = heap.top()[0].object()
        {
            let origins = heap.objects[made].origins.clone();
            for &id in ids.iter().filter(|&&id| heap.objects[id].origins.is_empty()).collect_vec() {
                heap.objects[id].origins = origins.clone();
            }
        } else if let Some(result) = self.stack.last().and_then(|it| it.at.result)
            && standing.is_by_contract()
            && self.protocols[call.protocol].effects[call.id].returns_new
            && self.may_run_own_code()
        {
            ids.iter().for_each(|&id| {
                heap.objects[id].origins = either(&heap.objects[id].origins, &[result].into_iter().collect())
            });
        }
    }

    fn returning(
        &self,
        mut heap: AbstractHeap<'p>,
        call: LibraryCall,
        result: Returned,
        ids: &[Id],
    ) -> Vec<AbstractHeap<'p>> {
        let result = match (result, call.named.result()) {
            _ if call.kind == EntryKind::Constructor => Value::Any,
            (Returned::Boolean(answer), _) => Value::Int(answer.into()),
            (Returned::Reference(Target::Null), _) => Value::NULL,
            (Returned::Reference(Target::Object(position)), _) => Value::Object(ids[position]),
            (
                Returned::Anything | Returned::Reference(Target::Foreign | Target::Unknown),
                Some(Type::Reference(ty)),
            ) if ty == object_class()
                && let Some(heaps) = self.take_element(&heap, call) =>
            {
                return heaps;
            }
            (Returned::Reference(Target::Foreign), _) if self.protocols[call.protocol].dpi.caveats.has_lone_objects => {
                heap.add(AbstractObject { may_be_null: false, ..AbstractObject::unknown(Class::Unknown) })
            }
            (Returned::Reference(Target::Foreign), _) => heap.add(AbstractObject::unknown(Class::Untracked)),
            // Any other element that comes out of a container was shared when it went in.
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
        vec![heap.returning(result)]
    }
}
