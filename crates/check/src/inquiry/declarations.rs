//! What walks read of classes without asking: their supertypes, and the members that they look up.
//!
//! A walk reads these only of the classes that it has the name of, and it gets those from code, from the facts and from
//! the protocols. So each of these answers for them too, and a class that comes or goes elsewhere costs the walk nothing.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::ForeignCall;
use jdpi_jvm::classpath::{Class, Method, Name, Query, Type, internal_name};
use jdpi_support::digest::Digest;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::Knowledge;
use crate::program::Program;
use crate::protocol::callee;

/// All that no question is about.
#[derive(Serialize, Deserialize)]
pub(crate) struct Basis {
    protocols: Digest,
    /// The ancestry of each class of the inputs.
    hierarchy: FxHashMap<Name, Digest>,
}

impl Basis {
    /// Whether it is the same, but for the classes that only one of the two has.
    pub(super) fn agrees_with(&self, other: &Basis) -> bool {
        self.protocols == other.protocols
            && self.hierarchy.iter().all(|(class, own)| other.hierarchy.get(class).is_none_or(|it| it == own))
    }
}

impl Program<'_> {
    pub(crate) fn basis(&self, Knowledge { interfaces, discovered, .. }: Knowledge) -> Basis {
        let of_interface =
            |it: &Dpi| Digest::of_value(&(it, self.members(named_by(it)), self.ancestries(described_by(it))));
        let interfaces: Vec<_> = interfaces.par_iter().map(of_interface).collect();
        Basis {
            protocols: Digest::of_value(&(interfaces, discovered, self.factories.digest())),
            hierarchy: self.classes.input_classes().into_iter().map(|it| (it, self.ancestry(it))).collect(),
        }
    }

    /// Of a class file, and of the classes and members that its code can refer to.
    pub(super) fn code_digest(&self, name: Name) -> Digest {
        let class = self.classes.class(name).into_iter();
        let named = class.clone().flat_map(|it| self.classes.named_classes(it));
        let described = class.flat_map(|it| self.classes.described_classes(it));
        Digest::of_value(&(self.classes.answer(Query::Class(name)), self.members(named), self.ancestries(described)))
    }

    /// Of the ancestries of these classes, and of what the program's classes in them declare. A library's do not change.
    pub(super) fn members(&self, classes: impl IntoIterator<Item = Name>) -> Digest {
        let inherited = |class| {
            let own = self.classes.lineage(class).filter(|&ty| self.is_input(ty));
            Digest::of_value(&(
                self.ancestry(class),
                own.map(|ty| self.classes.class(ty).ok().map(declared)).collect_vec(),
            ))
        };
        Digest::of_value(
            &classes.into_iter().map(|class| self.inquiry.members.get(class, || inherited(class))).collect_vec(),
        )
    }

    /// The JDK's classes are not loaded for this. An input that takes the place of one counts.
    fn ancestries(&self, classes: impl Iterator<Item = Name>) -> Digest {
        let own = classes.filter(|&it| self.is_input(it) || !self.classes.in_jdk(it));
        Digest::of_value(&own.map(|it| self.ancestry(it)).collect_vec())
    }

    /// Of the headers of a class and of its supertypes.
    fn ancestry(&self, class: Name) -> Digest {
        let header = |ty: Name| {
            let found = self.classes.class(ty).ok();
            let found = found.map(|it| (it.flags.0, it.is_public(), it.nest_host, it.superclass, &it.interfaces));
            (ty, self.is_input(ty), self.classes.in_jdk(ty), found)
        };
        *self.inquiry.ancestries.get(class, || Digest::of_value(&self.classes.lineage(class).map(header).collect_vec()))
    }
}

/// The body of a lambda is left out, since only the code of its own class leads there.
fn declared(class: &Class) -> Digest {
    let fields = class.fields.iter().map(|it| (it.reference, it.flags.0)).collect_vec();
    let is_lambda =
        |it: &Method| it.flags.is_private() && it.flags.is_synthetic() && it.reference.name.starts_with("lambda$");
    let methods = class.methods.iter().filter(|it| !is_lambda(it));
    Digest::of_value(&(fields, methods.map(|it| (it.reference, it.flags.0, it.has_code())).collect_vec()))
}

fn named_by(dpi: &Dpi) -> impl Iterator<Item = Name> {
    let tracked = dpi.signature.classes.values().map(|it| &it.name);
    let names =
        tracked.chain(dpi.signature.methods.values().map(|it| &it.class)).chain(foreign_calls(dpi).map(|it| &it.class));
    names.dedup().unique().map(|name| internal_name(name))
}

/// The classes that it only mentions.
fn described_by(dpi: &Dpi) -> impl Iterator<Item = Name> {
    let calls = foreign_calls(dpi).dedup().unique().map(callee);
    let types = calls.flat_map(|it| it.parameters().into_iter().chain(it.result())).filter_map(Type::class);
    let thrown = dpi.transitions.calls.iter().flat_map(|row| row.failures()).map(|it| &it.exception);
    let writers = dpi.caveats.other_writers.iter().map(|it| &it.class);
    types.chain(thrown.chain(writers).dedup().unique().map(|name| internal_name(name)))
}

fn foreign_calls(dpi: &Dpi) -> impl Iterator<Item = &ForeignCall> {
    dpi.transitions.calls.iter().flat_map(|row| &row.outcomes).flat_map(|it| &it.foreign_calls)
}
