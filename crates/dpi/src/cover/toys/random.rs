//! Random packages of three classes, each the parent of the next.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::{CALLEE, Draft, Sweep, Toy, relabelled};
use crate::rule::ClassId;
use crate::rule::Target::Null;

const SWEEPS: [Sweep; 3] = [
    |objects, bystander| {
        let object = &objects[bystander];
        vec![if object.references[0] == CALLEE { relabelled(object, 1) } else { object.clone() }]
    },
    |objects, bystander| match &objects[bystander] {
        child if child.references[0] == CALLEE && child.label.valuation == 0 => {
            vec![child.clone(), relabelled(child, 1)]
        }
        other => vec![other.clone()],
    },
    |objects, bystander| {
        let mut object = objects[bystander].clone();
        if object.references[0] == CALLEE {
            object.references[0] = Null;
        }
        vec![object]
    },
];

pub(crate) fn random(seed: u8) -> Toy {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let mut toy = Toy::default();
    let classes = ["A", "B", "C"].map(|name| toy.class(name, &["flag"], &["parent", "child"]));
    toy.constructor(classes[0], 0);
    for pair in classes.windows(2) {
        add_factory(&mut toy, pair[0], pair[1], &mut rng);
    }
    for number in 0..4 {
        let (depth, name) = (rng.random_range(0..3), format!("change{number}"));
        let (guard, valuation) = (rng.random_range(0..3), rng.random_range(0..2));
        let sweep = SWEEPS.get(rng.random_range(0..6)).copied();
        let (whom, moves) = (rng.random_range(0..4), depth > 0 && rng.random_ratio(1, 8));
        let parameters = if moves { &classes[depth - 1..depth] } else { &[] };
        toy.method(classes[depth], &name, parameters, move |step| {
            if step.valuation(0) == guard {
                return step.fails("java.lang.IllegalStateException");
            }
            let step = Draft { sweep, ..step };
            vec![match step.arguments.first() {
                Some(&parent) if step.follow(0, 0).is_none_or(|old| step.after[old].references[1] != CALLEE) => {
                    step.link(0, 0, parent)
                }
                _ => step.clone().set(if whom < 2 { step.follow(0, whom).unwrap_or(0) } else { 0 }, valuation),
            }]
        });
    }
    toy
}

fn add_factory(toy: &mut Toy, parent: ClassId, child: ClassId, rng: &mut TestRng) {
    let (remembers, inherits) = (rng.random_ratio(1, 4), rng.random_bool(0.5));
    let sweep = SWEEPS.get(rng.random_range(0..6)).copied();
    toy.method(parent, "create", &[], move |step| {
        let (new, valuation) = (step.next_new(), if inherits { step.valuation(0) } else { 0 });
        let step = Draft { sweep, ..step }.link(0, 1, if remembers { new } else { Null });
        vec![step.create(child, valuation, &[CALLEE, Null])]
    });
}
