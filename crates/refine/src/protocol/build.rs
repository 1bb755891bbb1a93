//! From the last automaton to a protocol.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_dpi::rule::{
    ClassId, EntryKind, Exit, ForeignCall, Label, MethodSignature, Object, ObjectMapping, Origin, Returned, Store,
};
use jdpi_jvm::classpath::{FieldRef, Method, Type, binary_name, object_class};

use super::{Behaviour, Protocol, caveats};
use crate::explore::{Automaton, Limits, Row, explore};
use crate::judge::Judge;
use crate::kinds::is_data;
use crate::label::{Column, choose, column};
use crate::machine::{Ending, Machine};
use crate::naming::Namer;
use crate::precision::Question;
use crate::predicate::{Condition, Predicate, Test};
use crate::refine::{MANY_STATES, Refiner};
use crate::value::Alias;

pub(super) fn protocol(
    mut refiner: Refiner,
    mut automaton: Automaton,
    given: Option<&[(String, String)]>,
) -> Result<Protocol, String> {
    for (_, definition) in given.into_iter().flatten() {
        automaton = decide(&mut refiner, automaton, definition).ok_or_else(|| definition.clone())?;
    }
    let (machine, entries) = (&*refiner.machine, refiner.entries);
    let is_cleared = &|path| machine.invariant[path].fact.is_cleared;
    let judges = entries.methods.iter().enumerate().map(|(at, &method)| {
        let mut returning = automaton.rows.iter().map(|rows| &rows[at].run).filter(|run| run.returns()).peekable();
        let judge = Judge {
            classes: machine.classes,
            class: machine.class,
            method,
            is_cleared,
            can_return: returning.peek().is_some(),
            can_be_safe: false,
        };
        let is_safe = |run: &std::rc::Rc<crate::machine::Run>| !run.causes().any(|it| judge.is_doubt(it.0, &it.1));
        Judge { can_be_safe: returning.any(is_safe), ..judge }
    });
    let judges = judges.collect_vec();
    let exits =
        automaton.rows.iter().map(|rows| rows.iter().zip(&judges).map(|(row, it)| it.outcomes(&row.run)).collect_vec());
    let exits = exits.collect_vec();
    let (mut predicates, mut columns) = (Vec::new(), Vec::new());
    let namer = Namer { machine, automaton: &automaton, methods: &entries.methods, exits: &exits };
    for (name, definition) in given.into_iter().flatten() {
        let column = decided(machine, &automaton, definition).ok_or_else(|| definition.clone())?;
        predicates.push(Predicate {
            name: name.clone(),
            condition: column.condition.clone(),
            reason: "It was given.".to_owned(),
        });
        columns.push(column);
    }
    let asked = entries.methods.iter().positions(|it| refiner.is_asked(it)).collect_vec();
    for chosen in given.map_or_else(|| choose(machine, &automaton, &exits, &asked), |_| Vec::new()) {
        let (predicate, column) = namer.name(chosen, &predicates);
        predicates.push(predicate);
        columns.push(column);
    }
    let valuation = |state: usize| columns.iter().rev().fold(0, |all, it| all << 1 | u32::from(it.holds[state]));
    let valuations = (0..automaton.states.len()).map(valuation).collect_vec();
    let mut builder = Builder {
        machine,
        valuations: &valuations,
        wrapping: wrapping(machine, &automaton),
        outcomes: IndexSet::new(),
    };
    let mut methods = Vec::new();
    for (&method, row) in
        entries.makers.iter().zip(&automaton.made).filter(|it| it.1.successors.iter().any(|it| !it.is_empty()))
    {
        let exits = Judge {
            classes: machine.classes,
            class: machine.class,
            method,
            is_cleared,
            can_return: true,
            can_be_safe: false,
        }
        .outcomes(&row.run);
        let exits =
            exits.into_iter().map(|it| if matches!(it, Exit::Fails(_)) { Exit::Throws } else { it }).collect_vec();
        let kind = if method.flags.is_static() { EntryKind::Static } else { EntryKind::Constructor };
        methods.push(builder.behaviour(method, kind, [(None, row, &exits[..])].into_iter()));
    }
    for (at, &method) in entries.methods.iter().enumerate() {
        let rows = automaton
            .rows
            .iter()
            .zip(&exits)
            .enumerate()
            .map(|(state, (rows, exits))| (Some(state), &rows[at], &exits[at][..]));
        methods.push(builder.behaviour(method, EntryKind::Instance(ClassId::new(0)), rows));
    }
    let caveats = caveats::collect(&refiner, &automaton, &judges, &exits, &builder.wrapping, &valuations);
    let wrapping = builder.wrapping.iter().map(|&it| machine.classes.distinct_name(it)).collect();
    let (outcomes, valuations) =
        (builder.outcomes.into_iter().collect(), valuations.iter().copied().sorted().dedup().collect());
    Ok(Protocol { class: machine.class, predicates, methods, outcomes, valuations, wrapping, caveats })
}

