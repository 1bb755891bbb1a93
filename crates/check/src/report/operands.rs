//! What a program calls the operands of a call, as far as its class files tell.

use jdpi_jvm::cfa::{Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Name};

use super::code::{Call, Code, Point};
use super::for_each::ForEach;
use crate::CallSite;

/// How many fields and calls a name may go through.
const MAX_DEPTH: usize = 3;

#[derive(Default)]
pub(super) struct Operands {
    /// As `names`, `order.items` or `prices.keySet()`. For a loop's hidden call, it is what the loop runs over.
    pub(super) receiver: Option<String>,
    pub(super) arguments: Vec<Option<String>>,
    /// Whether it is one of the calls that a for-each loop makes.
    pub(super) is_hidden: bool,
    /// The call that returned the receiver, if that is one call of the same method.
    pub(super) maker: Option<CallSite>,
}

impl Operands {
    pub(super) fn of(code: &Code, call: Call) -> Operands {
        let receiver = |call: Call| name(code, call.receiver?, call.at, MAX_DEPTH).filter(|name| name != "this");
        if let Some(each) = ForEach::of(code, call) {
            return Operands { receiver: receiver(each.start), is_hidden: true, ..Operands::default() };
        }
        Operands {
            receiver: receiver(call),
            arguments: call.arguments.iter().map(|&it| name(code, it, call.at, MAX_DEPTH)).collect(),
            is_hidden: false,
            maker: call.receiver.and_then(|it| code.maker(it, call.at)).map(|maker| maker.site),
        }
    }
}

fn name(code: &Code, register: Reg, at: Point, depth: usize) -> Option<String> {
    if Some(register) == code.this {
        return Some("this".to_owned());
    } else if code.is_local(register) {
        return code.variable(register, at).map(|name| name.to_string());
    }
    let (at, depth) = (code.definition(register, at)?, depth.checked_sub(1)?);
    let member = |owner: Reg, member: &str| {
        let owner = name(code, owner, at, depth)?;
        Some(if owner == "this" { member.to_owned() } else { format!("{owner}.{member}") })
    };
    match code.statement(at).op {
        Statement::Copy { from, .. } => name(code, from, at, depth),
        // An inner class reaches the outer object through such a field, and the source does not show it.
        Statement::GetField { field, .. } if field.name.starts_with("this$") => Some("this".to_owned()),
        Statement::GetField { object, field, .. } => member(object, field_name(field)?),
        Statement::GetStatic { field, .. } => field_name(field).map(str::to_owned),
        _ => {
            let call = code.call_at(at).filter(|call| call.arguments.is_empty())?;
            member(call.receiver?, &format!("{}()", written(call.site.callee.name)?))
        }
    }
}

/// An inner class keeps a variable of the method around it in a field called `val$NAME`.
fn field_name(field: FieldRef) -> Option<&'static str> {
    written(field.name.as_str().strip_prefix("val$").map_or(field.name, Name::from))
}

/// `None` for a name that a compiler has made up.
fn written(name: Name) -> Option<&'static str> {
    Some(name.as_str()).filter(|name| !name.contains('$'))
}
