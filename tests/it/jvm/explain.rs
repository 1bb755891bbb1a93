//! Whether a step that the JVM took is in an object mapping.

use std::collections::BTreeMap;

use super::trace::{Ending, Object, Spec, Step, Value};
use crate::support::dpi::{Dpi, Exit, Instance, Mapping, Move, Refs, Returned, Target};

/// Why a mapping does not hold a step. Later variants got further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mismatch {
    Source,
    Exit,
    Destination,
    Bystander(usize),
    /// Only a plain throw fits, although the library threw one of the spec's `errors`.
    NoProtocolFailure,
}

/// The position of a mapping that holds the step, or else how far the best one got.
pub(super) fn explain(dpi: &Dpi, spec: &Spec, before: &[Object], step: &Step) -> Result<usize, Mismatch> {
    let mut furthest = Mismatch::Source;
    for (position, mapping) in dpi.mappings.iter().enumerate().filter(|(_, m)| m.methods.contains(&step.method)) {
        match (Attempt { dpi, spec, before, step, mapping }).check() {
            Ok(()) => return Ok(position),
            Err(mismatch) => furthest = furthest.max(mismatch),
        }
    }
    Err(furthest)
}

/// What the DPI says of one named object.
struct Pattern<'d> {
    name: String,
    label: &'d str,
    refs: Refs,
}

/// `instances` with the names that `name` gives. Fields that they leave out are as in `earlier`.
fn patterns<'d>(instances: &'d [Instance], earlier: &[Instance], name: impl Fn(usize) -> String) -> Vec<Pattern<'d>> {
    let pattern = |(position, instance): (usize, &'d Instance)| {
        let mut refs = earlier.get(position).map(|earlier| earlier.refs.clone()).unwrap_or_default();
        refs.extend(instance.refs.clone());
        Pattern { name: name(position), label: &instance.label, refs }
    };
    instances.iter().enumerate().map(pattern).collect()
}

/// The object that each name stands for. No object has two names.
#[derive(Clone, Default)]
struct Binding(BTreeMap<String, usize>);

impl Binding {
    fn names(&self, object: usize) -> bool {
        self.0.values().any(|&named| named == object)
    }

    /// Whether `value` is what `target` says. A name that is still free is bound to it.
    fn unify(&mut self, target: &Target, value: Value) -> bool {
        match (target.as_deref(), value) {
            (None, value) => value == Value::Null,
            (Some("foreign"), value) => value == Value::Foreign,
            (Some("unknown"), value) => value != Value::Null,
            (Some(name), Value::Object(object)) => match self.0.get(name) {
                Some(&bound) => bound == object,
                None => !self.names(object) && self.0.insert(name.into(), object).is_none(),
            },
            (Some(_), _) => false,
        }
    }

    /// Checks each pattern that the bound ones lead to. The others are of objects that the client cannot see.
    fn fit(&mut self, dpi: &Dpi, mut patterns: Vec<Pattern>, heap: &[Object]) -> bool {
        while let Some(next) = patterns.iter().position(|pattern| self.0.contains_key(&pattern.name)) {
            let pattern = patterns.swap_remove(next);
            let (label, object) = (dpi.label(pattern.label), &heap[self.0[&pattern.name]]);
            let is_labelled = label.class == object.class && label.state == object.state;
            if !(is_labelled && object.refs.iter().all(|(field, &value)| self.unify(&pattern.refs[field], value))) {
                return false;
            }
        }
        true
    }
}

struct Attempt<'a> {
    dpi: &'a Dpi,
    spec: &'a Spec,
    before: &'a [Object],
    step: &'a Step,
    mapping: &'a Mapping,
}

