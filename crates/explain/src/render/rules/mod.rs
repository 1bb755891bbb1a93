//! An interface as rules: for each group of methods, when it fails, what it returns and what it changes.
//!
//! Rules are data, and are never more certain than the mappings. Nothing here chooses words.
//!
//! A claim that holds *always* leaves aside [`Exit::Throws`], which almost any call allows.

mod condition;
mod effect;
mod hazard;
mod owners;
mod path;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use condition::{Atom, Condition, Literal};
use condition::{TruthTable, Wanted};
pub(crate) use effect::{Attribute, Effect, Link, Subject, Value};
use effect::{CaseOutcome, Evidence};
pub(crate) use hazard::{Calls, Danger, Pitfall, Receiver, Strength, Thrown, hazards};
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, Exit, ForeignCall, MethodId, Object, ObjectMapping};
use jdpi_dpi::{Dpi, Role, Sources};
pub(crate) use owners::Owners;
use path::Case;
pub(crate) use path::Path;

/// What some methods of one class do.
pub(crate) struct Rule<'a> {
    pub(crate) methods: Vec<MethodId>,
    /// The classes that each object of a call can have. These objects are no bystanders.
    pub(crate) classes: BTreeMap<Path<'a>, BTreeSet<ClassId>>,
    /// The classes of the objects that a call can create.
    pub(crate) created: BTreeSet<ClassId>,
    /// The sure protocol failures come first, and each applies only where those before it do not.
    pub(crate) failures: Vec<Claim<'a, Ending<'a>>>,
    /// Each literal that is enough for a sure failure, with its exceptions. A short condition may do without it.
    fatal: Vec<(Literal<'a>, Vec<&'a str>)>,
    /// About the calls that return.
    pub(crate) results: Vec<Claim<'a, Value<'a>>>,
    /// About the calls that return, sorted by subject.
    pub(crate) effects: Vec<Claim<'a, Effect<'a>>>,
    /// What may change although the call throws, for whatever reason.
    pub(crate) effects_on_throw: BTreeSet<Effect<'a>>,
    pub(crate) foreign_calls: BTreeSet<&'a ForeignCall>,
    pub(crate) exposed: BTreeSet<Subject<'a>>,
}

impl Rule<'_> {
    /// Whether a call can make a field on the way to the object at `path` hold something else.
    pub(crate) fn reassigns(&self, path: &Path) -> bool {
        self.effects.iter().any(|claim| match &claim.what {
            Effect { subject: Subject::Object(owner), attribute: Attribute::Reference(field), .. } => {
                let field = owner.then(field);
                field.root == path.root && path.fields.starts_with(&field.fields)
            }
            _ => false,
        })
    }

    pub(crate) fn callee(&self) -> Option<ClassId> {
        self.classes.iter().find(|(path, _)| path.is_callee())?.1.first().copied()
    }

    /// The class `C` for which the object at `path` is the callee's one `C`.
    pub(crate) fn owner(&self, owners: &Owners, path: &Path) -> Option<ClassId> {
        owners.owner(self.callee().filter(|_| path.root == Role::Callee)?, &path.fields)
    }
}

pub(crate) struct Claim<'a, T> {
    pub(crate) what: T,
    pub(crate) certainty: Certainty,
    pub(crate) condition: Condition<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// A truth value that comes about if the condition holds, while the opposite does if not.
    Exactly,
    Always,
    May,
}

/// A way not to return.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ending<'a> {
    /// A protocol failure with one of these exceptions.
    Fails(Vec<&'a str>),
    /// A throw that is no protocol failure.
    Throws,
    /// The objects cannot exist together, or the call never ends.
    NoOutcome,
}

/// The rules of all methods, in the order of their first methods.
pub(crate) fn rules(dpi: &Dpi) -> Vec<Rule<'_>> {
    let sources = Sources::of(dpi);
    let calls = dpi.transitions.calls.iter().enumerate();
    let calls_of = calls.flat_map(|(i, call)| call.methods.iter().map(move |&method| (method, i))).into_group_map();
    let groups = calls_of.into_iter().sorted().map(|(method, calls)| (calls, method)).into_group_map();
    let groups = groups.into_iter().map(|(calls, methods)| (methods, calls)).sorted();
    groups.map(|(methods, calls)| rule(dpi, &sources, methods, &calls)).collect()
}

