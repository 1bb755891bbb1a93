//! What walks read of the program's classes without asking: the hierarchy, and the members that they look up.
//!
//! The hierarchy is part of a ledger's basis. A walk looks up members only in the classes that it has the name of, and
//! it gets those from code, from the facts and from the protocols. So each of these answers for the members too.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::{Class, Method, Name, Query, internal_name};
use jdpi_support::digest::Digest;
use rayon::prelude::*;

use crate::Knowledge;
use crate::program::Program;

impl Program<'_> {
    /// Of all that no question is about.
    pub(crate) fn basis(&self, knowledge: Knowledge) -> Digest {
        let Knowledge { interfaces, discovered, general, unanalysed, unproved } = knowledge;
        let header = |it: &Class| {
            let kind = (it.flags.0, it.is_public(), self.classes.in_jdk(it.name), it.nest_host);
            Digest::of_value(&(kind, it.superclass, &it.interfaces))
        };
        let hierarchy =
            self.classes.input_classes().into_iter().map(|it| (it, self.classes.class(it).ok().map(header)));
        let interfaces: Vec<_> =
            interfaces.par_iter().map(|it| Digest::of_value(&(it, self.members(named_by(it))))).collect();
        let unanalysed = (unanalysed, self.members(unanalysed.iter().map(|it| it.0.class)));
        let sets = (general.iter().sorted().collect_vec(), unproved.iter().sorted().collect_vec());
        Digest::of_value(&(hierarchy.collect_vec(), interfaces, discovered, sets, unanalysed, self.factories.digest()))
    }

    /// Of a class file, and of the members that its code can refer to.
    pub(super) fn code_digest(&self, class: Name) -> Digest {
        let named = self.classes.class(class).into_iter().flat_map(|it| it.pool.classes());
        Digest::of_value(&(self.classes.answer(Query::Class(class)), self.members(named)))
    }

    /// Of what the program's classes among these and their supertypes declare. A library's classes do not change.
    pub(super) fn members(&self, classes: impl IntoIterator<Item = Name>) -> Digest {
        let inherited = |class| {
            let own = self.classes.lineage(class).filter(|&ty| self.is_input(ty));
            Digest::of_value(&own.map(|ty| self.classes.class(ty).ok().map(declared)).collect_vec())
        };
        Digest::of_value(
            &classes.into_iter().map(|class| self.inquiry.members.get(class, || inherited(class))).collect_vec(),
        )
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
    let called = dpi.transitions.calls.iter().flat_map(|row| &row.outcomes).flat_map(|it| &it.foreign_calls);
    let names = tracked.chain(dpi.signature.methods.values().map(|it| &it.class)).chain(called.map(|it| &it.class));
    names.dedup().unique().map(|name| internal_name(name))
}
