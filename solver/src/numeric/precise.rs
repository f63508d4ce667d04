//! An equation in long numbers of one precision, and its roots to that precision.

use std::cmp::Ordering;

use expr::{Ball, Interval, Long, Longs};

use super::bracket;
use super::select::shortest_inside;
use super::{Numerator, limit};
use crate::algebra::{FIRST_PARAMETER, TURNS, UNKNOWN};
use crate::knowns::{is_indeterminate, long_nodes};
use crate::{Expr, Inversion, Remarks};

/// A step of Newton's method that is shorter than the last by fewer bits shows that the root is not simple.
const LEAST_GAIN: f64 = 2.0;
/// Newton's method may stray from a root's ball by this many bits of its radius.
const STRAY_BITS: f64 = 3.0;
/// The least distance from a short decimal at which a root is looked for, as a part of it.
const CLOSEST: f64 = 1e-290;

pub(super) struct Precise<'a> {
    pub inversion: &'a Inversion,
    pub longs: Longs,
    /// The variables of the equation.
    pub values: Vec<Long>,
    /// The variables of its shape.
    pub inputs: Vec<Long>,
}

impl<'a> Precise<'a> {
    pub fn new(inversion: &'a Inversion, mut values: Vec<Long>, longs: Longs, remarks: &mut Remarks) -> Self {
        let unknown = inversion.unknown().index();
        values.resize(values.len().max(unknown + 1), Long::UNDEFINED);
        values[unknown] = Long::UNDEFINED;
        let sides = [inversion.equation().lhs(), inversion.equation().rhs()];
        let nodes = sides.map(|side| long_nodes(side, &values, longs));
        let mut inputs = vec![Long::ZERO; FIRST_PARAMETER as usize];
        inputs.extend(inversion.parameters().iter().map(|parameter| {
            let side = usize::from(parameter.side);
            remarks.value_or_limit(sides[side], parameter.node, &values, &nodes[side], longs)
        }));
        Self { inversion, longs, values, inputs }
    }

    pub fn expand(&mut self, numerator: &Numerator) {
        let nodes = long_nodes(numerator.coefficients.graph(), &self.inputs, self.longs);
        self.inputs.extend(numerator.coefficients.outputs().iter().map(|output| nodes[output.index()].clone()));
    }

    /// Any expression of the shape, with the unknown at `x`.
    pub fn at(&mut self, expr: &Expr, x: Long) -> Long {
        self.inputs[UNKNOWN.index()] = x;
        long_nodes(expr, &self.inputs, self.longs).pop().unwrap_or(Long::UNDEFINED)
    }

    pub fn residual(&mut self, x: Long) -> Long {
        self.at(&self.inversion.template().residual, x)
    }

    /// Whether a side of the equation is 0/0 at `x`.
    pub fn is_hole(&mut self, x: Long) -> bool {
        self.values[self.inversion.unknown().index()] = x;
        [self.inversion.equation().lhs(), self.inversion.equation().rhs()].into_iter().any(|side| {
            side.root().is_some_and(|root| is_indeterminate(side, root, &long_nodes(side, &self.values, self.longs)))
        })
    }

    /// The simple root of `function` in a ball: its shortest decimal if that is one, and else by Newton's method.
    pub fn root(&mut self, function: &Expr, derivative: &Expr, near: Ball) -> Long {
        let short = self.longs.plainest(shortest_inside(range(near)));
        if self.at(function, short.clone()).is_zero() {
            return short;
        }
        let start = Long::float(near.value);
        self.newton(function, derivative, start, near.radius.log2() + STRAY_BITS)
    }

    /// The error is bounded by a last step in balls, which is the interval Newton test. `reach` is the binary logarithm
    /// of how far it may go. The result is undefined where no simple root draws it, and unknown where this precision
    /// cannot tell.
    fn newton(&mut self, function: &Expr, derivative: &Expr, mut x: Long, mut reach: f64) -> Long {
        let longs = self.longs;
        loop {
            let value = self.at(function, x.clone());
            let step = longs.quotient(&value, &self.at(derivative, x.clone()));
            if !step.is_bounded() {
                return step;
            } else if step.may_be_zero() || step.log_bound() < x.log_size() - f64::from(longs.bits()) + STRAY_BITS {
                let around = longs.widened(x, step.log_bound() + 1.0);
                let steps = longs.quotient(&value, &self.at(derivative, around.clone()));
                return if steps.log_bound() <= step.log_bound() + 1.0 { around } else { Long::UNKNOWN };
            } else if step.log_size() > reach {
                return Long::UNDEFINED;
            }
            (x, reach) = (longs.rounded(&longs.difference(&x, &step)).midpoint(), step.log_size() - LEAST_GAIN);
            if x.log_size() < -2.0 * f64::from(longs.bits() + f64::MAX_EXP as u32) {
                return Long::UNDEFINED;
            }
        }
    }

