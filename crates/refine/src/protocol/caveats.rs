//! What a protocol rests on, and the guards that it has not read.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use jdpi_dpi::rule::{Assumption, AssumptionKind, Caveats, Exit as Outcome, OtherWriter, Premise, UnreadGuard};
use jdpi_jvm::cfa::{Raises, Refusal};
use jdpi_jvm::classpath::{FieldRef, Name, binary_name};
use jdpi_jvm::name;
use jdpi_support::graph::extend_reach;

use crate::explore::{Automaton, Overrun, Row};
use crate::judge::Judge;
use crate::kinds::{is_data, is_unchecked};
use crate::machine::{Blame, Exit};
use crate::refine::Refiner;
use crate::value::Alias;

const ALWAYS: [(AssumptionKind, &str); 7] = [
    (
        AssumptionKind::Model,
        "Assertions are off, and the system properties that a library reads as it loads are not set.",
    ),
    (AssumptionKind::OneThread, "The tracked objects are used by one thread at a time."),
    (
        AssumptionKind::NoReflection,
        "No reflection, deserialization or native code creates or changes a tracked object.",
    ),
    (AssumptionKind::NoOverriding, "Clients use the tracked classes through their public methods, and override none."),
    (
        AssumptionKind::NoVirtualMachineError,
        "The JVM has enough memory and stack, all classes link and initialize, and a call that throws by accident, \
         as at a bad index, leaves the state as it was.",
    ),
    (AssumptionKind::NoOverflow, "The counters in an object's fields do not overflow."),
    (
        AssumptionKind::NoReentry,
        "Code out of sight changes an object only if it is handed that object or one that holds it, and then only \
         through the type that it gets it as, or one of the library's own. A constructor that is handed a holder of \
         an object which is being made only keeps it, and no argument is the callee itself.",
    ),
];

/// `exits` are by state, method and ending.
pub(super) fn collect(
    refiner: &Refiner,
    automaton: &Automaton,
    judges: &[Judge],
    exits: &[Vec<Vec<Outcome>>],
    wrapping: &BTreeSet<FieldRef>,
    valuations: &[u32],
) -> Caveats {
    let machine = &*refiner.machine;
    let other_writers = other_writers(automaton, valuations);
    let mut assumptions = ALWAYS.map(|(kind, text)| (kind, text.to_owned())).to_vec();
    let models = automaton.rows.iter().flatten().flat_map(|row| &row.run.models);
    assumptions.extend(models.map(|it| {
        (AssumptionKind::Model, format!("`{}.{}` behaves as its model says.", binary_name(it.class), it.name))
    }));
    let fields =
        automaton.precision.0.keys().filter_map(|&it| machine.classes.resolve_field(machine.paths.own_field(it)?));
    assumptions.extend(fields.filter(|it| it.flags.is_public() && !it.flags.is_final()).map(|it| {
        let text = format!(
            "Clients do not assign the public field `{}.{}`.",
            binary_name(it.reference.class),
            it.reference.name
        );
        (AssumptionKind::NoDirectWrite, text)
    }));
    let no_others = "What the other writers do to an object is in no mapping.";
    assumptions.extend((!other_writers.is_empty()).then(|| (AssumptionKind::NoOtherWriter, no_others.to_owned())));
    let mut public = Vec::new();
    extend_reach(&mut public, after(&automaton.made), |state| after(&automaton.rows[state]));
    let raises = Raises::new(machine.classes, machine.cfas);
    let unread = judges
        .iter()
        .enumerate()
        .flat_map(|(at, judge)| unread(refiner, automaton, (at, judge), exits, wrapping, &raises, &public));
    Caveats {
        assumptions: assumptions.into_iter().map(|(kind, text)| Assumption { kind, text }).sorted().dedup().collect(),
        other_writers,
        unread_guards: unread.sorted().collect(),
        premises: (0..judges.len()).flat_map(|at| premises(refiner, automaton, at, valuations)).sorted().collect(),
        has_lone_objects: true,
        ..Caveats::default()
    }
}

/// Those of one method. They matter only where it can leave more than one state.
fn premises(refiner: &Refiner, automaton: &Automaton, at: usize, valuations: &[u32]) -> Vec<Premise> {
    let (machine, method) = (&*refiner.machine, refiner.entries.methods[at].reference);
    let returns = automaton.rows.iter().enumerate().flat_map(|(from, rows)| {
        let endings = rows[at].run.endings.iter().zip(&rows[at].successors);
        let returning = endings.filter(|it| !matches!(it.0.exit, Exit::Throws { .. }));
        returning.flat_map(move |(ending, after)| {
            after.iter().map(move |&to| ((valuations[from], valuations[to]), ending.premise))
        })
    });
    let changes = returns.into_group_map();
    let premise = |&(before, after): &(u32, u32)| {
        let (call, answer) = (*changes[&(before, after)].iter().all_equal_value().ok()?)?;
        let (Alias::Argument(argument), test) = machine.foreign[call as usize] else { return None };
        changes.keys().any(|it| it.0 == before && it.1 != after).then(|| Premise {
            class: binary_name(machine.class),
            name: method.name.to_string(),
            descriptor: method.descriptor.to_string(),
            before,
            after,
            argument: argument.into(),
            test_class: binary_name(test.class),
            test: test.name.to_string(),
            answer,
        })
    };
    changes.keys().filter_map(premise).collect()
}

