//! The rules turned around: for each state in which calls fail, what leads into it and out of it.
//!
//! A pitfall is a [`Hazard`] as the documents show it, for all the classes that share it. It may leave out conditions and ways out. It leaves out no failure and no way in, and what
//! it calls sure holds of all its classes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, MethodId, PredicateSignature};
use jdpi_dpi::{Culprit, Dpi, Hazard, Responsibility, Role, Rows};

use super::{
    Atom, Attribute, Certainty, Claim, Condition, Effect, Ending, Literal, Owners, Path, Rule, Subject, Value,
};

#[derive(Clone)]
pub(crate) struct Pitfall<'a> {
    /// `None` for failures that no predicate has a part in.
    pub(crate) danger: Option<Danger<'a>>,
    /// Never empty. The one that the most methods are sure to have comes first.
    pub(crate) thrown: Vec<Thrown<'a>>,
}

/// One way to fail.
#[derive(Clone)]
pub(crate) struct Thrown<'a> {
    /// One of these is thrown.
    pub(crate) exceptions: Vec<&'a str>,
    /// The calls that throw, with what else it takes.
    pub(crate) throwers: Throwers<'a>,
}

type Throwers<'a> = Calls<'a, (Certainty, Vec<Literal<'a>>)>;

impl Thrown<'_> {
    pub(crate) fn methods(&self, certainty: Certainty) -> impl Iterator<Item = MethodId> {
        let throwers = self.throwers.iter().filter(move |(((other, _), _), _)| *other == certainty);
        throwers.flat_map(|(_, methods)| methods).copied()
    }
}

impl Pitfall<'_> {
    /// Whether there is a state in which a call is sure to fail.
    pub(crate) fn is_sure(&self) -> bool {
        self.thrown[0].methods(Certainty::Always).next().is_some()
    }
}

/// That a predicate has the wrong value, or that an object is in one of some states which no one predicate sets apart.
#[derive(Clone)]
pub(crate) struct Danger<'a> {
    pub(crate) classes: BTreeSet<ClassId>,
    /// As the first class has it.
    pub(crate) predicate: Option<&'a PredicateSignature>,
    pub(crate) value: bool,
    /// The predicate's value in a new object, if that is always the same.
    pub(crate) initially: Option<bool>,
    pub(crate) causes: Calls<'a, Strength>,
    pub(crate) cures: Calls<'a, Strength>,
    /// Calls whose result shows that the object is out of danger, provided that the literals hold.
    pub(crate) tests: Calls<'a, (bool, Vec<Literal<'a>>)>,
}

/// Methods, by what is said of them and by what they are called on.
pub(crate) type Calls<'a, T> = BTreeMap<(T, Receiver<'a>), BTreeSet<MethodId>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strength {
    /// Whenever the call returns.
    Sure,
    May,
    OnlyOnThrow,
}

/// A call's callee, as seen from the object in danger.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Receiver<'a> {
    Itself,
    /// Its one object of this class.
    Owner(ClassId),
    /// Another object that shares its one object of this class.
    Sibling(ClassId),
    /// An object for which it is the one of its class.
    Dependent,
    /// Any object whose call finds it by this path.
    Holder(Path<'a>),
    /// An object that stands in no simple relation to it.
    Other,
}

/// What a failure is blamed on: a [`Finder::family`], its predicate, and the wrong value.
type Blame<'a> = (ClassId, &'a str, bool);

type Kinship<'k> = dyn Fn(ClassId, ClassId) -> bool + 'k;

