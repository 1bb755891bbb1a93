//! `mvn` on `fixtures/maven`.

use std::fs;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;

use super::example::{Example, Log};
use super::install::{REPOSITORY, scratch, tool};
use super::stubs::{self, PASSING_JDPI, UNKNOWN};
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, JDK25};

const STOCK: &str = "stock/src/main/java/stock/Stock.java";
const ORDER: &str = "stock/src/main/java/stock/Order.java";
const CART: &str = "shop/src/main/java/shop/Cart.java";
const LEAK_PATH: &str = "shop/src/main/java/Leak.java";
const UNCHANGED: &str = "Nothing has changed";

#[track_caller]
fn mvn(example: &Example, arguments: &str, code: i32) -> Log {
    // Two Mavens must not fetch one file into one repository at once.
    static TURN: Mutex<()> = Mutex::new(());
    let mut command = tool("mvn");
    command.args(["--batch-mode", "--no-transfer-progress", &REPOSITORY]).args(arguments.split(' '));
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    example.build(&mut command, code)
}

/// The start of a message as the compiler plugin writes it.
fn position(example: &Example, path: &str, text: &str) -> String {
    format!("{}:[{},", example.path(path).display(), example.line(path, text))
}

fn repair(example: &Example) {
    example.replace(STOCK, "statement.executeUpdate", "database.createStatement().executeUpdate");
    example.replace(CART, "for (String item : items) {", "{");
    example.replace(CART, "if (item.isBlank()) items.remove(item);", "items.removeIf(String::isBlank);");
}

#[test]
fn fails_on_the_right_line_and_passes_with_a_baseline_or_the_repair() {
    let example = Example::new("maven");
    let stock = position(&example, STOCK, "items.next()");
    let cart = position(&example, CART, "for (String item");
    mvn(&example, "verify", 1).has(&format!("[ERROR] {stock}")).has("has no classes");
    let line = example.line(STOCK, "items.next()");
    assert_eq!(example.results("stock/target/jdpi/jdpi.sarif"), [format!("{STOCK}:{line}")]);
    let arguments = example.read("stock/target/jdpi/work/check.args");
    assert_eq!(
        arguments.lines().filter(|line| line.starts_with("--sources")).collect_vec(),
        ["--sources=./src/main/java"]
    );

    example.write("stock/src/main/resources/META-INF/jdpi/stale.yaml", stubs::STALE_SPEC);
    mvn(&example, "verify -Djdpi.writeBaseline", 0).has("Wrote ").has(stubs::NOTE);
    let log = mvn(&example, "verify", 0);
    log.has(stubs::NOTE).has("1 in the baseline").lacks(&stock).lacks(&cart);
    assert_eq!(log.0.matches(UNCHANGED).count(), 2, "{}", log.0);

    example.remove("shop/jdpi-baseline.json");
    mvn(&example, "verify", 1)
        .has(&format!("[ERROR] {cart}28] warning: `items` changed during this loop"))
        .has(" [stale-iterator]\n")
        .has("^^^^^ the next round fails here")
        .lacks(&stock);

    example.remove("stock/jdpi-baseline.json");
    repair(&example);
    example.write(LEAK_PATH, stubs::LEAK);
    let leak = position(&example, LEAK_PATH, "FileReader");
    mvn(&example, "--offline verify -Djdpi.failOnLeaks=normal", 1).has(&format!("[ERROR] {leak}"));
    mvn(&example, "--offline install jdpi:doc", 0).lacks(UNCHANGED).has(&format!("[WARNING] {leak}"));
    assert!(example.read("stock/target/jdpi/doc/index.html").contains("Order"));

    for pom in ["pom.xml", "stock/pom.xml", "shop/pom.xml"] {
        example.replace(pom, "<version>1.0</version>", "<version>1.1-SNAPSHOT</version>");
    }
    example.replace(ORDER, "return items;", "if (placed) throw new IllegalStateException(); return items;");
    mvn(&example, "--offline compile jdpi:diff", 1)
        .has("Comparing with version 1.0")
        .has("there may be a later release")
        .has("size")
        .has("safe in 1.0 and now fail");
}

