//! The methods of each class, grouped by what they do.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{EntryKind, MethodId};

use super::vocabulary::Vocabulary;
use super::wording::Wording;
use crate::render::page::{Page, list};
use crate::render::rules::Rule;

/// A group with more methods than this lists them without their parameters, where that is clear.
const SPELLED_OUT: usize = 2;

/// Methods of one class of which the same is said.
struct Group {
    methods: Vec<MethodId>,
    clauses: Vec<String>,
}

pub(super) fn write<'a>(page: &mut Page, words: &Vocabulary<'a>, rules: &[Rule<'a>]) {
    let (signature, names) = (words.signature, &words.names);
    page.heading("Methods");
    page.paragraph(2, "A condition is about the state before the call, and a change is made if the call returns.");
    page.paragraph(2, "State that is not mentioned stays as it is.");
    let tracked = signature.classes.values().map(|class| class.name.as_str());
    // For a method's name and what is said of it, the class under which that was said first.
    let mut said = BTreeMap::new();
    for class in tracked.chain(signature.methods.values().map(|method| method.class.as_str())).unique() {
        let rules = rules.iter().filter(|rule| signature.methods[rule.methods[0]].class == class).collect_vec();
        if !rules.is_empty() {
            page.heading(names.class(class));
            let class = Class { words, name: class, rules };
            class.write_groups(page, &mut said);
            class.write_notes(page);
        }
    }
}

struct Class<'c, 'a> {
    words: &'c Vocabulary<'a>,
    /// The binary name.
    name: &'a str,
    rules: Vec<&'c Rule<'a>>,
}

impl<'a> Class<'_, 'a> {
    fn write_groups(&self, page: &mut Page, said: &mut BTreeMap<(String, Vec<String>), &'a str>) {
        let mut repeated: BTreeMap<&str, Vec<MethodId>> = BTreeMap::new();
        for Group { mut methods, clauses } in self.groups() {
            methods.retain(|&method| {
                let first = *said.entry((self.words.names.member(method), clauses.clone())).or_insert(self.name);
                let is_repeated = first != self.name && clauses.len() > 1;
                if is_repeated {
                    repeated.entry(first).or_default().push(method);
                }
                !is_repeated
            });
            let nothing = ["no protocol failure and no change".to_owned()];
            self.write_entry(page, &methods, if clauses.is_empty() { &nothing } else { &clauses });
        }
        for (class, methods) in repeated {
            self.write_entry(page, &methods, &[format!("as for {}", self.words.names.class(class))]);
        }
    }

    fn write_entry(&self, page: &mut Page, methods: &[MethodId], clauses: &[String]) {
        if !methods.is_empty() {
            page.series(2, 0, &self.methods(methods), ',');
            clauses.iter().for_each(|clause| page.paragraph(6, clause));
        }
    }

    /// Constructors come first, and the methods of which nothing is said last.
    fn groups(&self) -> Vec<Group> {
        let is_constructor = |method: MethodId| self.words.signature.methods[method].kind == EntryKind::Constructor;
        let mut by_words: BTreeMap<(bool, Vec<String>), Vec<MethodId>> = BTreeMap::new();
        for rule in &self.rules {
            let key = (is_constructor(rule.methods[0]), self.wording(rule).clauses());
            by_words.entry(key).or_default().extend(&rule.methods);
        }
        let groups = by_words.into_iter().map(|((_, clauses), methods)| Group { methods, clauses });
        let order =
            |group: &Group| (!is_constructor(group.methods[0]), group.clauses.is_empty(), self.methods(&group.methods));
        groups.sorted_by_cached_key(order).collect()
    }

    fn write_notes(&self, page: &mut Page) {
        let mut note = |title: &str, applies: &dyn Fn(&Rule) -> bool| {
            let methods = self.rules.iter().filter(|rule| applies(rule)).flat_map(|rule| &rule.methods);
            let methods =
                methods.map(|&method| self.words.names.bare(&self.words.signature.methods[method])).sorted().dedup();
            match methods.collect_vec() {
                none if none.is_empty() => {}
                methods => page.paragraph(2, &format!("* {title}: {}", methods.join(", "))),
            }
        };
        note("may change state even if it throws", &|rule| !rule.effects_on_throw.is_empty());
        note("may call untracked objects, such as a callback", &|rule| !rule.foreign_calls.is_empty());
        let exposed = |rule: &Rule| rule.exposed.iter().map(|object| self.wording(rule).subject(object)).collect_vec();
        let all: BTreeSet<Vec<String>> = self.rules.iter().map(|rule| exposed(rule)).collect();
        for objects in all.iter().filter(|objects| !objects.is_empty()) {
            note(&format!("may let an untracked object keep {}", list(objects, "and")), &|rule| {
                exposed(rule) == *objects
            });
        }
    }

    /// Sorted names. A name without parameters stands for all its overloads.
    fn methods(&self, methods: &[MethodId]) -> Vec<String> {
        match methods.len() > SPELLED_OUT {
            true => self.words.methods(&methods.iter().copied().collect(), &[self.name]),
            false => methods.iter().map(|&method| self.words.names.member(method)).sorted().dedup().collect(),
        }
    }

    fn wording<'w>(&'w self, rule: &'w Rule<'a>) -> Wording<'w, 'a> {
        Wording { words: self.words, rule }
    }
}
