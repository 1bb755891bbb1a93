//! From an interface to its stored form.

use std::cell::RefCell;
use std::collections::BTreeMap;

use cranelift_entity::{EntityRef, PrimaryMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::format::{self as stored, Document};
use crate::ideal::{Node, Scope};
use crate::rule::{
    Broadcast, ClassId, ClassSignature, EntryKind, Exit, ForeignCall, Label, Mappings, MethodId, MovesId, Object,
    ObjectMapping, Origin, Returned, Store, Target,
};
use crate::{Dpi, ErrorHeap, ErrorHeaps, Names, Roles};

pub(super) fn document(dpi: &Dpi) -> Document {
    let names = Names::new(&dpi.signature);
    let mut ids = Ids::default();
    let methods = dpi.signature.methods.keys().map(|method| ids.unique(names.method(method))).collect();
    let writer = Writer { dpi, names, methods, errors: ErrorHeaps::of(dpi), labels: RefCell::default() };
    let errors = writer.errors.iter().map(|(id, heap)| writer.error_heap(id, heap));
    let caveats = dpi.caveats.clone();
    Document {
        format: stored::VERSION,
        spec: stored::Spec { name: dpi.spec.name.clone(), text: dpi.spec.text.clone() },
        classes: dpi.signature.classes.values().map(class).collect(),
        methods: dpi.signature.methods.keys().map(|method| writer.method(method)).collect(),
        heaps: [writer.covering_heap()].into_iter().chain(errors).collect(),
        mappings: dpi.transitions.calls.iter().flat_map(|call| writer.mappings(call)).collect(),
        broadcasts: dpi.transitions.broadcasts.iter().map(|(id, moves)| writer.broadcast(id, moves)).collect(),
        labels: writer.labels_used(),
        invariants: convert(caveats.invariants, |i| stored::Invariant { class: i.class, text: i.text }),
        other_writers: convert(caveats.other_writers, |w| stored::OtherWriter { class: w.class, methods: w.methods }),
        unread_guards: convert(caveats.unread_guards, |g| stored::UnreadGuard {
            class: g.class,
            name: g.name,
            descriptor: g.descriptor,
            exception: g.exception,
            delegated: g.is_delegated,
            text: g.text,
        }),
        premises: convert(caveats.premises, |p| stored::Premise {
            class: p.class,
            name: p.name,
            descriptor: p.descriptor,
            change: [p.before, p.after],
            argument: p.argument,
            test: [p.test_class, p.test],
            answer: p.answer,
        }),
        surface: Some(stored::Surface {
            types: dpi.surface.types.clone(),
            hidden_classes: dpi.surface.hidden_classes.iter().map(|&class| writer.class_name(class)).collect(),
            hidden_methods: dpi.surface.hidden_methods.iter().map(|&method| writer.methods[method].clone()).collect(),
        }),
        lone_objects: caveats.has_lone_objects,
        imprecisions: convert(caveats.imprecisions, |i| stored::Imprecision {
            reason: i.reason.into(),
            place: i.place,
            text: i.text,
        }),
        assumptions: convert(caveats.assumptions, |a| stored::Assumption { kind: a.kind.into(), text: a.text }),
    }
}

fn convert<A, B>(items: Vec<A>, convert: impl FnMut(A) -> B) -> Vec<B> {
    items.into_iter().map(convert).collect()
}

/// Tells equal names apart by a suffix.
#[derive(Default)]
struct Ids(FxHashMap<String, usize>);

impl Ids {
    /// Names end in a bracket, so none looks like another with its suffix.
    fn unique(&mut self, name: String) -> String {
        let uses = self.0.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}#{uses}") }
    }
}

struct Writer<'a> {
    dpi: &'a Dpi,
    names: Names<'a>,
    methods: PrimaryMap<MethodId, String>,
    errors: ErrorHeaps,
    labels: RefCell<(BTreeMap<Label, String>, Ids)>,
}

fn class(class: &ClassSignature) -> stored::Class {
    stored::Class {
        name: class.name.clone(),
        supertypes: class.supertypes.clone(),
        is_abstract: class.is_abstract,
        predicates: convert(class.predicates.clone(), |p| stored::Predicate { name: p.name, definition: p.definition }),
        references: class.references.clone(),
    }
}

