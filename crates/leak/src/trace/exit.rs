//! The ends of a path. A function that ends one returns `None`.

use jdpi_jvm::classpath::object_class;

use super::state::{Origin, Phase, State, Value};
use super::{Lost, Seed, Tie, Trace};
use crate::opening::{Opening, Recipient};
use crate::{Loss, Point, model};

impl Trace<'_, '_> {
    /// `tie` is that of the value that is closed.
    pub(super) fn close(&mut self, state: &State, tie: Tie) -> Option<()> {
        let usage = &mut self.outcome.usage;
        match tie {
            _ if state.phase == Phase::Empty => return Some(()),
            _ if state.thrown.is_some() || !self.returning.contains(self.block) => usage.closes_on_throw = true,
            Tie::Part => usage.closes_part = true,
            _ => usage.closes = true,
        }
        // What the caller has is closed on this path only in part, so the rest of the path still bears on it.
        (tie == Tie::Part && matches!(self.seed, Seed::Parameter(_))).then_some(())
    }

    /// A value goes where it is not followed.
    pub(super) fn escape(&mut self, value: Value) -> Option<()> {
        let is_closeable = self.is_closeable(value);
        let is_harmless = match value.tie {
            None => true,
            Some(Tie::Part) => !is_closeable,
            // Whoever makes an object owns it, wherever its constructor registers it.
            _ if is_closeable && self.is_constructor() && value.origin == Some(Origin::Parameter(0)) => true,
            // The JDK's caches and cleaners hold the insides of a resource, and still leave it to the caller to close.
            Some(Tie::Agent) => matches!(self.seed, Seed::Made { .. }) && self.is_in_jdk(),
            _ => false,
        };
        self.outcome.usage.escapes |= !is_harmless;
        // Callers may not count an escape, so a summary has all else that happens too.
        (is_harmless || matches!(self.seed, Seed::Parameter(_)) && self.is_in_jdk()).then_some(())
    }

    fn is_in_jdk(&self) -> bool {
        self.resources.classes.in_jdk(self.method.reference.class)
    }

    /// The parameters that hold the resource, other than the one that it is.
    fn holders(&self, state: &State) -> Vec<(usize, Tie)> {
        let parameters = state.values[self.cfa.register_count..].iter().enumerate();
        let tied = parameters.filter_map(|(at, it)| Some((at, it.tie?)));
        tied.filter(|it| !matches!(self.seed, Seed::Parameter(at) if at == it.0)).collect()
    }

    pub(super) fn leave(&mut self, state: &State, result: Option<Value>, point: Point) {
        if state.phase != Phase::Open {
            return;
        }
        let (holders, tie) = (self.holders(state), result.and_then(|it| it.tie));
        let parent = match state.parent {
            Some(Origin::Parameter(at) | Origin::Field(Some(at), _)) => Some(at),
            _ => None,
        };
        let mut parameters = state.values[self.cfa.register_count..].iter().enumerate();
        let flag = parameters.find_map(|(at, it)| Some((at, it.is_set.filter(|_| it.ty.is_none())?)));
        let opening = Opening { parent, flag, ..state.opened.map(|it| it.1).unwrap_or_default() };
        let owners = holders.iter().filter(|it| it.1.can_close()).map(|it| Recipient::Operand(it.0));
        let caller = (holders.is_empty() && tie.is_some_and(Tie::can_close)).then_some(Recipient::Result);
        self.outcome.openings.extend(owners.chain(caller).map(|it| (it, opening)));

        let loss = match (state.stored, state.thrown) {
            _ if holders.iter().any(|it| it.1 != Tie::Keeper) => None,
            _ if result.is_some_and(|it| self.may_close_through(state, it)) => None,
            (Some((field, store)), _) if state.parent.is_none() => Some((Loss::Stored(field), store)),
            _ if !holders.is_empty() => None,
            (_, Some((exception, thrower))) => Some((Loss::Thrown(exception), thrower)),
            _ if tie.is_some() && result.is_some_and(|it| self.is_closeable(it)) => Some((Loss::Stranded, point)),
            _ => Some((Loss::Returned, point)),
        };
        loss.into_iter().for_each(|(loss, point)| self.lose(state, loss, point, false));

        let (usage, answer) = (&mut self.outcome.usage, result.and_then(|it| it.is_set));
        usage.result = usage.result.max(tie);
        usage.answers.iter_mut().zip([false, true]).for_each(|(may, it)| *may |= answer != Some(!it));
        usage.holders.extend(holders.into_iter().filter(|it| !usage.holders.contains(it)).collect::<Vec<_>>());
    }

    /// Whether a caller that gets this result may yet close the resource.
    fn may_close_through(&self, state: &State, result: Value) -> bool {
        let classes = self.resources.classes;
        let is_general = |ty| ty == object_class() || classes.class(ty).is_ok_and(|it| it.flags.is_interface());
        match (result.tie, self.seed) {
            (None, _) => state.parent.is_some() && result.origin == state.parent,
            (Some(tie), _) if tie.can_close() => true,
            // A child leads back to its parent.
            (_, Seed::Made { source, .. }) if model::has_children(classes, source.ty) => true,
            (Some(tie), _) if self.is_closeable(result) => tie == Tie::Part,
            _ => result.ty.is_none_or(is_general),
        }
    }

    pub(super) fn is_closeable(&self, value: Value) -> bool {
        value.ty.is_some_and(|it| self.resources.is_closeable(it))
    }

    /// An exception leaves the method. The caller of a constructor then gets no object to close.
    pub(super) fn unwind(&mut self, state: &State) {
        let is_kept = self.holders(state).iter().any(|it| it.0 > 0 || !self.is_constructor());
        if let Some((exception, thrower)) = state.thrown.filter(|_| !is_kept) {
            self.lose(state, Loss::Thrown(exception), thrower, true);
        }
    }

    /// The call that made the resource is reached again.
    pub(super) fn replace(&mut self, state: &State, point: Point) {
        let is_closed_by_next = state.opened.is_some_and(|it| it.1.is_only_child);
        if state.phase == Phase::Open && !is_closed_by_next && state.values.iter().all(|it| it.tie.is_none()) {
            let (loss, point) = state.thrown.map_or((Loss::Replaced, point), |(class, at)| (Loss::Thrown(class), at));
            self.lose(state, loss, point, false);
        }
    }

    fn lose(&mut self, state: &State, loss: Loss, point: Point, unwinds: bool) {
        let parent = if let Some(Origin::Parameter(at)) = state.parent { Some(at) } else { None };
        let lost = |(opened, _)| Lost { loss, unwinds, at: point, opened, variable: state.variable, parent };
        self.outcome.losses.extend(state.opened.map(lost));
    }
}
