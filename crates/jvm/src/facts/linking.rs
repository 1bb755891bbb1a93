//! Links the program's calls to their targets, and its entries to the code outside, while the constraints are solved.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::constraints::Constraints;
use super::hierarchy::implements;
use super::location::{Location, LocationData, Pointee, Source};
use super::program::{Call, CallData, Procedure, ProcedureData, Variable};
use super::solver::{Edge, Filter, Slot};
use crate::cfa::Dispatch;
use crate::classpath::{MethodRef, Name, object_class};
use crate::conventions::Convention;

impl Constraints<'_, '_> {
    /// Finds the targets that do not depend on what the receiver points to.
    pub(super) fn dispatch(&mut self, call: Call) {
        let (hierarchy, &CallData { caller, dispatch, method, .. }) = (self.hierarchy, &self.program.calls[call]);
        if let Some(target) = hierarchy.fixed(self.program.procedures[caller].method.class, dispatch, method) {
            return self.link_method(call, target);
        }
        let is_virtual = matches!(dispatch, Dispatch::Virtual | Dispatch::Interface);
        if is_virtual && hierarchy.is_input(method.class) {
            let targets = hierarchy.targets(method);
            targets.methods.iter().for_each(|&target| self.link_method(call, target));
            let mut lambdas = self.lambdas_of.get(&method.class).cloned().unwrap_or_default();
            lambdas.retain(|&it| self.lambdas[it].is_some_and(|lambda| implements(lambda, method)));
            lambdas.iter().for_each(|&lambda| self.link(call, lambda));
            if targets.elsewhere && (lambdas.is_empty() || !hierarchy.below(method.class).is_empty()) {
                self.call_library(call);
            }
        } else if let Some(receiver) = self.program.calls[call].receiver().filter(|_| is_virtual) {
            if !self.library.is_objects(method) {
                self.solver.connect(receiver, Edge::Watch(call));
            }
        } else {
            self.call_library(call);
        }
    }

    fn link_method(&mut self, call: Call, target: MethodRef) {
        match self.methods.get(&target) {
            Some(&target) => self.link(call, target),
            None => self.call_library(call),
        }
    }

    fn link(&mut self, call: Call, target: Procedure) {
        let targets = &mut self.program.calls[call].targets;
        let Err(position) = targets.binary_search(&target) else { return };
        targets.insert(position, target);
        for position in 0..self.program.calls[call].arguments.len() {
            let parameter = self.program.procedures[target].parameters.get(position).copied().flatten();
            self.assign(self.program.calls[call].argument(position), parameter);
        }
        self.assign(self.program.procedures[target].result.map(|it| it.node), self.program.calls[call].result);
    }

    /// Gives objects from outside to the methods that the program does not call, and to the fields that it does not set or
    /// that others can set.
    pub(super) fn let_outside_in(&mut self, inputs: &[Name]) {
        let overrides = inputs.iter().flat_map(|&class| self.hierarchy.overrides(class));
        let overrides = overrides.filter_map(|method| self.methods.get(&method).copied());
        let lambdas = self.program.procedures.iter().filter(|(_, data)| data.is_lambda).map(|(it, _)| it);
        self.entries = self.program.entries(overrides.chain(lambdas));
        for entry in self.entries.iter().collect_vec() {
            self.program.procedures[entry].parameters.clone().into_iter().for_each(|it| self.comes_from_outside(it));
        }
        for (field, variable) in self.fields.clone().into_iter().sorted_by_key(|(field, _)| *field) {
            let is_open = self
                .library
                .classes
                .resolve_field(field)
                .is_none_or(|it| !it.flags.is_final() && (it.flags.is_public() || it.flags.is_protected()));
            if is_open || !self.written.contains(&field) || !self.hierarchy.is_input(field.class) {
                self.comes_from_outside(Some(variable));
            }
        }
    }

