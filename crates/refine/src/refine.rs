//! The refinement loop: from the tests that an automaton leaves open to the next precision.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use jdpi_jvm::classpath::{Method, Name, Type};
use jdpi_jvm::conventions::Convention;

use crate::entries::Entries;
use crate::explore::{Automaton, Limits, Overrun, Row, explore};
use crate::kinds::{is_error, is_unchecked};
use crate::machine::{Blame, Exit, FULL, Literal, Machine, Run};
use crate::path::{DEEP, Path, PathId};
use crate::precision::{Atom, Precision, Question};
use crate::value::Content;

/// The steps for one class.
const BUDGET: usize = 1_600_000;

/// The states that a guard or a stack is worth, and those that any other wish is.
pub(crate) const MANY_STATES: usize = 192;
const FEW_STATES: usize = 24;

/// A class with many methods gets fewer states.
const MAX_ROWS: usize = 6_000;

/// The allowances of a class's methods add up to about this.
const FIRST_PASS: usize = 16_000;

/// A guard that a public type's method tests first counts as much as one in this many more methods.
const FIRST_WEIGHT: usize = 4;

const MAX_ROUNDS: usize = 12;

/// A counter yields a new atom in each round, so a partition has at most this many cuts.
const MAX_CUTS: usize = 20;

/// Why an atom is wanted, the weightiest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// It decides a throw and costs few states: it is one code that is refused, or asks a helper that comes and goes.
    Cheap,
    /// It tests an element that comes to the top of a stack.
    Stack,
    /// It decides a throw.
    Guard,
    /// It decides a throw by a position or a count.
    Position,
    /// It decides whether a guard is reached, or what becomes of a tracked path.
    Influence,
    /// It decides a throw that more likely reports an argument, data or an accident.
    Lesser,
    /// A public test answers it, and the calls that change the state change it too.
    Answer,
}

/// The atoms on one path, with the methods that want them.
#[derive(Default)]
struct Wish {
    atoms: BTreeMap<Question, Need>,
    methods: BTreeSet<usize>,
    /// Whether it is the first thing that a method of a public supertype tests.
    is_first: bool,
}

pub(crate) struct Refiner<'r, 'a> {
    pub(crate) machine: &'r mut Machine<'a>,
    pub(crate) entries: &'r Entries<'a>,
    pub(crate) asked: &'r [Name],
    /// The paths whose refinement was too costly, and what it ran out of.
    pub(crate) refused: BTreeMap<PathId, Overrun>,
}

impl Refiner<'_, '_> {
    /// The finest automaton within the budget.
    pub(crate) fn run(&mut self) -> Automaton {
        let mut automaton = self.first();
        let (cost, mut has_answers) = (self.machine.spent, false);
        for _ in 0..MAX_ROUNDS {
            let (wishes, mut steps) = (self.wishes(&automaton), Vec::new());
            for (need, path, questions) in wishes {
                let finer = self.with(&automaton.precision, path, &questions);
                steps.extend((finer != automaton.precision).then_some((need, path, finer)));
            }
            let Some(&(need, ..)) = steps.first() else { break };
            if need == Need::Answer && std::mem::replace(&mut has_answers, true) {
                break;
            }
            steps.retain(|step| step.0 == need);
            // Each path at least doubles the runs that read it.
            steps.truncate((BUDGET.saturating_sub(self.machine.spent) / cost.max(1)).max(2).ilog2() as usize + 1);
            automaton = self.advance(automaton, &steps);
        }
        automaton
    }

    /// With nothing tracked, and with as many callees as the budget allows.
    fn first(&mut self) -> Automaton {
        let fair =
            (FIRST_PASS / (self.entries.methods.len() + self.entries.internal.len()).max(1)).clamp(FULL / 16, FULL / 4);
        for (allowance, steps) in [(fair, BUDGET / 5), (fair / 4, BUDGET / 3), (0, usize::MAX)] {
            self.machine.allowance = allowance;
            if let Ok(automaton) =
                explore(self.machine, self.entries, Precision::default(), Limits { states: 1, steps })
            {
                return automaton;
            }
        }
        unreachable!("the last try has one state and no limit")
    }

