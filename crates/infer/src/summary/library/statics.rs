//! What static initializers show about `static final` fields.

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Constant, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Library;

#[derive(Clone, Copy, Debug)]
pub(in crate::summary) enum StaticValue {
    Number(i64),
    /// An object made by the initializer, and named by the first field that it is stored in.
    Object {
        home: FieldRef,
        class: Name,
        length: Option<i64>,
    },
}

/// A register's value within one block.
#[derive(Clone, Copy)]
enum Content {
    Number(i64),
    New { offset: u32, class: Name, length: Option<i64> },
}

impl Library<'_> {
    /// The value of a resolved `static final` field, if it is plain to see.
    pub(in crate::summary) fn static_value(&self, field: FieldRef) -> Option<StaticValue> {
        if let Some(number) = self.classes.resolve_field(field)?.constant {
            return Some(StaticValue::Number(number));
        }
        let stored = || self.initializer(field.class).map(stored_values).unwrap_or_default();
        self.statics.get(field.class, stored).get(&field).copied()
    }

    /// The class of a constant that is tracked and has no fields. A new object will do for it, if no heap shows the difference.
    pub(in crate::summary) fn stateless_constant(&self, field: FieldRef) -> Option<Name> {
        let is_candidate = self.is_stateless(field.class) && self.is_final(field);
        let Some(StaticValue::Object { class, .. }) = is_candidate.then(|| self.static_value(field))? else {
            return None;
        };
        let may_hold = |it: FieldRef| matches!(it.ty, Type::Reference(ty) if self.is_subtype(class, ty));
        (self.is_stateless(class) && !self.state().any(|it| self.is_significant(it) && may_hold(it))).then_some(class)
    }

    pub(in crate::summary) fn is_stateless(&self, class: Name) -> bool {
        self.class_id(class).is_some() && self.instance_fields(class).is_empty()
    }

    /// The statements of a class's initializer, in the order of the bytecode.
    pub(in crate::summary) fn initialization(&self, class: Name) -> impl Iterator<Item = &Statement> {
        let blocks = self.initializer(class).into_iter().flat_map(|cfa| cfa.blocks.values());
        blocks.flat_map(|block| &block.statements).sorted_by_key(|statement| statement.offset).map(|at| &at.op)
    }

    fn initializer(&self, class: Name) -> Option<&Cfa> {
        self.cfas.get(self.classes.class(class).ok()?.method("<clinit>".into(), "()V".into())?).ok()
    }
}

fn stored_values(initializer: &Cfa) -> FxHashMap<FieldRef, StaticValue> {
    let (mut values, mut written) = (FxHashMap::default(), FxHashSet::default());
    let mut homes: FxHashMap<u32, FieldRef> = FxHashMap::default();
    for block in initializer.blocks.values() {
        let mut registers: FxHashMap<Reg, Content> = FxHashMap::default();
        for statement in &block.statements {
            let offset = statement.offset;
            let content = match statement.op {
                Statement::Constant { value: Constant::Int(number), .. } => Some(Content::Number(number.into())),
                Statement::Constant { value: Constant::Long(number), .. } => Some(Content::Number(number)),
                Statement::Copy { from, .. } => registers.get(&from).copied(),
                Statement::New { class, .. } => Some(Content::New { offset, class, length: None }),
                Statement::NewArray { class, ref lengths, .. } => {
                    let length = match lengths.first().and_then(|length| registers.get(length)) {
                        Some(&Content::Number(length)) => Some(length),
                        _ => None,
                    };
                    Some(Content::New { offset, class, length })
                }
                Statement::PutStatic { field, value } => {
                    match registers.get(&value).filter(|_| !written.contains(&field)) {
                        Some(&Content::Number(number)) => values.insert(field, StaticValue::Number(number)),
                        Some(&Content::New { offset, class, length }) => {
                            let home = *homes.entry(offset).or_insert(field);
                            values.insert(field, StaticValue::Object { home, class, length })
                        }
                        None => values.remove(&field),
                    };
                    written.insert(field);
                    None
                }
                _ => None,
            };
            if let Some(to) = statement.op.destination() {
                registers.remove(&to);
                registers.extend(content.map(|content| (to, content)));
            }
        }
    }
    values
}
