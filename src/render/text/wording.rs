//! Rules in English. To be brief it may say less than a rule does, but never more.

use itertools::Itertools;

use crate::dpi::{Names, Role, literal};
use crate::render::page::list;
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
            Ending::NoOutcome => "never ends, or cannot occur".to_owned(),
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
            let (certainty, proviso) = self.shortened(claim);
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
        let parts = claims.into_iter().filter_map(|claim| {
            let (certainty, proviso) = self.shortened(claim);
            let Effect { subject, attribute, value } = &claim.what;
            let (is_new, may) = (matches!(subject, Subject::New(_)), certainty == Certainty::May);
            let (verb, fact) = match *attribute {
                Attribute::Predicate(_) if is_new && may => return None,
                Attribute::Predicate(name) => (
                    [["becomes", "may become"], ["is", "may be"]][usize::from(is_new)][usize::from(may)],
                    literal(name, *value == Value::Boolean(true)),
                ),
                Attribute::Reference(field) => (
                    [["gets", "may get"], ["has", "may have"]][usize::from(is_new)][usize::from(may)],
                    format!("{field} = {}", self.value(value)),
                ),
            };
            Some(((may, matches!(attribute, Attribute::Reference(_)), proviso, verb), fact))
        });
        let parts = parts.sorted_by(|a, b| a.0.cmp(&b.0)).chunk_by(|(key, _)| key.clone());
        let phrases = parts.into_iter().flat_map(|((may, _, proviso, verb), facts)| {
            let mut facts = facts.map(|(_, fact)| fact).unique();
            // `a && b exactly if c` would not say that both fail without `c`.
            let facts = match proviso.starts_with(" exactly") {
                true => facts.collect(),
                false => vec![facts.join(if may { " or " } else { " && " })],
            };
            facts.into_iter().map(move |facts| format!("{verb} {facts}{proviso}"))
        });
        match list(&phrases.collect_vec(), "and") {
            nothing if nothing.is_empty() => "may be in any state".to_owned(),
            changes => changes,
        }
    }

    /// A claim's certainty and its ` if ...`, weakened if the condition is too long to be of use.
    fn shortened<T>(&self, claim: &Claim<T>) -> (Certainty, String) {
        match claim.certainty {
            Certainty::May if claim.condition.size() > LONGEST_HINT => (Certainty::May, String::new()),
            Certainty::Always if claim.condition.size() > LONGEST_CONDITION => (Certainty::May, String::new()),
            certainty => (certainty, self.proviso(certainty, &claim.condition)),
        }
    }

    fn proviso(&self, certainty: Certainty, condition: &Condition) -> String {
        let mut cubes = condition.cubes.iter().map(|cube| cube.iter().map(|part| self.literal(part)).join(" && "));
        match certainty {
            _ if condition.is_true() => String::new(),
            Certainty::Exactly => format!(" exactly if {}", cubes.join(" || ")),
            Certainty::Always | Certainty::May => format!(" if {}", cubes.join(" || ")),
        }
    }

    fn literal(&self, Literal { atom, holds }: &Literal) -> String {
        let (equals, is) = if *holds { ("==", "is") } else { ("!=", "is not") };
        match atom {
            Atom::Predicate(path, name) => literal(&path.then(name).to_string(), *holds),
            Atom::Null(path) => format!("{path} {equals} null"),
            Atom::Same(a, b) => format!("{a} {equals} {b}"),
            Atom::Class(path, class) => format!("{path} {is} of class {}", self.class(*class)),
            Atom::Foreign(path) => format!("{path} {is} foreign"),
            Atom::Unknown(path) => format!("{path} {is} unknown"),
        }
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Boolean(value) => value.to_string(),
            Value::New(class) => format!("a new {}", self.class(*class)),
            Value::Object(path) => path.to_string(),
            Value::Null => "null".to_owned(),
            Value::Foreign => "a foreign object".to_owned(),
            Value::Unknown => "an unknown object".to_owned(),
        }
    }

    fn class(&self, class: ClassId) -> &str {
        self.names.class(&self.signature.classes[class].name)
    }
}
