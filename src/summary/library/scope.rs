//! Which code is the library's, and which of that is followed.

use rustc_hash::FxHashSet;

use super::Library;
use crate::classpath::{Method, Name};

#[derive(Default)]
pub(super) struct Scope {
    /// The classes that were shipped with the stateful ones, as far as the spec has them `inside`.
    inside: FxHashSet<Name>,
    /// The rest of them. Their code is taken not to change a tracked object, and to keep one only in a constructor.
    engine: FxHashSet<Name>,
    /// `None` if all code may be followed.
    followed: Option<FxHashSet<Name>>,
}

impl Scope {
    pub(super) fn of(library: &Library) -> Scope {
        let mut shipped = FxHashSet::default();
        for &class in &library.stateful {
            if !shipped.contains(&class) {
                shipped.extend(library.classes.neighbours(class));
            }
        }
        let followed = library.spec.inside.as_ref().map(|listed| {
            let inherited = library.spec.classes.iter().flat_map(|class| library.classes.supertypes(class.name));
            let mut followed: FxHashSet<Name> =
                listed.iter().chain(&library.stateful).chain(inherited).copied().collect();
            let is_nested =
                |class: &&Name| class.split_once('$').is_some_and(|(outer, _)| followed.contains(&outer.into()));
            followed.extend(shipped.iter().filter(is_nested).copied().collect::<Vec<_>>());
            followed
        });
        let (inside, engine) =
            shipped.into_iter().partition(|class| followed.as_ref().is_none_or(|it| it.contains(class)));
        Scope { inside, engine, followed }
    }
}

impl Library<'_> {
    pub(in crate::summary) fn in_scope(&self, class: Name) -> bool {
        self.scope.inside.contains(&class)
    }

    pub(super) fn scope_names(&self) -> impl Iterator<Item = Name> {
        self.scope.inside.iter().copied()
    }

    /// Whether the spec keeps the code of this class out of sight. Never so are the stateful classes,
    /// the classes nested in them, and what a tracked class inherits.
    pub(in crate::summary) fn is_outside(&self, class: Name) -> bool {
        self.scope.followed.as_ref().is_some_and(|followed| !followed.contains(&class))
    }

    /// Whether this class belongs to the library, but is outside.
    pub(in crate::summary) fn is_engine(&self, class: Name) -> bool {
        self.scope.engine.contains(&class)
    }

    /// Native code is outside too, if anything is.
    pub(in crate::summary) fn is_engine_method(&self, method: &Method) -> bool {
        let class = method.reference.class;
        self.is_engine(class) || self.spec.inside.is_some() && method.flags.is_native() && self.in_scope(class)
    }
}
