//! Solves inclusion constraints between sets of pointees, as Andersen's analysis does, passing on only what is new.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::location::{Location, LocationData, Pointee, Source};
use super::pointees::{Accumulator, Pointees, members};
use super::program::Call;
use crate::classpath::{ClassPath, Name, object_class};
use crate::conventions::Convention;

/// The elements of opaque objects are told apart from theirs, down to this depth.
const ELEMENT_DEPTH: u8 = 2;

/// A node with more pointees shares its loads and stores with all others of that size. In a library of collections nearly
/// every reference may be any collection, and telling those sets apart takes cubic time.
const CROWD: u32 = 200;
/// The nodes with more pointees than this say next to nothing, and all become one node, the *hub*.
const SATURATED: u32 = 2_000;
const HUB: Node = Node(0);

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
    /// What a library passes to its methods, if it is the program's, and what they return.
    Arguments,
    Results,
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
    /// The program's own objects and lambdas.
    Own,
}

/// What follows for each pointee of a node.
#[derive(Clone, Copy)]
pub(super) enum Edge<F = Filter> {
    Copy(Node, F),
    View(Node),
    /// It gets its own entries as elements.
    Entries,
    Load(Slot, Node, F),
    Store(Slot, Node),
    /// It is reported as a receiver of the call.
    Watch(Call),
}

/// The position of a filter in the solver's table, which halves the size of an edge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FilterId(u32);
entity_impl!(FilterId);
const ALL: FilterId = FilterId(0);

/// There are several for each call of the program.
#[derive(Default)]
struct NodeData {
    pointees: Accumulator,
    /// It stays above the limit once the node is part of the hub.
    size: u32,
    /// The pointees that have not been sent along the edges.
    unsent: Option<Box<Pointees>>,
    last_turn: u32,
    edges: SmallVec<[Edge<FilterId>; 1]>,
}

pub(super) struct Solver<'c> {
    classes: &'c ClassPath,
    pub(super) locations: PrimaryMap<Location, LocationData>,
    slots: SecondaryMap<Location, [PackedOption<Node>; 4]>,
    nodes: PrimaryMap<Node, NodeData>,
    /// By node, slot, and whether it is for stores.
    gates: FxHashMap<(Node, Slot, bool), Node>,
    /// The pointees of all crowded nodes, by slot and by whether it is stored to.
    crowds: FxHashMap<(Slot, bool), Node>,
    filters: IndexSet<Filter, FxBuildHasher>,
    /// For each word of a set, the pointees that were held against a filter, and those that pass it.
    masks: FxHashMap<(FilterId, u32), (u64, u64)>,
    typed: FxHashMap<(Location, Option<Name>), Location>,
    /// The nodes with unsent pointees, the one that has waited longest since its last turn first.
    pending: BinaryHeap<Reverse<(u32, Node)>>,
    turns: u32,
    hub_edges: FxHashSet<(Node, Node, FilterId)>,
    reports: Vec<(Call, Pointees)>,
}

impl Filter {
    pub(super) fn of(ty: Name) -> Filter {
        if ty == object_class() { Filter::All } else { Filter::Type(ty) }
    }
}

