//! Which of the tests of state that a program may run into are judged by the discovered interfaces.

use std::cell::LazyCell;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::{ClassPath, FieldRef, MethodRef, Name, binary_name, internal_name};
use jdpi_spec::SpecSource;
use rustc_hash::FxHashSet;

use super::never_created;
use crate::discover::{Guarded, Tested};

pub(super) struct Guards(Vec<(Guarded, Standing)>);

/// Several groups may track one class, and an object is followed in only one of them. So the worst counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Untracked,
    Judged,
    /// A check may follow its object in an interface that lacks the state which it tests.
    Overlooked,
}

impl Guards {
    pub(super) fn new(guarded: Vec<Guarded>) -> Guards {
        Guards(guarded.into_iter().map(|it| (it, Standing::Untracked)).collect())
    }

    pub(super) fn hold_against(&mut self, dpi: &Dpi, classes: &ClassPath) {
        let absent = never_created(dpi).collect_vec();
        let tracked = tracked_classes(dpi).filter(|&it| !absent.contains(&&*binary_name(it))).collect_vec();
        let read = LazyCell::new(|| fields_in_predicates(dpi, classes));
        let is_followed = |tested| match tested {
            Tested::OwnFields => true,
            Tested::Remote(field) => {
                tracked_classes(dpi).any(|class| classes.lineage(class).contains(&field.class)) || read.contains(&field)
            }
            Tested::Obscure | Tested::Managed => false,
        };
        // If only other writers can lead to a failing state, the interface has none.
        let has_all_states = dpi.caveats.other_writers.is_empty();
        for (guard, standing) in self.0.iter_mut().filter(|(guard, _)| tracked.contains(&guard.method.class)) {
            if is_followed(guard.tested) && (has_all_states || can_fail(dpi, guard.method)) {
                *standing = Standing::Judged.max(*standing);
            } else if dpi.has_failures() {
                *standing = Standing::Overlooked;
            }
        }
    }

    pub(super) fn unjudged(self) -> impl Iterator<Item = Guarded> {
        self.0.into_iter().filter(|&(_, standing)| standing != Standing::Judged).map(|(guard, _)| guard)
    }
}

pub(super) fn tracked_classes(dpi: &Dpi) -> impl Iterator<Item = Name> {
    dpi.signature.classes.values().map(|class| internal_name(&class.name))
}

fn fields_in_predicates(dpi: &Dpi, classes: &ClassPath) -> FxHashSet<FieldRef> {
    let source = SpecSource { name: dpi.spec.name.clone(), text: dpi.spec.text.clone() };
    let Ok((spec, _)) = source.resolve(classes) else { return FxHashSet::default() };
    let predicates = spec.classes.iter().flat_map(|class| &class.predicates);
    predicates.flat_map(|it| it.condition.expr.field_reads()).map(|(_, field)| field).collect()
}

fn can_fail(dpi: &Dpi, method: MethodRef) -> bool {
    let mut failing = dpi.failing_calls().flat_map(|call| &call.methods).map(|&id| &dpi.signature.methods[id]);
    failing.any(|it| {
        it.name == *method.name && it.descriptor == *method.descriptor && it.class == binary_name(method.class)
    })
}
