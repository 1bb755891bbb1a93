//! Mistakes in a file, and how they are shown.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;

use crate::text::printable;

/// A YAML node, or a part of a scalar. Its line and column are looked up only for a message.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// The node's position in a preorder walk of the document, keys included.
    pub(crate) node: usize,
    /// Bytes of the scalar's value. Empty for a list or a mapping.
    pub span: Range<usize>,
}

impl Place {
    pub fn part(&self, span: Range<usize>) -> Place {
        Place { node: self.node, span }
    }

    pub fn mistake(&self, message: impl Into<String>, help: impl Into<String>) -> Mistake {
        Mistake { place: self.clone(), message: message.into(), help: help.into() }
    }
}

/// An error that does not know its file yet.
#[derive(Clone, Debug)]
pub struct Mistake {
    pub place: Place,
    pub message: String,
    pub help: String,
}

pub type Checked<T> = Result<T, Mistake>;

/// Why a file cannot be used. It displays as several lines, without a leading `error:`.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    /// The lines that name the file and show the place.
    excerpt: String,
    help: String,
}

impl Error {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Error { message: message.into(), excerpt: String::new(), help: help.into() }
    }

    /// Points at some bytes of a file's text.
    pub(super) fn at(mut self, file: &str, text: &str, span: Range<usize>) -> Self {
        const CONTEXT: usize = 100;
        let line_start = text[..span.start].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let line_end = text[span.start..].find(['\n', '\r']).map_or(text.len(), |length| span.start + length);
        let line = (text[..line_start].replace("\r\n", "\n").matches(['\n', '\r']).count() + 1).to_string();
        let column = text[line_start..span.start].chars().count() + 1;

        let show = |range: Range<usize>, skip: usize| {
            let part: String = text[range].chars().skip(skip).take(CONTEXT).collect();
            printable(&part).into_owned()
        };
        let before = show(line_start..span.start, (column - 1).saturating_sub(CONTEXT));
        let rest = show(span.start..line_end, 0);
        let indent = " ".repeat(before.chars().count());
        let carets = "^".repeat(show(span.start..span.end.min(line_end), 0).chars().count().max(1));
        let (file, gutter) = (printable(file), " ".repeat(line.len()));
        self.excerpt =
            format!("\n{gutter}--> {file}:{line}:{column}\n{line} | {before}{rest}\n{gutter} | {indent}{carets}");
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}\n  = help: {}", printable(&self.message), self.excerpt, printable(&self.help))
    }
}

impl std::error::Error for Error {}

/// Names the choice that `wrong` probably is a slip for, or else lists the choices, which are `what`: "the keys".
pub fn suggest<S: AsRef<str>>(wrong: &str, what: &str, choices: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 20;
    let choices: Vec<String> = choices.into_iter().map(|choice| choice.as_ref().to_owned()).unique().collect();
    if let Some(choice) = closest(wrong, &choices) {
        return format!("did you mean `{choice}`?");
    }
    let shown = choices.iter().take(SHOWN).map(|choice| format!("`{choice}`")).join(", ");
    match choices.len() {
        0 => format!("{what}: none"),
        1..=SHOWN => format!("{what}: {shown}"),
        count => format!("{what}: {shown} and {} more", count - SHOWN),
    }
}

fn closest<'a>(wrong: &str, choices: &'a [String]) -> Option<&'a String> {
    let wrong = wrong.to_lowercase();
    let limit = (wrong.len() / 3).clamp(1, 4);
    let similar = choices.iter().filter(|choice| choice.len().abs_diff(wrong.len()) <= limit);
    let scored = similar.map(|choice| (strsim::osa_distance(&wrong, &choice.to_lowercase()), choice));
    scored.min().filter(|&(distance, _)| distance <= limit).map(|(_, choice)| choice)
}
