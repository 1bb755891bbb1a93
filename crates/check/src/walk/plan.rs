//! Which walks a method gets.
//!
//! Dozens of tracked classes may fit an unknown `Iterator`, and all of them at once for each of several
//! objects would be too many heaps. So a walk makes one [`Guess`], and is sound for all other classes
//! as for those that no interface covers. The verdicts of the walks are joined.

use std::collections::BTreeSet;

use jdpi_jvm::cfa::Cfa;
use jdpi_jvm::classpath::Method;

use super::Walk;
use super::unknown::{Choices, Guess};
use crate::finding::CallSite;
use crate::program::Program;
use crate::verdict::Verdicts;

/// The statements that one walk may run, counting each once for each heap.
const BUDGET: usize = 30_000;
/// All walks at one depth may together take as much as this many at their limit. The others are less deep.
const WALKS: usize = 2;

/// The verdicts on a method's calls. A call that a library may refuse, and that no walk has judged, is not checked.
pub(crate) fn analyze<'p>(program: &'p Program<'p>, method: &'p Method, cfa: &'p Cfa) -> Verdicts {
    let mut verdicts = walks(program, method, cfa);
    for (dispatch, site) in CallSite::all_in(method.reference, cfa) {
        if program.may_be_refused(site.method.class, dispatch, site.callee) {
            let verdict = verdicts.at(site);
            verdict.uncovered |= !verdict.checked && (!verdict.harmless || verdict.unvouched);
        }
    }
    verdicts.prune();
    verdicts
}

/// Tries ever less deep, and reports the calls as not checked if nothing fits the budget.
fn walks<'p>(program: &'p Program<'p>, method: &'p Method, cfa: &'p Cfa) -> Verdicts {
    let (effects, last) = (program.effects(cfa), (0, BUDGET.max(20 * cfa.size())));
    // A long method needs this much for its own statements.
    let own = 5 * cfa.size();
    // It may pass a new object to a helper that has a call to judge.
    let making = effects.creates.then_some((3, BUDGET / 20));
    let has_callback = || cfa.calls().any(|(dispatch, callee)| program.takes_callback(dispatch, callee));
    let limits = match effects.fails || effects.delegates || has_callback() {
        true => vec![(5, own.max(BUDGET / 4)), (1, own.max(BUDGET / 2)), last],
        false => making.into_iter().chain(program.has_untried_call(cfa).then_some(last)).collect(),
    };
    let (mut limits, mut spent) = (&limits[..], 0);
    if limits.is_empty() {
        return Verdicts::default();
    }
    let mut plan = Plan { program, verdicts: Verdicts::default(), choices: Choices::default(), made: BTreeSet::new() };
    let named = cfa.calls().flat_map(|(_, callee)| program.protocols.callees(callee)).map(|(protocol, _)| protocol);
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
            spent += budget - walk.budget;
            if spent > WALKS * budget && !lower.is_empty() && effects.fails {
                (limits, spent) = (lower, 0);
            }
        } else {
            (limits, spent) = (lower, 0);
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
    /// A guess is walked if it may find a call to blame, or doubt a wrapper's call or one that is safe so far. A call that
    /// may fail in a discovered protocol gets a note anyway, so that protocol is only tried if it may come to more.
    fn next_guess(&self) -> Option<Guess> {
        let protocols = self.program.protocols;
        let is_worth_a_walk = |&Guess { protocol, turn }: &Guess| {
            let (has_spec, effects) = (!protocols.is_discovered(protocol), self.choices.effects(protocol));
            let may_learn = has_spec || effects.harms || effects.returns_new || effects.tests;
            let sites = self.verdicts.without_alarm().filter(|&(_, is_safe)| is_safe || may_learn);
            let mut callees = sites.flat_map(|(site, _)| protocols.callees(site.callee));
            turn == 0 && effects.delegates && effects.fails
                || effects.harms && (has_spec || effects.fails || effects.returns_new)
                || callees.any(|(own, effects)| own == protocol && (effects.fails || effects.delegates))
        };
        self.choices.guesses().filter(|guess| !self.made.contains(guess)).find(is_worth_a_walk)
    }

    fn give_up(&mut self, method: &Method, cfa: &Cfa) {
        let protocols = self.program.protocols;
        for (_, site) in CallSite::all_in(method.reference, cfa) {
            if protocols.may_fail(site.callee) || protocols.untried(site.callee).next().is_some() {
                self.verdicts.at(site).over_budget = true;
            }
        }
    }
}
