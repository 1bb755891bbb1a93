//! What a manual covers, and what it leaves out.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::MethodId;
use jdpi_jvm::classpath::{ClassPath, Name, internal_name};
use jdpi_jvm::conventions::{is_api, is_vague};
use jdpi_support::names::simple_name;
use rustc_hash::FxHashMap;

use super::methods::{Mention, some_of};
use super::prose::{Text, code, quoted, series, text};
use crate::render::{Overview, count, list};

/// How many methods stand for all those of a class with a guard that was not read.
const NAMED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// Only what a caller can see.
    Public,
    /// The paper's: classes, fields and predicates by their own names.
    Internal,
}

pub struct Contents<'a> {
    pub(super) view: View,
    pub(super) dpis: Vec<Cow<'a, Dpi>>,
    pub(super) resources: Vec<Text>,
    /// The classes that may have rules which are not shown, each with the reason.
    pub(super) omissions: Vec<Text>,
    /// How many classes discovery looked at.
    pub(super) classes: usize,
}

impl<'a> Contents<'a> {
    /// A library with no public protocol shows those that it has.
    pub fn new(overview: &Overview<'a>, view: View, classes: Option<&ClassPath>) -> Contents<'a> {
        let is_internal = view == View::Internal;
        let has_public = overview.protocols.iter().any(|(dpi, _)| dpi.is_public());
        let (shown, hidden): (Vec<_>, Vec<&(&Dpi, bool)>) =
            overview.protocols.iter().partition(|(dpi, _)| is_internal || !has_public || dpi.is_public());
        let is_named = |class: &str| is_internal || classes.is_none_or(|it| is_api(it, internal_name(class)));

        let unlinked = overview.unlinked.iter().filter(|(root, _)| is_named(root));
        let by_reason = unlinked.map(|&(root, reason)| (reason, root)).into_group_map().into_iter().sorted();
        let unlinked = by_reason.map(|(reason, roots)| {
            let names = series(roots.into_iter().map(|root| name(root, view)), "and");
            text![format!("Links to other objects were not followed, as {reason}: "), names]
        });
        let coarse = shown.iter().filter(|(dpi, is_coarse)| *is_coarse && is_named(&dpi.spec.name));
        let coarse = coarse.map(|(dpi, _)| text![name(&dpi.spec.name, view), ": some of its state was not followed"]);
        let unread = match view {
            View::Internal => {
                overview.unread().map(|(class, why)| text![code(class), ": ", quoted(&why)]).collect_vec()
            }
            View::Public => overview.unread.iter().filter(|it| it.is_public()).flat_map(|it| unread(it)).collect(),
        };
        let hidden = (!hidden.is_empty()).then(|| {
            text![
                format!("{} of internal classes: ", count(hidden.len(), "protocol")),
                code("--internals"),
                " shows all"
            ]
        });
        let dpis = shown.iter().map(|&&(dpi, _)| match is_internal || !dpi.is_public() {
            true => Cow::Borrowed(dpi),
            false => Cow::Owned(dpi.public_part()),
        });
        let omissions = unlinked.chain(unread).chain(coarse).chain(hidden).unique().collect();
        Contents { view, dpis: dpis.collect(), resources: Vec::new(), omissions, classes: overview.classes }
    }

    /// Also says what the callers of the `selected` classes must close.
    pub fn with_resources(self, classes: &ClassPath, selected: &[Name]) -> Contents<'a> {
        Contents { resources: super::resources::sentences(classes, selected), ..self }
    }
}

fn name(class: &str, view: View) -> Text {
    code(if view == View::Internal { class.to_owned() } else { simple_name(class) })
}

/// The public methods with a guard that was not read, each with its exception.
pub(super) fn unread_guards(dpi: &Dpi) -> impl Iterator<Item = (&str, MethodId)> {
    let public = dpi.signature.methods.iter().filter(|(id, _)| !dpi.surface.hidden_methods.contains(id));
    let public: FxHashMap<_, _> = public.map(|(id, it)| ((&it.class, &it.name, &it.descriptor), id)).collect();
    let guards = dpi.caveats.unread_guards.iter();
    guards.filter_map(move |it| Some((it.exception.as_deref()?, *public.get(&(&it.class, &it.name, &it.descriptor))?)))
}

/// A line for each type of an interface that has no rule.
fn unread(dpi: &Dpi) -> Vec<Text> {
    let by_type =
        unread_guards(dpi).into_group_map_by(|&(_, id)| dpi.surface.type_of(&dpi.signature.methods[id].class));
    let lines = by_type.into_iter().sorted_by_key(|it| it.0).map(|(class, guards)| {
        let owner = simple_name(class);
        let methods = guards.iter().map(|&(_, id)| (&dpi.signature.methods[id].name, id)).sorted();
        let mentions = methods.dedup_by(|a, b| a.0 == b.0).map(|(name, id)| Mention::new(&owner, name.clone(), id));
        let exceptions = guards.iter().map(|(exception, _)| dpi.surface.type_of(exception));
        gap(some_of(&mentions.collect_vec(), NAMED, "", "and"), exceptions.collect())
    });
    lines.collect()
}

/// Says that no rule covers the failures of some methods. The exceptions have their binary names.
pub(super) fn gap(methods: Text, exceptions: BTreeSet<&str>) -> Text {
    let named = exceptions.into_iter().filter(|it| !is_vague(it)).map(simple_name).sorted().dedup().collect_vec();
    let thrown = if named.is_empty() { "fail".to_owned() } else { format!("throw {}", list(&named, "or")) };
    text![methods, format!(" can {thrown}, and jdpi could not tell when")]
}
