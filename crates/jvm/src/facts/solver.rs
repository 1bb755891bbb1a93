//! Solves inclusion constraints between sets of pointees, as Andersen's analysis does, passing on only what is new.

use std::collections::VecDeque;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::location::{Location, LocationData, Pointee, Source};
use super::pointees::{Pointees, members};
use crate::classpath::{ClassPath, Name, object_class};
use crate::conventions::Convention;

/// The elements of opaque objects are told apart from theirs, down to this depth.
const ELEMENT_DEPTH: u8 = 2;

/// A variable whose value is a set of pointees.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Node(u32);
entity_impl!(Node, "n");

/// What a library's object or an array holds. A view shares them with its location.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    /// What it keeps and hands back.
    Elements,
    /// What it may call and change: listeners, functions and wrapped objects.
    Held,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Filter {
    All,
    /// Those that may be of a type.
    Type(Name),
    /// Those whose class is known.
    Exact,
    /// Those that stand for less than a whole type of a library's.
    Followed,
    /// Those that are known to be containers.
    Containers,
    NoEntries,
}

/// What follows for each pointee of a node.
#[derive(Clone, Copy)]
pub(super) enum Edge<W> {
    Copy(Node, Filter),
    View(Node),
    /// It gets its own entries as elements.
    Entries,
    Load(Slot, Node, Filter),
    Store(Slot, Node),
    /// It is reported to the solver's user.
    Watch(W),
}

struct NodeData<W> {
    pointees: Pointees,
    /// Those of them that have not been sent along the edges.
    unsent: Pointees,
    edges: Vec<Edge<W>>,
}

pub(super) struct Solver<'c, W> {
    classes: &'c ClassPath,
    pub(super) locations: PrimaryMap<Location, LocationData>,
    slots: SecondaryMap<Location, [Option<Node>; 2]>,
    nodes: PrimaryMap<Node, NodeData<W>>,
    /// By node, slot, and whether it is for stores.
    gates: FxHashMap<(Node, Slot, bool), Node>,
    /// For each word of a set, the pointees that were held against a filter, and those that pass it.
    masks: FxHashMap<(Filter, u32), (u64, u64)>,
    typed: FxHashMap<(Location, Option<Name>), Location>,
    pending: VecDeque<Node>,
    reports: Vec<(W, Pointee)>,
}

impl Filter {
    pub(super) fn of(ty: Name) -> Filter {
        if ty == object_class() { Filter::All } else { Filter::Type(ty) }
    }
}

