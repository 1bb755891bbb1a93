//! A Maven repository on the loopback interface, which asks for a password.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::{fs, thread};

pub(super) const USER: &str = "alice";
pub(super) const PASSWORD: &str = "open-sesame";
/// The two in Base64.
const CREDENTIALS: &str = "Basic YWxpY2U6b3Blbi1zZXNhbWU=";

/// Serves a folder until the tests end, and gives the port. As a proxy it forwards nothing, and serves the same files.
pub(super) fn serve(folder: PathBuf) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || listener.incoming().flatten().for_each(|client| drop(answer(&client, &folder))));
    port
}

fn answer(mut client: &TcpStream, folder: &Path) -> io::Result<()> {
    let head: Vec<_> = BufReader::new(client).lines().map_while(Result::ok).take_while(|it| !it.is_empty()).collect();
    let target = head.first().and_then(|request| request.split(' ').nth(1)).unwrap_or_default();
    let path = target.trim_start_matches("http://").split_once('/').unwrap_or_default().1;
    let (status, body) = match fs::read(folder.join(path)) {
        _ if !head.iter().any(|line| line.ends_with(CREDENTIALS)) => {
            ("401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"test\"", Vec::new())
        }
        Ok(body) => ("200 OK", body),
        Err(_) => ("404 Not Found", Vec::new()),
    };
    write!(client, "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len())?;
    client.write_all(&body)
}
