//! Odd paths, odd home folders, and text files as editors save them.

use std::fs;

use serde_json::Value;

use super::{CLEAN, Desk, archive, classes, findings, report};
use crate::support::SET;
use crate::support::run::{Run, jdpi};

#[test]
fn paths_with_spaces_and_accents() {
    let desk = Desk::new();
    let folder = "Mes données (100%)/größe 文";
    desk.write_all(classes("shop", &format!("{folder}/my classes/")));
    desk.write(&format!("{folder}/lib/sét 1.jar"), archive(classes("set", "")));
    desk.write(&format!("{folder}/class path"), format!("{folder}/lib/*\r\n"));
    let mut check = desk.check("");
    check.arg(format!("{folder}/my classes")).arg(format!("--classpath=@{folder}/class path"));
    check.args(["--cache", &format!("{folder}/cache"), "-o", &format!("{folder}/résultat.json")]).exits_with(1);
    let stored = fs::read(desk.path(folder).join("résultat.json")).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&stored).unwrap(), *CLEAN);
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_that_is_not_unicode() {
    use std::os::unix::ffi::OsStrExt;

    let (desk, latin) = (Desk::new(), std::ffi::OsStr::from_bytes(b"gr\xF6\xDFe.jar"));
    fs::rename(desk.path("shop.jar"), desk.path("").join(latin)).unwrap();
    assert_eq!(report(desk.check("--classpath set.jar").arg(latin)), *CLEAN);
}

/// Not even root can write to `/proc`.
#[cfg(target_os = "linux")]
#[test]
fn a_home_folder_that_is_read_only_or_missing() {
    let desk = Desk::new();
    for (home, note) in [("/proc", "cannot write the cache"), ("absent", "there is no home folder")] {
        let mut check = desk.check("shop.jar --classpath set.jar");
        check.env_remove("JDPI_CACHE").env_remove("XDG_CACHE_HOME").env("HOME", desk.path(home));
        let printed = check.exits_with(1);
        assert!(printed.err.contains(note), "{}", printed.err);
        assert_eq!(serde_json::from_str::<Value>(&printed.out).unwrap(), *CLEAN);
    }
    assert!(!desk.path("absent").exists());
}

#[test]
fn specs_configs_baselines_and_dpis_in_any_encoding() {
    let desk = Desk::new();
    desk.check("shop.jar --classpath set.jar --write-baseline base.json").succeeds();
    let baseline = fs::read_to_string(desk.path("base.json")).unwrap();
    let config = "# größe\nformat: 1\nbaseline: base.json\ndpis: [set.json]\nsuppress:\n  - class: shop.Cart.Line\n";
    let texts =
        [("set.yaml", &*SET.spec.text), ("jdpi.yaml", config), ("base.json", &baseline), ("set.json", &SET.json)];
    let encodings: [fn(&str) -> Vec<u8>; _] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        texts.iter().for_each(|(name, text)| drop(desk.write(name, encode(&text.replace('\n', "\r\n")))));
        let report: Value = serde_json::from_str(&desk.check("shop.jar --classpath set.jar").succeeds()).unwrap();
        let summary = &report["summary"];
        assert_eq!([&summary["baselined"], &summary["suppressed"]], [findings(&CLEAN).len() - 1, 1]);
    }
}

#[test]
fn nested_classes_are_spelled_either_way() {
    let desk = Desk::new();
    desk.check("shop.jar --classpath set.jar --write-baseline base.json").succeeds();
    let baseline = fs::read_to_string(desk.path("base.json")).unwrap();
    assert!(baseline.contains("shop.Cart.Line"));
    for name in ["shop.Cart.Line", "shop.Cart$Line"] {
        desk.write("base.json", baseline.replace("shop.Cart.Line", name));
        desk.check("shop.jar --classpath set.jar --baseline base.json").succeeds();
        assert_eq!(
            desk.report(&format!("shop.jar --classpath set.jar --exclude {name}"))["summary"]["excludedClasses"],
            1
        );
        desk.write("line.yaml", format!("format: 1\nclasses:\n  {name}:\n"));
        let dpi = desk
            .run(jdpi(["infer"]), &format!("shop.jar set.jar --format json --spec line.yaml --class {name}"))
            .succeeds();
        assert!(dpi.contains("\"shop.Cart$Line\""));
    }
}
