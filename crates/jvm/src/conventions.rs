//! What Java's customs say of the JDK's types and methods, as `jdk-models/conventions` lists it.

mod api;

use std::sync::LazyLock;

pub use api::{api_type, is_api};
use jdpi_support::yaml::{self, Checked, Node};

use crate::classpath::{ClassPath, EMBEDDED_CLASSES, MethodRef, Name, Type, internal_name};

const BUNDLED: &str = include_str!("../../../jdk-models/conventions/jdk.yaml");

/// The keys of the file. The first [`TYPES`] are in the order of [`Convention`].
const KEYS: [&str; 32] = [
    "bad-argument",
    "bad-state",
    "bad-name",
    "interference",
    "locks",
    "containers",
    "passive",
    "holders",
    "keyed",
    "entries",
    "iterators",
    "streams",
    "collectors",
    "suppliers",
    "comparators",
    "inert",
    "interruptions",
    "references",
    "reflects",
    "advances",
    "waits",
    "exits",
    "patterns",
    "empty-match",
    "heeded",
    "unproved",
    "index-checks",
    "verbs",
    "accidents",
    "vague",
    "internal-packages",
    "format",
];
const TYPES: usize = Convention::Interruption as usize + 1;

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
    /// A checked exception that complains of a name, which programs spell out and so get right.
    BadName,
    /// An exception that complains of a change to another object.
    Interference,
    Lock,
    /// An object that a callback must leave alone while one of its methods runs it.
    Container,
    /// The JDK's implementations call only what they are handed in the same call.
    Passive,
    /// An object that only keeps, compares and hands back its elements, and passes them to functions.
    Holder,
    /// A holder whose elements are found by a key.
    Keyed,
    /// An element that stands for a part of its holder.
    Entry,
    Iterator,
    /// A holder that keeps its functions, and what they return, to itself.
    Stream,
    /// It fills the containers that a [`Supplier`](Self::Supplier) gives it.
    Collector,
    Supplier,
    /// A function that a holder only asks.
    Comparator,
    /// No call on it changes the object that it came from.
    Inert,
    /// An exception that only a method which waits declares.
    Interruption,
}

/// Classes and method names.
type Methods = Vec<(Name, Name)>;

struct Lists {
    /// In the order of [`Convention`].
    types: Vec<Vec<Name>>,
    references: Vec<Name>,
    reflects: Methods,
    advances: Methods,
    waits: Methods,
    exits: Methods,
    patterns: Methods,
    empty_match: Vec<Name>,
    heeded: Methods,
    unproved: Methods,
    index_checks: Methods,
    verbs: Vec<Name>,
    accidents: Vec<Name>,
    vague: Vec<Name>,
    internal_packages: Vec<Name>,
}

impl Convention {
    pub fn applies_to(self, classes: &ClassPath, class: Name) -> bool {
        LISTS.types[self as usize].iter().any(|&ty| classes.is_subtype(class, ty) == Some(true))
    }

    /// Whether a declared type is one of its own, and not just a subtype.
    pub(crate) fn lists(self, ty: Type) -> bool {
        matches!(ty, Type::Reference(class) if LISTS.types[self as usize].contains(&class))
    }
}

/// The methods that take the next element from an iterator.
pub(crate) fn advances() -> impl Iterator<Item = MethodRef> {
    LISTS.advances.iter().map(|&(class, name)| MethodRef { class, name, descriptor: "()Ljava/lang/Object;".into() })
}

/// Whether a method is called to let other threads act.
pub fn waits(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.waits, classes, method)
}

/// The same, or whether it can be interrupted, which it then does while it waits.
pub fn may_wait(classes: &ClassPath, method: MethodRef) -> bool {
    let mut declared = classes.resolve_method(method).into_iter().flat_map(|it| classes.declared_exceptions(it));
    declared.any(|class| Convention::Interruption.applies_to(classes, class)) || waits(classes, method)
}

/// Whether a method runs code, or writes a field, that no instruction names.
pub fn reflects(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.reflects, classes, method)
}

/// Whether a program that drops a method's answer is to blame for what follows from a `false`.
pub fn must_be_heeded(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.heeded, classes, method)
}

/// Whether a method compiles a regular expression.
pub fn compiles_pattern(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.patterns, classes, method)
}

/// The names of the predicates which say that a match is empty.
pub fn empty_match() -> &'static [Name] {
    &LISTS.empty_match
}

/// Whether a method ends the process.
pub fn exits(classes: &ClassPath, method: MethodRef) -> bool {
    is_listed(&LISTS.exits, classes, method)
}

/// The classes that stand for other implementations of the containers' interfaces, in order of preference.
pub fn reference_implementations() -> &'static [Name] {
    &LISTS.references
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

/// Whether an exception, by its binary name, mostly comes of a missing check, and not of one that the library makes.
pub fn is_accidental(exception: &str) -> bool {
    LISTS.accidents.contains(&internal_name(exception))
}

/// Whether the binary name of an exception tells a reader nothing of what went wrong.
pub fn is_vague(exception: &str) -> bool {
    LISTS.vague.contains(&internal_name(exception))
}

/// Whether a method, given as `a.B.c`, belongs to one of jdpi's own reference implementations. No real exception has the
/// messages of those.
pub fn is_of_model(method: &str) -> bool {
    let class = method.rsplit_once('.').map(|(class, _)| internal_name(class));
    class.is_some_and(|class| EMBEDDED_CLASSES.iter().any(|(name, _)| class == *name))
}

impl Lists {
    fn read(document: &Node) -> Checked<Lists> {
        document.check_format(1)?;
        let values = document.record(KEYS)?;
        let list = |key: &str| KEYS.iter().position(|&it| it == key).and_then(|position| values[position]);
        let names = |key| -> Checked<Vec<Name>> {
            let items = list(key).into_iter().flat_map(Node::items);
            items.map(|item| Ok(internal_name(&item.text("a name")?.value))).collect()
        };
        let methods = |key| -> Checked<Methods> {
            let methods = names(key)?.into_iter().filter_map(|method| method.as_str().rsplit_once('/'));
            Ok(methods.map(|(class, name)| (class.into(), name.into())).collect())
        };
        Ok(Lists {
            types: KEYS[..TYPES].iter().map(|key| names(key)).collect::<Checked<_>>()?,
            references: names("references")?,
            reflects: methods("reflects")?,
            advances: methods("advances")?,
            waits: methods("waits")?,
            exits: methods("exits")?,
            patterns: methods("patterns")?,
            empty_match: names("empty-match")?,
            heeded: methods("heeded")?,
            index_checks: methods("index-checks")?,
            unproved: methods("unproved")?,
            verbs: names("verbs")?,
            accidents: names("accidents")?,
            vague: names("vague")?,
            internal_packages: names("internal-packages")?,
        })
    }
}
