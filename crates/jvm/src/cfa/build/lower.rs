//! Turns stack operations into statements.

use super::frame::Frame;
use super::op::{Linkage, Straight};
use crate::cfa::Kind::{Int, Reference};
use crate::cfa::{BinaryOp, Constant, Dispatch, Kind, Statement};
use crate::classpath::{Malformed, MethodRef};

/// Operands are popped in reverse, and before the result is pushed: the order of fields matters here.
pub(super) fn lower(frame: &mut Frame<'_>, step: &Straight) -> Result<(), Malformed> {
    let statement = match *step {
        Straight::Nop => return Ok(()),
        Straight::Load(kind, local) => return frame.load(kind, local),
        Straight::Store(kind, local) => return frame.store(kind, local),
        Straight::Increment(local, amount) => return increment(frame, local, amount),
        Straight::Pop { words } => return frame.discard(words),
        Straight::Dup { words, depth } => return frame.duplicate(words, depth),
        Straight::Swap => return frame.swap(),
        Straight::Constant(ref value) => Statement::Constant { to: frame.push(value.kind()), value: value.clone() },
        Straight::Negate(kind) => Statement::Negate { operand: frame.pop(kind)?, to: frame.push(kind), kind },
        Straight::Binary(op, kind) => {
            let (right, result) = op.kinds(kind);
            Statement::Binary { right: frame.pop(right)?, left: frame.pop(kind)?, to: frame.push(result), op, kind }
        }
        Straight::Convert(from, into) => {
            Statement::Convert { operand: frame.pop(from)?, to: frame.push(Kind::of(into)), from, into }
        }
        Straight::New(class) => Statement::New { to: frame.push(Reference), class },
        Straight::NewArray { class, dimensions } => {
            let lengths = frame.pop_all(std::iter::repeat_n(Int, dimensions))?;
            Statement::NewArray { to: frame.push(Reference), class, lengths }
        }
        Straight::ArrayLength => Statement::ArrayLength { array: frame.pop(Reference)?, to: frame.push(Int) },
        Straight::ArrayLoad(element) => {
            let (index, array) = (frame.pop(Int)?, frame.pop(Reference)?);
            Statement::ArrayLoad { to: frame.push(Kind::of(element)), element, array, index }
        }
        Straight::ArrayStore(element) => {
            let value = frame.pop(Kind::of(element))?;
            Statement::ArrayStore { index: frame.pop(Int)?, array: frame.pop(Reference)?, element, value }
        }
        Straight::GetField(field) => {
            Statement::GetField { object: frame.pop(Reference)?, to: frame.push(Kind::of(field.ty)), field }
        }
        Straight::PutField(field) => {
            Statement::PutField { value: frame.pop(Kind::of(field.ty))?, object: frame.pop(Reference)?, field }
        }
        Straight::GetStatic(field) => Statement::GetStatic { to: frame.push(Kind::of(field.ty)), field },
        Straight::PutStatic(field) => Statement::PutStatic { value: frame.pop(Kind::of(field.ty))?, field },
        Straight::CheckCast(class) => {
            frame.duplicate(1, 0)?;
            Statement::CheckCast { object: frame.pop(Reference)?, class }
        }
        Straight::InstanceOf(class) => {
            Statement::InstanceOf { object: frame.pop(Reference)?, to: frame.push(Int), class }
        }
        Straight::MonitorEnter => Statement::MonitorEnter { object: frame.pop(Reference)? },
        Straight::MonitorExit => Statement::MonitorExit { object: frame.pop(Reference)? },
        Straight::Invoke(dispatch, method) => invoke(frame, dispatch, method)?,
        Straight::Dynamic(ref linkage, site) => invoke_dynamic(frame, linkage, site)?,
    };
    frame.emit(statement);
    Ok(())
}

fn increment(frame: &mut Frame<'_>, local: u16, amount: i32) -> Result<(), Malformed> {
    let (load, store) = (Straight::Load(Int, local), Straight::Store(Int, local));
    let steps = [load, Straight::Constant(Constant::Int(amount)), Straight::Binary(BinaryOp::Add, Int), store];
    steps.iter().try_for_each(|step| lower(frame, step))
}

fn invoke(frame: &mut Frame<'_>, dispatch: Dispatch, method: MethodRef) -> Result<Statement, Malformed> {
    let receiver = (dispatch != Dispatch::Static).then_some(Reference);
    let arguments = frame.pop_all(receiver.into_iter().chain(method.parameters().into_iter().map(Kind::of)))?;
    Ok(Statement::Invoke { to: method.result().map(|ty| frame.push(Kind::of(ty))), dispatch, method, arguments })
}

fn invoke_dynamic(frame: &mut Frame<'_>, linkage: &Linkage, site: MethodRef) -> Result<Statement, Malformed> {
    let types = site.parameters();
    let arguments = frame.pop_all(types.iter().copied().map(Kind::of))?;
    Ok(match (linkage, site.result().map(|ty| frame.push(Kind::of(ty)))) {
        (Linkage::Lambda(lambda), Some(to)) => Statement::Lambda { to, lambda: lambda.clone(), captures: arguments },
        (Linkage::Concat, Some(to)) => Statement::Concat { to, operands: arguments.into_iter().zip(types).collect() },
        (_, to) => Statement::Dynamic { to, site, arguments },
    })
}
