//! What each method of an interface can do at all, which tells the calls that are worth following.

use itertools::Itertools;
use jdpi_dpi::rule::{
    ClassId, EntryKind, Exit, ForeignCall, Label, Mappings, MethodId, Object, ObjectMapping, Origin, Returned, Target,
};
use jdpi_jvm::classpath::Name;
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
        let hazards = self.hazards();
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
    }

    /// If some calls need a predicate to hold and others need it not to, a command that is the only way to one of
    /// these states is called in order to get there.
    fn find_purposes(&mut self, hazards: &FxHashSet<Fact>) {
        let (methods, rows) = (&self.dpi.signature.methods, &self.dpi.transitions.calls);
        for &fact in hazards.iter().filter(|&&(class, predicate, value)| hazards.contains(&(class, predicate, !value)))
        {
            let leads_there = |row: &&Mappings| {
                let mut returning = row.outcomes.iter().filter(|it| matches!(it.exit, Exit::Returns(_)));
                row.objects.first().is_some_and(|callee| !has(callee.label, fact))
                    && returning.any(|it| has(it.after[0].label, fact))
            };
            let ways = rows.iter().filter(leads_there).flat_map(|row| &row.methods).copied().unique().collect_vec();
            let is_command = |&id: &MethodId| {
                methods[id].kind == EntryKind::Instance(fact.0) && methods[id].descriptor.ends_with(")V")
            };
            if ways.iter().all(is_command) && ways.iter().map(|&id| &methods[id].name).all_equal() {
                for method in ways {
                    self.purposes[method].push(fact);
                    self.effects[method].harms = true;
                }
            }
        }
    }

    fn effects_of(&self, row: &Mappings, outcome: &ObjectMapping, hazards: &FxHashSet<Fact>) -> MethodEffects {
        let returns = matches!(outcome.exit, Exit::Returns(_));
        let is_certain = |position: usize, fact: Fact| {
            let mut alike = row.outcomes.iter().filter(|other| other.exit == outcome.exit);
            alike.all(|other| has(other.after[position].label, fact))
        };
        let harms = |(position, before): (usize, &Object)| {
            hazards
                .iter()
                .any(|&fact| fact.0 == before.label.class && !has(before.label, fact) && is_certain(position, fact))
        };
        let has_callee = matches!(self.dpi.signature.methods[row.methods[0]].kind, EntryKind::Instance(_));
        let is_one_way = |from: Label, to: Label| {
            let onward = self.classes[from.class].active.get(&to.valuation);
            from != to && onward.is_none_or(|onward| !onward.contains(&from.valuation))
        };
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
            delegates: outcome.foreign_calls.iter().any(is_wrapped),
            wraps: outcome.stores.iter().filter_map(|store| store.argument).fold(0, |all, index| all | bit(index)),
        }
    }

    /// The values of predicates with which some call cannot return, though it can with the other value.
    fn hazards(&self) -> FxHashSet<Fact> {
        let mut hazards = FxHashSet::default();
        for rows in self.rows.values() {
            let ends = |row: &Mappings, is_meant: fn(&Exit) -> bool| row.outcomes.iter().any(|it| is_meant(&it.exit));
            let (good, others): (Vec<&Mappings>, Vec<&Mappings>) =
                rows.iter().partition(|row| ends(row, |exit| matches!(exit, Exit::Returns(_))));
            for row in others.into_iter().filter(|row| ends(row, |exit| matches!(exit, Exit::Fails(_)))) {
                for (other, position) in good.iter().cartesian_product(0..row.objects.len()) {
                    let label = row.objects[position].label;
                    let difference = label.valuation ^ other.objects[position].label.valuation;
                    let is_alike = |at: usize| at == position || row.objects[at] == other.objects[at];
                    let is_neighbour = difference.is_power_of_two() && (0..row.objects.len()).all(is_alike);
                    let is_needed = |&predicate: &usize| {
                        is_neighbour
                            || good
                                .iter()
                                .all(|it| it.objects[position].label.holds(predicate) != label.holds(predicate))
                    };
                    let differing = (0..u32::BITS as usize).filter(|predicate| difference >> predicate & 1 == 1);
                    hazards.extend(differing.filter(is_needed).map(|it| (label.class, it, label.holds(it))));
                }
            }
        }
        hazards
    }
}

/// A predicate of a class, and a value of it.
pub(super) type Fact = (ClassId, usize, bool);

fn has(label: Label, (class, predicate, value): Fact) -> bool {
    label.class == class && label.holds(predicate) == value
}

/// Nothing, for a position beyond the word.
fn bit(position: usize) -> u64 {
    1_u64.unbounded_shl(position.try_into().unwrap_or(u32::MAX))
}
