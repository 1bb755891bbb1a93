//! Rules in English. To be brief it may say less than a rule does, but never more.

use itertools::{Either, Itertools};
use jdpi_dpi::rule::ClassId;
use jdpi_dpi::{Role, literal};

use super::vocabulary::Vocabulary;
use crate::render::page::{disjunction, list};
use crate::render::rules::{Attribute, Certainty, Claim, Condition, Effect, Ending, Link, Path, Rule, Subject, Value};

/// An effect whose condition has more literals than this is only said to be possible.
const LONGEST_CONDITION: usize = 6;
/// What is only possible anyway loses its condition sooner.
const LONGEST_HINT: usize = 2;

pub(super) struct Wording<'w, 'a> {
    pub(super) words: &'w Vocabulary<'a>,
    pub(super) rule: &'w Rule<'a>,
}

/// One thing that happens to a subject: `becomes` `removable` ` if sync`.
struct Change {
    certainty: Certainty,
    verb: &'static str,
    fact: String,
    proviso: String,
}

/// What happens to one subject. Each condition gets a sentence, so that its reach is clear.
#[derive(PartialEq)]
struct Changes {
    always: Option<String>,
    conditional: Vec<String>,
}

impl Wording<'_, '_> {
    /// What the rule's methods do. Empty if they neither fail nor change or tell anything.
    pub(super) fn clauses(&self) -> Vec<String> {
        let failures = self.rule.failures.iter().enumerate().map(|(index, claim)| self.failure(claim, index == 0));
        failures.chain(self.results()).chain(self.effects()).chain(self.effects_only_on_throw()).collect()
    }

    fn failure(&self, claim: &Claim<Ending>, is_first: bool) -> String {
        let what = match &claim.what {
            Ending::Fails(exceptions) => {
                let verb = match claim.certainty {
                    Certainty::May => "may throw",
                    _ if !is_first => "else throws",
                    _ if claim.condition.is_true() => "always throws",
                    _ => "throws",
                };
                format!("{verb} {}", self.words.exceptions(exceptions))
            }
            Ending::Throws => "never returns normally".to_owned(),
            Ending::NoOutcome => "has no outcome (it never ends, or cannot occur)".to_owned(),
        };
        format!("{what}{}", self.proviso(claim.certainty, &claim.condition))
    }

    fn results(&self) -> Vec<String> {
        let is_news = |claim: &&Claim<Value>| match claim.what {
            Value::New(class) => self.created() != Some(class),
            Value::Object(_) => true,
            Value::Boolean(_) | Value::Null => claim.certainty != Certainty::May,
            Value::Foreign | Value::Unknown => false,
        };
        let phrases = self.rule.results.iter().filter(is_news).map(|claim| {
            let (certainty, proviso) = match claim.certainty {
                Certainty::May => self.shortened(claim),
                sure => (sure, self.proviso(sure, &claim.condition)),
            };
            let verb = if certainty == Certainty::May { "may return" } else { "returns" };
            format!("{verb} {}{proviso}", self.value(&claim.what))
        });
        phrases.sorted_by_key(|phrase| phrase.starts_with("may")).collect()
    }

    /// The class of the new object that the methods return whenever they return.
    fn created(&self) -> Option<ClassId> {
        match self.rule.results[..] {
            [Claim { what: Value::New(class), certainty: Certainty::Always, ref condition }] if condition.is_true() => {
                Some(class)
            }
            _ => None,
        }
    }

    fn effects(&self) -> Vec<String> {
        let (ties, claims): (Vec<_>, Vec<_>) = self.rule.effects.iter().partition(|claim| self.is_tie(claim));
        let by_subject = claims.into_iter().chunk_by(|claim| &claim.what.subject);
        let mut phrases = by_subject.into_iter().map(|(subject, claims)| (subject, self.changes(claims))).collect_vec();
        let created = self.created().map(|class| {
            let found = phrases.iter_mut().find(|(subject, _)| **subject == Subject::New(class));
            let always = found.and_then(|(_, changes)| changes.always.take());
            let state = always.map(|changes| format!(" that {changes}")).unwrap_or_default();
            let callee = self.rule.callee().filter(|_| !ties.is_empty());
            let owner = callee.map(|callee| format!(" of this {}", self.class(callee))).unwrap_or_default();
            format!("returns {}{owner}{state}", self.value(&Value::New(class)))
        });
        created.into_iter().chain(self.sentences(phrases)).collect()
    }

    /// Whether the claim only says that the object created is one "of" the callee.
    fn is_tie(&self, Claim { what, certainty, condition }: &Claim<Effect>) -> bool {
        let Effect { subject: Subject::New(class), attribute: Attribute::Reference(field), value: Value::Object(to) } =
            what
        else {
            return false;
        };
        let is_sure = *certainty == Certainty::Always && condition.is_true() && self.created() == Some(*class);
        is_sure && to.is_callee() && self.words.owners.owner(*class, &[field]).is_some()
    }

