//! What each method of an interface can do at all, which tells the calls that are worth following.

use itertools::Itertools;
use jdpi_dpi::Hazard;
use jdpi_dpi::rule::{
    EntryKind, Exit, ForeignCall, Label, Mappings, MethodId, Object, ObjectMapping, Origin, Returned, Target,
};
use jdpi_jvm::classpath::{MethodRef, Name, Type};
use rustc_hash::FxHashSet;

use super::protocol::Protocol;

/// What a method can do in any state.
#[derive(Clone, Copy, Default)]
pub(super) struct MethodEffects {
    pub(super) fails: bool,
    pub(super) changes: bool,
    pub(super) creates: bool,
    pub(super) returns_new: bool,
    /// It answers a question about its object, as `hasNext` does.
    pub(super) tests: bool,
    /// It can give a predicate a value with which a later call fails, and so be to blame.
    pub(super) harms: bool,
    /// It can take its callee to a state from which there is no way back, as closing does.
    pub(super) ends: bool,
    /// It can change objects that take no part in the call.
    pub(super) broadcasts: bool,
    /// It makes calls on what its objects wrap.
    pub(super) delegates: bool,
    /// Bit `i` is set if it wraps its argument `i`.
    pub(super) wraps: u64,
}

impl MethodEffects {
    pub(super) fn or(self, other: MethodEffects) -> MethodEffects {
        MethodEffects {
            fails: self.fails || other.fails,
            changes: self.changes || other.changes,
            creates: self.creates || other.creates,
            returns_new: self.returns_new || other.returns_new,
            tests: self.tests || other.tests,
            harms: self.harms || other.harms,
            ends: self.ends || other.ends,
            broadcasts: self.broadcasts || other.broadcasts,
            delegates: self.delegates || other.delegates,
            wraps: self.wraps | other.wraps,
        }
    }

    pub(super) fn wraps(self, argument: usize) -> bool {
        self.wraps & bit(argument) != 0
    }
}

