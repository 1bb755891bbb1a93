//! Finds a call in its source line. Class files have no columns, so where the text leaves doubt, the
//! whole line stands for the call.

use std::ops::Range;

use itertools::Itertools;
use jdpi_jvm::classpath::MethodRef;

use super::operands::Operands;

/// A longer line is not for reading.
pub(super) const MAX_BYTES: usize = 500;
/// A longer expression is no name.
const MAX_NAME: usize = 30;

pub(super) struct Excerpt {
    pub(super) text: String,
    /// The bytes of the call. Not empty.
    pub(super) span: Range<usize>,
    pub(super) shows: Shown,
}

/// What the span of an excerpt covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    Call,
    /// What a loop runs over.
    Iterated,
    Line,
}

impl Excerpt {
    pub(super) fn new(line: &str, callee: MethodRef, operands: &Operands) -> Option<Excerpt> {
        let text = Some(line.trim_end()).filter(|text| (1..=MAX_BYTES).contains(&text.len()))?;
        let name = match callee.name.as_str() {
            "<init>" => callee.class.as_str().rsplit(['/', '$']).next().unwrap_or_default(),
            name => name,
        };
        let header = || iterated(text).filter(|span| !span.is_empty()).map(|span| (span, Shown::Iterated));
        let is_on_receiver = |call: &Range<usize>| receiver(&text[call.clone()]) == operands.receiver.as_deref();
        let written = || match calls(text, name).at_most_one() {
            Ok(Some(call)) => Some((call, Shown::Call)),
            Ok(None) => header().filter(|_| !name.is_empty()),
            Err(several) => several.filter(is_on_receiver).exactly_one().ok().map(|call| (call, Shown::Call)),
        };
        let found = header().filter(|_| operands.is_hidden).or_else(written).filter(|(span, _)| !span.is_empty());
        let (span, shows) = found.unwrap_or((text.len() - text.trim_start().len()..text.len(), Shown::Line));
        Some(Excerpt { text: text.to_owned(), span, shows })
    }

    /// What the call is made on, or what the loop runs over, if that is short enough to serve as a name.
    pub(super) fn receiver(&self) -> Option<&str> {
        let marked = &self.text[self.span.clone()];
        let name = match self.shows {
            Shown::Call if self.text[..self.span.start].trim_end().ends_with('.') => None,
            Shown::Call => receiver(marked),
            Shown::Iterated => Some(marked),
            Shown::Line => None,
        };
        name.filter(|name| name.len() <= MAX_NAME && !["this", "super"].contains(name))
    }
}

/// The `items` of `this.items.add(item)`.
fn receiver(call: &str) -> Option<&str> {
    let (path, _) = call.split_once('(')?.0.rsplit_once('.')?;
    Some(path.strip_prefix("this.").unwrap_or(path))
}

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

/// Each `receiver.name(arguments)` and `receiver::name`.
fn calls<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices(name).filter(|_| !name.is_empty()).filter_map(move |(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        if before.ends_with(is_word) || after.starts_with(is_word) {
            return None;
        }
        let start = before.trim_end_matches("::").trim_end_matches(|c| is_word(c) || c == '.').len();
        // In a chain, as in `orders().next()`, only the last link is marked.
        let start = if text[start..].starts_with('.') { at } else { start };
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
pub(super) fn closing(text: &str) -> Option<usize> {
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

    fn excerpt(line: &str, name: &str, operands: &Operands) -> Option<Excerpt> {
        let callee = MethodRef { class: "a/Cart".into(), name: name.into(), descriptor: "()V".into() };
        Excerpt::new(line, callee, operands)
    }

    fn marked(line: &str, name: &str, operands: &Operands) -> Option<String> {
        excerpt(line, name, operands).map(|excerpt| excerpt.text[excerpt.span].to_owned())
    }

    #[test]
    fn marks_the_call_or_else_the_line() {
        for (line, name, expected) in [
            ("  if (ok) this.größe.add(f(\")\\\"\"), ')'); // add", "add", "this.größe.add(f(\")\\\"\"), ')')"),
            ("  readd(x); xs.addAll(y); xs.add(1,", "add", "xs.add(1,"),
            ("  xs.forEach(ys::add);", "add", "ys::add"),
            ("  x = new Cart(1);", "<init>", "Cart(1)"),
            ("  orders().rows.next();", "next", "next()"),
            ("  for (String name : names()) use(name);", "next", "names()"),
            ("  for (name in names) {", "next", "names"),
            ("  for (String name :", "next", "for (String name :"),
            ("\ta.next(); b.next(); ", "next", "a.next(); b.next();"),
            ("  }", "", "}"),
        ] {
            assert_eq!(marked(line, name, &Operands::default()).as_deref(), Some(expected));
        }
        assert_eq!(marked(" \t", "next", &Operands::default()), None);
    }

    #[test]
    fn the_bytecode_tells_namesakes_apart() {
        let on = |name: &str, is_hidden| Operands { receiver: Some(name.into()), is_hidden, ..Operands::default() };
        assert_eq!(marked("a.next(); b.next();", "next", &on("b", false)).unwrap(), "b.next()");
        assert_eq!(marked("for (A a : all) b.next();", "next", &on("all", true)).unwrap(), "all");
    }

    #[test]
    fn only_a_short_and_whole_expression_is_a_name() {
        for (line, expected) in [
            ("this.order.items.next();", Some("order.items")),
            ("for (Item item : orders.get(0)) {", Some("orders.get(0)")),
            ("orders().items.next();", None),
            ("orders(). items.next();", None),
            ("super.next();", None),
            ("for (Item item : Collections.unmodifiableList(items)) {", None),
        ] {
            assert_eq!(excerpt(line, "next", &Operands::default()).unwrap().receiver(), expected, "{line}");
        }
    }
}
