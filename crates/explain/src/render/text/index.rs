//! The page that comes before discovered protocols: which classes have one, and their rules in a line each.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use rayon::prelude::*;

use super::overview::headlines;
use super::vocabulary::Vocabulary;
use crate::render::page::{Page, count};
use crate::render::rules::rules;

#[derive(Default)]
pub struct Overview<'a> {
    /// How many classes were looked at.
    pub classes: usize,
    /// Each with whether it was made coarser.
    pub protocols: Vec<(&'a Dpi, bool)>,
    /// The interfaces in which no call fails, though a class has a guard.
    pub unread: Vec<&'a Dpi>,
    /// The root of each group whose objects are only described one by one, and the reason.
    pub unlinked: Vec<(&'a str, &'a str)>,
}

impl Overview<'_> {
    /// Each class with a guard and no rule, and why its first guard was not read.
    pub(crate) fn unread(&self) -> impl Iterator<Item = (&str, String)> {
        let guards = self.unread.iter().flat_map(|dpi| &dpi.caveats.unread_guards).filter(|it| it.exception.is_some());
        guards.unique_by(|it| &it.class).map(|it| (&*it.class, super::caveats::unread(it)))
    }
}

pub fn overview(overview: &Overview) -> String {
    let Overview { classes, protocols, unlinked, .. } = overview;
    let mut page = Page::default();
    let plural = if *classes == 1 { "class" } else { "classes" };
    page.heading(&format!("{} found in {classes} {plural}", count(protocols.len(), "protocol")));
    let lines = protocols.par_iter().map(|&(dpi, _)| headlines(dpi, &Vocabulary::new(dpi), &rules(dpi)));
    for (&(dpi, is_coarse), lines) in protocols.iter().zip(lines.collect::<Vec<_>>()) {
        let coarse = if is_coarse { " (made coarser to meet the budget)" } else { "" };
        page.list(2, &format!("{}{coarse}", dpi.spec.name), lines.into_iter().unique());
    }
    page.section(
        "Classes with guards of which none was read",
        overview.unread().map(|(class, reason)| format!("{class}: {reason}")),
    );
    page.section(
        "Classes whose links to other objects were not followed",
        unlinked.iter().map(|(root, reason)| format!("{root}: {reason}")),
    );
    page.finish() + if protocols.is_empty() { "" } else { "\n" }
}
