//! Type-checks a condition, folds its constants and turns it into an [`Expr`].

use std::ops::Range;

use itertools::Itertools;
use jdpi_jvm::classpath::{Name, Type};
use jdpi_support::yaml::{Checked, Mistake, Place, Text};

use super::names::Names;
use super::paths::Scope;
use super::syntax::{self, Kind, Syntax, Word};
use super::{Expr, Location, Operator};

/// The types of the predicate language.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Boolean,
    Number,
    Null,
    Object(Name),
}

pub(super) struct Typed {
    pub(super) expr: Expr,
    pub(super) sort: Sort,
}

impl Sort {
    pub(super) fn describe(self) -> String {
        match self {
            Sort::Boolean => "a boolean".into(),
            Sort::Number => "a number".into(),
            Sort::Null => "null".into(),
            Sort::Object(class) => format!("a reference to `{}`", Type::Reference(class)),
        }
    }

    fn class(self) -> Option<Name> {
        if let Sort::Object(class) = self { Some(class) } else { None }
    }
}

/// Reads the text of one condition.
pub(super) struct Checker<'a> {
    pub(super) names: &'a Names<'a>,
    pub(super) scope: &'a Scope,
    pub(super) text: &'a Text,
}

impl Checker<'_> {
    pub(super) fn condition(&self) -> Checked<Expr> {
        self.demand(&syntax::parse(self.text)?, Sort::Boolean)
    }

    /// Reads the text as an expression of any type.
    pub(super) fn expression(&self) -> Checked<Typed> {
        self.value(&syntax::parse(self.text)?, None)
    }

    /// Reads the text as a field, or an observer, of some object.
    pub(super) fn location(&self) -> Checked<Location> {
        match self.expression()?.expr {
            Expr::Field(object, field) => Ok(Location { object: *object, field }),
            _ => Err(self.text.place.mistake("this is not a field of an object", "write a path such as `a.b`")),
        }
    }

    fn demand(&self, syntax: &Syntax, wanted: Sort) -> Checked<Expr> {
        self.convert(self.value(syntax, None)?, syntax, wanted)
    }

    fn convert(&self, value: Typed, syntax: &Syntax, wanted: Sort) -> Checked<Expr> {
        if value.sort == wanted {
            return Ok(value.expr);
        }
        let written = &self.text.value[syntax.span.clone()];
        let operand = if matches!(syntax.kind, Kind::Binary(..)) { format!("({written})") } else { written.into() };
        let help = match (wanted, value.sort) {
            (Sort::Boolean, Sort::Number) => format!("compare it: `{operand} != 0`"),
            (Sort::Boolean, _) => format!("compare it: `{operand} != null`"),
            (_, Sort::Boolean) => "`==` and `<` bind tighter than `&`, and do not chain: write `(a & b) == 0`".into(),
            _ => "use one of its fields, or compare it with `==`".into(),
        };
        let message = format!("expected {}, but `{written}` is {}", wanted.describe(), value.sort.describe());
        Err(self.mistake(&syntax.span, message, help))
    }

    /// `peer` is the class of what the value is compared with, whose constants need no qualifier.
    fn value(&self, syntax: &Syntax, peer: Option<Name>) -> Checked<Typed> {
        match &syntax.kind {
            Kind::Number(value) => Ok(number(Expr::Int(*value))),
            Kind::Path(words) => self.path(words, peer),
            Kind::Unary("!", operand) => Ok(boolean(not(self.demand(operand, Sort::Boolean)?))),
            Kind::Unary("old", _) if !self.scope.is_model => {
                Err(self.mistake(&syntax.span, "only a model has old values", "remove `old`"))
            }
            Kind::Unary("old", operand) => {
                self.value(operand, peer).map(|value| Typed { expr: Expr::Old(Box::new(value.expr)), ..value })
            }
            Kind::Unary("+", operand) => Ok(number(self.demand(operand, Sort::Number)?)),
            Kind::Unary(symbol, operand) => {
                let minuend = Expr::Int(if *symbol == "~" { -1 } else { 0 });
                self.arithmetic(Operator::Sub, minuend, self.demand(operand, Sort::Number)?, &syntax.span)
            }
            Kind::Binary("==", left, right) => self.equality(true, left, right, &syntax.span),
            Kind::Binary("!=", left, right) => self.equality(false, left, right, &syntax.span),
            Kind::Binary(symbol, left, right) => self.binary(symbol, left, right, &syntax.span),
            Kind::InstanceOf { value, element, dimensions } => self.instance_of(value, element, *dimensions),
        }
    }

    fn binary(&self, symbol: &str, left: &Syntax, right: &Syntax, span: &Range<usize>) -> Checked<Typed> {
        let first = self.value(left, None)?;
        let sort = match symbol {
            "&&" | "||" | "=>" => Sort::Boolean,
            "&" | "|" | "^" if first.sort == Sort::Boolean => Sort::Boolean,
            _ => Sort::Number,
        };
        let (a, b) = (self.convert(first, left, sort)?, self.demand(right, sort)?);
        Ok(boolean(match (symbol, sort) {
            ("&&" | "&", Sort::Boolean) => Expr::binary(Operator::And, a, b),
            ("||" | "|", Sort::Boolean) => Expr::binary(Operator::Or, a, b),
            ("^", Sort::Boolean) => not(Expr::binary(Operator::Iff, a, b)),
            ("=>", _) => Expr::binary(Operator::Or, not(a), b),
            ("<", _) => Expr::binary(Operator::Lt, a, b),
            ("<=", _) => Expr::binary(Operator::Le, a, b),
            (">", _) => Expr::binary(Operator::Lt, b, a),
            (">=", _) => Expr::binary(Operator::Le, b, a),
            ("<<" | ">>", _) if !matches!(b, Expr::Int(0..=63)) => {
                return Err(self.mistake(&right.span, "cannot shift by this", "shift by a constant from 0 to 63"));
            }
            _ => return self.arithmetic(Operator::arithmetic(symbol), a, b, span),
        }))
    }

    fn arithmetic(&self, operator: Operator, left: Expr, right: Expr, span: &Range<usize>) -> Checked<Typed> {
        if matches!(operator, Operator::Div | Operator::Rem) && right == Expr::Int(0) {
            return Err(self.mistake(span, "division by zero", "divide by something else"));
        }
        let (&Expr::Int(a), &Expr::Int(b)) = (&left, &right) else {
            return Ok(number(Expr::binary(operator, left, right)));
        };
        let value = i64::try_from(fold(operator, a.into(), b.into())).map_err(|_| {
            self.mistake(span, "this constant does not fit a `long`", "arithmetic does not wrap around here")
        })?;
        Ok(number(Expr::Int(value)))
    }

    fn equality(&self, equal: bool, left: &Syntax, right: &Syntax, span: &Range<usize>) -> Checked<Typed> {
        let (a, b) = match self.value(left, None) {
            Ok(a) => {
                let b = self.value(right, a.sort.class())?;
                (a, b)
            }
            Err(mistake) if matches!(left.kind, Kind::Path(_)) => {
                let b = self.value(right, None).map_err(|_| mistake)?;
                (self.value(left, b.sort.class())?, b)
            }
            Err(mistake) => return Err(mistake),
        };
        if !self.comparable(a.sort, b.sort) {
            let message = format!("cannot compare {} with {}", a.sort.describe(), b.sort.describe());
            return Err(self.mistake(span, message, "they are never equal; both sides must have the same type"));
        }
        Ok(boolean(match (a.sort, equal) {
            (Sort::Boolean, true) => Expr::binary(Operator::Iff, a.expr, b.expr),
            (Sort::Boolean, false) => not(Expr::binary(Operator::Iff, a.expr, b.expr)),
            (_, true) => Expr::binary(Operator::Eq, a.expr, b.expr),
            (_, false) => Expr::binary(Operator::Ne, a.expr, b.expr),
        }))
    }

    /// Errs towards `true`: it only refuses classes of which neither extends the other.
    fn comparable(&self, a: Sort, b: Sort) -> bool {
        let classpath = self.names.classpath;
        let is_class = |name| classpath.class(name).is_ok_and(|class| !class.flags.is_interface());
        let may_extend = |sub, sup| classpath.is_subtype(sub, sup) != Some(false);
        match (a, b) {
            (Sort::Object(a), Sort::Object(b)) => !is_class(a) || !is_class(b) || may_extend(a, b) || may_extend(b, a),
            (Sort::Object(_), Sort::Null) | (Sort::Null, Sort::Object(_)) => true,
            _ => a == b,
        }
    }

    fn instance_of(&self, syntax: &Syntax, element: &[Word], dimensions: usize) -> Checked<Typed> {
        let value = self.value(syntax, None)?;
        if value.sort.class().is_none() {
            let message = format!("expected a reference, but this is {}", value.sort.describe());
            return Err(self.mistake(&syntax.span, message, "`instanceof` tests the class of an object"));
        }
        let (written, place) = self.joined(element);
        let primitive = "ZBCSIJFD".split("").filter_map(Type::parse).find(|ty| ty.to_string() == written);
        let element = match primitive {
            Some(primitive) => primitive,
            None => Type::Reference(
                self.class(&written, &place)?.map_or_else(|| self.names.class(&written, &place), Ok)?.name,
            ),
        };
        let Type::Reference(class) = (0..dimensions).fold(element, |ty, _| Type::Reference(ty.array_class())) else {
            return Err(
                place.mistake(format!("`{written}` is not a class"), "name a class, or an array such as `int[]`")
            );
        };
        Ok(boolean(Expr::InstanceOf(Box::new(value.expr), class)))
    }

    /// The text and place of one or more words.
    pub(super) fn joined(&self, words: &[Word]) -> (String, Place) {
        let span = words[0].span.start..words[words.len() - 1].span.end;
        (words.iter().map(|word| word.text).join("."), self.text.place.part(span))
    }

    pub(super) fn mistake(&self, span: &Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Mistake {
        self.text.place.part(span.clone()).mistake(message, help)
    }
}

impl Operator {
    fn arithmetic(symbol: &str) -> Operator {
        use Operator::*;
        let operators = [Add, Sub, Mul, Div, Rem, BitAnd, BitOr, BitXor, Shl, Shr];
        operators.into_iter().find(|operator| operator.symbol() == symbol).expect("the parser has no other operator")
    }
}

/// The operands fit an `i64`, a divisor is not 0 and a shift is below 64, so nothing overflows.
pub(super) fn fold(operator: Operator, a: i128, b: i128) -> i128 {
    match operator {
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Mul => a * b,
        Operator::Div => a / b,
        Operator::Rem => a % b,
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
        Operator::Shl => a << b,
        Operator::Shr => a >> b,
        _ => unreachable!("{operator:?} is not arithmetic"),
    }
}

pub(super) fn boolean(expr: Expr) -> Typed {
    Typed { expr, sort: Sort::Boolean }
}

pub(super) fn number(expr: Expr) -> Typed {
    Typed { expr, sort: Sort::Number }
}

fn not(expr: Expr) -> Expr {
    Expr::Not(Box::new(expr))
}
