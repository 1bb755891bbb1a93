//! What the paths hold when a call begins.

use cranelift_entity::EntityRef;
use jdpi_jvm::classpath::Type;

use super::state::State;
use super::unseen::SUBJECT;
use super::{Machine, Site};
use crate::path::{DEEP, Path, PathId, ROOT, Slot};
use crate::precision::Cell;
use crate::range::Range;
use crate::value::{Alias, Content, Sources, Target, Value};

impl Machine<'_> {
    pub(super) fn entry(&mut self, state: &State, path: PathId) -> Value {
        let content = match self.paths[path] {
            Path::Slot(_, slot) if matches!(slot.ty(), Type::Reference(_)) => self.entry_reference(path),
            _ => Content::Number(self.entry_number(path)),
        };
        if matches!(self.paths[path], Path::Element { depth: DEEP, .. }) {
            return Value::new(content, Sources::STATE);
        }
        let content = state.known.iter().find(|it| it.0 == path).map_or(content, |it| content.narrowed(it.1));
        Value {
            content,
            number: u32::MAX - path.index() as u32,
            alias: Alias::Path(path, 0),
            sources: Sources::of(path),
        }
    }

    fn entry_number(&mut self, path: PathId) -> Range {
        let all = match self.paths[path] {
            Path::Slot(_, Slot::Length) => Range::NATURAL,
            _ => Range::of(self.paths.ty(path)),
        };
        let (fact, cell) = self.fact(path);
        let range = fact.range.and_then(|it| it.meet(all)).unwrap_or(all);
        match cell {
            Some(Cell::Between(class)) => range.meet(class).unwrap_or(class),
            _ => range,
        }
    }

    fn entry_reference(&mut self, path: PathId) -> Content {
        let (fact, cell) = self.fact(path);
        let fact = fact.clone();
        let is_apart = |it: &&_| self.precision.0.get(&path).is_some_and(|partition| partition.constants.contains(*it));
        let constants: Vec<_> = fact.constants.iter().filter(|it| !is_apart(it)).collect();
        let target = match (cell, &constants[..], !fact.helpers.is_empty(), fact.may_be_subject) {
            (Some(Cell::Null), ..) => return Content::NULL,
            (Some(Cell::Is(constant)), ..) => Target::Object(constant),
            (Some(Cell::Helper), ..) => Target::Object(self.intern(Site::Path(path))),
            (_, [], false, false) if !fact.may_be_other && fact.may_be_null && cell.is_none() => Target::Nothing,
            (_, &[&constant], false, false) if !fact.may_be_other => Target::Object(constant),
            (_, [], true, false) if !fact.may_be_other => Target::Object(self.intern(Site::Path(path))),
            (_, [], false, true) if !fact.may_be_other => Target::Object(self.intern(Site::Path(ROOT))),
            _ => Target::Unknown(fact.ways | if fact.may_be_subject { SUBJECT } else { 0 }),
        };
        let is_open = cell.is_none() || cell == Some(Cell::Other) && self.precision.0[&path].has_helper;
        Content::Reference { may_be_null: fact.may_be_null && is_open, target }
    }
}
