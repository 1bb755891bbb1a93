//! The words for classes, methods and literals that all sections share.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, MethodId, Signature};
use jdpi_dpi::{Dpi, Names, literal};

use crate::render::page::{indefinite, list};
use crate::render::rules::{Atom, Literal, Owners, Path};

pub(crate) struct Vocabulary<'a> {
    pub(crate) signature: &'a Signature,
    pub(crate) names: Names<'a>,
    pub(crate) owners: Owners<'a>,
}

impl<'a> Vocabulary<'a> {
    pub(crate) fn new(dpi: &'a Dpi) -> Self {
        Self { signature: &dpi.signature, names: Names::new(&dpi.signature), owners: Owners::of(dpi) }
    }

    pub(crate) fn class(&self, class: ClassId) -> &'a str {
        self.names.class(&self.signature.classes[class].name)
    }

    pub(super) fn classes(&self, classes: impl IntoIterator<Item = ClassId>, conjunction: &str) -> String {
        list(&classes.into_iter().map(|class| self.class(class)).collect_vec(), conjunction)
    }

    /// As `an Itr or ListItr`.
    pub(super) fn any_of(&self, classes: impl IntoIterator<Item = ClassId>) -> String {
        indefinite(&self.classes(classes, "or"))
    }

    pub(super) fn exceptions(&self, exceptions: &[&str]) -> String {
        list(&exceptions.iter().map(|name| self.names.class(name)).collect_vec(), "or")
    }

    pub(crate) fn callees(&self, methods: &BTreeSet<MethodId>) -> BTreeSet<ClassId> {
        let callee = |&method: &MethodId| match self.signature.methods[method].kind {
            EntryKind::Instance(class) => Some(class),
            EntryKind::Constructor | EntryKind::Static => None,
        };
        methods.iter().filter_map(callee).collect()
    }

    /// The shortest names that mean just these methods among those of `classes`, sorted:
    /// `add` for all its overloads, else `add(int)`, else `List.add(int)`.
    pub(super) fn methods(&self, methods: &BTreeSet<MethodId>, classes: &[&str]) -> Vec<String> {
        let all = &self.signature.methods;
        let is_near = |method: MethodId| classes.contains(&all[method].class.as_str());
        let name = |&method: &MethodId| {
            let rivals = all.keys().filter(|&m| all[m].name == all[method].name && is_near(m) && !methods.contains(&m));
            match rivals.map(|rival| self.names.member(rival)).collect_vec() {
                rivals if is_near(method) && rivals.is_empty() => self.names.bare(&all[method]),
                rivals if is_near(method) && !rivals.contains(&self.names.member(method)) => self.names.member(method),
                _ => self.names.method(method),
            }
        };
        methods.iter().map(name).sorted().dedup().collect()
    }

    /// `owner` gives the class by which the object at a path goes, if it has one.
    pub(crate) fn literal(
        &self,
        Literal { atom, holds }: &Literal,
        owner: impl Fn(&Path) -> Option<ClassId>,
    ) -> String {
        let (equals, is) = if *holds { ("==", "is") } else { ("!=", "is not") };
        match atom {
            Atom::Predicate(path, name) => match owner(path) {
                Some(class) => format!("its {} is {}", self.class(class), literal(name, *holds)),
                None => literal(&path.then(name).to_string(), *holds),
            },
            Atom::Null(path) => format!("{path} {equals} null"),
            Atom::Same(a, b) => format!("{a} {equals} {b}"),
            Atom::Class(path, class) => format!("{path} {is} of class {}", self.class(*class)),
            Atom::Foreign(path) => format!("{path} {is} untracked"),
            Atom::Unknown(path) => format!("{path} {is} unknown"),
        }
    }
}