/// The pitfalls. Those with a danger come first, and among them those that the most methods are sure to have.
///
/// Classes that `are_kin` share the hazard of a predicate's name, even if they define it in different ways.
pub(crate) fn hazards<'a>(dpi: &'a Dpi, rules: &[Rule<'a>], owners: &Owners, are_kin: &Kinship) -> Vec<Pitfall<'a>> {
    let finder = Finder { dpi, rows: &Rows::new(dpi), rules, owners, are_kin };
    let failures = rules.iter().flat_map(|rule| rule.failures.iter().map(move |claim| (rule, claim)));
    let cubes = failures.filter_map(|(rule, claim)| match &claim.what {
        Ending::Fails(thrown) => Some(claim.condition.cubes.iter().map(move |c| (rule, thrown, claim.certainty, c))),
        Ending::Throws | Ending::NoOutcome => None,
    });
    let cubes = cubes.flatten().collect_vec();
    let blames = cubes.iter().flat_map(|&(rule, thrown, _, cube)| {
        cube.iter().filter_map(move |literal| Some((thrown, finder.blame(rule, literal)?.0)))
    });
    let frequency = blames.counts();
    let ranks: BTreeMap<_, _> = rules.iter().map(|rule| (rule.methods[0], finder.responsibilities(rule))).collect();
    let fatal: BTreeSet<Blame> = finder.rows.fatal_hazards().iter().filter_map(|&it| finder.shared(it)).collect();
    // A state that calls need makes no heading, though another call may fail only there.
    let is_good = |it @ (class, name, value): Blame<'a>| fatal.contains(&(class, name, !value)) && !fatal.contains(&it);
    let (mut classes, mut found) = (BTreeMap::<Blame, BTreeSet<ClassId>>::new(), BTreeMap::<_, Throwers>::new());
    for (rule, thrown, certainty, cube) in cubes {
        let suspects = cube.iter().enumerate().filter_map(|(i, literal)| Some((i, finder.blame(rule, literal)?)));
        let rank = |blame| thrown.iter().filter_map(|&it| ranks[&rule.methods[0]].get(&(it, blame))).min();
        let is_suspect = |blame| certainty == Certainty::Always || rank(blame).is_some() && !is_good(blame);
        let suspects = suspects.filter(|&(_, (blame, _))| is_suspect(blame));
        let blamed = suspects
            .min_by_key(|&(_, (blame, _))| (rank(blame).is_none(), rank(blame), Reverse(frequency[&(thrown, blame)])));
        let (mut rest, mut receiver) = (cube.clone(), Receiver::Other);
        if let Some((index, (blame, path))) = blamed {
            rest.remove(index);
            classes.entry(blame).or_default().extend(&rule.classes[path]);
            receiver = finder.holder(rule, path);
        }
        let throwers = found.entry((blamed.map(|(_, (blame, _))| blame), thrown)).or_default();
        throwers.entry(((certainty, rest), receiver)).or_default().extend(&rule.methods);
    }
    // Where one danger implies another, a condition names only the second. The method belongs under both.
    for (rule, (literal, thrown)) in rules.iter().flat_map(|rule| rule.fatal.iter().map(move |fatal| (rule, fatal))) {
        if let Some((blame, path)) = finder.blame(rule, literal)
            && path.is_callee()
            && rule.failures.iter().all(|claim| !claim.condition.is_true() || claim.certainty == Certainty::May)
            && let Some(throwers) = found.get_mut(&(Some(blame), thrown))
            && rule.classes[path].is_subset(&classes[&blame])
        {
            throwers.entry(((Certainty::Always, Vec::new()), Receiver::Itself)).or_default().extend(&rule.methods);
        }
    }
    let found = found.into_iter().collect_vec();
    let by_blame = found.chunk_by(|((a, _), _), ((b, _), _)| a.is_some() && a == b);
    let weight = |it: &Thrown| Reverse([Certainty::Always, Certainty::May].map(|c| it.methods(c).count()));
    let hazards = by_blame.map(|all| {
        let ((blame, _), _) = all[0];
        let thrown = all.iter().map(|((_, it), calls)| Thrown { exceptions: it.to_vec(), throwers: calls.clone() });
        Pitfall {
            danger: blame.and_then(|blame @ (_, name, value)| finder.danger(classes[&blame].clone(), name, value)),
            thrown: thrown.sorted_by_key(weight).collect(),
        }
    });
    let first_class = |hazard: &Pitfall| hazard.danger.as_ref().and_then(|danger| danger.classes.first().copied());
    let order = |hazard: &Pitfall<'a>| {
        (hazard.danger.is_none(), weight(&hazard.thrown[0]), first_class(hazard), hazard.thrown[0].exceptions.clone())
    };
    hazards.sorted_by_cached_key(order).collect()
}

#[derive(Clone, Copy)]
struct Finder<'f, 'a> {
    dpi: &'a Dpi,
    rows: &'f Rows<'a>,
    rules: &'f [Rule<'a>],
    owners: &'f Owners<'f>,
    are_kin: &'f Kinship<'f>,
}