impl Attempt<'_> {
    fn check(&self) -> Result<(), Mismatch> {
        let require = |holds: bool, mismatch| if holds { Ok(()) } else { Err(mismatch) };
        let mut roles = Binding::default();
        require(self.starts_alike(&mut roles), Mismatch::Source)?;
        require(self.exits_alike(&mut roles), Mismatch::Exit)?;
        require(self.ends_alike(&mut roles), Mismatch::Destination)?;
        let instances = self.instances(&roles);
        for bystander in (0..self.before.len()).filter(|&object| !roles.names(object)) {
            require(
                self.allows_bystander(bystander, &instances) || self.may_be_called(bystander),
                Mismatch::Bystander(bystander),
            )?;
        }
        require(self.mapping.exit == Exit::Fails || !self.is_protocol_failure(), Mismatch::NoProtocolFailure)
    }

    fn starts_alike(&self, roles: &mut Binding) -> bool {
        let Mapping { source, arguments, .. } = self.mapping;
        let callee = Some("callee".to_owned());
        let target = |role: &str| if role == "callee" { &callee } else { &arguments[role] };
        self.step.roles.iter().all(|(role, &value)| roles.unify(target(role), value))
            && roles.fit(self.dpi, patterns(source, &[], |position| source[position].role.clone()), self.before)
    }

    fn exits_alike(&self, roles: &mut Binding) -> bool {
        let Mapping { exit, result, failure, .. } = self.mapping;
        match (&self.step.exit, exit, result) {
            (Ending::Thrown { classes, .. }, Exit::Fails, _) => classes.contains(&failure.as_ref().unwrap().exception),
            (Ending::Thrown { .. }, exit, _) => *exit == Exit::Throws,
            (_, Exit::Returns, None) => true,
            (Ending::Boolean(seen), Exit::Returns, Some(Returned::Boolean(said))) => seen == said,
            (Ending::Reference(seen), Exit::Returns, Some(Returned::Reference(said))) => roles.unify(said, *seen),
            _ => false,
        }
    }

    fn ends_alike(&self, roles: &mut Binding) -> bool {
        let Mapping { source, destination, .. } = self.mapping;
        let after = patterns(destination, source, |position| destination[position].role.clone());
        roles.fit(self.dpi, after, &self.step.heap)
            && roles.0.iter().all(|(role, &object)| match self.before.get(object) {
                // A spec with `caches` assumes that a view which was made earlier is as good as a new one.
                Some(old) => !role.starts_with("new") || self.spec.has_caches() && old.state.is_empty(),
                None => role.starts_with("new"),
            })
    }

    /// Checked exceptions and `NullPointerException` also report bad arguments.
    fn is_protocol_failure(&self) -> bool {
        let Ending::Thrown { classes, by_library: true } = &self.step.exit else { return false };
        let is = |name: &str| classes.iter().any(|class| class == name);
        classes.iter().any(|class| self.spec.is_error(class))
            && is("java.lang.RuntimeException")
            && !is("java.lang.NullPointerException")
            && !self.step.passes_tracked()
    }

    /// The same objects, by the names that broadcasts use.
    fn instances(&self, roles: &Binding) -> Binding {
        let bound = self.mapping.destination.iter().enumerate();
        Binding(bound.filter_map(|(i, item)| Some((format!("instance{i}"), *roles.0.get(&item.role)?))).collect())
    }

    fn allows_bystander(&self, bystander: usize, instances: &Binding) -> bool {
        let other = |position: usize| format!("other{position}");
        let mut may_stay = true;
        for a_move @ Move { from, to } in self.dpi.moves(self.mapping) {
            let mut names = instances.clone();
            names.0.insert(other(0), bystander);
            let matches = names.fit(self.dpi, patterns(from, &[], other), self.before);
            // A name of the call's objects that this has bound is of a new one, which nothing referred to before.
            if !matches || names.0.len() != instances.0.len() + from.len() {
                continue;
            }
            if to.iter().any(|to| names.clone().fit(self.dpi, patterns(to, from, other), &self.step.heap)) {
                return true;
            }
            may_stay &= self.has_second_reading(a_move);
        }
        may_stay && self.before[bystander] == self.step.heap[bystander]
    }

    /// Whether the mapping makes a foreign call on a field that may hold this object. Its own mappings come on top.
    fn may_be_called(&self, bystander: usize) -> bool {
        let class = self.dpi.classes.iter().find(|class| class.name == self.before[bystander].class).unwrap();
        self.mapping
            .foreign_calls
            .iter()
            .any(|call| call.receiver.get("field").is_some() && class.supertypes.contains(&call.class))
    }

    /// Where H0 has `unknown` references, an object that matches a move may also be of a node that has none.
    fn has_second_reading(&self, a_move: &Move) -> bool {
        a_move.from.iter().any(|object| {
            let label = self.dpi.label(&object.label);
            let nodes =
                self.dpi.h0().nodes.iter().filter(|node| node.class == label.class && node.state == label.state);
            let mut nodes = nodes.map(|node| node.refs.values().any(|target| target.as_deref() == Some("unknown")));
            nodes.clone().count() > 1 && nodes.any(|has_unknown| has_unknown)
        })
    }
}
