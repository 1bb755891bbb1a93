//! From the many sequences on which two libraries disagree to the few changes that a person wants to read.

use indexmap::IndexMap;
use itertools::Itertools;
use jdpi_jvm::classpath::Name;
use rustc_hash::FxHashMap;

use super::change::{Change, Shift, Strength, Trigger, Witness};
use super::doubt::{are_always_refused, can_choose_resource, closes_argument, has_unread_guard, resources};
use super::explore::{Dispute, Finding};
use crate::example::{Cost, Prediction, Script, Step, Types};

/// How many sequences are kept for each change, in case the first does not work on a JVM.
const MAX_WITNESSES: usize = 4;

/// A finding, with one method chosen from its trigger's offer and one from its last step's.
#[derive(Clone, Copy)]
struct Case<'f, 'a> {
    cost: Cost,
    shift: Shift,
    finding: &'f Finding<'a>,
    /// With its position in the offer.
    trigger: Option<(Trigger, usize)>,
    method: Name,
    member: usize,
}

impl Case<'_, '_> {
    /// What the methods of one change have in common.
    fn cause(&self) -> (Shift, Name, Option<Trigger>) {
        (self.shift, self.finding.dispute.step.member().owner(), self.trigger.map(|(trigger, _)| trigger))
    }

    /// Whether this case, which is about the same method and at least as strong, leaves `other` nothing to add.
    fn explains(&self, other: &Case, types: Types) -> bool {
        let ((shift, owner, trigger), (other_shift, other_owner, other_trigger)) = (self.cause(), other.cause());
        let mut calls = other_trigger.into_iter().chain(other.finding.history());
        shift.failing() == other_shift.failing()
            && types.is_subtype(other_owner, owner)
            && (other_shift.strength() == Strength::Faint
                || trigger.is_none_or(|own| calls.any(|call| own.includes(call, types))))
    }
}

/// Those with the shortest examples come first.
pub(super) fn changes(findings: &[Finding], types: Types) -> Vec<Change> {
    let mut kept: FxHashMap<Name, Vec<Case>> = FxHashMap::default();
    let mut by_cause: IndexMap<_, Vec<Case>> = IndexMap::new();
    for case in findings.iter().flat_map(cases).sorted_by_key(|case| (case.cause().0.strength(), case.cost)) {
        let namesakes = kept.entry(case.method).or_default();
        if !namesakes.iter().any(|earlier| earlier.explains(&case, types)) {
            namesakes.push(case);
            by_cause.entry(case.cause()).or_default().push(case);
        }
    }
    let mut groups: IndexMap<_, Vec<Vec<Case>>> = IndexMap::new();
    for ((shift, owner, trigger), cases) in by_cause {
        // Triggers are listed together if they are called on one kind of object.
        let is_akin = |group: &&mut Vec<Case>| match (group[0].cause().2, trigger) {
            (Some(a), Some(b)) => {
                a.is_birth == b.is_birth && (types.is_subtype(a.owner, b.owner) || types.is_subtype(b.owner, a.owner))
            }
            _ => false,
        };
        let methods = cases.iter().map(|case| case.method).sorted().collect_vec();
        let alike = groups.entry((shift, owner, methods)).or_default();
        match alike.iter_mut().find(is_akin) {
            Some(group) => group.extend(cases),
            None => alike.push(cases),
        }
    }
    groups.into_values().flatten().map(change).collect()
}

fn cases<'f, 'a>(finding: &'f Finding<'a>) -> Vec<Case<'f, 'a>> {
    let last = &finding.dispute.step;
    let methods = last.offer.iter().map(|member| Name::from(&member.signature())).collect_vec();
    let cases = triggers(finding).into_iter().flat_map(|trigger| {
        let start: Cost = prefix(finding, trigger).map(|step| step.cost()).sum();
        let case = move |(member, &method)| Case {
            cost: start + last.through(member).cost(),
            shift: shift(finding, trigger, member),
            finding,
            trigger,
            method,
            member,
        };
        methods.iter().enumerate().map(case)
    });
    cases.collect()
}

/// The finding's shift, with the doubts that depend on which methods are chosen.
fn shift(finding: &Finding, trigger: Option<(Trigger, usize)>, member: usize) -> Shift {
    let Dispute { shift, ref step, other_returns, .. } = finding.dispute;
    let side = 1 - shift.failing();
    let is_in_doubt = shift.strength() == Strength::Certain
        && !other_returns
        && (has_unread_guard(finding.libraries[side], step.offer[member].methods(side))
            || are_always_refused(finding.libraries[1 - side], step.offer[member].methods(1 - side))
            || closes_argument(finding.libraries[side], prefix(finding, trigger))
                && !can_choose_resource(finding.libraries[side], prefix(finding, trigger)));
    Shift { may_be_alike: shift.may_be_alike || is_in_doubt, ..shift }
}