impl<'a> Finder<'_, 'a> {
    fn predicate(&self, class: ClassId, name: &str) -> Option<(usize, &'a PredicateSignature)> {
        self.dpi.signature.classes[class].predicates.iter().find_position(|predicate| predicate.name == name)
    }

    /// The first class that has the same predicate and belongs to the same kinds of object.
    /// Two iterators of a list share a rule, but a connection and its statement do not.
    fn family(&self, class: ClassId, name: &str) -> Option<ClassId> {
        let meaning = |class| Some((self.predicate(class, name)?.1, self.owners.reached(class)));
        let own = meaning(class)?;
        let mut classes = self.dpi.signature.classes.keys();
        classes.find(|&other| meaning(other).is_some_and(|it| it == own || (self.are_kin)(class, other)))
    }

    /// For each exception of a rule's methods and each hazard that explains it, how plainly that does at best.
    fn responsibilities(&self, rule: &Rule) -> BTreeMap<(&'a str, Blame<'a>), Responsibility> {
        let (method, mut best) = (rule.methods[0], BTreeMap::new());
        for (row, exception) in self.rows.of(method).iter().flat_map(|&row| row.exceptions().map(move |it| (row, it))) {
            for Culprit { responsibility, hazard, .. } in self.rows.culprits(method, row, exception) {
                let known = best.entry((exception, hazard)).or_insert(responsibility);
                *known = responsibility.min(*known);
            }
        }
        let plainest_last = best.into_iter().sorted_by_key(|&(_, responsibility)| Reverse(responsibility));
        plainest_last.filter_map(|((exception, hazard), it)| Some(((exception, self.shared(hazard)?), it))).collect()
    }

    /// A hazard as its class's family shares it.
    fn shared(&self, hazard: Hazard) -> Option<Blame<'a>> {
        let name = self.dpi.signature.classes[hazard.class].predicates[hazard.predicate].name.as_str();
        Some((self.family(hazard.class, name)?, name, hazard.value))
    }

    /// Only a predicate that means the same in all classes at its path can be blamed.
    fn blame<'l>(&self, rule: &Rule<'a>, literal: &'l Literal<'a>) -> Option<(Blame<'a>, &'l Path<'a>)> {
        let Atom::Predicate(path, name) = &literal.atom else { return None };
        let family = rule.classes.get(path)?.iter().map(|&class| self.family(class, name)).dedup().exactly_one();
        Some(((family.ok()??, name, literal.holds), path))
    }

    fn danger(&self, classes: BTreeSet<ClassId>, name: &'a str, value: bool) -> Option<Danger<'a>> {
        Some(Danger {
            predicate: Some(self.predicate(*classes.first()?, name)?.1),
            value,
            initially: self.initially(&classes, name),
            causes: self.setters(&classes, name, value),
            cures: self.setters(&classes, name, !value),
            tests: self.tests(&classes, name, value),
            classes,
        })
    }

    fn initially(&self, classes: &BTreeSet<ClassId>, name: &str) -> Option<bool> {
        let calls = self.dpi.transitions.calls.iter();
        let new = calls.flat_map(|call| call.outcomes.iter().flat_map(|mapping| &mapping.after[call.objects.len()..]));
        let labels = new.map(|object| object.label).filter(|label| classes.contains(&label.class));
        labels.filter_map(|label| Some(label.holds(self.predicate(label.class, name)?.0))).dedup().exactly_one().ok()
    }

    /// All calls that can give the predicate this value in an object that exists already.
    fn setters(&self, classes: &BTreeSet<ClassId>, name: &'a str, value: bool) -> Calls<'a, Strength> {
        let mut calls = Calls::new();
        for rule in self.rules {
            // For each receiver, the strongest effect on each class, or `None` for the object at a path.
            let mut found: BTreeMap<Receiver, BTreeMap<Option<ClassId>, Strength>> = BTreeMap::new();
            for (subject, strength) in settings(rule, name, value) {
                if let Some((receiver, is_exact)) = self.receiver(rule, subject, classes) {
                    let strength = if is_exact { strength } else { strength.max(Strength::May) };
                    let known = found.entry(receiver).or_default().entry(subject.class()).or_insert(strength);
                    *known = strength.min(*known);
                }
            }
            for (receiver, by_class) in found {
                let is_sure = |class| by_class.get(&class) == Some(&Strength::Sure);
                let strength = match is_sure(None) || classes.iter().all(|&class| is_sure(Some(class))) {
                    true => Strength::Sure,
                    false => by_class.into_values().fold(Strength::OnlyOnThrow, Strength::min).max(Strength::May),
                };
                calls.entry((strength, receiver)).or_default().extend(&rule.methods);
            }
        }
        calls
    }

    /// `None` if the subject is of none of the classes. The flag says whether the subject is all
    /// the objects that have the callee as that receiver.
    fn receiver(
        &self,
        rule: &Rule<'a>,
        subject: &Subject<'a>,
        classes: &BTreeSet<ClassId>,
    ) -> Option<(Receiver<'a>, bool)> {
        match subject {
            Subject::New(_) => None,
            Subject::Object(path) => {
                (!rule.classes[path].is_disjoint(classes)).then(|| (self.holder(rule, path), true))
            }
            Subject::Others(_, class) if !classes.contains(class) => None,
            Subject::Others(link, class) => {
                let receiver = link.as_ref().and_then(|link| {
                    let owner = self.owners.owner(*class, &link.fields)?;
                    match link.to.is_callee() {
                        true => Some(Receiver::Owner(owner)),
                        false => rule.owner(self.owners, &link.to).map(Receiver::Sibling),
                    }
                });
                let takes_part = rule.classes.iter().any(|(path, at)| !path.is_callee() && at.contains(class));
                Some(receiver.map_or((Receiver::Other, false), |receiver| (receiver, !takes_part)))
            }
        }
    }

    fn holder(&self, rule: &Rule, path: &Path<'a>) -> Receiver<'a> {
        match rule.owner(self.owners, path) {
            _ if path.is_callee() => Receiver::Itself,
            Some(_) => Receiver::Dependent,
            None => Receiver::Holder(path.clone()),
        }
    }

    /// The tests that change nothing.
    fn tests(&self, classes: &BTreeSet<ClassId>, name: &'a str, value: bool) -> Calls<'a, (bool, Vec<Literal<'a>>)> {
        let (callee, mut calls) = (Path { root: Role::Callee, fields: Vec::new() }, Calls::new());
        for (class, (predicate, _)) in classes.iter().filter_map(|&it| Some((it, self.predicate(it, name)?))) {
            let literal = |(other, holds): (usize, bool)| {
                let other = &self.dpi.signature.classes[class].predicates[other].name;
                Literal { atom: Atom::Predicate(callee.clone(), other), holds }
            };
            for test in self.rows.tests(Hazard { class, predicate, value }).filter(|test| test.is_pure) {
                let shown = (test.answer, test.provided.map(literal).into_iter().collect());
                calls.entry((shown, Receiver::Itself)).or_default().insert(test.method);
            }
        }
        calls
    }
}

/// The subjects in which a rule can give a predicate this value.
fn settings<'r, 'a>(
    rule: &'r Rule<'a>,
    name: &'a str,
    value: bool,
) -> impl Iterator<Item = (&'r Subject<'a>, Strength)> {
    let concerns = move |effect: &Effect| effect.attribute == Attribute::Predicate(name);
    let sets = move |effect: &Effect| concerns(effect) && effect.value == Value::Boolean(value);
    let on_return = rule.effects.iter().filter_map(move |Claim { what, certainty, condition }| match certainty {
        Certainty::Always if sets(what) && only_asks_for(condition, &what.subject) => {
            Some((&what.subject, Strength::Sure))
        }
        Certainty::Exactly => concerns(what).then_some((&what.subject, Strength::May)),
        _ => sets(what).then_some((&what.subject, Strength::May)),
    });
    let on_throw = rule.effects_on_throw.iter().filter(move |effect| sets(effect));
    on_return.chain(on_throw.map(|effect| (&effect.subject, Strength::OnlyOnThrow)))
}

/// Whether the condition holds as soon as the subject exists.
fn only_asks_for(condition: &Condition, subject: &Subject) -> bool {
    let exists = |literal: &Literal| match (literal, subject) {
        (Literal { atom: Atom::Null(path), holds: false }, Subject::Object(object)) => path == object,
        _ => false,
    };
    condition.cubes.iter().any(|cube| cube.iter().all(exists))
}
