//! The analysed library: which classes and fields are tracked, and what can be told about its
//! methods without running them.

mod body;
mod contracts;
mod entries;
mod enums;
mod fields;
mod messages;
mod observers;
mod quiet;
mod relevance;
mod scope;
mod statics;
mod writers;

use std::collections::BTreeSet;
use std::sync::OnceLock;

pub(super) use body::Body;
use cranelift_entity::EntityRef;
pub(super) use entries::Entry;
use jdpi_dpi::rule::ClassId;
use jdpi_jvm::cfa::{self, Cfas};
use jdpi_jvm::classpath::{ClassPath, FieldRef, Method, MethodRef, Name, Relation};
use jdpi_spec::{Expr, Model, Models, Spec, TrackedClass, is_observer};
use jdpi_support::graph::BottomUp;
use jdpi_support::memo::Memo;
use rustc_hash::FxHashMap;
pub(super) use statics::StaticValue;

use super::Budget;

pub(super) const OBJECT: &str = "java/lang/Object";
pub(super) const STRING: &str = "java/lang/String";
pub(super) const THROWABLE: &str = "java/lang/Throwable";

pub(crate) struct Library<'a> {
    pub(super) classes: &'a ClassPath,
    pub(super) spec: &'a Spec,
    pub(super) models: &'a Models,
    pub(super) budget: &'a Budget,
    cfas: &'a Cfas<'a>,
    ids: FxHashMap<Name, ClassId>,
    fields: fields::Fields,
    /// The tracked classes, and the other classes whose real fields predicates read.
    stateful: BTreeSet<Name>,
    scope: scope::Scope,
    modelled: Memo<MethodRef, bool>,
    flows: Memo<MethodRef, body::Flow>,
    accesses: Memo<MethodRef, relevance::Access>,
    effects: BottomUp<MethodRef, relevance::ModRef>,
    finds_state: BottomUp<MethodRef, bool>,
    quiet: Memo<((MethodRef, u64), bool), bool>,
    kinships: Memo<Name, (bool, bool)>,
    active: Memo<Name, bool>,
    implementers: Memo<Name, Vec<Name>>,
    statics: Memo<Name, FxHashMap<FieldRef, StaticValue>>,
    exposed: Memo<Name, bool>,
    views: Memo<Name, BTreeSet<Name>>,
    writers: OnceLock<Vec<MethodRef>>,
}

impl<'a> Library<'a> {
    pub(crate) fn new(
        classes: &'a ClassPath,
        cfas: &'a Cfas<'a>,
        spec: &'a Spec,
        models: &'a Models,
        budget: &'a Budget,
    ) -> Library<'a> {
        let mut library = Library {
            classes,
            spec,
            models,
            budget,
            cfas,
            ids: spec.classes.iter().enumerate().map(|(id, class)| (class.name, ClassId::new(id))).collect(),
            fields: fields::Fields::default(),
            stateful: spec.classes.iter().map(|class| class.name).collect(),
            scope: scope::Scope::default(),
            modelled: Memo::default(),
            flows: Memo::default(),
            accesses: Memo::default(),
            effects: BottomUp::default(),
            finds_state: BottomUp::default(),
            quiet: Memo::default(),
            kinships: Memo::default(),
            active: Memo::default(),
            implementers: Memo::default(),
            statics: Memo::default(),
            exposed: Memo::default(),
            views: Memo::default(),
            writers: OnceLock::new(),
        };
        for (object, field) in library.named_reads() {
            let is_known = library.stateful.iter().any(|&name| library.is_subtype(name, field.class));
            library.stateful.extend((*object != Expr::This && !is_known && !is_observer(field)).then_some(field.class));
        }
        library.scope = scope::Scope::of(&library);
        library.fields = fields::Fields::of(&library);
        library
    }

    /// A method's model, whichever callers it is meant for. Most have none, which is remembered.
    fn any_model(&self, method: MethodRef) -> Option<&'a Model> {
        let find = || self.models.find(self.classes, method);
        self.modelled.get(method, || find().is_some()).then(find).flatten()
    }

    pub(super) fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.spec.classes.len()).map(ClassId::new)
    }

    pub(super) fn tracked(&self, class: ClassId) -> &'a TrackedClass {
        &self.spec.classes[class.index()]
    }

    pub(super) fn class_id(&self, class: Name) -> Option<ClassId> {
        self.ids.get(&class).copied()
    }

    /// The tracked classes whose instances fit this type.
    pub(super) fn tracked_subtypes(&self, ty: Name) -> Vec<ClassId> {
        self.class_ids().filter(|&class| self.is_subtype(self.tracked(class).name, ty)).collect()
    }

    /// Whether any client can write the field.
    pub(super) fn is_open(&self, field: FieldRef) -> bool {
        self.classes.resolve_field(field).is_some_and(|field| field.flags.is_public() && !field.flags.is_final())
    }

    pub(super) fn is_final(&self, field: FieldRef) -> bool {
        self.classes.resolve_field(field).is_some_and(|field| field.flags.is_final())
    }

    pub(super) fn instance_fields(&self, class: Name) -> Vec<FieldRef> {
        let hierarchy = self.classes.supertypes(class).iter().copied().chain([class]);
        let fields = hierarchy.filter_map(|name| self.classes.class(name).ok()).flat_map(|class| &class.fields);
        fields.filter(|field| !field.flags.is_static()).map(|field| field.reference).collect()
    }

    /// Whether `sub` is known to be a subtype of `sup`.
    pub(super) fn is_subtype(&self, sub: Name, sup: Name) -> bool {
        self.classes.is_subtype(sub, sup) == Some(true)
    }

    /// Whether a value of this static type is the library's own business: the type is stateful, or
    /// a hidden supertype of a stateful class. A value of a public supertype may be the client's.
    pub(super) fn is_stateful(&self, ty: Name) -> bool {
        self.kinship(ty).0
    }

    /// Whether this is a class that a stateful class extends, or the other way round.
    pub(super) fn is_related(&self, ty: Name) -> bool {
        self.kinship(ty).1
    }

    fn kinship(&self, ty: Name) -> (bool, bool) {
        *self.kinships.get(ty, || {
            let flags = self.classes.class(ty).ok().map(|class| class.flags);
            let is_above = self.stateful.iter().any(|&class| self.is_subtype(class, ty));
            let is_stateful = self.stateful.iter().any(|&class| self.is_subtype(ty, class))
                || is_above && flags.is_some_and(|flags| !flags.is_public());
            (is_stateful, is_stateful || is_above && ty != OBJECT && flags.is_some_and(|flags| !flags.is_interface()))
        })
    }

    /// The library's concrete classes that fit this type, sorted.
    pub(super) fn implementers(&self, ty: Name) -> &[Name] {
        self.implementers.get(ty, || {
            let is_concrete = |name| self.classes.class(name).is_ok_and(|class| !class.flags.is_abstract());
            let fits = |&name: &Name| self.is_subtype(name, ty) && is_concrete(name);
            self.candidates([Relation::Extends(ty)]).into_iter().filter(fits).collect()
        })
    }

    /// The code of a method, or why there is none.
    pub(super) fn body(&self, method: &'a Method) -> Result<Body<'_>, &cfa::Error> {
        let cfa = self.cfas.get(method)?;
        let flow = self
            .flows
            .get(method.reference, || body::Flow::of(cfa, |it| self.in_scope(it.class) && self.cfas.only_throws(it)));
        Ok(Body { cfa, flow })
    }
}
