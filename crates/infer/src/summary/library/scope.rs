//! Which code is the library's, and which of that is followed.

use itertools::Itertools;
use jdpi_jvm::classpath::{Method, Name, Relation};
use jdpi_support::memo::Memo;
use rustc_hash::FxHashSet;

use super::Library;

#[derive(Default)]
pub(super) struct Scope {
    /// The library is what was shipped with these stateful classes.
    anchors: Vec<Name>,
    /// `None` if all code may be followed. The rest of the library is its *engine*, whose code is taken not to
    /// change a tracked object, and to keep one only in a constructor.
    followed: Option<FxHashSet<Name>>,
    is_shipped: Memo<Name, bool>,
}

impl Scope {
    pub(super) fn of(library: &Library) -> Scope {
        let (classes, mut anchors) = (library.classes, Vec::new());
        for &class in &library.stateful {
            if !anchors.iter().any(|&anchor| classes.are_neighbours(anchor, class)) {
                anchors.push(class);
            }
        }
        let followed = library.spec.inside.as_ref().map(|listed| {
            let inherited = library.spec.classes.iter().flat_map(|class| classes.supertypes(class.name));
            let named = listed.iter().chain(&library.stateful).chain(inherited).copied();
            let outermost = named.clone().filter(|class| !class.contains('$')).cartesian_product(&anchors);
            let nested = outermost.flat_map(|(outer, &anchor)| classes.neighbours(anchor, Relation::NestedIn(outer)));
            nested.copied().chain(named).collect()
        });
        Scope { anchors, followed, is_shipped: Memo::default() }
    }
}

impl Library<'_> {
    /// Whether a class is the library's, and is followed.
    pub(in crate::summary) fn in_scope(&self, class: Name) -> bool {
        !self.is_outside(class) && self.is_shipped(class)
    }

    fn is_shipped(&self, class: Name) -> bool {
        let Scope { anchors, is_shipped, .. } = &self.scope;
        *is_shipped.get(class, || anchors.iter().any(|&anchor| self.classes.are_neighbours(anchor, class)))
    }

    /// The classes in scope that stand in any of these relations, and perhaps others in scope. Sorted.
    pub(super) fn candidates(&self, relations: impl IntoIterator<Item = Relation>) -> Vec<Name> {
        if let Some(followed) = &self.scope.followed {
            return followed.iter().copied().filter(|&class| self.is_shipped(class)).sorted().collect();
        }
        let questions = relations.into_iter().cartesian_product(&self.scope.anchors);
        let found = questions.flat_map(|(relation, &anchor)| self.classes.neighbours(anchor, relation));
        found.copied().sorted().dedup().collect()
    }

    /// Whether the spec keeps the code of this class out of sight. Never so are the stateful classes,
    /// the classes nested in them, and what a tracked class inherits.
    pub(in crate::summary) fn is_outside(&self, class: Name) -> bool {
        self.scope.followed.as_ref().is_some_and(|followed| !followed.contains(&class))
    }

    /// Whether this class belongs to the library, but is outside.
    pub(in crate::summary) fn is_engine(&self, class: Name) -> bool {
        self.is_outside(class) && self.is_shipped(class)
    }

    /// Native code is outside too, if anything is.
    pub(in crate::summary) fn is_engine_method(&self, method: &Method) -> bool {
        let class = method.reference.class;
        self.is_engine(class) || self.spec.inside.is_some() && method.flags.is_native() && self.in_scope(class)
    }
}
