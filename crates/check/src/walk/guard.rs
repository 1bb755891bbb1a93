//! What a branch tests, as far as its own block tells.

use jdpi_jvm::cfa::{BlockData, Cfa, Dispatch, Located, Reg, Statement};
use jdpi_jvm::classpath::FieldRef;
use jdpi_jvm::facts::Role;

use super::Walk;

/// The statement that a register has its value from after these, past copies, and the statements before it.
fn definition(statements: &[Located<Statement>], register: Reg) -> Option<(&Statement, &[Located<Statement>])> {
    let at = statements.iter().rposition(|it| it.op.destination() == Some(register))?;
    match statements[at].op {
        Statement::Copy { from, .. } => definition(&statements[..at], from),
        ref other => Some((other, &statements[..at])),
    }
}

fn field_in(statements: &[Located<Statement>], register: Reg) -> Option<FieldRef> {
    match *definition(statements, register)?.0 {
        Statement::GetField { field, .. } | Statement::GetStatic { field, .. } => Some(field),
        _ => None,
    }
}

impl Walk<'_, '_> {
    /// Whether a block tests for work that its method does only once: it asks a field that the method sets, or a holder
    /// that the method fills. Earlier calls may have done that work, so it is no evidence of what this one does.
    pub(super) fn is_once_only(&self, cfa: &Cfa, block: &BlockData, tested: Reg) -> bool {
        let mut all = cfa
            .blocks
            .values()
            .flat_map(|it| it.statements.iter().enumerate().map(|(at, own)| (&own.op, &it.statements[..at])));
        if let Some(field) = field_in(&block.statements, tested) {
            return all.any(|it| matches!(*it.0, Statement::PutField { field: own, .. } | Statement::PutStatic { field: own, .. } if own == field));
        }
        let receiver = |(statement, before): (&Statement, _)| match *statement {
            Statement::Invoke { dispatch, method, ref arguments, .. } if dispatch != Dispatch::Static => {
                Some((field_in(before, arguments[0])?, self.program.facts.usage(dispatch, method)))
            }
            _ => None,
        };
        definition(&block.statements, tested).and_then(receiver).is_some_and(|(asked, _)| {
            all.filter_map(receiver)
                .any(|(field, usage)| field == asked && usage.is_holders && usage.roles.contains(&Role::Element))
        })
    }
}
