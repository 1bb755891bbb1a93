//! Finds a call in its source line. Class files have no columns, so where the text leaves doubt, the
//! whole line stands for the call.

use std::ops::Range;

use itertools::Itertools;
use jdpi_jvm::classpath::MethodRef;

/// A longer line is not for reading.
const MAX_BYTES: usize = 500;

pub(super) struct Excerpt {
    pub(super) text: String,
    /// The bytes of the call. Not empty.
    pub(super) span: Range<usize>,
}

impl Excerpt {
    pub(super) fn new(line: &str, callee: MethodRef) -> Option<Excerpt> {
        let text = Some(line.trim_end()).filter(|text| (1..=MAX_BYTES).contains(&text.len()))?;
        let name = match callee.name.as_str() {
            "<init>" => callee.class.as_str().rsplit(['/', '$']).next().unwrap_or_default(),
            name => name,
        };
        let span = match calls(text, name).at_most_one() {
            Ok(Some(call)) => Some(call),
            Ok(None) => iterated(text),
            Err(_) => None,
        };
        let whole = text.len() - text.trim_start().len()..text.len();
        Some(Excerpt { text: text.to_owned(), span: span.filter(|span| !span.is_empty()).unwrap_or(whole) })
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

/// Each `receiver.name(arguments)` and `receiver::name`.
fn calls<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices(name).filter_map(move |(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        if before.ends_with(is_word) || after.starts_with(is_word) {
            return None;
        }
        let start = before.trim_end_matches("::").trim_end_matches(|c| is_word(c) || c == '.').len();
        match after.trim_start().strip_prefix('(') {
            Some(arguments) => {
                Some(start..closing(arguments).map_or(text.len(), |at| text.len() - arguments.len() + at + 1))
            }
            None => before.ends_with("::").then_some(start..at + name.len()),
        }
    })
}

/// What a `for` loop runs over, which is where its hidden calls are.
fn iterated(text: &str) -> Option<Range<usize>> {
    let keyword = calls(text, "for").exactly_one().ok()?.start;
    let header = text[keyword..].split_once('(')?.1;
    let (start, end) = (text.len() - header.len(), closing(header).unwrap_or(header.len()));
    let (_, source) = [" in ", "<-", ":"].iter().find_map(|separator| header[..end].split_once(separator))?;
    Some(start + end - source.trim_start().len()..start + header[..end].trim_end().len())
}

/// The position of the parenthesis that closes one opened just before `text`.
fn closing(text: &str) -> Option<usize> {
    let (mut depth, mut quote) = (0, None);
    let mut chars = text.char_indices();
    while let Some((at, c)) = chars.next() {
        match (quote, c) {
            (Some(_), '\\') => _ = chars.next(),
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '"' | '\'') => quote = Some(c),
            (None, '(') => depth += 1,
            (None, ')') if depth == 0 => return Some(at),
            (None, ')') => depth -= 1,
            (None, _) => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(line: &str, name: &str) -> Option<String> {
        let callee = MethodRef { class: "a/Cart".into(), name: name.into(), descriptor: "()V".into() };
        Excerpt::new(line, callee).map(|excerpt| excerpt.text[excerpt.span].to_owned())
    }

    #[test]
    fn marks_the_call_or_else_the_line() {
        for (line, name, expected) in [
            ("  if (ok) this.größe.add(f(\")\\\"\"), ')'); // add", "add", "this.größe.add(f(\")\\\"\"), ')')"),
            ("  readd(x); xs.addAll(y); xs.add(1,", "add", "xs.add(1,"),
            ("  xs.forEach(ys::add);", "add", "ys::add"),
            ("  x = new Cart(1);", "<init>", "Cart(1)"),
            ("  for (String name : names()) use(name);", "next", "names()"),
            ("  for (name in names) {", "next", "names"),
            ("  for (String name :", "next", "for (String name :"),
            ("\ta.next(); b.next(); ", "next", "a.next(); b.next();"),
            ("  }", "", "}"),
        ] {
            assert_eq!(marked(line, name).as_deref(), Some(expected));
        }
        assert_eq!(marked(" \t", "next"), None);
    }
}
