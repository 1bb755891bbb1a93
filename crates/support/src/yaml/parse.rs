//! The only door to the YAML parser: text to a tree of [`Node`]s, and a [`Place`] back to the text.
//!
//! Our files have no use for tags, and `open: !closed` must mean a negation. So the parser sees every `!`
//! as a private-use character, which is ordinary text to it.

use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashSet;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::error::{Error, Place};
use super::node::{Node, Text, Value};

/// The most bytes of text, both as written and with its aliases expanded.
pub const MAX_BYTES: usize = 1 << 20;
const MAX_NODES: usize = 100_000;
/// The parser's time is quadratic in the nesting of brackets.
const MAX_BRACKETS: usize = 5_000;

pub fn parse(file: &str, text: &str) -> Result<Node, Error> {
    screen(file, text)?;
    read(text, None).map_err(|failure| {
        let help = advice(&failure.message, text);
        let start = failure.offset.unwrap_or(0);
        Error::new(failure.message, help).at(file, text, start..start)
    })
}

/// The bytes of `text` that a place in its tree came from.
///
/// The parser gives positions only for errors, so this reads the text again and fails at the node.
pub(super) fn locate(text: &str, place: &Place) -> Range<usize> {
    match read(text, Some(place.node)) {
        Err(Failure { offset: Some(start), scalar, .. }) => {
            let span = align(&text[start..], &scalar, &place.span).unwrap_or(0..0);
            start + span.start..start + span.end
        }
        _ => 0..0,
    }
}

/// Finds part of a scalar's value in its source, which adds quotes, escapes and indentation to it.
fn align(source: &str, value: &str, span: &Range<usize>) -> Option<Range<usize>> {
    let mut cursor = match source.chars().next()? {
        '|' | '>' => source.find(['\n', '\r'])?,
        '"' | '\'' => 1,
        '&' => source.find(char::is_whitespace)?,
        _ => 0,
    };
    let mut start = None;
    for (index, c) in value.get(..span.end)?.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        let found = cursor + source[cursor..].find(c)?;
        start = start.or((index >= span.start).then_some(found));
        cursor = found + c.len_utf8();
    }
    Some(start.unwrap_or(cursor)..cursor)
}

/// Refuses what the parser would be slow on, or would refuse without a position.
fn screen(file: &str, text: &str) -> Result<(), Error> {
    if text.len() > MAX_BYTES {
        return Err(too_large(file));
    }
    if let Some((start, _)) = text.match_indices(['[', '{']).nth(MAX_BRACKETS) {
        let error = Error::new(format!("more than {MAX_BRACKETS} brackets"), "write lists with one `- item` a line");
        return Err(error.at(file, text, start..start));
    }
    let forbidden =
        |c: char| (c.is_control() && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    if let Some((start, found)) = text.match_indices(forbidden).next() {
        let error = Error::new("a control character", "give a YAML text file");
        return Err(error.at(file, text, start..start + found.len()));
    }
    Ok(())
}

pub(super) fn too_large(file: &str) -> Error {
    Error::new(format!("{file} is too large"), "give a YAML text file of at most 1 MiB")
}

fn advice(message: &str, text: &str) -> &'static str {
    if message.contains("appears twice") {
        "merge the two, or remove one"
    } else if message.contains("alias") || message.contains("limit exceeded") {
        "use fewer aliases and less nesting; quote a value that starts with `*` or `&`"
    } else if message.contains("more than one document") {
        "remove the `---` between the documents"
    } else if text.contains('\u{A0}') {
        "the file has no-break spaces, as text from a web page may; replace them with plain ones"
    } else {
        "indent evenly with spaces, not tabs; quote a value that has `: ` in it or starts with a quote or a symbol"
    }
}

struct Failure {
    message: String,
    offset: Option<usize>,
    /// The value of the scalar that reading was told to stop at.
    scalar: String,
}

