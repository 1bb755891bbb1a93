//! The interfaces that a check needs of classes that have no spec.

use rayon::prelude::*;

use super::{Group, Supply, infer_groups};
use crate::classpath::{FieldRef, MethodRef, Name, binary_name};
use crate::discover::{Discovery, Guarded};
use crate::dpi::Dpi;
use crate::rule::PredicateSignature;

impl Supply<'_> {
    /// Adds a discovered interface for each class that none has yet, if the `targets` call a method of it that may fail.
    /// `indirect` are the methods that the program calls through the JDK.
    pub(crate) fn add_discovered(&mut self, targets: &[Name], indirect: &[MethodRef]) {
        let discovery = Discovery::for_program(self.classes, targets);
        let mut roots = discovery.used_classes(indirect);
        roots.retain(|&class| !self.covers(class));
        let mut proposals = discovery.proposals(&roots);
        proposals.retain(|proposal| proposal.guarded.iter().any(|it| discovery.is_called(it.method)));
        let mut guarded: Vec<_> = roots.par_iter().flat_map_iter(|&class| discovery.called_guards(class)).collect();
        guarded.extend(proposals.iter().flat_map(|proposal| &proposal.guarded));

        for Group { name, result, .. } in infer_groups(self.classes, &proposals, self.cache.as_ref(), |_| ()) {
            match result {
                Ok((dpi, provenance)) => {
                    guarded.retain(|it| !judges(&dpi, it));
                    self.discovered += usize::from(dpi.has_failures() && self.add(dpi, provenance));
                }
                Err(reason) => self.notes.push(format!("the protocol of {name} is not known: {reason}")),
            }
        }
        self.unanalysed = guarded.into_iter().map(|it| (it.method, it.exception)).collect();
    }
}

/// Whether an interface has the method and the state that it tests.
fn judges(dpi: &Dpi, guarded: &Guarded) -> bool {
    let (classes, own) = (|| dpi.signature.classes.values(), binary_name(guarded.method.class));
    let is_followed = |field: FieldRef| {
        let (home, read) = (binary_name(field.class), format!(".{}", field.name));
        let is_read = |it: &PredicateSignature| it.definition.split(' ').any(|word| word.ends_with(&read));
        classes().any(|it| it.name == home || it.supertypes.contains(&home) || it.predicates.iter().any(is_read))
    };
    // If only other writers can lead to a failing state, the interface has none.
    (dpi.has_failures() || dpi.caveats.other_writers.is_empty())
        && classes().any(|class| class.name == own)
        && guarded.remote.is_none_or(is_followed)
}