fn target(target: Target, name: impl Fn(usize) -> String) -> stored::Target {
    stored::Target(match target {
        Target::Null => None,
        Target::Foreign => Some(stored::FOREIGN.to_owned()),
        Target::Unknown => Some(stored::UNKNOWN.to_owned()),
        Target::Object(object) => Some(name(object)),
    })
}

fn node_id(index: usize) -> String {
    Node::new(index).to_string()
}

impl Writer<'_> {
    fn class_name(&self, class: ClassId) -> String {
        self.dpi.signature.classes[class].name.clone()
    }

    fn method(&self, id: MethodId) -> stored::Method {
        let method = &self.dpi.signature.methods[id];
        let (kind, callee) = match method.kind {
            EntryKind::Constructor => (stored::MethodKind::Constructor, None),
            EntryKind::Static => (stored::MethodKind::Static, None),
            EntryKind::Instance(class) => (stored::MethodKind::Instance, Some(self.class_name(class))),
        };
        stored::Method {
            id: self.methods[id].clone(),
            class: method.class.clone(),
            name: method.name.clone(),
            descriptor: method.descriptor.clone(),
            kind,
            callee: callee.filter(|callee| *callee != method.class),
            parameters: convert(method.parameters.clone(), |parameter| stored::Parameter {
                index: parameter.index,
                classes: convert(parameter.classes, |class| self.class_name(class)),
                accepts_foreign: parameter.accepts_foreign,
            }),
        }
    }

    fn label(&self, label: Label) -> String {
        let (labels, ids) = &mut *self.labels.borrow_mut();
        let name = || {
            let holding = self.names.state(label).filter(|&(_, holds)| holds).map(|(name, _)| name).join(",");
            ids.unique(format!("{}{{{holding}}}", self.names.class_of(label)))
        };
        labels.entry(label).or_insert_with(name).clone()
    }

    fn labels_used(&self) -> Vec<stored::Label> {
        let labels = self.labels.take().0.into_iter();
        labels
            .map(|(label, id)| stored::Label { id, class: self.class_name(label.class), state: self.state(label) })
            .collect()
    }

    fn state(&self, label: Label) -> BTreeMap<String, bool> {
        self.names.state(label).map(|(name, holds)| (name.to_owned(), holds)).collect()
    }

    /// Leaves out the fields that are as in `before`.
    fn references(
        &self,
        object: &Object,
        before: Option<&Object>,
        name: impl Fn(usize) -> String,
    ) -> stored::References {
        let fields = self.names.references(object).enumerate();
        let changed = fields.filter(|(i, (_, to))| before.is_none_or(|before| before.references.get(*i) != Some(to)));
        changed.map(|(_, (field, to))| (field.to_owned(), target(to, &name))).collect()
    }

    /// Objects in some state, with `before` as their earlier one.
    fn objects(&self, objects: &[Object], before: &[Object], name: impl Fn(usize) -> String) -> Vec<stored::Object> {
        let object = |(i, object): (usize, &Object)| stored::Object {
            label: self.label(object.label),
            refs: self.references(object, before.get(i), &name),
        };
        objects.iter().enumerate().map(object).collect()
    }

    fn node(&self, index: usize, object: &Object, level: usize, scope: Option<String>) -> stored::Node {
        let (class, state) = (self.class_name(object.label.class), self.state(object.label));
        stored::Node { id: node_id(index), class, state, level, scope, refs: self.references(object, None, node_id) }
    }

    fn covering_heap(&self) -> stored::Heap {
        let heap = &self.dpi.heap;
        let id = |scope: Scope| (scope != heap.root()).then(|| format!("s{}", scope.index()));
        let scope = |scope| Some(stored::Scope { id: id(scope)?, parent: heap.parent(scope).and_then(id) });
        let node = |node: Node| self.node(node.index(), heap.object(node), heap.level(node), id(heap.scope_of(node)));
        stored::Heap {
            id: "H0".to_owned(),
            error: None,
            scopes: heap.scopes().filter_map(scope).collect(),
            nodes: heap.nodes().map(node).collect(),
        }
    }

    fn error_heap(&self, id: String, heap: &ErrorHeap) -> stored::Heap {
        let mark = stored::ErrorMark { exception: heap.exception.clone(), callee: heap.has_callee.then(|| node_id(0)) };
        let nodes = heap.instances.iter().enumerate().map(|(index, object)| self.node(index, object, 0, None));
        stored::Heap { id, error: Some(mark), scopes: Vec::new(), nodes: nodes.collect() }
    }

    fn instances(&self, roles: &Roles, objects: &[Object], before: &[Object]) -> Vec<stored::Instance> {
        let role = |object| roles.role(object).to_string();
        let objects = self.objects(objects, before, role).into_iter().enumerate();
        objects.map(|(i, object)| stored::Instance { role: role(i), object }).collect()
    }

    fn mappings(&self, call: &Mappings) -> Vec<stored::Mapping> {
        let roles = Roles::of(&self.dpi.signature, call);
        let argument = |(role, to)| (format!("{role}"), target(to, |object| roles.role(object).to_string()));
        let without_outcome = || stored::Mapping {
            methods: call.methods.iter().map(|&method| self.methods[method].clone()).collect(),
            outcome: 0,
            of: call.outcomes.len(),
            source: self.instances(&roles, &call.objects, &[]),
            arguments: roles.arguments().map(argument).collect(),
            exit: stored::Exit::Never,
            result: None,
            failure: None,
            destination: Vec::new(),
            broadcast: None,
            foreign_calls: Vec::new(),
            exposed: Vec::new(),
            stores: Vec::new(),
        };
        if call.outcomes.is_empty() {
            return vec![without_outcome()];
        }
        let item = |(mapping, outcome): (&ObjectMapping, usize)| {
            let (exit, result, failure) = self.exit(&roles, mapping);
            stored::Mapping {
                outcome,
                exit,
                result,
                failure,
                destination: self.instances(&roles, &mapping.after, &call.objects),
                broadcast: mapping.broadcast.map(MovesId::index),
                foreign_calls: convert(mapping.foreign_calls.clone(), |call| foreign_call(&roles, call)),
                exposed: mapping.exposed.iter().map(|&object| roles.role(object).to_string()).collect(),
                stores: convert(mapping.stores.clone(), |Store { object, field, argument }| stored::Store {
                    role: roles.role(object).to_string(),
                    field,
                    argument,
                }),
                ..without_outcome()
            }
        };
        call.outcomes.iter().zip(1..).map(item).collect()
    }

    fn exit(
        &self,
        roles: &Roles,
        mapping: &ObjectMapping,
    ) -> (stored::Exit, Option<stored::Returned>, Option<stored::Failure>) {
        let returns = |result| (stored::Exit::Returns, result, None);
        match &mapping.exit {
            Exit::Returns(Returned::Anything) => returns(None),
            Exit::Returns(Returned::Boolean(value)) => returns(Some(stored::Returned::Boolean(*value))),
            Exit::Returns(Returned::Reference(to)) => {
                returns(Some(stored::Returned::Reference(target(*to, |object| roles.role(object).to_string()))))
            }
            Exit::Fails(failure) => {
                let (exception, thrown_in) = (failure.exception.clone(), failure.thrown_in.clone());
                let heap = self.errors.reached_by(roles, mapping).expect("every failure has an error heap");
                (
                    stored::Exit::Fails,
                    None,
                    Some(stored::Failure {
                        exception,
                        thrown_in,
                        incidental: failure.is_incidental,
                        message: failure.message.clone(),
                        heap,
                    }),
                )
            }
            Exit::Throws => (stored::Exit::Throws, None, None),
        }
    }

    fn broadcast(&self, id: MovesId, broadcast: &Broadcast) -> stored::Broadcast {
        let name = |object| stored::name_in_move(object, broadcast.instances);
        let moves = broadcast.moves.iter().map(|moved| stored::Move {
            from: self.objects(&moved.view, &[], name),
            to: moved.destinations.iter().map(|destination| self.objects(destination, &moved.view, name)).collect(),
        });
        stored::Broadcast { id: id.index(), instances: broadcast.instances, moves: moves.collect() }
    }
}

fn foreign_call(roles: &Roles, call: ForeignCall) -> stored::ForeignCall {
    let receiver = match call.receiver {
        Origin::Argument(index) => stored::Receiver::Argument(index),
        Origin::Field { object, field } => {
            stored::Receiver::Field { role: roles.role(object).to_string(), name: field }
        }
        Origin::Elsewhere => stored::Receiver::Elsewhere,
    };
    stored::ForeignCall {
        receiver,
        class: call.class,
        name: call.name,
        descriptor: call.descriptor,
        always: call.always,
    }
}
