//! The part that each field plays.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::cfa::{Constant, Statement};
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, Type};
use jdpi_jvm::name;
use jdpi_spec::{Expr, TrackedClass, is_observer, observer_field};

use super::{Library, OBJECT, THROWABLE};

#[derive(Default)]
pub(super) struct Fields {
    /// Those whose values are followed exactly within a call: those of the tracked classes, and those
    /// that the spec names. Any other field of an object that the call did not create may hold anything.
    state: BTreeSet<FieldRef>,
    /// The part of the state about which something may be known between calls.
    significant: BTreeSet<FieldRef>,
    /// Those that the spec's conditions read.
    observed: BTreeSet<FieldRef>,
    observers: Vec<FieldRef>,
    /// Fields of helpers that conditions read only from the helper's owner.
    private: BTreeSet<FieldRef>,
    /// Those that hold an object of the client's from construction on, until they become null.
    wrapping: BTreeSet<FieldRef>,
    /// Those whose names are strings in the initializer of their class, as for a `VarHandle`.
    reflected: Vec<FieldRef>,
}

impl Fields {
    pub(super) fn of(library: &Library) -> Fields {
        let classes = &library.spec.classes;
        let observed: BTreeSet<FieldRef> = library.named_reads().map(|(_, field)| field).collect();
        let references = classes.iter().flat_map(|class| &class.references).map(|reference| reference.field);
        let named: BTreeSet<FieldRef> = observed.iter().copied().chain(references).collect();
        let own = classes.iter().flat_map(|class| library.instance_fields(class.name));
        let own = own.filter(|&field| !matches!(field.ty, Type::Float | Type::Double) && !library.is_open(field));
        let state: BTreeSet<FieldRef> = own.chain(named.iter().copied()).collect();

        let mut private = observed.clone();
        for class in classes {
            let owned = class.owns.iter().map(|owned| owned.object.clone().field(owned.field)).collect_vec();
            conditions(class)
                .flat_map(Expr::field_reads)
                .filter(|(object, _)| !owned.contains(object))
                .for_each(|(_, field)| _ = private.remove(&field));
        }
        Fields {
            significant: if library.spec.guesses { state.clone() } else { named },
            observers: observed.iter().copied().filter(|&field| is_observer(field)).collect(),
            wrapping: state.iter().copied().filter(|&field| library.only_wraps(field)).collect(),
            reflected: state.iter().copied().filter(|&field| library.is_named_by_initializer(field)).collect(),
            state,
            observed,
            private,
        }
    }
}

fn conditions(class: &TrackedClass) -> impl Iterator<Item = &Expr> {
    class.predicates.iter().map(|predicate| &predicate.condition).chain(&class.invariants).map(|it| &it.expr)
}

impl<'a> Library<'a> {
    /// The spec's predicates and invariants.
    pub(in crate::summary) fn conditions(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        self.spec.classes.iter().flat_map(conditions)
    }

