//! Whether a part of one version is the same in the other, in all that an analysis reads.
//!
//! Code is compared in register form, so line numbers, the order of constants and the names of variables do not count.
//! Nor does the name of a private field.

use itertools::Itertools;
use jdpi_jvm::cfa::{BlockData, Cfas, Statement};
use jdpi_jvm::classpath::{Class, ClassPath, Field, FieldRef, Method, MethodRef, Name};

use super::dependencies::Node;

pub(super) struct Sameness<'a> {
    pub(super) classes: &'a ClassPath,
    pub(super) cfas: &'a Cfas<'a>,
    pub(super) other: &'a ClassPath,
    other_cfas: &'a Cfas<'a>,
}

type Code<'a> = (&'a ClassPath, &'a Cfas<'a>);

impl<'a> Sameness<'a> {
    pub(super) fn new((classes, cfas): Code<'a>, (other, other_cfas): Code<'a>) -> Self {
        Sameness { classes, cfas, other, other_cfas }
    }

    /// Whether a client of the other version can make this call too, or an override of the JDK's can be called there.
    pub(super) fn is_offered_by_other(&self, class: Name, method: MethodRef) -> bool {
        self.other.resolve_method(MethodRef { class, ..method }).is_some()
    }

    /// Of the node itself, whatever it depends on. Errs towards `false`.
    pub(super) fn holds(&self, node: Node) -> bool {
        let sides = [self.classes, self.other];
        match node {
            Node::Call(_) => true,
            Node::Body(it) => match sides.map(|side| side.class(it.class).ok()?.method(it.name, it.descriptor)) {
                [Some(own), Some(other)] => self.is_same_method(own, other),
                [own, other] => own.is_none() && other.is_none(),
            },
            Node::Field(field) => {
                let declared = [self.classes.resolve_field(field), self.other.resolve_field(self.counterpart(field))];
                declared.map(|field| field.map(|it| (it.reference.class, it.flags, it.constant))).iter().all_equal()
            }
            Node::Objects(class) => {
                let header = |side: &'a ClassPath| Some((side.class(class).ok()?.flags, side.supertypes(class)));
                header(self.classes) == header(self.other)
            }
        }
    }

    fn is_same_method(&self, own: &Method, other: &Method) -> bool {
        own.flags == other.flags
            && match (self.cfas.get(own), self.other_cfas.get(other)) {
                (Ok(own), Ok(other)) => {
                    own.blocks.len() == other.blocks.len()
                        && own.blocks.values().zip(other.blocks.values()).all(|(a, b)| self.is_same_block(a, b))
                }
                _ => !own.has_code() && !other.has_code(),
            }
    }

    fn is_same_block(&self, own: &BlockData, other: &BlockData) -> bool {
        (&own.terminator.op, &own.handlers) == (&other.terminator.op, &other.handlers)
            && own
                .statements
                .iter()
                .map(|it| self.translated(&it.op))
                .eq(other.statements.iter().map(|it| it.op.clone()))
    }

    fn translated(&self, statement: &Statement) -> Statement {
        let mut statement = statement.clone();
        if let Statement::GetField { field, .. }
        | Statement::PutField { field, .. }
        | Statement::GetStatic { field, .. }
        | Statement::PutStatic { field, .. } = &mut statement
        {
            *field = self.counterpart(*field);
        }
        statement
    }

    /// The private fields that only one version has are paired in their order, type by type. A wrong guess only makes
    /// code differ.
    fn counterpart(&self, field: FieldRef) -> FieldRef {
        let renamed = || {
            let (own, other) = (self.classes.class(field.class).ok()?, self.other.class(field.class).ok()?);
            let position = unmatched(own, other, field).position(|it| it == field)?;
            unmatched(other, own, field).nth(position)
        };
        self.other.resolve_field(field).is_none().then(renamed).flatten().unwrap_or(field)
    }
}

/// The private fields of a class that have the type of `like`, and that its other version lacks.
fn unmatched<'c>(class: &'c Class, other: &'c Class, like: FieldRef) -> impl Iterator<Item = FieldRef> + 'c {
    let is_lone = move |field: &&Field| {
        field.flags.is_private()
            && field.reference.ty == like.ty
            && other.fields.iter().all(|it| it.reference != field.reference)
    };
    class.fields.iter().filter(is_lone).map(|it| it.reference)
}
