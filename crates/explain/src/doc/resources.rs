//! What a library's callers must close.

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, Name};
use jdpi_leak::Owing;
use jdpi_support::names::simple_name;

use super::prose::{Text, quoted};
use crate::obligations::{self, call};
use crate::render::{count, list};

pub(super) const HEADING: &str = "What must be closed";

/// How many calls stand for all those with one obligation.
const NAMED: usize = 4;

/// A sentence for each type and each way in which it comes to owe a close. The wrappers come last.
pub(super) fn sentences(classes: &ClassPath, selected: &[Name]) -> Vec<Text> {
    let alike = obligations::of_api(classes, selected).into_iter().into_group_map_by(|it| (it.ty, it.owing));
    let alike = alike
        .into_iter()
        .sorted_by_cached_key(|&((ty, owing), _)| (owing == Owing::Wrapping, simple_name(&ty), ty, owing));
    let sentence = |(_, all): (_, Vec<jdpi_leak::Obligation>)| {
        let plainest =
            all.iter().map(|it| it.method).sorted_by_cached_key(|it| (it.class != all[0].ty, it.parameters().len()));
        let mut calls = plainest.map(|it| format!("`{}`", call(it))).unique().collect_vec();
        if calls.len() > NAMED + 1 {
            let others = calls.drain(NAMED..).count();
            calls.push(count(others, "other call"));
        }
        quoted(&obligations::sentence(&all[0], &list(&calls, "or")))
    };
    alike.map(sentence).collect()
}
