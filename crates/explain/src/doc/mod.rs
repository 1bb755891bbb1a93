//! Interfaces as documents for a Java programmer: a site, Markdown, or the rules alone as plain text.
//!
//! `pages` says what a [`Protocol`] means, in blocks of [`prose`] and [`picture`]s. `output` writes those in a
//! format, and is the only place where text is escaped. A page may leave things out, and then says so. It is never
//! more certain than the mappings.

mod contents;
mod lesson;
mod methods;
mod output;
mod page;
mod pages;
mod picture;
mod playground;
mod prose;
mod protocol;
mod resources;
mod rule;
mod slug;
#[cfg(test)]
mod tests;
mod types;

use std::cmp::Reverse;

pub use contents::{Contents, View};
use itertools::Itertools;
use jdpi_dpi::Dpi;
pub use lesson::rule_ids;
pub use output::Format;
pub(crate) use output::Site;
use rayon::prelude::*;

use self::page::Chapter;
use self::protocol::Protocol;
use self::slug::Slugs;
use crate::example::{Example, Goal};

/// The protocols of one library, the most important first.
pub struct Manual<'a> {
    protocols: Vec<Protocol<'a>>,
    contents: &'a Contents<'a>,
}

impl<'a> Manual<'a> {
    pub fn new(contents: &'a Contents<'a>) -> Self {
        let mut protocols: Vec<Protocol> =
            contents.dpis.par_iter().map(|dpi| Protocol::new(dpi, contents.view)).collect();
        protocols.sort_by_cached_key(|protocol| Reverse(importance(protocol)));
        let (titles, mut slugs) = (titles(&protocols), Slugs::default());
        for (protocol, title) in protocols.iter_mut().zip(titles) {
            let slug = slugs.claim(&title);
            protocol.place(title, slug, contents.dpis.len() == 1);
        }
        Self { protocols, contents }
    }

    pub fn rule_count(&self) -> usize {
        self.protocols.iter().map(|protocol| protocol.named.len()).sum()
    }

    /// The failures that are to have examples.
    pub fn goals(&self) -> Vec<(&Dpi, Vec<Goal<'_>>)> {
        self.protocols.iter().map(|protocol| (protocol.dpi, pages::goals(protocol))).collect()
    }

    /// `examples` answers the [`goals`](Self::goals).
    pub fn site(&self, examples: Vec<Vec<Option<Example>>>, format: Format) -> Site {
        let chapters = self.protocols.par_iter().zip(examples).map(|(protocol, examples)| {
            let playground =
                (format == Format::Html).then(|| (protocol.page("playground"), playground::model(protocol)));
            Chapter { title: protocol.title.clone(), pages: pages::of(protocol, examples), playground }
        });
        let mut chapters: Vec<Chapter> = chapters.collect();
        let title = self.title();
        match &mut chapters[..] {
            [only] => only.pages[0].blocks.extend(pages::closing(self.contents)),
            _ => chapters.insert(0, pages::overview(&title, &self.protocols, self.contents)),
        }
        Site::new(&title, &chapters, format)
    }

    /// The rules and what was not analysed, for a terminal.
    pub fn text(&self) -> String {
        output::text::manual(&self.protocols, self.contents)
    }

    /// The package that all classes are in or below.
    fn title(&self) -> String {
        let classes = self.protocols.iter().flat_map(|protocol| protocol.dpi.signature.classes.values());
        let packages = classes.map(|class| class.name.split('.').dropping_back(1).collect_vec());
        let common = packages.reduce(|a, b| a.into_iter().zip(b).map_while(|(a, b)| (a == b).then_some(a)).collect());
        common.filter(|parts| !parts.is_empty()).map_or_else(|| "Protocols".to_owned(), |parts| parts.join("."))
    }
}

/// A protocol counts by its rules, and for less the deeper its package is.
fn importance(protocol: &Protocol) -> usize {
    let depth = protocol.shown().map(|class| protocol.glossary.type_of(class).matches('.').count()).min();
    100 * protocol.named.iter().map(|rule| rule.weight()).sum::<usize>() / (1 + depth.unwrap_or(0))
}

/// A protocol goes by its first type. A mark, or else its package or its spec, tells it from others of that name.
fn titles(protocols: &[Protocol]) -> Vec<String> {
    let parts = protocols.iter().map(|protocol| {
        let class = protocol.shown().next();
        let ty = class.map_or(&*protocol.dpi.spec.name, |class| protocol.glossary.type_of(class));
        let (name, package) = (jdpi_support::names::simple_name(ty), ty.rsplit('.').nth(1).map(str::to_owned));
        let spec = Some(protocol.dpi.spec.name.trim_end_matches(".yaml").to_owned()).filter(|it| !it.contains('.'));
        (name, [class.and_then(|class| protocol.types.mark(class)), package, spec])
    });
    let parts = parts.collect_vec();
    let title = |(name, marks): &(String, [Option<String>; 3])| {
        let namesakes = parts.iter().filter(|(other, _)| other == name).collect_vec();
        let is_own = |at: usize| namesakes.iter().filter(|(_, other)| other[at] == marks[at]).count() == 1;
        match (0..marks.len()).filter(|&at| namesakes.len() > 1 && is_own(at)).find_map(|at| marks[at].as_ref()) {
            Some(mark) => format!("{name} ({mark})"),
            None => name.clone(),
        }
    };
    parts.iter().map(title).collect()
}
