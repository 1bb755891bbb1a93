//! Abstract objects as symbolic ones, and back.
//!
//! A call is executed once for each *shape*: the classes of its objects and their references.
//! Aliasing and dispatch are then known, and only the predicates are left to the solver.

use jdpi_dpi::rule::{ClassId, Label, Object, Target};
use jdpi_jvm::classpath::Type;
use jdpi_logic::{Range, Term};
use jdpi_spec::{Expr, Location};
use smallvec::SmallVec;

use super::{FIRST_LITERAL, Heap, LAST_OBJECT, Scope, Slot, SymbolicContext};

/// An abstract object without its predicates.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::summary) struct Shape {
    pub(in crate::summary) class: ClassId,
    pub(in crate::summary) references: SmallVec<[Target; 2]>,
}

impl Shape {
    pub(in crate::summary) fn of(objects: &[Object]) -> Vec<Shape> {
        objects
            .iter()
            .map(|object| Shape { class: object.label.class, references: object.references.clone() })
            .collect()
    }
}

/// A tracked object that is known by name.
#[derive(Clone, Debug)]
pub(in crate::summary) struct Instance {
    pub(in crate::summary) object: Term,
    pub(in crate::summary) class: ClassId,
    /// Its references at the start of the call; `None` for a new object.
    pub(in crate::summary) references: Option<SmallVec<[Target; 2]>>,
    /// Whether it outlives the call.
    pub(in crate::summary) survives: Term,
}

impl SymbolicContext<'_> {
    /// Adds old objects to `instances`, whose positions their references use.
    pub(in crate::summary) fn instantiate(&mut self, shapes: &[Shape], instances: &mut Vec<Instance>) {
        let first = instances.len();
        for shape in shapes {
            self.named += 1;
            let object = self.terms.int(self.named);
            self.set_class(object, self.library.tracked(shape.class).name);
            let references = Some(shape.references.clone());
            instances.push(Instance { object, class: shape.class, references, survives: Term::TRUE });
        }
        for (shape, instance) in shapes.iter().zip(&instances[first..]) {
            for (reference, &target) in self.library.tracked(shape.class).references.iter().zip(&shape.references) {
                let value = self.target(target, reference.field.ty, instances);
                self.pin(Slot::Field(reference.field), instance.object, value);
            }
            for owned in &self.library.tracked(shape.class).owns {
                self.name_helper(owned, instance.object);
            }
        }
    }

    /// Makes an owned helper differ from all others. Its holder was named before.
    fn name_helper(&mut self, owned: &Location, owner: Term) {
        let holder = self.object(&owned.object, Scope::of(owner, &Heap::default()));
        for holder in self.terms.leaves(holder) {
            if self.terms.number(holder).is_some_and(|number| number != 0) {
                let (is_there, helper) = (self.terms.bool_variable(), self.some(owned.field.ty));
                let value = self.terms.ite(is_there, helper, Term::ZERO);
                self.pin(Slot::Field(owned.field), holder, value);
            }
        }
    }

    /// Any reference of this type that the target describes.
    pub(in crate::summary) fn target(&mut self, target: Target, ty: Type, instances: &[Instance]) -> Term {
        let low = match target {
            Target::Null => return Term::ZERO,
            Target::Object(position) => return instances[position].object,
            Target::Foreign => FIRST_LITERAL,
            Target::Unknown => 1,
        };
        let object = self.terms.int_variable(Range::new(low, LAST_OBJECT));
        self.declare(object, ty);
        if target == Target::Foreign {
            let is_tracked = self.is_tracked(object);
            let fact = self.terms.not(is_tracked);
            self.facts.push(fact);
        }
        object
    }

    /// Any old object of a tracked class. What is proved of it is proved of them all.
    pub(in crate::summary) fn arbitrary(&mut self, class: ClassId) -> Term {
        let object = self.any_object(Type::Reference(self.library.tracked(class).name));
        let fact = self.has_tracked_class(object, class);
        self.facts.push(fact);
        object
    }

    /// The truth of each predicate of an instance.
    pub(in crate::summary) fn predicates(&mut self, instance: &Instance, heap: &Heap) -> Vec<Term> {
        let predicates = self.library.tracked(instance.class).predicates.iter();
        let conditions = predicates.map(|predicate| &predicate.condition.expr);
        conditions
            .map(|it| if self.ignores(it) { Term::FALSE } else { self.holds(it, instance.object, heap) })
            .collect()
    }

    pub(in crate::summary) fn ignores(&self, condition: &Expr) -> bool {
        self.slice.as_ref().is_some_and(|slice| !slice.has(condition))
    }

    /// Takes the instances to start with the labels of these objects and the spec's invariants. The simplifier knows that from now on.
    pub(in crate::summary) fn assume_labels(&mut self, instances: &[Instance], objects: &[Object]) {
        let each: Vec<Term> = instances
            .iter()
            .zip(objects)
            .map(|(it, object)| self.has_label(it, object.label, &Heap::default()))
            .collect();
        let all = self.terms.all(each);
        self.facts.push(all);
        self.terms.take_as_given(all, true);
        for instance in instances {
            for invariant in self.library.tracked(instance.class).invariants.iter().map(|it| &it.expr) {
                if !self.ignores(invariant) {
                    let holds = self.holds(invariant, instance.object, &Heap::default());
                    self.facts.push(holds);
                    self.terms.take_as_given(holds, true);
                }
            }
        }
    }

    /// Whether an instance has this label.
    pub(in crate::summary) fn has_label(&mut self, instance: &Instance, label: Label, heap: &Heap) -> Term {
        let predicates = self.predicates(instance, heap).into_iter().enumerate();
        let literals: Vec<Term> =
            predicates.map(|(i, term)| self.terms.iff(term, Term::bool(label.holds(i)))).collect();
        self.terms.all(literals)
    }

    /// The targets that can describe a reference, each with its condition. If none holds, it is unknown.
    pub(in crate::summary) fn describe(
        &mut self,
        reference: Term,
        ty: Type,
        instances: &[Instance],
    ) -> Vec<(Target, Term)> {
        let mut options = vec![(Target::Null, self.is_null(reference))];
        let library = self.library;
        let fits = |it: &Instance| matches!(ty, Type::Reference(ty) if library.classes.is_subtype(library.tracked(it.class).name, ty) != Some(false));
        for (position, instance) in instances.iter().enumerate().filter(|(_, instance)| fits(instance)) {
            options.push((Target::Object(position), self.terms.eq(reference, instance.object)));
        }
        // An instance of an untracked subclass counts as unknown, which spares a needless split.
        let leaves = self.terms.leaves(reference).into_iter();
        let mut foreign = leaves.map(|leaf| (leaf, self.is_foreign(leaf))).collect();
        options.push((Target::Foreign, self.terms.with_leaves(reference, &mut foreign)));
        options
    }

    /// Whether a reference is plainly not to a tracked object.
    pub(in crate::summary) fn is_foreign_by_shape(&self, object: Term) -> bool {
        self.terms.range(object).low >= FIRST_LITERAL
    }

    fn is_foreign(&mut self, object: Term) -> Term {
        if self.is_foreign_by_shape(object) {
            return Term::TRUE;
        }
        if self.type_of(object).is_some_and(|ty| self.library.class_id(ty).is_some()) {
            return Term::FALSE;
        }
        let is_tracked = self.is_tracked(object);
        self.terms.not(is_tracked)
    }
}
