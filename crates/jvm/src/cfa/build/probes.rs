//! Takes out what JaCoCo adds to a method, so that instrumented code is analysed as it was written.
//!
//! An instrumented method first stores an array of flags in a new local variable. A probe sets one flag.
//! Nothing else reads the array, and JaCoCo's runtime is trusted not to throw or to call the program.

use classfile_parser::code_attribute::Instruction;

use super::body::Catch;
use super::op::{Jump, Op, Position, Straight};
use crate::cfa::Kind::Reference;
use crate::cfa::{Constant, Dispatch};
use crate::classpath::{Code, Pool, Type};

const PROBE_LENGTH: usize = 4;

/// Operations keep their positions. A method that uses the variable in any other way is left as it is.
pub(super) fn remove(ops: &mut [Op], catches: &[Catch], code: &Code, pool: &Pool) {
    let Some((start, flags)) = prologue(ops, code, pool) else { return };
    let mut entries = vec![0; ops.len()];
    let jumps = ops.iter().filter_map(|op| if let Op::Jump(jump) = op { Some(jump.targets()) } else { None });
    jumps.flatten().chain(catches.iter().map(|catch| catch.handler)).for_each(|target| entries[target] += 1);
    let is_entered = |first: Position, count| entries[first..].iter().take(count).any(|&ways| ways > 0);

    let uses =
        |op: &Op| matches!(*op, Op::Straight(Straight::Load(_, local) | Straight::Store(_, local)) if local == flags);
    let probes: Vec<Position> = (start..ops.len()).filter(|&at| uses(&ops[at])).collect();
    if is_entered(0, start) || probes.iter().any(|&at| !is_probe(&ops[at..]) || is_entered(at + 1, PROBE_LENGTH - 1)) {
        return;
    }
    erase(&mut ops[..start]);
    for at in probes {
        erase(&mut ops[at..at + PROBE_LENGTH]);
        if !is_entered(at, PROBE_LENGTH + 1) {
            restore_branch(ops, at);
        }
    }
}

/// Where the method's own code starts, and the variable that holds the flags.
fn prologue(ops: &[Op], code: &Code, pool: &Pool) -> Option<(Position, u16)> {
    let constant = match code.instructions[0].1 {
        Instruction::Ldc(index) => pool.dynamic_name(index.into()),
        Instruction::LdcW(index) => pool.dynamic_name(index),
        _ => None,
    };
    let length = match ops {
        [Op::Straight(Straight::Invoke(Dispatch::Static, method)), ..]
            if method.name == "$jacocoInit" && method.descriptor == "()[Z" =>
        {
            1
        }
        [_, Op::Straight(Straight::CheckCast(_)), ..] if constant.is_some_and(|name| name == "$jacocoData") => 2,
        _ => return None,
    };
    let &Op::Straight(Straight::Store(Reference, flags)) = ops.get(length)? else { return None };
    Some((length + 1, flags))
}

/// `flags[n] = true`.
fn is_probe(ops: &[Op]) -> bool {
    matches!(
        ops,
        [
            Op::Straight(Straight::Load(Reference, _)),
            Op::Straight(Straight::Constant(Constant::Int(_))),
            Op::Straight(Straight::Constant(Constant::Int(1))),
            Op::Straight(Straight::ArrayStore(Type::Byte)),
            ..
        ]
    )
}

/// To put a probe on a branch, `if c goto L` was made `if !c goto next; probe; goto L; next:`.
fn restore_branch(ops: &mut [Op], probe: Position) {
    let next = probe + PROBE_LENGTH + 1;
    if let Some([Op::Jump(Jump::If { comparison, target, .. }), .., last]) = ops.get_mut(probe - 1..next)
        && let Op::Jump(Jump::Goto(original)) = *last
        && *target == next
    {
        (*comparison, *target, *last) = (comparison.negated(), original, Op::Straight(Straight::Nop));
    }
}

fn erase(ops: &mut [Op]) {
    ops.fill_with(|| Op::Straight(Straight::Nop));
}
