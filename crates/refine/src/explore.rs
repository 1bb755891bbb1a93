//! The states that one precision gives, under a client that makes any calls in any order.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::entries::Entries;
use crate::machine::{Machine, Run};
use crate::outside::OtherWrite;
use crate::path::{Path, PathId, ROOT, Slot};
use crate::precision::{Cell, Precision};
use crate::value::{Content, Sources, Value};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) states: usize,
    /// For all the machine's steps, also the earlier ones.
    pub(crate) steps: usize,
}

pub(crate) struct Automaton {
    pub(crate) precision: Precision,
    pub(crate) states: IndexSet<Vec<Cell>, FxBuildHasher>,
    /// For each maker.
    pub(crate) made: Vec<Row>,
    /// For each state and each method.
    pub(crate) rows: Vec<Vec<Row>>,
    /// The steps from state to state that the library's other classes take, each with such a class.
    pub(crate) internal: Vec<(usize, usize, Name)>,
}

pub(crate) struct Row {
    pub(crate) run: Rc<Run>,
    /// The states after each of its endings.
    pub(crate) successors: Vec<SmallVec<[usize; 2]>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Overrun {
    States,
    Steps,
}

struct Explorer<'e, 'a> {
    machine: &'e mut Machine<'a>,
    entries: &'e Entries<'a>,
    /// The runs that may still serve.
    runs: FxHashMap<MethodRef, Vec<Rc<Run>>>,
    other_writes: IndexSet<OtherWrite, FxBuildHasher>,
    /// The methods, those with the least code first. They settle most of the invariant before the costly ones read it.
    order: Vec<usize>,
    /// Whether the invariant has grown in this pass.
    grew: bool,
    limits: Limits,
}

pub(crate) fn explore<'a>(
    machine: &mut Machine<'a>,
    entries: &Entries<'a>,
    precision: Precision,
    limits: Limits,
) -> Result<Automaton, Overrun> {
    machine.reset(precision);
    let order = (0..entries.methods.len())
        .sorted_by_cached_key(|&at| machine.cfas.get(entries.workers[at]).map_or(0, |it| it.size()))
        .collect();
    let mut explorer = Explorer {
        machine,
        entries,
        runs: FxHashMap::default(),
        order,
        other_writes: entries.stores.iter().copied().collect(),
        grew: false,
        limits,
    };
    loop {
        explorer.grew = false;
        let automaton = explorer.pass()?;
        explorer.absorb_other_writes();
        if !explorer.grew {
            return Ok(automaton);
        }
    }
}

