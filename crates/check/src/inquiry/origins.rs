//! What the origin of an object tells of its class and its state.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Returned, Target};
use jdpi_jvm::classpath::Name;
use jdpi_jvm::facts::{Change, Origin, Place, Source};
use jdpi_support::graph::extend_reach;
use jdpi_support::memo::Memo;
use serde::Serialize;

use super::question::Question;
use crate::heap::Origins;
use crate::program::Program;
use crate::protocol::Kind;

#[derive(Default)]
pub(super) struct Profiles {
    classes: Memo<Origins, Profile>,
    invariants: Memo<(Origin, Kind), Option<BTreeSet<u32>>>,
}

/// The classes that the objects of some origins have.
#[derive(Default, Serialize)]
pub(crate) struct Profile {
    pub(crate) classes: BTreeSet<Name>,
    /// The protocols with a spec whose objects may have handed it out.
    pub(crate) makers: BTreeSet<usize>,
    /// Whether it may be of a class that is not listed, and whether that may then be any that fits.
    pub(crate) is_partial: bool,
    pub(crate) is_open: bool,
    /// Whether the program may have made it, or got it from a call of its own.
    pub(crate) is_obtained: bool,
    /// Whether the program is sure to have made it, itself or by a library's static method.
    pub(crate) is_made: bool,
}

impl Program<'_> {
    pub(crate) fn profile(&self, origins: &Origins) -> &Profile {
        origins.iter().for_each(|&origin| _ = self.ask(Question::Profile(origin)));
        self.profile_of(origins)
    }

    /// It follows from the profile of each.
    pub(super) fn profile_of(&self, origins: &Origins) -> &Profile {
        self.inquiry.profiles.classes.get(origins.clone(), || {
            let is_open = origins.is_empty();
            let mut profile =
                Profile { is_open, is_partial: is_open, is_obtained: is_open, is_made: !is_open, ..Profile::default() };
            for Place { source, class, is_view, .. } in
                origins.iter().flat_map(|&origin| self.inquiry.facts().places(origin))
            {
                let maker = class.and_then(|class| self.protocols.kind(class)).map(|kind| kind.protocol);
                match (source, class) {
                    (Source::Lambda(_), _) => profile.is_partial = true,
                    (_, Some(class)) if !is_view => _ = profile.classes.insert(class),
                    _ => {
                        profile.is_partial = true;
                        profile.makers.extend(maker.filter(|&it| !self.protocols.is_discovered(it)));
                        profile.is_open |= class.map_or(source != Source::Product, |it| !self.is_container(it));
                    }
                }
                profile.is_made &= matches!(source, Source::New(_) | Source::Product);
                profile.is_obtained |= is_view || !matches!(source, Source::Outside | Source::Element(_));
            }
            profile
        })
    }

    /// The valuations that the program's constructors and calls can give an object of a kind, if those are all that it can have.
    pub(crate) fn invariant(&self, origins: &Origins, kind: Kind) -> Option<BTreeSet<u32>> {
        origins.iter().for_each(|&origin| _ = self.ask(Question::Invariant(origin, kind)));
        let each = origins.iter().map(|&it| self.invariant_of(it, kind).as_ref());
        Some(each.collect::<Option<Vec<_>>>()?.into_iter().flatten().copied().collect())
            .filter(|all: &BTreeSet<u32>| !all.is_empty())
    }

    pub(super) fn invariant_of(&self, origin: Origin, kind: Kind) -> &Option<BTreeSet<u32>> {
        self.inquiry.profiles.invariants.get((origin, kind), || self.find_invariant(origin, kind))
    }

    fn find_invariant(&self, origin: Origin, kind: Kind) -> Option<BTreeSet<u32>> {
        let (protocol, facts) = (&self.protocols[kind.protocol], self.protocols.facts(kind));
        let places = self
            .inquiry
            .facts()
            .places(origin)
            .filter(|it| it.is_view || it.class.is_none_or(|class| self.protocols.kind(class) == Some(kind)));
        // Frameworks fill a container by reflection, and a store to a public field is no call.
        let types = self.classes.lineage(facts.name).filter_map(|ty| self.classes.class(ty).ok());
        let mut fields = types.flat_map(|it| &it.fields).map(|it| it.flags);
        let is_assignable = fields.any(|it| it.is_public() && !it.is_static() && !it.is_final());
        let (mut initial, mut is_confined) = (Vec::new(), !self.is_container(facts.name) && !is_assignable);
        for place in places {
            let Place { source: Source::New(Some(constructor)), is_view: false, escapes, .. } = place else {
                return None;
            };
            let (_, id) = self.protocols.method(constructor.class, constructor).filter(|it| it.0 == kind.protocol)?;
            initial.extend(protocol.rows().returning(id).filter_map(|(_, outcome)| match outcome.exit {
                Exit::Returns(Returned::Reference(Target::Object(made))) => Some(outcome.after[made].label.valuation),
                _ => None,
            }));
            is_confined &= !escapes;
        }
        let impacts = self.inquiry.facts().changes_anywhere(origin).unique().map(|change| match change {
            Change::Call(method) => Some(self.impact(method, kind)).filter(|it| !it.is_total).map(|it| &it.steps),
            _ => None,
        });
        let steps = impacts.collect::<Option<Vec<_>>>().filter(|_| is_confined && !facts.has_other_writers);
        let others = if steps.is_some() { &facts.passive } else { &facts.active };
        let own = |from| steps.iter().flatten().filter_map(move |it| it.get(&from)).flatten().copied();
        let mut all = Vec::new();
        extend_reach(&mut all, initial, |from| own(from).chain(others.from(from)));
        Some(all.into_iter().collect())
    }
}
