//! Follows one argument through a library's code, bottom-up over the calls that pass it on.

use std::collections::BTreeSet;

use jdpi_support::graph::Join;
use rustc_hash::FxHashMap;

use super::library::{Change, Library, Role, parameter_types};
use super::values::{DefUse, Sources, Step, Value};
use crate::cfa::{Dispatch, Statement};
use crate::classpath::{MethodRef, Type, object_class};
use crate::conventions::{Convention, advances};

/// What a method may do to one argument.
#[derive(Clone, Default)]
pub(super) struct Touch {
    /// To the object itself, its views and what it wraps.
    pub(super) own: BTreeSet<Change>,
    /// To its elements.
    pub(super) deep: BTreeSet<Change>,
    /// Whether it may call methods that the program overrides there, and on the elements.
    pub(super) calls: bool,
    pub(super) calls_deep: bool,
    /// To what the object wraps, whatever it does to the object.
    pub(super) wrapped: BTreeSet<Change>,
    /// Whether it may put it in a field, and whether in a holder or an array.
    pub(super) keeps: bool,
    pub(super) collects: bool,
}

/// An argument of a method with code. It `is_deep` if it is only an element of the object that is followed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Handed {
    method: MethodRef,
    position: usize,
    is_deep: bool,
}

/// How a value is related to the object that is followed.
#[derive(Clone, Copy, Default, PartialEq)]
struct Taint {
    own: bool,
    deep: bool,
}

impl Join for Touch {
    fn join(&mut self, other: &Touch) {
        self.own.extend(&other.own);
        self.deep.extend(&other.deep);
        self.calls |= other.calls;
        self.calls_deep |= other.calls_deep;
        self.wrapped.extend(&other.wrapped);
        self.keeps |= other.keeps;
        self.collects |= other.collects;
        // What comes after would depend on the order of the search.
        if self.is_top() {
            *self = Touch::anything();
        }
    }

    fn is_top(&self) -> bool {
        self.own.contains(&Change::Any)
    }
}

impl Touch {
    fn anything() -> Touch {
        Touch { own: [Change::Any].into(), calls: true, keeps: true, ..Touch::default() }
    }

    fn on_elements(self) -> Touch {
        let deep = self.own.into_iter().chain(self.deep).chain(self.wrapped).collect();
        Touch { deep, calls_deep: self.calls || self.calls_deep, ..Touch::default() }
    }
}

impl Taint {
    fn or(self, other: Taint) -> Taint {
        Taint { own: self.own || other.own, deep: self.deep || other.deep }
    }

    fn elements(self) -> Taint {
        Taint { own: false, deep: self.own || self.deep }
    }

    /// Whether each of its relations is a deep one.
    fn depths(self) -> impl Iterator<Item = bool> {
        self.own.then_some(false).into_iter().chain(self.deep.then_some(true))
    }
}

