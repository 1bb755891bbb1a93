//! What Maven found.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Resolution {
    /// The file of each artifact that was asked for, in that order.
    pub named: Vec<PathBuf>,
    /// The class path, at run time, of a project that depends on them all. It may repeat named files.
    pub dependencies: Vec<PathBuf>,
    /// The artifacts whose POM is missing or invalid, so that their own dependencies are unknown.
    pub without_pom: Vec<String>,
    /// The settings, POMs and archives that the result rests on. A file of settings need not exist.
    pub(crate) read: Vec<PathBuf>,
    /// Whether a snapshot or a range of versions took part.
    pub(crate) may_change: bool,
}
