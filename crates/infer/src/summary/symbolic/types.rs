//! Type tests on symbolic references.

use jdpi_dpi::rule::ClassId;
use jdpi_jvm::classpath::Name;
use jdpi_logic::{Range, Term};

use super::SymbolicContext;

impl SymbolicContext<'_> {
    /// The exact class of a reference, or else its static type, as far as either is known.
    pub(in crate::summary) fn type_of(&self, object: Term) -> Option<Name> {
        self.exact_class(object).or_else(|| self.declared.get(&object).copied())
    }

    pub(in crate::summary) fn is_null(&mut self, reference: Term) -> Term {
        self.terms.is_zero(reference)
    }

    pub(in crate::summary) fn is_not_null(&mut self, reference: Term) -> Term {
        self.terms.ne(reference, Term::ZERO)
    }

    /// Whether an object's class is exactly `class`.
    pub(in crate::summary) fn has_class(&mut self, object: Term, class: Name) -> Term {
        let (actual, wanted) = (self.class_of(object), self.class_object(class));
        self.terms.eq(actual, wanted)
    }

    pub(in crate::summary) fn has_tracked_class(&mut self, object: Term, class: ClassId) -> Term {
        self.has_class(object, self.library.tracked(class).name)
    }

    /// Whether an object's class is one of the tracked ones.
    pub(in crate::summary) fn is_tracked(&mut self, object: Term) -> Term {
        let tests: Vec<Term> =
            self.fitting_classes(object).into_iter().map(|class| self.has_tracked_class(object, class)).collect();
        self.terms.any(tests)
    }

    /// The tracked classes that the static type of a reference allows.
    fn fitting_classes(&self, object: Term) -> Vec<ClassId> {
        let fits = |class, ty| self.library.classes.is_subtype(self.library.tracked(class).name, ty) != Some(false);
        self.library.class_ids().filter(|&class| self.type_of(object).is_none_or(|ty| fits(class, ty))).collect()
    }

    /// Java's `instanceof`.
    pub(in crate::summary) fn is_instance(&mut self, reference: Term, ty: Name) -> Term {
        let leaves = self.terms.leaves(reference).into_iter();
        let mut answers = leaves.map(|leaf| (leaf, self.leaf_is_instance(leaf, ty))).collect();
        self.terms.with_leaves(reference, &mut answers)
    }

    fn leaf_is_instance(&mut self, reference: Term, ty: Name) -> Term {
        let not_null = self.is_not_null(reference);
        let known = self.type_of(reference).and_then(|class| self.library.classes.is_subtype(class, ty));
        match known {
            _ if not_null == Term::FALSE => return Term::FALSE,
            Some(true) => return not_null,
            Some(false) if self.exact_class(reference).is_some() => return Term::FALSE,
            _ if self.is_any_exception(reference) => return self.terms.bool_variable(),
            _ => {}
        }
        // For an untracked class the answer is unknown, but the same each time.
        let test = *self.subtype_tests.entry(ty).or_insert_with(|| self.terms.timeless_function(Range::BIT));
        let class = self.class_of(reference);
        let answer = self.terms.apply(test, class);
        let mut fits =
            if self.library.has_only_tracked_instances(ty) { Term::FALSE } else { self.terms.ne(answer, Term::ZERO) };
        for tracked in self.fitting_classes(reference) {
            if let Some(answer) = self.library.classes.is_subtype(self.library.tracked(tracked).name, ty) {
                let is_tracked = self.has_tracked_class(reference, tracked);
                fits = self.terms.ite(is_tracked, Term::bool(answer), fits);
            }
        }
        self.terms.and(not_null, fits)
    }
}