impl Library<'_> {
    pub(super) fn touch(&self, dispatch: Dispatch, method: MethodRef, position: usize) -> Touch {
        let (mut touch, code) = self.rule(dispatch, method, position);
        for &method in code {
            touch.join(self.touches.get(Handed { method, position, is_deep: false }, |it| self.follow(it)));
        }
        // What a manager keeps in its collections is among its views, and what it holds.
        if self.roles(dispatch, method)[position] == Role::Typed {
            let on_parts = touch.deep.iter().filter_map(|&change| match change {
                Change::Call(method) => (!self.is(Convention::Holder, method.class)).then_some(change),
                Change::Link | Change::Count | Change::Any => Some(Change::Link),
            });
            touch.own.extend(on_parts);
        }
        touch
    }

    /// What a call is known to do to an argument, and the code that tells the rest.
    fn rule(&self, dispatch: Dispatch, method: MethodRef, position: usize) -> (Touch, &[MethodRef]) {
        let (role, code) = (self.roles(dispatch, method)[position], self.code(dispatch, method));
        let is_receiver = position == 0 && dispatch != Dispatch::Static;
        let (called, kept) = (Touch { calls: true, ..Touch::default() }, Touch { collects: true, ..Touch::default() });
        let changed = |changes: bool| BTreeSet::from_iter(changes.then_some(Change::Call(method)));
        let is_objects = || {
            let declared = self
                .classes
                .resolve_method(method)
                .zip(position.checked_sub(usize::from(dispatch != Dispatch::Static)));
            parameter_types(dispatch, method)[position]
                == Type::Reference(Type::Reference(object_class()).array_class())
                && declared.is_none_or(|(it, index)| !self.classes.is_generic_parameter(it, index))
        };
        match role {
            Role::Data | Role::Opaque => (Touch::default(), &[]),
            _ if is_receiver && method.name == "<init>" => {
                (Touch { calls: !self.is_holders(dispatch, method), ..Touch::default() }, &[])
            }
            _ if self.is_holders(dispatch, method) => {
                let (changes, is_container) =
                    (self.oracle.changes(method), self.is(Convention::Container, method.class));
                let is_unknown =
                    is_container && changes.is_none() && method.name != "<init>" && dispatch != Dispatch::Static;
                match role {
                    _ if is_receiver && is_unknown && !code.is_empty() => (called, code),
                    // It may get its elements from an iterator that it wraps.
                    _ if is_receiver => (
                        Touch {
                            own: changed(changes.unwrap_or(true)),
                            wrapped: advances().map(Change::Call).collect(),
                            ..called
                        },
                        &[],
                    ),
                    Role::Element => (kept, &[]),
                    // It may fill another container, as `drainTo` does.
                    Role::Elements if is_unknown => (Touch { own: changed(true), ..called }, &[]),
                    _ => (
                        Touch { wrapped: (role == Role::Typed).then_some(Change::Any).into_iter().collect(), ..called },
                        &[],
                    ),
                }
            }
            _ if is_receiver && let Some(changes) = self.oracle.changes(method) => {
                let wrapped = self.oracle.passes_on(method).into_iter().map(Change::Call).collect();
                (Touch { own: changed(changes), wrapped, ..called }, &[])
            }
            _ if is_objects() => (Touch::default(), &[]),
            _ if !code.is_empty() => {
                (Touch { calls: is_receiver && dispatch != Dispatch::Special, ..Touch::default() }, code)
            }
            _ => (Touch::anything(), &[]),
        }
    }

    fn follow(&self, handed: Handed) -> (Touch, Vec<Handed>) {
        let (mut touch, mut callees) = (Touch::default(), Vec::new());
        let Some(code) = self.classes.resolve_method(handed.method).and_then(|it| self.def_use(it)) else {
            return (Touch::anything(), callees);
        };
        let taints = self.taints(&code, handed);
        for step in &code.steps {
            for (position, operand) in step.operands.iter().enumerate() {
                for is_deep in taint_of(&taints, operand).depths() {
                    let (found, code) = self.use_in(step, position);
                    touch.join(&if is_deep { found.on_elements() } else { found });
                    callees.extend(code.iter().map(|&method| Handed { method, position, is_deep }));
                }
            }
        }
        (touch, callees)
    }

    /// As [`rule`](Self::rule), for an operand of any statement.
    fn use_in(&self, step: &Step, position: usize) -> (Touch, &[MethodRef]) {
        match *step.statement {
            Statement::Invoke { dispatch, method, .. } => self.rule(dispatch, method, position),
            Statement::Lambda { ref lambda, .. }
                if lambda.target.name != "<init>"
                    && position < parameter_types(lambda.dispatch, lambda.target).len() =>
            {
                let (touch, code) = self.rule(lambda.dispatch, lambda.target, position);
                (Touch { keeps: true, ..touch }, code)
            }
            Statement::PutField { field, .. } if position == 0 => {
                let change = if matches!(field.ty, Type::Reference(_)) { Change::Link } else { Change::Count };
                (Touch { own: [change].into(), ..Touch::default() }, &[])
            }
            Statement::ArrayStore { .. } if position == 0 => (Touch::default(), &[]),
            Statement::ArrayStore { .. } => (Touch { collects: true, ..Touch::default() }, &[]),
            Statement::PutField { .. } | Statement::PutStatic { .. } => {
                (Touch { keeps: true, ..Touch::default() }, &[])
            }
            Statement::Lambda { .. } => (Touch::anything(), &[]),
            _ => (Touch::default(), &[]),
        }
    }

    /// The values that come from the argument, and the new objects that come to hold one.
    fn taints(&self, code: &DefUse, handed: Handed) -> FxHashMap<Value, Taint> {
        let start = Taint { own: !handed.is_deep, deep: handed.is_deep };
        let mut taints = FxHashMap::from_iter([(Value::Parameter(handed.position as u32), start)]);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (step, at) in code.steps.iter().zip(0..) {
                let operands: Vec<Taint> = step.operands.iter().map(|it| taint_of(&taints, it)).collect();
                if operands.iter().all(|&taint| taint == Taint::default()) {
                    continue;
                }
                let (result, held) = self.spread(step, &operands);
                let is_new = |value: &&Value| matches!(**value, Value::Step(at) if matches!(code.steps[at as usize].statement, Statement::New { .. } | Statement::NewArray { .. }));
                let holders = step.operands[0].iter().filter(is_new).map(|&holder| (holder, held));
                for (value, taint) in holders.chain(step.result.map(|_| (Value::Step(at), result))) {
                    let known = taints.entry(value).or_default();
                    grew |= std::mem::replace(known, known.or(taint)) != *known;
                }
            }
        }
        taints
    }

    /// The taint of a statement's result, and what its first operand comes to hold.
    fn spread(&self, step: &Step, operands: &[Taint]) -> (Taint, Taint) {
        let all = |operands: &[Taint]| operands.iter().copied().fold(Taint::default(), Taint::or);
        match *step.statement {
            Statement::ArrayLoad { .. } => (operands[0].elements(), Taint::default()),
            Statement::Invoke { dispatch, method, .. } => {
                let (is_holders, roles) = (self.is_holders(dispatch, method), self.roles(dispatch, method));
                let gives_element = method.result() == Some(Type::Reference(object_class()));
                let passed = roles.iter().zip(operands).enumerate().map(|(position, (&role, &taint))| match role {
                    Role::Data | Role::Opaque => Taint::default(),
                    Role::Elements if is_holders && (gives_element || position > 0) => taint.elements(),
                    Role::Elements if gives_element => taint.or(taint.elements()),
                    _ => taint,
                });
                let passed: Vec<Taint> = passed.collect();
                (all(&passed), if dispatch == Dispatch::Static { Taint::default() } else { all(&passed[1..]) })
            }
            _ => (all(operands), all(&operands[1..])),
        }
    }
}

fn taint_of(taints: &FxHashMap<Value, Taint>, sources: &Sources) -> Taint {
    sources.iter().filter_map(|value| taints.get(value)).fold(Taint::default(), |all, &taint| all.or(taint))
}