    /// A root that lies within `reach` of the short decimal `anchor`, and may be closer to it than floats can tell: as
    /// beside a pole. Its distance is a float again, and is bracketed.
    pub fn root_beside(&mut self, anchor: f64, reach: f64) -> Long {
        let (template, longs) = (self.inversion.template(), self.longs);
        let Some(derivative) = template.derivative(1) else { return Long::UNKNOWN };
        let point = |offset: f64| longs.sum(&longs.plainest(anchor), &Long::float(offset));
        let closest = (anchor.abs() * CLOSEST.max((64.0 - f64::from(longs.bits())).exp2())).max(f64::MIN_POSITIVE);
        for side in [-1.0, 1.0] {
            let mut sign = |distance: f64| self.residual(point(side * distance)).sign();
            let (Some(inner), Some(outer)) = (sign(closest), sign(reach)) else { continue };
            if inner == outer.reverse() && inner != Ordering::Equal && closest < reach {
                let signed = |distance| (sign(distance).map_or(0.0, |sign| f64::from(sign as i8)), f64::NAN);
                let distance = bracket::refine(closest, reach, reach / 2.0, inner.is_lt(), signed);
                return self.newton(&template.residual, derivative, point(side * distance), distance.log2() - 1.0);
            }
        }
        Long::UNKNOWN
    }

    /// A ball around all that the formulas give inside `near`.
    fn by_formula(&mut self, near: &Long) -> Option<Long> {
        let (derivation, longs) = (self.inversion.template().derivation()?, self.longs);
        let mut found: Option<Long> = None;
        for formula in &derivation.formulas {
            let phase = formula.cycle.as_ref().map(|cycle| self.at(&cycle.phase, near.midpoint()).nearest().round());
            for shift in if phase.is_some() { &[-1.0, 0.0, 1.0][..] } else { &[0.0] } {
                self.inputs[TURNS.index()] = Long::float(phase.unwrap_or(0.0) + shift);
                let x = self.at(&formula.value, Long::UNDEFINED);
                if longs.difference(&x, near).may_be_zero() {
                    found = Some(found.map_or(x.clone(), |other| longs.hull(&other, &x)));
                }
            }
        }
        found
    }

    /// Of any multiplicity for which there are derivatives. A near miss is a root of the first.
    fn by_iteration(&mut self, near: Ball) -> Option<Long> {
        let template = self.inversion.template();
        let anchor = shortest_inside(range(near));
        if self.is_hole(self.longs.plainest(anchor)) {
            return Some(self.longs.plainest(anchor));
        }
        let pairs = (0..).map_while(|order| template.derivative(order).zip(template.derivative(order + 1)));
        let simple = pairs.map(|(function, derivative)| self.root(function, derivative, near)).find(Long::is_bounded);
        simple.or_else(|| Some(self.root_beside(anchor, 2.0 * near.radius)).filter(Long::is_bounded))
    }
}

pub(super) fn range(ball: Ball) -> Interval {
    Interval::point(ball.value).widened_by(2.0 * ball.radius)
}

/// The root that has been found in the ball `near`, to the precision of `longs`.
pub(crate) fn refine(inversion: &Inversion, near: Ball, values: Vec<Long>, longs: Longs) -> Long {
    let (mut precise, ball) = (Precise::new(inversion, values, longs, &mut Remarks::default()), Long::from(near));
    let in_the_limit = |precise: &mut Precise| {
        let branches = if limit::is_hole_everywhere(precise) { inversion.branches() } else { &[] };
        let mut roots = branches.iter().map(|branch| limit::of_formula(precise, &branch.principal));
        roots.find(|x| longs.difference(x, &ball).may_be_zero())
    };
    let direct = precise.by_formula(&ball).or_else(|| in_the_limit(&mut precise));
    // A formula may cancel digits that the equation keeps, or call a function that has only floats.
    let is_good = direct.as_ref().is_some_and(|x| x.accuracy() >= f64::from(longs.bits() / 2));
    let iterated = if is_good { None } else { precise.by_iteration(near) };
    let best = direct.into_iter().chain(iterated).min_by(|a, b| a.log_radius().total_cmp(&b.log_radius()));
    best.unwrap_or(if longs.is_last() { ball } else { Long::UNKNOWN })
}
