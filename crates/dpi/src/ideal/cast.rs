//! Casts: the ways to unfold a graph until a call's callee and arguments are instances (paper, section 4.1).

use std::cell::OnceCell;

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_support::graph::extend_reach;

use super::graph::{NestedGraph, Node, Scope};
use crate::place;
use crate::rule::{ClassId, Object, Target};

/// What a call needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slots {
    pub(crate) callee: Option<ClassId>,
    pub(crate) arguments: Vec<Slot>,
}

/// An argument. It can always be null.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub(crate) classes: Vec<ClassId>,
    pub(crate) accepts_foreign: bool,
}

/// The objects that a call can reach and its arguments, as in [`Call`](crate::rule::Call).
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Footprint {
    pub(crate) objects: Vec<Object>,
    pub(crate) arguments: Vec<Target>,
}

/// One way to fill the slots from a graph. It is small: the unfolded graph is built on first use.
pub(crate) struct Cast<'a> {
    source: &'a NestedGraph,
    copies: Vec<ScopeCopy>,
    /// One for each object of the footprint.
    instances: Vec<Instance>,
    footprint: Footprint,
    /// The starred scopes of the source's root that the unfolded graph keeps.
    kept: &'a [Scope],
    unfolded: OnceCell<Unfolded>,
}

/// A copy of `scope`, taken from within the copy numbered `parent`. Copy 0 is the root.
#[derive(Clone, Copy)]
struct ScopeCopy {
    scope: Scope,
    parent: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Instance {
    node: Node,
    copy: usize,
}

#[derive(Clone, Copy)]
enum Pick {
    Null,
    Foreign,
    Instance(Instance),
}

struct Unfolded {
    graph: NestedGraph,
    footprint: Vec<Node>,
}

impl NestedGraph {
    /// Every way to fill the slots, once each. Different casts can have the same footprint.
    pub(crate) fn casts(&self, slots: &Slots) -> Vec<Cast<'_>> {
        Caster::run(self, slots, None, usize::MAX)
    }

    /// The casts in which the callee or an argument comes from a node that is marked in `wanted`. Their number is
    /// exponential in that of the arguments, and there is no answer if it reaches the `limit`.
    pub(crate) fn casts_through(&self, slots: &Slots, wanted: &[bool], limit: usize) -> Option<Vec<Cast<'_>>> {
        Some(Caster::run(self, slots, Some(wanted), limit)).filter(|casts| casts.len() < limit)
    }

    /// The distinct footprints of the casts, sorted.
    #[cfg(test)]
    pub(crate) fn footprints(&self, slots: &Slots) -> Vec<Footprint> {
        self.casts(slots).into_iter().map(|cast| cast.footprint).sorted().dedup().collect()
    }
}

impl<'a> Cast<'a> {
    pub(crate) fn footprint(&self) -> &Footprint {
        &self.footprint
    }

    /// For each object of the footprint, the node of the source that it is a copy of.
    pub(crate) fn sources(&self) -> impl Iterator<Item = Node> {
        self.instances.iter().map(|instance| instance.node)
    }

    /// The nodes of the source that the callee and the arguments are copies of.
    pub(crate) fn participants(&self) -> impl Iterator<Item = Node> {
        let takes_part = |place| place == 0 || self.footprint.arguments.contains(&Target::Object(place));
        self.sources().enumerate().filter_map(move |(place, node)| takes_part(place).then_some(node))
    }

    /// The unfolded graph. It means the same as the source.
    pub(crate) fn graph(&self) -> &NestedGraph {
        &self.unfolded().graph
    }

    /// For each object of the footprint, its node in the root of [`Self::graph`].
    pub(crate) fn instances(&self) -> &[Node] {
        &self.unfolded().footprint
    }

    /// This cast without the starred scopes of the source's root, other than `kept`.
    /// The copies that it took from them stay.
    pub(crate) fn keeping<'b>(&'b self, kept: &'b [Scope]) -> Cast<'b> {
        Cast {
            source: self.source,
            copies: self.copies.clone(),
            instances: self.instances.clone(),
            footprint: self.footprint.clone(),
            kept,
            unfolded: OnceCell::new(),
        }
    }

    fn unfolded(&self) -> &Unfolded {
        self.unfolded.get_or_init(|| {
            let footprint = vec![Node::new(0); self.instances.len()];
            let mut unfolded = Unfolded { graph: NestedGraph::new(), footprint };
            self.unfold(0, &mut vec![0; self.source.node_count()], &mut unfolded);
            unfolded
        })
    }

    /// Adds the members of a copy to the root, then its starred scopes, then the copies within it.
    fn unfold(&self, copy: usize, image: &mut [usize], unfolded: &mut Unfolded) {
        let (scope, root) = (self.copies[copy].scope, unfolded.graph.root());
        unfolded.graph.add_copies(root, self.source, self.source.members(scope), image);
        for (instance, node) in self.instances.iter().zip(&mut unfolded.footprint) {
            if instance.copy == copy {
                *node = Node::new(image[instance.node.index()]);
            }
        }
        for &child in if copy == 0 { self.kept } else { self.source.children(scope) } {
            copy_starred(self.source, child, image, &mut unfolded.graph, root);
        }
        for inner in self.copies.iter().positions(|inner| inner.parent == Some(copy)) {
            self.unfold(inner, image, unfolded);
        }
    }
}

