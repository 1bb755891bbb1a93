//! Whether a call that a class passes on to an object in one of its fields can fail there.

use jdpi_jvm::cfa::{Cfa, Constant, Dispatch, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name, Relation, Type, object_class, untraced};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Discovery;
use super::trace::Question;

/// A call on a part of an object's state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delegation {
    pub(super) callee: MethodRef,
    /// Where the receiver comes from, unless that is a container or a call.
    pub(super) field: Option<FieldRef>,
    /// The class as which the survey has read the callee's code, and so found its guards.
    pub(super) surveyed: Option<Name>,
    /// Whether the method has dealt with the receiver before, and so may itself have seen to its state, as with
    /// `find` before `group`.
    pub(super) is_prepared: bool,
}

/// What a store puts in a field, other than `null`.
#[derive(Clone, Copy, Serialize)]
pub(super) enum Stored {
    New(Name),
    /// A lambda that runs this method.
    Lambda(MethodRef),
    /// An argument of a constructor. A check follows such an object as one that is wrapped.
    Wrapped,
    Unknown,
}

impl Discovery<'_> {
    pub(super) fn may_fail(&self, Delegation { callee, field, surveyed, .. }: Delegation) -> bool {
        let model = self.models.find(self.classes, callee);
        if model.is_some_and(|model| model.throws.is_some() || model.reflects) {
            return false;
        }
        let stores = field.map_or(&[Stored::Unknown][..], |field| self.stores_to(field));
        stores.iter().any(|stored| match *stored {
            Stored::New(class) => surveyed != Some(class) && self.raises(MethodRef { class, ..callee }),
            Stored::Lambda(target) => self.raises(target),
            Stored::Wrapped if self.is_extensible(callee.class) => false,
            Stored::Wrapped | Stored::Unknown => surveyed.is_none() && self.raises(callee),
        })
    }

    /// Whether a field that is used as this type only ever holds an object that the client gave to a constructor.
    pub(super) fn is_wrapped(&self, field: FieldRef, ty: Name) -> bool {
        self.is_extensible(ty) && self.stores_to(field).iter().all(|stored| matches!(stored, Stored::Wrapped))
    }

    fn is_extensible(&self, ty: Name) -> bool {
        self.classes.class(ty).is_ok_and(|class| !class.flags.is_final())
    }

    pub(super) fn raises(&self, method: MethodRef) -> bool {
        self.ask(Question::Raises(method), || self.raises.call(method))
    }

    pub(super) fn stores_to(&self, field: FieldRef) -> &[Stored] {
        let find = || {
            let is_final = self.classes.resolve_field(field).is_some_and(|it| it.flags.is_final());
            let others =
                if is_final { &[] } else { self.classes.neighbours(field.class, Relation::Names(field.class)) };
            let writers = others.iter().filter(|&&other| other != field.class).chain([&field.class]);
            let writers = writers.filter_map(|&name| self.classes.class(name).ok());
            let methods =
                writers.filter(|class| self.classes.mentions(class, field.name)).flat_map(|class| &class.methods);
            let code = methods.filter_map(|method| Some((method, self.cfas.get(method).ok()?)));
            let is_store =
                |it: &Statement| matches!(it, Statement::PutField { field: named, .. } if named.name == field.name);
            let code = code.filter(|(_, cfa)| cfa.statements().any(|it| is_store(&it.op)));
            code.flat_map(|(method, cfa)| self.stores_in(method, cfa, field)).collect()
        };
        let known = || self.known.stores.get(field, find).as_slice();
        if self.classes.in_jdk(field.class) { untraced(known) } else { self.ask(Question::StoresTo(field), known) }
    }

    /// Values are followed within a block only.
    fn stores_in(&self, method: &Method, cfa: &Cfa, field: FieldRef) -> Vec<Stored> {
        let wrapped = cfa.parameters.iter().filter(|_| method.reference.name == "<init>");
        let wrapped: FxHashMap<Reg, Option<Stored>> = wrapped.map(|&it| (it, Some(Stored::Wrapped))).collect();
        let mut stores = Vec::new();
        for block in cfa.blocks.values() {
            let mut values = wrapped.clone();
            for statement in block.statements.iter().map(|statement| &statement.op) {
                let value_of = |register| values.get(register).copied().unwrap_or(Some(Stored::Unknown));
                let value = match statement {
                    Statement::Constant { value: Constant::Null, .. } => None,
                    Statement::Copy { from, .. } => value_of(from),
                    Statement::New { class, .. } => Some(Stored::New(*class)),
                    Statement::Lambda { lambda, .. } => Some(Stored::Lambda(lambda.target)),
                    // A generic check for `null` returns its first argument.
                    Statement::Invoke { dispatch: Dispatch::Static, method, arguments, .. }
                        if method.result() == Some(Type::Reference(object_class()))
                            && matches!(arguments.first().and_then(value_of), Some(Stored::Wrapped)) =>
                    {
                        Some(Stored::Wrapped)
                    }
                    Statement::PutField { field: named, value, .. }
                        if self.classes.resolve_field(*named).is_some_and(|it| it.reference == field) =>
                    {
                        stores.extend(value_of(value));
                        continue;
                    }
                    _ => Some(Stored::Unknown),
                };
                values.extend(statement.destination().map(|to| (to, value)));
            }
        }
        stores
    }
}
