//! What a library's method does with the objects that it is handed. It does not depend on the program.
//!
//! A library reaches only what a call's own arguments lead to. So its code is followed only as far as it passes on
//! something that it got from an argument, and not at all where a protocol or a convention has the answer.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_support::graph::{BottomUp, Join};
use jdpi_support::memo::Memo;
use serde::Serialize;

use super::Oracle;
use super::handed::{Handed, Touch};
use super::values::{DefUse, Value};
use crate::cfa::{Cfas, Dispatch, Statement};
use crate::classpath::{ClassPath, Method, MethodRef, Name, Relation, Type, element_type, object_class};
use crate::conventions::{Convention, may_wait, reflects};

/// A way in which library code changes an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Change {
    /// It calls this method of a protocol or a holder.
    Call(MethodRef),
    /// It writes a reference to a field of the object, or of one of its parts.
    Link,
    /// It writes a number there, as a container of its own making does whenever it grows or shrinks.
    Count,
    Any,
}

/// What an argument is to the method that gets it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Role {
    /// Nothing is reached through it.
    Data,
    /// Declared as `Object`. It is compared, printed and perhaps kept.
    Opaque,
    /// Declared by a type variable.
    Element,
    /// A holder or an array.
    Elements,
    /// Anything else: a function, a listener, an object to wrap.
    Typed,
}

pub struct Usage {
    /// Whether it is a holder's, which does to its elements only what [`Convention::Holder`] says.
    pub is_holders: bool,
    /// Whether it waits for other threads, or uses reflection.
    pub(super) runs_anything: bool,
    /// The receiver, if any, is the first.
    pub roles: Vec<Role>,
    pub(super) touches: Vec<Touch>,
    pub(super) returns: Returns,
}

/// What a method's result may be.
#[derive(Clone, Default)]
pub(super) struct Returns {
    /// New objects of these classes.
    pub(super) classes: BTreeSet<Name>,
    pub(super) an_argument: bool,
    pub(super) another: bool,
    /// The other may be one that a static field holds, and so the same at each call.
    pub(super) a_global: bool,
}

/// The summaries of the libraries' methods, each worked out when it is first needed.
pub struct Library<'c> {
    pub(super) classes: &'c ClassPath,
    pub(super) cfas: &'c Cfas<'c>,
    pub(super) oracle: &'c dyn Oracle,
    usages: Memo<(Dispatch, MethodRef), Usage>,
    pub(super) touches: BottomUp<Handed, Touch>,
    returns: BottomUp<MethodRef, Returns>,
    code: Memo<(bool, MethodRef), Vec<MethodRef>>,
    data: Memo<Name, bool>,
    handing_back: Memo<Name, bool>,
    identities: Memo<Name, bool>,
}

impl Usage {
    /// Whether it may change an argument, or something that the argument holds.
    pub fn may_change(&self, position: usize) -> bool {
        self.touches.get(position).is_none_or(|touch| !touch.own.is_empty() || !touch.deep.is_empty())
    }

    /// Whether it may call a method of an argument.
    pub fn may_call(&self, position: usize) -> bool {
        self.touches.get(position).is_none_or(|touch| touch.calls || touch.calls_deep)
    }

    /// Whether it may do more with an argument than compare and print it.
    pub fn may_use(&self, position: usize) -> bool {
        let is_passed_on =
            self.touches.get(position).is_some_and(|touch| touch.keeps || touch.collects) || self.returns.an_argument;
        self.may_change(position) || self.may_call(position) || is_passed_on && self.roles[position] != Role::Data
    }

    /// The methods by which it may change its arguments.
    pub fn calls(&self) -> impl Iterator<Item = MethodRef> {
        self.touches
            .iter()
            .flat_map(|touch| &touch.own)
            .filter_map(|&change| if let Change::Call(method) = change { Some(method) } else { None })
    }

    /// Whether it changes nothing, and runs none of the program's code.
    pub fn is_quiet(&self) -> bool {
        !self.runs_anything && (0..self.roles.len()).all(|it| !self.may_change(it) && !self.may_call(it))
    }
}

impl Join for Returns {
    fn join(&mut self, other: &Returns) {
        self.classes.extend(&other.classes);
        self.an_argument |= other.an_argument;
        self.another |= other.another;
        self.a_global |= other.a_global;
    }
}

