//! Conversions that are written by habit where a unit has made them already, or left out where it has not.
//!
//! Percentages and angles have no dimension, so no other check would see them.

use super::Checked;
use super::relation::Reader;
use crate::ast::{BinaryOp, Expression, ExpressionKind, Path, Procedure, Segment, Statement, StatementKind};
use crate::{Diagnostic, Unit};

/// The factors and divisors of a product.
#[derive(Clone, Copy)]
struct Product<'e>(&'e Expression, &'e [(BinaryOp, Expression)]);

impl<'e> Product<'e> {
    fn of(expr: &'e Expression) -> Option<Self> {
        match &expr.kind {
            ExpressionKind::Chain(first, rest) if matches!(rest[0].0, BinaryOp::Mul | BinaryOp::Div) => {
                Some(Self(first, rest))
            }
            _ => None,
        }
    }

    fn parts(self, op: BinaryOp) -> impl Iterator<Item = &'e Expression> {
        let rest = self.1.iter().filter(move |(known, _)| *known == op).map(|(_, part)| part);
        (op == BinaryOp::Mul).then_some(self.0).into_iter().chain(rest)
    }

    fn numeral(self, op: BinaryOp, values: &[f64]) -> Option<f64> {
        self.parts(op).find_map(|part| match part.kind {
            ExpressionKind::Number(value, _) => values.contains(&value).then_some(value),
            _ => None,
        })
    }
}

/// The numbers by which people convert to a unit and from it.
fn habits(unit: &Unit) -> &'static [f64] {
    match unit.dimension().is_none() {
        true if unit.hides_pi() => &[180.0, 360.0],
        true if unit.scale() == 0.01 => &[100.0],
        false if unit.hides_pi() => &[60.0, 120.0],
        _ => &[],
    }
}

fn twice(path: &Path, unit: &Unit, product: &Expression, help: String) -> Diagnostic {
    Diagnostic::error(format!("`{path}` is declared in `{unit}`, so this converts it twice"), product.span)
        .with_help(help)
}

fn advice(unit: &Unit, numeral: f64) -> String {
    let instead = match unit.dimension().is_none() {
        true if unit.hides_pi() => format!("write `{numeral} [deg]` for an angle, or leave the conversion out"),
        true => "leave the 100 out, since a law reads 5 percent as 0.05".to_owned(),
        false => "relate it to a frequency by `n = f * 1 [rev]`, or leave the conversion out".to_owned(),
    };
    format!("{instead}; if the {numeral} is here for another reason, write `{numeral} [1]`")
}

impl<'r> Reader<'r> {
    /// The component that an expression names, if it has a unit that people convert.
    fn converted(&mut self, expr: &Expression) -> Option<(Path, &'r Unit)> {
        let path = self.component(expr)?;
        let unit = self.resolve(&path).ok()?.unit.filter(|unit| !habits(unit).is_empty())?;
        Some((path, unit))
    }

    /// Refuses `rate / 100`, `a * pi / 180` and `2 * pi * n`.
    pub(super) fn check_product(&mut self, expr: &Expression) -> Checked<()> {
        let Some(product) = Product::of(expr) else { return Ok(()) };
        let is_pi =
            |part: &Expression| matches!(&part.kind, ExpressionKind::Name(Segment::Name(name)) if &**name == "pi");
        let is_quantity = |part: &Expression| matches!(part.kind, ExpressionKind::Quantity(..));
        let has_pi = product.parts(BinaryOp::Mul).any(is_pi) && !product.parts(BinaryOp::Div).any(is_quantity);
        let divisor = product.numeral(BinaryOp::Div, &[100.0, 180.0, 360.0]);
        let degrees = product.numeral(BinaryOp::Mul, &[180.0]).filter(|_| product.parts(BinaryOp::Div).any(is_pi));
        if !has_pi && divisor.is_none() && degrees.is_none() {
            return Ok(());
        }
        for (path, unit) in product.parts(BinaryOp::Mul).filter_map(|part| self.converted(part)) {
            if let Some(numeral) = divisor.or(degrees).filter(|numeral| habits(unit).contains(numeral)) {
                return Err(twice(&path, unit, expr, advice(unit, numeral)));
            }
            if has_pi && !unit.dimension().is_none() {
                let help = "leave the `2 * pi` out, or end the product with `/ 1 [rev]` to count turns; \
                            if `pi` is here for another reason, end it with `/ 1 [rad]`";
                return Err(twice(&path, unit, expr, help.to_owned()));
            }
        }
        Ok(())
    }