    /// Lets a library call the methods of a location's objects.
    pub(super) fn expose(&mut self, location: Location) {
        let data = self.solver.locations[location];
        for callback in self.callbacks(data) {
            let [arguments, results] = [Slot::Arguments, Slot::Results].map(|slot| self.solver.slot(location, slot));
            let ProcedureData { parameters, result, .. } = &self.program.procedures[callback];
            let result = result.filter(|it| matches!(data.source, Source::Lambda(_)) || it.ty == object_class());
            parameters.clone().into_iter().skip(1).for_each(|parameter| self.assign(Some(arguments), parameter));
            result.into_iter().for_each(|it| self.solver.connect(it.node, Edge::Copy(results, Filter::All)));
        }
        self.fill_own_holder(location);
    }

    /// A holder of the program's own making has the elements that its methods take and give, and wraps the holders that
    /// they give. So the methods that it inherits reach those too.
    fn fill_own_holder(&mut self, location: Location) {
        let data = self.solver.locations[location];
        let callbacks = self.callbacks(data);
        if callbacks.is_empty() || !data.class.is_some_and(|class| self.library.is(Convention::Holder, class)) {
            return;
        }
        let (own, elements) = (self.solver.node(), self.solver.node());
        self.solver.add(own, Pointee::of(location));
        self.solver.connect(own, Edge::Load(Slot::Elements, elements, Filter::All));
        if data.class.is_some_and(|class| self.library.is(Convention::Keyed, class)) {
            self.solver.connect(own, Edge::Entries);
        }
        for callback in callbacks {
            let ProcedureData { parameters, result, .. } = &self.program.procedures[callback];
            let (parameters, result) = (parameters.clone(), *result);
            parameters.into_iter().skip(1).for_each(|parameter| self.assign(Some(elements), parameter));
            match result {
                Some(Variable { node, ty }) if ty == object_class() => {
                    self.solver.connect(own, Edge::Store(Slot::Elements, node))
                }
                Some(Variable { node, ty }) if self.library.is(Convention::Holder, ty) => {
                    let theirs = self.solver.node();
                    self.solver.connect(node, Edge::Load(Slot::Elements, theirs, Filter::All));
                    self.solver.connect(own, Edge::Store(Slot::Elements, theirs));
                    self.solver.connect(own, Edge::Store(Slot::Held, node));
                }
                _ => {}
            }
        }
    }

    /// What a call of a method on a location's objects runs, if that is the program's code.
    fn select(&self, location: Location, method: MethodRef) -> Option<Procedure> {
        let LocationData { source, class, .. } = self.solver.locations[location];
        let Source::Lambda(procedure) = source else {
            return self.methods.get(&self.hierarchy.select(class?, method)?).copied();
        };
        let (lambda, classes) = (self.lambdas[procedure]?, self.library.classes);
        let inherited =
            |&class| self.methods.get(&classes.resolve_method(MethodRef { class, ..method })?.reference).copied();
        if implements(lambda, method) { Some(procedure) } else { lambda.interfaces.iter().find_map(inherited) }
    }

    /// Links each virtual call on a library's type to the code of the receivers that it comes to have.
    pub(super) fn propagate(&mut self) {
        let mut selected = FxHashMap::default();
        while let Some((call, receivers)) = self.solver.next_report() {
            let (method, mut own) = (self.program.calls[call].method, Vec::new());
            for receiver in self.solver.filter(&receivers, Filter::Own).iter() {
                let target =
                    selected.entry((method, receiver)).or_insert_with(|| self.select(receiver.location(), method));
                if let Some(target) = *target {
                    self.link(call, target);
                    own.push(receiver);
                }
            }
            let others = receivers.without(&own.into_iter().collect());
            if !others.is_empty() {
                let node = *self.program.calls[call].library_receiver.get_or_insert_with(|| self.solver.node());
                self.solver.add_all(node, &others);
                self.call_library(call);
            }
        }
    }

    /// The procedures that a library can run on a location's objects.
    pub(super) fn callbacks(&self, location: LocationData) -> Vec<Procedure> {
        match (location.source, location.class) {
            (Source::Instance, Some(class)) => {
                self.hierarchy.callbacks(class).iter().filter_map(|it| self.methods.get(it).copied()).collect()
            }
            (Source::Lambda(lambda), _) => vec![lambda],
            _ => Vec::new(),
        }
    }
}
