//! How far the effects of a call that is not stepped into move a tracked object.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_dpi::rule::{EntryKind, Mappings, MethodId, ObjectMapping};
use jdpi_jvm::classpath::{MethodRef, Name, internal_name};
use jdpi_jvm::conventions::{Convention, reference_implementations};
use jdpi_jvm::facts::{Change, Origin, Run};
use jdpi_support::memo::Memo;

use super::havoc::Motion;
use super::heap::{AbstractObject, Standing, Tracked};
use super::program::Program;
use super::protocol::Kind;

#[derive(Default)]
pub(super) struct Motions {
    impacts: Memo<(MethodRef, Kind), Impact>,
    structural: Memo<MethodRef, bool>,
}

/// What a call of a method, on any related object, can do to an object of one kind.
#[derive(Default)]
pub(super) struct Impact {
    /// Whether it can do what any calls can.
    pub(super) is_total: bool,
    /// The other valuations that it leads to.
    pub(super) steps: BTreeMap<u32, BTreeSet<u32>>,
    /// The valuations in which it changes what refers to the object.
    broadcasts: BTreeSet<u32>,
}

impl Program<'_> {
    pub(super) fn motion(&self, run: Run, object: &AbstractObject) -> Motion {
        let Some(tracked) = object.tracked() else { return Motion::None };
        let class = self.protocols.facts(tracked.kind).name;
        let is_own = self.is_input(class);
        // One of the program's own containers may stand behind a contract.
        let mut behind = object.origins.iter().filter(|_| tracked.standing != Standing::Exact);
        if behind.any(|&origin| self.facts.changes_own_objects(run, origin))
            || self.facts.classes_below(class).iter().any(|&it| self.facts.changes_state_of(run, it))
        {
            return Motion::Itself;
        }
        let anywhere = (object.origins.is_empty() && !is_own).then_some(None);
        let origins = object.origins.iter().copied().map(Some).chain(anywhere);
        let mut furthest = Motion::None;
        for change in origins.flat_map(|origin| self.facts.changes(run, origin)) {
            furthest = furthest.max(self.motion_by(change, tracked));
            if furthest == Motion::Itself {
                break;
            }
        }
        furthest
    }

    fn motion_by(&self, change: Change, tracked: &Tracked) -> Motion {
        let is_discovered = self.protocols.is_discovered(tracked.kind.protocol);
        let moves = match change {
            Change::Any => true,
            // A spec lists what can change its classes. A contract may stand for a container of a library's own making.
            Change::Link => is_discovered,
            Change::Count => is_discovered || tracked.standing != Standing::Exact,
            Change::Call(method) => {
                let (impact, states) = (self.impact(method, tracked.kind), || tracked.states.0.keys());
                let moves = impact.is_total || states().any(|it| impact.steps.contains_key(it));
                if !moves && states().any(|it| impact.broadcasts.contains(it)) {
                    return Motion::Dependents;
                }
                moves
            }
        };
        if moves { Motion::Itself } else { Motion::None }
    }

    /// Whether what a call runs may add to or remove from a container of an origin.
    pub(super) fn may_restructure(&self, run: Run, origin: Option<Origin>) -> bool {
        self.facts.changes(run, origin).any(|change| match change {
            Change::Call(method) => self.is_structural(method),
            other => other != Change::Link,
        })
    }

    /// Whether a container's method may add or remove elements, as it does in a reference implementation.
    pub(super) fn is_structural(&self, method: MethodRef) -> bool {
        *self.motions.structural.get(method, || {
            let references = self.protocols.namesakes(method).filter(|it| reference_implementations().contains(&it.0));
            let mut effects = references.map(|(_, protocol, id)| self.protocols[protocol].effects[id]).peekable();
            self.is_container(method.class) && (effects.peek().is_none() || effects.any(|it| it.broadcasts))
        })
    }

    pub(super) fn is_container(&self, class: Name) -> bool {
        Convention::Container.applies_to(self.classes, class)
    }

    pub(super) fn impact(&self, method: MethodRef, kind: Kind) -> &Impact {
        self.motions.impacts.get((method, kind), || {
            let (protocol, facts) = (&self.protocols[kind.protocol], self.protocols.facts(kind));
            // A wrapper passes a change on by methods of its own choice, and a discovered class may observe a container.
            let is_root = protocol.dpi.signature.classes[kind.class].references.is_empty();
            let is_exposed = self.protocols.is_discovered(kind.protocol) || is_root && self.is_container(facts.name);
            // What a lone object hands out, such as a stream, may change it in any call that changes the stream.
            let is_through_view = protocol.dpi.caveats.has_lone_objects
                && !self.is_container(method.class)
                && (facts.has_other_writers || !self.protocols.may_be(kind, method.class));
            let is_total = is_through_view || is_exposed && self.is_structural(method);
            let mut impact = Impact { is_total, ..Impact::default() };
            let is_called = |&id: &MethodId| {
                let signature = &protocol.dpi.signature.methods[id];
                let may_be = self.classes.is_subtype(internal_name(&signature.class), method.class) != Some(false);
                matches!(signature.kind, EntryKind::Instance(_)) && (may_be || self.is_container(method.class))
            };
            let namesakes = self.protocols.namesakes(method).filter(|it| it.1 == kind.protocol).map(|it| it.2);
            for row in namesakes.filter(is_called).flat_map(|id| protocol.rows().of(id)) {
                row.outcomes.iter().for_each(|outcome| self.add_outcome(&mut impact, kind, row, outcome));
            }
            impact
        })
    }

    fn add_outcome(&self, impact: &mut Impact, kind: Kind, row: &Mappings, outcome: &ObjectMapping) {
        let broadcast = outcome.broadcast.map(|id| &self.protocols[kind.protocol].dpi.transitions.broadcasts[id]);
        for (position, (before, after)) in row.objects.iter().zip(&outcome.after).enumerate() {
            let (from, is_rewrapped) = (before.label.valuation, outcome.stores.iter().any(|it| it.object == position));
            if before.label.class == kind.class && (before != after || is_rewrapped) {
                impact.steps.entry(from).or_default().insert(after.label.valuation);
            }
            let bystanders = broadcast.iter().flat_map(|it| &it.moves).flat_map(|it| &it.view);
            let mut referents = bystanders.flat_map(|it| &it.references).filter_map(|it| it.position());
            if before.label.class == kind.class && referents.any(|it| it == position) {
                impact.broadcasts.insert(from);
            }
        }
    }
}
