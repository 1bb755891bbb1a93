//! The input is a file of DPIs. What is accepted can be verified, shown and stored again.

use jdpi_dpi::{Dpi, verify};
use jdpi_explain::render;
use jdpi_infer::infer;
use jdpi_spec::SpecSource;

use super::platform;

/// The first has bystanders, and the second failures and foreign calls.
pub(super) fn seeds() -> Vec<Vec<u8>> {
    let text = "format: 1\nclasses:\n  java.io.PushbackInputStream:\n    predicates:\n      closed: in == null\n";
    let stream = infer(platform(), &SpecSource { name: "stream".into(), text: text.into() }).expect("the spec fits");
    let viewer = include_str!("../../crates/dpi/src/json/viewer.dpi.json");
    [viewer.into(), stream.to_json(), Dpi::all_to_json(&[&stream, &stream])].map(String::into_bytes).into()
}

pub(super) fn run(bytes: &[u8]) -> bool {
    let read = |bytes: &[u8]| Dpi::decode("a.dpi.json".as_ref(), bytes).ok();
    let Some(dpis) = read(bytes) else { return false };
    for dpi in dpis {
        verify(&dpi);
        for format in [render::text, render::mappings, render::dot, render::counter] {
            assert!(!format(&dpi).is_empty());
        }
        assert_eq!(read(dpi.to_json().as_bytes()), Some(vec![dpi]), "it is stored as something else");
    }
    true
}
