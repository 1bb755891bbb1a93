//! `gradle` on `fixtures/gradle`. `JDPI_TEST_GRADLE` names another Gradle than the one on `PATH`.

use std::process::Command;
use std::{env, fs};

use super::example::{Example, Log};
use super::install::{QUICK_START, REPOSITORY, tool};
use super::stubs::{self, PASSING_JDPI, UNKNOWN};
use crate::support::JDK25;

const CATALOG: &str = "src/main/java/library/Catalog.java";
const LOAN: &str = "src/main/java/library/Loan.java";
const SARIF: &str = "build/reports/jdpi/jdpi.sarif";

/// A daemon of the tests' own Gradle home.
struct Gradle;

impl Gradle {
    fn command() -> Command {
        tool(env::var_os("JDPI_TEST_GRADLE").unwrap_or("gradle".into()))
    }

    #[track_caller]
    fn run(&self, example: &Example, arguments: &str, code: i32) -> Log {
        let mut command = Gradle::command();
        command.args(["--console=plain", &REPOSITORY, &format!("-Dorg.gradle.jvmargs={QUICK_START}")]);
        example.build(command.args(arguments.split(' ')), code)
    }
}

impl Drop for Gradle {
    fn drop(&mut self) {
        _ = Gradle::command().arg("--stop").output();
    }
}

/// The start of a message as javac writes it.
fn position(example: &Example, path: &str, text: &str) -> String {
    format!("\n{}:{}: ", example.path(path).display(), example.line(path, text))
}

/// One test, since a daemon takes longer to start than all these builds.
#[test]
fn builds() {
    let gradle = Gradle;
    fail_on_the_right_line_and_pass_with_a_baseline_or_the_repair(&gradle);
    share_results_through_the_cache_until_an_input_changes(&gradle);
    take_many_projects_and_a_long_class_path(&gradle);
    read_the_jdk_that_compiles(&gradle);
    pass_over_a_diff_only_if_every_repository_says_that_it_has_no_release(&gradle);
}

fn fail_on_the_right_line_and_pass_with_a_baseline_or_the_repair(gradle: &Gradle) {
    let example = Example::new("gradle");
    let mistakes = ["books.next()", "for (String title"];
    let [books, titles] = mistakes.map(|text| position(&example, CATALOG, text));
    gradle.run(&example, "check", 1).has(&books).has(&titles);
    assert_eq!(example.results(SARIF), mistakes.map(|text| format!("{CATALOG}:{}", example.line(CATALOG, text))));

    gradle.run(&example, "check jdpiBaseline", 0).has("2 in the baseline").lacks(&books);
    example.remove("jdpi-baseline.json");
    gradle.run(&example, "--quiet check", 1).has(&books);

    example.replace(CATALOG, "query.close();", "");
    example.replace(CATALOG, "title : titles", "title : all");
    gradle.run(&example, "check jdpiDoc jar", 0).has("findings: none");
    assert!(example.read("build/docs/jdpi/index.html").contains("Loan"));
    gradle.run(&example, "check", 0).has(":jdpiCheck UP-TO-DATE").lacks("executed");

    example.write("src/main/java/Leak.java", stubs::LEAK);
    example.append("build.gradle", "jdpi { failOnLeaks = 'all' }");
    gradle.run(&example, "check", 1).has("is never closed [resource-leak]");
    example.remove("src/main/java/Leak.java");

    fs::create_dir(example.path("releases")).unwrap();
    fs::copy(example.path("build/libs/library-1.0.jar"), example.path("releases/library-1.0.jar")).unwrap();
    example.append(
        "build.gradle",
        "version = '1.1'\nrepositories.clear()\nrepositories { flatDir { dirs 'releases' }; mavenLocal() }",
    );
    example.replace("build.gradle", "runtimeOnly", "//");
    example.replace(LOAN, "return weeks;", "if (ended) throw new IllegalStateException(); return weeks;");
    gradle.run(&example, "jdpiDiff", 1).has("weeks").has("safe in library-1.0.jar and now fail");
}

fn share_results_through_the_cache_until_an_input_changes(gradle: &Gradle) {
    let [first, second] = [(); 2].map(|()| Example::new("gradle"));
    for example in [&first, &second] {
        let cache = format!("buildCache {{ local {{ directory = new File('{}') }} }}", first.path("cache").display());
        example.append("settings.gradle", &cache);
        example.append("build.gradle", "jdpi { failOn = 'never' }");
        example.write("src/main/resources/META-INF/jdpi/stale.yaml", stubs::STALE_SPEC);
        example.write("jdpi.yaml", "format: 1\nspecs: [protocols/loan.yaml]\n");
        example.write("protocols/loan.yaml", "format: 1\nclasses:\n  library.Loan:\n    predicates: {ended: ended}\n");
    }
    gradle.run(&first, "--build-cache check", 0).has(&position(&first, CATALOG, "books.next()"));
    let books = position(&second, CATALOG, "books.next()");
    gradle.run(&second, "--build-cache check", 0).has(":jdpiCheck FROM-CACHE").has(&books).has(stubs::NOTE);
    assert!(!second.read(SARIF).contains("my project") && !second.read(SARIF).contains("my%20project"));
    gradle.run(&second, "check", 0).has(":jdpiCheck UP-TO-DATE").has(&books).has(stubs::NOTE).lacks("executed");

    second.replace("protocols/loan.yaml", "ended: ended", "ended: over");
    gradle.run(&second, "--build-cache check", 1).has("exit code 2").has("`over`").lacks(&books);
}

