//! What Java's customs say of the JDK's types and methods, as `jdk-models/conventions` lists it.

use std::sync::LazyLock;

use jdpi_support::yaml::{self, Checked, Node};

use crate::classpath::{ClassPath, MethodRef, Name, internal_name};

const BUNDLED: &str = include_str!("../../../jdk-models/conventions/jdk.yaml");

static LISTS: LazyLock<Lists> = LazyLock::new(|| {
    let document = yaml::parse("jdk.yaml", BUNDLED).expect("the bundled file is YAML");
    Lists::read(&document).expect("the bundled file is well-formed")
});

/// A part that a type plays by custom.
#[derive(Clone, Copy)]
pub enum Convention {
    /// An exception that complains of an argument.
    BadArgument,
    /// An exception that complains of the receiver's state.
    BadState,
    /// An object that a callback must leave alone while one of its methods runs it.
    Container,
    /// The JDK's implementations call only what they are handed in the same call.
    Passive,
}

/// Classes and method names.
type Methods = Vec<(Name, Name)>;

struct Lists {
    /// In the order of [`Convention`].
    types: [Vec<Name>; 4],
    waits: Methods,
    unproved: Methods,
    index_checks: Methods,
    verbs: Vec<Name>,
}

impl Convention {
    pub fn applies_to(self, classes: &ClassPath, class: Name) -> bool {
        LISTS.types[self as usize].iter().any(|&ty| classes.is_subtype(class, ty) == Some(true))
    }
}

/// Whether a method is called to let other threads act.
pub fn waits(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.waits, classes, method)
}

/// Whether a method's contract lets it fail for a state that no bundled spec of an implementation follows.
pub fn is_never_proved(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.unproved, classes, method)
}

/// Whether a method only throws for an index that is out of bounds.
pub(crate) fn checks_index(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.index_checks, classes, method)
}

fn is_listed(list: &Methods, classes: &ClassPath, method: MethodRef) -> bool {
    list.iter().any(|&(class, name)| name == method.name && classes.is_subtype(method.class, class) == Some(true))
}

/// The method names that come to a programmer's mind first, in that order.
pub fn familiar_verbs() -> &'static [Name] {
    &LISTS.verbs
}

impl Lists {
    fn read(document: &Node) -> Checked<Lists> {
        document.check_format(1)?;
        let [_, bad_argument, bad_state, containers, passive, waits, unproved, index_checks, verbs] =
            document.record([
                "format",
                "bad-argument",
                "bad-state",
                "containers",
                "passive",
                "waits",
                "unproved",
                "index-checks",
                "verbs",
            ])?;
        let names = |list: Option<&Node>| -> Checked<Vec<Name>> {
            let items = list.into_iter().flat_map(Node::items);
            items.map(|item| Ok(internal_name(&item.text("a name")?.value))).collect()
        };
        let methods = |list| -> Checked<Methods> {
            let methods = names(list)?.into_iter().filter_map(|method| method.as_str().rsplit_once('/'));
            Ok(methods.map(|(class, name)| (class.into(), name.into())).collect())
        };
        Ok(Lists {
            types: [names(bad_argument)?, names(bad_state)?, names(containers)?, names(passive)?],
            waits: methods(waits)?,
            index_checks: methods(index_checks)?,
            unproved: methods(unproved)?,
            verbs: names(verbs)?,
        })
    }
}
