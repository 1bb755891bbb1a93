//! Objects in pictures.

use itertools::Itertools;
use jdpi_dpi::rule::{Object, Target};

use crate::doc::picture::{Line, Picture, Style};
use crate::doc::protocol::Protocol;

/// As `not open`.
pub(super) fn fact(predicate: &str, holds: bool) -> String {
    format!("{}{predicate}", if holds { "" } else { "not " })
}

/// The references that no arrow can show, as `owner = null`.
pub(super) fn loose_ends(protocol: &Protocol, object: &Object) -> Vec<Line> {
    let ends =
        protocol.words.names.references(object).filter(|_| protocol.is_internal()).filter_map(|(field, to)| match to {
            Target::Null => Some((field, "null")),
            Target::Foreign => Some((field, "untracked")),
            Target::Unknown => Some((field, "unknown")),
            Target::Object(_) => None,
        });
    ends.map(|(field, to)| Line::new(Style::Faint, format!("{field} = {to}"))).collect()
}

/// Draws the references of the object `from`, but for those that also lead by way of another object.
/// `item` gives the box of an object, if it has one.
pub(super) fn connect<'o>(
    protocol: &Protocol,
    picture: &mut Picture,
    from: usize,
    object: impl Fn(usize) -> &'o Object,
    item: impl Fn(usize) -> Option<usize>,
) {
    let targets = |of: usize| object(of).references.iter().copied().filter_map(Target::position);
    let leads = |via: usize, to: usize| targets(via).contains(&to);
    // Of two objects that refer to each other, only the later may count on the arrows of the other.
    let is_implied = |to: usize| {
        targets(from).any(|via| {
            via != to && via != from && leads(via, to) && !leads(to, via) && (!leads(via, from) || via < from)
        })
    };
    let fields = protocol.words.names.references(object(from)).filter_map(|(field, to)| Some((to.position()?, field)));
    // Of several fields that hold one object, the last is the class's own.
    for (to, field) in fields.collect_vec().into_iter().rev().unique_by(|&(to, _)| to) {
        if let (Some(tail), Some(head), false) = (item(from), item(to), is_implied(to)) {
            picture.connect(
                tail,
                head,
                protocol.is_internal().then(|| Line::new(Style::Normal, field)).into_iter().collect(),
            );
        }
    }
}