impl<'c, W: Copy> Solver<'c, W> {
    pub(super) fn new(classes: &'c ClassPath) -> Solver<'c, W> {
        let element = |depth| LocationData { source: Source::Element(depth), ..LocationData::outside() };
        let locations = (0..=ELEMENT_DEPTH).map(element).collect();
        let (slots, nodes, gates, masks, typed, pending, reports) = Default::default();
        Solver { classes, locations, slots, nodes, gates, masks, typed, pending, reports }
    }

    pub(super) fn node(&mut self) -> Node {
        self.nodes.push(NodeData { pointees: Pointees::default(), unsent: Pointees::default(), edges: Vec::new() })
    }

    /// Puts a new location in a node.
    pub(super) fn locate(&mut self, node: Node, data: LocationData) -> Location {
        let location = self.locations.push(data);
        self.add(node, Pointee::of(location));
        location
    }

    pub(super) fn add(&mut self, node: Node, pointee: Pointee) {
        self.add_all(node, &Pointees::of(pointee));
    }

    fn add_all(&mut self, node: Node, pointees: &Pointees) {
        let data = &mut self.nodes[node];
        let new = pointees.without(&data.pointees);
        if !new.is_empty() {
            self.pending.extend(data.unsent.is_empty().then_some(node));
            data.pointees.add_all(&new);
            data.unsent.add_all(&new);
        }
    }

    /// All loads from one node's slots pass through one *gate*, and so do all stores. That spares each of them an edge
    /// for every pointee.
    pub(super) fn connect(&mut self, from: Node, edge: Edge<W>) {
        match edge {
            Edge::Load(slot, to, filter) => {
                let gate = self.gate((from, slot, false), |gate| Edge::Load(slot, gate, Filter::All));
                self.attach(gate, Edge::Copy(to, filter));
            }
            Edge::Store(slot, value) => {
                let gate = self.gate((from, slot, true), |gate| Edge::Store(slot, gate));
                self.attach(value, Edge::Copy(gate, Filter::All));
            }
            _ => self.attach(from, edge),
        }
    }

    fn gate(&mut self, key: (Node, Slot, bool), edge: impl Fn(Node) -> Edge<W>) -> Node {
        self.gates.get(&key).copied().unwrap_or_else(|| {
            let gate = self.node();
            self.gates.insert(key, gate);
            self.attach(key.0, edge(gate));
            gate
        })
    }

    fn attach(&mut self, from: Node, edge: Edge<W>) {
        let data = &mut self.nodes[from];
        data.edges.push(edge);
        let sent = data.pointees.without(&data.unsent);
        self.send(&sent, edge);
    }

    fn slot(&mut self, location: Location, slot: Slot) -> Node {
        let node = self.slots[location][slot as usize].unwrap_or_else(|| self.node());
        self.slots[location][slot as usize] = Some(node);
        node
    }

    /// What an object holds that the program did not put there.
    fn unknown_element(&self, location: Location) -> Option<Pointee> {
        let data = self.locations[location];
        let depth = if let Source::Element(depth) = data.source { ELEMENT_DEPTH.min(depth + 1) } else { 0 };
        data.is_opaque.then(|| Pointee::of(Location::from_u32(depth.into())))
    }

    /// Unknown elements are told apart by the types that they are cast to, as far as no object is likely to have two.
    fn element_of_type(&mut self, untyped: Location, ty: Name) -> Location {
        let is_class =
            |&ty: &Name| ty != object_class() && self.classes.class(ty).is_ok_and(|it| !it.flags.is_interface());
        let is_container = Convention::Container.applies_to(self.classes, ty);
        let root = self.classes.supertypes(ty).iter().copied().rfind(is_class).unwrap_or(ty);
        let data = self.locations[untyped];
        *self.typed.entry((untyped, (!is_container).then_some(root))).or_insert_with(|| self.locations.push(data))
    }

    pub(super) fn pointees(&self, node: Node) -> &Pointees {
        &self.nodes[node].pointees
    }

    pub(super) fn in_slot(&self, location: Location, slot: Slot) -> Option<&Pointees> {
        self.slots[location][slot as usize].map(|node| self.pointees(node))
    }

    /// Goes on until there is something to report. `None` at the fixpoint.
    pub(super) fn next_report(&mut self) -> Option<(W, Pointee)> {
        while self.reports.is_empty() {
            let node = self.pending.pop_front()?;
            let new = std::mem::take(&mut self.nodes[node].unsent);
            (0..self.nodes[node].edges.len()).for_each(|edge| self.send(&new, self.nodes[node].edges[edge]));
        }
        self.reports.pop()
    }

    fn send(&mut self, pointees: &Pointees, edge: Edge<W>) {
        let locations = || pointees.iter().map(Pointee::location).dedup();
        match edge {
            Edge::Copy(to, Filter::All) => self.add_all(to, pointees),
            Edge::Copy(to, filter) => {
                let passed = pointees.map(|position, word| word & self.mask(filter, position, word));
                self.add_all(to, &passed);
                if let Filter::Type(ty) = filter {
                    for untyped in pointees.iter().take_while(|&it| is_untyped(it)).filter(|it| !it.is_view()) {
                        let element = self.element_of_type(untyped.location(), ty);
                        self.add(to, Pointee::of(element));
                    }
                }
            }
            Edge::View(to) => self.add_all(to, &pointees.views()),
            Edge::Entries => {
                for location in locations() {
                    let elements = self.slot(location, Slot::Elements);
                    self.add(elements, Pointee::of(location).entry());
                }
            }
            Edge::Load(slot, to, filter) => {
                for location in locations() {
                    let from = self.slot(location, slot);
                    self.attach(from, Edge::Copy(to, filter));
                    self.unknown_element(location)
                        .filter(|_| slot == Slot::Elements)
                        .into_iter()
                        .for_each(|it| self.add(from, it));
                }
            }
            Edge::Store(slot, from) => {
                for location in locations() {
                    let to = self.slot(location, slot);
                    self.attach(from, Edge::Copy(to, Filter::All));
                }
            }
            Edge::Watch(watch) => self.reports.extend(pointees.iter().map(|pointee| (watch, pointee))),
        }
    }

    /// Has all of a word's pointees that pass a filter, and none of those that do not.
    fn mask(&mut self, filter: Filter, position: u32, word: u64) -> u64 {
        let (tried, passed) = self.masks.entry((filter, position)).or_default();
        for pointee in members(position, word & !*tried) {
            let location = self.locations[pointee.location()];
            let passes = match (filter, location.class.filter(|_| !pointee.is_view())) {
                (Filter::Type(ty), _) if pointee.is_entry() => Convention::Entry.applies_to(self.classes, ty),
                (Filter::Type(ty), Some(class)) => self.classes.is_subtype(class, ty) != Some(false),
                (Filter::Type(_), None) => pointee.is_view() || !is_untyped(pointee),
                (Filter::Exact, class) => class.is_some(),
                (Filter::Followed, _) => location.source != Source::Type,
                (Filter::Containers, class) => {
                    class.is_some_and(|it| Convention::Container.applies_to(self.classes, it))
                }
                (Filter::NoEntries, _) => !pointee.is_entry(),
                (Filter::All, _) => true,
            };
            *passed |= u64::from(passes) << (pointee.0 % 64);
        }
        *tried |= word;
        *passed
    }
}

/// Whether it belongs to an unknown element that has not been cast to a type yet. Those are the first locations.
fn is_untyped(pointee: Pointee) -> bool {
    pointee.location().as_u32() <= ELEMENT_DEPTH.into()
}
