//! JSON with one record on each line, which is small and suits `grep` and `diff`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// The containers down to this depth put each member on a line: the document and its lists.
const BROKEN_DEPTH: usize = 2;
/// So do the lists under these keys.
const BROKEN_KEYS: [&str; 3] = ["scopes", "nodes", "moves"];

pub(super) fn to_string(value: &impl Serialize) -> String {
    let mut bytes = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut bytes, Layout::default())).expect("keys are strings");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

#[derive(Default)]
struct Layout {
    /// For each open container, whether its members get their own lines.
    broken: Vec<bool>,
    after_broken_key: bool,
    has_members: bool,
}

impl Layout {
    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.broken.push(std::mem::take(&mut self.after_broken_key) || self.broken.len() < BROKEN_DEPTH);
        self.has_members = false;
        out.write_all(bracket)
    }

    fn member<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.after_broken_key = false;
        self.has_members = true;
        out.write_all(if first { b"" } else { b"," })?;
        if self.broken.last() == Some(&true) { self.new_line(out) } else { Ok(()) }
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.broken.pop() == Some(true) && self.has_members {
            self.new_line(out)?;
        }
        self.has_members = true;
        out.write_all(bracket)
    }

    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        out.write_all(b"\n")?;
        self.broken.iter().filter(|&&broken| broken).try_for_each(|_| out.write_all(b" "))
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        self.after_broken_key = BROKEN_KEYS.contains(&fragment);
        out.write_all(fragment.as_bytes())
    }
}
