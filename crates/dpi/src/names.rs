//! Short Java names for the things in an interface.
//!
//! The names hold text from class files as it is. Each output escapes them in its own way.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_support::names::{innermost, unqualified};

use super::Roles;
use crate::rule::{EntryKind, Exit, Label, Mappings, MethodId, MethodSignature, Object, Returned, Signature, Target};

pub struct Names<'a> {
    signature: &'a Signature,
    /// By binary name, for the tracked classes and those whose methods clients call.
    classes: BTreeMap<&'a str, &'a str>,
}

impl<'a> Names<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        let tracked = signature.classes.values().map(|class| class.name.as_str());
        let all: BTreeSet<&str> = tracked.chain(signature.methods.values().map(|m| m.class.as_str())).collect();
        let uses = all.iter().flat_map(|name| [innermost(name), unqualified(name)].into_iter().dedup()).counts();
        let shortest = |name| [innermost(name), unqualified(name)].into_iter().find(|short| uses[short] == 1);
        Self { signature, classes: all.iter().map(|&name| (name, shortest(name).unwrap_or(name))).collect() }
    }

    /// The shortest name that tells a class from the interface's others: `Itr`.
    pub fn class<'n>(&self, binary_name: &'n str) -> &'n str
    where
        'a: 'n,
    {
        self.classes.get(binary_name).copied().unwrap_or_else(|| innermost(binary_name))
    }

    /// As `ArrayList and Itr in java.util`, or with just the number of many classes.
    pub fn title(&self) -> String {
        let tracked = self.signature.classes.values().map(|class| class.name.as_str());
        let classes = match &tracked.clone().map(|name| self.class(name)).collect_vec()[..] {
            [only] => (*only).to_owned(),
            [first @ .., last] if first.len() < 4 => format!("{} and {last}", first.join(", ")),
            all => format!("{} classes", all.len()),
        };
        let packages = tracked.filter_map(|name| Some(name.rsplit_once('.')?.0)).unique().join(", ");
        if packages.is_empty() { classes } else { format!("{classes} in {packages}") }
    }

    pub fn class_of(&self, label: Label) -> &'a str {
        self.class(&self.signature.classes[label.class].name)
    }

    /// The predicates of a label's class, and whether each holds.
    pub fn state(&self, label: Label) -> impl Iterator<Item = (&'a str, bool)> + use<'a> {
        let predicates = self.signature.classes[label.class].predicates.iter().enumerate();
        predicates.map(move |(index, predicate)| (predicate.name.as_str(), label.holds(index)))
    }

    /// The tracked reference fields of an object, and what each holds.
    pub fn references(&self, object: &Object) -> impl Iterator<Item = (&'a str, Target)> {
        let fields = self.signature.classes[object.label.class].references.iter().map(String::as_str);
        fields.zip(object.references.iter().copied())
    }

    /// As `Itr{sync, !mover, this$0 = scope0}`, where `name` names the objects that it refers to.
    pub fn object(&self, object: &Object, name: impl Fn(usize) -> String) -> String {
        let state = self.state(object.label).map(|(predicate, holds)| literal(predicate, holds));
        let references = self.references(object).map(|(field, to)| format!("{field} = {}", target(to, &name)));
        match state.chain(references).join(", ").as_str() {
            "" => self.class_of(object.label).to_owned(),
            facts => format!("{}{{{facts}}}", self.class_of(object.label)),
        }
    }

    /// As `callee: Viewer{f = arg0}, arg0: Label{!disposed}`.
    pub fn instances(&self, roles: &Roles, objects: &[Object]) -> String {
        let name = |object| roles.role(object).to_string();
        objects.iter().enumerate().map(|(i, object)| format!("{}: {}", name(i), self.object(object, name))).join(", ")
    }

    /// A call's objects, and then each argument that is null, foreign or one with another role.
    pub fn source(&self, roles: &Roles, objects: &[Object]) -> String {
        let aliases = roles.arguments().filter(|&(role, to)| !matches!(to, Target::Object(o) if roles.role(o) == role));
        let aliases = aliases.map(|(role, to)| format!("{role} = {}", target(to, |o| roles.role(o).to_string())));
        (!objects.is_empty()).then(|| self.instances(roles, objects)).into_iter().chain(aliases).join(", ")
    }

    /// As `Viewer.run() on callee: Viewer{f = null}`.
    pub(crate) fn call(&self, roles: &Roles, call: &Mappings) -> String {
        match self.source(roles, &call.objects).as_str() {
            "" => self.group(&call.methods),
            source => format!("{} on {source}", self.group(&call.methods)),
        }
    }

    /// A bystander's view. Its objects are `other0`, `other1` and so on, behind the call's `instances`.
    pub fn view(&self, view: &[Object], instances: usize, instance: impl Fn(usize) -> String) -> String {
        let name = |object: usize| match object.checked_sub(instances) {
            Some(other) => format!("other{other}"),
            None => instance(object),
        };
        let others = view.iter().zip(instances..).skip(1);
        let others = others.map(|(object, i)| format!("{}: {}", name(i), self.object(object, name))).join(", ");
        let first = view.first().map(|object| self.object(object, name)).unwrap_or_default();
        if others.is_empty() { first } else { format!("{first} with {others}") }
    }

    /// As `returns true` or `throws IllegalStateException`.
    pub fn exit(&self, roles: &Roles, exit: &Exit) -> String {
        match exit {
            Exit::Returns(Returned::Anything) => "returns".to_owned(),
            Exit::Returns(Returned::Boolean(value)) => format!("returns {value}"),
            Exit::Returns(Returned::Reference(to)) => format!("returns {}", target(*to, |o| roles.role(o).to_string())),
            Exit::Fails(failure) => format!("throws {}", self.class(&failure.exception)),
            Exit::Throws => "throws for another reason".to_owned(),
        }
    }

    /// As `add(int, Object)` or `new ArrayList(int)`.
    pub fn member(&self, method: MethodId) -> String {
        let method = &self.signature.methods[method];
        format!("{}({})", self.bare(method), parameter_types(&method.descriptor).join(", "))
    }

    /// As `add` or `new ArrayList`.
    pub fn bare(&self, method: &MethodSignature) -> String {
        match method.kind {
            EntryKind::Constructor => format!("new {}", self.class(&method.class)),
            EntryKind::Static | EntryKind::Instance(_) => method.name.clone(),
        }
    }

    /// As `ArrayList.add(int, Object)` or `new ArrayList(int)`.
    pub fn method(&self, method: MethodId) -> String {
        match &self.signature.methods[method] {
            MethodSignature { kind: EntryKind::Constructor, .. } => self.member(method),
            MethodSignature { class, .. } => format!("{}.{}", self.class(class), self.member(method)),
        }
    }

    /// As `ArrayList.clear() and 12 more`.
    pub fn group(&self, methods: &[MethodId]) -> String {
        match methods {
            [] => "no method".to_owned(),
            [only] => self.method(*only),
            [first, rest @ ..] => format!("{} and {} more", self.method(*first), rest.len()),
        }
    }
}

