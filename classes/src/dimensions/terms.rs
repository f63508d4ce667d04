//! The dimension of each term of a law, and what the law demands of them.

use super::exponents::{self, Affine};
use super::scales::{self, Reading};
use super::system::Product;
use super::{Fault, Inference};
use crate::ast::Segment;
use crate::check::Mark;
use crate::units::Exponent;
use crate::{Dimension, NodeId, Shape, Unit};
use expr::{Binary, Dimensions, Function, Node, Unary};

#[derive(Clone, Default)]
pub struct Value<'m> {
    /// `None` fits any dimension.
    dimension: Option<Product>,
    reading: Reading<'m>,
}

/// Puts the descriptions of two terms that must agree into a sentence about their law.
pub type Wording = fn(&str, &str) -> String;

pub const SIDES: Wording = |left, right| format!("has {left} on the left and {right} on the right");

fn unmatched_power(base: &str) -> Fault {
    let help = "raise a ratio, as in `(v1 / v2) ^ n`, or a like value on both sides, or write the exponent as a number";
    Fault::new(format!("raises {base} to a power that is not a fixed fraction"), help)
}

impl<'m> Value<'m> {
    fn number() -> Self {
        Self { dimension: Some(Product::default()), reading: Reading::default() }
    }

    fn time() -> Self {
        Self { dimension: Some(Product::of(&Dimension::time())), reading: Reading::default() }
    }

    pub fn quantity(unit: &'m Unit) -> Self {
        let is_offset_literal = unit.offset() != 0.0;
        let reading =
            Reading { is_offset_literal, is_written: is_offset_literal, ..Reading::of(Some(unit), is_offset_literal) };
        Self { dimension: Some(Product::of(unit.dimension())), reading }
    }
}

