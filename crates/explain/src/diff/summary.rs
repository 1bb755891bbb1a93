//! The last lines of a report: what was found, what was compared, and what could not be told.

use itertools::Itertools;

use super::Comparison;
use super::change::Change;
use super::explore::Bound;
use super::text::Detail;

pub(super) fn summary(comparison: &Comparison, detail: Detail) -> Vec<String> {
    let Comparison { names: [old, new], changes, obligations, compared, unchanged, internal, gaps } = comparison;
    let (listed, possible): (Vec<_>, Vec<_>) = changes.iter().map(Change::kind).partition(|&kind| detail.lists(kind));
    let cut_short = compared.iter().filter(|(_, bounds)| !is_complete(bounds)).map(|(title, _)| title);
    let partial = gaps.iter().flat_map(|gap| &gap.items).map(|(name, _)| name).chain(cut_short).unique().count();
    let protocols = compared.iter().map(|(title, _)| title).dedup().count();

    let counts = listed.into_iter().dedup_with_count().map(|(count, kind)| format!("{count} {}", kind.label()));
    let mut lines =
        vec![match counts.chain(counted(obligations.len(), "new obligation", "new obligations")).join(", ").as_str() {
            "" if partial + possible.len() > 0 => format!("No certain change from {old} to {new}."),
            "" if protocols + unchanged + internal == 0 => {
                format!("No difference: no protocol was found in {old} or in {new}.")
            }
            "" => format!("No difference between the protocols of {old} and {new}."),
            counts => format!("Changes from {old} to {new}: {counts}."),
        }];
    if detail == Detail::All {
        lines.extend(searches(comparison));
        lines.extend(gaps.iter().map(|gap| format!("  Not compared: {gap}.")));
    } else {
        lines.extend(counted(protocols, "protocol", "protocols").map(|count| format!("  Compared: {count}.")));
    }
    let skipped = [
        counted(*unchanged, "public class whose code did not change", "public classes whose code did not change"),
        counted(*internal, "protocol of internal classes", "protocols of internal classes"),
    ];
    let skipped = skipped.into_iter().flatten().join(", and ");
    lines.extend((!skipped.is_empty()).then(|| format!("  Skipped: {skipped}.")));
    let untold = [
        counted(possible.len(), "possible change", "possible changes"),
        counted(partial, "type that was not compared in full", "types that were not compared in full"),
    ];
    let untold = untold.into_iter().flatten().join(", and ");
    if detail != Detail::All && !untold.is_empty() {
        lines.push(format!("  Could not tell: {untold}. See `--details`."));
    }
    lines
}

fn is_complete(bounds: &[Bound]) -> bool {
    bounds.iter().all(|bound| bound.calls.is_none())
}

/// `None` for zero.
fn counted(count: usize, one: &str, many: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
}

/// How far the searches got, with one line for those that got equally far.
fn searches(comparison: &Comparison) -> impl Iterator<Item = String> {
    let by_bounds = comparison.compared.iter().map(|(title, bounds)| (bounds, title)).into_group_map();
    by_bounds.into_iter().sorted().map(|(bounds, titles)| {
        let each = bounds.iter().map(|&Bound { objects, calls }| {
            let length = calls.map(|calls| format!("of up to {calls} calls ")).unwrap_or_default();
            length + &if objects == 1 { "on one object".to_owned() } else { format!("on up to {objects} objects") }
        });
        let sequences = format!("all sequences {}", each.format(", and "));
        let protocols = counted(titles.len(), "protocol", "protocols").unwrap_or_default();
        if bounds.is_empty() {
            format!("  Identical: {protocols}.")
        } else if is_complete(bounds) {
            format!("  Compared: {protocols}, for {sequences}.")
        } else {
            format!("  Compared until the search hit its bound: {}, for {sequences}.", titles.iter().join("; "))
        }
    })
}
