//! From an automaton's states to predicates: the fewest that keep apart all states which a client can tell apart.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_dpi::rule::Exit;
use jdpi_jvm::classpath::Type;

use crate::explore::Automaton;
use crate::machine::Machine;
use crate::precision::Cell;
use crate::predicate::{Condition, Test};

/// As many as a spec may have.
const MAX_PREDICATES: usize = 16;

/// A condition, and whether it holds in each state.
pub(crate) struct Column {
    pub(crate) condition: Condition,
    pub(crate) holds: Vec<bool>,
}

/// `exits` are by state, method and ending. `asked` are the methods whose answers count too.
pub(crate) fn choose(
    machine: &Machine,
    automaton: &Automaton,
    exits: &[Vec<Vec<Exit>>],
    asked: &[usize],
) -> Vec<Column> {
    let blocks = bisimulation(automaton, exits, asked);
    let confusion = |columns: &mut dyn Iterator<Item = &Column>| {
        let labels = columns.fold(vec![0_u64; blocks.len()], |labels, column| {
            labels.into_iter().zip(&column.holds).map(|(label, &holds)| label << 1 | u64::from(holds)).collect()
        });
        (0..blocks.len())
            .array_combinations()
            .filter(|&[a, b]| labels[a] == labels[b] && blocks[a] != blocks[b])
            .count()
    };
    let mut chosen: Vec<Column> = Vec::new();
    for column in candidates(machine, automaton).into_iter().filter_map(|it| column(machine, automaton, it)) {
        if chosen.len() < 2 * MAX_PREDICATES
            && confusion(&mut chosen.iter().chain([&column])) < confusion(&mut chosen.iter())
        {
            chosen.push(column);
        }
    }
    for at in (0..chosen.len()).rev() {
        if confusion(&mut chosen[..at].iter().chain(&chosen[at + 1..])) == confusion(&mut chosen.iter()) {
            chosen.remove(at);
        }
    }
    chosen.truncate(MAX_PREDICATES);
    chosen
}

/// A number for each state. States with the same one fail in the same ways after any calls.
fn bisimulation(automaton: &Automaton, exits: &[Vec<Vec<Exit>>], asked: &[usize]) -> Vec<usize> {
    let (mut blocks, mut count) = (vec![0; automaton.states.len()], 1);
    loop {
        let behaviours = automaton.rows.iter().zip(exits).enumerate().map(|(state, (rows, exits))| {
            let steps = rows.iter().zip(exits).enumerate().flat_map(|(method, (row, exits))| {
                let endings = exits.iter().zip(&row.successors).filter(|it| *it.0 != Exit::Throws);
                let blocks = &blocks;
                endings.flat_map(move |(exit, after)| {
                    after.iter().map(move |&to| {
                        (method, matches!(exit, Exit::Fails(_)), asked.contains(&method).then_some(exit), blocks[to])
                    })
                })
            });
            (blocks[state], steps.collect::<BTreeSet<_>>())
        });
        let mut distinct = IndexSet::new();
        blocks = behaviours.map(|it| distinct.insert_full(it).0).collect();
        if std::mem::replace(&mut count, distinct.len()) == distinct.len() {
            return blocks;
        }
    }
}

/// Those of the paths that guards test come first, then those with the fewest classes, and a test for one value before a bound.
fn candidates(machine: &Machine, automaton: &Automaton) -> Vec<Condition> {
    let causes = automaton.rows.iter().flatten().flat_map(|row| row.run.causes());
    let tested: BTreeSet<_> = causes.filter_map(|(_, blame)| blame.sources.path).collect();
    let each = automaton.precision.0.iter().enumerate().flat_map(|(position, (&path, partition))| {
        let cells: BTreeSet<Cell> = automaton.states.iter().map(|cells| cells[position]).collect();
        let values = cells.into_iter().sorted_by_key(|&it| it == Cell::Null).filter_map(|cell| match cell {
            Cell::Between(range) => range.single().map(Test::Equals),
            Cell::Null => Some(Test::IsNull),
            Cell::Is(constant) => Some(Test::Is(machine.constant_names.get(&constant)?.name.to_string())),
            Cell::Absent | Cell::Helper | Cell::Other => None,
        });
        let tests = match machine.paths.ty(path) {
            Type::Boolean => vec![Test::IsSet],
            _ => values.chain(partition.cuts.iter().map(|&cut| Test::Below(cut))).collect(),
        };
        let rank = (!tested.contains(&path), partition.cuts.len());
        tests.into_iter().map(move |test| (rank, Condition { path: machine.paths.text(path), test, is_negated: false }))
    });
    each.sorted_by_key(|it| it.0).map(|it| it.1).collect()
}

/// `None` if the automaton does not decide the condition.
pub(crate) fn column(machine: &Machine, automaton: &Automaton, condition: Condition) -> Option<Column> {
    let (position, partition) =
        automaton.precision.0.iter().enumerate().find_map(|(position, (&path, partition))| {
            (machine.paths.text(path) == condition.path).then_some((position, partition))
        })?;
    let is_named = |constant, name: &str| machine.constant_names.get(constant).is_some_and(|it| it.name == name);
    let holds = automaton.states.iter().map(|cells| {
        let passes = match (&cells[position], &condition.test) {
            (Cell::Absent, _) => return Some(false),
            (&Cell::Between(range), Test::IsSet) => range.single() != Some(0),
            (&Cell::Between(range), test) => Some(test.on_numbers(range)).filter(|[some, others]| some != others)?[0],
            (Cell::Other, Test::IsNull) if partition.has_helper => return None,
            (cell, Test::IsNull) => *cell == Cell::Null,
            (cell, Test::Is(name)) if partition.constants.iter().any(|it| is_named(it, name)) => {
                matches!(cell, Cell::Is(constant) if is_named(constant, name))
            }
            _ => return None,
        };
        Some(passes != condition.is_negated)
    });
    Some(Column { holds: holds.collect::<Option<_>>()?, condition })
}
