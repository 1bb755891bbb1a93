//! Running `jdpi` and `javac`, and the DPIs that several tests share.

pub(crate) mod dpi;
pub(crate) mod java;
pub(crate) mod postgres;
pub(crate) mod run;
pub(crate) mod show;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use jdpi_jvm::classpath::Jdk;
pub(crate) use jdpi_jvm::testing::driver;
use jdpi_jvm::testing::jdks;

use self::dpi::Dpi;
use self::run::{Run, jdpi};

pub(crate) static JDK17: LazyLock<Jdk> = LazyLock::new(|| jdks().remove(0));
pub(crate) static JDK25: LazyLock<Jdk> = LazyLock::new(|| jdks().remove(1));

/// The class folder of the paper's three packages.
pub(crate) static FIXTURES: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut sources = java::sources(&project("fixtures"));
    sources.retain(|path, _| ["jdbc", "set", "viewer"].iter().any(|package| path.starts_with(package)));
    java::compile(&sources)
});

pub(crate) static VIEWER: LazyLock<Dpi> = LazyLock::new(|| fixture("viewer/spec.yaml"));
pub(crate) static SET: LazyLock<Dpi> = LazyLock::new(|| fixture("set/spec.yaml"));
pub(crate) static JDBC: LazyLock<Dpi> = LazyLock::new(|| fixture("jdbc/spec.yaml"));
pub(crate) static JDBC_CURRENT: LazyLock<Dpi> = LazyLock::new(|| fixture("jdbc/current.yaml"));
pub(crate) static ARRAYLIST17: LazyLock<Dpi> = LazyLock::new(|| infer(None, "arraylist".as_ref(), &JDK17));
pub(crate) static ARRAYLIST25: LazyLock<Dpi> = LazyLock::new(|| infer(None, "arraylist".as_ref(), &JDK25));

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn fixture_spec(name: &str) -> PathBuf {
    project("fixtures").join(name)
}

fn fixture(spec: &str) -> Dpi {
    infer(Some(&FIXTURES), &fixture_spec(spec), &JDK17)
}

pub(crate) fn infer(input: Option<&Path>, spec: &Path, jdk: &Jdk) -> Dpi {
    let mut command = jdpi(["infer", "--format", "json"]);
    Dpi::parse(command.args(input).arg("--spec").arg(spec).arg("--jdk").arg(jdk.home()).succeeds())
}
