//! From the many sequences on which two libraries disagree to the few changes that a person wants to read.

use indexmap::IndexMap;
use itertools::Itertools;
use jdpi_jvm::classpath::Name;
use rustc_hash::FxHashMap;

use super::change::{Change, Shift, Strength, Trigger, Witness};
use super::explore::Finding;
use crate::example::{Cost, Prediction, Script, Step, Types};

/// How many sequences are kept for each change, in case the first does not work on a JVM.
const MAX_WITNESSES: usize = 4;

/// A finding, with one method chosen from its trigger's offer and one from its last step's.
#[derive(Clone, Copy)]
struct Case<'f, 'a> {
    cost: Cost,
    finding: &'f Finding<'a>,
    /// With its position in the offer.
    trigger: Option<(Trigger, usize)>,
    method: Name,
    member: usize,
}

impl Case<'_, '_> {
    /// What the methods of one change have in common.
    fn cause(&self) -> (Shift, Name, Option<Trigger>) {
        let dispute = &self.finding.dispute;
        (dispute.shift, dispute.step.member().owner(), self.trigger.map(|(trigger, _)| trigger))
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
            finding,
            trigger,
            method,
            member,
        };
        methods.iter().enumerate().map(case)
    });
    cases.collect()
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
    Change {
        shift,
        owner,
        methods: methods.map(|case| case.method).collect(),
        triggers: triggers.filter_map(|case| Some(case.trigger?.0)).collect(),
        witnesses: witnesses.take(MAX_WITNESSES).map(witness).collect(),
    }
}

fn witness(&Case { finding, trigger, method, member, .. }: &Case) -> Witness {
    let dispute = &finding.dispute;
    let steps = prefix(finding, trigger).chain([dispute.step.through(member)]).collect_vec();
    let script = |side: usize| {
        let is_certain = dispute.shift.verdicts[side] == Prediction::Fails;
        Script::new(finding.libraries[side].types, side, &steps, &dispute.exceptions, is_certain)
    };
    let exceptions = dispute.exceptions.iter().map(|&exception| exception.to_owned()).collect();
    Witness { trigger: trigger.map(|it| it.0), method, exceptions, scripts: [0, 1].map(script), is_refuted: false }
}
