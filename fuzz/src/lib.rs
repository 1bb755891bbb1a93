//! Joins the targets in `jdpi::fuzz` to libFuzzer. `fuzz/run` builds and runs them.

use std::path::PathBuf;
use std::{env, fs};

use jdpi::fuzz::Target;

/// Makes a program of a target.
#[macro_export]
macro_rules! fuzz {
    ($target:expr) => {
        libfuzzer_sys::fuzz_target!(init: $crate::sow(&$target), |bytes: &[u8]| {
            ($target.run)(bytes);
        });
    };
}

/// Writes the seeds to the folder that `JDPI_FUZZ_CORPUS` names, if it is set.
pub fn sow(target: &Target) {
    let Some(corpus) = env::var_os("JDPI_FUZZ_CORPUS").map(PathBuf::from) else { return };
    for (number, seed) in (target.seeds)().into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).expect("the corpus can be written");
    }
}
