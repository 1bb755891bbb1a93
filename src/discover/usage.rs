//! How a checked program uses classes. Its own can be used past their public methods.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::proposal::Guarded;
use super::{Discovery, Scout};
use crate::cfa::Statement;
use crate::classpath::{Class, ClassPath, FieldRef, Method, MethodRef, Name, is_within, object_class};

#[derive(Default)]
pub(super) struct Usage {
    classes: FxHashSet<Name>,
    /// By the class that an instruction names: the method, and the class of the caller.
    calls: FxHashMap<Name, Vec<(MethodRef, Name)>>,
    /// The same calls, by name and descriptor.
    signatures: FxHashMap<(Name, Name), Vec<(Name, Name)>>,
}

impl Usage {
    pub(super) fn of(classes: &ClassPath, program: &[Name]) -> Usage {
        let mut usage = Usage { classes: program.iter().copied().collect(), ..Usage::default() };
        for class in program.iter().filter_map(|&name| classes.class(name).ok()) {
            for call in class.pool.methods().filter(|call| call.class != class.name) {
                usage.calls.entry(call.class).or_default().push((call, class.name));
                usage.signatures.entry((call.name, call.descriptor)).or_default().push((call.class, class.name));
            }
        }
        usage
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = MethodRef> {
        self.calls.values().flatten().map(|&(call, _)| call).sorted().dedup()
    }
}

impl<'a> Discovery<'a> {
    /// Whether the program may call a method on objects of its class, from outside that class.
    pub(crate) fn is_called(&self, method: MethodRef) -> bool {
        let calls = self.usage.signatures.get(&(method.name, method.descriptor)).into_iter().flatten();
        calls.into_iter().any(|&(ty, caller)| {
            let fits = ty == method.class
                || method.name != "<init>" && self.classes.is_subtype(method.class, ty) == Some(true);
            fits && !self.is_part_of(caller, method.class)
        })
    }

    /// Whether a method is of use: any is, unless there is a program.
    pub(super) fn is_wanted(&self, method: MethodRef) -> bool {
        !self.has_program() || self.is_called(method)
    }

    pub(super) fn has_program(&self) -> bool {
        !self.usage.classes.is_empty()
    }

    /// The public methods that the program may call on a class that can be tracked.
    pub(super) fn called_methods(&self, class: Name) -> Vec<&'a Method> {
        let is_tracked = self.classes.class(class).is_ok_and(|it| self.can_be_tracked(it));
        let mut methods = if is_tracked { self.classes.public_methods(class) } else { Vec::new() };
        methods
            .retain(|it| it.reference.class != object_class() && self.is_called(MethodRef { class, ..it.reference }));
        methods
    }

    /// Those of them that can fail for the object's state, even if no condition can express it.
    pub(crate) fn called_guards(&self, class: Name) -> Vec<Guarded> {
        let survey = Scout::new(self, class).survey_of(class, self.called_methods(class));
        let obscure = survey.obscure.iter();
        let obscure = obscure.map(|&(method, exception)| Guarded {
            method: MethodRef { class, ..method },
            exception,
            remote: None,
        });
        survey.guarded(class).chain(obscure).collect()
    }

    /// The methods of one of the program's classes that are not public, and that others call.
    pub(super) fn internal_calls(&self, class: Name) -> Vec<&'a Method> {
        let types = self.classes.lineage(class).filter(|ty| self.usage.classes.contains(ty));
        let calls = types.flat_map(|ty| self.usage.calls.get(&ty)).flatten();
        let calls = calls.filter(|&&(call, caller)| {
            !self.is_part_of(caller, class) && (call.name != "<init>" || call.class == class)
        });
        let resolved = calls.filter_map(|&(call, _)| self.classes.resolve_method(call));
        let selected = resolved
            .filter(|it| !it.flags.is_public() && !it.flags.is_static())
            .filter_map(|it| if it.reference.name == "<init>" { Some(it) } else { self.classes.select(class, it) });
        selected
            .filter(|it| !it.flags.is_public())
            .sorted_by_key(|it| it.reference)
            .unique_by(|it| it.reference)
            .collect()
    }

    /// Whether code beside that of the `insiders` assigns a field directly, as far as the program shows.
    pub(super) fn is_assigned_outside(&self, field: FieldRef, insiders: &[Name]) -> bool {
        let Some(flags) = self.classes.resolve_field(field).map(|it| it.flags).filter(|it| !it.is_final()) else {
            return false;
        };
        let assigns = |class: &Class| {
            let code = class.methods.iter().filter_map(|method| self.cfas.get(method).ok());
            code.flat_map(|cfa| cfa.blocks.values()).flat_map(|block| &block.statements).any(|it| {
                matches!(it.op, Statement::PutField { field: named, .. }
                    if self.classes.resolve_field(named).is_some_and(|it| it.reference == field))
            })
        };
        let outsiders =
            self.usage.classes.iter().filter(|_| flags.is_public() || self.usage.classes.contains(&field.class));
        let mut outsiders = outsiders.filter_map(|&name| self.classes.class(name).ok()).filter(|class| {
            class.mentions(&field.name) && !insiders.iter().any(|&insider| self.is_part_of(class.name, insider))
        });
        outsiders.any(assigns)
    }

    /// Whether `code` is one of the supertypes of a class, or is nested in one.
    fn is_part_of(&self, code: Name, class: Name) -> bool {
        self.classes.lineage(class).any(|ty| is_within(code, ty))
    }
}
