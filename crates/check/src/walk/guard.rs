//! What a branch tests and what a call is there for, as far as their own block tells.

use jdpi_jvm::cfa::{BlockData, Cfa, Dispatch, Located, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{FieldRef, package_of};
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

/// Whether the block goes on to branch on the result of the call at a position.
pub(super) fn is_tested(block: &BlockData, position: usize) -> bool {
    let tested = match block.terminator.op {
        Terminator::If { left, right, .. } => [Some(left), right],
        Terminator::Switch { key, .. } => [Some(key), None],
        _ => return false,
    };
    tested.into_iter().flatten().any(|it| depends_on(&block.statements, it, position))
}

/// Whether a register has the result of the call at a position, or what unboxing, a `switch` or a comparison makes of it.
fn depends_on(statements: &[Located<Statement>], register: Reg, position: usize) -> bool {
    let Some((statement, before)) = definition(statements, register).filter(|it| it.1.len() >= position) else {
        return false;
    };
    let is_transparent = match statement {
        Statement::Invoke { method, .. } => package_of(method.class) == "java/lang" || method.name == "ordinal",
        _ => true,
    };
    before.len() == position
        || is_transparent && statement.operands().iter().any(|&it| depends_on(before, it, position))
}

/// Whether it is a failure for the call at a position to return, as in a test of its exception.
pub(super) fn must_throw(block: &BlockData, position: usize) -> bool {
    let mut calls = block.statements[position + 1..].iter().filter_map(|it| match it.op {
        Statement::Invoke { method, .. } => Some(method.name),
        _ => None,
    });
    calls
        .next()
        .is_some_and(|next| next == "fail" || next == "<init>" && matches!(block.terminator.op, Terminator::Throw(_)))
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
                Some((field_in(before, arguments[0])?, self.program.usage(dispatch, method)))
            }
            _ => None,
        };
        definition(&block.statements, tested).and_then(receiver).is_some_and(|(asked, _)| {
            all.filter_map(receiver)
                .any(|(field, usage)| field == asked && usage.is_holders && usage.roles.contains(&Role::Element))
        })
    }
}
