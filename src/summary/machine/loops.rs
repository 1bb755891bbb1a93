//! Loops.

use std::collections::{BTreeMap, BTreeSet};

use super::Machine;
use super::blame::Taint;
use super::flow::{Frame, Registers};
use super::state::{State, Value, type_of};
use crate::cfa::{Kind, Loop, Reg};
use crate::classpath::{Name, Type};
use crate::logic::Term;

/// What is known of the values that a register takes at the head of a loop.
#[derive(Clone, Default, PartialEq)]
struct Varying {
    taint: Taint,
    suspects: BTreeSet<Name>,
    /// Why the exceptions among them were thrown.
    causes: BTreeSet<Term>,
}

impl Machine<'_, '_> {
    pub(super) fn run_loop(&mut self, frame: &mut Frame, cycle: &Loop) {
        let entering = cycle.entries.iter().flat_map(|&entry| std::mem::take(&mut frame.arrivals[entry])).collect();
        let Some((before, registers)) = self.merge_arrivals(entering).and_then(|entry| self.peel(frame, cycle, entry))
        else {
            return;
        };
        let waiting: Vec<usize> = frame.arrivals.values().map(Vec::len).collect();
        let (returns, uncaught) = (frame.returns.len(), frame.uncaught.len());

        let mut varying: BTreeMap<Reg, Varying> =
            written(frame, cycle).map(|register| (register, Varying::default())).collect();
        self.observe(&before, &registers, &mut varying);
        let mut changes = self.no_changes();
        loop {
            let (mut state, mut generic) = (before.clone(), registers.clone());
            let kinds = self.generalize(&mut state, &mut generic, &varying, cycle);
            let values =
                |registers: &Registers| varying.keys().map(|&register| registers.read(register).term).collect();
            let head = self.forget(&mut state, &changes, values(&generic));
            // An irreducible loop is entered anywhere, and nothing is guessed about it.
            for &entry in cycle.entries.iter().filter(|&&entry| entry != cycle.head) {
                frame.jump(entry, self.fork_freely(&mut state), generic.clone());
            }
            frame.jump(cycle.head, state, generic);
            self.run_items(frame, &cycle.body);

            let back = self.merge_arrivals(std::mem::take(&mut frame.arrivals[cycle.head]));
            let mut arrivals = vec![self.point(&before, &changes, values(&registers))];
            let mut seen = varying.clone();
            if let Some((state, registers)) = &back {
                arrivals.push(self.point(state, &changes, values(registers)));
                self.observe(state, registers, &mut seen);
            }
            let found = self.changes_so_far(&before, &changes);
            if found == changes && seen == varying {
                let are_numbers: Vec<bool> = kinds.iter().map(|kind| matches!(kind, Kind::Int | Kind::Long)).collect();
                return self.close_cycle(
                    &changes,
                    arrivals,
                    vec![head],
                    (cycle.entries == [cycle.head]).then_some(&are_numbers),
                );
            }
            self.start_over(&changes);
            (changes, varying) = (found, seen);
            for (block, arrivals) in frame.arrivals.values_mut().enumerate() {
                arrivals.truncate(waiting.get(block).copied().unwrap_or(0));
            }
            frame.returns.truncate(returns);
            frame.uncaught.truncate(uncaught);
        }
    }

    /// Runs the first round on its own if the loop walks away from an object of the call, as one up a
    /// chain of parents does. That object is then updated exactly. Gives the state for the other rounds.
    fn peel(
        &mut self,
        frame: &mut Frame,
        cycle: &Loop,
        (state, registers): (State, Registers),
    ) -> Option<(State, Registers)> {
        let is_named =
            |register| registers.get(register).is_some_and(|it| it.is_reference() && self.footprint.contains(&it.term));
        if cycle.entries != [cycle.head] || !written(frame, cycle).any(is_named) {
            return Some((state, registers));
        }
        frame.jump(cycle.head, state, registers);
        self.run_items(frame, &cycle.body);
        self.merge_arrivals(std::mem::take(&mut frame.arrivals[cycle.head]))
    }

    /// Notes the values that flow into the varying registers.
    fn observe(&mut self, state: &State, registers: &Registers, varying: &mut BTreeMap<Reg, Varying>) {
        for (&register, varying) in varying {
            let Some(value) = registers.get(register) else { continue };
            varying.taint = varying.taint | value.taint;
            if value.is_reference() {
                self.blur(state, value.term);
                varying.suspects.extend(self.types_of_any(&[value.term]));
                varying.causes.extend(self.causes_of(state, value.term));
            }
        }
    }

    /// Gives the varying registers any values, and tells their kinds.
    fn generalize(
        &mut self,
        state: &mut State,
        registers: &mut Registers,
        varying: &BTreeMap<Reg, Varying>,
        cycle: &Loop,
    ) -> Vec<Kind> {
        let generalize = |(&register, varying): (&Reg, &Varying)| {
            let value = match registers.get(register).filter(|_| cycle.entries == [cycle.head]) {
                Some(initial) => self.any(type_of(initial.kind), varying.taint),
                // The entries of an irreducible loop need not agree on a kind. A `long` covers them all.
                None => Value { kind: Kind::Reference, ..self.any(Type::Long, varying.taint) },
            };
            varying.suspects.iter().for_each(|&class| self.suspect(value.term, class));
            self.allow_causes(state, value.term, &varying.causes);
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
