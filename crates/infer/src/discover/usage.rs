//! How a checked program uses classes. Its own can be used past their public methods.

use itertools::Itertools;
use jdpi_jvm::cfa::Statement;
use jdpi_jvm::classpath::{Class, ClassPath, FieldRef, Method, MethodRef, Name, Relation, is_within, object_class};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::proposal::Guarded;
use super::trace::Question;
use super::{Discovery, GroupSearch};

#[derive(Default)]
pub(super) struct Usage {
    classes: FxHashSet<Name>,
    /// The classes that call a method, as their instructions name it.
    callers: FxHashMap<MethodRef, Vec<Name>>,
    /// The same methods by their classes.
    calls: FxHashMap<Name, Vec<MethodRef>>,
    /// The classes that use a field of some name.
    accessors: FxHashMap<Name, Vec<Name>>,
}

impl Usage {
    pub(super) fn of(classes: &ClassPath, program: &[Name]) -> Usage {
        let uses = program.par_iter().filter_map(|&name| classes.class(name).ok()).map(|class| {
            let calls = classes.named_methods(class).filter(|call| call.class != class.name).collect_vec();
            (class.name, calls, classes.named_fields(class).map(|field| field.name).collect_vec())
        });
        let mut usage = Usage { classes: program.iter().copied().collect(), ..Usage::default() };
        for (user, calls, fields) in uses.collect::<Vec<_>>() {
            calls.into_iter().for_each(|call| usage.callers.entry(call).or_default().push(user));
            fields.into_iter().for_each(|field| usage.accessors.entry(field).or_default().push(user));
        }
        usage.callers.keys().for_each(|&call| usage.calls.entry(call.class).or_default().push(call));
        usage
    }

    /// In no particular order.
    pub(super) fn calls(&self) -> impl Iterator<Item = MethodRef> {
        self.callers.keys().copied()
    }
}

impl<'a> Discovery<'a> {
    /// Whether the program may call a method on objects of its class, from outside that class.
    pub(crate) fn is_called(&self, method: MethodRef) -> bool {
        self.ask(Question::IsCalled(method), || self.callers(method).next().is_some())
    }

    /// The type that each such call names, and the class that makes it.
    pub(super) fn callers(&self, method: MethodRef) -> impl Iterator<Item = (Name, Name)> {
        let types = self.classes.lineage(method.class).filter(move |&ty| ty == method.class || method.name != "<init>");
        let calls = types.flat_map(move |class| {
            let callers = self.usage.callers.get(&MethodRef { class, ..method });
            callers.into_iter().flatten().map(move |&caller| (class, caller))
        });
        calls.filter(move |&(_, caller)| !self.is_part_of(caller, method.class))
    }

    /// Whether the program calls a method that objects of a class have.
    pub(crate) fn is_used(&self, class: Name) -> bool {
        !self.called_methods(class).is_empty()
    }

    /// What the program calls in other classes, in no particular order.
    pub(crate) fn calls(&self) -> impl Iterator<Item = MethodRef> {
        self.usage.calls()
    }

    /// Whether a method is of use: any is, unless there is a program.
    pub(super) fn is_wanted(&self, method: MethodRef) -> bool {
        !self.has_program() || self.is_called(method)
    }

    pub(super) fn is_in_program(&self, class: Name) -> bool {
        self.usage.classes.contains(&class)
    }

    pub(super) fn has_program(&self) -> bool {
        !self.usage.classes.is_empty()
    }

    /// The methods that the program may call on a class that can be tracked.
    pub(crate) fn called_methods(&self, class: Name) -> &[&'a Method] {
        let find = || self.known.called_methods.get(class, || self.find_called_methods(class)).as_slice();
        self.ask(Question::CalledMethods(class), find)
    }