fn decided(machine: &Machine, automaton: &Automaton, definition: &str) -> Option<Column> {
    Condition::readings(definition).into_iter().find_map(|it| column(machine, automaton, it))
}

/// An automaton that decides a given predicate too.
fn decide(refiner: &mut Refiner, automaton: Automaton, definition: &str) -> Option<Automaton> {
    let machine = &*refiner.machine;
    if decided(machine, &automaton, definition).is_some() {
        return Some(automaton);
    }
    let (path, question) =
        Condition::readings(definition).into_iter().find_map(|Condition { path, test, .. }| {
            let path = machine.paths.ids().find(|&it| machine.paths.text(it) == path)?;
            let question = match test {
                Test::IsSet => Question::Equals(0),
                Test::Equals(number) => Question::Equals(number),
                Test::Below(bound) => Question::Below(bound),
                Test::IsNull => Question::IsNull,
                Test::Is(name) => {
                    Question::Is(*machine.constant_names.iter().filter(|it| it.1.name == *name).map(|it| it.0).min()?)
                }
            };
            Some((path, question))
        })?;
    let finer = refiner.with(&automaton.precision, path, &[question]);
    explore(refiner.machine, refiner.entries, finer, Limits { states: 4 * MANY_STATES, steps: usize::MAX }).ok()
}

/// The fields that hold an argument, whose object gets no calls but the foreign ones.
fn wrapping(machine: &Machine, automaton: &Automaton) -> BTreeSet<FieldRef> {
    let runs = || automaton.made.iter().chain(automaton.rows.iter().flatten()).map(|row| &row.run);
    let field = |alias: &Alias| if let Alias::Path(path, _) = *alias { machine.paths.own_field(path) } else { None };
    let stores = runs().flat_map(|run| run.endings.iter().flat_map(|it| &it.stores).map(move |store| (run, store)));
    let given = stores.filter(|(run, store)| store.1.is_some_and(|it| !run.loose.contains(&Alias::Argument(it))));
    let (loose, called): (BTreeSet<_>, BTreeSet<_>) = (
        runs().flat_map(|run| &run.loose).filter_map(field).collect(),
        machine.foreign.iter().filter_map(|it| field(&it.0)).collect(),
    );
    let is_object = |it: &FieldRef| it.ty != Type::Reference(object_class()) && !is_data(machine.classes, it.ty);
    given.map(|(_, store)| store.0).filter(|it| called.contains(it) && !loose.contains(it) && is_object(it)).collect()
}

struct Builder<'b> {
    machine: &'b Machine<'b>,
    /// Of each state.
    valuations: &'b [u32],
    wrapping: BTreeSet<FieldRef>,
    outcomes: IndexSet<Vec<ObjectMapping>>,
}