fn rule<'a>(dpi: &'a Dpi, sources: &Sources, methods: Vec<MethodId>, calls: &[usize]) -> Rule<'a> {
    let cases = calls.iter().map(|&call| Case::new(&dpi.signature, &dpi.transitions.calls[call])).collect_vec();
    let has_broadcast = cases.iter().flat_map(|case| &case.call.outcomes).any(|mapping| mapping.broadcast.is_some());
    let views = cases.iter().map(|case| if has_broadcast { views(sources, case) } else { Views::new() }).collect_vec();
    let steps = cases.iter().zip(&views).map(|(case, views)| steps(dpi, case, views)).collect_vec();
    let (returning, throwing): (Vec<Vec<&CaseOutcome>>, Vec<Vec<&CaseOutcome>>) =
        steps.iter().map(|steps| steps.iter().partition(|step| returns(step.mapping))).unzip();
    let table = TruthTable::new(&cases);
    let plain = table.preferring_predicates();
    let on_throw = throwing.iter().flatten().flat_map(|step| step.effects());
    let all = || steps.iter().flatten();
    Rule {
        methods,
        classes: classes(&cases),
        created: all()
            .flat_map(|step| &step.mapping.after[step.case.call.objects.len()..])
            .map(|o| o.label.class)
            .collect(),
        failures: failures(&plain, &cases),
        fatal: fatal(&plain, &cases),
        results: Claims { table: &plain, returning: &returning }.results(),
        effects: Claims { table: &table, returning: &returning }.effects(),
        effects_on_throw: on_throw.filter(|effect| !matches!(effect.subject, Subject::New(_))).collect(),
        foreign_calls: all().flat_map(|step| &step.mapping.foreign_calls).collect(),
        exposed: all().flat_map(|step| step.mapping.exposed.iter().map(|&object| step.subject(object))).collect(),
    }
}

fn classes<'a>(cases: &[Case<'a>]) -> BTreeMap<Path<'a>, BTreeSet<ClassId>> {
    let paths: BTreeSet<Path> = cases.iter().flat_map(Case::paths).collect();
    let at = |path: &Path| cases.iter().filter_map(|case| Some(case.object(path)?.label.class)).collect();
    paths.into_iter().map(|path| (path.clone(), at(&path))).collect()
}

/// The views of a call's bystanders, by the number of instances that an outcome has.
type Views = BTreeMap<usize, Vec<Vec<Object>>>;

fn views(sources: &Sources, case: &Case) -> Views {
    let afters = case.call.outcomes.iter().map(|mapping| &mapping.after).unique_by(|after| after.len());
    afters.map(|after| (after.len(), sources.views(case.call, after))).collect()
}

fn steps<'s, 'a>(dpi: &'a Dpi, case: &'s Case<'a>, views: &'s Views) -> Vec<CaseOutcome<'s, 'a>> {
    let step = |mapping: &'a ObjectMapping| {
        let views = views.get(&mapping.after.len()).into_iter().flatten();
        CaseOutcome { case, mapping, fates: views.map(|view| (&view[..], dpi.destinations(mapping, view))).collect() }
    };
    case.call.outcomes.iter().map(step).collect()
}

fn returns(mapping: &ObjectMapping) -> bool {
    matches!(mapping.exit, Exit::Returns(_))
}

fn failures<'a>(table: &TruthTable<'a>, cases: &[Case<'a>]) -> Vec<Claim<'a, Ending<'a>>> {
    let exceptions = cases.iter().map(exceptions).collect_vec();
    let ending = |(case, exceptions): (&Case, &Vec<&'a str>)| match &case.call.outcomes[..] {
        [] => Some(Ending::NoOutcome),
        outcomes if outcomes.iter().any(returns) => None,
        _ if exceptions.is_empty() => Some(Ending::Throws),
        _ => Some(Ending::Fails(exceptions.clone())),
    };
    let endings = cases.iter().zip(&exceptions).map(ending).collect_vec();
    let claim = |what: &Ending<'a>, earlier: &[Claim<Ending>]| {
        let wanted = endings.iter().map(|ending| match ending {
            Some(ending) if ending == what => Wanted::Yes,
            Some(Ending::NoOutcome) => Wanted::Either,
            Some(ending) if earlier.iter().any(|claim| claim.what == *ending) => Wanted::Either,
            _ => Wanted::No,
        });
        Some(Claim { what: what.clone(), certainty: Certainty::Always, condition: table.condition(wanted)? })
    };
    let (fails, others): (Vec<_>, Vec<_>) =
        endings.iter().flatten().sorted().dedup().partition(|what| matches!(what, Ending::Fails(_)));
    let mut always = Vec::new();
    for what in fails.into_iter().sorted_by_cached_key(|what| claim(what, &[]).map(|claim| claim.condition.size())) {
        always.extend(claim(what, &always));
    }
    always.extend(others.into_iter().filter_map(|what| claim(what, &[])));
    let may = exceptions.iter().flatten().sorted().dedup().filter_map(|&exception| {
        let wanted = endings.iter().zip(&exceptions).map(|(ending, thrown)| match ending {
            None => Wanted::from(thrown.contains(&exception)),
            Some(Ending::NoOutcome) => Wanted::Either,
            Some(_) if thrown.contains(&exception) => Wanted::Either,
            Some(_) => Wanted::No,
        });
        let condition = table.condition(wanted)?;
        Some(Claim { what: Ending::Fails(vec![exception]), certainty: Certainty::May, condition })
    });
    always.into_iter().chain(may).collect()
}