impl Protocol<'_> {
    pub(super) fn find_effects(&mut self) {
        let hazards = self.rows().fatal_hazards().clone();
        for row in &self.dpi.transitions.calls {
            let effects = row.outcomes.iter().map(|outcome| self.effects_of(row, outcome, &hazards));
            let effects = effects.fold(MethodEffects::default(), MethodEffects::or);
            for &method in &row.methods {
                let tests = self.dpi.signature.methods[method].descriptor == "()Z";
                self.effects[method] = self.effects[method].or(MethodEffects { tests, ..effects });
            }
            self.fails |= effects.fails;
        }
        self.find_purposes(&hazards);
        for (id, broadcast) in &self.dpi.transitions.broadcasts {
            for step in &broadcast.moves {
                let new =
                    hazards.iter().filter(|it| it.class == step.view[0].label.class && !it.is_in(step.view[0].label));
                for &hazard in new.filter(|hazard| step.destinations.iter().all(|after| hazard.is_in(after[0].label))) {
                    self.breaking.insert(id);
                    self.stale.push(hazard);
                }
            }
        }
        let is_own_doing = |hazard: &Hazard| {
            let mut rows = self.dpi.transitions.calls.iter().filter(|row| {
                row.objects.first().is_some_and(|it| it.label.class == hazard.class && !hazard.is_in(it.label))
            });
            rows.any(|row| {
                row.outcomes.iter().any(|it| matches!(it.exit, Exit::Returns(_)) && hazard.is_in(it.after[0].label))
            })
        };
        self.stale = self.stale.iter().copied().unique().filter(|it| !is_own_doing(it)).collect();
    }

    /// If some calls need a predicate to hold and others need it not to, a command that is the only way to one of
    /// these states is called in order to get there.
    fn find_purposes(&mut self, hazards: &FxHashSet<Hazard>) {
        let (methods, rows) = (&self.dpi.signature.methods, &self.dpi.transitions.calls);
        for &hazard in hazards.iter().filter(|it| hazards.contains(&it.opposite())) {
            let leads_there = |row: &&Mappings| {
                let mut returning = row.outcomes.iter().filter(|it| matches!(it.exit, Exit::Returns(_)));
                row.objects.first().is_some_and(|callee| !hazard.is_in(callee.label))
                    && returning.any(|it| hazard.is_in(it.after[0].label))
            };
            let ways = rows.iter().filter(leads_there).flat_map(|row| &row.methods).copied().unique().collect_vec();
            // A number or a flag among the arguments may choose the state.
            let is_told = |id: MethodId| {
                let method = MethodRef {
                    descriptor: Name::from(&methods[id].descriptor),
                    class: Name::default(),
                    name: Name::default(),
                };
                self.dpi.caveats.has_lone_objects
                    && method.parameters().iter().any(|it| !matches!(it, Type::Reference(_)))
            };
            let is_command = |&id: &MethodId| {
                methods[id].kind == EntryKind::Instance(hazard.class)
                    && methods[id].descriptor.ends_with(")V")
                    && !is_told(id)
            };
            // A call that always leaves the state again, as a decrement leaves zero, only passes through it.
            let passes_through = |&id: &MethodId| {
                let from_there = self.rows().returning(id).filter(|(row, _)| hazard.is_in(row.objects[0].label));
                from_there.map(|(_, outcome)| hazard.is_in(outcome.after[0].label)).dedup().eq([false])
            };
            if ways.iter().all(is_command)
                && !ways.iter().any(passes_through)
                && ways.iter().map(|&id| &methods[id].name).all_equal()
            {
                for method in ways {
                    self.purposes[method].push(hazard);
                    self.effects[method].harms = true;
                }
            }
        }
    }

    fn effects_of(&self, row: &Mappings, outcome: &ObjectMapping, hazards: &FxHashSet<Hazard>) -> MethodEffects {
        let returns = matches!(outcome.exit, Exit::Returns(_));
        let is_certain = |position: usize, hazard: Hazard| {
            let mut alike = row.outcomes.iter().filter(|other| other.exit == outcome.exit);
            alike.all(|other| hazard.is_in(other.after[position].label))
        };
        let harms = |(position, before): (usize, &Object)| {
            hazards.iter().any(|&hazard| {
                hazard.class == before.label.class && !hazard.is_in(before.label) && is_certain(position, hazard)
            })
        };
        let has_callee = matches!(self.dpi.signature.methods[row.methods[0]].kind, EntryKind::Instance(_));
        let is_one_way =
            |from: Label, to: Label| from != to && !self.classes[from.class].active.leads(to.valuation, from.valuation);
        let is_wrapped = |call: &ForeignCall| {
            matches!(&call.receiver, Origin::Field { object, field }
                if self.classes[row.objects[*object].label.class].wrapping.contains(&Name::from(field)))
        };
        let harms = returns && row.objects.iter().enumerate().any(harms);
        MethodEffects {
            fails: matches!(outcome.exit, Exit::Fails(_)),
            changes: outcome.broadcast.is_some() || !outcome.after.starts_with(&row.objects),
            creates: outcome.after.len() > row.objects.len(),
            returns_new: matches!(outcome.exit, Exit::Returns(Returned::Reference(Target::Object(at))) if at >= row.objects.len()),
            tests: false,
            harms: harms || returns && outcome.broadcast.is_some(),
            ends: harms && has_callee && is_one_way(row.objects[0].label, outcome.after[0].label),
            broadcasts: outcome.broadcast.is_some(),
            delegates: outcome.foreign_calls.iter().any(is_wrapped),
            wraps: outcome.stores.iter().filter_map(|store| store.argument).fold(0, |all, index| all | bit(index)),
        }
    }
}

/// Nothing, for a position beyond the word.
fn bit(position: usize) -> u64 {
    1_u64.unbounded_shl(position.try_into().unwrap_or(u32::MAX))
}
