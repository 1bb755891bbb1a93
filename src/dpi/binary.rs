//! Interfaces as they are in memory, for the cache. Only the build that wrote the bytes can read them.

#![cfg_attr(not(test), allow(dead_code, reason = "the cache does not use it yet"))]

use super::Dpi;

impl Dpi {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("every sequence has a known length")
    }

    /// The structure is not checked, so the caller must know that [`Dpi::to_bytes`] wrote these bytes.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Dpi> {
        postcard::from_bytes(bytes).ok()
    }
}

#[cfg(test)]
mod tests {
    use crate::dpi::{Dpi, samples};

    #[test]
    fn round_trips_without_loss() {
        for dpi in samples::small_toys().map(samples::of).into_iter().chain([samples::list()]) {
            let bytes = dpi.to_bytes();
            assert!(bytes.len() < dpi.to_json().len() / 2);
            assert_eq!(Dpi::from_bytes(&bytes[..bytes.len() - 1]), None);
            assert_eq!(Dpi::from_bytes(&bytes), Some(dpi));
        }
    }
}
