//! The conditions on each part of an interface by itself (paper, sections 4.1 and 4.2).
//!
//! An interface that meets them can be rendered and verified without an index going astray.

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::reach::reach;
use super::{Dpi, Names, Roles};
use crate::rule::{
    Broadcast, EntryKind, Exit, Mappings, MethodSignature, Object, ObjectMapping, Origin, Returned, Signature, Target,
};

type Checked = Result<(), String>;

/// Says what the first fault is.
pub(super) fn check(dpi: &Dpi) -> Checked {
    let (signature, names) = (&dpi.signature, Names::new(&dpi.signature));
    let nodes = dpi.heap.nodes().map(|node| dpi.heap.object(node).clone()).collect_vec();
    objects(signature, &nodes, nodes.len()).map_err(|fault| format!("in H0, {fault}"))?;
    dpi.heap.check().map_err(|fault| format!("in H0, {fault}"))?;
    for (id, moves) in &dpi.transitions.broadcasts {
        broadcast(signature, moves).map_err(|fault| format!("in broadcast {}, {fault}", id.index()))?;
    }
    for mappings in &dpi.transitions.calls {
        require(mappings.methods.iter().all(|&m| signature.methods.is_valid(m)), "a mapping's method does not exist")?;
        call(dpi, mappings).map_err(|fault| format!("in a mapping of {}, {fault}", names.group(&mappings.methods)))?;
    }
    let calls = dpi.transitions.calls.iter();
    match calls.flat_map(|call| call.methods.iter().map(|&m| (m, &call.objects, &call.arguments))).duplicates().next() {
        Some((method, ..)) => Err(format!("a call of {} is listed twice", names.method(method))),
        None => Ok(()),
    }
}

fn require(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// References must stay below `limit`.
fn objects(signature: &Signature, objects: &[Object], limit: usize) -> Checked {
    objects.iter().try_for_each(|Object { label, references }| {
        let class = signature.classes.get(label.class).ok_or("an object's class is not tracked")?;
        require(
            u64::from(label.valuation) >> class.predicates.len().min(32) == 0,
            "an object has too many predicates",
        )?;
        require(references.len() == class.references.len(), "an object does not have the fields of its class")?;
        require(references.iter().all(|&target| is_below(target, limit)), "a reference leads to no object")
    })
}

fn is_below(target: Target, limit: usize) -> bool {
    target.position().is_none_or(|object| object < limit)
}

fn keeps_classes(before: &[Object], after: &[Object]) -> Checked {
    require(after.len() >= before.len(), "an object disappears")?;
    require(before.iter().zip(after).all(|(a, b)| a.label.class == b.label.class), "an object changes its class")
}

fn call(dpi: &Dpi, call: &Mappings) -> Checked {
    let signature = &dpi.signature;
    let methods = call.methods.iter().map(|&method| &signature.methods[method]);
    let method = methods.clone().next().ok_or("the list of methods is empty")?;
    require(methods.map(|m| (&m.class, m.kind, &m.parameters)).all_equal(), "the methods differ in their roles")?;
    objects(signature, &call.objects, call.objects.len())?;
    slots(method, call)?;
    let reached = reach(&call.objects, Vec::new(), Roles::of(signature, call).roots());
    let is_footprint = reached.into_iter().eq(0..call.objects.len());
    require(is_footprint, "the source is not what the callee and the arguments reach, in depth-first order")?;
    call.outcomes.iter().try_for_each(|outcome| mapping(dpi, call, outcome))
}

fn slots(method: &MethodSignature, call: &Mappings) -> Checked {
    let class = |object: usize| call.objects.get(object).map(|object| object.label.class);
    if let EntryKind::Instance(callee) = method.kind {
        require(class(0) == Some(callee), "the callee is not of the method's class")?;
    }
    require(method.parameters.is_sorted_by(|a, b| a.index < b.index), "the parameters are out of order")?;
    require(call.arguments.len() == method.parameters.len(), "the arguments are not those of the method")?;
    let fits = method.parameters.iter().zip(&call.arguments).all(|(parameter, argument)| match *argument {
        Target::Null => true,
        Target::Foreign => parameter.accepts_foreign,
        Target::Unknown => false,
        Target::Object(object) => class(object).is_some_and(|class| parameter.classes.contains(&class)),
    });
    require(fits, "an argument does not fit its parameter")
}

fn mapping(dpi: &Dpi, call: &Mappings, mapping: &ObjectMapping) -> Checked {
    let instances = mapping.after.len();
    objects(&dpi.signature, &mapping.after, instances)?;
    keeps_classes(&call.objects, &mapping.after)?;
    if let Exit::Returns(Returned::Reference(result)) = mapping.exit {
        require(is_below(result, instances), "the result is no object of the call")?;
    }
    if let Some(id) = mapping.broadcast {
        let fits = dpi.transitions.broadcasts.get(id).is_some_and(|broadcast| broadcast.instances == instances);
        require(fits, "the broadcast is for another number of objects")?;
    }
    let mut receivers = mapping.foreign_calls.iter().map(|call| &call.receiver);
    let is_known = receivers.all(|to| !matches!(to, Origin::Field { object, .. } if *object >= call.objects.len()));
    require(is_known, "a foreign call goes through no object of the source")?;
    require(mapping.stores.iter().all(|store| store.object < instances), "a store is to no object of the call")?;
    require(mapping.exposed.iter().all(|&object| object < instances), "an exposed object is no object of the call")
}

fn broadcast(signature: &Signature, broadcast: &Broadcast) -> Checked {
    require(broadcast.moves.is_sorted_by(|a, b| a.view < b.view), "the moves are repeated or out of order")?;
    broadcast.moves.iter().try_for_each(|moved| {
        let limit = broadcast.instances.saturating_add(moved.view.len());
        require(!moved.view.is_empty(), "a move has no bystander")?;
        objects(signature, &moved.view, limit)?;
        moved.destinations.iter().try_for_each(|destination| {
            require(destination.len() <= moved.view.len(), "a move creates an object")?;
            objects(signature, destination, limit)?;
            keeps_classes(&moved.view, destination)
        })
    })
}
