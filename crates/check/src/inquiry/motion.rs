//! How far the effects of a call that is not stepped into move a tracked object.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Mappings, MethodId, ObjectMapping};
use jdpi_jvm::classpath::{MethodRef, Name, internal_name};
use jdpi_jvm::conventions::{Convention, reference_implementations};
use jdpi_jvm::facts::{Change, Origin, Run};
use jdpi_support::memo::Memo;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::key;
use super::question::{Answer, Question};
use crate::havoc::Motion;
use crate::heap::{AbstractObject, Standing};
use crate::program::Program;
use crate::protocol::Kind;

#[derive(Default)]
pub(super) struct Motions {
    impacts: Memo<(MethodRef, Kind), Impact>,
    structural: Memo<MethodRef, bool>,
}

/// All that its motion depends on, of a tracked object.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Subject {
    kind: Kind,
    is_exact: bool,
    valuations: SmallVec<[u32; 4]>,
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
    pub(crate) fn motion(&self, run: Run, object: &AbstractObject) -> Motion {
        let Some(tracked) = object.tracked() else { return Motion::None };
        let class = self.protocols.facts(tracked.kind).name;
        let (is_own, is_exact) = (self.is_input(class), tracked.standing == Standing::Exact);
        // One of the program's own containers may stand behind a contract.
        if !is_exact && object.origins.iter().any(|&origin| self.holds(Question::ChangesOwnObjects(run, origin)))
            || is_own && self.holds(Question::ChangesStateBelow(run, class))
        {
            return Motion::Itself;
        }
        let anywhere = (object.origins.is_empty() && !is_own).then_some(None);
        let motions = object.origins.iter().copied().map(Some).chain(anywhere).map(|origin| {
            let subject = Subject { kind: tracked.kind, is_exact, valuations: tracked.states.valuations().collect() };
            if let Answer::Motion(motion) =
                *self.ask(Question::Moves(run, origin, key(&self.inquiry.subjects, subject)))
            {
                motion
            } else {
                Motion::Itself
            }
        });
        furthest(motions)
    }

    pub(super) fn motion_of(&self, run: Run, origin: Option<Origin>, subject: &Subject) -> Motion {
        furthest(self.inquiry.facts().changes(run, origin).map(|change| self.motion_by(change, subject)))
    }

    fn motion_by(&self, change: Change, subject: &Subject) -> Motion {
        let is_discovered = self.protocols.is_discovered(subject.kind.protocol);
        let moves = match change {
            Change::Any => true,
            // A spec lists what can change its classes. A contract may stand for a container of a library's own making.
            Change::Link => is_discovered,
            Change::Count => is_discovered || !subject.is_exact,
            Change::Call(method) => {
                let (impact, states) = (self.impact(method, subject.kind), || subject.valuations.iter());
                let moves = impact.is_total || states().any(|it| impact.steps.contains_key(it));
                if !moves && states().any(|it| impact.broadcasts.contains(it)) {
                    return Motion::Dependents;
                }
                moves
            }
        };
        if moves { Motion::Itself } else { Motion::None }
    }

    pub(super) fn restructures(&self, change: Change) -> bool {
        match change {
            Change::Call(method) => self.is_structural(method),
            other => other != Change::Link,
        }
    }

    /// Whether a container's method may add or remove elements, as it does in a reference implementation.
    pub(crate) fn is_structural(&self, method: MethodRef) -> bool {
        *self.inquiry.motions.structural.get(method, || {
            let references = self.protocols.namesakes(method).filter(|it| reference_implementations().contains(&it.0));
            let mut effects = references.map(|(_, protocol, id)| self.protocols[protocol].effects[id]).peekable();
            self.is_container(method.class) && (effects.peek().is_none() || effects.any(|it| it.broadcasts))
        })
    }

    pub(crate) fn is_container(&self, class: Name) -> bool {
        Convention::Container.applies_to(self.classes, class)
    }

    pub(super) fn impact(&self, method: MethodRef, kind: Kind) -> &Impact {
        self.inquiry.motions.impacts.get((method, kind), || {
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

fn furthest(motions: impl Iterator<Item = Motion>) -> Motion {
    motions.take_while_inclusive(|&it| it != Motion::Itself).max().unwrap_or(Motion::None)
}