impl<'m> Inference<'m> {
    pub(super) fn component(&mut self, node: NodeId) -> Value<'m> {
        match self.model.tree.reach_name(node) {
            Some(Segment::Now) => return Value::time(),
            Some(Segment::Rate) => {
                let mut dimension = self.component(self.model.tree.node(node).parent).dimension.unwrap_or_default();
                self.system.absorb(&mut dimension, &Product::of(&Dimension::time()), -Exponent::ONE);
                return Value { dimension: Some(dimension), reading: Reading::default() };
            }
            _ => {}
        }
        let unit = self.model.declared_unit(node).map(|unit| &**unit);
        let dimension = unit.map_or_else(|| self.system.node(node), |unit| Product::of(unit.dimension()));
        let is_absolute = matches!(self.model.shape(node), Shape::Slot(slot) if self.is_absolute[slot.0 as usize]);
        Value { dimension: Some(dimension), reading: Reading::of(unit, is_absolute) }
    }

    /// The dimension of a node, if the laws have fixed it.
    pub(super) fn inferred(&mut self, node: NodeId) -> Option<Dimension> {
        let dimension = self.component(node).dimension?;
        self.system.reduce(&dimension).as_known().cloned()
    }

    /// The values of the sides of a law.
    pub(super) fn sides<const N: usize>(
        &mut self,
        sides: [&expr::Expr; N],
        operands: &[NodeId],
        marks: &'m [Mark],
    ) -> Result<[Value<'m>; N], Fault> {
        let (mut marks, mut number) = (marks.iter().peekable(), 0);
        let (mut temperatures, mut is_per_degree, mut is_factor) = (0, false, false);
        let mut results = std::array::from_fn(|_| Value::default());
        for (side, result) in sides.into_iter().zip(&mut results) {
            let mut values: Vec<Value> = Vec::with_capacity(side.nodes().len());
            let forms = exponents::forms(self.model, side.nodes(), operands);
            for term in side.nodes() {
                let mark = marks.next_if(|mark| mark.term == number);
                let value = match mark {
                    Some(mark) => mark.unit.as_deref().map(Value::quantity).unwrap_or_default(),
                    None => self.term(term, &mut values, operands, &forms)?,
                };
                if mark.is_some() || matches!(term, Node::Var(_)) {
                    is_per_degree |= value.reading.unit.is_some_and(Unit::is_per_degree);
                    let dimension = value.dimension.as_ref().and_then(Product::as_known);
                    temperatures += usize::from(dimension.is_some_and(|dimension| dimension.is_temperature()));
                } else if let Node::Binary(Binary::Mul, a, b) = term {
                    is_factor |= [a, b].iter().any(|factor| values[factor.index()].reading.level == Some((1, 1)));
                }
                values.push(value);
                number += 1;
                if self.is_spent() {
                    return Ok(results);
                }
            }
            *result = values.pop().unwrap_or_default();
        }
        if is_per_degree && is_factor && temperatures == 1 { Err(scales::lone_temperature()) } else { Ok(results) }
    }

    fn term(
        &mut self,
        term: &Node,
        values: &mut [Value<'m>],
        operands: &[NodeId],
        forms: &[Affine],
    ) -> Result<Value<'m>, Fault> {
        // A factor is read once, so a long product grows in place.
        let first_factor = match term {
            Node::Binary(Binary::Mul | Binary::Div, a, _) => values[a.index()].dimension.take(),
            _ => None,
        };
        let at = |id: &expr::NodeId| &values[id.index()];
        Ok(match term {
            Node::Const(constant) => {
                let value = constant.value();
                Value { dimension: (value != 0.0).then(Product::default), reading: Reading::number(value) }
            }
            Node::Call(call) if let (true, [value, time]) = (call.callee == *crate::later(), &call.operands[..]) => {
                self.common(at(time), &Value::time(), |found, _| format!("gives `at` {found} for a time"))?;
                at(value).clone()
            }
            Node::Undefined | Node::Call(_) => Value::default(),
            Node::Var(var) => self.component(operands[var.index()]),
            Node::Pi | Node::Unary(Unary::Not, _) | Node::Binary(Binary::And | Binary::Or, ..) => Value::number(),
            Node::Unary(Unary::Neg, a) => Value { reading: at(a).reading.negated(), ..at(a).clone() },
            Node::Binary(Binary::Compare(_), a, b) => {
                self.agree(at(a), at(b), |a, b| format!("compares {a} with {b}"))?;
                Value::number()
            }
            Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                let is_difference = *op == Binary::Sub;
                let wording: Wording = if is_difference {
                    |a, b| format!("subtracts {b} from {a}")
                } else {
                    |a, b| format!("adds {b} to {a}")
                };
                let dimension = self.common(at(a), at(b), wording)?;
                Value { dimension, reading: at(a).reading.sum(at(b).reading, is_difference)? }
            }
            Node::Binary(op @ (Binary::Mul | Binary::Div | Binary::Pow), a, b) => {
                let reading = at(a).reading.product(*op, at(b).reading)?;
                let dimension = match op {
                    Binary::Pow => self.power(at(a), at(b), forms.get(b.index()))?,
                    _ => first_factor.zip(at(b).dimension.as_ref()).map(|(mut product, other)| {
                        let power = if *op == Binary::Div { -Exponent::ONE } else { Exponent::ONE };
                        self.system.absorb(&mut product, other, power);
                        product
                    }),
                };
                Value { dimension, reading }
            }
            Node::If(_, a, b) => self.agree(at(a), at(b), |a, b| format!("chooses between {a} and {b}"))?,
            Node::Binary(op, a, b) => {
                let mut agree = |wording| self.agree(at(a), at(b), wording);
                let alike: Wording = |a, b| format!("gives {a} and {b} to a function that needs two of a kind");
                match op.function() {
                    Some(Function { dimensions: Dimensions::Selects, .. }) => {
                        agree(|a, b| format!("compares {a} with {b}"))?
                    }
                    Some(Function { dimensions: Dimensions::Same, .. }) => agree(alike)?,
                    Some(Function { dimensions: Dimensions::Ratio, .. }) => agree(alike).map(|_| Value::number())?,
                    Some(function) => self.call(function, at(a)).and(self.call(function, at(b)))?,
                    None => Value::number(),
                }
            }
            Node::Unary(op, a) => op.function().map_or(Ok(Value::number()), |function| self.call(function, at(a)))?,
        })
    }

    fn call<const N: usize>(&mut self, function: &Function<N>, argument: &Value<'m>) -> Result<Value<'m>, Fault> {
        let (reading, name) = (argument.reading.settled()?, function.name);
        match function.dimensions {
            Dimensions::Same | Dimensions::Selects => {
                return Ok(Value { reading: Reading { plain: None, ..reading }, ..argument.clone() });
            }
            Dimensions::Root(degree) => {
                let dimension =
                    Exponent::near(1.0 / f64::from(degree)).and_then(|exponent| self.raise(argument, exponent));
                return Ok(Value { dimension, ..Value::default() });
            }
            Dimensions::Ratio => {}
            Dimensions::Rounds => {
                let unit = reading.unit.map_or_else(|| "m".to_owned(), |unit| unit.difference().to_string());
                let help = || format!("say in which unit to round, as in `{name}(x / 1 [{unit}]) * 1 [{unit}]`");
                self.plain(argument).map_err(|found| Fault::new(format!("takes `{name}` of {found}"), help()))?;
                if reading.unit.is_some_and(|unit| !unit.is_coherent()) {
                    return Err(Fault::new(format!("takes `{name}` of a value in `{unit}`"), help()));
                }
            }
            Dimensions::Plain => self.plain(argument).map_err(|found| {
                Fault::new(
                    format!("takes `{name}` of {found}"),
                    "it needs a plain number: divide by a quantity of the same kind",
                )
            })?,
        }
        Ok(Value::number())
    }

    fn power(&mut self, base: &Value, exponent: &Value, form: Option<&Affine>) -> Result<Option<Product>, Fault> {
        if let Some(exponent) = exponent.reading.plain.and_then(Exponent::near) {
            return Ok(self.raise(base, exponent));
        }
        let help = "an exponent is a plain number: divide by a quantity of the same kind";
        self.plain(exponent).map_err(|found| Fault::new(format!("has {found} for an exponent"), help))?;
        let parts =
            form.and_then(|form| Some((form.unknown, Exponent::near(form.scale)?, Exponent::near(form.shift)?)));
        match parts.filter(|_| base.dimension.as_ref().is_some_and(|base| base.raised.is_empty())) {
            Some((unknown, scale, shift)) => Ok(self
                .raise(base, shift)
                .zip(self.raise(base, scale))
                .map(|(fixed, raised)| fixed.with_raised(unknown, raised))),
            None => self.plain(base).map(|()| Some(Product::default())).map_err(|found| unmatched_power(&found)),
        }
    }

    fn raise(&mut self, base: &Value, exponent: Exponent) -> Option<Product> {
        let mut product = Product::default();
        self.system.absorb(&mut product, base.dimension.as_ref()?, exponent);
        Some(product)
    }

    /// Demands that a value has no dimension, or describes the one that it has.
    fn plain(&mut self, value: &Value) -> Result<(), String> {
        let Some(dimension) = &value.dimension else { return Ok(()) };
        let (one, span) = (Product::default(), self.span);
        self.system.cancel(dimension, &one, span).map_err(|found| format!("a power of {}", found.describe()))?;
        self.system.equate(dimension, &one, span).map_err(|found| found.describe())
    }

    /// Demands that two values are of one kind, and gives a value that may be either.
    pub(super) fn agree(&mut self, a: &Value<'m>, b: &Value<'m>, wording: Wording) -> Result<Value<'m>, Fault> {
        Ok(Value { dimension: self.common(a, b, wording)?, reading: a.reading.either(b.reading)? })
    }

    pub(super) fn common(&mut self, a: &Value, b: &Value, wording: Wording) -> Result<Option<Product>, Fault> {
        let (Some(left), Some(right)) = (&a.dimension, &b.dimension) else {
            return Ok(a.dimension.as_ref().or(b.dimension.as_ref()).cloned());
        };
        self.system.cancel(left, right, self.span).map_err(|found| unmatched_power(&found.describe()))?;
        let Err(quotient) = self.system.equate(left, right, self.span) else {
            return Ok(Some(self.system.reduce(left)));
        };
        let (left, right) = (self.system.reduce(left), self.system.reduce(right));
        let Some((left, right)) = left.as_known().zip(right.as_known()) else {
            let what = wording(&format!("some quantity times {}", quotient.describe()), "that quantity");
            return Err(Fault { what, help: None });
        };
        let unit = |value: &Value, dimension| value.reading.unit.cloned().unwrap_or_else(|| Unit::coherent(dimension));
        let number = a.reading.plain.map(|number| (number, unit(b, right)));
        let help = number.or_else(|| Some((b.reading.plain?, unit(a, left))));
        let help =
            help.map(|(number, unit)| format!("give the number a unit, as in `{number} [{}]`", unit.difference()));
        Err(Fault { what: wording(&left.describe(), &right.describe()), help })
    }
}
