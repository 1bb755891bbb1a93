//! Imports point one way, as `docs/architecture.md` draws them.

use std::fs;

use walkdir::WalkDir;

use crate::support::project;

/// Any module may use these.
const UTILITIES: [&str; 6] = ["conventions", "digest", "memo", "memory", "text", "yaml"];

const MAY_USE: [(&str, &str); 19] = [
    ("classpath", ""),
    ("cfa", "classpath"),
    ("logic", ""),
    ("rule", ""),
    ("spec", "classpath"),
    ("discover", "classpath cfa spec"),
    ("summary", "classpath cfa logic rule spec"),
    ("ideal", "rule"),
    ("cover", "rule ideal"),
    ("dpi", "rule ideal"),
    ("render", "rule ideal dpi"),
    ("example", "classpath rule ideal dpi spec"),
    ("doc", "rule ideal dpi render example"),
    ("diff", "classpath rule ideal dpi render example"),
    ("infer", "classpath cfa logic rule spec discover summary ideal cover dpi"),
    ("check", "classpath cfa rule dpi"),
    ("policy", "classpath check"),
    ("report", "classpath rule dpi check policy"),
    ("cli", "classpath cfa spec discover dpi render example doc diff infer check policy report"),
];

#[test]
fn each_module_uses_only_those_below_it() {
    let mut files = 0;
    for (module, allowed) in MAY_USE {
        for entry in WalkDir::new(project("src").join(module)).into_iter().map(Result::unwrap) {
            let path = entry.path().strip_prefix(project("src")).unwrap().to_str().unwrap();
            if !path.ends_with(".rs") || ["tests", "samples", "toys"].iter().any(|support| path.contains(support)) {
                continue;
            }
            files += 1;
            let text = fs::read_to_string(entry.path()).unwrap();
            assert!(module == "logic" || !text.contains("z3::"), "{path} uses Z3");
            for rest in text.split("crate::").skip(1) {
                let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                let is_allowed =
                    used == module || UTILITIES.contains(&used) || allowed.split(' ').any(|name| name == used);
                assert!(is_allowed, "{path} uses `{used}`");
            }
        }
    }
    assert!(files > 100, "only {files} files were read");
}