fn copy_starred(source: &NestedGraph, scope: Scope, image: &mut [usize], graph: &mut NestedGraph, parent: Scope) {
    let starred = graph.add_scope(parent);
    graph.add_copies(starred, source, source.members(scope), image);
    for &child in source.children(scope) {
        copy_starred(source, child, image, graph, starred);
    }
}

/// Fills the slots one after the other, the callee first.
struct Caster<'a, 's> {
    graph: &'a NestedGraph,
    slots: &'s Slots,
    wanted: Option<&'s [bool]>,
    limit: usize,
    copies: Vec<ScopeCopy>,
    picks: Vec<Pick>,
    casts: Vec<Cast<'a>>,
}

impl<'a, 's> Caster<'a, 's> {
    fn run(graph: &'a NestedGraph, slots: &'s Slots, wanted: Option<&'s [bool]>, limit: usize) -> Vec<Cast<'a>> {
        let copies = vec![ScopeCopy { scope: graph.root(), parent: None }];
        let mut caster = Self { graph, slots, wanted, limit, copies, picks: Vec::new(), casts: Vec::new() };
        match slots.callee {
            Some(class) => caster.pick_instances(&[class], &slots.arguments, wanted.is_none()),
            None => caster.pick_arguments(&slots.arguments, wanted.is_none()),
        }
        caster.casts
    }

    /// `satisfied` says that no further pick needs to be a wanted node.
    fn pick_arguments(&mut self, slots: &[Slot], satisfied: bool) {
        let Some((slot, rest)) = slots.split_first() else {
            self.casts.extend(satisfied.then(|| self.finish()));
            return;
        };
        self.pick(Pick::Null, rest, satisfied);
        if slot.accepts_foreign {
            self.pick(Pick::Foreign, rest, satisfied);
        }
        self.pick_instances(&slot.classes, rest, satisfied);
    }

    /// An instance shares its outer copies with earlier picks, down to any depth, and the rest are fresh.
    fn pick_instances(&mut self, classes: &[ClassId], rest: &[Slot], satisfied: bool) {
        let (graph, existing) = (self.graph, self.copies.len());
        for node in graph.nodes() {
            let satisfied = satisfied || self.wanted.is_some_and(|wanted| wanted[node.index()]);
            if (rest.is_empty() && !satisfied) || !classes.contains(&graph.object(node).label.class) {
                continue;
            }
            for shared in 0..existing {
                if let Some(copy) = self.copy_down(shared, graph.scope_of(node)) {
                    self.pick(Pick::Instance(Instance { node, copy }), rest, satisfied);
                    self.copies.truncate(existing);
                }
            }
        }
    }

    fn pick(&mut self, pick: Pick, rest: &[Slot], satisfied: bool) {
        if self.casts.len() < self.limit {
            self.picks.push(pick);
            self.pick_arguments(rest, satisfied);
            self.picks.pop();
        }
    }

    /// Takes fresh copies of the scopes between the copy `shared` and `scope`, if that encloses it.
    fn copy_down(&mut self, shared: usize, scope: Scope) -> Option<usize> {
        if self.copies[shared].scope == scope {
            return Some(shared);
        }
        let parent = self.copy_down(shared, self.graph.parent(scope)?)?;
        self.copies.push(ScopeCopy { scope, parent: Some(parent) });
        Some(self.copies.len() - 1)
    }

    fn finish(&self) -> Cast<'a> {
        let mut instances = Vec::new();
        let picks = self.picks.iter().map(|&pick| match pick {
            Pick::Null => Target::Null,
            Pick::Foreign => Target::Foreign,
            Pick::Instance(instance) => {
                self.reach(instance, &mut instances);
                Target::Object(place(&instances, instance))
            }
        });
        let mut arguments: Vec<Target> = picks.collect();
        arguments.drain(..usize::from(self.slots.callee.is_some()));
        let object = |instance: &Instance| {
            let number = |index| place(&instances, self.seen_from(instance.copy, Node::new(index)));
            self.graph.object(instance.node).renumbered(number)
        };
        Cast {
            source: self.graph,
            copies: self.copies.clone(),
            footprint: Footprint { objects: instances.iter().map(object).collect(), arguments },
            instances,
            kept: self.graph.children(self.graph.root()),
            unfolded: OnceCell::new(),
        }
    }

    fn reach(&self, instance: Instance, order: &mut Vec<Instance>) {
        extend_reach(order, [instance], |from| {
            self.graph.targets(from.node).map(move |to| self.seen_from(from.copy, to))
        });
    }

    /// The instance that a reference to `node` means within the copy.
    fn seen_from(&self, copy: usize, node: Node) -> Instance {
        match self.copies[copy] {
            ScopeCopy { scope, parent: Some(parent) } if scope != self.graph.scope_of(node) => {
                self.seen_from(parent, node)
            }
            _ => Instance { node, copy },
        }
    }
}
