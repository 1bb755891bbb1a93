//! Which state makes a call fail, and the ways out of that state. Findings and documents both take theirs from here.
//!
//! All of it is explanation. Whether a call can fail is decided by its mappings alone.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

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
        let (signature, Some((rows, rivals))) = (&self.dpi.signature, self.rivals(method, row)) else {
            return Vec::new();
        };
        let has_callee = matches!(signature.methods[method].kind, EntryKind::Instance(_));
        let predicates = row.objects.iter().enumerate().flat_map(|(position, object)| {
            (0..signature.classes[object.label.class].predicates.len()).map(move |predicate| (position, predicate))
        });
        let culprits = predicates.filter_map(|(position, predicate)| {
            let label = row.objects[position].label;
            let hazard = Hazard { class: label.class, predicate, value: label.holds(predicate) };
            let is_unlinked = has_callee && position == 0 && rivals.returns_only_without(hazard);
            let responsibility = rivals.responsibility(rows, row, exception, position, hazard);
            let responsibility = responsibility.or(is_unlinked.then_some(Responsibility::Unlinked))?;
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

/// An index of the possible rows for all labellings of one footprint.
#[derive(Default)]
pub(crate) struct Rivals {
    /// By the valuations of their objects.
    positions: FxHashMap<Valuations, usize>,
    /// For each object of the footprint.
    returning: Vec<Values>,
    failing: FxHashMap<String, Vec<Values>>,
    /// The callees on which the method returns, whatever its footprint.
    callees: FxHashMap<ClassId, Values>,
}

/// The predicates that are false in one of some valuations, and those that are true in one.
#[derive(Clone, Copy, Default)]
struct Values([u32; 2]);

impl Values {
    fn add(&mut self, label: Label) {
        self.0 = [self.0[0] | !label.valuation, self.0[1] | label.valuation];
    }

    fn has(self, hazard: Hazard) -> bool {
        self.0[usize::from(hazard.value)] >> hazard.predicate & 1 == 1
    }
}

impl Rivals {
    /// `all` are the method's rows.
    pub(crate) fn of(labellings: &[&Mappings], all: &[&Mappings]) -> Rivals {
        let mut rivals = Rivals::default();
        for (position, &row) in labellings.iter().enumerate().filter(|it| !it.1.outcomes.is_empty()) {
            let add = |values: &mut Vec<Values>| {
                values.resize(row.objects.len(), Values::default());
                values.iter_mut().zip(&row.objects).for_each(|(values, object)| values.add(object.label));
            };
            rivals.positions.entry(valuations(row)).or_insert(position);
            row.returns().then(|| add(&mut rivals.returning));
            row.failures().for_each(|failure| add(rivals.failing.entry(failure.exception.clone()).or_default()));
        }
        for callee in all.iter().filter(|it| it.returns()).filter_map(|it| it.objects.first()) {
            rivals.callees.entry(callee.label.class).or_default().add(callee.label);
        }
        rivals
    }

    fn returns_only_without(&self, hazard: Hazard) -> bool {
        !self.callees.is_empty() && self.callees.get(&hazard.class).is_none_or(|it| !it.has(hazard))
    }

    fn responsibility(
        &self,
        labellings: &[&Mappings],
        row: &Mappings,
        exception: &str,
        position: usize,
        hazard: Hazard,
    ) -> Option<Responsibility> {
        let has = |values: &[Values], hazard| values.get(position).is_some_and(|it| it.has(hazard));
        let never_returns = !has(&self.returning, hazard) && has(&self.returning, hazard.opposite());
        if never_returns && !self.failing.get(exception).is_some_and(|it| has(it, hazard.opposite())) {
            return Some(Responsibility::Sole);
        }
        let mut flipped = valuations(row);
        flipped[position] ^= 1 << hazard.predicate;
        let other = labellings[*self.positions.get(&flipped)?];
        let fails = other.failures().any(|it| it.exception == exception);
        match () {
            () if never_returns && !fails => Some(Responsibility::Sufficient),
            () if other.returns() && !fails => Some(Responsibility::Deciding),
            () if other.returns() && !row.returns() => Some(Responsibility::Contributing),
            () => None,
        }
    }
}

type Valuations = SmallVec<[u32; 4]>;

fn valuations(row: &Mappings) -> Valuations {
    row.objects.iter().map(|it| it.label.valuation).collect()
}

fn says(outcome: &ObjectMapping, answer: bool) -> bool {
    outcome.exit == Exit::Returns(Returned::Boolean(answer))
}