/// The classes that take an object to a state which no public calls would.
fn other_writers(automaton: &Automaton, valuations: &[u32]) -> Vec<OtherWriter> {
    let by_source =
        automaton.internal.iter().filter(|it| valuations[it.0] != valuations[it.1]).into_group_map_by(|it| it.0);
    let strays = by_source.into_iter().flat_map(|(from, steps)| {
        let mut reached = Vec::new();
        extend_reach(&mut reached, [from], |it| after(&automaton.rows[it]));
        steps
            .into_iter()
            .filter(move |step| reached.iter().all(|&it| valuations[it] != valuations[step.1]))
            .map(|step| step.2)
    });
    strays.sorted().dedup().map(|class| OtherWriter { class: binary_name(class), methods: Vec::new() }).collect()
}

/// The weightiest doubt about a method.
fn unread(
    refiner: &Refiner,
    automaton: &Automaton,
    (at, judge): (usize, &Judge),
    exits: &[Vec<Vec<Outcome>>],
    wrapping: &BTreeSet<FieldRef>,
    raises: &Raises,
    public: &[usize],
) -> Option<UnreadGuard> {
    let (machine, method) = (&*refiner.machine, judge.method.reference);
    let rows = automaton.rows.iter().zip(exits).map(|(rows, exits)| (&rows[at].run, &exits[at]));
    let rows = rows.unique_by(|it| Rc::as_ptr(it.0)).collect_vec();
    let has_guard = rows.iter().flat_map(|it| it.1).any(|it| matches!(it, Outcome::Fails(_)));
    let open = || rows.iter().filter(|it| it.0.returns());
    let throws = open().flat_map(|(run, exits)| run.endings.iter().zip(*exits)).filter_map(|(ending, exit)| {
        match &ending.exit {
            Exit::Throws { cause: Some((exception, blame)), .. } if *exit == Outcome::Throws => {
                Some((*exception, blame))
            }
            _ => None,
        }
    });
    let is_managed = |blame: &Blame| Judge::is_managed(machine.classes, machine.class, blame);
    let was_wanted = |blame: &Blame| blame.sources.path.and_then(|it| refiner.refused.get(&it));
    let counts = |&(exception, blame): &(Name, &Blame)| {
        has_guard || is_unchecked(machine.classes, exception) || was_wanted(blame).is_some()
    };
    let seen = throws
        .filter(|it| judge.is_unread(it.0, it.1))
        .filter(counts)
        .min_by_key(|it| (is_managed(it.1), it.1.sources.path.is_none(), it.0));
    let seen = seen.map(|(exception, blame)| {
        let tested = blame.sources.path.map(|it| format!("`{}`", machine.paths.text(it)));
        let text = match (tested, was_wanted(blame)) {
            (Some(path), Some(Overrun::States)) => format!("it tests {path}, which would make too many states"),
            (Some(path), Some(Overrun::Steps)) => format!("it tests {path}, and the budget ran out"),
            (Some(path), None) if blame.sources.outside => format!("it compares {path} with an argument or with data"),
            (Some(path), None) => format!("it tests {path}, whose value is not known there"),
            (None, _) if blame.sources.state => "it tests a value that is worked out from the state".to_owned(),
            (None, _) => "it tests what other code answers".to_owned(),
        };
        (Some(exception).filter(|_| !is_managed(blame)), text)
    });
    let skipped = || {
        open()
            .any(|it| it.0.skips_guard)
            .then(|| (None, "it runs code with a guard that is too long to follow".to_owned()))
    };
    let delegated = || {
        let is_wrapped = |alias| matches!(alias, Alias::Path(path, _) if machine.paths.own_field(path).is_some_and(|it| wrapping.contains(&it)));
        let mut calls = open()
            .filter(|_| has_guard)
            .flat_map(|it| &it.0.delegations)
            .filter(|it| !is_wrapped(it.0))
            .map(|it| (!it.2, it.1))
            .sorted()
            .dedup();
        let (is_later, callee) = calls.find(|&(_, it)| {
            !is_data(machine.classes, jdpi_jvm::classpath::Type::Reference(it.class))
                && raises.refusal(it) == Refusal::State
        })?;
        Some((
            (!is_later).then(|| name!("java/lang/RuntimeException")),
            format!(
                "it calls `{}.{}` on a part of the state, which may refuse",
                binary_name(callee.class),
                callee.name
            ),
        ))
    };
    let strays = || {
        let failing = automaton
            .rows
            .iter()
            .zip(exits)
            .enumerate()
            .filter(|(_, (_, exits))| exits[at].iter().any(|it| matches!(it, Outcome::Fails(_))));
        let failing = failing.collect_vec();
        let (exception, _) = failing.first().filter(|_| failing.iter().all(|it| !public.contains(&it.0)))?.1.0[at]
            .run
            .causes()
            .next()?;
        Some((Some(*exception), "only other writers lead to the state that it tests".to_owned()))
    };
    let all = [(seen, false), (delegated(), true), (strays(), false), (skipped(), false)].into_iter();
    let all = all.filter_map(|(guard, is_delegated)| Some((guard?, is_delegated)));
    let ((exception, text), is_delegated) = all.min_by_key(|(guard, _)| guard.0.is_none())?;
    Some(UnreadGuard {
        class: binary_name(machine.class),
        name: method.name.to_string(),
        descriptor: method.descriptor.to_string(),
        exception: exception.map(binary_name),
        is_delegated,
        text,
    })
}

fn after(rows: &[Row]) -> impl Iterator<Item = usize> {
    rows.iter().flat_map(|row| row.successors.iter().flatten().copied())
}
