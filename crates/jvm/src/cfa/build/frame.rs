//! The operand stack while one block is translated.
//!
//! A stack entry names the register that holds its value, so loads, `dup` and `swap` emit nothing.
//! Between blocks, the entry at depth `n` is in its home: the `n`th register after the locals.

use cranelift_entity::EntityRef;

use super::op::Position;
use crate::cfa::{Kind, Located, Reg, Statement};
use crate::classpath::{Code, Malformed, malformed};

/// What a stack entry holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Value(Kind),
    /// Pushed by `jsr`. It is known while translating, and never written to a register.
    ReturnAddress(Position),
}

#[derive(Clone, Copy)]
struct Entry {
    content: Content,
    register: Reg,
}

pub(super) struct Frame<'a> {
    code: &'a Code,
    stack: Vec<Entry>,
    pub(super) statements: Vec<Located<Statement>>,
    /// The offset of the instruction at hand.
    pub(super) offset: u32,
}

impl Content {
    fn words(self) -> usize {
        match self {
            Content::Value(kind) => kind.words(),
            Content::ReturnAddress(_) => 1,
        }
    }
}

/// The home of the stack entry at a depth.
pub(super) fn home(code: &Code, depth: usize) -> Reg {
    Reg::new(usize::from(code.max_locals) + depth)
}

impl<'a> Frame<'a> {
    /// There are no `statements` yet.
    pub(super) fn new(code: &'a Code, contents: &[Content], statements: Vec<Located<Statement>>) -> Self {
        let stack = contents.iter().enumerate().map(|(depth, &content)| Entry { content, register: home(code, depth) });
        Frame { code, stack: stack.collect(), statements, offset: 0 }
    }

    pub(super) fn depth(&self) -> usize {
        self.stack.len()
    }

    pub(super) fn contents(&self) -> Vec<Content> {
        self.stack.iter().map(|entry| entry.content).collect()
    }

    pub(super) fn locate<T>(&self, op: T) -> Located<T> {
        Located { op, offset: self.offset, line: self.code.line_at(self.offset) }
    }

    pub(super) fn emit(&mut self, statement: Statement) {
        self.statements.push(self.locate(statement));
    }

    /// Pushes an entry for a result, and returns the register to write it to.
    pub(super) fn push(&mut self, kind: Kind) -> Reg {
        let register = self.free_register();
        self.stack.push(Entry { content: Content::Value(kind), register });
        register
    }

    pub(super) fn push_return_address(&mut self, address: Position) {
        let register = self.free_register();
        self.stack.push(Entry { content: Content::ReturnAddress(address), register });
    }

    pub(super) fn pop(&mut self, kind: Kind) -> Result<Reg, Malformed> {
        match self.stack.pop() {
            Some(entry) if entry.content == Content::Value(kind) => Ok(entry.register),
            Some(_) => malformed!("the top of the stack is not of kind {kind}"),
            None => malformed!("the stack is empty"),
        }
    }

    /// Pops one operand of each kind. The last is on top.
    pub(super) fn pop_all(&mut self, kinds: impl DoubleEndedIterator<Item = Kind>) -> Result<Vec<Reg>, Malformed> {
        let mut registers = kinds.rev().map(|kind| self.pop(kind)).collect::<Result<Vec<_>, _>>()?;
        registers.reverse();
        Ok(registers)
    }

    /// Pops the top if it is a return address.
    pub(super) fn pop_return_address(&mut self) -> Option<Position> {
        let Content::ReturnAddress(address) = self.stack.last()?.content else { return None };
        self.stack.pop();
        Some(address)
    }

    pub(super) fn discard(&mut self, words: usize) -> Result<(), Malformed> {
        self.stack.truncate(self.below(self.depth(), words)?);
        Ok(())
    }

    pub(super) fn duplicate(&mut self, words: usize, depth: usize) -> Result<(), Malformed> {
        let top = self.below(self.depth(), words)?;
        let place = self.below(top, depth)?;
        self.stack.splice(place..place, self.stack[top..].to_vec());
        Ok(())
    }

    pub(super) fn swap(&mut self) -> Result<(), Malformed> {
        let top = self.below(self.depth(), 1)?;
        let next = self.below(top, 1)?;
        self.stack.swap(top, next);
        Ok(())
    }

    /// The depth that lies a number of words below another.
    fn below(&self, mut depth: usize, mut words: usize) -> Result<usize, Malformed> {
        while words > 0 {
            let Some(entry) = self.stack[..depth].last() else { return malformed!("the stack is empty") };
            let Some(left) = words.checked_sub(entry.content.words()) else {
                return malformed!("a long or double is split");
            };
            (depth, words) = (depth - 1, left);
        }
        Ok(depth)
    }

    pub(super) fn load(&mut self, kind: Kind, local: u16) -> Result<(), Malformed> {
        self.stack.push(Entry { content: Content::Value(kind), register: self.local(kind, local)? });
        Ok(())
    }

    /// Where the value was computed by the last statement, that now writes the local directly.
    pub(super) fn store(&mut self, kind: Kind, local: u16) -> Result<(), Malformed> {
        let to = self.local(kind, local)?;
        self.evacuate(to);
        let from = self.pop(kind)?;
        match self.statements.last_mut().and_then(|last| last.op.destination_mut()) {
            Some(destination) if *destination == from && from >= home(self.code, 0) => {
                *destination = to;
                self.rename(from, to);
            }
            _ => self.emit(Statement::Copy { to, from }),
        }
        Ok(())
    }

    fn local(&self, kind: Kind, local: u16) -> Result<Reg, Malformed> {
        if usize::from(local) + kind.words() > self.code.max_locals.into() {
            return malformed!("local variable {local} is out of range");
        }
        Ok(Reg::new(local.into()))
    }

    /// Moves all entries but the top `operands` to their homes, as the next block expects.
    pub(super) fn settle(&mut self, operands: usize) {
        for depth in 0..self.depth().saturating_sub(operands) {
            let to = home(self.code, depth);
            if self.stack[depth].register != to && matches!(self.stack[depth].content, Content::Value(_)) {
                self.evacuate(to);
                let from = std::mem::replace(&mut self.stack[depth].register, to);
                self.emit(Statement::Copy { to, from });
            }
        }
    }

    /// Saves the value in a register that is about to be overwritten, if the stack refers to it.
    fn evacuate(&mut self, from: Reg) {
        if self.is_in_use(from) {
            let to = self.free_register();
            self.emit(Statement::Copy { to, from });
            self.rename(from, to);
        }
    }

    fn rename(&mut self, from: Reg, to: Reg) {
        self.stack.iter_mut().filter(|entry| entry.register == from).for_each(|entry| entry.register = to);
    }

    fn is_in_use(&self, register: Reg) -> bool {
        self.stack.iter().any(|entry| entry.register == register && matches!(entry.content, Content::Value(_)))
    }

    /// The home of the next entry if that is free, and never the home of a present one.
    fn free_register(&self) -> Reg {
        let mut depth = self.depth();
        while self.is_in_use(home(self.code, depth)) {
            depth += 1;
        }
        home(self.code, depth)
    }
}