impl<'c> Library<'c> {
    pub fn new(classes: &'c ClassPath, cfas: &'c Cfas<'c>, oracle: &'c dyn Oracle) -> Library<'c> {
        let (usages, touches, returns, code, data, handing_back, identities) = Default::default();
        Library { classes, cfas, oracle, usages, touches, returns, code, data, handing_back, identities }
    }

    pub(super) fn is_data(&self, ty: Type) -> bool {
        let Type::Reference(class) = ty else { return true };
        *self.data.get(class, || match element_type(class) {
            Some(element) => self.is_data(element),
            None => {
                self.oracle.is_data(class)
                    || self.is(Convention::Inert, class) && !self.oracle.tracks(class) && !self.classes.is_input(class)
            }
        })
    }

    /// Whether it is worth telling apart the objects of a library's type.
    pub(super) fn has_identity(&self, ty: Name) -> bool {
        *self.identities.get(ty, || {
            element_type(ty).is_some()
                || self.classes.in_jdk(ty)
                || self.is(Convention::Holder, ty)
                || self.oracle.may_track(ty)
        })
    }

    /// Whether a type has a method through which an element can come out again.
    pub(super) fn hands_back(&self, ty: Name) -> bool {
        *self.handing_back.get(ty, || {
            let types = self.classes.lineage(ty).filter(|&it| it != object_class()).map(|it| self.classes.class(it));
            let gives = |method: &Method| match method.reference.result() {
                Some(Type::Reference(ty)) if method.flags.is_public() && method.reference.name != "clone" => {
                    ty == object_class()
                        || self.is(Convention::Holder, ty)
                        || element_type(ty).is_some_and(|it| !self.is_data(it))
                }
                _ => false,
            };
            types.into_iter().any(|class| class.is_err() || class.is_ok_and(|it| it.methods.iter().any(gives)))
        })
    }

    pub(super) fn is(&self, convention: Convention, class: Name) -> bool {
        convention.applies_to(self.classes, class)
    }

    /// What a library's method does with its arguments.
    pub fn usage(&self, dispatch: Dispatch, method: MethodRef) -> &Usage {
        self.usages.get((dispatch, method), || {
            let (is_holders, roles) = (self.is_holders(dispatch, method), self.roles(dispatch, method));
            let touches = (0..roles.len()).map(|position| self.touch(dispatch, method, position)).collect();
            let has_result = method.result().is_some_and(|ty| !self.is_data(ty));
            let mut returns = Returns::default();
            match self.code(dispatch, method) {
                code @ [_, ..] if has_result && !is_holders => {
                    code.iter().for_each(|&it| returns.join(self.returns(it)))
                }
                _ => (returns.another, returns.a_global) = (true, !is_holders),
            }
            let has_arguments = roles.iter().any(|&role| role != Role::Data);
            returns.another |= returns.an_argument && !has_arguments;
            returns.a_global &= !has_arguments;
            let runs_anything = may_wait(self.classes, method) || reflects(self.classes, method);
            Usage { is_holders, runs_anything, roles, touches, returns }
        })
    }

    /// Whether one of the JDK's holders has the method. Of static methods, only an interface's own count.
    pub(super) fn is_holders(&self, dispatch: Dispatch, method: MethodRef) -> bool {
        let is_holder = |ty: Name| self.classes.in_jdk(ty) && self.is(Convention::Holder, ty);
        let declares = |ty: Name| {
            self.classes.class(ty).is_ok_and(|it| it.methods.iter().any(|it| it.reference.name == method.name))
        };
        let makes_holder = || method.result() == Some(Type::Reference(method.class));
        match dispatch {
            Dispatch::Static => is_holder(method.class) && makes_holder(),
            // A public holder's constructor copies the elements that it is given. Any other may be that of a wrapper.
            _ if method.name == "<init>" => {
                is_holder(method.class) && self.classes.class(method.class).is_ok_and(|it| it.flags.is_public())
            }
            _ => is_holder(method.class) || self.classes.lineage(method.class).any(|ty| is_holder(ty) && declares(ty)),
        }
    }

    pub(super) fn roles(&self, dispatch: Dispatch, method: MethodRef) -> Vec<Role> {
        let first = usize::from(dispatch != Dispatch::Static);
        let types = || self.classes.lineage(method.class).filter_map(|ty| self.classes.class(ty).ok());
        let is_generic = |position: usize| {
            let mut declarations = types().filter_map(|class| class.method(method.name, method.descriptor));
            position
                .checked_sub(first)
                .is_some_and(|index| declarations.any(|it| self.classes.is_generic_parameter(it, index)))
        };
        let objects = Type::Reference(object_class());
        let role = |(position, ty): (usize, Type)| match ty {
            _ if self.is_data(ty) || self.is_objects(method) => Role::Data,
            _ if ty == objects && is_generic(position) => Role::Element,
            _ if ty == objects => Role::Opaque,
            Type::Reference(class) if element_type(class).is_some() || self.is(Convention::Holder, class) => {
                Role::Elements
            }
            _ => Role::Typed,
        };
        parameter_types(dispatch, method).into_iter().enumerate().map(role).collect()
    }

    /// Whether a method is, or overrides, one of `Object`'s public ones other than `wait`, or is its constructor.
    pub(super) fn is_objects(&self, method: MethodRef) -> bool {
        let declared = self.classes.class(object_class()).ok().and_then(|it| it.method(method.name, method.descriptor));
        declared.is_some_and(|it| {
            it.flags.is_public()
                && (method.name != "<init>" || method.class == object_class())
                && !may_wait(self.classes, method)
        })
    }

    /// The methods whose code stands for a call, if any does. A concrete class's method stands for its overrides, and the
    /// implementations that come with a library's abstract type stand for all. The JDK has too many for that.
    pub(super) fn code(&self, dispatch: Dispatch, method: MethodRef) -> &[MethodRef] {
        let is_virtual = matches!(dispatch, Dispatch::Virtual | Dispatch::Interface);
        self.code.get((is_virtual, method), || self.find_code(is_virtual, method).unwrap_or_default())
    }

    fn find_code(&self, is_virtual: bool, method: MethodRef) -> Option<Vec<MethodRef>> {
        let classes = self.classes;
        let resolved = classes.resolve_method(method).filter(|it| it.reference.descriptor == method.descriptor)?;
        let is_concrete = |class| classes.class(class).is_ok_and(|class| !class.flags.is_abstract());
        let targets =
            if !is_virtual || resolved.flags.is_final() || resolved.flags.is_private() || is_concrete(method.class) {
                vec![resolved]
            } else if classes.in_jdk(method.class) || classes.is_input(method.class) {
                return None;
            } else {
                let below = classes.neighbours(method.class, Relation::Extends(method.class)).iter().copied();
                let below =
                    below.filter(|&class| is_concrete(class) && classes.is_subtype(class, method.class) == Some(true));
                below.map(|class| classes.select(class, resolved)).collect::<Option<_>>()?
            };
        targets.into_iter().map(|it| self.cfas.get(it).ok().map(|_| it.reference)).dedup().collect()
    }

    pub(super) fn def_use(&self, method: &Method) -> Option<DefUse<'c>> {
        let dispatch = if method.flags.is_static() { Dispatch::Static } else { Dispatch::Special };
        let cfa = self.cfas.get(method).ok()?;
        Some(DefUse::of(cfa, &parameter_types(dispatch, method.reference), |ty| self.is_data(ty)))
    }

    fn returns(&self, method: MethodRef) -> &Returns {
        self.returns.get(method, |method| {
            let (mut returns, mut callees) = (Returns::default(), Vec::new());
            let Some(code) = self.classes.resolve_method(method).and_then(|it| self.def_use(it)) else {
                return (Returns { another: true, ..returns }, callees);
            };
            let mut values = Vec::new();
            jdpi_support::graph::extend_reach(&mut values, code.returned.iter().copied(), |value| match value {
                Value::Step(at) if matches!(code.steps[at as usize].statement, Statement::CheckCast { .. }) => {
                    code.steps[at as usize].operands[0].clone()
                }
                _ => Default::default(),
            });
            for value in values {
                let Value::Step(at) = value else {
                    returns.an_argument = true;
                    continue;
                };
                match *code.steps[at as usize].statement {
                    Statement::CheckCast { .. } => {}
                    Statement::New { class, .. } => _ = returns.classes.insert(class),
                    Statement::Invoke { dispatch: Dispatch::Static, method, .. }
                        if let &[callee] = self.code(Dispatch::Static, method) =>
                    {
                        callees.push(callee)
                    }
                    // The JDK's constants, such as the empty list, never change.
                    Statement::GetStatic { field, .. }
                        if self.classes.in_jdk(field.class)
                            && self.classes.resolve_field(field).is_some_and(|it| it.flags.is_final()) =>
                    {
                        returns.another = true
                    }
                    _ => (returns.another, returns.a_global, returns.an_argument) = (true, true, true),
                }
            }
            (returns, callees)
        })
    }
}

/// The types of a call's arguments, the receiver first.
pub(super) fn parameter_types(dispatch: Dispatch, method: MethodRef) -> Vec<Type> {
    let receiver = (dispatch != Dispatch::Static).then_some(Type::Reference(method.class));
    receiver.into_iter().chain(method.parameters()).collect()
}
