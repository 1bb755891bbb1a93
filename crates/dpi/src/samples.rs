//! Interfaces for tests, from packages whose semantics is written by hand.

use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap};
use itertools::Itertools;

use super::{Dpi, StoredSpec, Surface};
use crate::cover::saturate;
use crate::cover::toys::{self, Jdbc, Toy};
use crate::rule::*;

pub fn infer(signature: &Signature, package: &mut dyn Package) -> Dpi {
    let cover = saturate(signature, package).expect("the depth is bounded");
    let spec = StoredSpec { name: "sample".to_owned(), text: "format: 1\n".to_owned() };
    let dpi = Dpi {
        signature: signature.clone(),
        heap: cover.heap,
        transitions: cover.transitions,
        caveats: Caveats::default(),
        spec,
        surface: Surface::default(),
    };
    Dpi { surface: Surface::guess(&dpi), ..dpi }
}

pub fn of(mut toy: Toy) -> Dpi {
    infer(&toy.signature.clone(), &mut toy)
}

/// The paper's three packages, and one with references both ways.
pub fn small_toys() -> [Toy; 4] {
    let cyclic = Jdbc { back_reference: true, triangle: true, ..Jdbc::PAPER };
    [toys::viewer_and_label(), toys::set_and_iterator(), toys::jdbc(Jdbc::PAPER), toys::jdbc(cyclic)]
}

/// Has every kind of exit, foreign calls, exposed objects and caveats.
pub fn list() -> Dpi {
    let (class, text) = ("demo.List$Itr".to_owned(), "expectedModCount <= this$0.modCount".to_owned());
    let caveats = Caveats {
        invariants: vec![Invariant { class, text }],
        assumptions: vec![Assumption { kind: AssumptionKind::OneThread, text: "One thread uses the objects.".into() }],
        imprecisions: vec![Imprecision {
            reason: Reason::Budget,
            place: "demo.List.sort".into(),
            text: "Too long.".into(),
        }],
        other_writers: vec![OtherWriter { class: "demo.List$Sub".into(), methods: vec!["add".into(), "clear".into()] }],
        ..Caveats::default()
    };
    let mut package = List::new();
    Dpi { caveats, ..infer(&package.signature.clone(), &mut package) }
}

const EMPTY: u32 = 1;
const SYNC: u32 = 1;
const MOVER: u32 = 2;
const REMOVABLE: u32 = 4;

const LIST_METHODS: &str = "<init>() <init>(I) add(Ljava/lang/Object;) add(ILjava/lang/Object;) addAll(Ljava/util/Collection;) \
    clear() forEach(Ljava/util/function/Consumer;) get(I) isEmpty() iterator() listIterator() size() sort() spin() stream() wait()";
const ITERATOR_METHODS: &str = "hasNext() next() remove()";

/// A list with two classes of iterators, after `java.util.ArrayList`.
pub(crate) struct List {
    pub(crate) signature: Signature,
    /// The list's position in the call, and whether it ends up empty.
    broadcasts: PrimaryMap<BroadcastId, (usize, bool)>,
}

impl List {
    pub(crate) fn new() -> Self {
        let mut signature = Signature::default();
        let iterator = [
            ("sync", "expectedModCount == this$0.modCount"),
            ("mover", "cursor < this$0.size"),
            ("removable", "lastRet >= 0"),
        ];
        add_class(&mut signature, "demo.List", &[("empty", "size == 0")], &[], LIST_METHODS);
        add_class(&mut signature, "demo.List$Itr", &iterator, &["this$0"], ITERATOR_METHODS);
        add_class(&mut signature, "demo.List$ListItr", &iterator, &["this$0"], &format!("{ITERATOR_METHODS} set()"));
        Self { signature, broadcasts: PrimaryMap::new() }
    }

