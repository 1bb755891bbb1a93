//! Which classes belong to the analysed library, and which of them are executed.
//!
//! The library is all that was shipped with the classes that have state. A spec's `inside` names the part of it whose
//! code is executed. The rest is the *engine*, such as the database behind a JDBC driver. It is taken to change no
//! tracked object, and to keep one only in a constructor.

use itertools::Itertools;
use jdpi_jvm::classpath::{Method, Name, Relation};
use jdpi_support::memo::Memo;
use rustc_hash::FxHashSet;

use super::Library;

#[derive(Default)]
pub(super) struct Scope {
    /// One stateful class from each JAR, or each package of the JDK, that the library is made of.
    anchors: Vec<Name>,
    /// The classes whose code is executed. `None` if the spec has no `inside`, so that all are.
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

    /// The executed classes of the library that a search for subclasses or users must look at, sorted. It has all that
    /// stand in one of the relations, and may have more.
    pub(super) fn candidates(&self, relations: impl IntoIterator<Item = Relation>) -> Vec<Name> {
        if let Some(followed) = &self.scope.followed {
            return followed.iter().copied().filter(|&class| self.is_shipped(class)).sorted().collect();
        }
        let questions = relations.into_iter().cartesian_product(&self.scope.anchors);
        let found = questions.flat_map(|(relation, &anchor)| self.classes.neighbours(anchor, relation));
        found.copied().sorted().dedup().collect()
    }

    /// Whether the spec's `inside` leaves this class out. It always includes the stateful classes, the classes nested
    /// in them, and the supertypes of the tracked classes.
    pub(in crate::summary) fn is_outside(&self, class: Name) -> bool {
        self.scope.followed.as_ref().is_some_and(|followed| !followed.contains(&class))
    }

    /// Whether this class belongs to the library, but its code is not executed.
    pub(in crate::summary) fn is_engine(&self, class: Name) -> bool {
        self.is_outside(class) && self.is_shipped(class)
    }

    /// With an `inside`, the library's native methods count as its engine too.
    pub(in crate::summary) fn is_engine_method(&self, method: &Method) -> bool {
        let class = method.reference.class;
        self.is_engine(class) || self.spec.inside.is_some() && method.flags.is_native() && self.in_scope(class)
    }
}
