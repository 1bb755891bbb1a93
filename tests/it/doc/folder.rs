//! What happens to the folder that is written to.

use std::fs;
use std::os::unix::fs::symlink;

use tempfile::TempDir;

use super::{generate, read, write};
use crate::support::{SET, VIEWER};

#[test]
fn a_new_site_replaces_the_old_one_and_leaves_the_files_of_the_user() {
    let folder = TempDir::new().unwrap();
    let site = folder.path().join("docs with spaces/größe");
    write(&[&SET], &site, &[], 0);
    fs::write(site.join("notes.html"), "mine").unwrap();
    fs::copy(site.join("set_heaps.html"), site.join("copy.html")).unwrap();
    let mut expected = read(&site);
    expected.retain(|name, _| ["notes.html", "copy.html"].contains(&name.as_str()));
    expected.extend(generate(&[&VIEWER], &[]));
    write(&[&VIEWER], &site, &[], 0);
    assert!(read(&site) == expected);
}

#[test]
fn a_file_of_the_user_that_is_in_the_way_stops_the_run_and_leaves_the_old_site_whole() {
    let folder = TempDir::new().unwrap();
    write(&[&SET], folder.path(), &[], 0);
    fs::write(folder.path().join("README.md"), "# My project").unwrap();
    let before = read(folder.path());
    let message = write(&[&VIEWER], folder.path(), &["--format", "markdown"], 2);
    assert!(message.contains("README.md is in the way"), "{message}");
    assert!(read(folder.path()) == before);
}

#[test]
fn nothing_is_written_or_removed_through_a_link() {
    let (outside, folder) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    write(&[&SET], outside.path(), &[], 0);
    let before = read(outside.path());
    for (name, exit_code) in [("set_heaps.html", 0), ("index.html", 2), ("jdpi.css", 2)] {
        let (link, site) = (outside.path().join(name), folder.path().join(name));
        fs::create_dir(&site).unwrap();
        // The last link leads to a file that does not exist yet.
        symlink(if name == "jdpi.css" { link.with_extension("new") } else { link }, site.join(name)).unwrap();
        write(&[&VIEWER], &site, &[], exit_code);
        assert!(site.join(name).is_symlink() && read(outside.path()) == before, "{name}");
    }
}

#[test]
fn a_file_is_no_folder() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let message = write(&[&VIEWER], file.path(), &[], 2);
    assert!(message.contains(&format!("cannot write {}", file.path().display())), "{message}");
}
