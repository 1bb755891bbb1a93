//! Loops.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_jvm::cfa::{Kind, Loop, Reg};
use jdpi_jvm::classpath::{Name, Type};
use jdpi_logic::Term;

use super::Machine;
use super::blame::Taint;
use super::flow::{Frame, Registers};
use super::state::{State, Value, type_of};

/// What is known of the values that a register takes at the head of a loop.
#[derive(Clone, Default, PartialEq)]
struct Varying {
    taint: Taint,
    suspects: BTreeSet<Name>,
    /// Why the exceptions among them were thrown.
    causes: BTreeSet<Term>,
}

/// A state that waits at a block.
type Arrival = (State, Registers);

/// Which rounds may have come before. One is *active* if it writes a significant field, and else *idle*.
#[derive(Clone, Copy, PartialEq)]
enum Rounds {
    All,
    Idle,
    /// All, but nothing is run if they change a tracked reference.
    UnlessRelinking,
}

struct Relinks;

/// How many states have left a frame's loop so far.
struct Exits {
    waiting: Vec<usize>,
    returns: usize,
    uncaught: usize,
}

impl Exits {
    fn of(frame: &Frame) -> Exits {
        let waiting = frame.arrivals.values().map(Vec::len).collect();
        Exits { waiting, returns: frame.returns.len(), uncaught: frame.uncaught.len() }
    }

    /// Drops those that have left since.
    fn restore(&self, frame: &mut Frame) {
        for (block, arrivals) in frame.arrivals.values_mut().enumerate() {
            arrivals.truncate(self.waiting.get(block).copied().unwrap_or(0));
        }
        frame.returns.truncate(self.returns);
        frame.uncaught.truncate(self.uncaught);
    }
}

impl Machine<'_, '_> {
    pub(super) fn run_loop(&mut self, frame: &mut Frame, cycle: &Loop) -> Option<()> {
        let entering = cycle.entries.iter().flat_map(|&entry| std::mem::take(&mut frame.arrivals[entry])).collect();
        let mut entry = self.merge_arrivals(entering)?;
        let is_reducible = cycle.entries == [cycle.head];
        // A loop that walks away from an object of the call, as up a chain of parents, updates that one exactly.
        let is_named =
            |register| entry.1.get(register).is_some_and(|it| it.is_reference() && self.footprint.contains(&it.term));
        if is_reducible && written(frame, cycle).any(is_named) {
            entry = self.run_round(frame, cycle, entry)?;
        }
        if self
            .run_rounds(frame, cycle, &entry, if is_reducible { Rounds::UnlessRelinking } else { Rounds::All })
            .is_ok()
        {
            return Some(());
        }
        // The first and the last active round are exact, and so are the objects that they drop and leave.
        let (mut state, registers) = self.run_rounds(frame, cycle, &entry, Rounds::Idle).ok()??;
        let (longer, exits) = ((self.fork_freely(&mut state), registers.clone()), Exits::of(frame));
        let later = self.run_rounds(frame, cycle, &longer, Rounds::All).ok().flatten();
        exits.restore(frame);
        let last = self.merge_arrivals(later.into_iter().chain([(state, registers)]).collect())?;
        self.run_rounds(frame, cycle, &last, Rounds::Idle).ok().map(drop)
    }

    /// Gives the state for the next round.
    fn run_round(&mut self, frame: &mut Frame, cycle: &Loop, (state, registers): Arrival) -> Option<Arrival> {
        frame.jump(cycle.head, state, registers);
        self.run_items(frame, &cycle.body);
        self.merge_arrivals(std::mem::take(&mut frame.arrivals[cycle.head]))
    }