    fn effects_only_on_throw(&self) -> Vec<String> {
        let on_return = |effect: &Effect| {
            self.rule.effects.iter().any(|Claim { what, certainty, .. }| {
                let is_opposite = (&what.subject, what.attribute) == (&effect.subject, effect.attribute);
                what == effect || (*certainty == Certainty::Exactly && is_opposite)
            })
        };
        let claims = self.rule.effects_on_throw.iter().filter(|effect| !on_return(effect)).map(|effect| Claim {
            what: effect.clone(),
            certainty: Certainty::May,
            condition: Condition { cubes: vec![Vec::new()] },
        });
        let claims = claims.collect_vec();
        let by_subject = claims.chunk_by(|a, b| a.what.subject == b.what.subject);
        let sentences = self.sentences(by_subject.map(|all| (&all[0].what.subject, self.changes(all))).collect());
        sentences.iter().map(|sentence| format!("if it throws, {sentence}")).collect()
    }

    /// Puts subjects before what happens to them, once for all bystanders that fare alike.
    fn sentences(&self, mut phrases: Vec<(&Subject, Changes)>) -> Vec<String> {
        let mut sentences = Vec::new();
        while !phrases.is_empty() {
            let (subject, changes) = phrases.remove(0);
            let subject = match subject {
                Subject::Others(link, class) => {
                    let relation = self.relation(link, *class);
                    let alike = |(other, same): &mut (&Subject, Changes)| {
                        *same == changes && matches!(other, Subject::Others(l, c) if self.relation(l, *c) == relation)
                    };
                    let more = phrases.extract_if(.., alike).filter_map(|(other, _)| other.class());
                    self.others(&[*class].into_iter().chain(more).sorted().dedup().collect_vec(), &relation)
                }
                _ => self.subject(subject),
            };
            let all = changes.always.iter().chain(&changes.conditional);
            sentences.extend(all.map(|change| format!("{subject} {change}")));
        }
        sentences
    }

    pub(super) fn subject(&self, subject: &Subject) -> String {
        match subject {
            Subject::New(class) if self.created() == Some(*class) => {
                format!("the new {}", self.class(*class))
            }
            Subject::New(class) => format!("any new {}", self.class(*class)),
            Subject::Others(link, class) => self.others(&[*class], &self.relation(link, *class)),
            Subject::Object(path) => self.object(path),
        }
    }

    fn object(&self, path: &Path) -> String {
        match (self.owner(path), self.rule.reassigns(path)) {
            (Some(class), false) => format!("its {}", self.class(class)),
            (Some(class), true) => format!("its old {}", self.class(class)),
            (None, false) => path.to_string(),
            (None, true) => format!("the old {path}"),
        }
    }

    fn owner(&self, path: &Path) -> Option<ClassId> {
        self.rule.owner(&self.words.owners, path)
    }

    fn others(&self, classes: &[ClassId], relation: &str) -> String {
        let takes_part = self.rule.classes.values().flatten().chain(&self.rule.created).any(|c| classes.contains(c));
        let other = if takes_part { "other " } else { "" };
        format!("every {other}{} {relation}", self.words.classes(classes.iter().copied(), "and"))
    }

    /// What sets the bystanders with this link apart from the others of their class.
    fn relation(&self, link: &Option<Link>, class: ClassId) -> String {
        let Some(Link { to, fields }) = link else { return "that is not linked to the call".to_owned() };
        match self.words.owners.owner(class, fields) {
            Some(owner) if to.is_callee() => format!("of this {}", self.class(owner)),
            Some(_) => format!("of {}", self.object(to)),
            None if to.root == Role::Callee && to.fields == *fields && !self.changes_references() => {
                format!("with the same {to}")
            }
            None => format!("whose {} is {}", fields.join("."), self.object(to)),
        }
    }

    fn changes_references(&self) -> bool {
        self.rule.effects.iter().any(|claim| matches!(claim.what.attribute, Attribute::Reference(_)))
    }

