//! Enum constants, and the tables through which `javac` switches on them.

use jdpi_jvm::cfa::{Constant, Statement};
use jdpi_jvm::classpath::{FieldRef, Name};

use super::Library;

impl Library<'_> {
    /// The constants of an enum by their ordinals. Any other class has none.
    pub(in crate::summary) fn enum_constants(&self, class: Name) -> Vec<FieldRef> {
        let stored = self.initialization(class).filter_map(|statement| match *statement {
            Statement::PutStatic { field, .. } if field.class == class => self.classes.resolve_field(field),
            _ => None,
        });
        stored.filter(|field| field.flags.is_enum()).map(|field| field.reference).collect()
    }

    /// If the field is a switch table, the case number at each ordinal that has one. The others have zero.
    ///
    /// Its initializer is a series of `table[CONSTANT.ordinal()] = number`, and nothing else writes it.
    pub(in crate::summary) fn switch_table(&self, table: FieldRef) -> Option<Vec<(i64, i32)>> {
        if !(table.name.starts_with("$SwitchMap$") && self.classes.resolve_field(table)?.flags.is_synthetic()) {
            return None;
        }
        let (mut cases, mut loaded, mut last_number) = (Vec::new(), [None; 2], None);
        for statement in self.initialization(table.class) {
            match *statement {
                Statement::GetStatic { field, .. } => loaded = [loaded[1], Some(field)],
                Statement::Constant { value: Constant::Int(number), .. } => last_number = Some(number),
                Statement::ArrayStore { .. } if loaded[0]? == table => {
                    let constant = loaded[1]?;
                    let ordinal = self.enum_constants(constant.class).iter().position(|&other| other == constant)?;
                    cases.push((i64::try_from(ordinal).ok()?, last_number?));
                }
                _ => {}
            }
        }
        (!cases.is_empty()).then_some(cases)
    }
}
