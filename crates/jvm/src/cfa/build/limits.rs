//! Bounds that no compiler's output comes near. They keep odd bytecode from exhausting time, memory
//! or the stack, here and in whatever walks a CFA.

use itertools::Itertools;

use crate::cfa::Cfa;
use crate::classpath::{Malformed, malformed};

/// Instructions translated. Without subroutines, a method has at most 65,535.
const INSTRUCTIONS: usize = 200_000;
/// Stack entries, exception-table rows and edges looked at.
const WORK: usize = 8_000_000;
/// Blocks times registers: the size of a dataflow analysis.
const CELLS: usize = 50_000_000;
/// This also bounds how deeply loops nest.
const LOOPS: usize = 1_000;

#[derive(Default)]
pub(super) struct Budget {
    instructions: usize,
    work: usize,
}

impl Budget {
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Malformed> {
        self.work += work;
        if self.work > WORK { malformed!("the method is too complex") } else { Ok(()) }
    }

    pub(super) fn count_instruction(&mut self, stack_depth: usize) -> Result<(), Malformed> {
        self.instructions += 1;
        if self.instructions > INSTRUCTIONS {
            return malformed!("copying the subroutines takes more than {INSTRUCTIONS} instructions");
        }
        self.spend(stack_depth)
    }
}

pub(super) fn check_size(cfa: &Cfa) -> Result<(), Malformed> {
    if cfa.blocks.len().saturating_mul(cfa.register_count) > CELLS {
        return malformed!("the method has too many blocks and variables");
    }
    let heads = cfa.blocks.iter().flat_map(|(block, data)| data.edges().filter(move |&target| target <= block));
    if heads.unique().count() > LOOPS { malformed!("the method has more than {LOOPS} loops") } else { Ok(()) }
}
