//! From the stored form to an interface: names are resolved, and what is stored twice must agree.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;

use super::format::{self as stored, Document};
use super::read_mappings;
use super::table::{Read, Table, each, require};
use crate::ideal::NestedGraph;
use crate::rule::{
    Assumption, Caveats, ClassId, ClassSignature, EntryKind, Imprecision, Invariant, Label, MethodSignature, Object,
    OtherWriter, Parameter, PredicateSignature, Signature, Target,
};
use crate::{Dpi, ErrorHeap, StoredSpec, Surface, structure};

pub(super) fn dpi(document: &Document) -> Read<Dpi> {
    let reader = Reader::new(document)?;
    let (covering, errors) = match document.heaps.split_first() {
        Some((first, rest)) if first.error.is_none() => (first, rest),
        _ => return Err("the covering heap H0 is missing".to_owned()),
    };
    let in_heap = |heap: &stored::Heap, fault| format!("heap {}: {fault}", heap.id);
    let errors = errors.iter().map(|heap| Ok((&heap.id, reader.error_heap(heap).map_err(|f| in_heap(heap, f))?)));
    let errors = Table::new("error heap", errors.collect::<Read<Vec<_>>>()?)?;
    let surface = document.surface.as_ref().map(|it| reader.surface(it, document)).transpose()?;
    let dpi = Dpi {
        surface: Surface::default(),
        heap: reader.graph(covering).map_err(|fault| in_heap(covering, fault))?,
        transitions: read_mappings::transitions(&reader, document, &errors)?,
        signature: reader.signature,
        caveats: caveats(document),
        spec: StoredSpec { name: document.spec.name.clone(), text: document.spec.text.clone() },
    };
    structure::check(&dpi)?;
    Ok(Dpi { surface: surface.unwrap_or_else(|| Surface::guess(&dpi)), ..dpi })
}

pub(super) struct Reader<'d> {
    pub(super) signature: Signature,
    classes: Table<'d, usize>,
    labels: Table<'d, Label>,
}

impl<'d> Reader<'d> {
    fn new(document: &'d Document) -> Read<Self> {
        let classes = Table::positions("class", document.classes.iter().map(|class| &class.name))?;
        let mut reader = Self { signature: Signature::default(), classes, labels: Table::new("label", [])? };
        reader.signature.classes = each("classes", &document.classes, class)?.into_iter().collect();
        reader.signature.methods = each("methods", &document.methods, |m| reader.method(m))?.into_iter().collect();
        let labels =
            each("labels", &document.labels, |label| Ok((&label.id, reader.label(&label.class, &label.state)?)))?;
        reader.labels = Table::new("label", labels)?;
        Ok(reader)
    }

    fn class(&self, name: &str) -> Read<ClassId> {
        self.classes.get(name).copied().map(ClassId::new)
    }

    fn surface(&self, surface: &stored::Surface, document: &Document) -> Read<Surface> {
        let methods = Table::positions("method", document.methods.iter().map(|method| &method.id))?;
        let method = |id: &String| methods.get(id).copied().map(crate::rule::MethodId::new);
        Ok(Surface {
            types: surface.types.clone(),
            hidden_classes: surface.hidden_classes.iter().map(|class| self.class(class)).collect::<Read<_>>()?,
            hidden_methods: surface.hidden_methods.iter().map(method).collect::<Read<_>>()?,
        })
    }

    fn method(&self, method: &stored::Method) -> Read<MethodSignature> {
        let parameter = |stored::Parameter { index, classes, accepts_foreign }: &stored::Parameter| {
            let classes = classes.iter().map(|class| self.class(class)).collect::<Read<_>>()?;
            Ok(Parameter { index: *index, classes, accepts_foreign: *accepts_foreign })
        };
        Ok(MethodSignature {
            class: method.class.clone(),
            name: method.name.clone(),
            descriptor: method.descriptor.clone(),
            kind: match method.kind {
                stored::MethodKind::Constructor => EntryKind::Constructor,
                stored::MethodKind::Static => EntryKind::Static,
                stored::MethodKind::Instance => {
                    EntryKind::Instance(self.class(method.callee.as_ref().unwrap_or(&method.class))?)
                }
            },
            parameters: each("parameters", &method.parameters, parameter)?,
        })
    }

    fn label(&self, name: &str, state: &BTreeMap<String, bool>) -> Read<Label> {
        let class = self.class(name)?;
        let predicates = &self.signature.classes[class].predicates;
        let values: Option<Vec<bool>> =
            predicates.iter().map(|predicate| state.get(&predicate.name).copied()).collect();
        let values = values.filter(|values| values.len() == state.len());
        let values = values.ok_or_else(|| format!("its state does not have exactly the predicates of {name}"))?;
        Ok(Label { class, valuation: values.iter().rev().fold(0, |bits, &holds| bits << 1 | u32::from(holds)) })
    }

