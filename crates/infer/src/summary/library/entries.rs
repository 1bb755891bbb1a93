//! The methods that the most general client calls.

use jdpi_dpi::rule::{ClassId, ClassSignature, EntryKind, MethodSignature, Parameter, PredicateSignature, Signature};
use jdpi_jvm::cfa::Statement;
use jdpi_jvm::classpath::{Class, Field, Method, MethodRef, Name, Relation, Type, binary_name};

use super::{Library, OBJECT};

pub(in crate::summary) struct Entry<'a> {
    /// The class that it is called on, which may inherit it.
    pub(in crate::summary) class: Name,
    pub(in crate::summary) method: &'a Method,
    pub(in crate::summary) kind: EntryKind,
    pub(in crate::summary) parameters: Vec<Parameter>,
}

impl<'a> Library<'a> {
    pub(in crate::summary) fn entries(&self) -> Vec<Entry<'a>> {
        let own = self.class_ids().flat_map(|class| self.entries_of(class));
        let listed = self.spec.entries.iter().filter_map(|&method| {
            let resolved = self.classes.resolve_method(method)?;
            let kind = match self.class_id(method.class) {
                Some(_) if resolved.flags.is_public() => return None,
                Some(_) if method.name == "<init>" => EntryKind::Constructor,
                Some(class) if !resolved.flags.is_static() => EntryKind::Instance(class),
                _ => EntryKind::Static,
            };
            Some(self.entry(method.class, resolved, kind))
        });
        let holders = self.holder_initializers().map(|it| self.entry(it.reference.class, it, EntryKind::Static));
        let is_offered = |entry: &Entry| {
            let own = entry.method.reference;
            let is_it = |hidden: &MethodRef| (hidden.name, hidden.parameters()) == (own.name, own.parameters());
            !self.spec.hidden.iter().any(|hidden| hidden.class == entry.class && is_it(hidden))
        };
        own.filter(is_offered).chain(listed).chain(holders).collect()
    }

    /// The initializers of classes that are nested in a tracked one and keep a constant of it, as lazy singletons do.
    fn holder_initializers(&self) -> impl Iterator<Item = &'a Method> {
        let is_nested =
            |name: &Name| name.rsplit_once('$').is_some_and(|(outer, _)| self.class_id(outer.into()).is_some());
        let nested = self.candidates(self.spec.classes.iter().map(|class| Relation::NestedIn(class.name)));
        let nested = nested.into_iter().filter(is_nested).filter(|&name| self.class_id(name).is_none());
        let is_tracked =
            |field: &Field| matches!(field.reference.ty, Type::Reference(ty) if self.class_id(ty).is_some());
        let classes = nested.filter_map(|name| self.classes.class(name).ok());
        let holders = classes.filter(move |class| class.fields.iter().any(|it| it.flags.is_static() && is_tracked(it)));
        holders.filter_map(|class| class.method("<clinit>".into(), "()V".into()))
    }

    fn entries_of(&self, id: ClassId) -> Vec<Entry<'a>> {
        let name = self.tracked(id).name;
        let mut declared: Vec<&Method> =
            self.classes.class(name).into_iter().flat_map(|class| &class.methods).collect();
        let is_private =
            self.classes.class(name).is_ok_and(|class| class.inner_flags.is_some_and(|flags| flags.is_private()));
        declared.sort_by_key(|method| method.reference);
        let without_callee = declared.into_iter().filter_map(|method| {
            let kind = match method.reference.name.as_str() {
                "<init>" if method.flags.is_public() && !is_private => EntryKind::Constructor,
                "<init>" if method.flags.is_protected() && self.tracked(id).is_abstract => EntryKind::Constructor,
                // Constants of a tracked class are made here.
                "<clinit>" if !self.effects(method.reference).allocates.is_empty() => EntryKind::Static,
                _ if method.flags.is_public() && method.flags.is_static() => EntryKind::Static,
                _ => return None,
            };
            Some(self.entry(name, method, kind))
        });
        // What `Object` itself implements does not touch a subclass's fields.
        let inherited = self.classes.public_methods(name).into_iter().filter(|method| method.reference.class != OBJECT);
        without_callee.chain(inherited.map(|method| self.entry(name, method, EntryKind::Instance(id)))).collect()
    }

    fn entry(&self, class: Name, method: &'a Method, kind: EntryKind) -> Entry<'a> {
        let parameters = method.reference.parameters().into_iter().enumerate();
        let parameters = parameters.filter_map(|(index, ty)| match ty {
            Type::Reference(ty) => self.parameter(index, ty, kind == EntryKind::Static && self.tests_class(method, ty)),
            _ => None,
        });
        Entry { class, method, kind, parameters: parameters.collect() }
    }

    /// Tracked objects get a role where the parameter is meant for them. Passed as a plain `Object`
    /// or through a general interface, they are arguments like any other.
    fn parameter(&self, index: usize, ty: Name, is_tested: bool) -> Option<Parameter> {
        let mut references = self.spec.classes.iter().flat_map(|class| &class.references);
        let is_meant = is_tested
            || self.is_related(ty) && self.in_scope(ty) && !self.is_wrapped_type(ty)
            || references.any(|r| r.field.ty == Type::Reference(ty));
        let classes = self.tracked_subtypes(ty);
        let accepts_foreign = self.class_id(ty).is_none_or(|_| self.has_untracked_subclass(ty));
        (is_meant && !classes.is_empty()).then_some(Parameter { index, classes, accepts_foreign })
    }

    /// Whether a method asks if an object of this type is a tracked one, as a factory that does not wrap twice.
    fn tests_class(&self, method: &Method, ty: Name) -> bool {
        let is_tracked = |class| self.class_id(class).is_some() && self.is_subtype(class, ty) && ty != OBJECT;
        let mut statements =
            self.cfas.get(method).into_iter().flat_map(|it| it.blocks.values()).flat_map(|it| &it.statements);
        statements.any(|it| matches!(it.op, Statement::InstanceOf { class, .. } if is_tracked(class)))
    }

    /// Wrappers nest to any depth, so what one wraps is a foreign object, even if it is of a tracked class.
    fn is_wrapped_type(&self, ty: Name) -> bool {
        self.state().any(|field| field.ty == Type::Reference(ty) && self.is_wrapping(field))
    }

    /// Whether no client can extend a tracked class, and the library's subclasses are tracked too.
    pub(in crate::summary) fn has_only_tracked_instances(&self, ty: Name) -> bool {
        let is_closed = |class: &Class| class.flags.is_final() || !class.flags.is_public();
        self.class_id(ty).is_some() && self.classes.class(ty).is_ok_and(is_closed) && !self.has_untracked_subclass(ty)
    }

    fn has_untracked_subclass(&self, ty: Name) -> bool {
        self.implementers(ty).iter().any(|&class| self.class_id(class).is_none())
    }

    pub(in crate::summary) fn signature<'e>(&self, entries: impl Iterator<Item = &'e Entry<'e>>) -> Signature {
        let classes = self.spec.classes.iter().map(|class| {
            let mut supertypes: Vec<String> =
                self.classes.supertypes(class.name).iter().map(|&s| binary_name(s)).collect();
            supertypes.sort();
            let predicates = class.predicates.iter().map(|predicate| PredicateSignature {
                name: predicate.name.clone(),
                definition: predicate.condition.text.clone(),
            });
            ClassSignature {
                name: binary_name(class.name),
                supertypes,
                is_abstract: class.is_abstract,
                predicates: predicates.collect(),
                references: class.references.iter().map(|reference| class.field_name(reference.field)).collect(),
            }
        });
        let methods = entries.map(|entry| MethodSignature {
            class: binary_name(entry.class),
            name: entry.method.reference.name.to_string(),
            descriptor: entry.method.reference.descriptor.to_string(),
            kind: entry.kind,
            parameters: entry.parameters.clone(),
        });
        Signature { classes: classes.collect(), methods: methods.collect() }
    }
}
