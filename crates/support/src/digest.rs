//! Hashes of content that are the same on every platform and in every version.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

/// It tells apart contents that differ by accident, not by design. It displays as 32 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(u128);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Digest {
        Digest(XxHash3_128::oneshot(bytes.as_ref()))
    }

    /// The same as [`of`](Self::of) for a file's content, which is never in memory as a whole.
    pub fn of_file(path: &Path) -> io::Result<Digest> {
        let (mut file, mut hasher) = (BufReader::with_capacity(1 << 18, File::open(path)?), XxHash3_128::new());
        while let bytes @ [_, ..] = file.fill_buf()? {
            let length = bytes.len();
            hasher.write(bytes);
            file.consume(length);
        }
        Ok(Digest(hasher.finish_128()))
    }

    /// Of a value as it is serialized. The order in a hash table is not part of the value, so sort it first.
    pub fn of_value(value: &impl Serialize) -> Digest {
        Digest::of(postcard::to_extend(value, Vec::with_capacity(512)).expect("plain data can be serialized"))
    }

    /// Where one part ends and the next begins matters.
    pub fn of_parts(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Digest {
        Digest::of(parts.into_iter().flat_map(|part| Digest::of(part).0.to_le_bytes()).collect::<Vec<u8>>())
    }
}

/// Passes bytes on, and digests them.
struct Sealing<W> {
    out: W,
    hasher: XxHash3_128,
}

impl<W: Write> Write for Sealing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect(|&length| self.hasher.write(&bytes[..length]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Serializes a value and then its digest. Its bytes are never in memory as a whole.
pub fn write_sealed(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    let buffer = BufWriter::with_capacity(1 << 18, Sealing { out, hasher: XxHash3_128::new() });
    let Sealing { mut out, hasher } =
        postcard::to_io(value, buffer).map_err(io::Error::other)?.into_inner().map_err(|it| it.into_error())?;
    out.write_all(&hasher.finish_128().to_le_bytes())
}

/// The serialized value in what [`write_sealed`] wrote, if that is whole.
pub fn unsealed(bytes: &[u8]) -> Option<&[u8]> {
    let (body, sum) = bytes.split_last_chunk()?;
    (Digest::of(body).0 == u128::from_le_bytes(*sum)).then_some(body)
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
