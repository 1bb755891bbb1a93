//! From the many sequences on which two libraries disagree to the few changes that a person wants to read.

use indexmap::IndexMap;
use itertools::Itertools;

use super::change::{Change, Shift, Trigger, Witness};
use super::explore::Finding;
use crate::classpath::Name;
use crate::example::{Cost, Script, Step, Types, Verdict};

/// How many sequences are kept for each change, in case the first does not work on a JVM.
const MAX_WITNESSES: usize = 4;

/// What the methods of one change have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cause {
    shift: Shift,
    owner: Name,
    trigger: Option<Trigger>,
}

impl Cause {
    /// Whether what this says of a method leaves nothing for the `other` to add.
    fn covers(&self, other: &Cause, types: Types) -> bool {
        let is_as_general = match (self.trigger, other.trigger) {
            (Some(own), Some(other)) => own.name == other.name && types.is_subtype(other.owner, own.owner),
            (own, other) => own == other,
        };
        let is_as_strong = self.shift == other.shift || self.shift.strength() > other.shift.strength();
        self != other
            && self.shift.failing() == other.shift.failing()
            && is_as_general
            && is_as_strong
            && types.is_subtype(other.owner, self.owner)
    }
}

/// A finding, with one method chosen from its trigger's offer and one from its last step's.
#[derive(Clone, Copy)]
struct Case<'f, 'a> {
    cost: Cost,
    finding: &'f Finding<'a>,
    trigger: Option<(Trigger, usize)>,
    member: usize,
}

/// By the signature of the last method.
type Cases<'f, 'a> = IndexMap<Name, Case<'f, 'a>>;

/// Those with the shortest examples come first.
pub(super) fn changes(findings: &[Finding], types: Types) -> Vec<Change> {
    let causes = causes(findings);
    let mut groups: IndexMap<_, Vec<(Name, Case)>> = IndexMap::new();
    for (cause, cases) in &causes {
        let covering = causes.iter().filter(|(other, _)| other.covers(cause, types)).collect_vec();
        let own = cases.iter().filter(|(method, _)| !covering.iter().any(|(_, cases)| cases.contains_key(*method)));
        let own = own.map(|(&method, &case)| (method, case)).collect_vec();
        if !own.is_empty() {
            let methods = own.iter().map(|&(method, _)| method).sorted().collect_vec();
            groups.entry((cause.shift, cause.owner, cause.trigger.is_some(), methods)).or_default().extend(own);
        }
    }
    groups.values_mut().for_each(|cases| cases.sort_by_key(|(_, case)| case.cost));
    let groups = groups.into_iter().sorted_by_key(|(_, cases)| cases[0].1.cost);
    groups.map(|((shift, owner, ..), cases)| change(shift, owner, &cases)).collect()
}

fn causes<'f, 'a>(findings: &'f [Finding<'a>]) -> IndexMap<Cause, Cases<'f, 'a>> {
    let mut causes: IndexMap<Cause, Cases> = IndexMap::new();
    for finding in findings {
        let last = &finding.dispute.step;
        let methods = last.offer.iter().map(|member| Name::from(&member.signature())).collect_vec();
        for trigger in triggers(finding) {
            let cause =
                Cause { shift: finding.dispute.shift, owner: last.member().owner(), trigger: trigger.map(|it| it.0) };
            let start: Cost = prefix(finding, trigger).map(|step| step.cost()).sum();
            let cases = causes.entry(cause).or_default();
            for (member, &method) in methods.iter().enumerate() {
                let case = Case { cost: start + last.through(member).cost(), finding, trigger, member };
                let known = cases.entry(method).or_insert(case);
                if case.cost < known.cost {
                    *known = case;
                }
            }
        }
    }
    causes
}

/// Each name in the trigger's offer, with the position of its plainest overload.
fn triggers(finding: &Finding) -> Vec<Option<(Trigger, usize)>> {
    let Some(position) = finding.trigger else { return vec![None] };
    let all = finding.prefix[position].offer.iter().map(|it| Trigger { owner: it.owner(), name: it.name() }).zip(0..);
    all.unique_by(|&(trigger, _)| trigger).map(Some).collect()
}

fn prefix<'f>(finding: &'f Finding, trigger: Option<(Trigger, usize)>) -> impl Iterator<Item = Step<2>> + 'f {
    let chosen = finding.trigger.zip(trigger);
    finding.prefix.iter().enumerate().map(move |(at, step)| match chosen {
        Some((position, (_, member))) if position == at => step.through(member),
        _ => step.clone(),
    })
}

/// The cases are sorted by cost.
fn change(shift: Shift, owner: Name, cases: &[(Name, Case)]) -> Change {
    let new_methods = cases.iter().unique_by(|(method, _)| *method).take(MAX_WITNESSES / 2);
    let new_triggers = cases.iter().unique_by(|(_, case)| case.trigger.map(|it| it.0));
    let witnesses = new_methods.chain(new_triggers).chain(cases).unique_by(|(method, case)| (*method, case.trigger));
    Change {
        shift,
        owner,
        methods: cases.iter().map(|&(method, _)| method).unique().collect(),
        triggers: cases.iter().filter_map(|(_, case)| Some(case.trigger?.0)).unique().collect(),
        witnesses: witnesses.take(MAX_WITNESSES).map(|(method, case)| witness(*method, case)).collect(),
    }
}

fn witness(method: Name, &Case { finding, trigger, member, .. }: &Case) -> Witness {
    let dispute = &finding.dispute;
    let steps = prefix(finding, trigger).chain([dispute.step.through(member)]).collect_vec();
    let script = |side: usize| {
        let is_certain = dispute.shift.verdicts[side] == Verdict::Fails;
        Script::new(finding.libraries[side].types, side, &steps, &dispute.exceptions, is_certain)
    };
    let exceptions = dispute.exceptions.iter().map(|&exception| exception.to_owned()).collect();
    Witness { trigger: trigger.map(|it| it.0), method, exceptions, scripts: [0, 1].map(script) }
}
