//! Which methods can affect tracked objects that they are not handed.
//!
//! Such a method must first get hold of one, by loading or casting it. So the question is whether
//! the method can reach, through calls that stay in the library, one that both gets hold of a
//! stateful object and can write or test its state. Calls through public interfaces are not followed here: the
//! executor resolves those, since it knows which objects the library has let out of its hands.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::ClassId;
use jdpi_jvm::cfa::{BlockData, Dispatch, Lambda, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name, Type};
use jdpi_jvm::name;
use jdpi_support::graph::Join;

use super::{Library, OBJECT, THROWABLE};
use crate::summary::budget::Price;

/// What it costs to read a method, in terms, apart from one for each operation.
const SCAN_COST: usize = 20;

/// What one method does by itself.
#[derive(Default)]
pub(super) struct Access {
    /// The state fields that it writes, other than those of the object that it constructs.
    pub(super) writes: BTreeSet<FieldRef>,
    pub(super) allocates: BTreeSet<ClassId>,
    pub(super) callees: BTreeSet<MethodRef>,
    /// The calls that it makes through general types.
    open_calls: BTreeSet<MethodRef>,
    /// Whether it reads a field that a predicate reads.
    observes: bool,
    /// Whether it makes an exception that may be a protocol failure.
    raises: bool,
    acquires: bool,
    price: Price,
}

/// What a method can do through its callees as well.
#[derive(Default)]
pub(in crate::summary) struct ModRef {
    /// Whether it can write a significant field of an existing object.
    pub(in crate::summary) changes: bool,
    /// The state fields that it can write.
    pub(in crate::summary) writes: BTreeSet<FieldRef>,
    pub(in crate::summary) allocates: BTreeSet<ClassId>,
    /// The calls through general types, behind which the library may meet its own objects.
    pub(in crate::summary) open_calls: BTreeSet<MethodRef>,
    pub(super) observes: bool,
    pub(in crate::summary) raises: bool,
}

impl Join for ModRef {
    fn join(&mut self, other: &ModRef) {
        self.changes |= other.changes;
        self.writes.extend(&other.writes);
        self.allocates.extend(&other.allocates);
        let new = other.open_calls.difference(&self.open_calls).copied().collect_vec();
        self.open_calls.extend(new);
        self.observes |= other.observes;
        self.raises |= other.raises;
    }
}

impl<'a> Library<'a> {
    /// Whether a call must be followed even if it is handed no tracked object: it may change one,
    /// depend on the state of one, or make one that outlives it.
    pub(in crate::summary) fn is_relevant(&self, method: MethodRef) -> bool {
        let effects = self.effects(method);
        let may_return = |ty| effects.allocates.iter().any(|&class| self.is_subtype(self.tracked(class).name, ty));
        matches!(method.result(), Some(Type::Reference(ty)) if may_return(ty))
            || !effects.allocates.is_empty() && self.is_related(method.class)
            || self.finds_state(method)
    }

    /// Whether a method, or a callee, gets hold of a stateful object and then uses state, itself or in a callee.
    fn finds_state(&self, method: MethodRef) -> bool {
        *self.finds_state.get(method, |method| match self.effects(method) {
            effects if effects.changes || effects.observes => {
                let access = self.access(method);
                (access.acquires, access.callees.iter().copied().collect())
            }
            _ => (false, Vec::new()),
        })
    }

    /// Whether a method is like a getter that converts a value: it changes and makes nothing that is known between calls.
    pub(in crate::summary) fn only_reads(&self, method: MethodRef) -> bool {
        !self.spec.guesses && !self.effects(method).changes && self.effects(method).allocates.is_empty()
    }

    /// The tracked classes that a method, or an override of it, can make objects of.
    pub(in crate::summary) fn allocations(&self, method: MethodRef) -> BTreeSet<ClassId> {
        let resolved =
            self.classes.resolve_method(method).filter(|it| !it.flags.is_static() && method.name != "<init>");
        let overrides = self.implementers(method.class).iter().filter_map(|&it| self.classes.select(it, resolved?));
        let methods = overrides.map(|method| method.reference).chain([method]);
        methods.flat_map(|method| &self.effects(method).allocates).copied().collect()
    }

    /// Whether an untracked class has a relevant method that can be called through a supertype.
    pub(in crate::summary) fn is_active(&self, class: Name) -> bool {
        let is_relevant = |method: &Method| method.reference.class != OBJECT && self.is_relevant(method.reference);
        self.in_scope(class)
            && *self.active.get(class, || self.classes.public_methods(class).into_iter().any(is_relevant))
    }

