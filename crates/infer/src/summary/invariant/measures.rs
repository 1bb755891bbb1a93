//! Which numbers the code compares or copies, and which constants it stores.
//!
//! This only chooses what to guess, so it reads the code in a straight line and ignores its branches.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_jvm::cfa::{BinaryOp, Cfa, Constant, Kind, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{FieldRef, Type};
use jdpi_spec::{Expr, Operator};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::summary::library::Library;

/// Where a register's value comes from. The length of an array counts as its field.
#[derive(Clone)]
enum Source {
    Field(usize),
    Constant(Expr),
}

pub(super) struct Measures {
    positions: BTreeMap<FieldRef, usize>,
    related: UnionFind<usize>,
    /// For each field, the constants that are stored in it; `None` if anything else is.
    constants: Vec<Option<BTreeSet<Expr>>>,
}

impl Measures {
    pub(super) fn of(library: &Library) -> Measures {
        let positions: BTreeMap<FieldRef, usize> = library.state().zip(0..).collect();
        let (related, constants) = (UnionFind::new(positions.len()), vec![Some(BTreeSet::new()); positions.len()]);
        let mut measures = Measures { positions, related, constants };
        for cfa in library.related_code() {
            measures.scan(library, cfa);
        }
        for predicate in library.spec.classes.iter().flat_map(|class| &class.predicates) {
            for atom in predicate.condition.expr.atoms() {
                let numbers = atom.field_reads().into_iter().filter(|&(_, field)| is_measure(field));
                let numbers: Vec<usize> = numbers.map(|(_, field)| measures.positions[&field]).collect();
                for pair in numbers.windows(2) {
                    measures.related.union(pair[0], pair[1]);
                }
            }
        }
        measures
    }

    pub(super) fn are_related(&self, a: FieldRef, b: FieldRef) -> bool {
        self.related.equiv(self.positions[&a], self.positions[&b])
    }

    /// That a field holds one of the constants that are stored in it, if nothing else is.
    pub(super) fn enumeration(&self, field: FieldRef, value: &Expr) -> Option<Expr> {
        let constants = self.constants[self.positions[&field]].as_ref().filter(|constants| constants.len() > 1)?;
        let zero =
            (!matches!(field.ty, Type::Reference(_))).then_some(Expr::Int(0)).filter(|zero| !constants.contains(zero));
        let options = zero.into_iter().chain(constants.iter().cloned());
        options
            .map(|constant| Expr::binary(Operator::Eq, value.clone(), constant))
            .reduce(|a, b| Expr::binary(Operator::Or, a, b))
    }

    fn scan(&mut self, library: &Library, cfa: &Cfa) {
        let resolve = |field| library.classes.resolve_field(field).map(|field| field.reference);
        let mut sources: FxHashMap<Reg, Source> = FxHashMap::default();
        for block in cfa.blocks.values() {
            // A constant from another block may be one of several.
            sources.retain(|_, source| matches!(source, Source::Field(_)));
            for statement in &block.statements {
                let source = match statement.op {
                    Statement::GetField { field, .. } => {
                        resolve(field).and_then(|f| self.positions.get(&f)).map(|&at| Source::Field(at))
                    }
                    Statement::GetStatic { field, .. } => resolve(field)
                        .filter(|&field| library.is_final(field))
                        .map(|field| Source::Constant(Expr::Static(field))),
                    Statement::Constant { value: Constant::Int(number), .. } => {
                        Some(Source::Constant(Expr::Int(number.into())))
                    }
                    Statement::Constant { value: Constant::Null, .. } => Some(Source::Constant(Expr::Null)),
                    Statement::Copy { from, .. } => sources.get(&from).cloned(),
                    Statement::ArrayLength { array: from, .. }
                    | Statement::Convert { operand: from, .. }
                    | Statement::Binary { op: BinaryOp::Add | BinaryOp::Sub, left: from, .. } => {
                        sources.get(&from).cloned().filter(|source| matches!(source, Source::Field(_)))
                    }
                    Statement::Binary { op: BinaryOp::CompareLow, left: a, right: b, .. }
                    | Statement::ArrayLoad { array: a, index: b, .. }
                    | Statement::ArrayStore { array: a, index: b, .. } => {
                        self.relate(sources.get(&a), sources.get(&b));
                        None
                    }
                    Statement::PutField { field, value, .. } => {
                        if let Some(&at) = resolve(field).and_then(|field| self.positions.get(&field)) {
                            self.store(at, sources.get(&value));
                        }
                        None
                    }
                    _ => None,
                };
                if let Some(to) = statement.op.destination() {
                    sources.remove(&to);
                    sources.extend(source.map(|source| (to, source)));
                }
            }
            if let Terminator::If { kind: Kind::Int, left, right: Some(right), .. } = block.terminator.op {
                self.relate(sources.get(&left), sources.get(&right));
            }
        }
    }

    fn store(&mut self, field: usize, source: Option<&Source>) {
        self.relate(Some(&Source::Field(field)), source);
        match (&mut self.constants[field], source) {
            (Some(constants), Some(Source::Constant(constant))) => _ = constants.insert(constant.clone()),
            (constants, _) => *constants = None,
        }
    }

    fn relate(&mut self, a: Option<&Source>, b: Option<&Source>) {
        if let (Some(&Source::Field(a)), Some(&Source::Field(b))) = (a, b) {
            self.related.union(a, b);
        }
    }
}

pub(super) fn is_number(field: FieldRef) -> bool {
    matches!(field.ty, Type::Byte | Type::Char | Type::Short | Type::Int | Type::Long)
}

/// Whether a field is a number or has a length.
pub(super) fn is_measure(field: FieldRef) -> bool {
    is_number(field) || matches!(field.ty, Type::Reference(class) if class.starts_with('['))
}
