//! Running text, before a format escapes it.

use itertools::Itertools;
use jdpi_jvm::conventions::is_vague;
use jdpi_support::names::simple_name;
use jdpi_support::text::printable;

use crate::render::list;

/// One line of text. It has no control characters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Text(Vec<Span>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Span {
    Words(String),
    Code(String),
    Link(Text, Box<Address>),
}

/// A place in the site.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address {
    /// The name of a page's file, without the extension.
    pub(super) page: String,
    pub(super) anchor: Option<String>,
}

/// Joins anything that converts into [`Text`].
macro_rules! text {
    ($($part:expr),* $(,)?) => {
        [$($crate::doc::prose::Text::from($part)),*].into_iter().collect::<$crate::doc::prose::Text>()
    };
}
pub(super) use text;

impl Text {
    pub(super) fn spans(&self) -> &[Span] {
        &self.0
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Without any marks.
    pub(super) fn plain(&self) -> String {
        let plain = |span: &Span| match span {
            Span::Words(text) | Span::Code(text) => text.clone(),
            Span::Link(text, _) => text.plain(),
        };
        self.0.iter().map(plain).collect()
    }

    /// With code between backticks.
    pub(super) fn marked(&self) -> String {
        let marked = |span: &Span| match span {
            Span::Words(text) => text.clone(),
            Span::Code(text) => format!("`{text}`"),
            Span::Link(text, _) => text.marked(),
        };
        self.0.iter().map(marked).collect()
    }

    pub(super) fn linked(self, to: Address) -> Text {
        Text(vec![Span::Link(self, Box::new(to))])
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        Text((!words.is_empty()).then(|| Span::Words(printable(words).into_owned())).into_iter().collect())
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl From<Option<Text>> for Text {
    fn from(text: Option<Text>) -> Self {
        text.unwrap_or_default()
    }
}

impl FromIterator<Text> for Text {
    fn from_iter<I: IntoIterator<Item = Text>>(parts: I) -> Self {
        let spans = parts.into_iter().flat_map(|part| part.0).coalesce(|a, b| match (a, b) {
            (Span::Words(a), Span::Words(b)) => Ok(Span::Words(a + &b)),
            apart => Err(apart),
        });
        Text(spans.collect())
    }
}

impl Address {
    pub(super) fn page(page: &str) -> Self {
        Self { page: page.to_owned(), anchor: None }
    }

    pub(super) fn within(page: &str, anchor: &str) -> Self {
        Self { page: page.to_owned(), anchor: Some(anchor.to_owned()) }
    }

    /// Relative to any page. `file` names the file of a page.
    pub(super) fn url(&self, file: fn(&str) -> String) -> String {
        file(&self.page) + &self.anchor.as_ref().map(|anchor| format!("#{anchor}")).unwrap_or_default()
    }
}

pub(super) fn code(name: impl AsRef<str>) -> Text {
    Text(vec![Span::Code(printable(name.as_ref()).into_owned())])
}

/// A sentence that has code between backticks.
pub(super) fn quoted(sentence: &str) -> Text {
    if sentence.matches('`').count() % 2 == 1 {
        return sentence.into();
    }
    sentence.split('`').enumerate().map(|(index, part)| if index % 2 == 1 { code(part) } else { part.into() }).collect()
}

/// As `a, b and c`.
pub(super) fn series(items: impl IntoIterator<Item = Text>, conjunction: &str) -> Text {
    let mut items = items.into_iter().collect_vec();
    match items.pop() {
        Some(last) if !items.is_empty() => text![joined(items, ", "), format!(" {conjunction} "), last],
        last => last.into(),
    }
}

/// The items that are not empty, with `between` between them.
pub(super) fn joined(items: impl IntoIterator<Item = Text>, between: &str) -> Text {
    Itertools::intersperse(items.into_iter().filter(|item| !item.is_empty()), between.into()).collect()
}

/// One of these exceptions, given by their binary names. Those that say nothing are not named beside others.
pub(super) fn thrown<'e>(exceptions: impl IntoIterator<Item = &'e str>) -> String {
    let (vague, named): (Vec<_>, Vec<_>) = exceptions.into_iter().unique().partition(|it| is_vague(it));
    match (&vague[..], named.is_empty()) {
        (&[only], true) if only != "java.lang.Throwable" => simple_name(only),
        (_, true) => "an exception".to_owned(),
        (_, false) => {
            let other = (!vague.is_empty()).then(|| "another exception".to_owned());
            list(&named.into_iter().map(simple_name).unique().chain(other).collect_vec(), "or")
        }
    }
}
