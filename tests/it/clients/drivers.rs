//! A program written against `java.sql` is checked against the drivers on its class path.

use std::path::Path;

use jdpi_jvm::testing::{jar, write};
use tempfile::TempDir;

use super::{Finding, Output, assert_findings_are_where_the_comments_say, check, findings_of};
use crate::support::java::{compile, sources};
use crate::support::run::Run;
use crate::support::{driver, project};

const SERVICES: &str = "META-INF/services/java.sql.Driver";

const CLIENT: &str = "class Client {
    void run() throws java.sql.SQLException {
        java.sql.Connection db = java.sql.DriverManager.getConnection(\"jdbc:\");
        db.createStatement();
        db.close();
        db.commit();
    }
}";

/// The level and the rule of the one finding, with these files beside a driver that is a copy of the reference
/// under other names.
fn verdict(is_covered: bool, files: &[(&str, &[u8])]) -> String {
    let rename = |text: &str| text.replace("jdpi.jdbc", "toy").replace("closed", "gone");
    let mut driver = sources(&project("jdk-models/jdbc"));
    driver.values_mut().for_each(|text| *text = rename(text));
    driver.insert("Driver.java".into(), "package toy; class Driver { }".into());
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(path, content)| _ = write(folder.path(), path, content));
    for entry in compile(&driver).join("toy").read_dir().unwrap().map(Result::unwrap) {
        let name = format!("driver/toy/{}", entry.file_name().display());
        write(folder.path(), &name, std::fs::read(entry.path()).unwrap());
    }
    let mut command = check(&compile(&[("Client.java".into(), CLIENT.into())].into()));
    command.current_dir(folder.path()).args(["--classpath", "driver", "--classpath", "*"]);
    if is_covered {
        let spec = "{format: 1, classes: {toy.Connection: {predicates: {gone: gone}}}}";
        command.arg("--spec").arg(write(folder.path(), "toy.yaml", spec));
    }
    match &findings_of(&mut command)[..] {
        [Finding { level, rule, .. }] => format!("{level}: {rule}"),
        others => panic!("there are {} findings", others.len()),
    }
}

#[test]
fn a_covered_driver_replaces_the_reference() {
    let services = Path::new("driver").join(SERVICES);
    let listed = (services.to_str().unwrap(), &b"# The only one.\r\n toy.Driver # Ours.\r\n\r\n"[..]);
    assert_eq!(verdict(true, &[listed]), "error: connection-gone");
    assert_eq!(verdict(false, &[listed]), "warning: connection-closed");
}

#[test]
fn any_other_provider_makes_the_class_uncertain() {
    let other = jar(&[(SERVICES, b"other.Driver\n")]);
    assert_eq!(verdict(true, &[("other.jar", &other)]), "warning: connection-gone");
    assert_eq!(verdict(true, &[(&format!("driver/{SERVICES}"), b"\xff\x00/../")]), "warning: connection-gone");
}

#[test]
fn a_lenient_driver_hides_no_finding_about_one_without_a_spec() {
    let source = "import java.sql.*; class Client { void run(String url) throws SQLException {
        Statement query = DriverManager.getConnection(url).createStatement();
        ResultSet rows = query.executeQuery(\"VALUES (1)\");
        if (url.isEmpty()) rows.getString(1);
        query.close();
        rows.next();
    } }";
    let (folder, other) = (TempDir::new().unwrap(), compile(&[("Other.java".into(), "class Other { }".into())].into()));
    let other = jar(&[(SERVICES, b"Other\n"), ("Other.class", &std::fs::read(other.join("Other.class")).unwrap())]);
    let mut command = check(&compile(&[("Client.java".into(), source.into())].into()));
    command.args(["--no-discover", "--classpath"]).arg(driver("older/sqlite-jdbc"));
    assert!(findings_of(&mut command).is_empty());
    let findings = findings_of(command.arg("--classpath").arg(write(folder.path(), "other.jar", other)));
    assert_eq!(
        findings.iter().map(|it| (&*it.level, it.call.line)).collect::<Vec<_>>(),
        [("warning", 4), ("warning", 6)]
    );
}

#[test]
fn the_reference_allows_nothing_that_the_specification_forbids() {
    assert_findings_are_where_the_comments_say("specification");
}

/// What `rows.next()` does after each call.
#[test]
fn slow_real_drivers_differ() {
    let calls = ["query.executeQuery(\"VALUES (2)\")", "query.close()", "db.close()", "rows.close()"];
    let methods = calls.iter().zip(0..).map(|(call, number)| {
        format!(
            "void after{number}(String url) throws SQLException {{ Connection db = DriverManager.getConnection(url); \
             Statement query = db.createStatement(); ResultSet rows = query.executeQuery(\"VALUES (1)\"); {call}; rows.next(); }}\n"
        )
    });
    let source = format!("import java.sql.*; class Client {{\n{}}}", methods.collect::<String>());
    let classes = compile(&[("Client.java".into(), source)].into());
    let table = [
        ("older/h2", ["error", "error", "error", "error"]),
        ("older/hsqldb", ["", "", "", "error"]),
        ("older/sqlite-jdbc", ["", "", "", ""]),
        ("newest/postgresql", ["error", "error", "note", "error"]),
    ];
    for (jar, expected) in table {
        let mut levels = [""; 4].map(String::from);
        for finding in findings_of(check(&classes).arg("--classpath").arg(driver(jar))) {
            assert_eq!(finding.cause.is_empty(), finding.level == "note", "{jar}");
            levels[finding.call.line - 2] = finding.level;
        }
        assert_eq!(levels, expected, "{jar}");
    }
}

#[test]
fn a_driver_proves_no_call_that_depends_on_a_parameter_or_the_mode_of_transactions() {
    let source = "import java.sql.*; class Client { void run(String url) throws SQLException {
        Connection connection = DriverManager.getConnection(url);
        connection.prepareStatement(\"SELECT ?\").executeQuery();
        connection.commit();
    } }";
    let mut command = check(&compile(&[("Client.java".into(), source.into())].into()));
    let report = command.args(["--calls", "--no-discover", "--classpath"]).arg(driver("newest/h2")).succeeds();
    let Output { calls, .. } = serde_json::from_str(&report).unwrap();
    let verdicts: Vec<_> = calls.iter().map(|it| (it.call.line, it.verdict.as_str())).collect();
    assert_eq!(verdicts, [(3, "proved"), (3, "not-checked"), (4, "not-checked")]);
}
