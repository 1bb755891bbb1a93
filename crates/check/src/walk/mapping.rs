//! Applying object mappings to a world.
//!
//! Each tracked thing has its own set of states. A row of the interface applies if the things of the
//! call can have its labels, and every other thing can exist beside those.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Exit, Object, Returned, Target};
use jdpi_jvm::classpath::{Type, object_class};

use super::Walk;
use super::delegate::{Trust, wrap};
use super::flow::THROWABLE;
use super::library::LibraryCall;
use super::step::{Effect, Ending, Step, bystanders, index};
use crate::protocol::Kind;
use crate::verdict::Danger;
use crate::world::{Body, Class, Id, Thing, Tracked, Value, World, retarget};

impl<'p> Walk<'p> {
    /// `arguments` number objects by [`Id`].
    pub(super) fn apply(&mut self, world: World<'p>, call: LibraryCall, arguments: &[Target]) -> Vec<World<'p>> {
        let protocol = &self.protocols[call.protocol];
        let callee = matches!(call.kind, EntryKind::Instance(_)).then(|| world.top()[0].thing().unwrap_or_default());
        let roots =
            callee.into_iter().chain(arguments.iter().filter_map(|&target| jdpi_dpi::position(target))).collect_vec();
        if roots.iter().any(|&id| world.things[id].tracked().is_none()) {
            return self.unfamiliar(world);
        }
        let footprint = world.footprint(roots);
        let objects = footprint.iter().map(|&id| world.object(id, 0, |id| index(&footprint, id))).collect_vec();
        let arguments = arguments.iter().map(|&target| retarget(target, |id| index(&footprint, id))).collect_vec();
        let rows = protocol.rows(call.id, &objects, &arguments);
        // If two things are one object, that call has other rows.
        let may_be_one = |(&a, &b): (&Id, &Id)| world.tracked(a).kind == world.tracked(b).kind && world.may_alias(a, b);
        if rows.is_empty() || footprint.iter().cartesian_product(&footprint).any(may_be_one) {
            return self.unfamiliar(world);
        }

        if protocol.traits[call.id].changes && self.calls_into_itself(&world, call, &footprint) {
            return self.unfamiliar(world);
        }

        let is_tentative = footprint.iter().any(|&id| !world.tracked(id).certain);
        let (is_reentered, traits) = (self.may_be_reentered(&world, call, &footprint), protocol.traits[call.id]);
        self.note_coverage(&world, call, callee, is_tentative, is_reentered);
        let cause = (traits.changes && self.trust != Trust::None).then(|| self.cause_here());
        let drops_result = self.stack.last().is_some_and(|caller| caller.drops_result);
        let mut effects: BTreeMap<Ending, Effect> = BTreeMap::new();
        for &row in rows {
            let fits = footprint
                .iter()
                .zip(&row.objects)
                .all(|(&id, object)| world.tracked(id).states.0.contains_key(&object.label.valuation));
            if let Some(bystanders) =
                fits.then(|| bystanders(&world, protocol, call.protocol, &footprint, row)).flatten()
            {
                self.judge(&world, call, &footprint, row, rows);
                let step = Step {
                    world: &world,
                    protocol,
                    footprint: &footprint,
                    row,
                    bystanders: &bystanders,
                    cause,
                    drops_result,
                };
                for outcome in &row.outcomes {
                    step.add(outcome, self.outreach(&step, call, outcome, is_tentative), &mut effects);
                }
            }
        }

        // A test of a state that the interface lacks is among its throws for other reasons.
        if let Some(id) = callee.filter(|_| is_tentative || effects.keys().any(|it| *it.exit == Exit::Throws)) {
            self.suspect_unanalysed(call, world.tracked(id).kind);
        }

        let mut worlds =
            if is_tentative { self.as_other_class(&world, call, &footprint, &effects) } else { Vec::new() };
        worlds.extend(is_reentered.then(|| self.reentered(world.clone())));
        for (ending, effect) in &effects {
            let mut effect = effect.clone();
            if let Some(cause) = cause {
                let rivals = effects.iter().filter(|(other, _)| ending.resembles(other)).map(|(_, effect)| effect);
                effect.acquit(cause, &rivals.collect_vec());
                let purposes = protocol.purposes[call.id].iter().filter(|_| matches!(ending.exit, Exit::Returns(_)));
                purposes.for_each(|&fact| effect.convict(cause, &world.tracked(footprint[0]).states, fact));
            }
            let (after, ids) = self.after(&world, call, &footprint, ending, effect, is_tentative);
            for (after, ids) in self.delegate(after, ids, &ending.delegations) {
                match *ending.exit {
                    Exit::Returns(result) => worlds.push(self.returning(after, call, result, &ids)),
                    Exit::Fails(ref failure) => self.throw(&after, &failure.exception.replace('.', "/")),
                    Exit::Throws => self.throw(&after, THROWABLE),
                }
            }
        }
        worlds
    }

    pub(super) fn unfamiliar(&mut self, world: World<'p>) -> Vec<World<'p>> {
        self.suspect("java.lang.RuntimeException", Danger::Unfamiliar, false, None);
        vec![self.out_of_sight(world, false)]
    }

    /// The worlds in which the objects are of other classes, where no world of the interface stands for them.
    fn as_other_class(
        &mut self,
        world: &World<'p>,
        call: LibraryCall,
        footprint: &[Id],
        effects: &BTreeMap<Ending, Effect>,
    ) -> Vec<World<'p>> {
        let has = |result: Returned| effects.keys().any(|ending| *ending.exit == Exit::Returns(result));
        let missing = match call.named.result() {
            _ if has(Returned::Anything) || has(Returned::Reference(Target::Object(footprint.len()))) => Vec::new(),
            Some(Type::Boolean) => [false, true]
                .into_iter()
                .filter(|&answer| !has(Returned::Boolean(answer)))
                .map(|it| Value::Int(it.into()))
                .collect(),
            _ => vec![Value::Any],
        };
        let mut other = world.clone();
        other
            .top()
            .to_vec()
            .into_iter()
            .filter(|value| value.thing().is_none_or(|id| !footprint.contains(&id)))
            .for_each(|it| other.share(it));
        self.forget(&mut other, footprint);
        self.throw_blameless(&other, THROWABLE, Some(footprint));
        if missing.is_empty() {
            return Vec::new();
        }
        let tentative = footprint.iter().copied().filter(|&id| !world.tracked(id).certain).collect_vec();
        tentative.iter().for_each(|&id| other.untrack(id, self.protocols));
        if matches!(call.kind, EntryKind::Instance(_)) && tentative.contains(&footprint[0]) {
            other.things[footprint[0]].body = Body::plain(Class::Untracked);
        }
        let other = self.out_of_sight(other, false);
        missing.into_iter().map(|result| other.clone().returning(result)).collect()
    }

    /// The world after an ending, and the things that its objects are.
    fn after(
        &self,
        world: &World<'p>,
        call: LibraryCall,
        footprint: &[Id],
        ending: &Ending,
        effect: Effect,
        is_tentative: bool,
    ) -> (World<'p>, Vec<Id>) {
        let mut world = world.clone();
        let mut ids = footprint.to_vec();
        for position in footprint.len()..ending.after.len() {
            let is_constructed = call.kind == EntryKind::Constructor
                && *ending.exit == Exit::Returns(Returned::Reference(Target::Object(position)));
            let new = Thing { may_be_null: is_tentative, ..Thing::new(Body::plain(Class::Unknown)) };
            ids.extend(if is_constructed { world.top()[0] } else { world.add(new) }.thing());
        }
        for (position, (object, states)) in ending.after.iter().zip(effect.states).enumerate() {
            let references = object.references.iter().map(|&target| retarget(target, |at| ids[at])).collect();
            match world.things[ids[position]].tracked_mut() {
                Some(tracked) => {
                    (tracked.states, tracked.references) = (states, references);
                    tracked.disturbed |= effect.changed.contains(&position);
                    tracked.certain &= !(is_tentative && self.protocols.facts(tracked.kind).has_other_writers);
                }
                None => {
                    let kind = Kind { protocol: call.protocol, class: object.label.class };
                    let new = Tracked::new(kind, !is_tentative, states, references);
                    self.track(&mut world, ids[position], Tracked { is_original: !is_tentative, ..new });
                }
            }
        }
        let wrapped = wrap(&mut world, call, &ids, ending.stores, is_tentative, effect.leaks);
        for (id, states) in effect.bystanders {
            world.things[id].tracked_mut().into_iter().for_each(|tracked| tracked.states = states.clone());
        }

        // The library may keep any argument that it does not track or wrap, and what a shared object holds is shared.
        let kept = world.top()[call.first..].iter().filter_map(|value| value.thing());
        let kept = kept.filter(|id| !footprint.contains(id) && !wrapped.contains(id));
        let is_lost = |object: &Object| object.references.contains(&Target::Unknown);
        let is_out = |&(position, &id): &(usize, &Id)| {
            effect.exposed.contains(&position) || world.things[id].shared || ending.after.iter().any(is_lost)
        };
        let (kept, out) = (kept.collect_vec(), ids.iter().enumerate().filter(is_out).collect_vec());
        kept.into_iter().for_each(|id| world.share(Value::Thing(id)));
        out.into_iter().for_each(|(_, &id)| world.expose(id));
        // Nothing says that a discovered class leaves other libraries' objects alone, or is not called back.
        if self.protocols.is_discovered(call.protocol) {
            let is_called_back = |id: Id| effect.calls_out || world.tracked(id).is_let_go && self.may_call_back(call);
            let is_own = |&id: &Id| world.tracked(id).kind.protocol == call.protocol && !is_called_back(id);
            let spared = world.tracked_ids().filter(is_own).collect_vec();
            self.forget(&mut world, &spared);
        }
        if is_tentative || effect.calls_out {
            self.forget(&mut world, &ids);
        } else if effect.changed.iter().any(|&position| world.things[ids[position]].shared) {
            let is_apart = |&id: &Id| !ids.iter().any(|&own| world.may_alias(own, id));
            let spared = world.tracked_ids().filter(is_apart).chain(ids.iter().copied()).collect_vec();
            self.drift(&mut world, &spared, Some(call.protocol));
        }
        effect.relinked.into_iter().for_each(|id| world.untrack(id, self.protocols));
        (world, ids)
    }

    fn returning(&self, mut world: World<'p>, call: LibraryCall, result: Returned, ids: &[Id]) -> World<'p> {
        let result = match (result, call.named.result()) {
            _ if call.kind == EntryKind::Constructor => Value::Any,
            (Returned::Boolean(answer), _) => Value::Int(answer.into()),
            (Returned::Reference(Target::Null), _) => Value::NULL,
            (Returned::Reference(Target::Object(position)), _) => Value::Thing(ids[position]),
            (Returned::Reference(Target::Foreign), _) => world.add(Thing::unknown(Class::Untracked)),
            // An element that comes out of a container was shared when it went in.
            (Returned::Anything, Some(Type::Reference(ty))) if ty == object_class() => Value::Any,
            (_, Some(Type::Reference(ty))) => {
                // It may be any object of the library, also one that the program thought was its own.
                let fits = |kind: Kind| kind.protocol == call.protocol && self.protocols.may_be(kind, ty);
                let own = world.tracked_ids().filter(|&id| fits(world.tracked(id).kind)).collect_vec();
                own.into_iter().for_each(|id| world.share(Value::Thing(id)));
                Value::Any
            }
            _ => Value::Any,
        };
        world.returning(result)
    }
}
