//! A page as blocks, which each format writes in its own way.

use super::picture::Svg;
use super::prose::{Address, Text};
use crate::example::{Example, Status};

/// The page at the top of the site.
pub(super) const INDEX: &str = "index";

pub(super) struct Page {
    /// The name of its file, without the extension.
    pub(super) name: String,
    pub(super) title: String,
    /// What the menu calls it.
    pub(super) label: String,
    pub(super) blocks: Vec<Block>,
}

/// Pages that share a menu: those of one protocol, or the overview.
pub(super) struct Chapter {
    pub(super) title: String,
    pub(super) pages: Vec<Page>,
    /// The model that a playground runs on, as JSON, with the name of the page that it is to have.
    pub(super) playground: Option<(String, String)>,
}

pub(super) enum Block {
    Heading(Text),
    Paragraph(Text),
    /// A paragraph that a reader may skip.
    Aside(Text),
    List(Vec<Text>),
    Rule(Box<RuleCard>),
    Headlines(Vec<Headline>),
    Figure(Figure),
    Table(Table),
}

/// A rule in short.
pub(super) struct Headline {
    /// Those that findings of this rule can have. Each is an anchor, and the first is its link.
    pub(super) ids: Vec<String>,
    /// Those of them that a reader gets to see.
    pub(super) shown: Vec<String>,
    pub(super) title: Text,
    /// What leads into its state, and what fails there.
    pub(super) gist: Text,
}

pub(super) struct RuleCard {
    pub(super) headline: Headline,
    /// Other ways in, a way out, and what the predicate stands for.
    pub(super) remarks: Text,
    /// One for each cause and each exception, as far as there is one.
    pub(super) examples: Vec<Example>,
    /// Lists under short headings. None is empty.
    pub(super) details: Vec<(Text, Vec<Text>)>,
}

pub(super) struct Figure {
    pub(super) svg: Svg,
    pub(super) caption: Text,
}

/// Methods against states.
pub(super) struct Table {
    /// The lines of each state's heading.
    pub(super) states: Vec<Vec<Text>>,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) anchor: String,
    pub(super) methods: Vec<String>,
    /// One for each state.
    pub(super) cells: Vec<Cell>,
}

pub(super) struct Cell {
    pub(super) verdict: Availability,
    pub(super) exceptions: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Availability {
    Allowed,
    /// No object in this state has the method, or the call never ends.
    Absent,
    /// It cannot return, but what it throws is no protocol failure.
    ThrowsOtherwise,
    MayThrow,
    Throws,
}

impl Availability {
    pub(super) fn words(self) -> &'static str {
        match self {
            Availability::Allowed => "allowed",
            Availability::Absent => "does not occur",
            Availability::ThrowsOtherwise => "throws otherwise",
            Availability::MayThrow => "may throw",
            Availability::Throws => "throws",
        }
    }
}

impl Page {
    pub(super) fn address(&self) -> Address {
        Address::page(&self.name)
    }
}

impl Block {
    /// A heading and a list, if there are any items.
    pub(super) fn section(heading: &str, lead: &str, items: impl IntoIterator<Item = Text>) -> Vec<Block> {
        let items = Vec::from_iter(items);
        if items.is_empty() {
            return Vec::new();
        }
        vec![Block::Heading(heading.into()), Block::Paragraph(lead.into()), Block::List(items)]
    }
}

/// What is known of whether an example fails on a JVM. One that a JVM has refuted is not shown.
pub(super) fn status(example: &Example) -> Text {
    match &example.status {
        Status::Confirmed => "Confirmed on a JVM".into(),
        Status::NotRun | Status::Unconfirmed(_) => "Follows from the bytecode, and was not run".into(),
    }
}