fn fatal<'a>(table: &TruthTable<'a>, cases: &[Case<'a>]) -> Vec<(Literal<'a>, Vec<&'a str>)> {
    let failing = cases.iter().enumerate().filter(|(_, case)| !case.call.returns());
    let by_exceptions = failing.map(|(index, case)| (exceptions(case), index)).into_group_map();
    let mut fatal = Vec::new();
    for (thrown, cases) in by_exceptions.into_iter().filter(|(thrown, _)| !thrown.is_empty()).sorted() {
        fatal.extend(table.sufficient(&cases.into_iter().collect()).map(|literal| (literal.clone(), thrown.clone())));
    }
    fatal
}

fn exceptions<'a>(case: &Case<'a>) -> Vec<&'a str> {
    case.call.exceptions().sorted().collect()
}

/// Derives the claims about calls that return.
struct Claims<'c, 'a> {
    table: &'c TruthTable<'a>,
    /// For each case.
    returning: &'c [Vec<&'c CaseOutcome<'c, 'a>>],
}

/// Statements, each with its evidence in every case.
type Findings<T> = BTreeMap<T, Vec<Evidence>>;

impl<'a> Claims<'_, 'a> {
    fn results(&self) -> Vec<Claim<'a, Value<'a>>> {
        let values = self.returning.iter().flatten().filter_map(|step| step.result());
        let mut findings = self.findings(values, |step, value| step.evidence_for_result(value));
        drop_implied(&mut findings, |a, b| matches!((a, b), (Value::Null, Value::Object(_))));
        let simplified = |claim: Claim<'a, _>| match claim.certainty {
            Certainty::Always => Claim { condition: claim.condition.plainest(), ..claim },
            Certainty::Exactly | Certainty::May => claim,
        };
        self.claims(findings, opposite).into_iter().map(simplified).collect()
    }

    fn effects(&self) -> Vec<Claim<'a, Effect<'a>>> {
        let effects = self.returning.iter().flatten().flat_map(|step| step.effects());
        let mut findings = self.findings(effects, |step, effect| step.evidence(effect));
        drop_implied(&mut findings, |a, b| (&a.subject, a.attribute) == (&b.subject, b.attribute));
        self.claims(findings, |effect| Some(Effect { value: opposite(&effect.value)?, ..effect.clone() }))
    }

    fn findings<T: Ord>(
        &self,
        all: impl Iterator<Item = T>,
        evidence: impl Fn(&CaseOutcome, &T) -> Evidence,
    ) -> Findings<T> {
        let in_case = |steps: &[&CaseOutcome], what: &T| Evidence::join(steps.iter().map(|step| evidence(step, what)));
        let finding = |what| {
            let evidence = self.returning.iter().map(|steps| in_case(steps, &what)).collect();
            (what, evidence)
        };
        all.collect::<BTreeSet<T>>().into_iter().map(finding).collect()
    }

    /// `opposite` turns a statement about `true` into the same about `false`.
    fn claims<T: Ord + Clone>(
        &self,
        mut findings: Findings<T>,
        opposite: impl Fn(&T) -> Option<T>,
    ) -> Vec<Claim<'a, T>> {
        let mut claims = Vec::new();
        // From the last, so that `true` comes before `false`.
        while let Some((what, evidence)) = findings.pop_last() {
            let mut claim = |certainty, wanted: &dyn Fn(usize, Evidence) -> Wanted| {
                let condition = self.table.condition(evidence.iter().enumerate().map(|(case, &e)| wanted(case, e)));
                claims.extend(condition.map(|condition| Claim { what: what.clone(), certainty, condition }));
            };
            if let Some(opposite) = opposite(&what)
                && let Some(contrary) = findings.get(&opposite)
                && evidence.iter().zip(contrary).all(|(a, b)| !(a.can_be_false && b.can_be_false))
            {
                claim(Certainty::Exactly, &|case, e| wanted(contrary[case].can_be_false, e.can_be_false));
                findings.remove(&opposite);
            } else {
                claim(Certainty::May, &|_, e| wanted(e.comes_true && e.can_be_false, !e.comes_true && e.can_be_false));
                claim(Certainty::Always, &|_, e| wanted(e.comes_true && !e.can_be_false, e.can_be_false));
            }
        }
        claims.reverse();
        claims
    }
}

fn wanted(yes: bool, no: bool) -> Wanted {
    if yes || no { Wanted::from(yes) } else { Wanted::Either }
}

fn opposite<'a>(value: &Value<'a>) -> Option<Value<'a>> {
    (*value == Value::Boolean(true)).then_some(Value::Boolean(false))
}

/// Drops a statement if a rival is sure wherever it comes true, as `f = arg0` is where `f = null` does.
fn drop_implied<T: Ord + Clone>(findings: &mut Findings<T>, are_rivals: impl Fn(&T, &T) -> bool) {
    for what in findings.keys().rev().cloned().collect_vec() {
        let implies =
            |rival: &[Evidence]| findings[&what].iter().zip(rival).all(|(a, b)| !(a.comes_true && b.can_be_false));
        if findings.iter().any(|(other, evidence)| *other != what && are_rivals(&what, other) && implies(evidence)) {
            findings.remove(&what);
        }
    }
}
