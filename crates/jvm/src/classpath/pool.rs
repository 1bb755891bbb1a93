//! Checked access to a constant pool. `classfile-parser` checks no index, so this does.

use std::borrow::Cow;
use std::sync::LazyLock;

use classfile_parser::attribute_info::BootstrapMethod;
use classfile_parser::constant_info::{ConstantInfo, Utf8Constant};
use jdpi_support::memo::Memo;

use super::names::{is_class_name, is_method_descriptor};
use super::{FieldRef, Malformed, MethodRef, Name, Type, malformed};

#[derive(Debug)]
pub(crate) struct Pool {
    entries: Box<[Entry]>,
    pub(super) bootstrap_methods: Vec<BootstrapMethod>,
}

/// A constant in a quarter of the parser's space. The 16-bit numbers are indexes.
#[derive(Clone, Copy, Debug)]
enum Entry {
    Text(Name),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Class(u16),
    String(u16),
    Field { class: u16, member: u16 },
    Method { class: u16, member: u16 },
    NameAndType { name: u16, descriptor: u16 },
    MethodHandle(u8, u16),
    MethodType(u16),
    CallSite { bootstrap: u16, member: u16 },
    Dynamic { member: u16 },
    Unusable,
}

impl Entry {
    fn new(constant: &ConstantInfo, is_retagged: bool) -> Entry {
        use ConstantInfo as Info;
        match constant {
            Info::InvokeDynamic(it) if is_retagged => Entry::Dynamic { member: it.name_and_type_index },
            _ if is_retagged => Entry::Unusable,
            Info::Utf8(text) => Entry::Text(Name::from(&decode(text))),
            Info::Integer(it) => Entry::Int(it.value),
            Info::Long(it) => Entry::Long(it.value),
            Info::Float(it) => Entry::Float(it.value),
            Info::Double(it) => Entry::Double(it.value),
            Info::Class(it) => Entry::Class(it.name_index),
            Info::String(it) => Entry::String(it.string_index),
            Info::FieldRef(it) => Entry::Field { class: it.class_index, member: it.name_and_type_index },
            Info::MethodRef(it) => Entry::Method { class: it.class_index, member: it.name_and_type_index },
            Info::InterfaceMethodRef(it) => Entry::Method { class: it.class_index, member: it.name_and_type_index },
            Info::NameAndType(it) => Entry::NameAndType { name: it.name_index, descriptor: it.descriptor_index },
            Info::MethodHandle(it) => Entry::MethodHandle(it.reference_kind, it.reference_index),
            Info::MethodType(it) => Entry::MethodType(it.descriptor_index),
            Info::InvokeDynamic(it) => {
                Entry::CallSite { bootstrap: it.bootstrap_method_attr_index, member: it.name_and_type_index }
            }
            Info::Unusable => Entry::Unusable,
        }
    }
}

/// What a text can stand for. Each is checked once, however many instructions use it.
struct Meaning {
    field_type: Option<Type>,
    is_class: bool,
    is_method_descriptor: bool,
}

impl Meaning {
    fn of(text: Name) -> &'static Meaning {
        // As the names are, these are kept for good.
        static KNOWN: LazyLock<Memo<Name, Meaning>> = LazyLock::new(Memo::default);
        KNOWN.get(text, || {
            let field_type = Type::parse(&text);
            let is_class = if text.starts_with('[') { field_type.is_some() } else { is_class_name(&text) };
            Meaning { field_type, is_class, is_method_descriptor: is_method_descriptor(&text) }
        })
    }
}

/// A constant that `ldc` can load or a bootstrap method can be given.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Loadable {
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(Name),
    Class(Name),
    MethodType(Name),
    /// The reference kind (JVMS 5.4.3.5) and the index of the member.
    MethodHandle(u8, u16),
    Dynamic(Type),
}

/// The operand of an `invokedynamic`.
pub(crate) struct CallSite<'a> {
    pub(crate) bootstrap: MethodRef,
    /// The indexes of the static arguments.
    pub(crate) arguments: &'a [u16],
    /// The site's name and descriptor, with the bootstrap method's class.
    pub(crate) signature: MethodRef,
}

