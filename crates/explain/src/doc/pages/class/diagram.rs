//! State diagrams.
//!
//! One diagram of all predicates would have an arrow from nearly every state to every other. So predicates share
//! a diagram only while it stays small, as those do that exclude each other.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, Exit, Label, MethodId};

use crate::doc::page::Block;
use crate::doc::pages::figure;
use crate::doc::picture::{Flow, Line, Picture, Shape, Style, Tone};
use crate::doc::prose::text;
use crate::doc::protocol::{Concern, Kind, Protocol};
use crate::render::{count, indefinite};

const MOST_STATES: usize = 5;
const MOST_ARROWS: usize = 9;
const MOST_DIAGRAMS: usize = 6;
/// On one arrow.
const MOST_METHODS: usize = 4;

/// Predicates with their values.
type State = Vec<(usize, bool)>;

/// The calls that lead from one state to another, each with whether it is made on the object itself.
/// A new object comes from no state.
type Steps<S> = BTreeMap<(Option<S>, S), BTreeSet<(bool, MethodId)>>;

struct Machine<'m, 'a> {
    protocol: &'m Protocol<'a>,
    kind: &'m Kind,
    labels: BTreeSet<Label>,
    steps: Steps<Label>,
}

pub(super) fn blocks(protocol: &Protocol, kind: &Kind) -> Vec<Block> {
    let machine = Machine::new(protocol, kind);
    let mut concerns = protocol.concerns(kind.first()).to_vec();
    if concerns.is_empty() {
        concerns = protocol.predicates(kind.first());
    }
    // Two conditions with one name would give two boxes that look alike.
    let concerns = concerns.into_iter().unique_by(|it| {
        [true, false].map(|holds| protocol.state(kind.first(), it.predicate, holds).plain()).into_iter().min()
    });
    let mut groups: Vec<Vec<Concern>> = Vec::new();
    for concern in concerns {
        match groups.iter_mut().find(|group| machine.is_small(&[&group[..], &[concern]].concat())) {
            Some(group) => group.push(concern),
            None => groups.push(vec![concern]),
        }
    }
    let shown = &groups[..groups.len().min(MOST_DIAGRAMS)];
    let left_out = protocol.class(kind.first()).predicates.len() - shown.iter().map(Vec::len).sum::<usize>();
    let note = text![
        "An arrow shows where a call that returns can lead. A method with its type is called on another object. ",
        "In a red state, some calls fail for good.",
        (left_out > 0).then(|| format!(" The diagrams leave out {}.", count(left_out, "condition")).into()),
    ];
    shown.iter().map(|group| machine.figure(group)).chain((!shown.is_empty()).then_some(Block::Aside(note))).collect()
}

impl<'m, 'a> Machine<'m, 'a> {
    fn new(protocol: &'m Protocol<'a>, kind: &'m Kind) -> Self {
        let (dpi, mut steps) = (protocol.dpi, Steps::new());
        for call in &dpi.transitions.calls {
            let has_callee = matches!(dpi.signature.methods[call.methods[0]].kind, EntryKind::Instance(_));
            let mut found = BTreeSet::new();
            for mapping in call.outcomes.iter().filter(|mapping| matches!(mapping.exit, Exit::Returns(_))) {
                for (index, after) in mapping.after.iter().enumerate() {
                    found.insert((call.objects.get(index).map(|it| it.label), after.label, has_callee && index == 0));
                }
                for moved in mapping.broadcast.iter().flat_map(|&id| &dpi.transitions.broadcasts[id].moves) {
                    found.extend(moved.destinations.iter().map(|to| (Some(moved.view[0].label), to[0].label, false)));
                }
            }
            for (from, to, is_own) in found.into_iter().filter(|(_, to, _)| kind.classes.contains(&to.class)) {
                steps.entry((from, to)).or_default().extend(call.methods.iter().map(|&method| (is_own, method)));
            }
        }
        let labels = dpi.heap.nodes().map(|node| dpi.heap.object(node).label);
        Self { protocol, kind, labels: labels.filter(|label| kind.classes.contains(&label.class)).collect(), steps }
    }

    fn project(&self, group: &[Concern]) -> (BTreeSet<State>, Steps<State>) {
        let mut steps = Steps::new();
        for (&(from, to), methods) in &self.steps {
            let (from, to) = (from.map(|from| state(from, group)), state(to, group));
            if from.as_ref() != Some(&to) {
                steps.entry((from, to)).or_default().extend(methods);
            }
        }
        let ends = steps.keys().flat_map(|(from, to)| from.iter().chain([to])).cloned();
        (self.labels.iter().map(|&label| state(label, group)).chain(ends).collect(), steps)
    }

