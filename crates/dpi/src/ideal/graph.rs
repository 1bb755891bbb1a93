//! The representation: objects in a tree of scopes.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use jdpi_support::graph::extend_reach;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::place;
use crate::rule::{Object, Target};

/// One object in each copy of its scope. `Target::Object(i)` refers to the node with index `i`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Node(u32);
entity_impl!(Node, "n");

/// The root, which exists once, or a starred scope.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Scope(u32);
entity_impl!(Scope, "scope");

/// A finite description of an ideal of heaps. References point into the same or an enclosing scope.
///
/// `==` compares descriptions. Two graphs mean the same if each is included in the other.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct NestedGraph {
    nodes: PrimaryMap<Node, NodeData>,
    scopes: PrimaryMap<Scope, ScopeData>,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
struct NodeData {
    object: Object,
    scope: Scope,
    kind: u8,
}

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
struct ScopeData {
    parent: Option<Scope>,
    level: usize,
    members: SmallVec<[Node; 4]>,
    children: SmallVec<[Scope; 4]>,
    /// Of the members and of all nodes in the scopes within.
    kinds: Kinds,
}

/// A set of hashed labels, one bit each. A node can only be mapped to a node with the same bit.
pub(super) type Kinds = u128;

/// Why a graph has no meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Malformed {
    #[error("{node} refers to node {target}, which does not exist")]
    Dangling { node: Node, target: usize },
    #[error("{node} refers to {target}, which is not in the same or an enclosing scope")]
    OutOfScope { node: Node, target: Node },
}

impl Default for NestedGraph {
    fn default() -> Self {
        Self::new()
    }
}

impl NestedGraph {
    /// The graph of the empty heap.
    pub fn new() -> Self {
        Self { nodes: PrimaryMap::new(), scopes: [ScopeData::default()].into_iter().collect() }
    }

    pub fn root(&self) -> Scope {
        Scope(0)
    }

    pub fn add_scope(&mut self, parent: Scope) -> Scope {
        let level = self.scopes[parent].level + 1;
        let scope = self.scopes.push(ScopeData { parent: Some(parent), level, ..ScopeData::default() });
        self.scopes[parent].children.push(scope);
        scope
    }

    /// The object may refer to nodes that are yet to be added.
    pub fn add_node(&mut self, scope: Scope, object: Object) -> Node {
        let kind = kind_of(&object);
        let node = self.nodes.push(NodeData { object, scope, kind });
        self.scopes[scope].members.push(node);
        let mut next = Some(scope);
        while let Some(scope) = next {
            let data = &mut self.scopes[scope];
            data.kinds |= 1 << kind;
            next = data.parent;
        }
        node
    }

    /// Adds a copy of `other` as a starred scope of the root. Its nodes keep their order.
    pub(crate) fn add_starred(&mut self, other: &Self) -> Scope {
        let (first_node, first_scope) = (self.node_count(), self.scopes.len());
        let shifted = |scope: Scope| Scope::new(first_scope + scope.index());
        for scope in other.scopes() {
            self.add_scope(other.parent(scope).map_or(self.root(), shifted));
        }
        for data in other.nodes.values() {
            self.add_node(shifted(data.scope), data.object.renumbered(|index| first_node + index));
        }
        shifted(other.root())
    }

    /// Adds copies of nodes of `source`. `image` gives the latest copy of each node, and is updated.
    /// When scopes are copied in preorder, the latest copy is the one in the enclosing scope.
    pub(super) fn add_copies(&mut self, scope: Scope, source: &Self, nodes: &[Node], image: &mut [usize]) {
        for (offset, node) in nodes.iter().enumerate() {
            image[node.index()] = self.node_count() + offset;
        }
        for &node in nodes {
            self.add_node(scope, source.object(node).renumbered(|index| image[index]));
        }
    }

    /// Every other operation relies on this.
    pub(crate) fn check(&self) -> Result<(), Malformed> {
        for (node, data) in &self.nodes {
            for reference in &data.object.references {
                let &Target::Object(target) = reference else { continue };
                if target >= self.node_count() {
                    return Err(Malformed::Dangling { node, target });
                }
                let target = Node::new(target);
                if !self.encloses(self.scope_of(target), data.scope) {
                    return Err(Malformed::OutOfScope { node, target });
                }
            }
        }
        Ok(())
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + use<> {
        self.nodes.keys()
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// All scopes, each after its parent.
    pub fn scopes(&self) -> impl DoubleEndedIterator<Item = Scope> + ExactSizeIterator + use<> {
        self.scopes.keys()
    }

    pub fn object(&self, node: Node) -> &Object {
        &self.nodes[node].object
    }

    pub fn scope_of(&self, node: Node) -> Scope {
        self.nodes[node].scope
    }

    /// The paper's nesting level: the number of stars around the node.
    pub fn level(&self, node: Node) -> usize {
        self.scopes[self.scope_of(node)].level
    }

    pub fn parent(&self, scope: Scope) -> Option<Scope> {
        self.scopes[scope].parent
    }

    pub fn children(&self, scope: Scope) -> &[Scope] {
        &self.scopes[scope].children
    }

    /// The nodes that lie directly in the scope.
    pub fn members(&self, scope: Scope) -> &[Node] {
        &self.scopes[scope].members
    }

    /// The nodes of the scope and of all scopes within it, outer ones first.
    pub fn nodes_within(&self, scope: Scope) -> Vec<Node> {
        fn collect(graph: &NestedGraph, scope: Scope, nodes: &mut Vec<Node>) {
            nodes.extend_from_slice(graph.members(scope));
            graph.children(scope).iter().for_each(|&child| collect(graph, child, nodes));
        }
        let mut nodes = Vec::new();
        collect(self, scope, &mut nodes);
        nodes
    }

    /// Whether `inner` is `outer` or lies within it.
    pub(crate) fn encloses(&self, outer: Scope, inner: Scope) -> bool {
        inner == outer || self.parent(inner).is_some_and(|parent| self.encloses(outer, parent))
    }

    /// The nodes that `node` refers to.
    pub(super) fn targets(&self, node: Node) -> impl Iterator<Item = Node> {
        self.object(node).referents().map(Node::new)
    }

    /// Appends to `order` the nodes that `node` reaches, depth first, short of those already in it.
    pub(super) fn reach(&self, node: Node, order: &mut Vec<Node>) {
        extend_reach(order, [node], |node| self.targets(node));
    }

    /// The node and all that it reaches, as a list of objects in depth-first order.
    pub fn view(&self, node: Node) -> Vec<Object> {
        let mut order = Vec::new();
        self.reach(node, &mut order);
        order.iter().map(|&node| self.object(node).renumbered(|index| place(&order, Node::new(index)))).collect()
    }

    pub(super) fn kind(&self, node: Node) -> Kinds {
        1 << self.nodes[node].kind
    }

    pub(super) fn kinds_within(&self, scope: Scope) -> Kinds {
        self.scopes[scope].kinds
    }
}

/// Hashes the label and the references that lead to no node.
fn kind_of(object: &Object) -> u8 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut hash = u64::from(object.label.class.as_u32());
    for reference in object.references.as_slice() {
        hash = hash.wrapping_mul(5).wrapping_add(match reference {
            Target::Null => 1,
            Target::Foreign => 2,
            Target::Unknown => 3,
            Target::Object(_) => 4,
        });
    }
    let hash = (hash << 32 | u64::from(object.label.valuation)).wrapping_mul(GOLDEN_RATIO);
    (hash >> (u64::BITS - Kinds::BITS.ilog2())) as u8
}