impl Pool {
    /// `retagged` are the indexes of the constants that were given another tag for the parser, in ascending order.
    pub(super) fn new(constants: &[ConstantInfo], retagged: &[u16]) -> Pool {
        let entries = constants.iter().zip(1..=u16::MAX);
        let entries = entries.map(|(constant, index)| Entry::new(constant, retagged.binary_search(&index).is_ok()));
        Pool { entries: entries.collect(), bootstrap_methods: Vec::new() }
    }

    pub(super) fn mentions(&self, name: Name) -> bool {
        self.entries.iter().any(|entry| matches!(*entry, Entry::Text(text) if text == name))
    }

    pub(super) fn names(&self, class: Name) -> bool {
        self.entries.iter().any(
            |entry| matches!(*entry, Entry::Class(text) if matches!(self.entry(text), Entry::Text(it) if it == class)),
        )
    }

    fn entry(&self, index: u16) -> Entry {
        self.entries.get(usize::from(index).wrapping_sub(1)).copied().unwrap_or(Entry::Unusable)
    }

    fn indexes(&self, is_meant: fn(&Entry) -> bool) -> impl Iterator<Item = u16> {
        self.entries.iter().zip(1..=u16::MAX).filter(move |(entry, _)| is_meant(entry)).map(|(_, index)| index)
    }

    pub(super) fn name(&self, index: u16) -> Result<Name, Malformed> {
        if let Entry::Text(text) = self.entry(index) { Ok(text) } else { expected(index, "text") }
    }

    pub(super) fn field_type(&self, index: u16) -> Result<Type, Malformed> {
        Meaning::of(self.name(index)?).field_type.map_or_else(|| expected(index, "a field descriptor"), Ok)
    }

    pub(super) fn method_descriptor(&self, index: u16) -> Result<Name, Malformed> {
        let descriptor = self.name(index)?;
        if Meaning::of(descriptor).is_method_descriptor {
            Ok(descriptor)
        } else {
            expected(index, "a method descriptor")
        }
    }

    /// A class, an interface or an array class.
    pub(crate) fn class(&self, index: u16) -> Result<Name, Malformed> {
        let Entry::Class(name) = self.entry(index) else { return expected(index, "a class") };
        let name = self.name(name)?;
        if Meaning::of(name).is_class { Ok(name) } else { malformed!("`{name}` is not a class name") }
    }

    /// Every class that the pool names.
    pub(crate) fn classes(&self) -> impl Iterator<Item = Name> {
        self.indexes(|entry| matches!(entry, Entry::Class(_))).filter_map(|index| self.class(index).ok())
    }

    /// Every method that the pool names.
    pub(crate) fn methods(&self) -> impl Iterator<Item = MethodRef> {
        self.indexes(|entry| matches!(entry, Entry::Method { .. })).filter_map(|index| self.method(index).ok())
    }

    /// Every field that the pool names.
    pub(crate) fn fields(&self) -> impl Iterator<Item = FieldRef> {
        self.indexes(|entry| matches!(entry, Entry::Field { .. })).filter_map(|index| self.field(index).ok())
    }

    pub(super) fn described_classes(&self) -> Vec<Name> {
        let mut types = Vec::new();
        for &entry in &self.entries {
            match entry {
                Entry::Text(text) if text.starts_with('(') && Meaning::of(text).is_method_descriptor => {
                    let method = MethodRef { class: text, name: text, descriptor: text };
                    types.extend(method.parameters().into_iter().chain(method.result()));
                }
                Entry::Text(text) if text.ends_with(';') => types.extend(Meaning::of(text).field_type),
                _ => {}
            }
        }
        types.into_iter().filter_map(Type::class).collect()
    }

    /// Like [`Pool::class`], where index zero stands for no class.
    pub(super) fn optional_class(&self, index: u16) -> Result<Option<Name>, Malformed> {
        (index != 0).then(|| self.class(index)).transpose()
    }

    /// A name and the index of a descriptor.
    fn name_and_type(&self, index: u16) -> Result<(Name, u16), Malformed> {
        match self.entry(index) {
            Entry::NameAndType { name, descriptor } => Ok((self.name(name)?, descriptor)),
            _ => expected(index, "a name and type"),
        }
    }

