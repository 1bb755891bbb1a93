//! A class whose objects stand alone, as states and the calls that fail in each.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_dpi::Rows;
use jdpi_dpi::rule::{ClassId, Exit, Label, Mappings, MethodId, Returned};
use jdpi_support::graph::depth_first;

pub(super) type States = BTreeSet<Label>;
pub(super) type Methods = BTreeSet<MethodId>;

pub(super) struct Automaton<'a> {
    pub(super) rows: BTreeMap<MethodId, BTreeMap<Label, &'a Mappings>>,
    /// For each state, the methods that fail there and return elsewhere.
    stopped: BTreeMap<Label, Methods>,
    /// Where one call can lead, whether it returns or throws.
    successors: BTreeMap<Label, States>,
}

impl<'a> Automaton<'a> {
    pub(super) fn new(all: &Rows<'a>, class: ClassId) -> Self {
        let by_state = |method| all.of(method).iter().map(|&row| (row.objects[0].label, row)).collect();
        let rows: BTreeMap<_, BTreeMap<_, _>> =
            all.methods_of(class).map(|method| (method, by_state(method))).collect();
        let mut stopped: BTreeMap<Label, Methods> = BTreeMap::new();
        for (&method, rows) in rows.iter().filter(|(_, rows)| rows.values().any(|row| row.returns())) {
            let fatal = rows.iter().filter(|(_, row)| !row.returns() && row.failures().next().is_some());
            fatal.for_each(|(&state, _)| _ = stopped.entry(state).or_default().insert(method));
        }
        let mut successors: BTreeMap<Label, States> = BTreeMap::new();
        for (&state, row) in rows.values().flatten() {
            successors.entry(state).or_default().extend(row.outcomes.iter().map(|it| it.after[0].label));
        }
        Automaton { rows, stopped, successors }
    }

    pub(super) fn methods(&self) -> impl Iterator<Item = MethodId> {
        self.rows.keys().copied()
    }

    /// The steps in which a method returns, each with its result.
    pub(super) fn steps(&self, method: MethodId) -> impl Iterator<Item = (Label, Returned, Label)> {
        let outcomes = self.rows[&method].iter().flat_map(|(&from, row)| row.outcomes.iter().map(move |it| (from, it)));
        outcomes.filter_map(|(from, it)| {
            if let Exit::Returns(result) = it.exit { Some((from, result, it.after[0].label)) } else { None }
        })
    }

    /// The methods that fail in all of these states.
    pub(super) fn stopped_in(&self, states: &States) -> Methods {
        let each = states.iter().map(|state| self.stopped.get(state).cloned().unwrap_or_default());
        each.reduce(|a, b| &a & &b).unwrap_or_default()
    }

    /// The methods that fail in all of these states, and whatever is called from there on.
    pub(super) fn stopped_for_good(&self, states: &States) -> Methods {
        let mut reached = States::new();
        let next = |state| self.successors.get(&state).into_iter().flatten().copied();
        depth_first(states.iter().copied(), next, |state| reached.insert(state));
        self.stopped_in(&reached)
    }

    pub(super) fn stops(&self, state: Label, methods: &Methods) -> bool {
        self.stopped.get(&state).is_some_and(|stopped| stopped.is_superset(methods))
    }

    /// Whether a method returns in a state, and has no failure there.
    pub(super) fn allows(&self, state: Label, method: MethodId) -> bool {
        self.rows[&method].get(&state).is_some_and(|row| row.returns() && row.failures().next().is_none())
    }

    /// Whether a test gives just this answer in each of these states.
    pub(super) fn always_answers(&self, test: MethodId, answer: bool, states: &States) -> bool {
        let steps = || self.steps(test).filter(|step| states.contains(&step.0));
        steps().all(|step| step.1 == Returned::Boolean(answer))
            && steps().map(|step| step.0).collect::<States>() == *states
    }
}
