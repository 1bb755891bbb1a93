//! Which unseen calls can change the answer of an observer, such as `isEmpty()` of a map in a field.
//!
//! A call can if it gets hold of the observed object, or of a *view*: an object that unseen code made from it, such as
//! an iterator, a wrapper or a method reference. Views are known by their types, not by their owners.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::cfa::{Dispatch, Statement};
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, Type};
use jdpi_spec::Model;

use super::{Library, OBJECT, STRING};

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
        let (receiver, arguments) = self.may_change_operands(method, self.models.find(self.classes, method));
        let receiver = (receiver && dispatch != Dispatch::Static && method.name != "<init>").then_some(method.class);
        method.parameters().into_iter().filter(|_| arguments).filter_map(class_of).chain(receiver).collect()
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