fn read(text: &str, stop_at: Option<usize>) -> Result<Node, Failure> {
    let taken: FxHashSet<char> = text.chars().filter(|c| !c.is_ascii()).collect();
    let bang = ('\u{F0000}'..=char::MAX).find(|c| !taken.contains(c)).unwrap_or('!');
    let masked = text.replace('!', bang.encode_utf8(&mut [0; 4]));
    let masked = masked.strip_prefix('\u{FEFF}').unwrap_or(&masked);
    let skipped = usize::from(text.starts_with('\u{FEFF}'));

    let mut reader = Reader { bang, stop_at, nodes: 0, bytes: 0, scalar: String::new(), complaint: None };
    let result = Seed { reader: &mut reader, siblings: None }.deserialize(serde_yaml::Deserializer::from_str(masked));
    result.map_err(|error| {
        let chars = error.location().map(|at| masked.char_indices().take_while(|&(i, _)| i < at.index()).count());
        let offset = chars.map(|chars| text.char_indices().nth(chars + skipped).map_or(text.len(), |(i, _)| i));
        let message = reader.complaint.unwrap_or_else(|| format!("invalid YAML: {error}").replace(bang, "!"));
        Failure { message, offset, scalar: reader.scalar }
    })
}

struct Reader {
    /// What stands for `!`.
    bang: char,
    stop_at: Option<usize>,
    nodes: usize,
    bytes: usize,
    scalar: String,
    /// The message of an error of ours, before the parser decorates it.
    complaint: Option<String>,
}

impl Reader {
    fn fail<T, E: de::Error>(&mut self, complaint: String) -> Result<T, E> {
        self.complaint = Some(complaint);
        Err(E::custom("stopped"))
    }

    /// Numbers the next node.
    fn enter<E: de::Error>(&mut self, scalar: &str) -> Result<Place, E> {
        if self.stop_at == Some(self.nodes) {
            scalar.clone_into(&mut self.scalar);
            return self.fail(String::new());
        }
        self.nodes += 1;
        self.bytes += scalar.len();
        if self.nodes > MAX_NODES || self.bytes > MAX_BYTES {
            return self.fail(format!("more than {MAX_NODES} values or 1 MiB of text, counting what aliases repeat"));
        }
        Ok(Place { node: self.nodes - 1, span: 0..scalar.len() })
    }
}

/// Reads one node.
struct Seed<'a> {
    reader: &'a mut Reader,
    /// For a key: the earlier keys of its mapping.
    siblings: Option<&'a mut FxHashSet<String>>,
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        if self.siblings.is_some() { deserializer.deserialize_str(self) } else { deserializer.deserialize_any(self) }
    }
}

/// Booleans and numbers are text like any other scalar.
macro_rules! visit_as_text {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Node, E> {
            self.visit_str(&format!("{value:?}"))
        }
    )*};
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    visit_as_text!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        let text = text.replace(self.reader.bang, "!");
        let place = self.reader.enter(&text)?;
        if self.siblings.is_some_and(|keys| !keys.insert(text.clone())) {
            return self.reader.fail(format!("the key `{text}` appears twice"));
        }
        Ok(Node { place, value: Value::Scalar(text) })
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        Ok(Node { place: self.reader.enter("")?, value: Value::Nothing })
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let place = self.reader.enter("")?;
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(Seed { reader: self.reader, siblings: None })? {
            items.push(item);
        }
        Ok(Node { place, value: Value::List(items) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let place = self.reader.enter("")?;
        let (mut keys, mut pairs) = (FxHashSet::default(), Vec::new());
        while let Some(key) = access.next_key_seed(Seed { reader: self.reader, siblings: Some(&mut keys) })? {
            let Value::Scalar(text) = key.value else { return self.reader.fail("a key must be a name".into()) };
            let value = access.next_value_seed(Seed { reader: self.reader, siblings: None })?;
            pairs.push((Text { value: text, place: key.place }, value));
        }
        Ok(Node { place, value: Value::Mapping(pairs) })
    }
}