fn take_many_projects_and_a_long_class_path(gradle: &Gradle) {
    let example = Example::new("gradle");
    example.append("settings.gradle", "include 'empty', 'skipped', 'tested'");
    example.copy("gradle/src", "skipped/src");
    let test = "tested/src/test/java/Trial.java";
    example.write(test, "class Trial { Object first = new java.util.ArrayList<library.Loan>().iterator().next(); }");
    // Linux allows an argument 128 KiB.
    example.append(
        "build.gradle",
        "jdpi { excludes = ['library.Catalog'] }
        dependencies { runtimeOnly files((1..700).collect { mkdir('lib/' + 'x' * 200 + it) }) }
        subprojects {
            apply plugin: 'dev.jdpi'
            apply plugin: 'java'
            repositories { mavenLocal(); mavenCentral() }
        }
        project(':skipped') { jdpi.skip = true }
        project(':tested') {
            dependencies { testImplementation files(rootProject.jar) }
            jdpi.includeTests = true
        }",
    );
    let log = gradle.run(&example, "--parallel --continue jdpiCheck", 1);
    log.has(&position(&example, test, "next()")).has("1 excluded").has(":skipped:jdpiCheck SKIPPED").lacks("Catalog");
    assert_eq!(log.0.matches("Execution failed for task").count(), 1, "{}", log.0);
    assert!(example.read("build/tmp/jdpiCheck/check.args").len() > 128 << 10);
}

/// A build of projects that count as compiled, each with a name and a script.
fn projects(projects: &[(&str, &str)]) -> Example {
    let example = Example::new("gradle");
    let common = "apply plugin: 'java'; apply plugin: 'dev.jdpi'; group = rootProject.group; version = '2'";
    example.append("build.gradle", &format!("subprojects {{ {common}; jdpi.executable = file('{PASSING_JDPI}') }}"));
    for (name, script) in projects {
        example.append("settings.gradle", &format!("include '{name}'"));
        example.append("build.gradle", &format!("project(':{name}') {{ {script} }}"));
        example.write(&format!("{name}/build/classes/java/main/Some.class"), "");
    }
    example.append("build.gradle", "jdpi.skip = true; allprojects { tasks.withType(JavaCompile) { enabled = false } }");
    example.replace("build.gradle", "runtimeOnly", "//");
    example
}

fn read_the_jdk_that_compiles(gradle: &Gradle) {
    let home = JDK25.home().canonicalize().unwrap();
    let fork = |task: &str, option: &str| format!("{task}.options.fork = true; {task}.options.forkOptions.{option}");
    let java_home = format!("javaHome = file('{}')", home.display());
    let example = projects(&[
        ("home", &fork("compileJava", &java_home)),
        ("executable", &fork("compileJava", &format!("executable = '{}/bin/java'", home.display()))),
        ("tests", &format!("jdpi.includeTests = true; {}", fork("compileTestJava", &java_home))),
    ]);
    gradle.run(&example, "--offline jdpiCheck", 0);
    for name in ["home", "executable", "tests"] {
        assert_eq!(stubs::jdk_in(&example, &format!("{name}/build/tmp/jdpiCheck/check.args")), home, "{name}");
    }
}

fn pass_over_a_diff_only_if_every_repository_says_that_it_has_no_release(gradle: &Gradle) {
    let refusing = format!("repositories.maven {{ url = '{}' }}", stubs::refusing_repository());
    let folder = "repositories.flatDir { dirs 'build' }";
    let example = projects(&[
        ("first", folder),
        ("nowhere", ""),
        ("local", "repositories.mavenLocal()"),
        ("unmounted", "repositories.maven { url = file('share') }"),
        ("unversioned", &format!("{folder}; version = 'unspecified'")),
        ("refused", &format!("{folder}; {refusing}")),
    ]);
    example.write("refused/build/refused-1.jar", "");
    let log = gradle.run(&example, "--continue jdpiDiff", 1);
    log.has("no repositories are defined")
        .has("other than the local Maven one")
        .has("share does not exist")
        .has("no `version`")
        .has("403")
        .lacks("Comparing");
    assert_eq!([UNKNOWN, "no earlier release"].map(|text| log.0.matches(text).count()), [5, 1], "{}", log.0);

    gradle.run(&example, "--offline :first:jdpiDiff", 1).has(&format!("{UNKNOWN}the build is offline"));
}
