//! Writes the class files and archives that javac will not.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// A class file in the making. Methods that add a constant return its index, as bytes.
pub struct Assembler {
    pub version: u16,
    pub(crate) flags: u16,
    name: String,
    superclass: String,
    interfaces: Vec<Vec<u8>>,
    constants: Vec<Vec<u8>>,
    methods: Vec<Vec<u8>>,
    bootstrap_methods: Vec<Vec<u8>>,
}

/// The content of a `Code` attribute.
#[derive(Default)]
pub struct Bytecode<'a> {
    pub locals: u16,
    pub code: &'a [u8],
    /// Start, end and handler of rows that catch everything.
    pub handlers: &'a [[u16; 3]],
}

type Index = [u8; 2];

fn counted(items: &[Vec<u8>]) -> Vec<u8> {
    [&(items.len() as u16).to_be_bytes(), &items.concat()[..]].concat()
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_be_bytes(), bytes].concat()
}

impl Assembler {
    /// A public class of Java 5.
    pub fn new(name: &str, superclass: &str) -> Self {
        let [interfaces, constants, methods, bootstrap_methods] = Default::default();
        let (name, superclass) = (name.to_owned(), superclass.to_owned());
        Assembler { version: 49, flags: 0x21, name, superclass, interfaces, constants, methods, bootstrap_methods }
    }

    pub fn constant(&mut self, tag: u8, content: &[u8]) -> Index {
        self.constants.push([&[tag], content].concat());
        (self.constants.len() as u16).to_be_bytes()
    }

    pub(crate) fn text(&mut self, text: impl AsRef<[u8]>) -> Index {
        let text = text.as_ref();
        self.constant(1, &[&(text.len() as u16).to_be_bytes(), text].concat())
    }

    /// A constant that refers to one text: a class (7), a string (8), a method type (16), a module (19).
    pub fn named(&mut self, tag: u8, text: impl AsRef<[u8]>) -> Index {
        let text = self.text(text);
        self.constant(tag, &text)
    }

    pub fn member(&mut self, tag: u8, owner: Index, name: &str, descriptor: &str) -> Index {
        let pair = [self.text(name), self.text(descriptor)].concat();
        let pair = self.constant(12, &pair);
        self.constant(tag, &[owner, pair].concat())
    }

    /// A handle of a static method.
    pub fn handle(&mut self, class: &str, name: &str, descriptor: &str) -> Index {
        let class = self.named(7, class);
        let [high, low] = self.member(10, class, name, descriptor);
        self.constant(15, &[6, high, low])
    }

    /// A dynamic constant (17) or a call site (18).
    pub fn dynamic(&mut self, tag: u8, bootstrap: Index, arguments: &[Index], descriptor: &str) -> Index {
        let index = (self.bootstrap_methods.len() as u16).to_be_bytes();
        let arguments: Vec<_> = arguments.iter().map(|argument| argument.to_vec()).collect();
        self.bootstrap_methods.push([&bootstrap, &counted(&arguments)[..]].concat());
        self.member(tag, index, "site", descriptor)
    }

    pub fn implement(&mut self, interface: &str) {
        let interface = self.named(7, interface);
        self.interfaces.push(interface.to_vec());
    }

    fn attribute(&mut self, name: &str, content: &[u8]) -> Vec<u8> {
        [&self.text(name), &sized(content)[..]].concat()
    }

    pub fn method(&mut self, flags: u16, name: &str, descriptor: &str, body: &Bytecode<'_>) {
        let row = |row: &[u16; 3]| row.iter().chain(&[0]).flat_map(|number| number.to_be_bytes()).collect();
        let rows: Vec<_> = body.handlers.iter().map(row).collect();
        let code = [&[0xFF, 0xFF], &body.locals.to_be_bytes(), &sized(body.code)[..], &counted(&rows), &[0, 0]];
        let attributes = counted(&[self.attribute("Code", &code.concat())]);
        let method = [&flags.to_be_bytes(), &self.text(name), &self.text(descriptor), &attributes[..]].concat();
        self.methods.push(method);
    }

    pub fn finish(mut self) -> Vec<u8> {
        let names = [self.named(7, self.name.clone()), self.named(7, self.superclass.clone())].concat();
        let bootstrap_methods = self.attribute("BootstrapMethods", &counted(&self.bootstrap_methods));
        let pool_count = self.constants.len() as u16 + 1;
        let parts: [&[u8]; _] = [
            &[0xCA, 0xFE, 0xBA, 0xBE, 0, 3],
            &self.version.to_be_bytes(),
            &pool_count.to_be_bytes(),
            &self.constants.concat(),
            &self.flags.to_be_bytes(),
            &names,
            &counted(&self.interfaces),
            &counted(&[]),
            &counted(&self.methods),
            &counted(&[bootstrap_methods]),
        ];
        parts.concat()
    }
}

/// A ZIP archive. As in a fat JAR, entries that are JARs are stored and the others are deflated.
pub fn jar(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for &(path, content) in entries {
        let method = if path.ends_with(".jar") { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        zip.start_file(path, SimpleFileOptions::default().compression_method(method)).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
