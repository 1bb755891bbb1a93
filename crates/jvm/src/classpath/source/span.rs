//! The bytes of an archive: a file, a part of one, or an entry that was unpacked.

use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

/// It opens its file when it is first read, and a clone starts closed, at the beginning. So a class path
/// can be longer than the limit on open files, and threads read one archive without a lock.
pub(super) struct Span {
    store: Store,
    start: u64,
    length: u64,
    reader: Option<Box<dyn Reader>>,
}

#[derive(Clone)]
enum Store {
    File(Arc<Path>),
    Memory(Shared),
}

#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

trait Reader: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Reader for T {}

impl Span {
    /// Refuses pipes and devices, which could block for ever.
    pub(super) fn of_file(path: &Path) -> io::Result<Span> {
        let file = fs::metadata(path)?;
        if !file.is_file() {
            return Err(io::Error::other("not a regular file"));
        }
        Ok(Span { store: Store::File(path.into()), start: 0, length: file.len(), reader: None })
    }

    pub(super) fn of_bytes(bytes: Vec<u8>) -> Span {
        Span { length: bytes.len() as u64, store: Store::Memory(Shared(Arc::new(bytes))), start: 0, reader: None }
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }

    /// As much of that part as there is.
    pub(super) fn part(&self, start: u64, length: u64) -> Span {
        let start = start.min(self.length);
        Span { start: self.start + start, length: length.min(self.length - start), ..self.clone() }
    }

    /// The first bytes, up to `count`.
    pub(super) fn head(&self, count: u64) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        self.part(0, count).read_to_end(&mut head)?;
        Ok(head)
    }

    fn reader(&mut self) -> io::Result<&mut Box<dyn Reader>> {
        let reader = match self.reader.take() {
            Some(reader) => reader,
            None => match &self.store {
                Store::File(path) => self.window(File::open(path)?)?,
                Store::Memory(bytes) => self.window(Cursor::new(bytes.clone()))?,
            },
        };
        Ok(self.reader.insert(reader))
    }

    fn window(&self, mut whole: impl Reader + 'static) -> io::Result<Box<dyn Reader>> {
        whole.seek(SeekFrom::Start(self.start))?;
        Ok(Box::new(BufReader::new(whole.take(self.length))))
    }
}

impl Clone for Span {
    fn clone(&self) -> Span {
        Span { store: self.store.clone(), reader: None, ..*self }
    }
}

impl Read for Span {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader()?.read(buffer)
    }
}

impl Seek for Span {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader()?.seek(to)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.reader()?.stream_position()
    }
}

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
