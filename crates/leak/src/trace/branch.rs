//! Terminators, and what a test shows.

use jdpi_jvm::cfa::{Block, Comparison, Kind, Located, Reg, Terminator};

use super::Trace;
use super::state::{Origin, State};
use crate::Point;

impl Trace<'_, '_> {
    pub(super) fn terminator(&mut self, state: State, terminator: &Located<Terminator>) {
        let point = Point::of(terminator, None);
        match terminator.op {
            Terminator::Return(result) => self.leave(&state, result.map(|it| state[it]), point),
            // A failed assertion ends the path, as other errors do.
            Terminator::Throw(exception) if state[exception].ty.is_some_and(|it| self.is_error(it)) => {}
            Terminator::Throw(exception) => {
                let is_new = state[exception].origin != Some(Origin::Caught);
                self.raise(&state, state[exception].ty, is_new.then_some(point));
            }
            Terminator::If {
                comparison: sign @ (Comparison::Eq | Comparison::Ne),
                kind,
                left,
                right,
                then,
                otherwise,
            } => {
                let [equal, unequal] = if sign == Comparison::Eq { [then, otherwise] } else { [otherwise, then] };
                match right {
                    None => self.test(state, left, equal, unequal),
                    // A new object is no other, as in `if (in != System.in) in.close()`. It may be its own wrapper.
                    Some(right) if kind == Kind::Reference && state[left].can_close() != state[right].can_close() => {
                        self.jump(unequal, state)
                    }
                    Some(_) => [equal, unequal].into_iter().for_each(|it| self.jump(it, state.clone())),
                }
            }
            _ => self.cfa.successors(self.block).for_each(|target| self.jump(target, state.clone())),
        }
    }

    fn test(&mut self, state: State, register: Reg, if_unset: Block, if_set: Block) {
        let value = state[register];
        let known = value.can_close().then_some(true).or(value.is_set);
        for (is_set, target) in [(false, if_unset), (true, if_set)] {
            if known.is_none_or(|it| it == is_set) {
                let mut state = state.clone();
                state.learn(register, is_set);
                self.jump(target, state);
            }
        }
    }
}
