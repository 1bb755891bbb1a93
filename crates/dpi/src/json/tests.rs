use std::path::Path;

use serde_json::{Value, json};

use super::{Fault, ReadError, format, parse};
use crate::cover::toys;
use crate::{Dpi, samples, verify};

fn stored(dpi: &Dpi) -> Value {
    serde_json::from_str(&dpi.to_json()).unwrap()
}

fn read(bytes: &[u8]) -> Result<Dpi, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("list.dpi.json");
    std::fs::write(&path, bytes).unwrap();
    Dpi::read(&path).map(|mut all| all.remove(0))
}

fn is_rejected(document: &Value) -> bool {
    match parse(&document.to_string()) {
        Ok(dpi) => !verify(&dpi).is_empty(),
        Err(Fault::IllFormed(_)) => true,
        Err(Fault::Unreadable(cause)) => panic!("a damaged DPI should still parse: {cause}"),
    }
}

fn edited(document: &Value, pointer: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let mut document = document.clone();
    edit(document.pointer_mut(pointer).unwrap());
    document
}

/// The document without each item of one of its lists in turn.
fn removals<'a>(document: &'a Value, list: &'a str) -> impl Iterator<Item = (usize, Value)> {
    let length = document.pointer(list).unwrap().as_array().unwrap().len();
    (0..length).map(move |i| (i, edited(document, list, |items| drop(items.as_array_mut().unwrap().remove(i)))))
}

#[test]
fn round_trips_without_loss() {
    for dpi in samples::small_toys().map(samples::of).into_iter().chain([samples::list()]) {
        let text = dpi.to_json();
        assert_eq!(parse(&text).unwrap(), dpi);
        // A tool may reorder keys, and a later release may add some.
        assert_eq!(parse(&edited(&stored(&dpi), "", |top| top["later"] = json!([1])).to_string()).unwrap(), dpi);
    }
    assert_eq!(samples::list().to_json(), samples::list().to_json());
}

#[test]
fn names_that_clash_or_need_escaping_round_trip() {
    let mut dpi = samples::list();
    for (class, name) in dpi.signature.classes.values_mut().zip(["a.X", "b.X", "nodes\"\n\u{1b}"]) {
        class.name = name.to_owned();
    }
    dpi.signature.methods.values_mut().for_each(|method| method.name = "same".to_owned());
    assert_eq!(parse(&dpi.to_json()).unwrap(), dpi);
}

#[test]
fn a_mapping_is_one_readable_line() {
    let text = samples::of(toys::viewer_and_label()).to_json();
    let expected = concat!(
        r#"{"methods":["Viewer.set(Label)"],"outcome":1,"of":1,"#,
        r#""source":[{"role":"callee","label":"Viewer{}","refs":{"f":"arg0"}},{"role":"arg0","label":"Label{}"}],"#,
        r#""arguments":{"arg0":"arg0"},"exit":"returns","#,
        r#""destination":[{"role":"callee","label":"Viewer{}"},{"role":"arg0","label":"Label{disposed}"}]},"#,
    );
    assert!(text.lines().any(|line| line.trim() == expected), "{text}");
}

#[test]
fn the_first_release_of_format_1_stays_readable() {
    let dpi = parse(include_str!("viewer.dpi.json")).unwrap();
    assert_eq!(verify(&dpi), []);
    assert_eq!((dpi.heap.node_count(), dpi.signature.methods.len()), (5, 5));
}

#[test]
fn an_error_heap_holds_the_failed_callee_and_what_it_reaches() {
    let document = stored(&samples::of(toys::viewer_and_label()));
    let expected = json!([{
        "id": "E1",
        "error": {"exception": "java.lang.IllegalStateException", "callee": "n0"},
        "nodes": [
            {"id": "n0", "class": "Viewer", "state": {}, "level": 0, "scope": null, "refs": {"f": "n1"}},
            {"id": "n1", "class": "Label", "state": {"disposed": true}, "level": 0, "scope": null, "refs": {}},
        ],
    }]);
    assert_eq!(document["heaps"].as_array().unwrap()[1..], expected.as_array().unwrap()[..]);
    let failing: Vec<_> = document["mappings"].as_array().unwrap().iter().filter(|m| m["exit"] == "fails").collect();
    assert_eq!(failing.len(), 6);
    assert!(failing.iter().all(|mapping| mapping["failure"]["heap"] == "E1"));
}

