//! Programs in other languages, and an application that Spring Boot's own tools packed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use super::{CLEAN, Desk, comments, marks, report};
use crate::support::project;
use crate::support::run::{Run, jdpi};

/// The folder of the JARs that `tests/forms/pom.xml` pins.
static TOOLS: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("forms-tools");
    _ = fs::remove_dir_all(&folder);
    let mut maven = Command::new("mvn");
    maven.args(["--quiet", "--batch-mode", "dependency:copy-dependencies", "-Dmdep.stripVersion", "--file"]);
    maven.arg(project("tests/forms/pom.xml")).arg(format!("-DoutputDirectory={}", folder.display())).succeeds();
    folder
});

const KOTLIN: &str = r#"package shop

class Cart(private val items: ArrayList<String>) {
    fun removesInInlinedLoop() {
        items.forEach { // warning
            if (it.isEmpty()) items.remove(it) // cause
        }
    }

    fun growsNullable(names: MutableList<String>?) {
        for (name in names!!) { // warning
            names += name // cause
        }
    }

    fun stale(): String {
        val names = mutableListOf("a", "b")
        val cursor = names.iterator()
        names.add("c") // cause
        return cursor.next() // error
    }

    fun readsAfterUse(text: java.io.Reader): String? {
        val reader = java.io.BufferedReader(text)
        reader.use { it.read() } // cause
        return reader.readLine() // error
    }

    fun removesThroughIterator() {
        val cursor = items.iterator()
        while (cursor.hasNext()) if (cursor.next().isEmpty()) cursor.remove()
    }

    fun copies(): List<String> = items.filter { it.isNotEmpty() }.map { it.trim() }
}
"#;

const SCALA: &str = r#"package shop

import java.util.ArrayList

class Cart(items: ArrayList[String]) {
  def clearsInLoop(): Unit = {
    val cursor = items.iterator
    while (cursor.hasNext) {
      val name = cursor.next() // warning
      if (name == "x") items.clear() // cause
    }
  }

  def removesThroughIterator(): Unit = {
    val cursor = items.iterator
    while (cursor.hasNext) if (cursor.next() == "x") cursor.remove()
  }
}

object Cart {
  def stale: Int = {
    val numbers = new ArrayList[Int]
    numbers.add(1)
    val cursor = numbers.iterator
    numbers.add(2) // cause
    cursor.next() // error
  }
}
"#;

const REPACKAGE: &str = r#"
import java.io.File;
import org.springframework.boot.loader.tools.*;
class Repackage {
    public static void main(String[] arguments) throws Exception {
        Repackager repackager = new Repackager(new File("shop.jar"));
        repackager.setMainClass("shop.Cart");
        Libraries libraries = callback -> callback.library(new Library(new File("set.jar"), LibraryScope.COMPILE));
        repackager.repackage(new File("app.jar"), libraries, new DefaultLaunchScript(null, null));
    }
}
"#;

fn java(desk: &Desk, arguments: &str) -> Command {
    let mut java = desk.tool("java", "-cp");
    java.arg(TOOLS.join("*")).args(arguments.split_whitespace());
    java
}

#[track_caller]
fn assert_findings_follow_comments(name: &str, source: &str, compiler: &str, runtime: &str) {
    let (desk, runtime) = (Desk::new(), TOOLS.join(runtime));
    desk.write(name, source);
    java(&desk, &format!("{compiler} -d built.jar {name} -cp")).arg(&runtime).succeeds();
    let found = report(desk.run(jdpi(["check", "built.jar"]), "--format json --classpath").arg(runtime));
    assert_eq!(marks(&found), comments(source));
}

/// It fetches the Kotlin compiler.
#[test]
fn slow_compiled_by_kotlinc() {
    let kotlinc = "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler -no-stdlib -no-reflect -Werror";
    assert_findings_follow_comments("Cart.kt", KOTLIN, kotlinc, "kotlin-stdlib.jar");
}

/// It fetches the Scala compiler.
#[test]
fn slow_compiled_by_scalac() {
    assert_findings_follow_comments("Cart.scala", SCALA, "scala.tools.nsc.Main -Werror", "scala-library.jar");
}

/// It fetches Spring Boot's tools.
#[test]
fn slow_repackaged_by_spring_boot() {
    let desk = Desk::new();
    desk.write("manifest", "Implementation-Title: shop\n");
    desk.tool("jar", "ufm shop.jar manifest").succeeds();
    desk.write("Repackage.java", REPACKAGE);
    java(&desk, "Repackage.java").succeeds();
    assert_eq!(desk.report("app.jar"), *CLEAN);
}
