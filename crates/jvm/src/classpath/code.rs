//! Decodes a method's `Code` attribute.

use classfile_parser::attribute_info::code_attribute_parser;
use classfile_parser::code_attribute::{Instruction, instruction_parser};
use itertools::Itertools;

use super::parse::{is_named, table, truncated};
use super::{Malformed, Method, Name, Pool, malformed};

/// The bytecode of a method. Branch targets and operands are not checked yet.
pub(crate) struct Code {
    pub(crate) max_locals: u16,
    /// Each instruction after its offset. There is at least one.
    pub(crate) instructions: Vec<(u32, Instruction)>,
    pub(crate) exception_table: Vec<TryCatch>,
    /// Pairs of an offset and the line that starts there, by offset.
    lines: Vec<[u16; 2]>,
}

/// A row of the exception table.
pub(crate) struct TryCatch {
    pub(crate) covers: std::ops::Range<u32>,
    pub(crate) handler: u32,
    pub(crate) catches: Option<Name>,
}

impl Code {
    /// `pool` is that of the method's class.
    pub(crate) fn decode(method: &Method, pool: &Pool) -> Result<Code, Malformed> {
        let Some(bytes) = &method.code else { return malformed!("the method has no code") };
        let (_, attribute) = code_attribute_parser(bytes).map_err(|_| truncated("Code"))?;
        let exception_table = attribute.exception_table.iter().map(|row| {
            let catches = pool.optional_class(row.catch_type)?;
            Ok(TryCatch { covers: row.start_pc.into()..row.end_pc.into(), handler: row.handler_pc.into(), catches })
        });
        let line_tables = attribute.attributes.iter().filter(|table| is_named(pool, table, "LineNumberTable"));
        Ok(Code {
            max_locals: attribute.max_locals,
            instructions: instructions(&attribute.code)?,
            exception_table: exception_table.collect::<Result<_, Malformed>>()?,
            lines: line_tables.flat_map(|lines| table(&lines.info)).sorted_by_key(|&[offset, _]| offset).collect(),
        })
    }

    pub(crate) fn line_at(&self, offset: u32) -> Option<u32> {
        let started = self.lines.partition_point(|&[start, _]| u32::from(start) <= offset);
        self.lines[..started].last().map(|&[_, line]| line.into())
    }
}

/// The parser's own loop would stop at a bad opcode without a word.
fn instructions(code: &[u8]) -> Result<Vec<(u32, Instruction)>, Malformed> {
    if !(1..=0xFFFF).contains(&code.len()) {
        return malformed!("the code is {} bytes long", code.len());
    }
    let mut instructions = Vec::with_capacity(code.len() / 2 + 1);
    let mut rest = code;
    while let Some(&opcode) = rest.first() {
        let offset = code.len() - rest.len();
        let parsed = is_safe_to_parse(code, offset).then(|| instruction_parser(rest, offset));
        let Some(Ok((tail, instruction))) = parsed else {
            return malformed!("the instruction at offset {offset} (opcode {opcode:#04x}) is invalid");
        };
        instructions.push((offset as u32, instruction));
        rest = tail;
    }
    Ok(instructions)
}

/// The parser overflows on a `tableswitch` whose range is reversed or vast.
fn is_safe_to_parse(code: &[u8], offset: usize) -> bool {
    const TABLESWITCH: u8 = 0xAA;
    if code[offset] != TABLESWITCH {
        return true;
    }
    let operands = code.get((offset + 1).next_multiple_of(4)..).unwrap_or_default();
    let [_default, low, high, targets @ ..] = operands.as_chunks().0 else { return false };
    let span = i64::from(i32::from_be_bytes(*high)) - i64::from(i32::from_be_bytes(*low));
    usize::try_from(span).is_ok_and(|span| span < targets.len())
}