    fn find_called_methods(&self, class: Name) -> Vec<&'a Method> {
        if !self.classes.class(class).is_ok_and(|it| self.can_be_tracked(it)) {
            return Vec::new();
        }
        let is_called =
            |it: &&Method| it.reference.class != object_class() && self.is_called(MethodRef { class, ..it.reference });
        let internal = self.internal_calls(class).iter().copied().filter(|it| it.reference.name != "<init>");
        self.classes.public_methods(class).into_iter().filter(is_called).chain(internal).collect()
    }

    /// Those of them that can fail for the object's state, even if no condition can express it.
    pub(super) fn called_guards(&self, class: Name) -> &[Guarded] {
        let find = || {
            let survey = GroupSearch::new(self, class).survey_of(class, self.called_methods(class).to_vec());
            survey.guarded(class).chain(survey.unguarded(self, class)).collect()
        };
        self.traced(&self.known.guards, class, find).as_slice()
    }

    /// The methods of one of the program's classes that are not public, and that others call.
    pub(crate) fn internal_calls(&self, class: Name) -> &[&'a Method] {
        let find = || self.known.internal_calls.get(class, || self.find_internal_calls(class)).as_slice();
        self.ask(Question::InternalCalls(class), find)
    }

    fn find_internal_calls(&self, class: Name) -> Vec<&'a Method> {
        let types = self.classes.lineage(class).filter(|ty| self.usage.classes.contains(ty));
        let calls = types.flat_map(|ty| self.usage.calls.get(&ty)).flatten();
        let calls = calls.filter(|&call| {
            (call.name != "<init>" || call.class == class)
                && self.usage.callers[call].iter().any(|&caller| !self.is_part_of(caller, class))
        });
        let resolved = calls.filter_map(|&call| self.classes.resolve_method(call));
        let selected = resolved
            .filter(|it| !it.flags.is_public() && !it.flags.is_static())
            .filter_map(|it| if it.reference.name == "<init>" { Some(it) } else { self.classes.select(class, it) });
        selected
            .filter(|it| !it.flags.is_public())
            .sorted_by_key(|it| it.reference)
            .unique_by(|it| it.reference)
            .collect()
    }

    /// Whether code beside that of its `owner` may get at a field directly.
    pub(super) fn is_used_outside(&self, field: FieldRef, owner: Name) -> bool {
        self.ask(Question::IsUsedOutside(field, owner), || self.has_other_user(field, owner))
    }

    fn has_other_user(&self, field: FieldRef, owner: Name) -> bool {
        let classes = self.classes;
        let Some(flags) = classes.resolve_field(field).map(|it| it.flags).filter(|it| !it.is_private()) else {
            return false;
        };
        let is_field = |named: FieldRef| {
            named.name == field.name && classes.resolve_field(named).is_some_and(|it| it.reference == field)
        };
        let uses = |&class: &Name| {
            !self.is_part_of(class, owner)
                && !classes.supertypes(class).contains(&field.class)
                && classes.class(class).is_ok_and(|it| classes.named_fields(it).any(is_field))
        };
        let program = self.usage.accessors.get(&field.name).into_iter().flatten();
        flags.is_public() || program.chain(classes.neighbours(field.class, Relation::Names(field.class))).any(uses)
    }

    /// Whether code beside that of the `insiders` assigns a field directly, as far as the program shows.
    pub(super) fn is_assigned_outside(&self, field: FieldRef, insiders: &[Name]) -> bool {
        self.assigners(field).iter().any(|&class| !insiders.iter().any(|&insider| self.is_part_of(class, insider)))
    }

    /// The program's classes that assign a field which is not final.
    pub(super) fn assigners(&self, field: FieldRef) -> &[Name] {
        self.ask(Question::Assigners(field), || {
            self.known.assigners.get(field, || self.find_assigners(field)).as_slice()
        })
    }

    fn find_assigners(&self, field: FieldRef) -> Vec<Name> {
        let Some(flags) = self.classes.resolve_field(field).map(|it| it.flags).filter(|it| !it.is_final()) else {
            return Vec::new();
        };
        let assigns = |class: &Class| {
            let code = class.methods.iter().filter_map(|method| self.cfas.get(method).ok());
            code.flat_map(|cfa| cfa.blocks.values()).flat_map(|block| &block.statements).any(|it| {
                matches!(it.op, Statement::PutField { field: named, .. }
                    if named.name == field.name && self.classes.resolve_field(named).is_some_and(|it| it.reference == field))
            })
        };
        let users = self.usage.accessors.get(&field.name).into_iter().flatten().copied().dedup();
        let users = users.filter(|_| flags.is_public() || self.is_in_program(field.class));
        users.filter(|&name| self.classes.class(name).is_ok_and(assigns)).collect()
    }

    /// Whether `code` is one of the supertypes of a class, or is nested in one.
    fn is_part_of(&self, code: Name, class: Name) -> bool {
        self.classes.lineage(class).any(|ty| is_within(code, ty))
    }
}
