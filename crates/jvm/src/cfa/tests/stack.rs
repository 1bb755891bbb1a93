//! Random stack programs give the same values as their CFAs.

use cranelift_entity::SecondaryMap;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::assemble;
use crate::cfa::{BinaryOp, Cfa, Comparison, Constant, Reg, Statement, Terminator};

/// Runs a CFA that computes with ints, in which only division throws.
pub(super) fn run(cfa: &Cfa, arguments: [i32; 2]) -> Option<i32> {
    let mut values = SecondaryMap::<Reg, i32>::new();
    cfa.parameters.iter().zip(arguments).for_each(|(&register, value)| values[register] = value);
    let mut block = cfa.entry();
    'blocks: loop {
        let data = &cfa.blocks[block];
        for statement in &data.statements {
            values[statement.op.destination().unwrap()] = match statement.op {
                Statement::Constant { value: Constant::Int(value), .. } => value,
                Statement::Copy { from, .. } => values[from],
                Statement::Binary { op: BinaryOp::Add, left, right, .. } => values[left].wrapping_add(values[right]),
                Statement::Binary { op: BinaryOp::Sub, left, right, .. } => values[left].wrapping_sub(values[right]),
                Statement::Binary { op: BinaryOp::Mul, left, right, .. } => values[left].wrapping_mul(values[right]),
                Statement::Binary { op: BinaryOp::Div, right, .. } if values[right] == 0 => {
                    block = data.handlers.first()?.target;
                    continue 'blocks;
                }
                Statement::Binary { op: BinaryOp::Div, left, right, .. } => values[left].wrapping_div(values[right]),
                ref other => panic!("cannot run {other}"),
            };
        }
        block = match data.terminator.op {
            Terminator::Goto(target) => target,
            Terminator::If { comparison, left, right, then, otherwise, .. } => {
                let (left, right) = (values[left], right.map_or(0, |right| values[right]));
                let holds = match comparison {
                    Comparison::Eq => left == right,
                    Comparison::Lt => left < right,
                    other => panic!("cannot run {other}"),
                };
                if holds { then } else { otherwise }
            }
            Terminator::Return(result) => return Some(values[result?]),
            ref other => panic!("cannot run {other}"),
        };
    }
}

/// Writes bytecode, and runs it as it goes.
struct Machine {
    code: Vec<u8>,
    locals: [i32; 2],
    stack: Vec<i32>,
}

impl Machine {
    /// Adds one instruction, unless the stack is too low for it.
    fn step(&mut self, choice: u8, operand: u8) {
        let (local, depth) = (operand % 2, self.stack.len());
        let Machine { code, locals, stack } = self;
        let slot = &mut locals[usize::from(local)];
        let (bytes, pops, pushes): (&[u8], usize, Vec<i32>) = match (choice, &stack[..]) {
            (0, _) => (&[0x10, operand], 0, vec![operand.cast_signed().into()]),
            (1 | 2, _) => (&[0x15, local], 0, vec![*slot]),
            (3, _) => {
                *slot = slot.wrapping_add(3);
                (&[0x84, local, 3], 0, vec![])
            }
            (4 | 5, &[.., a]) => {
                *slot = a;
                (&[0x36, local], 1, vec![])
            }
            (6, [.., _]) => (&[0x57], 1, vec![]),
            (7, [.., _, _]) => (&[0x58], 2, vec![]),
            (8, &[.., a]) => (&[0x59], 0, vec![a]),
            (9, &[.., b, a]) => (&[0x5A], 2, vec![a, b, a]),
            (10, &[.., c, b, a]) => (&[0x5B], 3, vec![a, c, b, a]),
            (11, &[.., b, a]) => (&[0x5C], 0, vec![b, a]),
            (12, &[.., c, b, a]) => (&[0x5D], 3, vec![b, a, c, b, a]),
            (13, &[.., d, c, b, a]) => (&[0x5E], 4, vec![b, a, d, c, b, a]),
            (14, &[.., b, a]) => (&[0x5F], 2, vec![a, b]),
            (15, &[.., b, a]) => (&[0x64], 2, vec![b.wrapping_sub(a)]),
            // A goto to the next instruction, and an if_icmplt over an iinc.
            (16, _) => (&[0xA7, 0, 3], 0, vec![]),
            (17, &[.., b, a]) => {
                *slot = slot.wrapping_add(if b < a { 0 } else { 5 });
                (&[0xA1, 0, 6, 0x84, local, 5], 2, vec![])
            }
            _ => return,
        };
        code.extend(bytes);
        stack.splice(depth - pops.., pushes);
    }

    /// Returns a hash of the locals and the stack.
    fn finish(mut self) -> (Vec<u8>, i32) {
        self.step(1, 0);
        self.step(1, 1);
        self.code.extend([0x10, 31, 0x68, 0x60].repeat(self.stack.len() - 1));
        self.code.push(0xAC);
        let hash = self.stack.into_iter().rev().reduce(|hash, value| hash.wrapping_mul(31).wrapping_add(value));
        (self.code, hash.unwrap())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn registers_hold_what_the_stack_would(arguments: [i32; 2], steps in prop::collection::vec((0..18_u8, 0..=255_u8), 0..40)) {
        let mut machine = Machine { code: Vec::new(), locals: arguments, stack: Vec::new() };
        steps.into_iter().for_each(|(choice, operand)| machine.step(choice, operand));
        let (code, expected) = machine.finish();
        let cfa = assemble(&code, &[]).unwrap();
        prop_assert_eq!(run(&cfa, arguments), Some(expected), "{}", cfa);
    }
}
