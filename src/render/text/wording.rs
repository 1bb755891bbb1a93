//! Rules in English. To be brief it may say less than a rule does, but never more.

use itertools::Itertools;

use crate::dpi::{Names, Role, literal};
use crate::render::page::{disjunction, list};
use crate::render::rules::{
    Atom, Attribute, Certainty, Claim, Condition, Effect, Ending, Link, Literal, Rule, Subject, Value,
};
use crate::rule::{ClassId, Signature};

/// An effect whose condition has more literals than this is only said to be possible.
const LONGEST_CONDITION: usize = 6;
/// What is only possible anyway loses its condition sooner.
const LONGEST_HINT: usize = 2;

pub(super) struct Wording<'w, 'a> {
    pub(super) signature: &'a Signature,
    pub(super) names: &'w Names<'a>,
    pub(super) rule: &'w Rule<'a>,
}

/// One thing that happens to a subject: `becomes` `removable` ` if sync`.
struct Change {
    certainty: Certainty,
    verb: &'static str,
    fact: String,
    proviso: String,
}

impl Wording<'_, '_> {
    /// What the rule's methods do. Empty if they neither fail nor change or tell anything.
    pub(super) fn clauses(&self) -> Vec<String> {
        let mut clauses = self.rule.failures.iter().map(|claim| self.failure(claim)).collect_vec();
        let mut on_return = self.results().into_iter().chain(self.effects()).collect_vec();
        if let Some(first) = on_return.first_mut()
            && !clauses.is_empty()
        {
            *first = format!("otherwise {first}");
        }
        clauses.extend(on_return);
        clauses.extend(self.effects_only_on_throw());
        clauses
    }

    fn failure(&self, claim: &Claim<Ending>) -> String {
        let what = match &claim.what {
            Ending::Fails(exceptions) => {
                let verb = if claim.certainty == Certainty::May { "may throw" } else { "throws" };
                format!("{verb} {}", list(&exceptions.iter().map(|name| self.names.class(name)).collect_vec(), "or"))
            }
            Ending::Throws => "never returns normally".to_owned(),
            Ending::NoOutcome => "has no outcome (it never ends, or cannot occur)".to_owned(),
        };
        let always = if claim.condition.is_true() && what.starts_with("throws") { "always " } else { "" };
        format!("{always}{what}{}", self.proviso(claim.certainty, &claim.condition))
    }

