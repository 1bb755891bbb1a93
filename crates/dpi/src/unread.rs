//! The guards that were not read, as failures that may happen in any state.

use itertools::Itertools;

use crate::Dpi;
use crate::rule::{Exit, Failure, Mappings, MethodId, ObjectMapping};

impl Dpi {
    /// Lets each method with such a guard fail wherever it can throw.
    ///
    /// A delegate's guard is left out. It is listed only for a class that has guards of its own, so a version that
    /// gains its first guard would seem to gain the delegate's too.
    pub fn assume_unread_guards_fail(&mut self) {
        let thrown = |&id: &MethodId| {
            let (method, mut guards) = (&self.signature.methods[id], self.caveats.unread_guards.iter());
            let own = guards
                .find(|it| (&it.class, &it.name, &it.descriptor) == (&method.class, &method.name, &method.descriptor));
            let own = own.filter(|it| !it.is_delegated)?;
            Some((own.exception.clone()?, format!("{}.{}", own.class, own.name)))
        };
        let rows = std::mem::take(&mut self.transitions.calls).into_iter().flat_map(|row| {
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