    fn changes<'c, 'e: 'c>(&self, claims: impl IntoIterator<Item = &'c Claim<'e, Effect<'e>>>) -> Changes {
        let claims = claims.into_iter().sorted_by_key(|claim| match claim.what.attribute {
            Attribute::Predicate(name) => self.rank(name),
            Attribute::Reference(_) => usize::MAX,
        });
        let by_attribute = claims.chunk_by(|claim| claim.what.attribute);
        let changes = by_attribute.into_iter().flat_map(|(_, claims)| self.attribute_changes(claims));
        let changes = changes.sorted_by_key(|c| (c.certainty == Certainty::May, !c.proviso.is_empty())).collect_vec();
        // `a && b exactly if c` would not say that both fail without `c`.
        let alike =
            |a: &Change, b: &Change| (a.verb, &a.proviso) == (b.verb, &b.proviso) && a.certainty != Certainty::Exactly;
        let phrases = changes.chunk_by(alike).map(|all| {
            let Change { certainty, verb, proviso, .. } = &all[0];
            let facts =
                all.iter().map(|change| &change.fact).join(if *certainty == Certainty::May { " or " } else { " && " });
            (format!("{verb} {facts}{proviso}"), proviso.is_empty())
        });
        let (always, conditional): (Vec<_>, Vec<_>) =
            phrases.partition_map(|(phrase, always)| if always { Either::Left(phrase) } else { Either::Right(phrase) });
        let always = match (always.is_empty(), conditional.is_empty()) {
            (true, true) => Some("may be in any state".to_owned()),
            (is_empty, _) => (!is_empty).then(|| list(&always, "and")),
        };
        Changes { always, conditional }
    }

    /// A predicate that may go either way is mentioned once, and for a new object not at all.
    fn attribute_changes<'c, 'e: 'c>(&self, claims: impl Iterator<Item = &'c Claim<'e, Effect<'e>>>) -> Vec<Change> {
        let (mut changes, mut open) = (Vec::new(), Vec::new());
        for claim in claims {
            let change = self.change(claim);
            match &claim.what {
                Effect { attribute: Attribute::Reference(_), .. } => changes.push(change),
                _ if change.certainty != Certainty::May => changes.push(change),
                Effect { subject: Subject::New(_), .. } => {}
                Effect { attribute: Attribute::Predicate(name), .. } => open.push((*name, claim.certainty, change)),
            }
        }
        let goes_both_ways =
            open.iter().any(|(_, certainty, change)| *certainty == Certainty::Exactly || change.fact != open[0].2.fact);
        changes.extend(open.pop().map(|(name, _, change)| match (goes_both_ways, open.is_empty()) {
            (true, _) => Change { fact: format!("{name} or !{name}"), proviso: String::new(), ..change },
            (false, true) => change,
            (false, false) => Change { proviso: String::new(), ..change },
        }));
        changes
    }

    fn change(&self, claim: &Claim<Effect>) -> Change {
        let (certainty, proviso) = self.shortened(claim);
        let Effect { subject, attribute, value } = &claim.what;
        let (sure, unsure) = match (subject, attribute) {
            (Subject::New(_), Attribute::Predicate(_)) => ("is", "may be"),
            (Subject::New(_), Attribute::Reference(_)) => ("has", "may have"),
            (_, Attribute::Predicate(_)) => ("becomes", "may become"),
            (_, Attribute::Reference(_)) => ("gets", "may get"),
        };
        let fact = match attribute {
            Attribute::Predicate(name) => literal(name, *value == Value::Boolean(true)),
            Attribute::Reference(field) => format!("{field} = {}", self.value(value)),
        };
        Change { certainty, verb: if certainty == Certainty::May { unsure } else { sure }, fact, proviso }
    }

    /// A claim's certainty and its ` if ...`, weakened if the condition is too long to be of use.
    fn shortened<T>(&self, claim: &Claim<T>) -> (Certainty, String) {
        let longest = if claim.certainty == Certainty::May { LONGEST_HINT } else { LONGEST_CONDITION };
        if claim.condition.size() > longest {
            (Certainty::May, String::new())
        } else {
            (claim.certainty, self.proviso(claim.certainty, &claim.condition))
        }
    }

    fn proviso(&self, certainty: Certainty, condition: &Condition) -> String {
        let literal = |literal| self.words.literal(literal, |path| self.owner(path));
        let text =
            disjunction(&condition.cubes.iter().map(|cube| cube.iter().map(literal).collect()).collect_vec()).join(" ");
        match certainty {
            _ if condition.is_true() => String::new(),
            Certainty::Exactly => format!(" exactly if {text}"),
            Certainty::Always | Certainty::May => format!(" if {text}"),
        }
    }

    /// Predicates are mentioned in the order of the spec.
    fn rank(&self, predicate: &str) -> usize {
        let mut all = self.words.signature.classes.values().flat_map(|class| &class.predicates);
        all.position(|other| other.name == predicate).unwrap_or(usize::MAX)
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Boolean(value) => value.to_string(),
            Value::New(class) => format!("a new {}", self.class(*class)),
            Value::Object(path) => path.to_string(),
            Value::Null => "null".to_owned(),
            Value::Foreign => "an untracked object".to_owned(),
            Value::Unknown => "an unknown object".to_owned(),
        }
    }

    fn class(&self, class: ClassId) -> &str {
        self.words.class(class)
    }
}
