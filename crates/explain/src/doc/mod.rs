//! Interfaces as documents for a Java programmer: a site, or Markdown.
//!
//! `pages` says what a [`Protocol`] means, in blocks of [`prose`] and [`picture`]s. `output` writes those in a
//! format, and is the only place where text is escaped. A page may leave things out, and then says so. It is never
//! more certain than the mappings.

mod methods;
mod output;
mod page;
mod pages;
mod picture;
mod playground;
mod prose;
mod protocol;
mod slug;
#[cfg(test)]
mod tests;
mod types;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_support::names::simple_name;
pub use output::Format;
pub(crate) use output::Site;
use rayon::prelude::*;

use self::page::Chapter;
use self::protocol::Protocol;
use self::slug::Slugs;
use crate::example::{Example, Goal};
use crate::render::Overview;

/// The protocols of one site.
pub struct Manual<'a> {
    protocols: Vec<Protocol<'a>>,
    overview: &'a Overview<'a>,
}

impl<'a> Manual<'a> {
    pub fn new(overview: &'a Overview<'a>) -> Self {
        let dpis = overview.protocols.iter().map(|&(dpi, _)| dpi).collect_vec();
        let mut slugs = Slugs::default();
        let titles = dpis.iter().map(|&dpi| (dpi, title(dpi, &dpis)));
        let named = titles.map(|(dpi, title)| (dpi, slugs.claim(&title), title)).collect_vec();
        let protocols =
            named.into_par_iter().map(|(dpi, slug, title)| Protocol::new(dpi, title, slug, dpis.len() == 1));
        Self { protocols: protocols.collect(), overview }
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
            [only] => only.pages[0].blocks.extend(pages::omissions(self.overview)),
            _ => chapters.insert(0, pages::overview(&title, &self.protocols, self.overview)),
        }
        Site::new(&title, &chapters, format)
    }

    /// The package that all classes are in or below.
    fn title(&self) -> String {
        let classes = self.protocols.iter().flat_map(|protocol| protocol.dpi.signature.classes.values());
        let packages = classes.map(|class| class.name.split('.').dropping_back(1).collect_vec());
        let common = packages.reduce(|a, b| a.into_iter().zip(b).map_while(|(a, b)| (a == b).then_some(a)).collect());
        common.filter(|parts| !parts.is_empty()).map_or_else(|| "Protocols".to_owned(), |parts| parts.join("."))
    }
}

/// A protocol goes by its first class. Its package or else its spec tells it from others of that name.
fn title(dpi: &Dpi, all: &[&Dpi]) -> String {
    fn parts(dpi: &Dpi) -> (String, &str) {
        let class = dpi.signature.classes.values().next().map_or(&dpi.spec.name, |class| &class.name);
        (simple_name(class), class.rsplit('.').nth(1).unwrap_or_default())
    }
    let (name, package) = parts(dpi);
    let namesakes = all.iter().map(|other| parts(other)).filter(|(other, _)| *other == name).collect_vec();
    match namesakes.iter().filter(|(_, other)| *other == package).count() {
        _ if namesakes.len() == 1 => name,
        1 => format!("{name} ({package})"),
        _ => format!("{name} ({})", dpi.spec.name.trim_end_matches(".yaml")),
    }
}
