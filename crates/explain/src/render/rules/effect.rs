//! What one mapping does, in words that mean the same in every call of a method.

use std::collections::{BTreeSet, VecDeque};

use jdpi_dpi::rule::{ClassId, Exit, Object, ObjectMapping, Returned, Target};

use super::path::{self, Case, Path};

/// That some objects end the call with a value in a predicate or a field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Effect<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) attribute: Attribute<'a>,
    pub(crate) value: Value<'a>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject<'a> {
    /// The objects of this class that the call creates.
    New(ClassId),
    Object(Path<'a>),
    /// The bystanders of a class with this link to the call, or those with no link at all.
    Others(Option<Link<'a>>, ClassId),
}

impl Subject<'_> {
    pub(crate) fn class(&self) -> Option<ClassId> {
        match self {
            Subject::New(class) | Subject::Others(_, class) => Some(*class),
            Subject::Object(_) => None,
        }
    }
}

/// That following `fields` from a bystander leads to an object of the call.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link<'a> {
    pub(crate) to: Path<'a>,
    pub(crate) fields: Vec<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Attribute<'a> {
    Predicate(&'a str),
    Reference(&'a str),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Value<'a> {
    Boolean(bool),
    New(ClassId),
    Object(Path<'a>),
    Null,
    Foreign,
    Unknown,
}

/// How a statement fares in some outcomes.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// In one of them it is true, and was not so before.
    pub(super) comes_true: bool,
    /// In one of them it is false.
    pub(super) can_be_false: bool,
}

impl Evidence {
    fn of(before: bool, after: bool) -> Self {
        Self { comes_true: after && !before, can_be_false: !after }
    }

    pub(super) fn join(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::default(), |a, b| Self {
            comes_true: a.comes_true || b.comes_true,
            can_be_false: a.can_be_false || b.can_be_false,
        })
    }
}

/// One outcome of one case.
pub(super) struct CaseOutcome<'s, 'a> {
    pub(super) case: &'s Case<'a>,
    pub(super) mapping: &'a ObjectMapping,
    /// The view of each bystander, whether it moves or not, with its destinations.
    pub(super) fates: Vec<(&'s [Object], &'s [Vec<Object>])>,
}

impl<'a> CaseOutcome<'_, 'a> {
    /// Everything that this step can change.
    pub(super) fn effects(&self) -> BTreeSet<Effect<'a>> {
        let mut effects = BTreeSet::new();
        for (object, after) in self.mapping.after.iter().enumerate() {
            effects.extend(self.changes(&self.subject(object), self.case.call.objects.get(object), after));
        }
        for &(view, destinations) in &self.fates {
            let mut changed = destinations.iter().filter(|to| to[0] != view[0]).peekable();
            if changed.peek().is_some() {
                let subject = Subject::Others(self.link(view), view[0].label.class);
                effects.extend(changed.flat_map(|to| self.changes(&subject, Some(&view[0]), &to[0])));
            }
        }
        effects
    }

    pub(super) fn subject(&self, object: usize) -> Subject<'a> {
        if object < self.case.call.objects.len() {
            Subject::Object(self.case.name(object).clone())
        } else {
            Subject::New(self.mapping.after[object].label.class)
        }
    }

    pub(super) fn result(&self) -> Option<Value<'a>> {
        match self.mapping.exit {
            Exit::Returns(Returned::Boolean(value)) => Some(Value::Boolean(value)),
            Exit::Returns(Returned::Reference(target)) => Some(self.value(target)),
            _ => None,
        }
    }

    pub(super) fn evidence_for_result(&self, value: &Value) -> Evidence {
        let returned = match self.mapping.exit {
            Exit::Returns(Returned::Reference(target)) => self.is(target, value),
            _ => self.result().as_ref() == Some(value),
        };
        Evidence::of(false, returned)
    }

    /// An effect on a path that leads to no object is false. One on all of no objects is true.
    pub(super) fn evidence(&self, effect: &Effect) -> Evidence {
        let (before, after) = (&self.case.call.objects, &self.mapping.after);
        let change = |before, after| Evidence::of(self.has(before, effect), self.has(after, effect));
        match &effect.subject {
            Subject::New(class) => {
                let new = after[before.len()..].iter().filter(|object| object.label.class == *class);
                Evidence::join(new.map(|object| Evidence::of(false, self.has(object, effect))))
            }
            Subject::Object(path) => match self.case.value(path).and_then(Target::position) {
                Some(object) => change(&before[object], &after[object]),
                None => Evidence::of(false, false),
            },
            Subject::Others(Some(link), _) if self.case.object(&link.to).is_none() => Evidence::of(false, false),
            Subject::Others(link, class) => {
                let end = link.as_ref().map(|link| (&link.fields[..], self.case.value(&link.to)));
                let fates = self.fates.iter().filter(|(view, _)| view[0].label.class == *class);
                let fates = fates.filter(|(view, _)| match end {
                    Some((fields, end)) => self.follow(view, fields) == end,
                    None => self.link(view).is_none(),
                });
                Evidence::join(fates.flat_map(|(view, all)| all.iter().map(|to| change(&view[0], &to[0]))))
            }
        }
    }

    fn changes(&self, subject: &Subject<'a>, before: Option<&Object>, after: &Object) -> Vec<Effect<'a>> {
        let class = &self.case.signature.classes[after.label.class];
        let predicates = (class.predicates.iter().enumerate())
            .filter(|&(i, _)| before.is_none_or(|before| before.label.holds(i) != after.label.holds(i)))
            .map(|(i, predicate)| (Attribute::Predicate(&predicate.name), Value::Boolean(after.label.holds(i))));
        let references = (class.references.iter().enumerate())
            .filter(|&(i, _)| before.is_none_or(|before| before.references[i] != after.references[i]))
            .map(|(i, field)| (Attribute::Reference(field), self.value(after.references[i])));
        let effect = |(attribute, value)| Effect { subject: subject.clone(), attribute, value };
        predicates.chain(references).map(effect).collect()
    }

    fn value(&self, target: Target) -> Value<'a> {
        match target {
            Target::Null => Value::Null,
            Target::Foreign => Value::Foreign,
            Target::Object(object) if object < self.case.call.objects.len() => {
                Value::Object(self.case.name(object).clone())
            }
            Target::Object(object) => {
                self.mapping.after.get(object).map_or(Value::Unknown, |new| Value::New(new.label.class))
            }
            Target::Unknown => Value::Unknown,
        }
    }

    fn is(&self, target: Target, value: &Value) -> bool {
        match value {
            // Two foreign or unknown objects need not be one.
            Value::Object(path) => {
                matches!(target, Target::Null | Target::Object(_)) && self.case.value(path) == Some(target)
            }
            _ => self.value(target) == *value,
        }
    }

    fn has(&self, object: &Object, effect: &Effect) -> bool {
        let signature = self.case.signature;
        match effect.attribute {
            Attribute::Predicate(name) => {
                path::predicate(signature, object, name).is_some_and(|holds| effect.value == Value::Boolean(holds))
            }
            Attribute::Reference(name) => {
                path::field(signature, object, name).is_some_and(|target| self.is(target, &effect.value))
            }
        }
    }

    /// The shortest way from a bystander to an object of the call.
    fn link(&self, view: &[Object]) -> Option<Link<'a>> {
        let mut seen = vec![false; view.len()];
        let mut queue = VecDeque::from([(self.mapping.after.len(), Vec::new())]);
        while let Some((object, fields)) = queue.pop_front() {
            let Some(other) = object.checked_sub(self.mapping.after.len()) else {
                return Some(Link { to: self.case.name(object).clone(), fields });
            };
            if !std::mem::replace(&mut seen[other], true) {
                let next = |(field, target): (_, Target)| Some((target.position()?, [&fields[..], &[field]].concat()));
                queue.extend(path::fields(self.case.signature, &view[other]).filter_map(next));
            }
        }
        None
    }

    /// Where the fields lead from a bystander when the call begins.
    fn follow(&self, view: &[Object], fields: &[&str]) -> Option<Target> {
        let instances = self.mapping.after.len();
        let object = |i: usize| i.checked_sub(instances).map_or_else(|| &self.case.call.objects[i], |i| &view[i]);
        path::follow(self.case.signature, Target::Object(instances), fields, object)
    }
}
