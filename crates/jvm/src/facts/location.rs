//! The abstract objects of the points-to analysis.

use cranelift_entity::{EntityRef, entity_impl};

use super::program::Procedure;
use crate::classpath::{MethodRef, Name};

/// Stands for all the objects that come from one place.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Location(u32);
entity_impl!(Location, "loc");

/// A location's object, or a *view* of it: anything that a library hands out for it, such as an iterator, a statement of a
/// connection, or the list behind a getter. A change to either may be one to the other. An *entry* is a view
/// that is among the elements of a map.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Pointee(pub(super) u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// A class of the inputs. All its objects are one location.
    Instance,
    Lambda(Procedure),
    /// A library's type whose objects are not told apart. Its class is that type.
    Type,
    /// The program allocates it, with this constructor unless it is an array.
    New(Option<MethodRef>),
    /// A static method of a library returns it.
    Product,
    /// It comes from outside the program, or from inside a library.
    Outside,
    /// It was in an object from there already, at this depth.
    Element(u8),
}

#[derive(Clone, Copy)]
pub(super) struct LocationData {
    pub(super) source: Source,
    /// The exact class of its objects.
    pub(super) class: Option<Name>,
    /// Whether it holds objects that the program did not put there.
    pub(super) is_opaque: bool,
}

impl Pointee {
    pub(super) fn of(location: Location) -> Pointee {
        Pointee(location.as_u32() << 2)
    }

    pub(super) fn location(self) -> Location {
        Location::new(self.0 as usize >> 2)
    }

    pub(super) fn entry(self) -> Pointee {
        Pointee(self.0 | 3)
    }

    pub(super) fn is_entry(self) -> bool {
        self.0 & 3 == 3
    }

    pub(super) fn is_view(self) -> bool {
        self.0 & 1 == 1
    }
}

impl LocationData {
    pub(super) fn outside() -> LocationData {
        LocationData { source: Source::Outside, class: None, is_opaque: true }
    }
}
