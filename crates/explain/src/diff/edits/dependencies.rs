//! What the behaviour of each part of a library depends on. The JDK is the same for both versions, and is left out.
//!
//! A call through one of the JDK's types needs no edge. Its receiver was either made by code that is reached, which
//! then depends on all its methods, or it is the client's.

use itertools::Itertools;
use jdpi_jvm::cfa::{Dispatch, Statement};
use jdpi_jvm::classpath::{Class, FieldRef, MethodRef, Name, Relation};
use jdpi_support::graph::depth_first;
use rustc_hash::{FxHashMap, FxHashSet};

use super::offered;
use super::sameness::Sameness;

/// Members are named as they are declared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The code of a method.
    Body(MethodRef),
    /// A virtual call of a method, which may run any override.
    Call(MethodRef),
    /// What a field holds.
    Field(FieldRef),
    /// All that code outside the library can do with the objects of a class.
    Objects(Name),
}

impl Node {
    fn class(self) -> Name {
        match self {
            Node::Body(method) | Node::Call(method) => method.class,
            Node::Field(field) => field.class,
            Node::Objects(class) => class,
        }
    }
}

/// For each node that the inputs reach, those that it depends on.
pub(super) struct Dependencies(FxHashMap<Node, Vec<Node>>);

impl Dependencies {
    pub(super) fn of(sameness: &Sameness) -> Self {
        let classes = sameness.classes;
        let mut builder = Builder {
            sameness,
            input: classes.input_classes().pop(),
            edges: FxHashMap::default(),
            pending: Vec::new(),
        };
        for class in classes.input_classes().into_iter().filter_map(|class| classes.class(class).ok()) {
            builder.meet(Node::Objects(class.name));
            builder.meet_methods(class);
        }
        while let Some(node) = builder.pending.pop() {
            builder.expand(node);
        }
        Dependencies(builder.edges)
    }

    /// The nodes that pass the test, and all that depend on one.
    pub(super) fn reaching(&self, test: impl Fn(Node) -> bool) -> FxHashSet<Node> {
        let reversed = self.0.iter().flat_map(|(&from, all)| all.iter().map(move |&to| (to, from)));
        let dependents = Dependencies(reversed.into_group_map().into_iter().collect());
        dependents.reached_from(self.0.keys().copied().filter(|&node| test(node)).collect())
    }

    pub(super) fn reached_from(&self, roots: Vec<Node>) -> FxHashSet<Node> {
        let mut reached = FxHashSet::default();
        depth_first(roots, |node| self.0.get(&node).into_iter().flatten().copied(), |node| reached.insert(node));
        reached
    }
}

struct Builder<'a> {
    sameness: &'a Sameness<'a>,
    /// Any class of the input, whose neighbours are the others.
    input: Option<Name>,
    edges: FxHashMap<Node, Vec<Node>>,
    pending: Vec<Node>,
}

impl Builder<'_> {
    /// Whether the node is the library's.
    fn meet(&mut self, node: Node) -> bool {
        let classes = self.sameness.classes;
        let is_own = classes.is_input(node.class()) || !classes.in_jdk(node.class());
        if is_own && !self.edges.contains_key(&node) {
            self.edges.insert(node, Vec::new());
            self.pending.push(node);
        }
        is_own
    }

    fn meet_methods(&mut self, class: &Class) {
        class.methods.iter().for_each(|method| _ = self.meet(Node::Body(method.reference)));
    }

    fn link(&mut self, from: Node, to: Node) {
        if self.meet(from) && self.meet(to) {
            self.edges.entry(from).or_default().push(to);
        }
    }

    fn expand(&mut self, node: Node) {
        let sameness = self.sameness;
        let classes = sameness.classes;
        match node {
            Node::Body(method) => {
                let cfa = classes.resolve_method(method).and_then(|it| sameness.cfas.get(it).ok());
                let statements = cfa.into_iter().flat_map(|cfa| cfa.blocks.values()).flat_map(|it| &it.statements);
                statements.for_each(|statement| self.read(node, &statement.op));
            }
            // A class that only this version has counts where it is made.
            Node::Call(method) => {
                let Some(declared) = classes.resolve_method(method) else { return };
                let homes = self.input.filter(|_| !classes.is_input(method.class)).into_iter().chain([method.class]);
                let receivers = homes.flat_map(|home| classes.neighbours(home, Relation::Extends(method.class)));
                let shared = receivers.filter(|&&class| sameness.other.contains(class));
                let targets = shared.filter_map(|&class| classes.select(class, declared)).chain([declared]);
                targets.for_each(|target| self.link(node, Node::Body(target.reference)));
            }
            // Its writers link it to themselves.
            Node::Field(field) => classes.class(field.class).into_iter().for_each(|class| self.meet_methods(class)),
            Node::Objects(class) => {
                let methods = classes.lineage(class).filter_map(|ty| classes.class(ty).ok()).flat_map(offered);
                let methods = methods.filter(|it| !it.flags.is_static() && it.reference.name != "<init>");
                let called = methods.filter(|it| sameness.is_offered_by_other(class, it.reference));
                called.for_each(|method| self.link(node, Node::Body(method.reference)));
            }
        }
    }

    fn read(&mut self, body: Node, statement: &Statement) {
        let classes = self.sameness.classes;
        let field = |field| Node::Field(classes.resolve_field(field).map_or(field, |it| it.reference));
        let call = |dispatch, method| {
            let declared = classes.resolve_method(method).map_or(method, |it| it.reference);
            match dispatch {
                Dispatch::Static | Dispatch::Special => Node::Body(declared),
                Dispatch::Virtual | Dispatch::Interface => Node::Call(declared),
            }
        };
        match *statement {
            Statement::New { class, .. } => self.link(body, Node::Objects(class)),
            Statement::GetField { field: it, .. } | Statement::GetStatic { field: it, .. } => {
                self.link(body, field(it))
            }
            Statement::PutField { field: it, .. } | Statement::PutStatic { field: it, .. } => {
                self.link(field(it), body)
            }
            Statement::Invoke { dispatch, method, .. } => self.link(body, call(dispatch, method)),
            Statement::Lambda { ref lambda, .. } => {
                self.link(body, call(lambda.dispatch, lambda.target));
                if lambda.target.name == "<init>" {
                    self.link(body, Node::Objects(lambda.target.class));
                }
            }
            _ => {}
        }
    }
}