    /// Runs one round after any number of earlier ones, and gives the state at its end if it is active.
    fn run_rounds(
        &mut self,
        frame: &mut Frame,
        cycle: &Loop,
        (before, registers): &Arrival,
        earlier: Rounds,
    ) -> Result<Option<Arrival>, Relinks> {
        let exits = Exits::of(frame);
        let mut varying: BTreeMap<Reg, Varying> =
            written(frame, cycle).map(|register| (register, Varying::default())).collect();
        self.observe(before, registers, &mut varying);
        let mut changes = self.no_changes();
        loop {
            let (mut state, mut generic) = (before.clone(), registers.clone());
            let kinds = self.generalize(&mut generic, &varying, cycle);
            let values =
                |registers: &Registers| varying.keys().map(|&register| registers.read(register).term).collect();
            let head = self.forget(&mut state, &changes, values(&generic));
            // An irreducible loop is entered anywhere, and nothing is guessed about it.
            for &entry in cycle.entries.iter().filter(|&&entry| entry != cycle.head) {
                frame.jump(entry, self.fork_freely(&mut state), generic.clone());
            }
            let events = self.log.len();
            let back = self.run_round(frame, cycle, (state, generic));
            let mut arrivals = vec![self.point(before, &changes, values(registers))];
            let mut seen = varying.clone();
            if let Some((state, registers)) = &back {
                arrivals.push(self.point(state, &changes, values(registers)));
                self.observe(state, registers, &mut seen);
            }
            let mut found = self.changes_so_far(before, &changes);
            if earlier == Rounds::Idle {
                found.keep_idle(self.library);
            }
            if found == changes && seen == varying {
                let is_active = self.writes_since(events);
                let are_numbers: Vec<bool> = kinds.iter().map(|kind| matches!(kind, Kind::Int | Kind::Long)).collect();
                self.close_cycle(
                    &changes,
                    arrivals,
                    vec![head],
                    (cycle.entries == [cycle.head]).then_some(&are_numbers),
                );
                return Ok(back.and_then(|(mut state, registers)| {
                    self.assume(&mut state, is_active).map(|()| (state, registers))
                }));
            }
            self.start_over(&changes);
            exits.restore(frame);
            if earlier == Rounds::UnlessRelinking && found.relinks() {
                return Err(Relinks);
            }
            (changes, varying) = (found, seen);
        }
    }

    /// Notes the values that flow into the varying registers.
    fn observe(&mut self, state: &State, registers: &Registers, varying: &mut BTreeMap<Reg, Varying>) {
        for (&register, varying) in varying {
            let Some(value) = registers.get(register) else { continue };
            varying.taint = varying.taint | value.taint;
            if value.is_reference() {
                self.blur(state, value.term);
                varying.suspects.extend(self.types_of_any(&[value.term]));
                varying.causes.extend(self.causes_of(value.term));
            }
        }
    }

    /// Gives the varying registers any values, and tells their kinds.
    fn generalize(&mut self, registers: &mut Registers, varying: &BTreeMap<Reg, Varying>, cycle: &Loop) -> Vec<Kind> {
        let generalize = |(&register, varying): (&Reg, &Varying)| {
            let value = match registers.get(register).filter(|_| cycle.entries == [cycle.head]) {
                Some(initial) => self.any(type_of(initial.kind), varying.taint),
                // The entries of an irreducible loop need not agree on a kind. A `long` covers them all.
                None => Value { kind: Kind::Reference, ..self.any(Type::Long, varying.taint) },
            };
            varying.suspects.iter().for_each(|&class| self.suspect(value.term, class));
            self.allow_causes(value.term, &varying.causes);
            registers.write(register, value);
            value.kind
        };
        varying.iter().map(generalize).collect()
    }
}

/// The registers that the loop writes and that are live where it is entered.
fn written<'f>(frame: &'f Frame, cycle: &'f Loop) -> impl Iterator<Item = Reg> + 'f {
    let blocks = frame.body.cfa.blocks.iter().filter(|&(block, _)| cycle.contains(block));
    let written = blocks.flat_map(|(_, block)| {
        let caught = block.handlers.iter().map(|handler| handler.exception);
        block.statements.iter().filter_map(|statement| statement.op.destination()).chain(caught)
    });
    written.filter(|&register| {
        cycle.entries.iter().chain([&cycle.head]).any(|&entry| frame.body.flow.liveness.is_live(entry, register))
    })
}