    /// Takes all the steps at once, or else as many of them as fit, in their order.
    fn advance(&mut self, automaton: Automaton, steps: &[(Need, PathId, Precision)]) -> Automaton {
        let finer = steps.iter().fold(automaton.precision.clone(), |all, step| all.union(&step.2));
        let limits = match steps[0].0 {
            Need::Stack => Limits { states: MANY_STATES, steps: BUDGET / 4 },
            Need::Cheap | Need::Guard => Limits {
                states: (MAX_ROWS / self.entries.methods.len().max(1)).clamp(FEW_STATES, MANY_STATES),
                steps: BUDGET,
            },
            Need::Answer => Limits { states: automaton.states.len() + 2, steps: BUDGET / 32 },
            _ => Limits { states: FEW_STATES.max(automaton.states.len()), steps: BUDGET / 24 },
        };
        if self.machine.spent >= limits.steps {
            self.refused.extend(steps.iter().map(|step| (step.1, Overrun::Steps)));
            return automaton;
        }
        let invariant = self.machine.invariant.clone();
        let half = self.machine.spent.midpoint(limits.steps);
        let limits =
            Limits { steps: if steps.len() > 1 { half.max(limits.steps * 3 / 4) } else { limits.steps }, ..limits };
        let overrun = match explore(self.machine, self.entries, finer, limits) {
            Ok(finer) => return finer,
            Err(overrun) => overrun,
        };
        self.machine.reset(automaton.precision.clone());
        self.machine.invariant = invariant;
        if overrun == Overrun::Steps && matches!(steps[0].0, Need::Cheap | Need::Guard) {
            self.machine.allowance /= 4;
        }
        if steps.len() == 1 {
            self.refused.extend(steps.iter().map(|step| (step.1, overrun)));
            return automaton;
        }
        let (first, second) = steps.split_at(steps.len().div_ceil(2));
        let automaton = self.advance(automaton, first);
        if 2 * automaton.states.len() > limits.states {
            self.refused.extend(second.iter().map(|step| (step.1, overrun)));
            return automaton;
        }
        self.advance(automaton, second)
    }

    /// A precision that answers these questions too.
    pub(crate) fn with(&self, precision: &Precision, path: PathId, questions: &[Question]) -> Precision {
        let (paths, mut finer) = (&self.machine.paths, precision.clone());
        for part in paths.closure(path) {
            match paths[part] {
                Path::Element { array, size, depth } => {
                    finer.0.entry(size).or_default().cuts.extend(1..=i64::from(depth));
                    finer.0.extend(
                        paths
                            .find(Path::Element { array, size, depth: 1 })
                            .filter(|it| !finer.0.contains_key(it))
                            .map(|it| (it, Default::default())),
                    );
                }
                _ if matches!(paths.ty(part), Type::Reference(_)) => _ = finer.0.entry(part).or_default(),
                _ => {}
            }
        }
        let (invariant, partition) = (&self.machine.invariant[path], finer.0.entry(path).or_default());
        for &question in questions {
            match question {
                _ if paths.ty(path) == Type::Boolean => partition.isolate(0),
                _ if partition.cuts.len() >= MAX_CUTS => {}
                Question::Equals(number) => partition.isolate(number),
                Question::Below(bound) => _ = partition.cuts.insert(bound),
                Question::IsNull => {}
                Question::Is(constant) => _ = partition.constants.insert(constant),
                Question::Which | Question::Bits => {
                    let named =
                        invariant.fact.constants.iter().filter(|it| self.machine.constant_names.contains_key(it));
                    partition.constants.extend(named.take(MAX_CUTS));
                    partition.has_helper |= !invariant.fact.helpers.is_empty() && invariant.fact.may_be_other;
                    match invariant.fact.range.and_then(|it| it.members(MAX_CUTS as u64 / 2)) {
                        Some(members) => members.for_each(|it| partition.isolate(it)),
                        None if question == Question::Bits => {
                            invariant.seen.iter().for_each(|&it| partition.isolate(it))
                        }
                        None => {}
                    }
                }
            }
        }
        let is_idle = questions.iter().all(|&it| matches!(it, Question::Which | Question::Bits))
            && *partition == Default::default()
            && invariant.fact.constants.is_empty();
        if is_idle { precision.clone() } else { finer }
    }

