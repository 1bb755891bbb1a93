//! Checks of Derby as a class folder, after edits.
//!
//! Derby's sources are not published with it. So javac compiles a class that is added to it, and one of Derby's own is
//! edited by changing the name of its source file.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use itertools::Itertools;
use walkdir::WalkDir;
use zip::ZipArchive;

use super::support::{Cost, measure, median, median_of};
use super::{Bench, Subject};

/// How many times as long as javac a check after an edit may take.
const GOAL: f64 = 2.0;
const ROUNDS: usize = 5;
/// One in so many of Derby's classes is edited.
const STRIDE: usize = 100;

/// Tells whether the goals are met.
pub(super) fn run(bench: &Bench, derby: &Subject) -> bool {
    let (folder, source) = (bench.work.join("classes"), bench.work.join("Orders.java"));
    _ = fs::remove_dir_all(&folder);
    ZipArchive::new(fs::File::open(&derby.jar).unwrap()).unwrap().extract(&folder).unwrap();
    // javac would compile for the module that it finds in its output folder.
    fs::remove_file(folder.join("module-info.class")).unwrap();
    let (mut jdpi, mut javac) = (bench.jdpi(&folder, &derby.libraries), Command::new(bench.jdk.join("bin/javac")));
    javac.arg("-cp").arg(env::join_paths(derby.libraries.iter().chain([&folder])).unwrap());
    javac.arg("-d").arg(&folder).arg(&source);
    let mut edit = |round| {
        fs::write(&source, added_class(round)).unwrap();
        (measure(&mut javac), measure(&mut jdpi))
    };
    edit(0);
    let (compiled, added): (Vec<Cost>, Vec<Cost>) = (1..=ROUNDS).map(edit).unzip();
    let unchanged = median(&mut jdpi, ROUNDS);
    let files = WalkDir::new(folder.join("org")).into_iter().map(|entry| entry.unwrap().path().to_owned()).sorted();
    let classes = files.filter(|file| file.extension().is_some_and(|it| it == "class")).step_by(STRIDE);
    let own = classes.filter(|file| rename_source(file)).map(|_| measure(&mut jdpi)).collect_vec();

    let report = fs::read(bench.report()).unwrap();
    fs::remove_dir_all(bench.work.join("cache")).unwrap();
    measure(&mut jdpi);
    assert!(report == fs::read(bench.report()).unwrap(), "the report depends on the cache");

    let slowest = *own.iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap();
    let [compiled, added, own] = [compiled, added, own].map(median_of);
    println!("\n| Run | Cost | To javac's time |\n|---|--:|--:|");
    let rows = [
        ("javac", compiled),
        ("Nothing changed", unchanged),
        ("The added class edited", added),
        ("One of Derby's edited", own),
        ("The slowest of those", slowest),
    ];
    rows.iter().for_each(|(name, cost)| println!("| {name} | {cost} | {:.1} |", cost.seconds / compiled.seconds));
    unchanged.seconds < compiled.seconds && added.seconds.max(own.seconds) <= GOAL * compiled.seconds
}

/// Each round adds a statement.
fn added_class(round: usize) -> String {
    let more = "names.add(rows.getString(1));\n".repeat(round + 1);
    format!(
        "package shop; import java.sql.*; import java.util.*;
        public class Orders {{
            public List<String> names(org.apache.derby.impl.jdbc.EmbedConnection database) throws SQLException {{
                List<String> names = new ArrayList<>();
                try (Statement query = database.createStatement(); ResultSet rows = query.executeQuery(\"VALUES 1\")) {{
                    while (rows.next()) {{ {more} }}
                }}
                return names;
            }}
        }}"
    )
}

/// Tells whether the class names its source file.
fn rename_source(class: &Path) -> bool {
    let mut bytes = fs::read(class).unwrap();
    let Some(at) = bytes.windows(5).position(|it| it == b".java") else { return false };
    bytes[at - 1] ^= 1;
    fs::write(class, bytes).is_ok()
}
