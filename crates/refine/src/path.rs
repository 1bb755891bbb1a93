//! Access paths: the parts of an object's state that can be tracked.

use cranelift_entity::{EntityRef, entity_impl};
use indexmap::IndexSet;
use jdpi_jvm::classpath::{FieldRef, Type};
use rustc_hash::FxBuildHasher;

/// A path's parts have lower ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PathId(u32);
entity_impl!(PathId, "path");

/// The subject itself.
pub(crate) const ROOT: PathId = PathId(0);

/// The element at this depth of a stack stands for all the deeper ones too.
pub(crate) const DEEP: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    Root,
    Slot(PathId, Slot),
    /// `array[size - depth]`
    Element {
        array: PathId,
        size: PathId,
        depth: u8,
    },
    Difference(PathId, PathId),
}

/// A place for one value in an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Field(FieldRef),
    Length,
    Capture(usize),
}

impl Slot {
    pub(crate) fn ty(self) -> Type {
        match self {
            Slot::Field(field) => field.ty,
            Slot::Length | Slot::Capture(_) => Type::Int,
        }
    }
}

pub(crate) struct Paths(IndexSet<Path, FxBuildHasher>);

impl std::ops::Index<PathId> for Paths {
    type Output = Path;

    fn index(&self, id: PathId) -> &Path {
        &self.0[id.index()]
    }
}

impl Paths {
    pub(crate) fn new() -> Paths {
        Paths([Path::Root].into_iter().collect())
    }

    pub(crate) fn intern(&mut self, path: Path) -> PathId {
        PathId::new(self.0.insert_full(path).0)
    }

    pub(crate) fn find(&self, path: Path) -> Option<PathId> {
        self.0.get_index_of(&path).map(PathId::new)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = PathId> + use<> {
        (0..self.0.len()).map(PathId::new)
    }

    pub(crate) fn ty(&self, id: PathId) -> Type {
        match self[id] {
            Path::Slot(_, slot) => slot.ty(),
            Path::Difference(left, _) => self.ty(left),
            Path::Root | Path::Element { .. } => Type::Int,
        }
    }

    /// The paths that it is made of, without the root.
    pub(crate) fn parts(&self, id: PathId) -> impl Iterator<Item = PathId> + use<> {
        let parts = match self[id] {
            Path::Root => [ROOT; 2],
            Path::Slot(parent, _) => [parent, ROOT],
            Path::Element { array, size, .. } => [array, size],
            Path::Difference(left, right) => [left, right],
        };
        parts.into_iter().filter(|&it| it != ROOT)
    }

    /// The path itself, its parts, and theirs.
    pub(crate) fn closure(&self, id: PathId) -> Vec<PathId> {
        let mut all = Vec::new();
        jdpi_support::graph::extend_reach(&mut all, [id], |it| self.parts(it));
        all
    }

    pub(crate) fn length(&self, id: PathId) -> usize {
        if let Path::Slot(parent, _) = self[id] { 1 + self.length(parent) } else { 0 }
    }

    /// The subject's own field, if that is all of the path.
    pub(crate) fn own_field(&self, id: PathId) -> Option<FieldRef> {
        if let Path::Slot(ROOT, Slot::Field(field)) = self[id] { Some(field) } else { None }
    }

    /// As a Java expression in the subject's class.
    pub(crate) fn text(&self, id: PathId) -> String {
        let text = |id| self.text(id);
        match self[id] {
            Path::Root | Path::Slot(_, Slot::Capture(_)) => "this".to_owned(),
            Path::Slot(ROOT, Slot::Field(field)) => field.name.to_string(),
            Path::Slot(parent, Slot::Field(field)) => format!("{}.{}", text(parent), field.name),
            Path::Slot(parent, Slot::Length) => format!("{}.length", text(parent)),
            Path::Element { array, size, depth } => format!("{}[{} - {depth}]", text(array), text(size)),
            Path::Difference(left, right) => format!("{} - {}", text(left), text(right)),
        }
    }
}