    /// The paths to refine, the most wanted first.
    fn wishes(&self, automaton: &Automaton) -> Vec<(Need, PathId, Vec<Question>)> {
        let mut wishes: BTreeMap<PathId, Wish> = BTreeMap::new();
        for (position, &method) in self.entries.methods.iter().enumerate() {
            let rows = automaton.rows.iter().map(|rows| &rows[position]).unique_by(|row| Rc::as_ptr(&row.run));
            let rows = rows.collect_vec();
            let firsts = rows
                .iter()
                .flat_map(|row| row.run.causes())
                .filter(|it| it.1.is_first)
                .filter_map(|it| it.1.sources.path);
            let firsts: BTreeSet<PathId> = firsts.collect();
            for (need, atom) in rows.into_iter().flat_map(|row| self.wanted_by(method, row, automaton)) {
                let wish = wishes.entry(atom.path).or_default();
                wish.is_first |= firsts.contains(&atom.path) && self.is_declared_above(method);
                let known = wish.atoms.entry(atom.question).or_insert(need);
                *known = need.min(*known);
                wish.methods.insert(position);
            }
        }
        wishes.retain(|&path, _| !self.refused.contains_key(&path) && !self.machine.is_inside_container(path));
        let ranked = wishes.into_iter().filter_map(|(path, Wish { atoms, methods, is_first })| {
            let need = *atoms.values().min()?;
            let is_asked = |it: Need| it == need || it < Need::Answer && need != Need::Cheap;
            let questions = atoms.into_iter().filter(|it| is_asked(it.1)).map(|it| it.0);
            Some((need, Reverse(methods.len() + FIRST_WEIGHT * usize::from(is_first)), path, questions.collect()))
        });
        ranked.sorted().map(|(need, _, path, questions)| (need, path, questions)).collect()
    }

    fn is_declared_above(&self, method: &Method) -> bool {
        let types = self
            .machine
            .classes
            .supertypes(self.machine.class)
            .iter()
            .filter_map(|&ty| self.machine.classes.class(ty).ok());
        types
            .filter(|it| it.is_public())
            .any(|it| it.method(method.reference.name, method.reference.descriptor).is_some())
    }

    fn wanted_by(&self, method: &Method, row: &Row, automaton: &Automaton) -> Vec<(Need, Atom)> {
        let (run, mut wanted) = (&*row.run, Vec::new());
        let atom = |literal: &Literal| self.machine.atoms[literal.atom as usize];
        for ending in &run.endings {
            let Exit::Throws { cause: Some((exception, blame)), .. } = &ending.exit else { continue };
            if crate::judge::Judge::is_managed(self.machine.classes, self.machine.class, blame) {
                continue;
            }
            if !blame.sources.state && Convention::BadState.applies_to(self.machine.classes, *exception) {
                wanted.extend(
                    blame.tests.iter().map(atom).filter(|&it| self.is_plain(it)).map(|it| (Need::Influence, it)),
                );
            }
            let mut tests = blame.tests.iter().filter(|_| blame.sources.is_state_alone()).map(atom);
            let last = blame.sources.is_undecided.then(|| tests.next()).flatten();
            let Some(need) = self.need(method, *exception, last) else { continue };
            let need = if last.is_some_and(|it| is_avoidable(run, blame, it)) { Need::Lesser } else { need };
            let is_refusal = Convention::BadState.applies_to(self.machine.classes, *exception)
                && blame.tests.first().is_some_and(|it| it.holds && matches!(atom(it).question, Question::Equals(2..)));
            let is_cheap = |last: Atom| need == Need::Guard && (is_refusal || self.asks_passing_helper(last));
            wanted.extend(last.map(|last| (if is_cheap(last) { Need::Cheap } else { need }, last)));
            // A refusal that is reached only past another test needs that one too.
            let earlier = tests.clone().find(|it| is_refusal && last.is_some_and(|last| last.path != it.path));
            wanted.extend(earlier.filter(|&it| need == Need::Guard && self.is_plain(it)).map(|it| (Need::Cheap, it)));
            let is_open = !blame.sources.is_undecided && need == Need::Guard && run.returns();
            wanted.extend(tests.filter(|it| is_open && self.is_plain(*it)).take(1).map(|it| (Need::Influence, it)));
        }
        let returning =
            || run.endings.iter().zip(&row.successors).filter(|it| !matches!(it.0.exit, Exit::Throws { .. }));
        for [(a, here), (b, there)] in returning().array_combinations() {
            let opposed =
                a.tests.iter().filter(|it| here != there && b.tests.contains(&Literal { holds: !it.holds, ..**it }));
            wanted.extend(opposed.map(atom).filter(|&it| self.is_plain(it)).take(1).map(|it| (Need::Influence, it)));
        }
        for (ending, _) in returning().filter(|it| it.1.len() > 1) {
            let copies = automaton.precision.0.iter().zip(ending.changes.iter().flatten());
            for ((&to, partition), from) in copies.filter_map(|(to, value)| Some((to, value.as_ref()?.path()?))) {
                if from.0 != to
                    && from.1 == 0
                    && !matches!(self.machine.paths[from.0], Path::Element { depth: DEEP, .. })
                {
                    let cuts = partition.cuts.iter().map(|&it| Question::Below(it));
                    let questions =
                        cuts.chain(partition.constants.iter().map(|&it| Question::Is(it))).chain([Question::IsNull]);
                    let need = if matches!(self.machine.paths[from.0], Path::Element { .. }) {
                        Need::Stack
                    } else {
                        Need::Influence
                    };
                    wanted.extend(questions.map(|question| (need, Atom { path: from.0, question })));
                }
            }
        }
        if method.reference.descriptor == "()Z" {
            wanted.extend(self.answers(run, automaton).map(|it| (Need::Answer, it)));
        }
        if self.is_asked(method) {
            wanted.extend(self.deciding(run).map(|it| (Need::Guard, it)));
        }
        wanted
    }

