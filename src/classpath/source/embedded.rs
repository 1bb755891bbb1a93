//! The class files under `jdk-models/`, which the build embeds.

use super::{Container, in_package};
use crate::classpath::{Malformed, Name, malformed};

const CLASSES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/classes.rs"));

pub(super) struct Embedded;

impl Container for Embedded {
    fn contains(&self, class: Name) -> bool {
        CLASSES.iter().any(|&(name, _)| class == name)
    }

    fn read(&self, class: Name) -> Result<Vec<u8>, Malformed> {
        match CLASSES.iter().find(|&&(name, _)| class == name) {
            Some((_, bytes)) => Ok(bytes.to_vec()),
            None => malformed!("it is not bundled"),
        }
    }

    fn list(&self, package: Option<&str>) -> Result<Vec<Name>, Malformed> {
        Ok(in_package(CLASSES.iter().map(|&(name, _)| name.into()), package))
    }
}
