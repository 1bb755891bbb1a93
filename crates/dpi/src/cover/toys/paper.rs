//! The paper's three packages, and larger ones of the same kinds.

use super::{CALLEE, Draft, Sweep, Toy, index, relabelled};
use crate::rule::{ClassId, Object, Target};

const ILLEGAL_STATE: &str = "java.lang.IllegalStateException";

/// Classes: `A` is Viewer and `B` is Label.
pub fn viewer_and_label() -> Toy {
    const DISPOSED: u32 = 1;
    let mut toy = Toy::default();
    let viewer = toy.class("Viewer", &[], &["f"]);
    let label = toy.class("Label", &["disposed"], &[]);
    toy.constructor(viewer, 0);
    toy.constructor(label, 0);
    let show = |step: Draft, next: Target| match step.follow(0, 0) {
        Some(old) if step.valuation(old) == DISPOSED => step.fails(ILLEGAL_STATE),
        Some(old) => vec![step.set(old, DISPOSED).link(0, 0, next)],
        None => vec![step.link(0, 0, next)],
    };
    toy.method(viewer, "run", &[], |step| match step.follow(0, 0) {
        Some(label) if step.valuation(label) == DISPOSED => step.fails(ILLEGAL_STATE),
        _ => vec![step],
    });
    toy.method(viewer, "done", &[], move |step| show(step, Target::Null));
    toy.method(viewer, "set", &[label], move |step| show(step.clone(), step.arguments[0]));
    toy
}

const EMPTY: u32 = 1;
const SYNC: u32 = 1;
const MOVER: u32 = 2;
/// The bits of an iterator's valuation from here on count its steps.
const STEP: u32 = 4;

/// Classes: `A` is Set and `B` is Iterator.
pub fn set_and_iterator() -> Toy {
    collection(1).0
}

/// As large as `ArrayList`: 60 methods, and iterators with 60 labels.
pub fn large_list() -> Toy {
    let (mut toy, list, iterator) = collection(15);
    toy.method(list, "addAll", &[list], |step| match index(step.arguments[0]) {
        Some(other) if step.valuation(other) != EMPTY => vec![step.set(0, 0).sweeping(grow)],
        _ => vec![step],
    });
    toy.method(list, "clear", &[], |step| vec![step.set(0, EMPTY).sweeping(shrink)]);
    for number in 0..6 {
        toy.method(list, &format!("add{number}"), &[], |step| vec![step.set(0, 0).sweeping(grow)]);
        toy.method(iterator, &format!("peek{number}"), &[], |step| synced(step, |step| vec![step]));
    }
    for number in 0..40 {
        toy.method(list, &format!("get{number}"), &[], |step| vec![step]);
    }
    toy
}

fn collection(steps: u32) -> (Toy, ClassId, ClassId) {
    let mut toy = Toy::default();
    let set = toy.class("Set", &["empty"], &[]);
    let predicates = ["sync", "mover", "step0", "step1", "step2", "step3"];
    let iterator = toy.class("Iterator", &predicates[..if steps == 1 { 2 } else { 6 }], &["iter_of"]);
    toy.constructor(set, EMPTY);
    toy.method(set, "add", &[], |step| vec![step.set(0, 0).sweeping(grow)]);
    toy.method(set, "iterator", &[], move |step| {
        let valuation = if step.valuation(0) == EMPTY { SYNC } else { SYNC | MOVER };
        vec![step.create(iterator, valuation, &[CALLEE])]
    });
    toy.method(iterator, "hasNext", &[], |step| vec![step.clone().returns(step.valuation(0) & MOVER != 0)]);
    toy.method(iterator, "next", &[], move |step| {
        moving(step, |step| {
            let moved = SYNC | ((step.valuation(0) / STEP + 1) % steps * STEP);
            vec![step.clone().set(0, moved), step.set(0, moved | MOVER)]
        })
    });
    toy.method(iterator, "remove", &[], |step| {
        moving(step, |step| {
            let (step, stopped) = (step.clone().sweeping(shrink), step.valuation(0) & !MOVER);
            vec![step.clone(), step.clone().set(0, stopped), step.set(0, stopped).set(1, EMPTY)]
        })
    });
    (toy, set, iterator)
}

fn synced(step: Draft, body: impl FnOnce(Draft) -> Vec<Draft>) -> Vec<Draft> {
    if step.valuation(0) & SYNC == 0 { step.fails("java.util.ConcurrentModificationException") } else { body(step) }
}

fn moving(step: Draft, body: impl FnOnce(Draft) -> Vec<Draft>) -> Vec<Draft> {
    synced(step, |step| {
        if step.valuation(0) & MOVER == 0 { step.fails("java.util.NoSuchElementException") } else { body(step) }
    })
}

fn grow(objects: &[Object], bystander: usize) -> Vec<Object> {
    unsync(objects, bystander, |valuation, _| vec![valuation, valuation | MOVER])
}

fn shrink(objects: &[Object], bystander: usize) -> Vec<Object> {
    unsync(objects, bystander, |valuation, set| match set.label.valuation {
        EMPTY => vec![valuation & !MOVER],
        _ => vec![valuation & !MOVER, valuation],
    })
}

