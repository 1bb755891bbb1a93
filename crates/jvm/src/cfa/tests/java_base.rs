//! Every method of `java.base` becomes a CFA that passes the verifier.

use std::process::Command;

use cranelift_entity::{EntityRef, SecondaryMap};
use itertools::Itertools;
use rayon::prelude::*;

use crate::cfa::{Block, Cfa, Cfas, Item, Liveness, Loop, Reg, Schedule};
use crate::classpath::{ClassPath, Jdk, Name};
use crate::testing;

#[test]
fn java_base_of_jdk_17() {
    check_java_base(&testing::jdks()[0]);
}

#[test]
fn java_base_of_jdk_25() {
    check_java_base(&testing::jdks()[1]);
}

fn check_java_base(jdk: &Jdk) {
    let cp = ClassPath::open(&[], &[], jdk).unwrap();
    let classes = packages(jdk).iter().flat_map(|package| cp.package(package)).collect_vec();
    let methods: usize = classes.par_iter().map(|&class| check_class(&cp, class)).sum();
    assert!(classes.len() > 6_000 && methods > 50_000, "{} classes, {methods} methods", classes.len());
    assert_eq!(cp.notes(), [""; 0]);
}

/// The packages of `java.base`, as the JVM lists them.
fn packages(jdk: &Jdk) -> Vec<String> {
    let output = Command::new(jdk.home().join("bin/java")).args(["--describe-module", "java.base"]).output().unwrap();
    let description = String::from_utf8(output.stdout).unwrap();
    let packages = description.lines().filter_map(|line| match line.split(' ').collect_vec()[..] {
        ["exports" | "contains" | "opens", package, ..] | ["qualified", _, package, ..] => Some(package),
        _ => None,
    });
    packages.unique().map(|package| package.replace('.', "/")).collect()
}

fn check_class(cp: &ClassPath, class: Name) -> usize {
    let cfas = Cfas::new(cp);
    let methods = cp.class(class).unwrap().methods.iter().filter(|method| method.has_code()).collect_vec();
    for method in &methods {
        let cfa = cfas.get(method).unwrap_or_else(|error| panic!("{error}"));
        check_schedule(cfa);
        let liveness = Liveness::of(cfa);
        let mut live = (0..cfa.register_count).map(Reg::new).filter(|&reg| liveness.is_live(cfa.entry(), reg));
        assert!(live.all(|register| cfa.parameters.contains(&register)), "{}", method.reference);
    }
    methods.len()
}

/// Each block comes once, and each edge goes forward or to the head of an enclosing loop.
pub(super) fn check_schedule(cfa: &Cfa) {
    fn visit<'a>(cfa: &Cfa, items: &'a [Item], loops: &mut Vec<&'a Loop>, seen: &mut SecondaryMap<Block, bool>) {
        for item in items {
            match item {
                Item::Block(block) => {
                    assert!(!std::mem::replace(&mut seen[*block], true), "{cfa}");
                    assert!(loops.iter().all(|enclosing| enclosing.contains(*block)), "{cfa}");
                    for target in cfa.blocks[*block].edges().filter(|&target| seen[target]) {
                        assert!(loops.iter().any(|enclosing| enclosing.head == target), "{cfa}");
                    }
                }
                Item::Loop(inner) => {
                    assert!(matches!(inner.body[0], Item::Block(first) if first == inner.head), "{cfa}");
                    assert_eq!(inner.entries[0], inner.head, "{cfa}");
                    loops.push(inner);
                    visit(cfa, &inner.body, loops, seen);
                    loops.pop();
                }
            }
        }
    }
    let mut seen = SecondaryMap::new();
    visit(cfa, &Schedule::of(cfa).items, &mut Vec::new(), &mut seen);
    assert!(cfa.blocks.keys().all(|block| seen[block]), "{cfa}");
}
