//! Hashes of content that are the same on every platform and in every version.

use std::fmt;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

/// It tells apart contents that differ by accident, not by design. It displays as 32 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(u128);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Digest {
        Digest(XxHash3_128::oneshot(bytes.as_ref()))
    }

    /// Where one part ends and the next begins matters.
    pub fn of_parts(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Digest {
        Digest::of(parts.into_iter().flat_map(|part| Digest::of(part).0.to_le_bytes()).collect::<Vec<u8>>())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
