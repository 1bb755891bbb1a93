//! Short ways to name many methods.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, MethodId, Signature};
use jdpi_dpi::{Dpi, Names};
use jdpi_jvm::conventions::familiar_verbs;

use super::prose::{Text, code, series};
use super::types::Types;
use crate::render::rules::{Certainty, Rule};

pub(super) struct Methods<'a> {
    signature: &'a Signature,
    all: PrimaryMap<MethodId, Method<'a>>,
    by_name: BTreeMap<&'a str, Vec<MethodId>>,
}

struct Method<'a> {
    /// The public type that it is called on, and the class behind that. Both are empty for a constructor.
    owner: [&'a str; 2],
    /// The classes whose methods of this name stand for it: its superclasses, and those of a wider public type.
    wider: Vec<ClassId>,
    /// As `add`.
    bare: String,
    /// As `add(int, Object)`.
    member: String,
    obscurity: Obscurity,
}

/// Orders methods by how well they stand for their group: first those that do something, fail only for a
/// reason, make an object, involve no subclass, and are short to write and familiar.
pub(super) type Obscurity = ([bool; 4], [usize; 3]);

/// One name in a list, for a method or for all its overloads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mention<'a> {
    pub(super) owner: &'a str,
    pub(super) name: String,
    /// The least obscure of its methods.
    pub(super) method: MethodId,
    overloads: usize,
}

impl<'a> Mention<'a> {
    /// It counts as one method.
    pub(super) fn new(owner: &'a str, name: String, method: MethodId) -> Self {
        Mention { owner, name, method, overloads: 1 }
    }

    /// As `List.add`.
    pub(super) fn qualified(&self) -> String {
        if self.owner.is_empty() { self.name.clone() } else { format!("{}.{}", self.owner, self.name) }
    }
}

impl<'a> Methods<'a> {
    pub(super) fn of(dpi: &'a Dpi, types: &Types<'a>, rules: &[Rule]) -> Self {
        let (signature, names) = (&dpi.signature, Names::new(&dpi.signature));
        let rule_of: BTreeMap<MethodId, &Rule> =
            rules.iter().flat_map(|rule| rule.methods.iter().map(move |&method| (method, rule))).collect();
        let is_subclass = |class: ClassId| {
            signature.classes.values().any(|other| signature.classes[class].supertypes.contains(&other.name))
        };
        let is_wider = |other: ClassId, class: ClassId| {
            let is_private = dpi.surface.types.contains_key(&signature.classes[class].name);
            signature.classes[class].supertypes.contains(&signature.classes[other].name)
                || (is_private && types.is_below(class, other) && !types.is_below(other, class))
        };
        let all = signature.methods.iter().map(|(id, method)| {
            let owner = match method.kind {
                EntryKind::Constructor => [""; 2],
                EntryKind::Static => [names.class(&method.class); 2],
                EntryKind::Instance(class) => [types.public(class), types.own(class)],
            };
            let (bare, member) = (names.bare(method), names.member(id));
            let rank = familiar_verbs().iter().position(|&verb| verb == *method.name).unwrap_or(usize::MAX);
            let lengths = [if method.kind == EntryKind::Constructor { 0 } else { bare.len() }, rank, member.len()];
            let obscurity = rule_of.get(&id).map_or(([true; 4], [0; 3]), |rule| {
                let is_erratic = rule.failures.iter().any(|claim| claim.certainty == Certainty::May);
                let makes = rule.results.iter().any(|claim| claim.certainty != Certainty::May);
                let is_special = rule.callee().iter().chain(&rule.created).any(|&class| is_subclass(class));
                ([rule.effects.is_empty(), is_erratic, !makes || rule.created.is_empty(), is_special], lengths)
            });
            let wider = match method.kind {
                EntryKind::Instance(class) => types.inhabited().filter(|&it| is_wider(it, class)).collect(),
                EntryKind::Constructor | EntryKind::Static => Vec::new(),
            };
            Method { owner, wider, bare, member, obscurity }
        });
        let by_name = signature.methods.iter().filter(|(id, _)| rule_of.contains_key(id));
        let by_name = by_name.map(|(id, method)| (method.name.as_str(), id)).into_group_map();
        Self { signature, all: all.collect(), by_name: by_name.into_iter().collect() }
    }

