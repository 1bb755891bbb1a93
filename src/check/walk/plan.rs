//! Which walks a method gets.
//!
//! Dozens of tracked classes may fit an unknown `Iterator`, and all of them at once for each of several
//! objects would be too many worlds. So a walk makes one [`Guess`], and is sound for all other classes
//! as for those that no interface covers. The verdicts of the walks are joined.

use std::collections::BTreeSet;

use super::Walk;
use super::unknown::{Choices, Guess};
use crate::cfa::{Cfa, Statement};
use crate::check::finding::CallSite;
use crate::check::program::{Program, calls};
use crate::check::verdict::Verdicts;
use crate::classpath::Method;

/// The statements that one walk may run, counting each once for each world.
const BUDGET: usize = 30_000;

/// Tries ever less deep, and reports the calls as not checked if nothing fits the budget.
pub(in crate::check) fn analyze<'p>(program: &'p Program<'p>, method: &'p Method, cfa: &'p Cfa) -> Verdicts {
    let mut limits: &[(usize, usize)] = match program.traits(cfa) {
        Some(traits) if traits.fails || traits.delegates => {
            &[(5, BUDGET / 4), (1, BUDGET / 2), (0, BUDGET.max(20 * cfa.size()))]
        }
        // It has no call of its own to judge, but may pass a new object to a helper that does.
        Some(traits) if traits.creates => &[(3, BUDGET / 20)],
        _ => return Verdicts::default(),
    };
    let mut plan = Plan { program, verdicts: Verdicts::default(), choices: Choices::default(), made: BTreeSet::new() };
    let named = calls(cfa).flat_map(|(_, callee)| program.protocols.callees(callee)).map(|(protocol, _)| protocol);
    let mut next = Some(Guess { protocol: named.min().unwrap_or_default(), turn: 0 });
    while let Some(guess) = next {
        let [(max_depth, budget), lower @ ..] = limits else {
            plan.give_up(method, cfa);
            break;
        };
        let mut walk = Walk::new(program, guess, *max_depth, *budget);
        if walk.start(method, cfa) {
            plan.made.insert(guess);
            plan.verdicts.absorb(walk.verdicts);
            plan.choices.absorb(walk.choices);
            next = plan.next_guess();
        } else {
            limits = lower;
        }
    }
    plan.verdicts
}

struct Plan<'p> {
    program: &'p Program<'p>,
    verdicts: Verdicts,
    choices: Choices,
    made: BTreeSet<Guess>,
}

impl Plan<'_> {
    /// Each protocol gets one walk. It gets more while they can find a call to blame, or doubt one that is safe so far.
    fn next_guess(&self) -> Option<Guess> {
        let may_doubt = |protocol: usize| {
            let callees = self.verdicts.unsuspected().flat_map(|site| self.program.protocols.callees(site.callee));
            callees.into_iter().any(|(own, traits)| own == protocol && (traits.fails || traits.delegates))
        };
        let mut open = self.choices.guesses().filter(|guess| !self.made.contains(guess));
        open.find(|guess| guess.turn == 0 || self.choices.may_harm(guess.protocol) || may_doubt(guess.protocol))
    }

    fn give_up(&mut self, method: &Method, cfa: &Cfa) {
        for statement in cfa.blocks.values().flat_map(|block| &block.statements) {
            if let Statement::Invoke { method: callee, .. } = statement.op
                && self.program.protocols.may_fail(callee)
            {
                let site =
                    CallSite { method: method.reference, offset: statement.offset, line: statement.line, callee };
                self.verdicts.at(site).over_budget = true;
            }
        }
    }
}
