//! The guards that were not read, as failures that may happen in any state.

use itertools::Itertools;

use crate::Dpi;
use crate::rule::{Exit, Failure, Mappings, MethodId, ObjectMapping, UnreadGuard};

impl Dpi {
    pub fn unread_guards(&self, method: MethodId) -> impl Iterator<Item = &UnreadGuard> {
        let method = &self.signature.methods[method];
        let guards = self.caveats.unread_guards.iter();
        guards.filter(move |it| {
            (&it.class, &it.name, &it.descriptor) == (&method.class, &method.name, &method.descriptor)
        })
    }

    /// Whether a method may throw this exception even in a state for which its mappings show no failure. No call is then
    /// known to be a way out of a state in which it does.
    pub fn may_throw_anywhere(&self, method: MethodId, exception: &str) -> bool {
        self.unread_guards(method).any(|it| it.is_delegated || it.exception.as_deref().is_none_or(|it| it == exception))
    }

    /// Lets each method with such a guard fail wherever it can throw.
    ///
    /// A delegate's guard is left out. It is listed only for a class that has guards of its own, so a version that
    /// gains its first guard would seem to gain the delegate's too.
    pub fn assume_unread_guards_fail(&mut self) {
        let calls = std::mem::take(&mut self.transitions.calls);
        let thrown = |&id: &MethodId| {
            let own = self.unread_guards(id).next().filter(|it| !it.is_delegated)?;
            Some((own.exception.clone()?, format!("{}.{}", own.class, own.name)))
        };
        let rows = calls.into_iter().flat_map(|row| {
            let alike = row.methods.iter().copied().into_group_map_by(thrown).into_iter().sorted();
            alike.map(move |(thrown, methods)| {
                let failing = row.outcomes.iter().filter(|it| it.exit == Exit::Throws).filter_map(|it| {
                    let (exception, thrown_in) = thrown.clone()?;
                    Some(ObjectMapping {
                        exit: Exit::Fails(Failure { exception, thrown_in, is_incidental: false, message: None }),
                        ..it.clone()
                    })
                });
                Mappings {
                    methods,
                    outcomes: row.outcomes.iter().cloned().chain(failing).sorted().dedup().collect(),
                    ..row.clone()
                }
            })
        });
        self.transitions.calls = rows.sorted_by_key(|row| row.methods[0]).collect();
    }
}
