//! Parses the predicate language. Precedence is Java's, and `=>` binds loosest, to the right.

use std::ops::Range;

use jdpi_support::yaml::{Checked, Mistake, Text};

use super::lexer::{Token, tokens};

/// How deep an expression's tree may be. Everything that walks one may recurse.
const MAX_DEPTH: usize = 100;

/// The binary operators, loosest first.
const LEVELS: [&[&str]; 11] = [
    &["=>"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">=", "instanceof"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// The level of `!`, `-` and `~`.
pub(super) const UNARY: usize = LEVELS.len();

pub(super) fn level(operator: &str) -> Option<usize> {
    LEVELS.iter().position(|level| level.contains(&operator))
}

pub(super) struct Syntax<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Range<usize>,
    depth: usize,
}

pub(super) enum Kind<'a> {
    Number(i64),
    /// One or more words joined by dots. `this`, `null` and `true` are words too.
    Path(Vec<Word<'a>>),
    /// `old(...)` is one too.
    Unary(&'a str, Box<Syntax<'a>>),
    Binary(&'a str, Box<Syntax<'a>>, Box<Syntax<'a>>),
    InstanceOf {
        value: Box<Syntax<'a>>,
        element: Vec<Word<'a>>,
        dimensions: usize,
    },
}

pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) span: Range<usize>,
    /// Whether `()` follows it.
    pub(super) is_call: bool,
}

pub(super) fn parse(text: &Text) -> Checked<Syntax<'_>> {
    let mut parser = Parser { text, tokens: tokens(text)?, next: 0, nesting: 0 };
    let syntax = parser.expression(0)?;
    if parser.peek() == Token::End { Ok(syntax) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a> {
    text: &'a Text,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    /// Never passes [`Token::End`].
    next: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    /// An expression whose operators are all of level `lowest` or tighter.
    fn expression(&mut self, lowest: usize) -> Checked<Syntax<'a>> {
        self.nesting += 1;
        self.check_depth(self.nesting)?;
        let mut left = self.operand()?;
        while let Token::Symbol(operator) | Token::Word(operator) = self.peek()
            && let Some(level) = level(operator).filter(|&level| level >= lowest)
        {
            self.next += 1;
            let start = left.span.start;
            let kind = if operator == "instanceof" {
                let element = self.path("a class")?;
                let dimensions = std::iter::from_fn(|| self.eat("[]").then_some(())).count();
                self.check_depth(dimensions)?;
                Kind::InstanceOf { value: Box::new(left), element, dimensions }
            } else {
                let right = self.expression(if operator == "=>" { level } else { level + 1 })?;
                Kind::Binary(operator, Box::new(left), Box::new(right))
            };
            left = self.finish(start, kind)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Checked<Syntax<'a>> {
        let start = self.span().start;
        let kind = match self.peek() {
            Token::Number(value) => {
                self.next += 1;
                Kind::Number(value)
            }
            Token::Symbol(operator @ ("!" | "-" | "~" | "+")) => {
                self.next += 1;
                Kind::Unary(operator, Box::new(self.expression(UNARY)?))
            }
            Token::Word("old") if self.tokens[self.next + 1].0 == Token::Symbol("(") => {
                self.next += 1;
                Kind::Unary("old", Box::new(self.expression(UNARY)?))
            }
            Token::Symbol("(") => {
                self.next += 1;
                let inner = self.expression(0)?;
                if !self.eat(")") {
                    return Err(self.expected("`)`"));
                }
                inner.kind
            }
            _ => Kind::Path(self.path("a field or a constant")?),
        };
        self.finish(start, kind)
    }

    fn path(&mut self, what: &str) -> Checked<Vec<Word<'a>>> {
        let mut words = Vec::new();
        while words.is_empty() || self.eat(".") {
            let Token::Word(text) = self.peek() else { return Err(self.expected(what)) };
            let span = self.span();
            self.next += 1;
            let is_call = text != "not" && self.eat("(");
            if is_call && (words.is_empty() || !self.eat(")")) {
                let help = "use the fields that it reads, or call a method without parameters on a field";
                return Err(self.text.place.part(span).mistake(format!("a condition cannot call `{text}()`"), help));
            }
            words.push(Word { text, span, is_call });
        }
        Ok(words)
    }

    fn finish(&self, start: usize, kind: Kind<'a>) -> Checked<Syntax<'a>> {
        let depth = match &kind {
            Kind::Number(_) => 1,
            Kind::Path(words) => words.len(),
            Kind::Unary(_, value) | Kind::InstanceOf { value, .. } => value.depth + 1,
            Kind::Binary(_, left, right) => left.depth.max(right.depth) + 1,
        };
        self.check_depth(depth)?;
        Ok(Syntax { kind, span: start..self.tokens[self.next - 1].1.end, depth })
    }

    fn check_depth(&self, depth: usize) -> Checked<()> {
        if depth <= MAX_DEPTH {
            return Ok(());
        }
        let message = format!("the condition is more than {MAX_DEPTH} levels deep");
        Err(self.text.place.part(self.span()).mistake(message, "split it into several"))
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        let found = self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn expected(&self, what: &str) -> Mistake {
        let previous = self.next.checked_sub(1).map(|index| self.tokens[index].0);
        let help = match (previous, self.peek()) {
            (Some(Token::Word("not")), _) | (_, Token::Word("and" | "or" | "not")) => "write `&&`, `||` and `!`",
            (Some(Token::Symbol(")")), Token::Word(_)) => "there are no casts",
            (_, Token::Symbol(",")) => "join conditions with `&&`",
            (_, Token::End) => "complete the condition; quote it if it has ` #` in it, which starts a YAML comment",
            _ => "conditions are written as in Java: `size > 0 && owner != null`",
        };
        let found = match self.peek() {
            Token::End => "the end of the condition".to_owned(),
            _ => format!("`{}`", &self.text.value[self.span()]),
        };
        self.text.place.part(self.span()).mistake(format!("expected {what}, found {found}"), help)
    }
}
