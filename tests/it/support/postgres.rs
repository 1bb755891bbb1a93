//! A PostgreSQL server on loopback, which lives as long as its value.

use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use super::run::Run;

/// The user `nobody`, since the server refuses to run as root.
const NOBODY: u32 = 65534;

pub(crate) struct Postgres {
    folder: TempDir,
    port: u16,
}

impl Postgres {
    pub(crate) fn start() -> Postgres {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Postgres { folder: TempDir::new().unwrap(), port };
        if server.folder.path().metadata().unwrap().uid() == 0 {
            chown(server.folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        server.tool("initdb").args(["--username=judge", "--auth=trust", "--no-sync", "--no-locale"]).succeeds();
        let options = format!("-h 127.0.0.1 -p {port} -k '' -F");
        server.tool("pg_ctl").args(["start", "--wait", "--log=log", "-o", &options]).succeeds();
        server
    }

    pub(crate) fn url(&self) -> String {
        format!("jdbc:postgresql://127.0.0.1:{}/postgres?user=judge&sslmode=disable", self.port)
    }

    fn tool(&self, name: &str) -> Command {
        let debian = || Some(fs::read_dir("/usr/lib/postgresql").ok()?.flatten().next()?.path().join("bin"));
        let tools = env::var_os("JDPI_TEST_POSTGRES").map(PathBuf::from).or_else(debian).unwrap_or_default();
        let (mut tool, owner) = (Command::new(tools.join(name)), self.folder.path().metadata().unwrap());
        tool.env("PGDATA", self.folder.path().join("data")).current_dir(self.folder.path());
        tool.uid(owner.uid()).gid(owner.gid());
        tool
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        _ = self.tool("pg_ctl").args(["stop", "--mode=immediate"]).output();
    }
}
