//! Turns the bytes of a class file into a [`Class`], around the gaps of `classfile-parser`.

use classfile_parser::attribute_info::{AttributeInfo, bootstrap_methods_attribute_parser};
use classfile_parser::field_info::FieldInfo;
use classfile_parser::method_info::MethodInfo;
use itertools::Itertools;

use super::metadata::is_metadata;
use super::pool::{Loadable, Pool};
use super::{Class, Field, FieldRef, Flags, Malformed, Method, MethodRef, Name, malformed, object_class};

const TRUNCATED: &str = "the class file is truncated";

pub(super) fn parse(mut bytes: Vec<u8>) -> Result<Class, Malformed> {
    if bytes.is_empty() {
        return malformed!("the file is empty");
    }
    if !bytes.starts_with(&[0xCA, 0xFE, 0xBA, 0xBE]) {
        return malformed!("not a class file");
    }
    let retagged = retag(&mut bytes)?;
    let (_, file) = classfile_parser::class_parser(&bytes).map_err(|_| Malformed::new(TRUNCATED))?;
    let mut pool = Pool::new(&file.const_pool, &retagged);
    if let Some(bytes) = attribute(&pool, &file.attributes, "BootstrapMethods") {
        let (_, table) = bootstrap_methods_attribute_parser(bytes).map_err(|_| truncated("BootstrapMethods"))?;
        pool.bootstrap_methods = table.bootstrap_methods;
    }
    let name = pool.class(file.this_class)?;
    let superclass = pool.optional_class(file.super_class)?;
    if superclass.is_none() && name != object_class() && name != "module-info" {
        return malformed!("it has no superclass");
    }
    let index = |name| index_attribute(&pool, &file.attributes, name);
    let class = Class {
        name,
        flags: Flags(file.access_flags.bits()),
        inner_flags: inner_flags(&pool, &file.attributes, name),
        superclass,
        interfaces: file.interfaces.iter().map(|&index| pool.class(index)).try_collect()?,
        fields: file.fields.iter().map(|info| field(&pool, name, info)).try_collect()?,
        methods: file
            .methods
            .into_iter()
            .zip(0..=u16::MAX)
            .map(|(info, at)| method(&pool, name, at, info))
            .try_collect()?,
        nest_host: index("NestHost")?.map(|index| pool.class(index)).transpose()?,
        source_file: index("SourceFile")?.map(|index| pool.name(index)).transpose()?,
        version: file.major_version,
        metadata: file.attributes.into_iter().filter(|attribute| is_metadata(&pool, attribute)).collect(),
        pool,
        is_input: false,
    };
    match class.methods.iter().map(|method| method.reference).duplicates().next() {
        Some(method) => malformed!("it declares {method} twice"),
        None => Ok(class),
    }
}

/// Gives the constants that the parser rejects the tag of one with the same layout (Dynamic
/// becomes InvokeDynamic; Module and Package become Class) and returns their indexes.
fn retag(bytes: &mut [u8]) -> Result<Vec<u16>, Malformed> {
    let read = |bytes: &[u8], at| u16_at(bytes, at).ok_or_else(|| Malformed::new(TRUNCATED));
    let count = read(bytes, 8)?;
    if count == 0 {
        return malformed!("the constant pool has a count of zero");
    }
    let mut retagged = Vec::new();
    let mut at = 10;
    let mut indexes = 1..count;
    while let Some(index) = indexes.next() {
        let tag = *bytes.get(at).ok_or_else(|| Malformed::new(TRUNCATED))?;
        if let 17 | 19 | 20 = tag {
            bytes[at] = if tag == 17 { 18 } else { 7 };
            retagged.push(index);
        }
        at += match tag {
            1 => 3 + usize::from(read(bytes, at + 1)?),
            7 | 8 | 16 | 19 | 20 => 3,
            15 => 4,
            3 | 4 | 9..=12 | 17 | 18 => 5,
            5 | 6 => {
                indexes.next();
                9
            }
            _ => return malformed!("constant {index} has the unknown tag {tag}"),
        };
    }
    Ok(retagged)
}

fn field(pool: &Pool, class: Name, info: &FieldInfo) -> Result<Field, Malformed> {
    let reference = FieldRef { class, name: pool.name(info.name_index)?, ty: pool.field_type(info.descriptor_index)? };
    let flags = Flags(info.access_flags.bits());
    // The JVM ignores the attribute on an instance field.
    let index = index_attribute(pool, &info.attributes, "ConstantValue")?.filter(|_| flags.is_static());
    let constant = match index.map(|index| pool.loadable(index)).transpose()? {
        Some(Loadable::Int(value)) => Some(value.into()),
        Some(Loadable::Long(value)) => Some(value),
        _ => None,
    };
    Ok(Field { reference, flags, constant })
}

fn method(pool: &Pool, class: Name, position: u16, info: MethodInfo) -> Result<Method, Malformed> {
    let descriptor = pool.method_descriptor(info.descriptor_index)?;
    let (metadata, others): (Vec<_>, Vec<_>) =
        info.attributes.into_iter().partition(|attribute| is_metadata(pool, attribute));
    Ok(Method {
        reference: MethodRef { class, name: pool.name(info.name_index)?, descriptor },
        flags: Flags(info.access_flags.bits()),
        position,
        is_input: false,
        metadata,
        code: others.into_iter().find(|attribute| is_named(pool, attribute, "Code")).map(|code| code.info),
    })
}

fn inner_flags(pool: &Pool, attributes: &[AttributeInfo], class: Name) -> Option<Flags> {
    let mut rows = table(attribute(pool, attributes, "InnerClasses")?);
    let [.., flags] = rows.find(|&[inner, _, _, _]| pool.class(inner).is_ok_and(|name| name == class))?;
    Some(Flags(flags))
}

pub(super) fn is_named(pool: &Pool, attribute: &AttributeInfo, name: &str) -> bool {
    pool.name(attribute.attribute_name_index).is_ok_and(|text| text == name)
}

pub(super) fn attribute<'a>(pool: &Pool, attributes: &'a [AttributeInfo], name: &str) -> Option<&'a [u8]> {
    attributes.iter().find(|attribute| is_named(pool, attribute, name)).map(|attribute| &attribute.info[..])
}

/// An attribute that consists of one index into the pool.
fn index_attribute(pool: &Pool, attributes: &[AttributeInfo], name: &str) -> Result<Option<u16>, Malformed> {
    attribute(pool, attributes, name).map(|bytes| u16_at(bytes, 0).ok_or_else(|| truncated(name))).transpose()
}

/// The rows of an attribute that consists of a count and rows of `N` 16-bit numbers.
pub(super) fn table<const N: usize>(bytes: &[u8]) -> impl Iterator<Item = [u16; N]> {
    let rows = bytes.get(2..).unwrap_or_default().chunks_exact(2 * N);
    rows.map(|row| std::array::from_fn(|column| u16::from_be_bytes([row[2 * column], row[2 * column + 1]])))
}

pub(super) fn truncated(attribute: &str) -> Malformed {
    Malformed::new(format_args!("the {attribute} attribute is truncated"))
}

pub(super) fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}
