//! Checks of Derby as a class folder, after edits.
//!
//! Derby's sources are not published with it, so some of its classes are decompiled. Each that compiles again gets a loop
//! at the start of its middle method.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use itertools::Itertools;
use walkdir::WalkDir;
use zip::ZipArchive;

use super::support::{Cost, measure, median, median_of};
use super::{Bench, Subject};

/// How many times as long as javac a check after an edit may take.
const GOAL: f64 = 2.0;
const ROUNDS: usize = 5;
/// One in so many of Derby's top-level classes is decompiled.
const STRIDE: usize = 25;

const LOOP: &str = "for (String each : new java.util.ArrayList<String>()) System.out.println(each);";

/// Tells whether the goals are met.
pub(super) fn run(bench: &Bench, derby: &Subject) -> bool {
    let (folder, sources) = (bench.work.join("classes"), bench.work.join("sources"));
    [&folder, &sources, &bench.work.join("cache")].into_iter().for_each(|it| _ = fs::remove_dir_all(it));
    ZipArchive::new(fs::File::open(&derby.jar).unwrap()).unwrap().extract(&folder).unwrap();
    // javac would compile for the module that it finds in its output folder.
    fs::remove_file(folder.join("module-info.class")).unwrap();
    let javac = |source: &Path| {
        let mut javac = Command::new(bench.jdk.join("bin/javac"));
        javac.arg("-cp").arg(env::join_paths(derby.libraries.iter().chain([&folder])).unwrap());
        javac.arg("-d").arg(&folder).arg(source).stderr(Stdio::null());
        javac
    };
    decompile(bench, &folder, &sources);
    let edits = files(&sources).filter_map(|file| Some((edited(&fs::read_to_string(&file).unwrap())?, file)));
    let edits = edits.filter(|(_, file)| javac(file).status().unwrap().success()).collect_vec();

    let mut jdpi = bench.jdpi(&folder, &derby.libraries);
    measure(&mut jdpi);
    let unchanged = median(&mut jdpi, ROUNDS);
    let mut edit = |(text, file): (String, PathBuf)| {
        fs::write(&file, text).unwrap();
        (measure(&mut javac(&file)), measure(&mut jdpi))
    };
    let costs: Vec<(Cost, Cost)> = edits.into_iter().map(&mut edit).collect();
    let added = edit((
        format!("package org.apache.derby.iapi.util; class Added {{ void run() {{ {LOOP} }} }}"),
        sources.join("Added.java"),
    ));

    let report = fs::read(bench.report()).unwrap();
    fs::remove_dir_all(bench.work.join("cache")).unwrap();
    measure(&mut jdpi);
    assert!(report == fs::read(bench.report()).unwrap(), "the report depends on the cache");

    let ratio = |(javac, jdpi): &(Cost, Cost)| jdpi.seconds / javac.seconds;
    let costs = costs.into_iter().sorted_by(|a, b| ratio(a).total_cmp(&ratio(b))).collect_vec();
    let (compiled, middle) = (median_of(costs.iter().map(|it| it.0)), costs[costs.len() / 2]);
    println!("\n| Run | javac | jdpi | Ratio |\n|---|--:|--:|--:|");
    let rows = [
        ("Nothing changed", (compiled, unchanged)),
        ("The median edit", middle),
        ("The worst edit", costs[costs.len() - 1]),
        ("A class added", added),
    ];
    rows.iter().for_each(|(name, it)| println!("| {name} | {} | {} | {:.1} |", it.0, it.1, ratio(it)));
    println!("\nThe ratios of all edits: {:.1}", costs.iter().map(ratio).format(" "));
    unchanged.seconds < compiled.seconds && ratio(&middle) <= GOAL
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().path().to_owned()).filter(|it| it.is_file()).sorted()
}

fn decompile(bench: &Bench, folder: &Path, sources: &Path) {
    let is_top_level = |file: &PathBuf| {
        file.file_name().and_then(|it| it.to_str()).is_some_and(|it| it.ends_with(".class") && !it.contains('$'))
    };
    let mut java = Command::new(bench.jdk.join("bin/java"));
    java.arg("-jar").arg(bench.fetch("cfr").jar).args(files(folder).filter(is_top_level).step_by(STRIDE));
    measure(java.arg("--extraclasspath").arg(folder).arg("--outputdir").arg(sources).stderr(Stdio::null()));
}

/// `None` if the class has no method with code.
fn edited(source: &str) -> Option<String> {
    // A constructor's has only two words before its parameters.
    let is_header = |line: &str| {
        let words = line.split_once('(').map_or(0, |(start, _)| start.split_whitespace().count());
        line.starts_with("    p") && words > 2 && line.ends_with('{') && !line.contains('=')
    };
    let mut lines = source.lines().collect_vec();
    let headers = lines.iter().positions(|line| is_header(line)).collect_vec();
    lines.insert(headers.get(headers.len() / 2)? + 1, LOOP);
    Some(lines.join("\n"))
}