#[test]
fn a_parallel_build_shows_findings_that_do_not_fail_it_and_sees_every_change() {
    let example = Example::new("maven");
    example.replace("pom.xml", "<module>shop</module>", "<module>shop</module><module>outlet</module>");
    example.copy("maven/shop", "outlet");
    example.replace("outlet/pom.xml", "<artifactId>shop", "<artifactId>outlet");
    example.replace("pom.xml", "<module>stock</module>", "<module>stock</module><module>empty</module>");
    example.write("empty/pom.xml", &example.read("shop/pom.xml").replace("<artifactId>shop", "<artifactId>empty"));
    example.write("empty/src/main/resources/notes.txt", "");
    example.write("jdpi.yaml", "format: 1\nfail-on: never\nbaseline: 'all accepted.json'\n");
    let accept = |module: &str| {
        let classes = example.path(&format!("{module}/target/classes"));
        let mut command = jdpi(["check", "--no-discover", "--cache"]);
        command
            .arg(scratch("dpis"))
            .arg(classes)
            .arg("--write-baseline")
            .arg(example.path("all accepted.json"))
            .succeeds();
    };
    example.write("all accepted.json", r#"{"format": 1, "findings": []}"#);

    let cart = format!("[WARNING] {}", position(&example, CART, "for (String item"));
    let outlet = format!("[WARNING] {}", position(&example, &CART.replacen("shop", "outlet", 1), "for (String item"));
    mvn(&example, "-T3 verify", 0).has(&cart).has(&outlet).lacks(UNCHANGED);
    mvn(&example, "-T3 verify", 0).has(&cart).has(&outlet).has(UNCHANGED);
    accept("shop");
    mvn(&example, "-T3 verify", 0).lacks(&cart).lacks(&outlet).lacks(UNCHANGED);
}

/// A build of modules that count as compiled, each with a name and more text for its POM.
fn modules(modules: &[(&str, String)]) -> Example {
    let example = Example::new("maven");
    let names = modules.iter().map(|(name, _)| format!("<module>{name}</module>")).join("");
    example.replace("pom.xml", "<module>stock</module>", &names);
    example.replace("pom.xml", "<module>shop</module>", "");
    for (name, text) in modules {
        let parent = "<groupId>dev.jdpi.example</groupId><artifactId>store</artifactId><version>1.0</version>";
        let head =
            format!("<modelVersion>4.0.0</modelVersion><parent>{parent}</parent><artifactId>{name}</artifactId>");
        example.write(&format!("{name}/pom.xml"), &format!("<project>{head}{text}</project>"));
        example.write(&format!("{name}/target/classes/Some.class"), "");
    }
    example
}

#[test]
fn reads_the_jdk_that_the_compiler_plugin_uses() {
    let compiler = |text: &str| {
        format!(
            "<build><plugins><plugin><artifactId>maven-compiler-plugin</artifactId>{text}</plugin></plugins></build>"
        )
    };
    let wish =
        |version| format!("<configuration><jdkToolchain><version>{version}</version></jdkToolchain></configuration>");
    let execution = |id: &str, rest: &str, version| {
        let execution = format!("<execution><id>{id}</id>{rest}{}</execution>", wish(version));
        compiler(&format!("{}<executions>{execution}</executions>", wish(9)))
    };
    let goal = "<goals><goal>compile</goal></goals>";
    let javac = "<maven.compiler.executable>../javac</maven.compiler.executable>";
    let cases = [
        ("plugin", compiler(&wish(21)), Some(21)),
        ("execution", execution("default-compile", "", 21), Some(21)),
        ("newest", execution("more", goal, 21), Some(21)),
        ("unbound", execution("more", &format!("<phase>none</phase>{goal}"), 21), Some(9)),
        ("tests", execution("default-testCompile", "", 21), Some(9)),
        (
            "checked-tests",
            execution("default-testCompile", "", 21)
                + "<properties><jdpi.includeTests>true</jdpi.includeTests></properties>",
            Some(21),
        ),
        ("unmatched", compiler(&wish(22)), None),
        (
            "forked",
            compiler("<configuration><fork>true</fork></configuration>") + &format!("<properties>{javac}</properties>"),
            Some(21),
        ),
        ("unforked", compiler(&wish(9)) + &format!("<properties>{javac}</properties>"), None),
    ];
    let example = modules(&cases.clone().map(|(name, text, _)| (name, text)));
    let toolchains = [9, 21].map(|version| {
        let place =
            format!("<configuration><jdkHome>{}</jdkHome></configuration>", stubs::jdk(&example, version).display());
        format!("<toolchain><type>jdk</type><provides><version>{version}</version></provides>{place}</toolchain>")
    });
    example.write("toolchains.xml", &format!("<toolchains>{}</toolchains>", toolchains.concat()));
    std::os::unix::fs::symlink(example.path("jdk21/bin/javac"), example.path("javac")).unwrap();

    mvn(&example, &format!("--offline -t toolchains.xml jdpi:check -Djdpi.executable={PASSING_JDPI}"), 0);
    for (name, _, version) in cases {
        let home =
            version.map_or_else(|| JDK17.home().canonicalize().unwrap(), |version| stubs::jdk(&example, version));
        assert_eq!(stubs::jdk_in(&example, &format!("{name}/target/jdpi/work/check.args")), home, "{name}");
    }
}

#[test]
fn diff_passes_over_a_module_only_if_every_repository_says_that_it_has_no_release() {
    // This takes the place of Maven Central.
    let repository =
        |text: &str| format!("<repositories><repository><id>central</id>{text}</repository></repositories>");
    let empty = "<url>file://${project.basedir}/target</url>";
    let example = modules(&[
        ("first", repository(empty)),
        ("refused", repository(&format!("<url>{}</url>", stubs::refusing_repository()))),
        ("unmounted", repository("<url>file://${project.basedir}/share</url>")),
        ("nowhere", repository(&format!("{empty}<releases><enabled>false</enabled></releases>"))),
    ]);
    let diff = format!("--fail-at-end jdpi:diff -Djdpi.executable={PASSING_JDPI}");
    let log = mvn(&example, &diff, 1);
    log.has(&format!("no earlier release in file://{}", example.path("first/target").display()))
        .has(&format!("refused: {UNKNOWN}Could not transfer"))
        .has(&format!("unmounted: {UNKNOWN}the repository file:"))
        .has(&format!("nowhere: {UNKNOWN}the build has no repository"));
    assert!(!example.path("unmounted/share").exists());

    let log = mvn(&example, &format!("--offline -pl first {diff}"), 1);
    log.has(&format!("{UNKNOWN}the build is offline")).lacks("no earlier release");
}

#[test]
fn shows_the_findings_of_a_program_from_the_first_release() {
    let example = Example::new("maven");
    stubs::older_jdpi(&example, "stock/older", STOCK);
    let finding = format!("[ERROR] {}:[8,5] warning: it is too late [order-placed]", example.path(STOCK).display());
    let log = mvn(&example, "compile jdpi:check -pl stock -Djdpi.executable=older", 1);
    log.has(&finding).has("^ this call can fail").has("Checked 3 classes.").has("calls that break a protocol");
}

/// It starts Maven a dozen times.
#[test]
fn slow_each_setting_takes_effect() {
    let example = Example::new("maven");
    mvn(&example, "jdpi:check", 1).has("run `mvn compile jdpi:check`");
    mvn(&example, "verify -Djdpi.skip", 0).lacks("Checked");
    mvn(&example, "verify -Djdpi.excludes=stock.Stock,shop", 0).has("1 excluded");
    mvn(&example, "verify -Djdpi.failOn=sometimes", 1).has("exit code 2").has("sometimes");
    assert!(!example.path("stock/target/jdpi/jdpi.sarif").exists());
    mvn(&example, "verify -Djdpi.executable=nowhere", 1).has("nowhere");
    mvn(&example, "verify -Djdpi.executable=/bin/echo", 1).has("did not print its report as JSON");
    mvn(&example, "verify -Djdpi.specs=absent.yaml", 1).has("absent.yaml");
    let shared = "verify -Djdpi.writeBaseline -Djdpi.baseline=../shared.json";
    mvn(&example, shared, 1).has("give each module its own");

    let test = "shop/src/test/java/shop/Trial.java";
    example.write(test, "package shop; class Trial { void run(stock.Order o) { o.place(); o.add(\"late\"); } }");
    repair(&example);
    mvn(&example, "verify -DskipTests", 0);
    mvn(&example, "verify -DskipTests -Djdpi.includeTests", 1).has(&position(&example, test, "late"));
    mvn(&example, "verify -DskipTests -Djdpi.includeTests -Djdpi.discover=false", 0);
    mvn(&example, "compile jdpi:doc -Djdpi.docFormat=markdown", 0);
    assert!(example.read("stock/target/jdpi/doc/README.md").contains("Order"));

    fs::copy(jdpi([]).get_program(), example.path("stock/mine")).unwrap();
    mvn(&example, "verify -pl stock -Djdpi.executable=mine", 0);
    example.remove("stock/target/jdpi/jdpi.sarif");
    mvn(&example, "verify -pl stock -Djdpi.executable=mine", 0).lacks(UNCHANGED);
    assert!(example.results("stock/target/jdpi/jdpi.sarif").is_empty());
}

/// It fetches the toolchains plugin.
#[test]
fn slow_reads_the_jdk_of_the_toolchain() {
    let example = Example::new("maven");
    mvn(&example, "compile -pl stock", 0);
    let home = JDK25.home().display();
    let place = format!("<configuration><jdkHome>{home}</jdkHome></configuration>");
    let jdk = format!("<type>jdk</type><provides><version>25</version></provides>{place}");
    example.write("toolchains.xml", &format!("<toolchains><toolchain>{jdk}</toolchain></toolchains>"));
    let plugin = "<artifactId>maven-toolchains-plugin</artifactId><version>3.2.0</version>";
    let wish = "<configuration><toolchains><jdk><version>25</version></jdk></toolchains></configuration>";
    example.replace(
        "stock/pom.xml",
        "</project>",
        &format!("<build><plugins><plugin>{plugin}{wish}</plugin></plugins></build></project>"),
    );
    mvn(&example, "-t toolchains.xml toolchains:toolchain jdpi:check -pl stock", 1).has(STOCK);
    let arguments = example.read("stock/target/jdpi/work/check.args");
    assert_eq!(arguments.lines().filter(|line| line.starts_with("--jdk")).collect_vec(), [format!("--jdk={home}")]);
}
