//! Interfaces from files that were damaged, and still parse.

use jdpi_dpi::cover::toys;
use jdpi_dpi::{Dpi, samples, verify};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

fn read(text: &str) -> Option<Vec<Dpi>> {
    Dpi::decode("a.dpi.json".as_ref(), text.as_bytes()).ok()
}

/// Pointers to all values within a document.
fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(i, item)| pointers(item, format!("{at}/{i}"), found))
        }
        Value::Object(items) => items.iter().for_each(|(key, item)| pointers(item, format!("{at}/{key}"), found)),
        _ => {}
    }
    found.push(at);
}

/// Each edit copies a value over another under the same key, so that the result mostly still parses.
#[test]
fn whatever_is_read_can_be_verified_rendered_and_written_again() {
    let [.., cyclic] = samples::small_toys();
    for document in [cyclic, toys::viewer_and_label()]
        .map(|toy| serde_json::from_str::<Value>(&samples::of(toy).to_json()).unwrap())
    {
        let mut all = Vec::new();
        pointers(&document, String::new(), &mut all);
        let key = |pointer: &str| pointer.rsplit('/').find(|part| part.parse::<usize>().is_err()).map(str::to_owned);
        let config = Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        proptest!(config, |(to in 0..all.len(), from: prop::sample::Index)| {
            let alike: Vec<_> = all.iter().filter(|other| key(other) == key(&all[to])).collect();
            let mut damaged = document.clone();
            *damaged.pointer_mut(&all[to]).unwrap() = document.pointer(alike[from.index(alike.len())]).unwrap().clone();
            for dpi in read(&damaged.to_string()).unwrap_or_default() {
                verify(&dpi);
                for format in [super::text, super::mappings, super::dot, super::counter] {
                    prop_assert!(!format(&dpi).is_empty());
                }
                prop_assert_eq!(read(&dpi.to_json()), Some(vec![dpi]));
            }
        });
    }
}