impl<'a> Explorer<'_, 'a> {
    fn pass(&mut self) -> Result<Automaton, Overrun> {
        let (states, made, rows, internal) = Default::default();
        let mut automaton = Automaton { precision: self.machine.precision.clone(), states, made, rows, internal };
        let Entries { makers, workers, internal, .. } = self.entries;
        for maker in makers {
            let row = self.row(&mut automaton, maker, &[])?;
            automaton.made.push(row);
        }
        while let Some(cells) = automaton.states.get_index(automaton.rows.len()).cloned() {
            let from = automaton.rows.len();
            let order =
                self.order.clone().into_iter().map(|at| Ok((at, self.row(&mut automaton, workers[at], &cells)?)));
            let rows: Vec<(usize, Row)> = order.try_collect()?;
            automaton.rows.push(rows.into_iter().sorted_by_key(|it| it.0).map(|it| it.1).collect());
            for &(method, user) in internal {
                let row = self.row(&mut automaton, method, &cells)?;
                automaton.internal.extend(row.successors.into_iter().flatten().map(|to| (from, to, user)));
            }
            for write in self.other_writes.iter().filter(|it| self.is_tracked(it.field)) {
                let successors = self.successors(&mut automaton, &cells, &self.changes_by(write))?;
                automaton.internal.extend(successors.into_iter().map(|to| (from, to, write.writer)));
            }
        }
        Ok(automaton)
    }

    fn row(&mut self, automaton: &mut Automaton, method: &'a Method, cells: &[Cell]) -> Result<Row, Overrun> {
        let known = self
            .runs
            .get(&method.reference)
            .into_iter()
            .flatten()
            .rev()
            .find(|run| self.machine.serves(run, cells))
            .cloned();
        let run = known.unwrap_or_else(|| self.run(method, cells));
        self.machine.spent += 1;
        if self.machine.spent > self.limits.steps {
            return Err(Overrun::Steps);
        }
        let mut after = |changes: &Vec<_>| self.successors(automaton, cells, changes);
        let successors =
            run.endings.iter().map(|it| it.changes.as_ref().map_or(Ok(smallvec![]), &mut after)).try_collect()?;
        Ok(Row { run, successors })
    }

    fn run(&mut self, method: &'a Method, cells: &[Cell]) -> Rc<Run> {
        let mut run = match method.flags.is_static() || method.reference.name == "<init>" {
            true => self.machine.make_with(method),
            false => self.machine.call_on(method, cells),
        };
        for (path, sample) in run.samples.drain(..) {
            self.grew |= self.machine.invariant[path].absorb(&sample);
        }
        for write in run.other_writes.drain(..) {
            self.grew |= self.other_writes.insert(write) && self.is_tracked(write.field);
        }
        let run = Rc::new(run);
        let runs = self.runs.entry(method.reference).or_default();
        runs.retain(|it| self.machine.is_current(it));
        runs.push(run.clone());
        run
    }

    fn is_tracked(&self, field: FieldRef) -> bool {
        self.machine
            .paths
            .find(Path::Slot(ROOT, Slot::Field(field)))
            .is_some_and(|it| self.machine.is_part_of_tracked(it))
    }

    fn absorb_other_writes(&mut self) {
        for write in &self.other_writes {
            for (path, sample) in self.machine.samples_of(write) {
                self.grew |= self.machine.invariant[path].absorb(&sample);
            }
        }
    }

    fn changes_by(&self, write: &OtherWrite) -> Vec<Option<Value>> {
        let (paths, field) = (&self.machine.paths, write.field);
        let change = |&path: &PathId| match paths.own_field(path) {
            Some(own) => write.content.filter(|_| own == field),
            None => paths
                .closure(path)
                .iter()
                .any(|&it| paths.own_field(it) == Some(field))
                .then(|| self.machine.any_at(path)),
        };
        self.machine.precision.0.keys().map(|path| change(path).map(|it| Value::new(it, Sources::NONE))).collect()
    }

    fn successors(
        &self,
        automaton: &mut Automaton,
        before: &[Cell],
        changes: &[Option<Value>],
    ) -> Result<SmallVec<[usize; 2]>, Overrun> {
        let mut all = vec![Vec::with_capacity(changes.len())];
        for (position, (&path, partition)) in self.machine.precision.0.iter().enumerate() {
            let cells = match changes[position] {
                Some(value)
                    if value.content == Content::NULL && matches!(self.machine.paths[path], Path::Element { .. }) =>
                {
                    smallvec![]
                }
                Some(value) => partition.cells(value.content),
                None => before.get(position).copied().into_iter().collect(),
            };
            for at in (0..all.len()).rev() {
                let options = if self.is_absent(path, &all[at]) { &[Cell::Absent] } else { &cells[..] };
                let Some((&first, others)) = options.split_first() else {
                    all.swap_remove(at);
                    continue;
                };
                all.extend(others.iter().map(|&cell| [&all[at][..], &[cell]].concat()).collect_vec());
                all[at].push(first);
            }
            if all.len() > self.limits.states {
                return Err(Overrun::States);
            }
        }
        let successors = all.into_iter().map(|cells| automaton.states.insert_full(cells).0).collect();
        if automaton.states.len() > self.limits.states { Err(Overrun::States) } else { Ok(successors) }
    }

    /// Whether a path leads nowhere, given the cells of those before it.
    fn is_absent(&self, path: PathId, earlier: &[Cell]) -> bool {
        let cell = |part| self.machine.positions[part].and_then(|at| earlier.get(at));
        let is_shallow = matches!(self.machine.paths[path], Path::Element { size, depth, .. }
            if matches!(cell(size), Some(Cell::Between(size)) if size.high < depth.into()));
        let ends = |part| match cell(part) {
            Some(Cell::Absent | Cell::Null | Cell::Is(_)) => true,
            Some(Cell::Other) if self.machine.precision.0[&part].has_helper => true,
            _ => self.is_absent(part, earlier),
        };
        is_shallow || self.machine.paths.parts(path).any(ends)
    }
}
