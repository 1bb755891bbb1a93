//! The parts of a class that are read one by one. An edit of a program's class changes few of them.

use itertools::Itertools;
use jdpi_support::digest::Digest;
use jdpi_support::notebook::Notebook;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Class, ClassPath, FieldRef, Method, MethodRef, Name, object_class};

/// None has the class's annotations, or what is only there for a debugger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Part {
    /// Its header and its members, without their code.
    Declarations,
    /// The code of the method at a position.
    Code(u16),
    /// Each of the others is the answer of a method of [`ClassPath`].
    Mentions(Name),
    Names(Name),
    MembersUsed(Name),
    NamedClasses,
    NamedMembers,
    DescribedClasses,
}

thread_local! {
    static READ: Notebook<(Name, Part)> = const { Notebook::closed() };
}

/// Does some work on this thread, and gives the parts of the inputs' classes that it has read. What it learns from the
/// hierarchy or from [`ClassPath::neighbours`] may be missing.
pub fn tracing<T>(work: impl FnOnce() -> T) -> (T, FxHashSet<(Name, Part)>) {
    READ.with(|it| it.during(work))
}

pub fn untraced<T>(work: impl FnOnce() -> T) -> T {
    READ.with(|it| it.apart(work))
}

pub(super) fn trace_declarations(class: &Class) {
    if class.is_input {
        READ.with(|it| it.note([(class.name, Part::Declarations)]));
    }
}

impl ClassPath {
    /// Whether a class's constant pool has this text. A class that does not mention a member's name
    /// has no instruction that refers to it.
    pub fn mentions(&self, class: &Class, text: Name) -> bool {
        self.read(class, Part::Mentions(text));
        class.pool.mentions(text)
    }

    /// Whether a class's constant pool has another class.
    pub fn names(&self, class: &Class, other: Name) -> bool {
        self.read(class, Part::Names(other));
        class.pool.names(other)
    }

    pub fn named_classes<'c>(&self, class: &'c Class) -> impl Iterator<Item = Name> + use<'c> {
        self.read(class, Part::NamedClasses);
        class.pool.classes()
    }

    pub fn named_methods<'c>(&self, class: &'c Class) -> impl Iterator<Item = MethodRef> + use<'c> {
        self.read(class, Part::NamedMembers);
        class.pool.methods()
    }

    pub fn named_fields<'c>(&self, class: &'c Class) -> impl Iterator<Item = FieldRef> + use<'c> {
        self.read(class, Part::NamedMembers);
        class.pool.fields()
    }

    /// The classes in the descriptors of its constant pool. One may come twice.
    pub fn described_classes(&self, class: &Class) -> Vec<Name> {
        self.read(class, Part::DescribedClasses);
        class.pool.described_classes()
    }

    /// The members that a `user` names in a class and in its supertypes other than `Object`.
    pub fn members_used(&self, user: &Class, class: Name) -> (Vec<MethodRef>, Vec<FieldRef>) {
        self.read(user, Part::MembersUsed(class));
        let is_own = |ty: Name| ty == class || ty != object_class() && self.is_subtype(class, ty) == Some(true);
        let methods = user.pool.methods().filter(|it| is_own(it.class));
        (methods.collect(), user.pool.fields().filter(|it| is_own(it.class)).collect())
    }

    pub(crate) fn read_code(&self, method: &Method) {
        if method.is_input {
            self.note_part(method.reference.class, Part::Code(method.position));
        }
    }

    /// Of any part but code, which takes a CFA.
    pub(crate) fn digest_of_part(&self, class: &Class, part: Part) -> Digest {
        let pool = &class.pool;
        match part {
            Part::Declarations | Part::Code(_) => self.digest_of_declarations(class),
            Part::Mentions(text) => Digest::of_value(&pool.mentions(text)),
            Part::Names(other) => Digest::of_value(&pool.names(other)),
            Part::MembersUsed(other) => Digest::of_value(&self.members_used(class, other)),
            Part::NamedClasses => Digest::of_value(&pool.classes().collect_vec()),
            Part::DescribedClasses => Digest::of_value(&pool.described_classes()),
            Part::NamedMembers => Digest::of_value(&(pool.methods().collect_vec(), pool.fields().collect_vec())),
        }
    }

    fn digest_of_declarations(&self, class: &Class) -> Digest {
        let Class { version, flags, inner_flags, superclass, interfaces, nest_host, .. } = class;
        let header = (version, flags.0, inner_flags.map(|it| it.0), superclass, interfaces, nest_host);
        let fields = class.fields.iter().map(|it| (it.reference, it.flags.0, it.constant)).collect_vec();
        let methods = class
            .methods
            .iter()
            .map(|it| (it.reference, it.flags.0, it.has_code(), self.declared_exceptions(it), class.signature_of(it)));
        Digest::of_value(&(header, class.signature(), class.enclosure(), fields, methods.collect_vec()))
    }

    fn read(&self, class: &Class, part: Part) {
        if class.is_input {
            self.note_part(class.name, part);
        }
    }

    fn note_part(&self, class: Name, part: Part) {
        READ.with(|it| it.note([(class, part)]));
        self.recorder.iter().for_each(|it| *it.parts.get((class, part), || ()));
    }
}
