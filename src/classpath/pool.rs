//! Checked access to a constant pool. `classfile-parser` checks no index, so this does.

use std::borrow::Cow;

use classfile_parser::attribute_info::BootstrapMethod;
use classfile_parser::constant_info::{ConstantInfo, Utf8Constant};

use super::names::{is_class_name, is_method_descriptor};
use super::{FieldRef, Malformed, MethodRef, Name, Type, malformed};

#[derive(Debug)]
pub(crate) struct Pool {
    pub(super) entries: Vec<ConstantInfo>,
    /// The entries that were retagged for the parser, in ascending order.
    pub(super) retagged: Vec<u16>,
    pub(super) bootstrap_methods: Vec<BootstrapMethod>,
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
    pub(super) fn mentions(&self, name: &str) -> bool {
        let is_plain = name.is_ascii();
        self.entries.iter().any(|entry| match entry {
            ConstantInfo::Utf8(text) => text.utf8_string == name || !is_plain && decode(text) == name,
            _ => false,
        })
    }

    fn entry(&self, index: u16) -> Option<&ConstantInfo> {
        self.entries.get(usize::from(index).checked_sub(1)?)
    }

    fn is_retagged(&self, index: u16) -> bool {
        self.retagged.binary_search(&index).is_ok()
    }

    pub(super) fn text(&self, index: u16) -> Result<Cow<'_, str>, Malformed> {
        match self.entry(index) {
            Some(ConstantInfo::Utf8(text)) => Ok(decode(text)),
            _ => expected(index, "text"),
        }
    }

    pub(super) fn name(&self, index: u16) -> Result<Name, Malformed> {
        Ok(Name::from(&self.text(index)?))
    }

    pub(super) fn field_type(&self, index: u16) -> Result<Type, Malformed> {
        Type::parse(&self.text(index)?).map_or_else(|| expected(index, "a field descriptor"), Ok)
    }

    pub(super) fn method_descriptor(&self, index: u16) -> Result<Name, Malformed> {
        let descriptor = self.name(index)?;
        if is_method_descriptor(&descriptor) { Ok(descriptor) } else { expected(index, "a method descriptor") }
    }

    /// A class, an interface or an array class.
    pub(crate) fn class(&self, index: u16) -> Result<Name, Malformed> {
        let name = match self.entry(index) {
            Some(ConstantInfo::Class(class)) if !self.is_retagged(index) => self.name(class.name_index)?,
            _ => return expected(index, "a class"),
        };
        let is_valid = if name.starts_with('[') { Type::parse(&name).is_some() } else { is_class_name(&name) };
        if is_valid { Ok(name) } else { malformed!("`{name}` is not a class name") }
    }

    /// Every class that the pool names.
    pub(crate) fn classes(&self) -> impl Iterator<Item = Name> {
        let classes =
            self.entries.iter().zip(1..=u16::MAX).filter(|(entry, _)| matches!(entry, ConstantInfo::Class(_)));
        classes.filter_map(|(_, index)| self.class(index).ok())
    }

    /// Every method that the pool names.
    pub(crate) fn methods(&self) -> impl Iterator<Item = MethodRef> {
        let is_method =
            |entry: &ConstantInfo| matches!(entry, ConstantInfo::MethodRef(_) | ConstantInfo::InterfaceMethodRef(_));
        let methods = self.entries.iter().zip(1..=u16::MAX).filter(move |(entry, _)| is_method(entry));
        methods.filter_map(|(_, index)| self.method(index).ok())
    }

    /// Like [`Pool::class`], where index zero stands for no class.
    pub(super) fn optional_class(&self, index: u16) -> Result<Option<Name>, Malformed> {
        (index != 0).then(|| self.class(index)).transpose()
    }

    /// A name and the index of a descriptor.
    fn name_and_type(&self, index: u16) -> Result<(Name, u16), Malformed> {
        match self.entry(index) {
            Some(ConstantInfo::NameAndType(pair)) => Ok((self.name(pair.name_index)?, pair.descriptor_index)),
            _ => expected(index, "a name and type"),
        }
    }

    pub(crate) fn field(&self, index: u16) -> Result<FieldRef, Malformed> {
        let Some(ConstantInfo::FieldRef(field)) = self.entry(index) else { return expected(index, "a field") };
        let (name, descriptor) = self.name_and_type(field.name_and_type_index)?;
        Ok(FieldRef { class: self.class(field.class_index)?, name, ty: self.field_type(descriptor)? })
    }

    pub(crate) fn method(&self, index: u16) -> Result<MethodRef, Malformed> {
        let (class, name_and_type) = match self.entry(index) {
            Some(ConstantInfo::MethodRef(method)) => (method.class_index, method.name_and_type_index),
            Some(ConstantInfo::InterfaceMethodRef(method)) => (method.class_index, method.name_and_type_index),
            _ => return expected(index, "a method"),
        };
        self.method_of(self.class(class)?, name_and_type)
    }

    pub(super) fn method_of(&self, class: Name, name_and_type: u16) -> Result<MethodRef, Malformed> {
        let (name, descriptor) = self.name_and_type(name_and_type)?;
        Ok(MethodRef { class, name, descriptor: self.method_descriptor(descriptor)? })
    }

    pub(crate) fn loadable(&self, index: u16) -> Result<Loadable, Malformed> {
        Ok(match self.entry(index) {
            Some(ConstantInfo::Integer(constant)) => Loadable::Int(constant.value),
            Some(ConstantInfo::Long(constant)) => Loadable::Long(constant.value),
            Some(ConstantInfo::Float(constant)) => Loadable::Float(constant.value),
            Some(ConstantInfo::Double(constant)) => Loadable::Double(constant.value),
            Some(ConstantInfo::String(string)) => Loadable::String(self.name(string.string_index)?),
            Some(ConstantInfo::Class(_)) => Loadable::Class(self.class(index)?),
            Some(ConstantInfo::MethodType(ty)) => Loadable::MethodType(self.method_descriptor(ty.descriptor_index)?),
            Some(ConstantInfo::MethodHandle(handle)) => {
                Loadable::MethodHandle(handle.reference_kind, handle.reference_index)
            }
            Some(ConstantInfo::InvokeDynamic(constant)) if self.is_retagged(index) => {
                Loadable::Dynamic(self.field_type(self.name_and_type(constant.name_and_type_index)?.1)?)
            }
            _ => return expected(index, "a loadable constant"),
        })
    }

    /// The name of a dynamically computed constant, if this is one.
    pub(crate) fn dynamic_name(&self, index: u16) -> Option<Name> {
        let ConstantInfo::InvokeDynamic(constant) = self.entry(index)? else { return None };
        self.name_and_type(constant.name_and_type_index).ok().map(|(name, _)| name).filter(|_| self.is_retagged(index))
    }

    pub(crate) fn call_site(&self, index: u16) -> Result<CallSite<'_>, Malformed> {
        let site = match self.entry(index) {
            Some(ConstantInfo::InvokeDynamic(site)) if !self.is_retagged(index) => site,
            _ => return expected(index, "a call site"),
        };
        let Some(entry) = self.bootstrap_methods.get(usize::from(site.bootstrap_method_attr_index)) else {
            return malformed!("bootstrap method {} does not exist", site.bootstrap_method_attr_index);
        };
        let Loadable::MethodHandle(_, member) = self.loadable(entry.bootstrap_method_ref)? else {
            return expected(entry.bootstrap_method_ref, "a method handle");
        };
        let bootstrap = self.method(member)?;
        let signature = self.method_of(bootstrap.class, site.name_and_type_index)?;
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