/// Each name in the trigger's offer, with the position of its plainest overload.
fn triggers(finding: &Finding) -> Vec<Option<(Trigger, usize)>> {
    let Some(position) = finding.trigger else { return vec![None] };
    finding.calls(position).zip(0..).unique_by(|&(trigger, _)| trigger).map(Some).collect()
}

fn prefix<'f>(finding: &'f Finding, trigger: Option<(Trigger, usize)>) -> impl Iterator<Item = Step<2>> + 'f {
    let chosen = finding.trigger.zip(trigger);
    finding.prefix.iter().enumerate().map(move |(at, step)| match chosen {
        Some((position, (_, member))) if position == at => step.through(member),
        _ => step.clone(),
    })
}

fn change(mut cases: Vec<Case>) -> Change {
    cases.sort_by_key(|case| case.cost);
    let (shift, owner, _) = cases[0].cause();
    let methods = cases.iter().unique_by(|case| case.method);
    let triggers = cases.iter().unique_by(|case| case.trigger.map(|(trigger, _)| trigger));
    let witnesses = methods.clone().interleave(triggers.clone()).unique_by(|case| (case.method, case.trigger));
    let witnesses = witnesses.take(MAX_WITNESSES).map(|case| witness(case, &lenient(case)));
    let is_sharp = Shift { may_be_alike: false, ..shift }.strength() == Strength::Certain;
    Change {
        shift,
        owner,
        methods: methods.map(|case| case.method).collect(),
        triggers: triggers.filter_map(|case| Some(case.trigger?.0)).collect(),
        witnesses: witnesses.sorted_by_key(|it| !it.scripts[shift.failing()].example.is_assured).collect(),
        spares: if is_sharp { spares(&cases[0]) } else { Vec::new() },
    }
}

/// The sequence with other ways to make its first object, and each of these with other values.
fn spares(case: &Case) -> Vec<Witness> {
    let (steps, types) = (steps(case), case.finding.libraries.map(|library| library.types));
    let makers = (0..steps[0].offer.len()).filter(|&at| steps[0].offer[at].name() == steps[0].member().name());
    let (first, mut spares) = (steps[0].member().signature(), Vec::new());
    // A sequence of one call is about just that overload.
    for maker in makers.filter(|&at| steps.len() > 1 || steps[0].offer[at].signature() == first).take(MAX_WITNESSES) {
        let steps = [&[steps[0].through(maker)], &steps[1..]].concat();
        let plain = witness(case, &steps);
        let varied = steps.iter().map(|step| step.with_other_values(types)).collect_vec();
        let varied = plain.scripts[0].has_made_up_values.then(|| witness(case, &varied));
        spares.extend((steps[0].member().signature() != first).then_some(plain).into_iter().chain(varied));
    }
    spares
}

fn steps(&Case { finding, trigger, member, .. }: &Case) -> Vec<Step<2>> {
    prefix(finding, trigger).chain([finding.dispute.step.through(member)]).collect()
}

/// Its steps, with resources that go on working once they are closed if that decides whether the last call returns.
fn lenient(case: &Case) -> Vec<Step<2>> {
    let (steps, libraries) = (steps(case), case.finding.libraries);
    let (safe, earlier) = (libraries[1 - case.shift.failing()], || prefix(case.finding, case.trigger));
    let decides = closes_argument(safe, earlier()) && can_choose_resource(safe, earlier());
    let varied = |step: Step<2>| match decides && resources(safe, &step).next().is_some() {
        true => step.with_other_values(libraries.map(|it| it.types)),
        false => step,
    };
    steps.into_iter().map(varied).collect()
}

fn witness(&Case { finding, trigger, method, .. }: &Case, steps: &[Step<2>]) -> Witness {
    let dispute = &finding.dispute;
    let script = |side: usize| {
        let is_certain = dispute.shift.verdicts[side] == Prediction::Fails;
        Script::new(finding.libraries[side].types, side, steps, &dispute.exceptions, is_certain)
    };
    Witness {
        trigger: trigger.map(|it| it.0),
        method,
        exceptions: dispute.exceptions.iter().map(|&exception| exception.to_owned()).collect(),
        message: dispute.message.map(str::to_owned),
        scripts: [0, 1].map(script),
        ends_early: false,
    }
}