    fn is_small(&self, group: &[Concern]) -> bool {
        let (states, steps) = self.project(group);
        states.len() <= MOST_STATES && steps.len() <= MOST_ARROWS
    }

    fn figure(&self, group: &[Concern]) -> Block {
        let (states, steps) = self.project(group);
        let fact = |(predicate, holds)| self.protocol.state(self.kind.first(), predicate, holds).plain();
        let mut picture = Picture::default();
        let births = steps.keys().filter(|(from, _)| from.is_none());
        let starts: BTreeMap<&State, usize> = births.map(|(_, to)| (to, picture.add(None, Shape::Start))).collect();
        let is_dead =
            |state: &State| group.iter().any(|it| it.dead_end.is_some_and(|end| state.contains(&(it.predicate, end))));
        let mut add = |state: &State| {
            let facts = shortened(state, &states).into_iter().map(fact).unique();
            let lines = facts.map(|fact| Line::new(Style::Title, fact)).collect();
            picture.add(None, Shape::Box(if is_dead(state) { Tone::Failing } else { Tone::Plain }, lines))
        };
        let order = by_age(&states, &steps).into_iter().sorted_by_key(|state| is_dead(state));
        let items: BTreeMap<&State, usize> = order.map(|state| (state, add(state))).collect();
        for ((from, to), methods) in &steps {
            picture.connect(
                from.as_ref().map_or_else(|| starts[to], |from| items[from]),
                items[to],
                self.label(methods, from.is_none()),
            );
        }
        figure(&[picture], Flow::Down, format!("States of {}.", indefinite(&self.kind.name)).into())
    }

    /// Its own methods and those of others take turns, so that a cut leaves some of each.
    fn label(&self, methods: &BTreeSet<(bool, MethodId)>, is_creation: bool) -> Vec<Line> {
        let [own, others] = [true, false].map(|own| {
            let methods = methods.iter().filter(|(is_own, _)| *is_own == own).map(|&(_, method)| method);
            let mentions = self.protocol.methods.mentions(&methods.collect()).into_iter();
            mentions.map(move |it| (!own, if own { it.name } else { it.qualified() }))
        });
        let mut names = own.interleave(others).unique().collect_vec();
        let most = if is_creation { MOST_METHODS / 2 } else { MOST_METHODS };
        let rest = if names.len() > most { names.drain(most - 1..).count() } else { 0 };
        names.sort_by_key(|&(is_other, _)| is_other);
        let rest = (rest > 0).then(|| Line::new(Style::Faint, format!("and {rest} more")));
        names.into_iter().map(|(_, name)| Line::new(Style::Normal, name)).chain(rest).collect()
    }
}

/// The states in the order in which a new object can first reach them.
fn by_age<'s>(states: &'s BTreeSet<State>, steps: &'s Steps<State>) -> IndexSet<&'s State> {
    let after = |from: Option<&'s State>| {
        let steps = steps.iter().filter(move |((start, _), _)| start.as_ref() == from);
        steps.sorted_by_key(|(_, methods)| Reverse(methods.len())).map(|((_, to), _)| to)
    };
    let (mut order, mut next) = (IndexSet::from_iter(after(None)), 0);
    while let Some(&state) = order.get_index(next) {
        order.extend(after(Some(state)));
        next += 1;
    }
    order.extend(states);
    order
}

/// In a dead end, the predicates that follow make no difference.
fn state(label: Label, group: &[Concern]) -> State {
    let alive = group.iter().take_while_inclusive(|it| it.dead_end != Some(label.holds(it.predicate)));
    alive.map(|it| (it.predicate, label.holds(it.predicate))).collect()
}

/// Without the denials that are not needed to tell it from all other states: `running`, not also `not stopped`.
fn shortened(state: &State, all: &BTreeSet<State>) -> State {
    let mut short = state.clone();
    for denial in state.iter().rev().filter(|(_, holds)| !holds) {
        let rest = short.iter().copied().filter(|fact| fact != denial).collect_vec();
        let is_excluded = |other: &State| rest.iter().any(|&(predicate, holds)| other.contains(&(predicate, !holds)));
        if !rest.is_empty() && all.iter().all(|other| other == state || is_excluded(other)) {
            short = rest;
        }
    }
    short
}
