//! Which unseen calls can change the answer of an observer, such as `isEmpty()` of a map in a field.
//!
//! A call can if it gets hold of the observed object, or of a *view*: an object that unseen code made from it, such as
//! an iterator, a wrapper or a method reference. Views are known by their types, not by their owners.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use jdpi_jvm::cfa::{Block, Dispatch, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name, Type};
use jdpi_jvm::name;
use jdpi_spec::Model;

use super::{Library, OBJECT, STRING, THROWABLE};

/// Where the value in a register may come from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Argument,
    /// The observed object, or a view of it.
    Observed,
}

impl Library<'_> {
    /// The observers that an object may have, if it is known to be of this type.
    pub(in crate::summary) fn possible_observers(&self, ty: Name) -> impl Iterator<Item = FieldRef> {
        self.observers().iter().copied().filter(move |observer| self.overlap(ty, observer.class))
    }

    /// The observers of the objects of which an object of this type may be a view.
    pub(in crate::summary) fn observers_behind(&self, ty: Name) -> impl Iterator<Item = FieldRef> {
        let is_behind = move |&observer: &FieldRef| self.views(observer.class).iter().any(|&it| self.overlap(ty, it));
        self.observers().iter().copied().filter(is_behind)
    }

    /// Whether an unseen call may change the observers of its receiver, and those of its arguments.
    pub(in crate::summary) fn may_change_operands(&self, method: MethodRef, model: Option<&Model>) -> (bool, bool) {
        let receiver = self.observer(method).is_none() && model.is_none_or(|model| !model.lists_all_changes);
        let arguments = !self.is_engine(method.class) && model.is_none_or(|it| it.calls_back && !it.is_contract);
        (receiver, arguments)
    }

    /// The observers that a call may change, by the types in its descriptor.
    pub(super) fn observers_changed_by(&self, dispatch: Dispatch, method: MethodRef) -> Vec<FieldRef> {
        let changed = |ty| self.possible_observers(ty).chain(self.observers_behind(ty));
        self.changeable_operands(dispatch, method).into_iter().flat_map(changed).collect()
    }

    fn changeable_operands(&self, dispatch: Dispatch, method: MethodRef) -> Vec<Name> {
        if self.observers().is_empty() {
            return Vec::new();
        }
        let (receiver, arguments) = self.may_change_operands(method, self.any_model(method));
        let receiver = (receiver && dispatch != Dispatch::Static && method.name != "<init>").then_some(method.class);
        method.parameters().into_iter().filter(|_| arguments).filter_map(class_of).chain(receiver).collect()
    }

    /// Whether code that the analysis does not see may keep an observed object, or a view of it, and so change it at any time.
    pub(in crate::summary) fn is_exposed(&self, observer: FieldRef) -> bool {
        *self.exposed.get(observer.class, || {
            let mut methods = self.related_classes().flat_map(|class| &class.methods);
            !self.is_engine(observer.class) && methods.any(|method| self.exposes(method, observer.class))
        })
    }

    /// Whether a method returns an observed object or a view, hands one over as an `Object`, or stores an argument as one.
    fn exposes(&self, method: &Method, observed: Name) -> bool {
        let Ok(cfa) = self.cfas.get(method) else { return false };
        let is_observed = |ty: Type| {
            let mut types = self.views(observed).iter().chain([&observed]);
            class_of(ty).is_some_and(|ty| types.any(|&it| self.overlap(ty, it)))
        };
        let mut entering: SecondaryMap<Block, BTreeSet<(Reg, Source)>> = SecondaryMap::new();
        entering[cfa.entry()] = cfa.parameters.iter().map(|&it| (it, Source::Argument)).collect();
        for (block, data) in &cfa.blocks {
            let mut held = std::mem::take(&mut entering[block]);
            for statement in data.statements.iter().map(|statement| &statement.op) {
                let has = |register: Reg, source| held.contains(&(register, source));
                let is_exposed = match *statement {
                    Statement::PutField { field, value, .. } => has(value, Source::Argument) && is_observed(field.ty),
                    Statement::PutStatic { value, .. } | Statement::ArrayStore { value, .. } => {
                        has(value, Source::Observed)
                    }
                    Statement::Invoke { method, ref arguments, .. } if !self.only_checks(method) => {
                        let mut passed = arguments.iter().rev().zip(method.parameters().into_iter().rev());
                        self.any_model(method).is_none_or(|model| model.keeps)
                            && passed.any(|(&it, ty)| has(it, Source::Observed) && class_of(ty) == Some(OBJECT.into()))
                    }
                    _ => false,
                };
                if is_exposed {
                    return true;
                }
                let is_derived = || statement.operands().into_iter().any(|it| has(it, Source::Observed));
                let is_source = |source| match *statement {
                    Statement::Copy { from, .. } => has(from, source),
                    Statement::Invoke { method, ref arguments, .. } if self.only_checks(method) => {
                        has(arguments[0], source)
                    }
                    _ if source == Source::Argument => false,
                    Statement::GetField { field, .. } => is_observed(field.ty),
                    Statement::Invoke { method, .. } => {
                        method.result().is_some_and(is_observed) && (is_derived() || self.is_related(method.class))
                    }
                    _ => matches!(statement, Statement::Lambda { .. }) && is_derived(),
                };
                let sources =
                    [Source::Argument, Source::Observed].into_iter().filter(|&it| is_source(it)).collect_vec();
                if let Some(to) = statement.destination() {
                    held.retain(|&(register, _)| register != to);
                    held.extend(sources.into_iter().map(|source| (to, source)));
                }
            }
            if matches!(data.terminator.op, Terminator::Return(Some(it)) if held.contains(&(it, Source::Observed)))
                && !method.flags.is_private()
            {
                return true;
            }
            data.edges().for_each(|next| entering[next].extend(&held));
        }
        false
    }

    /// Whether a method is like `requireNonNull`: it takes and returns an `Object`, and has no way to keep it.
    fn only_checks(&self, method: MethodRef) -> bool {
        let object = Type::Reference(OBJECT.into());
        let is_generic = method.result() == Some(object) && method.parameters().first() == Some(&object);
        let resolved = self.classes.resolve_method(method).filter(|it| is_generic && it.flags.is_static());
        resolved.and_then(|it| self.cfas.get(it).ok()).is_some_and(|cfa| {
            cfa.blocks.values().flat_map(|block| &block.statements).all(|statement| match statement.op {
                Statement::Invoke { method, .. } => self.is_subtype(method.class, name!(THROWABLE)),
                ref other => {
                    matches!(other, Statement::Copy { .. } | Statement::Constant { .. } | Statement::New { .. })
                }
            })
        })
    }

    /// The types of the views that the library's code may make of an object of this class.
    fn views(&self, observed: Name) -> &BTreeSet<Name> {
        self.views.get(observed, || {
            let blocks = self.related_code().flat_map(|cfa| cfa.blocks.values());
            let statements = blocks.flat_map(|block| &block.statements);
            let mut makers = statements.filter_map(|statement| self.view_made_by(&statement.op)).collect_vec();
            let (mut views, mut pending) = (BTreeSet::new(), vec![observed]);
            while let Some(ty) = pending.pop() {
                let takes_it = |(operands, _): &mut (Vec<Name>, Name)| operands.iter().any(|&it| self.overlap(it, ty));
                pending.extend(makers.extract_if(.., takes_it).map(|it| it.1).filter(|&view| views.insert(view)));
            }
            views
        })
    }

    /// The types of the operands that a statement's result may lead to, and the type of that result.
    fn view_made_by(&self, statement: &Statement) -> Option<(Vec<Name>, Name)> {
        match *statement {
            Statement::Invoke { method, .. } if self.is_engine(method.class) => None,
            Statement::Invoke { dispatch, method, .. } => {
                let result = if method.name == "<init>" { method.class } else { class_of(method.result()?)? };
                let is_opaque = result != STRING && !self.is_related(result);
                is_opaque.then(|| (self.changeable_operands(dispatch, method), result))
            }
            Statement::Lambda { ref lambda, ref captures, .. } => {
                let receiver = (lambda.dispatch != Dispatch::Static).then_some(Type::Reference(lambda.target.class));
                let captured = receiver.into_iter().chain(lambda.target.parameters()).take(captures.len());
                Some((captured.filter_map(class_of).collect(), *lambda.interfaces.first()?))
            }
            _ => None,
        }
    }

    /// Whether one type is the other or below it. What is known only as `Object` is taken to be an element.
    fn overlap(&self, a: Name, b: Name) -> bool {
        a != OBJECT && b != OBJECT && (self.is_subtype(a, b) || self.is_subtype(b, a))
    }
}

fn class_of(ty: Type) -> Option<Name> {
    if let Type::Reference(class) = ty { Some(class) } else { None }
}