    fn results(&self) -> Option<String> {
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
            (verb, format!("{}{proviso}", self.value(&claim.what)))
        });
        let by_verb = phrases.sorted_by_key(|&(verb, _)| verb != "returns").chunk_by(|&(verb, _)| verb);
        let text = by_verb.into_iter().map(|(verb, all)| format!("{verb} {}", all.map(|p| p.1).join(", "))).join("; ");
        (!text.is_empty()).then_some(text)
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
        let by_subject = self.rule.effects.iter().chunk_by(|claim| &claim.what.subject);
        let mut phrases = by_subject.into_iter().map(|(subject, claims)| (subject, self.changes(claims))).collect_vec();
        let created = self.created().map(|class| {
            let found = phrases.extract_if(.., |(subject, _)| **subject == Subject::New(class)).next();
            let state = found.map(|(_, changes)| format!(" that {changes}")).unwrap_or_default();
            format!("returns {}{state}", self.value(&Value::New(class)))
        });
        created.into_iter().chain(self.sentences(phrases)).collect()
    }

    fn effects_only_on_throw(&self) -> Option<String> {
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
        (!sentences.is_empty()).then(|| format!("if it throws, {}", sentences.join(", and ")))
    }

    /// Puts subjects before what happens to them, once for all bystanders that fare alike.
    fn sentences(&self, mut phrases: Vec<(&Subject, String)>) -> Vec<String> {
        let mut sentences = Vec::new();
        while !phrases.is_empty() {
            let (subject, changes) = phrases.remove(0);
            let subject = match subject {
                Subject::Others(link, class) => {
                    let alike = |(other, same): &mut (&Subject, String)| {
                        *same == changes && matches!(other, Subject::Others(other, _) if other == link)
                    };
                    let more = phrases.extract_if(.., alike).filter_map(|(other, _)| other.class());
                    self.others(link, &[*class].into_iter().chain(more).collect_vec())
                }
                _ => self.subject(subject),
            };
            sentences.push(format!("{subject} {changes}"));
        }
        sentences
    }

    pub(super) fn subject(&self, subject: &Subject) -> String {
        match subject {
            Subject::New(class) => format!("any new {}", self.class(*class)),
            Subject::Others(link, class) => self.others(link, &[*class]),
            Subject::Object(path) => {
                let is_reassigned = self.rule.effects.iter().any(|claim| match &claim.what {
                    Effect { subject: Subject::Object(owner), attribute: Attribute::Reference(field), .. } => {
                        owner.then(field) == *path
                    }
                    _ => false,
                });
                if is_reassigned { format!("the old {path}") } else { path.to_string() }
            }
        }
    }

    fn others(&self, link: &Option<Link>, classes: &[ClassId]) -> String {
        let other = if classes.iter().any(|class| self.rule.participants.contains(class)) { "other " } else { "" };
        let every = format!("every {other}{}", list(&classes.iter().map(|&c| self.class(c)).collect_vec(), "and"));
        let Some(Link { to, fields }) = link else { return format!("{every} that is not linked to the call") };
        let is_only_field =
            fields.len() == 1 && classes.iter().all(|&c| self.signature.classes[c].references.len() == 1);
        if to.is_callee() && is_only_field {
            format!("{every} of this {}", self.names.class(&self.signature.methods[self.rule.methods[0]].class))
        } else if to.root == Role::Callee && to.fields == *fields && !self.changes_references() {
            format!("{every} with the same {to}")
        } else {
            format!("{every} whose {} is {}", fields.join("."), self.subject(&Subject::Object(to.clone())))
        }
    }

    fn changes_references(&self) -> bool {
        self.rule.effects.iter().any(|claim| matches!(claim.what.attribute, Attribute::Reference(_)))
    }

    /// What happens to one subject: `becomes removable and may become !mover`.
    fn changes<'c, 'e: 'c>(&self, claims: impl IntoIterator<Item = &'c Claim<'e, Effect<'e>>>) -> String {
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
            format!("{verb} {facts}{proviso}")
        });
        match list(&phrases.collect_vec(), "and") {
            nothing if nothing.is_empty() => "may be in any state".to_owned(),
            changes => changes,
        }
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
        let spell = |cube: &Vec<Literal>| {
            let in_order = cube.iter().sorted_by_key(|literal| match &literal.atom {
                Atom::Predicate(path, name) => Some((path, self.rank(name))),
                _ => None,
            });
            in_order.map(|literal| self.literal(literal)).collect()
        };
        let text = disjunction(&condition.cubes.iter().map(spell).collect_vec()).join(" ");
        match certainty {
            _ if condition.is_true() => String::new(),
            Certainty::Exactly => format!(" exactly if {text}"),
            Certainty::Always | Certainty::May => format!(" if {text}"),
        }
    }

    /// Predicates are mentioned in the order of the spec.
    fn rank(&self, predicate: &str) -> usize {
        let mut all = self.signature.classes.values().flat_map(|class| &class.predicates);
        all.position(|other| other.name == predicate).unwrap_or(usize::MAX)
    }

    fn literal(&self, Literal { atom, holds }: &Literal) -> String {
        let (equals, is) = if *holds { ("==", "is") } else { ("!=", "is not") };
        match atom {
            Atom::Predicate(path, name) => literal(&path.then(name).to_string(), *holds),
            Atom::Null(path) => format!("{path} {equals} null"),
            Atom::Same(a, b) => format!("{a} {equals} {b}"),
            Atom::Class(path, class) => format!("{path} {is} of class {}", self.class(*class)),
            Atom::Foreign(path) => format!("{path} {is} untracked"),
            Atom::Unknown(path) => format!("{path} {is} unknown"),
        }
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
        self.names.class(&self.signature.classes[class].name)
    }
}