/// Changes the iterators of the set that is the callee, or that the callee iterates over.
fn unsync(objects: &[Object], bystander: usize, change: fn(u32, &Object) -> Vec<u32>) -> Vec<Object> {
    let set = objects[0].references.first().and_then(|&target| index(target)).unwrap_or(0);
    let object = &objects[bystander];
    if object.references.first() != Some(&Target::Object(set)) {
        return vec![object.clone()];
    }
    let mut valuations = change(object.label.valuation & !SYNC, &objects[set]);
    valuations.dedup();
    valuations.into_iter().map(|valuation| relabelled(object, valuation)).collect()
}

/// The variants of [`jdbc`].
#[derive(Clone, Copy)]
pub struct Jdbc {
    /// Whether a statement refers to its open result.
    pub(crate) back_reference: bool,
    /// Whether a result refers to its connection too.
    pub(crate) triangle: bool,
    pub(crate) statement_classes: usize,
    /// How many places a result's cursor can be in, up to 8.
    pub(crate) positions: u32,
    /// How many further methods each class has that only check that the object is open.
    pub(crate) getters: usize,
}

impl Jdbc {
    pub const PAPER: Self =
        Self { back_reference: false, triangle: false, statement_classes: 1, positions: 1, getters: 0 };

    pub const DRIVER: Self =
        Self { back_reference: true, triangle: true, statement_classes: 3, positions: 5, getters: 98 };
}

const CLOSED: u32 = 1;

/// Classes: `A` is Connection, `B` is ResultSet, and the rest are statements.
pub fn jdbc(variant: Jdbc) -> Toy {
    let mut toy = Toy::default();
    let connection = toy.class("Connection", &["closed"], &[]);
    let predicates = &["closed", "row0", "row1", "row2"][..if variant.positions == 1 { 1 } else { 4 }];
    let result = toy.class("ResultSet", predicates, &["statement", "connection"][..1 + usize::from(variant.triangle)]);
    toy.constructor(connection, 0);
    toy.method(connection, "close", &[], |step| vec![close(step, 0).sweeping(CLOSE_BELOW)]);
    toy.method(result, "next", &[], move |step| {
        if_open(step, |step| step.clone().set(0, (step.valuation(0) + 2) % (2 * variant.positions)))
    });
    toy.method(result, "close", &[], move |step| match step.valuation(0) & CLOSED {
        0 if variant.back_reference => vec![close(step, 0).link(1, 1, Target::Null)],
        _ => vec![close(step, 0)],
    });
    for number in 0..variant.statement_classes {
        add_statement_class(&mut toy, variant, number, connection, result);
    }
    for class in toy.signature.classes.keys() {
        for number in 0..variant.getters {
            toy.method(class, &format!("get{number}"), &[], |step| if_open(step, |step| step));
        }
    }
    toy
}

fn add_statement_class(toy: &mut Toy, variant: Jdbc, number: usize, connection: ClassId, result: ClassId) {
    let suffix = if number == 0 { String::new() } else { number.to_string() };
    let fields = 1 + usize::from(variant.back_reference);
    let statement = toy.class(&format!("Statement{suffix}"), &["closed"], &["connection", "result"][..fields]);
    toy.method(connection, &format!("createStatement{suffix}"), &[], move |step| {
        if_open(step, |step| step.create(statement, 0, &[CALLEE, Target::Null][..fields]))
    });
    let replace_result = move |step: Draft, next: Target| match variant.back_reference.then(|| step.follow(0, 1)) {
        Some(Some(old)) => close(step, old).link(0, 1, next).sweeping(CLOSE_BELOW),
        Some(None) => step.link(0, 1, next).sweeping(CLOSE_BELOW),
        None => step.sweeping(CLOSE_BELOW),
    };
    toy.method(statement, "executeQuery", &[], move |step| {
        let (new, references) = (step.next_new(), &[CALLEE, Target::Object(1)][..1 + usize::from(variant.triangle)]);
        if_open(step, |step| replace_result(step, new).create(result, 0, references))
    });
    toy.method(statement, "close", &[], move |step| vec![replace_result(close(step, 0), Target::Null)]);
}

fn if_open(step: Draft, body: impl FnOnce(Draft) -> Draft) -> Vec<Draft> {
    if step.valuation(0) & CLOSED == 0 { vec![body(step)] } else { step.fails("java.sql.SQLException") }
}

fn close(step: Draft, object: usize) -> Draft {
    let valuation = step.valuation(object) | CLOSED;
    step.set(object, valuation)
}

/// Closes all that the callee owns. A closed statement forgets its result.
const CLOSE_BELOW: Sweep = |objects, bystander| {
    let owner = |&object: &usize| objects[object].references.first().and_then(|&target| index(target));
    let mut object = objects[bystander].clone();
    if std::iter::successors(Some(bystander), owner).any(|owner| owner == 0) {
        object.label.valuation |= CLOSED;
        if object.label.class.as_u32() > 1 {
            object.references[1..].fill(Target::Null);
        }
    }
    vec![object]
};
