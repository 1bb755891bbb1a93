//! Packages that build one shape of heap each. Classes are lettered in the order of their declaration.

use super::{CALLEE, Toy, relabelled};
use crate::rule::Target::{self, Null};

/// `new Node(next)`, where each node has a flag.
pub(crate) fn prepended_list() -> Toy {
    let mut toy = Toy::default();
    let node = toy.class("Node", &["marked"], &["next"]);
    toy.method(node, "<init>", &[node], move |step| vec![step.clone().create(node, 0, &step.arguments)]);
    toy.method(node, "mark", &[], |step| vec![step.set(0, 1)]);
    toy
}

/// `node.append()` on the last node. Every node also refers to its list, so all distances are short.
pub(crate) fn appended_list() -> Toy {
    let mut toy = Toy::default();
    let list = toy.class("List", &[], &[]);
    let node = toy.class("Node", &[], &["list", "next"]);
    toy.constructor(list, 0);
    toy.method(list, "start", &[], move |step| vec![step.create(node, 0, &[CALLEE, Null])]);
    toy.method(node, "append", &[], move |step| match (step.follow(0, 1), step.next_new()) {
        (None, new) => vec![step.link(0, 1, new).create(node, 0, &[Target::Object(1), Null])],
        (Some(_), _) => vec![step],
    });
    toy
}

/// `node.insertAfter()`.
pub(crate) fn doubly_linked_list() -> Toy {
    let mut toy = Toy::default();
    let node = toy.class("Node", &[], &["next", "previous"]);
    toy.constructor(node, 0);
    toy.method(node, "insertAfter", &[], move |step| {
        let (new, next) = (step.next_new(), step.after[0].references[0]);
        let step = if let Some(next) = step.follow(0, 0) { step.link(next, 1, new) } else { step };
        vec![step.link(0, 0, new).create(node, 0, &[next, CALLEE])]
    });
    toy
}

/// No field is recursive, but each `A` can join any two `B`s.
pub(crate) fn zigzag() -> Toy {
    let mut toy = Toy::default();
    let a = toy.class("A", &[], &["f", "g"]);
    let b = toy.class("B", &["marked"], &[]);
    toy.constructor(a, 0);
    toy.constructor(b, 0);
    toy.method(b, "mark", &[], |step| vec![step.set(0, 1)]);
    for (field, name) in ["setF", "setG"].into_iter().enumerate() {
        toy.method(a, name, &[b], move |step| vec![step.clone().link(0, field, step.arguments[0])]);
    }
    toy
}

/// Four classes. Each object refers to its latest child, and to all its ancestors.
pub(crate) fn deep_tree() -> Toy {
    let mut toy = Toy::default();
    let fields = ["latest", "parent", "grandparent", "root"];
    let classes: Vec<_> = (0..4).map(|depth| toy.class(&format!("Level{depth}"), &[], &fields[..=depth])).collect();
    toy.constructor(classes[0], 0);
    for pair in classes.windows(2) {
        let child = pair[1];
        toy.method(pair[0], "child", &[], move |step| {
            let (new, references) = (step.next_new(), [&[Null, CALLEE], &step.after[0].references[1..]].concat());
            vec![step.link(0, 0, new).create(child, 0, &references)]
        });
    }
    toy
}

/// One class, whose objects know their depth and stop at four levels.
pub(crate) fn counted_tree() -> Toy {
    let mut toy = Toy::default();
    let node = toy.class("Node", &["depth0", "depth1"], &["parent"]);
    toy.constructor(node, 0);
    toy.method(node, "child", &[], move |step| match step.valuation(0) {
        3 => vec![step],
        depth => vec![step.create(node, depth + 1, &[CALLEE])],
    });
    toy
}

/// Each statement has a helper of its own, which refers to nothing.
pub(crate) fn private_helper() -> Toy {
    let mut toy = Toy::default();
    let connection = toy.class("Connection", &[], &[]);
    let helper = toy.class("Helper", &["used"], &[]);
    let statement = toy.class("Statement", &[], &["connection", "helper"]);
    toy.constructor(connection, 0);
    toy.method(connection, "createStatement", &[], move |step| {
        vec![step.create(helper, 0, &[]).create(statement, 0, &[CALLEE, Target::Object(1)])]
    });
    toy.method(statement, "execute", &[], |step| vec![step.set(2, 1)]);
    toy
}

/// A map makes its key set on demand and keeps it. Iterators refer to the map.
pub(crate) fn map_and_key_set() -> Toy {
    let mut toy = Toy::default();
    let map = toy.class("Map", &[], &["keySet"]);
    let keys = toy.class("KeySet", &[], &["map"]);
    let iterator = toy.class("Iterator", &[], &["map"]);
    toy.constructor(map, 0);
    toy.method(map, "keySet", &[], move |step| match (step.follow(0, 0), step.next_new()) {
        (None, new) => vec![step.link(0, 0, new).create(keys, 0, &[CALLEE])],
        (Some(_), _) => vec![step],
    });
    toy.method(keys, "iterator", &[], move |step| vec![step.create(iterator, 0, &[Target::Object(1)])]);
    toy
}

/// Readers whose source is unknown. Closing a source may close any of them, and a source that is
/// opened for it may adopt any of them.
pub(crate) fn unknown_sources() -> Toy {
    let mut toy = Toy::default();
    let source = toy.class("Source", &["adopting"], &[]);
    let reader = toy.class("Reader", &["closed"], &["source"]);
    toy.constructor(source, 0);
    toy.method(reader, "<init>", &[], move |step| vec![step.create(reader, 0, &[Target::Unknown])]);
    toy.method(source, "close", &[], |step| {
        vec![step.sweeping(|objects, bystander| match &objects[bystander] {
            open if open.references.contains(&Target::Unknown) && !open.label.holds(0) => {
                vec![open.clone(), relabelled(open, 1)]
            }
            other => vec![other.clone()],
        })]
    });
    toy.method(source, "adopt", &[], |step| {
        vec![step.set(0, 1).sweeping(|objects, bystander| {
            let mut states = vec![objects[bystander].clone()];
            if states[0].references.contains(&Target::Unknown) {
                states.push(states[0].clone());
                states[1].references[0] = CALLEE;
            }
            states
        })]
    });
    toy
}

/// `mix(a, b, ...)`, whose arguments can be the callee, each other, or new objects in either of two states.
pub(crate) fn many_arguments() -> Toy {
    let mut toy = Toy::default();
    let a = toy.class("A", &["marked"], &[]);
    toy.constructor(a, 0);
    toy.constructor(a, 1);
    toy.method(a, "mix", &[a; 16], |step| vec![step]);
    toy
}