#[test]
fn removing_any_mapping_node_scope_heap_or_broadcast_is_rejected() {
    for document in samples::small_toys().map(|toy| stored(&samples::of(toy))) {
        assert!(!is_rejected(&document));
        let nodes = (0..document["heaps"].as_array().unwrap().len()).map(|heap| format!("/heaps/{heap}/nodes"));
        for list in nodes.chain(["/mappings", "/heaps", "/heaps/0/scopes", "/broadcasts"].map(String::from)) {
            for (index, damaged) in removals(&document, &list) {
                assert!(is_rejected(&damaged), "{list}/{index}");
            }
        }
    }
}

#[test]
fn removing_a_call_without_outcomes_is_rejected() {
    let document = stored(&samples::list());
    let without = |mappings: &mut Value| mappings.as_array_mut().unwrap().retain(|mapping| mapping["exit"] != "never");
    assert!(is_rejected(&edited(&document, "/mappings", without)));
}

#[test]
fn a_dangling_reference_is_ill_formed_and_says_where() {
    let document = stored(&samples::of(toys::set_and_iterator()));
    let (_, damaged) = removals(&document, "/heaps/0/nodes").next().unwrap();
    let error = read(damaged.to_string().as_bytes()).unwrap_err();
    assert!(matches!(error, ReadError::IllFormed { .. }));
    let message = error.to_string();
    assert!(
        message.ends_with("list.dpi.json is not well-formed: heap H0: nodes[0]: there is no node `n0`"),
        "{message}"
    );
}

#[test]
fn reads_what_editors_and_shells_save() {
    let dpi = samples::list();
    let marked = format!("\u{FEFF}{}", dpi.to_json().replace('\n', "\r\n"));
    let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(marked.as_bytes()).unwrap(), dpi);
    assert_eq!(read(&wide).unwrap(), dpi);
}

#[test]
fn what_is_no_dpi_is_unreadable_with_its_file_and_cause() {
    let (whole, deep) = (samples::list().to_json(), format!(r#"{{"format":1,"spec":{}"#, "[".repeat(100_000)));
    let cases: [(&[u8], &str); 9] = [
        (b"", "it is empty"),
        (b"PK\x03\x04\xff", "it is not a DPI in JSON"),
        (b"format: 1", "it is not JSON"),
        (&whole.as_bytes()[..whole.len() / 2], "it is cut short"),
        (deep.as_bytes(), "it is cut short"),
        (br#"{"name": "x"}"#, "it is JSON but not a DPI"),
        (br#""text""#, "it is JSON but not a DPI"),
        (br#"{"format": 1}"#, "it is not a DPI: missing field `spec`"),
        (br#"{"heaps": 7, "format": 2}"#, "it is in format 2, and this jdpi reads up to format 1"),
    ];
    for (bytes, cause) in cases {
        let error = read(bytes).unwrap_err();
        assert!(matches!(error, ReadError::Unreadable { .. }));
        assert!(error.to_string().contains(&format!("list.dpi.json: {cause}")), "{error}");
    }
    assert!(matches!(Dpi::read(Path::new("no/such.dpi.json")), Err(ReadError::Unreadable { .. })));
}

#[test]
fn a_file_cannot_ask_for_endless_work() {
    let document = stored(&samples::of(toys::viewer_and_label()));
    let parameters = (0..60).map(|index| json!({"index": index, "classes": ["Viewer"], "accepts_foreign": true}));
    let method = json!({
        "id": "m", "class": "Viewer", "name": "m", "descriptor": "()V", "kind": "static",
        "parameters": parameters.collect::<Vec<_>>(),
    });
    let parent = |i: usize| i.checked_sub(1).map(|parent| format!("deep{parent}"));
    let scopes = (0..10_000).map(|i| json!({"id": format!("deep{i}"), "parent": parent(i)}));
    for greedy in [
        edited(&document, "/methods", |methods| methods.as_array_mut().unwrap().push(method)),
        edited(&document, "/heaps/0/scopes", |all| all.as_array_mut().unwrap().extend(scopes)),
        edited(&document, "/broadcasts", |all| *all = json!([{"id": 0, "instances": u64::MAX, "moves": []}])),
    ] {
        assert!(matches!(parse(&greedy.to_string()), Err(Fault::Unreadable(cause)) if cause.contains("limit")));
    }
}

#[test]
fn the_committed_schema_is_current() {
    let schema = format!("{:#}\n", schemars::schema_for!(format::Document).as_value());
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/dpi.schema.json");
    if std::env::var_os("JDPI_UPDATE_SCHEMA").is_some() {
        std::fs::write(&path, &schema).unwrap();
    }
    let committed = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    assert!(committed == schema, "run this test with JDPI_UPDATE_SCHEMA=1");
}
