//! Rewriting a cast, and reducing the quasi-ideal that results to ideals (paper, section 5.3).
//!
//! After a call, each bystander may be in any of several states. The copies of a starred scope choose
//! one by one, so the scope is repeated for each choice. The root chooses once, so there is a graph for
//! each choice. A node that has no state left cannot have been there, nor can any that refers to it.

use cranelift_entity::EntityRef;

use super::cast::Cast;
use super::graph::{NestedGraph, Node, Scope};
use crate::place;
use crate::rule::Object;

impl Cast<'_> {
    /// The graph after a call that changes no bystander.
    ///
    /// `after` is the footprint's objects in their old order, then the new objects.
    pub(crate) fn replace(&self, after: &[Object]) -> NestedGraph {
        let (before, instances) = (self.graph(), self.instances_after(after));
        let mut graph = NestedGraph::new();
        for parent in before.scopes().filter_map(|scope| before.parent(scope)) {
            graph.add_scope(parent);
        }
        let changed = |place: usize| after[place].renumbered(|index| instances[index].index());
        for node in before.nodes() {
            let place = instances.iter().position(|&instance| instance == node);
            graph.add_node(before.scope_of(node), place.map_or_else(|| before.object(node).clone(), changed));
        }
        for place in self.instances().len()..after.len() {
            graph.add_node(graph.root(), changed(place));
        }
        graph
    }

    /// The graphs that together hold exactly the heaps after a call.
    ///
    /// `moves` is asked about the view of every bystander, and answers as
    /// [`Package::bystanders`](crate::rule::Package::bystanders) does.
    pub(crate) fn rewrite<D: AsRef<[Vec<Object>]>>(
        &self,
        after: &[Object],
        mut moves: impl FnMut(&[Object]) -> D,
    ) -> Vec<NestedGraph> {
        let (graph, instances) = (self.replace(after), self.instances_after(after));
        let (mut choices, mut view, mut moved) = (Vec::new(), Vec::new(), false);
        for node in graph.nodes() {
            if instances.contains(&node) {
                choices.push(None);
                continue;
            }
            let mut order = instances.clone();
            graph.reach(node, &mut order);
            let number = |index| place(&order, Node::new(index));
            view.clear();
            view.extend(order[after.len()..].iter().map(|&node| graph.object(node).renumbered(number)));
            let destinations = moves(&view);
            moved |= !matches!(destinations.as_ref(), [only] if *only == view);
            choices.push(Some(Choice { order, destinations }));
        }
        if moved { QuasiIdeal { graph, instances: after.len(), choices }.reduce() } else { vec![graph] }
    }

    fn instances_after(&self, after: &[Object]) -> Vec<Node> {
        let new = (self.graph().node_count()..).map(Node::new);
        self.instances().iter().copied().chain(new).take(after.len()).collect()
    }
}

/// A graph in which some nodes have several possible states.
struct QuasiIdeal<D> {
    graph: NestedGraph,
    /// The number of nodes that the call itself settles.
    instances: usize,
    /// For each node, unless it is one of those.
    choices: Vec<Option<Choice<D>>>,
}

/// The states that a bystander and the bystanders that it reaches can take together.
struct Choice<D> {
    /// The nodes that the destinations' targets mean: the call's instances, then the view.
    order: Vec<Node>,
    destinations: D,
}

/// A state for each of some nodes, or `None` for a node that is dropped. Targets are the graph's nodes.
type States = Vec<(Node, Option<Object>)>;

/// The choices made in the copies that enclose the one being written.
struct Path {
    states: Vec<Option<Object>>,
    image: Vec<usize>,
}

impl<D: AsRef<[Vec<Object>]>> QuasiIdeal<D> {
    fn reduce(&self) -> Vec<NestedGraph> {
        let (count, root) = (self.graph.node_count(), self.graph.root());
        let mut path = Path { states: vec![None; count], image: vec![0; count] };
        let alternatives = self.alternatives(root, &mut path);
        let write = |states| {
            let mut graph = NestedGraph::new();
            self.write(root, states, &mut path, &mut graph, root);
            graph
        };
        alternatives.into_iter().map(write).collect()
    }

    /// Writes one copy of `scope`, with its members in these states, into the scope `into`.
    fn write(&self, scope: Scope, states: States, path: &mut Path, graph: &mut NestedGraph, into: Scope) {
        let present = states.iter().filter_map(|(node, state)| Some((node, state.as_ref()?)));
        for (offset, (node, _)) in present.clone().enumerate() {
            path.image[node.index()] = graph.node_count() + offset;
        }
        for (_, state) in present {
            graph.add_node(into, state.renumbered(|index| path.image[index]));
        }
        for (node, state) in states {
            path.states[node.index()] = state;
        }
        for &child in self.graph.children(scope) {
            for states in self.alternatives(child, path) {
                let starred = graph.add_scope(into);
                self.write(child, states, path, graph, starred);
            }
        }
    }

    /// All ways to give states to the members of the scope that agree with the enclosing scopes.
    fn alternatives(&self, scope: Scope, path: &mut Path) -> Vec<States> {
        let mut members = self.graph.members(scope).to_vec();
        members.sort_by_key(|&member| self.view(member).len());
        let mut found = Vec::new();
        self.choose(scope, &members, path, &mut found);
        found
    }

    /// `open` is sorted by the size of the views, so all that its first node reaches is either settled
    /// or on a cycle with it.
    fn choose(&self, scope: Scope, open: &[Node], path: &mut Path, found: &mut Vec<States>) {
        let Some((&node, rest)) = open.split_first() else {
            let state = |&member: &Node| (member, path.states[member.index()].clone());
            return found.push(self.graph.members(scope).iter().map(state).collect());
        };
        let Some(choice) = &self.choices[node.index()] else {
            path.states[node.index()] = Some(self.graph.object(node).clone());
            return self.choose(scope, rest, path, found);
        };
        let view = self.view(node);
        let cycle: Vec<usize> = (0..view.len()).filter(|&place| open.contains(&view[place])).collect();
        let rest: Vec<Node> = rest.iter().copied().filter(|other| !view.contains(other)).collect();
        let mut possible = false;
        for destination in choice.destinations.as_ref() {
            for &place in &cycle {
                path.states[view[place].index()] = Some(choice.state(&destination[place]));
            }
            if self.agrees(choice, destination, path) && cycle[1..].iter().all(|&place| self.allows(view[place], path))
            {
                possible = true;
                self.choose(scope, &rest, path, found);
            }
        }
        if !possible {
            cycle.iter().for_each(|&place| path.states[view[place].index()] = None);
            self.choose(scope, &rest, path, found);
        }
    }

    /// Whether the states chosen for the node's view are among its destinations.
    fn allows(&self, node: Node, path: &Path) -> bool {
        self.choices[node.index()].as_ref().is_none_or(|choice| {
            choice.destinations.as_ref().iter().any(|destination| self.agrees(choice, destination, path))
        })
    }

    fn agrees(&self, choice: &Choice<D>, destination: &[Object], path: &Path) -> bool {
        let mut pairs = choice.order[self.instances..].iter().zip(destination);
        pairs.all(|(node, state)| path.states[node.index()] == Some(choice.state(state)))
    }

    fn view(&self, node: Node) -> &[Node] {
        self.choices[node.index()].as_ref().map_or(&[], |choice| &choice.order[self.instances..])
    }
}

impl<D> Choice<D> {
    fn state(&self, object: &Object) -> Object {
        object.renumbered(|index| self.order[index].index())
    }
}