    pub(super) fn bare(&self, method: MethodId) -> &str {
        &self.all[method].bare
    }

    pub(super) fn member(&self, method: MethodId) -> &str {
        &self.all[method].member
    }

    /// As `List.add(int, Object)`.
    pub(super) fn qualified(&self, method: MethodId) -> String {
        let Method { owner: [owner, _], member, .. } = &self.all[method];
        Mention::new(owner, member.clone(), method).qualified()
    }

    pub(super) fn obscurity(&self, method: MethodId) -> Obscurity {
        self.all[method].obscurity
    }

    /// Names for just these methods, the least obscure first and namesakes last. A subclass repeats no method.
    pub(super) fn mentions(&self, methods: &BTreeSet<MethodId>) -> Vec<Mention<'a>> {
        let own = methods.iter().copied().filter(|&method| !self.is_inherited(method, methods));
        let by_name = own.into_group_map_by(|&method| self.name_among(method, methods));
        let mentions = by_name.into_iter().map(|((owner, name), all)| Mention {
            owner,
            name: name.to_owned(),
            method: all.iter().copied().min_by_key(|&method| self.obscurity(method)).expect("a group has a member"),
            overloads: all.iter().map(|&method| self.member(method)).unique().count(),
        });
        let mut seen = BTreeSet::new();
        let mentions = mentions.sorted_by_key(|mention| (self.obscurity(mention.method), mention.method));
        let (new, repeated): (Vec<_>, Vec<_>) = mentions.partition(|mention| seen.insert(self.bare(mention.method)));
        [new, repeated].concat()
    }

    fn namesakes(&self, method: MethodId) -> impl Iterator<Item = MethodId> {
        self.by_name.get(self.signature.methods[method].name.as_str()).into_iter().flatten().copied()
    }

    /// Whether the name of another of these methods means this one too.
    fn is_inherited(&self, method: MethodId, among: &BTreeSet<MethodId>) -> bool {
        self.namesakes(method).filter(|other| among.contains(other)).any(|other| {
            let kind = self.signature.methods[other].kind;
            self.all[method].wider.iter().any(|&class| kind == EntryKind::Instance(class))
                && self.member(other) == self.member(method)
                && self.name_among(other, among).0 == self.all[other].owner[0]
        })
    }

    /// The most general owner and name that take in no method beside `among`.
    fn name_among(&self, method: MethodId, among: &BTreeSet<MethodId>) -> (&'a str, &str) {
        let Method { owner: [public, own], bare, member, .. } = &self.all[method];
        let rivals = || self.namesakes(method).filter(|other| !among.contains(other)).map(|other| &self.all[other]);
        let is_special = rivals().any(|rival| rival.owner[0] == *public && rival.member == *member);
        let has_overload = rivals().any(|rival| rival.owner[1] == *own && rival.bare == *bare);
        (if is_special { own } else { public }, if has_overload { member } else { bare })
    }
}

/// As `` `List.add`, `clear` or 7 other methods``. A name has its owner wherever that is not the one before.
pub(super) fn some_of(mentions: &[Mention], most: usize, known_owner: &str, conjunction: &str) -> Text {
    let shown = if mentions.len() <= most + 1 { mentions.len() } else { most };
    let mut previous = known_owner;
    let by_owner = mentions[..shown].iter().sorted_by_key(|it| mentions.iter().position(|m| m.owner == it.owner));
    let names = by_owner.map(|mention| match std::mem::replace(&mut previous, mention.owner) == mention.owner {
        true => code(&mention.name),
        false => code(mention.qualified()),
    });
    let rest = total(&mentions[shown..]);
    series(names.chain((rest > 0).then(|| format!("{rest} other methods").into())), conjunction)
}

/// How many methods are meant.
pub(super) fn total(mentions: &[Mention]) -> usize {
    mentions.iter().map(|mention| mention.overloads).sum()
}
