//! The solved points-to sets, each kept once.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_support::memo::Memo;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::location::{Location, LocationData, Pointee, Source};
use super::pointees::Pointees;
use super::solver::{Node, Slot, Solver};
use crate::classpath::Name;

/// The places that an object may come from. There is at least one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Origin(u32);
entity_impl!(Origin, "origin");

/// One of those places.
#[derive(Clone, Copy)]
pub struct Place {
    pub source: Source,
    /// The exact class of the objects from there.
    pub class: Option<Name>,
    /// Whether the object is not one of these, but something that a library handed out for it.
    pub is_view: bool,
    /// Whether code outside the program may get hold of them.
    pub escapes: bool,
}

#[derive(Default)]
pub(super) struct Origins {
    sets: IndexSet<Pointees, FxBuildHasher>,
    pub(super) locations: PrimaryMap<Location, LocationData>,
    /// These and the sets below have no views.
    slots: SecondaryMap<Location, [Option<Origin>; 2]>,
    escaped: Pointees,
    /// The elements that a library put in its objects.
    parts: Pointees,
    of_nodes: SecondaryMap<Node, PackedOption<Origin>>,
    extents: Memo<Origin, Pointees>,
}

impl Origins {
    /// Code outside the program has what the `exposed` nodes point to.
    pub(super) fn new(solver: &Solver, exposed: impl Iterator<Item = Node>) -> Origins {
        let mut all = Origins { locations: solver.locations.clone(), ..Origins::default() };
        for location in solver.locations.keys() {
            let slots = [Slot::Elements, Slot::Held]
                .map(|slot| all.intern(solver.in_slot(location, slot)?.without_entries().objects()));
            all.slots[location] = slots;
        }
        let those = |counts: fn(&LocationData) -> bool| -> Pointees {
            solver.locations.iter().filter(|it| counts(it.1)).map(|it| Pointee::of(it.0)).collect()
        };
        let both = [Slot::Elements, Slot::Held];
        let mut outside = all.contents(&those(|it| it.is_opaque), &both, &mut FxHashSet::default());
        exposed
            .map(|node| solver.find(node))
            .unique()
            .for_each(|node| outside.add_all(&solver.pointees(node).objects()));
        all.escaped = all.closure(outside, &both, None);
        all.parts = those(|it| matches!(it.source, Source::Element(_)));
        all
    }

    pub(super) fn of(&mut self, solver: &Solver, node: Node) -> Option<Origin> {
        let node = solver.find(node);
        if self.of_nodes[node].is_none() {
            let pointees = solver.pointees(node);
            let known = self.sets.get_index_of(&*pointees).map(Origin::new);
            self.of_nodes[node] = known.or_else(|| self.intern(pointees.into_owned())).into();
        }
        self.of_nodes[node].expand()
    }

    fn intern(&mut self, pointees: Pointees) -> Option<Origin> {
        (!pointees.is_empty()).then(|| Origin::new(self.sets.insert_full(pointees).0))
    }

    pub(super) fn places(&self, origin: Origin) -> impl Iterator<Item = Place> {
        self.sets[origin.index()].iter().map(|pointee| {
            let LocationData { source, class, .. } = self.locations[pointee.location()];
            let (class, escapes) =
                (class.filter(|_| source != Source::Type), self.escaped.contains(Pointee::of(pointee.location())));
            Place { source, class, is_view: pointee.is_view(), escapes }
        })
    }

    /// Its objects and all that they hold. A change to any of them may be one to the object.
    pub(super) fn extent(&self, origin: Origin) -> &Pointees {
        self.extents.get(origin, || self.closure(self.sets[origin.index()].objects(), &[Slot::Held], None))
    }

    /// The locations in its extent.
    pub(super) fn within(&self, origin: Origin) -> impl Iterator<Item = LocationData> {
        self.extent(origin).iter().map(|it| self.locations[it.location()])
    }

    /// The origin of an object's elements at any depth: of all, or only of those that a library put there.
    pub(super) fn elements(&mut self, origin: Origin, only_parts: bool) -> Option<Origin> {
        let first = self.contents(&self.sets[origin.index()], &[Slot::Elements], &mut FxHashSet::default());
        self.intern(self.closure(first, &[Slot::Elements], only_parts.then_some(&self.parts)))
    }

    /// The origin of what an object holds.
    pub(super) fn held(&mut self, origin: Origin) -> Option<Origin> {
        self.intern(self.contents(&self.sets[origin.index()], &[Slot::Held], &mut FxHashSet::default()))
    }

    /// What some objects have in these slots, apart from the sets that were `seen` before.
    fn contents(&self, holders: &Pointees, slots: &[Slot], seen: &mut FxHashSet<Origin>) -> Pointees {
        let sets = holders
            .iter()
            .flat_map(|it| slots.iter().filter_map(move |&slot| self.slots[it.location()][slot as usize]));
        let mut all = Pointees::default();
        sets.filter(|&it| seen.insert(it)).for_each(|it| all.add_all(&self.sets[it.index()]));
        all
    }

    fn closure(&self, mut next: Pointees, slots: &[Slot], only: Option<&Pointees>) -> Pointees {
        let (mut all, mut seen) = Default::default();
        loop {
            let new = only.map_or(next.without(&all), |only| next.without(&next.without(only)).without(&all));
            if new.is_empty() {
                return all;
            }
            Pointees::add_all(&mut all, &new);
            next = self.contents(&new, slots, &mut seen);
        }
    }
}