/// As `sync` or `!sync`.
pub fn literal(predicate: &str, holds: bool) -> String {
    format!("{}{predicate}", if holds { "" } else { "!" })
}

/// `null`, `foreign`, `unknown`, or what `name` calls the object.
pub fn target(target: Target, name: impl Fn(usize) -> String) -> String {
    match target {
        Target::Null => "null".to_owned(),
        Target::Foreign => "foreign".to_owned(),
        Target::Unknown => "unknown".to_owned(),
        Target::Object(object) => name(object),
    }
}

/// The simple names of a descriptor's parameter types, as far as it is well-formed.
fn parameter_types(descriptor: &str) -> Vec<String> {
    let mut rest = descriptor.strip_prefix('(').unwrap_or_default();
    let next = || {
        let element = rest.trim_start_matches('[');
        let dimensions = rest.len() - element.len();
        let (tag, behind) = element.split_at_checked(1)?;
        let (name, behind) = match tag {
            "L" => behind.split_once(';').map(|(class, behind)| (innermost(class), behind))?,
            _ => (primitive(tag)?, behind),
        };
        rest = behind;
        Some(format!("{name}{}", "[]".repeat(dimensions)))
    };
    std::iter::from_fn(next).collect()
}

fn primitive(tag: &str) -> Option<&'static str> {
    Some(match tag {
        "Z" => "boolean",
        "B" => "byte",
        "C" => "char",
        "S" => "short",
        "I" => "int",
        "J" => "long",
        "F" => "float",
        "D" => "double",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rule::ClassSignature;

    #[test]
    fn class_names_are_as_short_as_stays_distinct() {
        let binary = ["a.List$Itr", "a.Set$Itr", "a.List$1", "a.Set", "b.Set", "a.Set$Entry"];
        let class = |name: &str| ClassSignature {
            name: name.into(),
            supertypes: vec![],
            is_abstract: false,
            predicates: vec![],
            references: vec![],
        };
        let signature = Signature { classes: binary.into_iter().map(class).collect(), ..Signature::default() };
        let names = Names::new(&signature);
        assert_eq!(binary.map(|name| names.class(name)), ["List$Itr", "Set$Itr", "List$1", "a.Set", "b.Set", "Entry"]);
    }

    #[test]
    fn descriptors_become_java_types_even_when_damaged() {
        assert_eq!(parameter_types("(I[[JLjava/util/Map$Entry;)V"), ["int", "long[][]", "Entry"]);
        assert_eq!(parameter_types("(ZLnever/ends"), ["boolean"]);
        assert!(parameter_types("(é").is_empty());
    }
}