    pub(crate) fn field(&self, index: u16) -> Result<FieldRef, Malformed> {
        let Entry::Field { class, member } = self.entry(index) else { return expected(index, "a field") };
        let (name, descriptor) = self.name_and_type(member)?;
        Ok(FieldRef { class: self.class(class)?, name, ty: self.field_type(descriptor)? })
    }

    pub(crate) fn method(&self, index: u16) -> Result<MethodRef, Malformed> {
        let Entry::Method { class, member } = self.entry(index) else { return expected(index, "a method") };
        self.method_of(self.class(class)?, member)
    }

    pub(super) fn method_of(&self, class: Name, name_and_type: u16) -> Result<MethodRef, Malformed> {
        let (name, descriptor) = self.name_and_type(name_and_type)?;
        Ok(MethodRef { class, name, descriptor: self.method_descriptor(descriptor)? })
    }

    pub(crate) fn loadable(&self, index: u16) -> Result<Loadable, Malformed> {
        Ok(match self.entry(index) {
            Entry::Int(value) => Loadable::Int(value),
            Entry::Long(value) => Loadable::Long(value),
            Entry::Float(value) => Loadable::Float(value),
            Entry::Double(value) => Loadable::Double(value),
            Entry::String(text) => Loadable::String(self.name(text)?),
            Entry::Class(_) => Loadable::Class(self.class(index)?),
            Entry::MethodType(descriptor) => Loadable::MethodType(self.method_descriptor(descriptor)?),
            Entry::MethodHandle(kind, member) => Loadable::MethodHandle(kind, member),
            Entry::Dynamic { member } => Loadable::Dynamic(self.field_type(self.name_and_type(member)?.1)?),
            _ => return expected(index, "a loadable constant"),
        })
    }

    /// The name of a dynamically computed constant, if this is one.
    pub(crate) fn dynamic_name(&self, index: u16) -> Option<Name> {
        let Entry::Dynamic { member } = self.entry(index) else { return None };
        self.name_and_type(member).ok().map(|(name, _)| name)
    }

    pub(crate) fn call_site(&self, index: u16) -> Result<CallSite<'_>, Malformed> {
        let Entry::CallSite { bootstrap, member: site } = self.entry(index) else {
            return expected(index, "a call site");
        };
        let Some(entry) = self.bootstrap_methods.get(usize::from(bootstrap)) else {
            return malformed!("bootstrap method {bootstrap} does not exist");
        };
        let Loadable::MethodHandle(_, member) = self.loadable(entry.bootstrap_method_ref)? else {
            return expected(entry.bootstrap_method_ref, "a method handle");
        };
        let bootstrap = self.method(member)?;
        let signature = self.method_of(bootstrap.class, site)?;
        Ok(CallSite { bootstrap, arguments: &entry.bootstrap_arguments, signature })
    }
}

fn expected<T>(index: u16, what: &str) -> Result<T, Malformed> {
    malformed!("constant {index} is not {what}")
}

/// Decodes modified UTF-8 so that different Java strings stay different. The parser turns lone
/// surrogates into U+FFFD; here each becomes U+FFFD and four hex digits, as does U+FFFD itself.
fn decode(text: &Utf8Constant) -> Cow<'_, str> {
    const MARK: char = char::REPLACEMENT_CHARACTER;
    if text.utf8_string.is_ascii() || !text.utf8_string.contains(MARK) {
        return Cow::Borrowed(&text.utf8_string);
    }
    let units = text.bytes.chunk_by(|_, next| next & 0xC0 == 0x80).map(|bytes| {
        let lead = u16::from(bytes[0] & (0x7F_u8.unbounded_shr(bytes[0].leading_ones())));
        bytes[1..].iter().fold(lead, |unit, byte| unit << 6 | u16::from(byte & 0x3F))
    });
    let pieces = char::decode_utf16(units).map(|decoded| match decoded {
        Ok(MARK) => format!("{MARK}fffd"),
        Ok(c) => c.to_string(),
        Err(lone) => format!("{MARK}{:04x}", lone.unpaired_surrogate()),
    });
    Cow::Owned(pieces.collect())
}
