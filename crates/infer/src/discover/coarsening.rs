//! What to give up when a proposal costs too much.

use itertools::Itertools;
use jdpi_jvm::classpath::Name;

use super::proposal::{Member, Proposal};

/// The values of a spec's `effort` that are tried.
const EFFORT: usize = 2000;
const LEAST_EFFORT: usize = 300;

impl Proposal {
    pub(crate) fn methods(&self) -> usize {
        self.members.iter().map(|member| member.methods).sum()
    }

    /// A guess at the number of calls that differ in their method or in the states of their objects.
    pub(crate) fn calls(&self) -> usize {
        let states = |member: &Member| {
            member.predicates.len() * member.predicates.len() / 2 + 1 + usize::from(!member.predicates.is_empty())
        };
        let around = |member: &Member| {
            let targets = member.references.iter().map(|&(_, target)| target).unique();
            targets
                .filter_map(|target| self.members.iter().find(|it| it.class == target))
                .map(states)
                .product::<usize>()
        };
        self.members.iter().map(|member| member.methods * states(member) * around(member)).sum()
    }

    /// The next to try, `steps` further on. `went_to_code` says that following the library's code took most of the budget.
    pub(crate) fn coarser(&self, went_to_code: bool, steps: usize) -> Option<Proposal> {
        let step = |it: &Proposal| match went_to_code {
            true => it.shallower().or_else(|| it.smaller()),
            false => it.smaller().or_else(|| it.shallower()),
        };
        std::iter::successors(step(self), step).take(steps).last()
    }

    /// One that follows less of the library's code. `None` if that cannot be.
    fn shallower(&self) -> Option<Proposal> {
        let effort = match self.effort {
            _ if !self.is_bounded => None,
            None => Some(EFFORT),
            Some(effort) => Some(Some(LEAST_EFFORT).filter(|&least| least < effort)?),
        };
        Some(Proposal { is_bounded: true, effort, ..self.clone() })
    }

    /// One with fewer classes or predicates. `None` if nothing is left to drop.
    pub(crate) fn smaller(&self) -> Option<Proposal> {
        let most = self.members.iter().map(|member| member.predicates.len()).max()?;
        let needed = 1 + self
            .members
            .iter()
            .position(Member::has_guard)
            .or_else(|| self.members.iter().position(|it| !it.predicates.is_empty()))?;
        let latter_half = || self.without(|position, _| position >= needed.max(self.members.len().div_ceil(2)));
        self.without(|_, member| member.is_remote)
            .or_else(|| (most > 3).then(|| self.with_predicates(3)))
            .or_else(|| (self.members.len() > 6).then(latter_half)?)
            .or_else(|| (most > 2).then(|| self.with_predicates(2)))
            .or_else(latter_half)
            .or_else(|| (most > 1).then(|| self.with_predicates(1)))
    }

    /// A maker comes before its products, so any first part of the classes can still be made.
    fn without(&self, is_dropped: impl Fn(usize, &Member) -> bool) -> Option<Proposal> {
        let dropped =
            self.members.iter().enumerate().skip(1).filter(|&(position, member)| is_dropped(position, member));
        let gone: Vec<Name> = dropped.map(|(_, member)| member.class).collect();
        let mut smaller = self.clone();
        smaller.members.retain(|member| !gone.contains(&member.class));
        smaller.entries.retain(|entry| !gone.contains(&entry.class));
        smaller.hidden.retain(|hidden| !gone.contains(&hidden.class));
        smaller.bounds.hidden.retain(|hidden| !gone.contains(&hidden.class));
        let references = smaller.members.iter().flat_map(|member| &member.references);
        let loose = references.filter(|(_, target)| gone.contains(target)).map(|&(field, _)| field).collect_vec();
        loose.into_iter().for_each(|field| smaller.drop_reference(field));
        smaller.members.iter_mut().for_each(guess_again);
        (!gone.is_empty() && smaller.members.iter().any(Member::has_guard)).then_some(smaller)
    }

    fn with_predicates(&self, count: usize) -> Proposal {
        let mut smaller = self.clone();
        for member in smaller.members.iter_mut().filter(|member| member.predicates.len() > count) {
            member.predicates.truncate(count);
            member.guesses.retain(|guess| guess.fallback.is_none());
            member.refuted.clear();
        }
        smaller
    }
}

impl Member {
    pub(super) fn has_guard(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.is_guard)
    }
}

/// What a class that is gone refuted may hold now.
fn guess_again(member: &mut Member) {
    let fallbacks =
        member.refuted.iter().filter_map(|guess| Some(guess.fallback.as_ref()?.condition.clone())).collect_vec();
    member.predicates.retain(|predicate| !fallbacks.contains(&predicate.condition));
    member.guesses.append(&mut member.refuted);
}
