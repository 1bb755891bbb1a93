//! The fingerprint of a source line by which GitHub follows an alert, `primaryLocationLineHash`.
//!
//! GitHub's upload action computes it where it is absent, and warns of any other value. So this one is the same:
//! a polynomial over the UTF-16 units from the start of the line on, without blanks and tabs.

use rustc_hash::FxHashMap;

const UNITS: usize = 100;
const BASE: u64 = 37;
/// It follows the text, and then come zeros.
const END: u16 = 0xFFFF;

/// One for each line, with a count that tells equal hashes apart. Lines end in `\n` only.
pub(super) fn line_hashes(text: &str) -> Vec<String> {
    let is_blank = |unit: &u16| [b' ', b'\t'].map(u16::from).contains(unit);
    let units: Vec<u16> = text.encode_utf16().filter(|unit| !is_blank(unit)).chain([END]).collect();
    let starts = (0..units.len()).filter(|&at| at == 0 || units[at - 1] == u16::from(b'\n'));
    let mut counts = FxHashMap::<u64, usize>::default();
    let hashes = starts.map(|start| {
        let window = (start..start + UNITS).map(|at| units.get(at).map_or(0, |&unit| u64::from(unit)));
        let hash = window.fold(0, |hash: u64, unit| hash.wrapping_mul(BASE).wrapping_add(unit));
        format!("{hash:x}:{}", counts.entry(hash).and_modify(|count| *count += 1).or_insert(1))
    });
    hashes.collect()
}

#[cfg(test)]
mod tests {
    use super::line_hashes;

    #[test]
    fn agrees_with_the_upload_action() {
        assert_eq!(line_hashes(""), ["c129715d7a2bc9a3:1"]);
        assert_eq!(
            line_hashes(" a\nb\n  \t\tc\n d"),
            ["271789c17abda88f:1", "54703d4cd895b18:1", "180aee12dab6264:1", "a23a3dc5e078b07b:1"]
        );
        assert_eq!(line_hashes(&"a\n".repeat(60))[1].split_once(':').unwrap().1, "2");
    }
}