impl Builder<'_> {
    fn behaviour<'r>(
        &mut self,
        method: &Method,
        kind: EntryKind,
        rows: impl Iterator<Item = (Option<usize>, &'r Row, &'r [Exit])>,
    ) -> Behaviour {
        let mut by_valuation: BTreeMap<u32, Vec<ObjectMapping>> = BTreeMap::new();
        for (state, row, exits) in rows {
            let all = by_valuation.entry(state.map_or(0, |it| self.valuations[it])).or_default();
            for ((ending, after), exit) in row.run.endings.iter().zip(&row.successors).zip(exits) {
                let after = after.iter().copied().map(Some).chain(ending.changes.is_none().then_some(None));
                all.extend(after.map(|after| self.mapping(row, ending, exit, after)));
            }
            // A call that neither returns nor fails may wait for another thread, or need a field that a framework sets.
            let is_endless = state.is_some() && exits.iter().all(|it| *it == Exit::Throws);
            all.extend(is_endless.then(|| self.unchanged(Exit::Returns(Returned::Anything), state)));
            all.extend(row.run.may_slip.then(|| self.unchanged(Exit::Throws, state)));
        }
        let rows =
            by_valuation.into_iter().map(|(valuation, all)| (valuation, self.outcomes.insert_full(merged(all)).0));
        let signature = MethodSignature {
            class: binary_name(self.machine.class),
            name: method.reference.name.to_string(),
            descriptor: method.reference.descriptor.to_string(),
            kind,
            parameters: Vec::new(),
        };
        Behaviour { signature, is_public: method.flags.is_public(), rows: rows.collect() }
    }

    fn unchanged(&self, exit: Exit, state: Option<usize>) -> ObjectMapping {
        let object = |it: usize| Object {
            label: Label { class: ClassId::new(0), valuation: self.valuations[it] },
            references: Default::default(),
        };
        let (foreign_calls, exposed, stores) = Default::default();
        ObjectMapping {
            exit,
            after: state.map(object).into_iter().collect(),
            broadcast: None,
            foreign_calls,
            exposed,
            stores,
        }
    }

    fn mapping(&self, row: &Row, ending: &Ending, exit: &Exit, after: Option<usize>) -> ObjectMapping {
        let (machine, mut mapping) = (self.machine, self.unchanged(exit.clone(), after));
        let is_wrapped = |index| ending.stores.iter().any(|it| it.1 == Some(index) && self.wrapping.contains(&it.0));
        let calls = ending.calls.iter().filter_map(|&(call, always)| {
            let (receiver, method) = machine.foreign[call as usize];
            let receiver = match receiver {
                Alias::Argument(index) if is_wrapped(index) => Origin::Argument(index.into()),
                Alias::Path(path, _)
                    if let Some(field) = machine.paths.own_field(path).filter(|it| self.wrapping.contains(it)) =>
                {
                    Origin::Field { object: 0, field: machine.classes.distinct_name(field) }
                }
                _ => return None,
            };
            Some(ForeignCall {
                receiver,
                class: binary_name(method.class),
                name: method.name.to_string(),
                descriptor: method.descriptor.to_string(),
                always,
            })
        });
        mapping.foreign_calls = calls.sorted().collect();
        let stores = ending.stores.iter().filter(|it| self.wrapping.contains(&it.0)).map(|&(field, index)| Store {
            object: 0,
            field: machine.classes.distinct_name(field),
            argument: index.filter(|&it| !row.run.loose.contains(&Alias::Argument(it))).map(usize::from),
        });
        mapping.stores = stores.sorted().collect();
        mapping.exposed.extend((ending.is_exposed && after.is_some()).then_some(0));
        mapping
    }
}

/// One mapping for each way to end, with the foreign calls of all.
fn merged(mut all: Vec<ObjectMapping>) -> Vec<ObjectMapping> {
    all.sort_by(|a, b| (&a.exit, &a.after, &a.stores).cmp(&(&b.exit, &b.after, &b.stores)));
    let alike = all.chunk_by(|a, b| (&a.exit, &a.after, &a.stores) == (&b.exit, &b.after, &b.stores));
    let merge = |alike: &[ObjectMapping]| {
        let calls = alike.iter().flat_map(|it| &it.foreign_calls).map(|call| ForeignCall {
            always: call.always && alike.iter().all(|it| it.foreign_calls.contains(call)),
            ..call.clone()
        });
        let exposed = alike.iter().flat_map(|it| &it.exposed).copied().unique().collect();
        ObjectMapping { foreign_calls: calls.sorted().dedup().collect(), exposed, ..alike[0].clone() }
    };
    alike.map(merge).collect()
}