    /// Whether a lambda runs a relevant method.
    pub(in crate::summary) fn is_active_lambda(&self, lambda: &Lambda) -> bool {
        let target = lambda.target;
        target.name == "<init>" && self.class_id(target.class).is_some()
            || self.callees(target.class, lambda.dispatch, target).into_iter().any(|callee| self.is_relevant(callee))
    }

    /// The calls through general types that a lambda may make.
    pub(in crate::summary) fn open_calls_of(&self, lambda: &Lambda) -> Vec<MethodRef> {
        let callees = self.callees(lambda.target.class, lambda.dispatch, lambda.target).into_iter();
        let own = self.is_open_call(lambda.dispatch, lambda.target).then_some(lambda.target);
        callees.flat_map(|callee| &self.effects(callee).open_calls).copied().chain(own).collect()
    }

    pub(super) fn is_open_call(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        !matches!(dispatch, Dispatch::Static | Dispatch::Special)
            && method.class != OBJECT
            && !self.is_own_type(method.class)
            && !self.is_engine(method.class)
    }

    pub(in crate::summary) fn effects(&self, method: MethodRef) -> &ModRef {
        self.effects.get(method, |method| {
            if self.budget.is_spent() {
                return Default::default();
            }
            let access = self.access(method);
            let own = ModRef {
                changes: access.writes.iter().any(|&field| self.is_significant(field)),
                writes: access.writes.clone(),
                allocates: access.allocates.clone(),
                open_calls: access.open_calls.clone(),
                observes: access.observes,
                raises: access.raises,
            };
            (own, access.callees.iter().copied().collect())
        })
    }

    pub(super) fn access(&self, method: MethodRef) -> &Access {
        let access = self.accesses.get(method, || {
            let is_near = self.is_near(method.class);
            let resolved = is_near.then(|| self.classes.resolve_method(method)).flatten();
            let Some((resolved, cfa)) = resolved.and_then(|method| Some((method, self.cfas.get(method).ok()?))) else {
                return Access::default();
            };
            let receiver =
                (!resolved.flags.is_static() && method.name != "<init>").then_some(Type::Reference(method.class));
            let acquires = method.parameters().into_iter().chain(receiver).any(|ty| self.may_hold_state(ty));
            let mut access = Access { acquires, price: Price::new(SCAN_COST + cfa.size()), ..Access::default() };
            let constructed = cfa.receiver(resolved).filter(|_| method.name == "<init>");
            for block in cfa.blocks.values() {
                self.scan(block, resolved, constructed, &mut access);
            }
            let throws = cfa.blocks.values().any(|block| matches!(block.terminator.op, Terminator::Throw(_)));
            let mut statements = cfa.blocks.values().flat_map(|block| &block.statements).map(|statement| &statement.op);
            access.raises = statements.any(|statement| self.may_raise(statement, throws));
            access
        });
        self.budget.pay(&access.price);
        access
    }

    fn scan(&self, block: &BlockData, within: &Method, constructed: Option<Reg>, access: &mut Access) {
        let (class, caller) = (within.reference.class, (!within.flags.is_static()).then_some(within.reference.class));
        let mut copies: Vec<Reg> = constructed.into_iter().collect();
        for statement in &block.statements {
            match statement.op {
                Statement::PutField { object, field, .. }
                    if !copies.contains(&object) && self.is_related(field.class) =>
                {
                    let field = self.classes.resolve_field(field).map(|field| field.reference);
                    access.writes.extend(field.filter(|&field| self.is_state(field)));
                }
                Statement::GetField { field, .. } | Statement::GetStatic { field, .. } => {
                    access.acquires |= self.may_hold_state(field.ty);
                    access.allocates.extend(self.stateless_constant(field).and_then(|class| self.class_id(class)));
                    access.observes |= self.is_stateful(field.class)
                        && self.classes.resolve_field(field).is_some_and(|field| self.is_observed(field.reference));
                }
                Statement::CheckCast { class, .. } => access.acquires |= self.may_hold_state(Type::Reference(class)),
                Statement::New { class, .. } => access.allocates.extend(self.class_id(class)),
                Statement::Invoke { dispatch, method, .. } => {
                    access.acquires |= method.result().is_some_and(|ty| self.may_hold_state(ty));
                    access.observes |= self.observers_of(method.class).next().is_some();
                    access.writes.extend(self.written_by_opaque_call(dispatch, method));
                    let runs = self.model(caller, method).and_then(|model| model.runs);
                    access.callees.extend(runs.into_iter().flat_map(|it| self.callees(class, Dispatch::Virtual, it)));
                    if let Some(model) = self.model(caller, method).filter(|_| self.has_contract(caller, method)) {
                        access.observes |= model.reads().any(|field| self.is_observed(field));
                    } else {
                        access.callees.extend(self.callees(class, dispatch, method));
                        access.open_calls.extend(self.is_open_call(dispatch, method).then_some(method));
                    }
                }
                Statement::Lambda { ref lambda, .. } => {
                    access
                        .allocates
                        .extend(self.class_id(lambda.target.class).filter(|_| lambda.target.name == "<init>"));
                    access.callees.extend(self.callees(class, lambda.dispatch, lambda.target));
                    access
                        .open_calls
                        .extend(self.is_open_call(lambda.dispatch, lambda.target).then_some(lambda.target));
                }
                _ => {}
            }
            let is_copy = matches!(statement.op, Statement::Copy { from, .. } if copies.contains(&from));
            if let Some(to) = statement.op.destination() {
                copies.retain(|&copy| copy != to);
                copies.extend(is_copy.then_some(to));
            }
        }
    }

