//! Short runs from a fixed seed, with no coverage to guide them.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::{CFA, CLASS_FILE, DPI, PREDICATE, Target};

/// Changes the byte at one place, or puts there a piece from another.
fn mutate(bytes: &mut Vec<u8>, (kind, to, from, value): (u8, Index, Index, u8)) {
    let (to, from) = (to.index(bytes.len()), from.index(bytes.len()));
    let piece = bytes[from..bytes.len().min(from + 1 + usize::from(value % 8))].to_vec();
    match kind {
        0 => bytes[to] = value,
        1 => bytes[to] ^= 1 << (value % 4),
        2 => drop(bytes.splice(to..=to, piece)),
        _ => drop(bytes.splice(to..to, piece)),
    }
}

fn shake(target: Target, cases: u32) {
    let seeds = (target.seeds)();
    for (number, seed) in seeds.iter().enumerate() {
        assert!((target.run)(seed), "seed {number} is refused");
    }
    let accepted = Cell::new(0);
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let edits = prop::collection::vec((0..4_u8, any::<Index>(), any::<Index>(), any::<u8>()), 1..4);
    proptest!(config, |(seed: Index, edits in edits)| {
        let mut bytes = seed.get(&seeds).clone();
        edits.into_iter().for_each(|edit| mutate(&mut bytes, edit));
        accepted.set(accepted.get() + u32::from((target.run)(&bytes)));
    });
    assert!((5..cases).contains(&accepted.get()), "{} of {cases} were accepted", accepted.get());
}

#[test]
fn class_file() {
    shake(CLASS_FILE, 5_000);
}

#[test]
fn cfa() {
    shake(CFA, 5_000);
}

#[test]
fn predicate() {
    shake(PREDICATE, 2_000);
}

#[test]
fn dpi() {
    shake(DPI, 500);
}
