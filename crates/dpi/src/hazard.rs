//! Which state makes a call fail, and the ways out of that state. Findings and documents both take theirs from here.
//!
//! All of it is explanation. Whether a call can fail is decided by its mappings alone.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::Rows;
use crate::rule::{ClassId, EntryKind, Exit, Label, Mappings, MethodId, ObjectMapping, Returned};

/// That a predicate of a class has a value, with which some call fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Hazard {
    pub class: ClassId,
    pub predicate: usize,
    pub value: bool,
}

/// How plainly a hazard explains a failure, the plainest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Responsibility {
    /// The call never returns with the hazard, and never fails in this way without it.
    Sole,
    /// It never returns with the hazard, and here it would not fail in this way without it.
    Sufficient,
    /// Here it would return without the hazard, and not fail in this way.
    Deciding,
    /// Here it cannot return, and could without the hazard.
    Contributing,
    /// It returns only on callees without the hazard, which are linked otherwise. Closing an object often unlinks it.
    Unlinked,
}

/// A hazard that explains the failure of a row.
#[derive(Clone, Copy)]
pub struct Culprit {
    pub responsibility: Responsibility,
    /// The object of the row that has it.
    pub position: usize,
    pub hazard: Hazard,
}

/// A method without parameters, one of whose answers shows that its callee is free of a hazard.
pub struct Test {
    pub method: MethodId,
    pub answer: bool,
    /// Another predicate of the callee, and the value that it must have for that. That value is no hazard itself.
    pub provided: Option<(usize, bool)>,
    /// Whether it leaves all objects as they are, unlike a cursor's `next`.
    pub is_pure: bool,
}

impl Hazard {
    pub fn is_in(self, label: Label) -> bool {
        label.class == self.class && label.holds(self.predicate) == self.value
    }

    /// Whether a call can put an object other than its first in it.
    pub fn befalls_another(self, row: &Mappings) -> bool {
        let mut others = row.outcomes.iter().flat_map(|it| row.objects.iter().zip(&it.after).skip(1));
        others.any(|(before, after)| !self.is_in(before.label) && self.is_in(after.label))
    }

    pub fn opposite(self) -> Hazard {
        Hazard { value: !self.value, ..self }
    }
}

