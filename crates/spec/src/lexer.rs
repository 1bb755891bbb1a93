//! The tokens of the predicate language.

use std::ops::Range;

use jdpi_support::yaml::{Checked, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// One in backticks keeps them, so it is never a keyword.
    Word(&'a str),
    Number(i64),
    Symbol(&'static str),
    End,
}

/// Longest first.
const SYMBOLS: [&str; 26] = [
    "=>", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "[]", "<", ">", "+", "-", "*", "/", "%", "&", "|", "^", "~",
    "!", "(", ")", ".", ",",
];

/// What people may try, and what to write instead.
const UNSUPPORTED: [(&str, &str); 6] = [
    (">>>", "numbers are unbounded here; use `>>` and a mask"),
    ("===", "write `==`"),
    ("!==", "write `!=`"),
    ("==>", "write `=>` for an implication"),
    ("->", "write `=>` for an implication, or `.` for a field"),
    ("<=>", "write `==`, which also compares conditions"),
];

/// The tokens and their spans. The last one is [`Token::End`].
pub(super) fn tokens(text: &Text) -> Checked<Vec<(Token<'_>, Range<usize>)>> {
    let mut tokens = Vec::new();
    let mut end = 0;
    loop {
        let rest = text.value[end..].trim_start();
        if rest.is_empty() {
            tokens.push((Token::End, end..end));
            return Ok(tokens);
        }
        let start = text.value.len() - rest.len();
        let (length, token) = next(rest);
        end = start + length;
        let unexpected = |help| text.place.part(start..end).mistake(format!("cannot use `{}`", &rest[..length]), help);
        tokens.push((token.map_err(unexpected)?, start..end));
    }
}

/// The length of the first token, and that token or some help.
fn next(rest: &str) -> (usize, Result<Token<'_>, &'static str>) {
    let run = |keep: fn(char) -> bool| &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
    if rest.starts_with(|c: char| c.is_ascii_digit()) {
        let literal = run(|c| is_word(c) || c == '.');
        let help = "numbers are whole and fit a `long`: `10`, `0xFF`, `0b101`, `1L`";
        return (literal.len(), number(literal).map(Token::Number).ok_or(help));
    }
    if rest.starts_with(is_word) {
        let word = run(is_word);
        return (word.len(), Ok(Token::Word(word)));
    }
    if let Some((name, _)) = rest.strip_prefix('`').and_then(|quoted| quoted.split_once('`')) {
        return (name.len() + 2, Ok(Token::Word(&rest[..name.len() + 2])));
    }
    if let Some((length, value)) = character(rest) {
        return (length, Ok(Token::Number(value.into())));
    }
    if let Some((symbol, help)) = UNSUPPORTED.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
        return (symbol.len(), Err(help));
    }
    if let Some(symbol) = SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
        return (symbol.len(), Ok(Token::Symbol(symbol)));
    }
    let c = rest.chars().next().unwrap_or(' ');
    let help = match c {
        '=' => "write `==` to compare",
        '"' => "the contents of strings are not tracked; compare with `null` or a `static final` field",
        '\'' => r"a character is written `'a'`, `'\n'` or `'\u00e9'`",
        '`' => "close the name with another backtick",
        '[' => "the elements of arrays are not tracked, only `.length`",
        '?' | ':' => "write `c ? a : b` as `(c => a) && (!c => b)`",
        _ => "conditions are made of fields, constants and Java's operators",
    };
    (c.len_utf8(), Err(help))
}

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

/// As in Java, `0xFFFFFFFF` is -1 and `0xFFFFFFFFL` is not.
fn number(literal: &str) -> Option<i64> {
    let literal = literal.replace('_', "").to_ascii_lowercase();
    let digits = literal.strip_suffix('l').unwrap_or(&literal);
    let is_long = digits.len() < literal.len();
    let bits = match digits.as_bytes() {
        [b'0', b'x', ..] => u64::from_str_radix(&digits[2..], 16),
        [b'0', b'b', ..] => u64::from_str_radix(&digits[2..], 2),
        [b'0', ..] => u64::from_str_radix(digits, 8),
        _ => return digits.parse().ok(),
    };
    let bits = bits.ok()?;
    Some(match u32::try_from(bits) {
        Ok(bits) if !is_long => bits.cast_signed().into(),
        _ => bits.cast_signed(),
    })
}

/// The length and value of a leading character literal.
fn character(rest: &str) -> Option<(usize, u16)> {
    let inner = rest.strip_prefix('\'')?;
    let body = if inner.starts_with(r"\''") { r"\'" } else { inner.split_once('\'')?.0 };
    let value = match body.chars().collect::<Vec<_>>()[..] {
        ['\\', 'b'] => 8,
        ['\\', 't'] => 9,
        ['\\', 'n'] => 10,
        ['\\', 'f'] => 12,
        ['\\', 'r'] => 13,
        ['\\', 's'] => 32,
        ['\\', 'u', _, _, _, _] => u16::from_str_radix(&body[2..], 16).ok()?,
        ['\\', '0'..='7', ..] => u8::from_str_radix(&body[1..], 8).ok()?.into(),
        ['\\'] => return None,
        ['\\', c @ ('\\' | '\'' | '"')] | [c] => u16::try_from(c).ok()?,
        _ => return None,
    };
    Some((body.len() + 2, value))
}
