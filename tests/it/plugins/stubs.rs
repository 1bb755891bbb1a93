//! Stand-ins for what a build finds around it.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::thread;

use super::example::Example;

/// A program that passes every check, for tests of what a plugin asks of jdpi.
pub(super) const PASSING_JDPI: &str = "/bin/true";

/// How both plugins begin to say that a search for releases failed.
pub(super) const UNKNOWN: &str = "cannot tell which release to compare with: ";

/// A spec for a library to ship, which fits no class and so draws `NOTE`.
pub(super) const STALE_SPEC: &str = "format: 1\nclasses:\n  java.util.BitSet:\n    predicates: {gone: gone}\n";
pub(super) const NOTE: &str = "stale.yaml";

/// A home with just the files by which a plugin knows a JDK.
pub(super) fn jdk(example: &Example, version: u32) -> PathBuf {
    example.write(&format!("jdk{version}/release"), &format!("JAVA_VERSION=\"{version}.0.1\"\n"));
    for tool in ["java", "javac"] {
        example.write(&format!("jdk{version}/bin/{tool}"), "");
    }
    example.path(&format!("jdk{version}"))
}

/// The JDK in a file of jdpi's arguments.
#[track_caller]
pub(super) fn jdk_in(example: &Example, arguments: &str) -> PathBuf {
    example.read(arguments).lines().find_map(|line| line.strip_prefix("--jdk=")).unwrap().into()
}

/// The URL of a server on loopback that refuses every request.
pub(super) fn refusing_repository() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
            _ = stream.write_all(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
        }
    });
    url
}

/// Writes a program that refuses `--print`, and reports one finding as the first release did.
pub(super) fn older_jdpi(example: &Example, path: &str, file: &str) {
    let script = format!(
        "#!/bin/sh
grep -q -e --print \"${{1#@}}\" && echo \"error: unexpected argument '--print' found\" >&2 && exit 2
cat <<'END'
warning[order-placed]: it is too late
  --> {file}:8
 8 |     order.add(item);
   |     ^^^^^^^^^^^^^^^ this call can fail

Checked 3 classes.
END
exit 1
"
    );
    example.write(path, &script);
    fs::set_permissions(example.path(path), Permissions::from_mode(0o755)).unwrap();
}

pub(super) const LEAK: &str = "class Leak { void read() throws Exception { new java.io.FileReader(\"a\").read(); } }";