    /// Objects in some state, with `before` as their earlier one.
    pub(super) fn objects<'o>(
        &self,
        objects: impl IntoIterator<Item = &'o stored::Object>,
        before: &[Object],
        names: &Table<usize>,
    ) -> Read<Vec<Object>> {
        let object =
            |(i, o): (usize, &stored::Object)| self.object(*self.labels.get(&o.label)?, &o.refs, before.get(i), names);
        objects.into_iter().enumerate().map(object).collect()
    }

    fn object(
        &self,
        label: Label,
        refs: &stored::References,
        before: Option<&Object>,
        names: &Table<usize>,
    ) -> Read<Object> {
        let ClassSignature { name, references: fields, .. } = &self.signature.classes[label.class];
        if let Some(field) = refs.keys().find(|field| !fields.contains(field)) {
            return Err(format!("{name} has no tracked field `{field}`"));
        }
        let reference = |(i, field)| match refs.get(field) {
            Some(to) => target(to, names),
            None => before.and_then(|o| o.references.get(i).copied()).ok_or_else(|| format!("`{field}` has no value")),
        };
        Ok(Object { label, references: fields.iter().enumerate().map(reference).collect::<Read<_>>()? })
    }

    fn graph(&self, heap: &stored::Heap) -> Read<NestedGraph> {
        let mut graph = NestedGraph::new();
        let (root, mut scopes) = (graph.root(), Table::new("enclosing scope", [])?);
        for stored::Scope { id, parent } in &heap.scopes {
            let parent = parent.as_ref().map_or(Ok(root), |parent| scopes.get(parent).copied())?;
            scopes.insert(id, graph.add_scope(parent))?;
        }
        let nodes = Table::positions("node", heap.nodes.iter().map(|node| &node.id))?;
        each("nodes", &heap.nodes, |node| {
            let scope = node.scope.as_ref().map_or(Ok(root), |scope| scopes.get(scope).copied())?;
            let added =
                graph.add_node(scope, self.object(self.label(&node.class, &node.state)?, &node.refs, None, &nodes)?);
            let level = graph.level(added);
            require(level == node.level, || format!("its level is {}, but its scope's is {level}", node.level))
        })?;
        Ok(graph)
    }

    fn error_heap(&self, heap: &stored::Heap) -> Read<ErrorHeap> {
        let mark = heap.error.as_ref().ok_or("only the first heap may lack `error`")?;
        require(heap.scopes.is_empty(), || "an error heap adds no scopes".to_owned())?;
        let is_first = |callee: &String| heap.nodes.first().is_some_and(|node| node.id == *callee);
        require(mark.callee.iter().all(is_first), || "its first node is not the failed callee".to_owned())?;
        let graph = self.graph(heap)?;
        let instances = graph.nodes().map(|node| graph.object(node).clone()).collect();
        Ok(ErrorHeap { exception: mark.exception.clone(), has_callee: mark.callee.is_some(), instances })
    }
}

pub(super) fn target(target: &stored::Target, names: &Table<usize>) -> Read<Target> {
    Ok(match target.0.as_deref() {
        None => Target::Null,
        Some(stored::FOREIGN) => Target::Foreign,
        Some(stored::UNKNOWN) => Target::Unknown,
        Some(name) => Target::Object(*names.get(name)?),
    })
}

fn class(class: &stored::Class) -> Read<ClassSignature> {
    require(class.predicates.len() <= u32::BITS as usize, || format!("it has more than {} predicates", u32::BITS))?;
    Table::positions("predicate", class.predicates.iter().map(|predicate| &predicate.name))?;
    Table::positions("field", &class.references)?;
    Ok(ClassSignature {
        name: class.name.clone(),
        supertypes: class.supertypes.clone(),
        is_abstract: class.is_abstract,
        predicates: convert(&class.predicates, |p| PredicateSignature {
            name: p.name.clone(),
            definition: p.definition.clone(),
        }),
        references: class.references.clone(),
    })
}

fn caveats(document: &Document) -> Caveats {
    Caveats {
        invariants: convert(&document.invariants, |i| Invariant { class: i.class.clone(), text: i.text.clone() }),
        assumptions: convert(&document.assumptions, |a| Assumption { kind: a.kind.into(), text: a.text.clone() }),
        imprecisions: convert(&document.imprecisions, |i| Imprecision {
            reason: i.reason.into(),
            place: i.place.clone(),
            text: i.text.clone(),
        }),
        other_writers: convert(&document.other_writers, |w| OtherWriter {
            class: w.class.clone(),
            methods: w.methods.clone(),
        }),
        unread_guards: convert(&document.unread_guards, |g| crate::rule::UnreadGuard {
            class: g.class.clone(),
            name: g.name.clone(),
            descriptor: g.descriptor.clone(),
            exception: g.exception.clone(),
            is_delegated: g.delegated,
            text: g.text.clone(),
        }),
        premises: convert(&document.premises, |p| crate::rule::Premise {
            class: p.class.clone(),
            name: p.name.clone(),
            descriptor: p.descriptor.clone(),
            before: p.change[0],
            after: p.change[1],
            argument: p.argument,
            test_class: p.test[0].clone(),
            test: p.test[1].clone(),
            answer: p.answer,
        }),
        has_lone_objects: document.lone_objects,
    }
}

fn convert<A, B>(items: &[A], convert: impl FnMut(&A) -> B) -> Vec<B> {
    items.iter().map(convert).collect()
}