    /// Refuses `share = 100 * x / y`, `a = 360 / k`, `n = 60 * f` and `f = n / 60`, where `other` is the lone name.
    pub(super) fn check_side(&mut self, expr: &Expression, other: &Expression) -> Checked<()> {
        let Some(product) = Product::of(expr) else { return Ok(()) };
        let has = |op, values| product.numeral(op, values).is_some();
        if !has(BinaryOp::Mul, &[60.0, 100.0, 120.0, 180.0, 360.0]) && !has(BinaryOp::Div, &[60.0, 120.0]) {
            return Ok(());
        }
        let target = self.converted(other);
        let factors: Vec<_> = product.parts(BinaryOp::Mul).filter_map(|part| self.converted(part)).collect();
        // With a like value on both sides, the number is a ratio, as of gears.
        let is_ratio = |(_, unit): &(Path, &Unit)| factors.iter().any(|(_, factor)| habits(factor) == habits(unit));
        if target.as_ref().is_some_and(is_ratio) || self.component(other).is_none() {
            return Ok(());
        }
        let suspects = target.iter().map(|target| (target, BinaryOp::Mul));
        for ((path, unit), op) in suspects.chain(factors.iter().map(|factor| (factor, BinaryOp::Div))) {
            if let Some(numeral) = product.numeral(op, habits(unit)) {
                return Err(twice(path, unit, expr, advice(unit, numeral)));
            }
        }
        Ok(())
    }

    /// Refuses `angle := atan(y / x)` and `share := part / whole`, whose plain numbers would count in the output's unit.
    pub(super) fn check_results(&mut self, procedure: &Procedure, statements: &[Statement]) -> Checked<()> {
        for statement in statements {
            match &statement.kind {
                StatementKind::If { alternatives, .. } | StatementKind::Do { alternatives, .. } => {
                    alternatives.iter().try_for_each(|one| self.check_results(procedure, &one.body))?
                }
                StatementKind::For(counted) => self.check_results(procedure, &counted.body)?,
                StatementKind::Assign { target, value, .. }
                    if let Some((path, unit)) = self.converted(target)
                        && procedure.outputs.iter().chain(&procedure.weak).any(|own| own.segments == path.segments)
                        && let Some((what, ending)) = self.unconverted(value, unit) =>
                {
                    let message = format!("this gives {what}, but a plain number for `{path}` counts in `{unit}`");
                    return Err(Diagnostic::error(message, value.span).with_help(format!("end it with `{ending}`")));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// What a value plainly is, if that is not a number of `unit`, and what makes it a quantity.
    fn unconverted(&mut self, value: &Expression, unit: &Unit) -> Option<(&'static str, &'static str)> {
        let mut has_unit = |expr: &Expression| {
            let path = self.component(expr);
            path.is_some_and(|path| self.resolve(&path).is_ok_and(|found| found.unit.is_some()))
        };
        match &value.kind {
            ExpressionKind::Call(call)
                if unit.hides_pi() && matches!(&*call.name.text, "asin" | "acos" | "atan" | "atan2") =>
            {
                Some(("radians", "* 1 [rad]"))
            }
            ExpressionKind::Chain(above, rest) if let [(BinaryOp::Div, below)] = &rest[..] => {
                (!unit.hides_pi() && has_unit(above) && has_unit(below)).then_some(("a ratio", "* 100 [percent]"))
            }
            _ => None,
        }
    }
}