impl Rows<'_> {
    /// The hazards that explain why a row of a method throws this exception.
    pub fn culprits(&self, method: MethodId, row: &Mappings, exception: &str) -> Vec<Culprit> {
        let (signature, rivals) = (&self.dpi.signature, self.labellings(method, &row.objects, &row.arguments));
        let has_callee = matches!(signature.methods[method].kind, EntryKind::Instance(_));
        let predicates = row.objects.iter().enumerate().flat_map(|(position, object)| {
            (0..signature.classes[object.label.class].predicates.len()).map(move |predicate| (position, predicate))
        });
        let culprits = predicates.filter_map(|(position, predicate)| {
            let label = row.objects[position].label;
            let hazard = Hazard { class: label.class, predicate, value: label.holds(predicate) };
            let responsibility = responsibility(row, rivals, exception, position, hazard).or_else(|| {
                let returning =
                    self.of(method).iter().filter(|_| has_callee && position == 0).filter(|it| it.returns());
                let has_hazard = returning.map(|other| hazard.is_in(other.objects[0].label));
                has_hazard.dedup().eq([false]).then_some(Responsibility::Unlinked)
            })?;
            Some(Culprit { responsibility, position, hazard })
        });
        culprits.collect()
    }

    /// The hazards with which some call cannot return.
    pub fn fatal_hazards(&self) -> &FxHashSet<Hazard> {
        let leaders = self.dpi.signature.methods.keys().filter(|&method| self.leader(method) == method);
        let rows = leaders.flat_map(|method| self.of(method).iter().map(move |row| (method, row)));
        let culprits = rows.filter(|(_, row)| !row.returns()).flat_map(|(method, row)| {
            row.exceptions().flat_map(move |exception| self.culprits(method, row, exception))
        });
        self.fatal.get_or_init(|| culprits.map(|culprit| culprit.hazard).collect())
    }

    /// The tests for a hazard, in the order of their methods.
    pub fn tests(&self, hazard: Hazard) -> impl Iterator<Item = Test> {
        let signature = &self.dpi.signature;
        let others = (0..signature.classes[hazard.class].predicates.len()).filter(move |&it| it != hazard.predicate);
        let is_usable =
            move |&(predicate, value): &_| !self.fatal_hazards().contains(&Hazard { predicate, value, ..hazard });
        let provisos = [None].into_iter().chain(others.cartesian_product([true, false]).filter(is_usable).map(Some));
        let questions =
            self.methods_of(hazard.class).filter(|&method| signature.methods[method].descriptor.starts_with("()"));
        let questions = questions.filter(|&method| self.returning(method).any(|(_, it)| says(it, true)));
        questions.filter_map(move |method| {
            let mut claims = provisos.clone().cartesian_product([true, false]);
            let (provided, answer) =
                claims.find(|&(provided, answer)| self.rules_out(method, answer, provided, hazard))?;
            let is_pure = self.returning(method).all(|(row, it)| it.after == row.objects && it.broadcast.is_none());
            Some(Test { method, answer, provided, is_pure })
        })
    }

    /// Whether a method gives this answer only where it leaves its callee free of the hazard, which the callee may have had.
    fn rules_out(&self, method: MethodId, answer: bool, provided: Option<(usize, bool)>, hazard: Hazard) -> bool {
        let applies = |row: &Mappings| provided.is_none_or(|(other, value)| row.objects[0].label.holds(other) == value);
        let outcomes = || self.returning(method).filter(|(row, _)| applies(row));
        outcomes().all(|(_, outcome)| says(outcome, !answer) || !hazard.is_in(outcome.after[0].label))
            && outcomes().any(|(row, _)| hazard.is_in(row.objects[0].label))
            && outcomes().any(|(_, outcome)| says(outcome, answer))
            && outcomes().any(|(_, outcome)| says(outcome, !answer))
    }

    /// The methods of the object itself that can end a hazard, each with whether it does whenever it returns.
    pub fn cures(&self, hazard: Hazard) -> impl Iterator<Item = (MethodId, bool)> {
        self.methods_of(hazard.class).filter_map(move |method| {
            let is_rid = |outcome: &ObjectMapping| !hazard.is_in(outcome.after[0].label);
            let can = self.returning(method).any(|(row, it)| hazard.is_in(row.objects[0].label) && is_rid(it));
            can.then(|| (method, self.returning(method).all(|(_, outcome)| is_rid(outcome))))
        })
    }

    /// Whether no method of the object ends a hazard, not even as it throws.
    pub fn is_lasting(&self, hazard: Hazard) -> bool {
        let rows = self.methods_of(hazard.class).flat_map(|method| self.of(method));
        let mut outcomes = rows.filter(|row| hazard.is_in(row.objects[0].label)).flat_map(|row| &row.outcomes);
        outcomes.all(|outcome| hazard.is_in(outcome.after[0].label))
    }

    pub fn methods_of(&self, class: ClassId) -> impl Iterator<Item = MethodId> {
        let methods = &self.dpi.signature.methods;
        methods.keys().filter(move |&method| methods[method].kind == EntryKind::Instance(class))
    }
}

/// `rivals` are the rows for all labellings of the row's footprint.
fn responsibility(
    row: &Mappings,
    rivals: &[&Mappings],
    exception: &str,
    position: usize,
    hazard: Hazard,
) -> Option<Responsibility> {
    let fails = |other: &Mappings| other.exceptions().contains(&exception);
    let possible = rivals.iter().filter(|other| !other.outcomes.is_empty());
    let (with, without): (Vec<&Mappings>, Vec<&Mappings>) =
        possible.partition(|other| hazard.is_in(other.objects[position].label));
    let mut flipped = row.objects.clone();
    flipped[position].label.valuation ^= 1 << hazard.predicate;
    let never_returns = !with.iter().any(|other| other.returns()) && without.iter().any(|other| other.returns());
    match without.iter().find(|other| other.objects == flipped) {
        _ if never_returns && !without.iter().any(|other| fails(other)) => Some(Responsibility::Sole),
        Some(other) if never_returns && !fails(other) => Some(Responsibility::Sufficient),
        Some(other) if other.returns() && !fails(other) => Some(Responsibility::Deciding),
        Some(other) if other.returns() && !row.returns() => Some(Responsibility::Contributing),
        _ => None,
    }
}

fn says(outcome: &ObjectMapping, answer: bool) -> bool {
    outcome.exit == Exit::Returns(Returned::Boolean(answer))
}