    /// Each field that the spec's conditions read or its models write, with the object that has it.
    pub(super) fn named_reads(&self) -> impl Iterator<Item = (&'a Expr, FieldRef)> + use<'a> {
        let owned = self.spec.classes.iter().flat_map(|class| &class.owns);
        let locations = owned.chain(self.models.own().flat_map(|model| &model.modifies));
        let located = locations.flat_map(|it| it.object.field_reads().into_iter().chain([(&it.object, it.field)]));
        self.conditions().flat_map(Expr::field_reads).chain(located)
    }

    pub(in crate::summary) fn is_state(&self, field: FieldRef) -> bool {
        self.fields.state.contains(&field)
    }

    pub(in crate::summary) fn state(&self) -> impl Iterator<Item = FieldRef> {
        self.fields.state.iter().copied()
    }

    /// The state fields that instances of this class have.
    pub(in crate::summary) fn state_of(&self, class: Name) -> Vec<FieldRef> {
        self.state().filter(|field| self.is_subtype(class, field.class)).collect()
    }

    pub(in crate::summary) fn is_significant(&self, field: FieldRef) -> bool {
        self.fields.significant.contains(&field)
    }

    pub(super) fn is_observed(&self, field: FieldRef) -> bool {
        self.fields.observed.contains(&field)
    }

    /// Whether only its owner can notice a change to this field of an owned helper.
    pub(in crate::summary) fn is_private_to_owner(&self, field: FieldRef) -> bool {
        self.fields.private.contains(&field)
    }

    pub(in crate::summary) fn is_cache(&self, field: FieldRef) -> bool {
        self.spec.classes.iter().any(|class| class.caches.contains(&field))
    }

    /// Whether an object does not outlive a call just by being in this field.
    pub(in crate::summary) fn is_weak(&self, field: FieldRef) -> bool {
        self.is_cache(field) || self.spec.classes.iter().any(|class| class.holds.contains(&field))
    }

    pub(in crate::summary) fn is_ignored(&self, field: FieldRef) -> bool {
        self.spec.classes.iter().any(|class| class.ignores.contains(&field))
    }

    pub(in crate::summary) fn is_wrapping(&self, field: FieldRef) -> bool {
        self.fields.wrapping.contains(&field)
    }

    pub(super) fn observers(&self) -> &[FieldRef] {
        &self.fields.observers
    }

    /// The observers that an object of this type has.
    pub(in crate::summary) fn observers_of(&self, ty: Name) -> impl Iterator<Item = FieldRef> {
        self.fields.observers.iter().copied().filter(move |observer| self.is_subtype(ty, observer.class))
    }

    /// The field that a call reads, if it is to an observer.
    pub(in crate::summary) fn observer(&self, method: MethodRef) -> Option<FieldRef> {
        let is_it = |observer: &FieldRef| observer_field(method).is_some_and(|field| field.name == observer.name);
        self.observers_of(method.class).find(is_it)
    }

    /// Whether the library can call the client's code on a value of this type.
    pub(in crate::summary) fn is_callable(&self, ty: Type) -> bool {
        let Type::Reference(ty) = ty else { return false };
        let is_open = self.classes.class(ty).is_ok_and(|class| !class.flags.is_final());
        is_open
            && ty != OBJECT
            && !self.is_own_type(ty)
            && !self.is_engine(ty)
            && !self.is_subtype(ty, name!(THROWABLE))
    }

    pub(in crate::summary) fn reflected(&self) -> &[FieldRef] {
        &self.fields.reflected
    }

    fn is_named_by_initializer(&self, field: FieldRef) -> bool {
        let is_name = |it: &Statement| matches!(*it, Statement::Constant { value: Constant::String(text), .. } if text == field.name);
        self.initialization(field.class).any(is_name)
    }

    fn only_wraps(&self, field: FieldRef) -> bool {
        let heirs = self.spec.classes.iter().filter(|class| self.is_subtype(class.name, field.class));
        let mut types = heirs.flat_map(|class| self.classes.lineage(class.name));
        self.is_callable(field.ty) && (self.is_final(field) || !types.any(|class| self.reassigns(class, field)))
    }

    /// Whether a class, outside its constructors, may store an object in the field.
    fn reassigns(&self, class: Name, field: FieldRef) -> bool {
        let methods = self.classes.class(class).into_iter().flat_map(|class| &class.methods);
        let code = methods.filter(|it| it.reference.name != "<init>").filter_map(|it| self.cfas.get(it).ok());
        code.flat_map(|cfa| cfa.blocks.values()).any(|block| {
            let statements = || block.statements.iter().map(|statement| &statement.op);
            statements().zip([None].into_iter().chain(statements().map(Some))).any(|pair| match pair {
                (Statement::PutField { .. }, Some(Statement::Constant { value: Constant::Null, .. })) => false,
                (Statement::PutField { field: written, .. }, _) => written.name == field.name,
                _ => false,
            })
        })
    }
}