impl<'c> Solver<'c> {
    pub(super) fn new(classes: &'c ClassPath) -> Solver<'c> {
        let element = |depth| LocationData { source: Source::Element(depth), ..LocationData::outside() };
        let locations = (0..=ELEMENT_DEPTH).map(element).collect();
        let nodes = [NodeData::default()].into_iter().collect();
        let filters = [Filter::All].into_iter().collect();
        let (slots, gates, crowds, masks, typed, pending, hub_edges, reports) = Default::default();
        Solver {
            classes,
            locations,
            slots,
            nodes,
            gates,
            crowds,
            filters,
            masks,
            typed,
            pending,
            turns: 0,
            hub_edges,
            reports,
        }
    }

    pub(super) fn node(&mut self) -> Node {
        self.nodes.push(NodeData::default())
    }

    /// The node that stands for one.
    pub(super) fn find(&self, node: Node) -> Node {
        if self.nodes[node].size > SATURATED { HUB } else { node }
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

    pub(super) fn add_all(&mut self, node: Node, pointees: &Pointees) {
        let node = self.find(node);
        let data = &mut self.nodes[node];
        let new = data.pointees.absorb(pointees);
        if new.is_empty() {
            return;
        }
        self.pending.extend(data.unsent.is_none().then_some(Reverse((data.last_turn, node))));
        data.size += new.len();
        if node != HUB && data.size > SATURATED {
            // Its edges move to the hub at its turn. To copy so large a set into each such node would take most of the time.
            self.add_all(HUB, &new);
        } else {
            match &mut data.unsent {
                Some(unsent) => unsent.add_all(&new),
                None => data.unsent = Some(Box::new(new)),
            }
        }
    }

    pub(super) fn connect(&mut self, from: Node, edge: Edge) {
        let edge = match edge {
            Edge::Copy(to, filter) => Edge::Copy(to, self.intern(filter)),
            Edge::Load(slot, to, filter) => Edge::Load(slot, to, self.intern(filter)),
            Edge::View(to) => Edge::View(to),
            Edge::Entries => Edge::Entries,
            Edge::Store(slot, value) => Edge::Store(slot, value),
            Edge::Watch(call) => Edge::Watch(call),
        };
        self.route(from, edge);
    }

    fn intern(&mut self, filter: Filter) -> FilterId {
        FilterId::new(self.filters.insert_full(filter).0)
    }

    /// All loads from one node's slots pass through one *gate*, and so do all stores. That spares each of them an edge
    /// for every pointee.
    fn route(&mut self, from: Node, edge: Edge<FilterId>) {
        let from = self.find(from);
        match edge {
            Edge::Load(slot, to, filter) => {
                let gate = self.gate((from, slot, false), |gate| Edge::Load(slot, gate, ALL));
                self.attach(gate, Edge::Copy(to, filter));
            }
            Edge::Store(slot, value) => {
                let gate = self.gate((from, slot, true), |gate| Edge::Store(slot, gate));
                self.attach(value, Edge::Copy(gate, ALL));
            }
            _ => self.attach(from, edge),
        }
    }

    fn gate(&mut self, key: (Node, Slot, bool), edge: impl Fn(Node) -> Edge<FilterId>) -> Node {
        self.gates.get(&key).copied().unwrap_or_else(|| {
            let gate = self.node();
            self.gates.insert(key, gate);
            self.attach(key.0, edge(gate));
            gate
        })
    }

    fn attach(&mut self, from: Node, edge: Edge<FilterId>) {
        let from = self.find(from);
        if self.is_loop(from, edge) || self.repeats_hub_edge(from, edge) {
            return;
        }
        let data = &mut self.nodes[from];
        data.edges.push(edge);
        let all = data.pointees.all();
        let sent = data.unsent.as_ref().map(|unsent| all.without(unsent)).unwrap_or_else(|| all.into_owned());
        let position = data.edges.len() - 1;
        self.send_along(from, position, &sent);
    }

    /// Whether an edge leads back to its node, and adds nothing there.
    fn is_loop(&self, from: Node, edge: Edge<FilterId>) -> bool {
        matches!(edge, Edge::Copy(to, _) if self.find(to) == from)
    }

    /// Whether a new edge into or out of the hub is there already. Many are, since so many nodes have become one.
    fn repeats_hub_edge(&mut self, from: Node, edge: Edge<FilterId>) -> bool {
        let Edge::Copy(to, filter) = edge else { return false };
        let to = self.find(to);
        (from == HUB || to == HUB) && !self.hub_edges.insert((from, to, filter))
    }

    fn saturate(&mut self, node: Node) {
        let data = std::mem::replace(&mut self.nodes[node], NodeData { size: u32::MAX, ..NodeData::default() });
        self.add_all(HUB, &data.pointees.all());
        data.edges.into_iter().for_each(|edge| self.route(HUB, edge));
    }

    /// Sends pointees along one of a node's edges, which leads to a crowd from the time that the node belongs to one.
    fn send_along(&mut self, from: Node, position: usize, pointees: &Pointees) {
        let edge = self.nodes[from].edges[position];
        let key = match edge {
            Edge::Load(slot, ..) => (slot, false),
            Edge::Store(slot, _) => (slot, true),
            _ if self.is_loop(from, edge) => return,
            _ => return self.send(pointees, edge),
        };
        let crowd = self.crowds.get(&key).copied();
        if from == HUB || crowd == Some(from) || self.nodes[from].size <= CROWD {
            return self.send(pointees, edge);
        }
        let crowd = crowd.unwrap_or_else(|| self.node());
        self.crowds.insert(key, crowd);
        self.nodes[from].edges[position] = Edge::Copy(crowd, ALL);
        let all = self.nodes[from].pointees.all().into_owned();
        self.add_all(crowd, &all);
        self.route(crowd, edge);
    }

    pub(super) fn slot(&mut self, location: Location, slot: Slot) -> Node {
        let node = self.slots[location][slot as usize].expand().unwrap_or_else(|| self.node());
        self.slots[location][slot as usize] = node.into();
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

    pub(super) fn pointees(&self, node: Node) -> Cow<'_, Pointees> {
        self.nodes[self.find(node)].pointees.all()
    }

    pub(super) fn is_empty(&self, node: Node) -> bool {
        self.nodes[node].size == 0
    }

    pub(super) fn in_slot(&self, location: Location, slot: Slot) -> Option<Cow<'_, Pointees>> {
        self.slots[location][slot as usize].expand().map(|node| self.pointees(node))
    }

    /// Goes on until there is something to report. `None` at the fixpoint.
    pub(super) fn next_report(&mut self) -> Option<(Call, Pointees)> {
        while self.reports.is_empty() {
            let Reverse((_, node)) = self.pending.pop()?;
            if self.find(node) != node {
                self.saturate(node);
                continue;
            }
            self.turns += 1;
            self.nodes[node].last_turn = self.turns;
            let new = self.nodes[node].unsent.take().unwrap_or_default();
            let mut has_fed_hub = false;
            for edge in 0..self.nodes[node].edges.len() {
                let feeds_hub = matches!(self.nodes[node].edges[edge], Edge::Copy(to, ALL) if self.find(to) == HUB);
                if !feeds_hub || !std::mem::replace(&mut has_fed_hub, true) {
                    self.send_along(node, edge, &new);
                }
            }
        }
        self.reports.pop()
    }

    fn send(&mut self, pointees: &Pointees, edge: Edge<FilterId>) {
        match edge {
            _ if pointees.is_empty() => {}
            Edge::Copy(to, ALL) => self.add_all(to, pointees),
            Edge::Copy(to, filter) => {
                let passed = pointees.map(|position, word| word & self.mask(filter, position, word));
                self.add_all(to, &passed);
                if let Filter::Type(ty) = self.filters[filter.index()] {
                    for untyped in pointees.iter().take_while(|&it| is_untyped(it)).filter(|it| !it.is_view()) {
                        let element = self.element_of_type(untyped.location(), ty);
                        self.add(to, Pointee::of(element));
                    }
                }
            }
            Edge::View(to) => self.add_all(to, &pointees.views()),
            Edge::Entries => {
                for location in pointees.objects().iter().map(Pointee::location) {
                    let elements = self.slot(location, Slot::Elements);
                    self.add(elements, Pointee::of(location).entry());
                }
            }
            Edge::Load(slot, to, filter) => {
                for location in self.having(slot, pointees) {
                    let from = self.slot(location, slot);
                    self.attach(from, Edge::Copy(to, filter));
                    self.unknown_element(location)
                        .filter(|_| slot == Slot::Elements)
                        .into_iter()
                        .for_each(|it| self.add(from, it));
                }
            }
            Edge::Store(slot, from) => {
                for location in self.having(slot, pointees) {
                    let to = self.slot(location, slot);
                    self.attach(from, Edge::Copy(to, ALL));
                }
            }
            Edge::Watch(call) => self.reports.push((call, pointees.clone())),
        }
    }

    /// The locations of some pointees that have a slot.
    fn having(&mut self, slot: Slot, pointees: &Pointees) -> Vec<Location> {
        let filter = if matches!(slot, Slot::Arguments | Slot::Results) { Filter::Own } else { Filter::All };
        self.filter(&pointees.objects(), filter).iter().map(Pointee::location).collect()
    }

    pub(super) fn filter(&mut self, pointees: &Pointees, filter: Filter) -> Pointees {
        if filter == Filter::All {
            return pointees.clone();
        }
        let filter = self.intern(filter);
        pointees.map(|position, word| word & self.mask(filter, position, word))
    }

    /// Has all of a word's pointees that pass a filter, and none of those that do not.
    fn mask(&mut self, filter: FilterId, position: u32, word: u64) -> u64 {
        let (tried, passed) = self.masks.entry((filter, position)).or_default();
        for pointee in members(position, word & !*tried) {
            let location = self.locations[pointee.location()];
            let passes = match (self.filters[filter.index()], location.class.filter(|_| !pointee.is_view())) {
                (Filter::Type(ty), _) if pointee.is_entry() => Convention::Entry.applies_to(self.classes, ty),
                (Filter::Type(ty), Some(class)) => self.classes.is_subtype(class, ty) != Some(false),
                (Filter::Type(_), None) => pointee.is_view() || !is_untyped(pointee),
                (Filter::Exact, class) => class.is_some(),
                (Filter::Followed, _) => location.source != Source::Type,
                (Filter::Containers, class) => {
                    class.is_some_and(|it| Convention::Container.applies_to(self.classes, it))
                }
                (Filter::NoEntries, _) => !pointee.is_entry(),
                (Filter::Own, _) => {
                    !pointee.is_view() && matches!(location.source, Source::Instance | Source::Lambda(_))
                }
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
