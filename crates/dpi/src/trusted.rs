//! Stored interfaces that are about to be relied on.

use std::path::{Path, PathBuf};

use jdpi_support::text::printable;

use super::{Dpi, ReadError, Violation, verify};

#[derive(Debug, thiserror::Error)]
pub enum UntrustedError {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("{} does not pass `jdpi verify`: {violation}", printable(&path.to_string_lossy()))]
    Rejected { path: PathBuf, violation: Violation },
}

impl Dpi {
    /// One with mappings missing would hide failures.
    pub fn read_verified(path: &Path) -> Result<Vec<Dpi>, UntrustedError> {
        let dpis = Dpi::read(path)?;
        let violation = dpis.iter().flat_map(verify).next();
        violation.map_or(Ok(dpis), |violation| Err(UntrustedError::Rejected { path: path.to_owned(), violation }))
    }
}