    fn call(&mut self, call: &Call) -> Vec<Outcome> {
        let (exit, after) = (Exit::Returns(Returned::Anything), call.objects.clone());
        let same = Outcome {
            exit,
            after,
            broadcast: None,
            foreign_calls: Vec::new(),
            exposed: Vec::new(),
            stores: Vec::new(),
        };
        let ends = |exit| Outcome { exit, ..same.clone() };
        let fails = |name: &str| {
            ends(Exit::Fails(Failure {
                exception: name.into(),
                thrown_in: "demo.List.check".into(),
                is_incidental: false,
                message: None,
            }))
        };
        let state = call.objects.first().map_or(0, |callee| callee.label.valuation);
        let answers = |bit| ends(Exit::Returns(Returned::Boolean(state & bit != 0)));
        let creates = |class, valuation, references: &[Target]| {
            let mut outcome = ends(Exit::Returns(Returned::Reference(Target::Object(call.objects.len()))));
            outcome
                .after
                .push(Object { label: Label { class: ClassId::new(class), valuation }, references: references.into() });
            outcome
        };
        let iterator = |class| creates(class, if state == EMPTY { SYNC } else { SYNC | MOVER }, &[Target::Object(0)]);
        match self.signature.methods[call.method].name.clone().as_str() {
            "<init>" => vec![creates(0, EMPTY, &[]), ends(Exit::Throws)],
            "add" => vec![self.modifies(&same, 0, 0), ends(Exit::Throws)],
            "addAll" => match call.arguments[0] {
                Target::Null => vec![ends(Exit::Throws)],
                Target::Object(other) if call.objects[other].label.valuation == EMPTY => {
                    vec![self.modifies(&same, 0, state)]
                }
                Target::Object(_) => vec![self.modifies(&same, 0, 0)],
                _ => vec![self.modifies(&same, 0, 0), self.modifies(&same, 0, state)],
            },
            "clear" => vec![self.modifies(&same, 0, EMPTY)],
            "sort" => vec![self.modifies(&same, 0, state), self.modifies(&ends(Exit::Throws), 0, state)],
            "forEach" => vec![Outcome { foreign_calls: foreign_calls(), stores: stores(), ..same }],
            "stream" => vec![Outcome { exposed: vec![0], ..same }],
            "get" if state == EMPTY => vec![ends(Exit::Throws)],
            "spin" if state == EMPTY => Vec::new(),
            "wait" if state == EMPTY => vec![fails("java.lang.IllegalStateException"), same],
            "isEmpty" => vec![answers(EMPTY)],
            "iterator" => vec![iterator(1)],
            "listIterator" => vec![iterator(2)],
            "hasNext" => vec![answers(MOVER)],
            "remove" | "set" if state & REMOVABLE == 0 => vec![fails("java.lang.IllegalStateException")],
            "next" | "remove" | "set" if state & SYNC == 0 => vec![fails("java.util.ConcurrentModificationException")],
            "next" if state & MOVER == 0 => vec![fails("java.util.NoSuchElementException")],
            "next" => vec![with(&same, 0, state | REMOVABLE), with(&same, 0, SYNC | REMOVABLE)],
            "remove" => {
                let lists = if state & MOVER == 0 { &[0, EMPTY][..] } else { &[0] };
                lists.iter().map(|&list| self.modifies(&with(&same, 0, state & !REMOVABLE), 1, list)).collect()
            }
            _ => vec![same],
        }
    }

    fn modifies(&mut self, outcome: &Outcome, list: usize, valuation: u32) -> Outcome {
        Outcome { broadcast: Some(self.broadcasts.push((list, valuation == EMPTY))), ..with(outcome, list, valuation) }
    }
}

fn with(outcome: &Outcome, object: usize, valuation: u32) -> Outcome {
    let mut outcome = outcome.clone();
    outcome.after[object].label.valuation = valuation;
    outcome
}

fn foreign_calls() -> Vec<ForeignCall> {
    let call = |receiver| ForeignCall {
        always: receiver == Origin::Argument(0),
        receiver,
        class: "demo.Sink".into(),
        name: "accept".into(),
        descriptor: "()V".into(),
    };
    [Origin::Argument(0), Origin::Field { object: 0, field: "log".into() }, Origin::Elsewhere].map(call).into()
}

fn stores() -> Vec<Store> {
    [("last", None), ("log", Some(0))]
        .map(|(field, argument)| Store { object: 0, field: field.into(), argument })
        .into()
}

fn add_class(signature: &mut Signature, name: &str, predicates: &[(&str, &str)], references: &[&str], methods: &str) {
    let predicate =
        |&(name, definition): &(&str, &str)| PredicateSignature { name: name.into(), definition: definition.into() };
    let class = signature.classes.push(ClassSignature {
        name: name.into(),
        supertypes: vec!["java.lang.Object".into()],
        is_abstract: false,
        predicates: predicates.iter().map(predicate).collect(),
        references: references.iter().map(|&field| field.into()).collect(),
    });
    for (method, parameters) in methods.split(' ').filter_map(|method| method.split_once('(')) {
        let other_list =
            (method == "addAll").then(|| Parameter { index: 0, classes: vec![class], accepts_foreign: true });
        signature.methods.push(MethodSignature {
            class: name.into(),
            name: method.into(),
            descriptor: format!("({parameters}V"),
            kind: if method == "<init>" { EntryKind::Constructor } else { EntryKind::Instance(class) },
            parameters: other_list.into_iter().collect(),
        });
    }
}

impl Package for List {
    fn outcomes(&mut self, calls: &[Call]) -> Vec<Arc<[Outcome]>> {
        calls.iter().map(|call| self.call(call).into_iter().sorted().collect()).collect()
    }

    fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Arc<[Vec<Object>]> {
        let (list, is_empty) = self.broadcasts[broadcast];
        if view[0].references[..] != [Target::Object(list)] {
            return [view.to_vec()].into();
        }
        let Object { label, references } = &view[0];
        let stale = |mover| Object {
            label: Label { valuation: label.valuation & REMOVABLE | mover, ..*label },
            references: references.clone(),
        };
        [0, MOVER][..if is_empty { 1 } else { 2 }].iter().map(|&mover| vec![stale(mover)]).collect()
    }

    fn revision(&self) -> u64 {
        0
    }
}