    /// The state that a call writes by its model, and the observers that it may change.
    fn written_by_opaque_call(&self, dispatch: Dispatch, method: MethodRef) -> Vec<FieldRef> {
        let modelled = match self.any_model(method) {
            Some(model) if model.reflects => self.reflected().to_vec(),
            model => model.iter().flat_map(|model| &model.modifies).map(|location| location.field).collect(),
        };
        [modelled, self.observers_changed_by(dispatch, method)].concat()
    }

    fn is_near(&self, class: Name) -> bool {
        self.in_scope(class) || self.is_related(class) && !self.is_outside(class)
    }

    /// Whether a statement of a method that `throws` gets hold of what may be a protocol failure,
    /// or any statement leaves that to a helper like `checkState(boolean)`.
    fn may_raise(&self, statement: &Statement, throws: bool) -> bool {
        let is_exception = |class| throws && self.is_subtype(class, name!(THROWABLE));
        let is_listed =
            |class| self.spec.errors.as_ref().is_none_or(|all| all.iter().any(|&it| self.is_subtype(class, it)));
        match *statement {
            Statement::New { class, .. } => is_exception(class) && is_listed(class),
            Statement::Invoke { dispatch, method, .. } => match method.result() {
                Some(result) => matches!(result, Type::Reference(class) if is_exception(class)),
                None => {
                    dispatch == Dispatch::Static && method.descriptor.starts_with("(Z") && !self.in_scope(method.class)
                }
            },
            _ => false,
        }
    }

    pub(super) fn may_hold_state(&self, ty: Type) -> bool {
        ty.class().is_some_and(|class| self.is_related(class))
    }

    pub(super) fn callees(&self, caller: Name, dispatch: Dispatch, method: MethodRef) -> Vec<MethodRef> {
        if !self.is_near(method.class) {
            return Vec::new();
        }
        let resolved = match dispatch {
            Dispatch::Special => self.classes.select_special(caller, method),
            _ => self.classes.resolve_method(method),
        };
        let Some(resolved) = resolved else { return Vec::new() };
        if matches!(dispatch, Dispatch::Static | Dispatch::Special) || self.is_monomorphic(method.class, resolved) {
            return vec![resolved.reference];
        }
        let receivers = if self.is_own_type(method.class) { self.implementers(method.class) } else { &[] };
        let selected = receivers.iter().filter_map(|&class| self.classes.select(class, resolved));
        selected.map(|method| method.reference).collect()
    }

    /// Whether a virtual call on this type always runs `method`.
    pub(in crate::summary) fn is_monomorphic(&self, ty: Name, method: &Method) -> bool {
        let is_final = || self.classes.class(ty).is_ok_and(|class| class.flags.is_final());
        method.flags.is_private() || method.flags.is_final() || is_final()
    }

    /// Whether values of this type are taken to be made by the library. Public interfaces, and
    /// public classes above the stateful ones, are how clients pass in objects of their own.
    pub(in crate::summary) fn is_own_type(&self, ty: Name) -> bool {
        let Ok(class) = self.classes.class(ty) else { return false };
        let is_open = class.flags.is_public() && (class.flags.is_interface() || self.is_related(ty));
        self.is_stateful(ty) || self.in_scope(ty) && ty != OBJECT && !is_open
    }
}