    /// Whether an atom is about a field that holds a helper at some times, and another object at others.
    fn asks_passing_helper(&self, atom: Atom) -> bool {
        let is_passing = |&path: &PathId| {
            let fact = &self.machine.invariant[path].fact;
            !fact.helpers.is_empty() && fact.may_be_other && (path != atom.path || atom.question == Question::Which)
        };
        self.machine.paths.closure(atom.path).iter().any(is_passing)
    }

    /// `atom` is the test that decides the throw, if it was left open.
    fn need(&self, method: &Method, exception: Name, atom: Option<Atom>) -> Option<Need> {
        let classes = self.machine.classes;
        match () {
            () if is_error(classes, exception) || Convention::Interference.applies_to(classes, exception) => None,
            () if Convention::BadArgument.applies_to(classes, exception) => {
                (method.reference.descriptor.starts_with("()") || atom.is_some_and(|it| self.is_plain(it)))
                    .then_some(Need::Lesser)
            }
            () if exception == "java/lang/NullPointerException" => {
                atom.is_some_and(|it| self.machine.invariant[it.path].fact.is_cleared).then_some(Need::Lesser)
            }
            () if atom.is_none_or(|it| self.is_plain(it)) => Some(Need::Guard),
            () if is_unchecked(classes, exception) => Some(Need::Position),
            () => atom.filter(|it| matches!(self.machine.paths[it.path], Path::Slot(..))).map(|_| Need::Lesser),
        }
    }

    /// Whether an atom tests a flag, a reference, a code or emptiness, and not a position or a capacity.
    fn is_plain(&self, atom: Atom) -> bool {
        let range = self.machine.invariant[atom.path].fact.range;
        match (self.machine.paths[atom.path], atom.question) {
            (Path::Difference(..), _) => false,
            (Path::Element { .. }, _) => true,
            (
                _,
                Question::IsNull | Question::Is(_) | Question::Bits | Question::Equals(-1 | 0) | Question::Below(0 | 1),
            ) => true,
            _ => range.is_none_or(|it| it.members(MAX_CUTS as u64).is_some()),
        }
    }

    pub(crate) fn is_asked(&self, method: &Method) -> bool {
        method.reference.descriptor == "()Z" && self.asked.contains(&method.reference.name)
    }

    /// The atoms behind a test's answer.
    fn deciding(&self, run: &Run) -> impl Iterator<Item = Atom> {
        run.endings.iter().flat_map(|ending| {
            let Exit::Returns(result) = ending.exit else { return Vec::new() };
            let is_open = matches!(result.content, Content::Number(range) if range.single().is_none());
            let given = result.path().filter(|_| is_open).map(|it| Atom { path: it.0, question: Question::Equals(0) });
            ending.tests.iter().map(|it| self.machine.atoms[it.atom as usize]).chain(given).collect()
        })
    }

    /// Those of them whose paths share a part with the tracked ones, or change together with them.
    fn answers(&self, run: &Run, automaton: &Automaton) -> impl Iterator<Item = Atom> {
        let changes_state = |(from, row): (usize, &Row)| row.successors.iter().flatten().any(|&to| to != from);
        let changing =
            automaton.rows.iter().enumerate().flat_map(|(from, rows)| rows.iter().map(move |row| (from, row)));
        let written: BTreeSet<PathId> =
            changing.filter(|&it| changes_state(it)).flat_map(|it| &it.1.run.written).copied().collect();
        self.deciding(run)
            .filter(move |atom| self.machine.paths.closure(atom.path).iter().any(|part| written.contains(part)))
    }
}

/// Whether a call can return without meeting a guard, because of its arguments or because it replaces the object that
/// the guard would refuse. Such a guard is less likely to be a rule for callers.
fn is_avoidable(run: &Run, blame: &Blame, guard: Atom) -> bool {
    let is_replaced =
        matches!(guard.question, Question::Is(_)) && blame.tests.len() > 1 && run.written.contains(&guard.path);
    let mut returning = run.endings.iter().filter(|it| !matches!(it.exit, Exit::Throws { .. }));
    (blame.is_chosen || is_replaced) && returning.any(|it| it.tests.iter().all(|test| test.path != guard.path))
}
