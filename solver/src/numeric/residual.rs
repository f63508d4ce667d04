//! `lhs - rhs` as a function of the unknown alone, in floats with bounds, and in long numbers where those are too wide.

use std::sync::Arc;

use expr::{Ball, Balls, Dual, Enclosure, Floats, Forward, Interval, Intervals, Long, Longs};
use smallvec::SmallVec;

use super::Numerator;
use super::precise::Precise;
use crate::algebra::{FIRST_PARAMETER, TURNS, UNKNOWN};
use crate::knowns::{FLOAT_BITS, SIGN_BITS, settle};
use crate::tolerances::ACCURATE;
use crate::{Binary, Expr, Inversion, Knowns, Node, VarId};

#[derive(Debug, Default)]
pub(super) struct ResidualBuffers {
    /// The variables of the shape, and after them the coefficients of its numerator.
    inputs: Vec<Ball>,
    balls: Vec<Ball>,
    floats: Vec<f64>,
    enclosures: Vec<Dual<Enclosure>>,
}

pub(super) struct Residual<'a, 'k> {
    pub inversion: &'a Inversion,
    pub knowns: &'a mut Knowns<'k>,
    buffers: &'a mut ResidualBuffers,
    numerator: Option<Arc<Numerator>>,
    /// At each precision that has been needed.
    precise: Vec<Precise<'a>>,
}

impl<'a, 'k> Residual<'a, 'k> {
    pub fn new(inversion: &'a Inversion, knowns: &'a mut Knowns<'k>, buffers: &'a mut ResidualBuffers) -> Self {
        let (equation, parameters) = (inversion.equation(), inversion.parameters());
        let ResidualBuffers { inputs, balls, .. } = buffers;
        inputs.clear();
        inputs.resize(FIRST_PARAMETER as usize + parameters.len(), Ball::exact(0.0));
        for (side, expr) in [(0, equation.lhs()), (1, equation.rhs())] {
            expr.evaluate_in(&mut Balls, |var| knowns.ball(var), balls);
            let places = parameters.iter().zip(&mut inputs[FIRST_PARAMETER as usize..]);
            places.filter(|(own, _)| own.side == side).for_each(|(own, input)| *input = balls[own.node.index()]);
        }
        let mut residual = Self::unloaded(inversion, knowns, buffers);
        residual.sharpen_inputs(FIRST_PARAMETER as usize);
        residual
    }

    /// One whose inputs are still to be [loaded](Self::load).
    pub fn unloaded(inversion: &'a Inversion, knowns: &'a mut Knowns<'k>, buffers: &'a mut ResidualBuffers) -> Self {
        Self { inversion, knowns, buffers, numerator: None, precise: Vec::new() }
    }

    /// Takes these for the variables of the shape, in all that needs no long numbers.
    pub fn load(&mut self, inputs: &[Ball]) {
        inputs.clone_into(&mut self.buffers.inputs);
    }

    /// Works out again those inputs from `first` on that have lost digits.
    fn sharpen_inputs(&mut self, first: usize) {
        for place in first..self.buffers.inputs.len() {
            if !self.buffers.inputs[place].is_within(ACCURATE) {
                self.buffers.inputs[place] = self.settle(FLOAT_BITS, |precise| precise.inputs[place].clone()).ball();
            }
        }
    }

    /// Adds the coefficients of the numerator to the inputs, and returns them.
    pub fn expand(&mut self, numerator: &Arc<Numerator>) -> &[Ball] {
        let ResidualBuffers { inputs, balls, .. } = self.buffers;
        let first = inputs.len();
        numerator.coefficients.graph().evaluate_in(&mut Balls, |var| read(inputs, var), balls);
        inputs.extend(numerator.coefficients.outputs().iter().map(|output| balls[output.index()]));
        self.precise.iter_mut().for_each(|precise| precise.expand(numerator));
        self.numerator = Some(numerator.clone());
        self.sharpen_inputs(first);
        &self.buffers.inputs[first..]
    }

    pub fn expr(&self) -> &'a Expr {
        &self.inversion.template().residual
    }

    /// The variables of the shape.
    pub fn inputs(&self) -> &[Ball] {
        &self.buffers.inputs
    }

    /// Whether an expression of the shape depends on none of the equation's variables.
    pub fn is_literal(&self, expr: &Expr) -> bool {
        let parameter = |var: VarId| self.inversion.parameters().get(var.0.checked_sub(FIRST_PARAMETER)? as usize);
        expr.variables().all(|var| parameter(var).is_some_and(|parameter| parameter.is_literal))
    }

    pub fn set_turns(&mut self, turns: f64) {
        self.buffers.inputs[TURNS.index()] = Ball::exact(turns);
    }

    /// Any expression of the shape, with the unknown at `x`.
    pub fn ball(&mut self, expr: &Expr, x: Ball) -> Ball {
        let ResidualBuffers { inputs, balls, .. } = self.buffers;
        inputs[UNKNOWN.index()] = x;
        expr.evaluate_in(&mut Balls, |var| read(inputs, var), balls)
    }

    /// Starts with the nodes of the expression last given to [`ball`](Self::ball).
    pub fn nodes(&self) -> &[Ball] {
        &self.buffers.balls
    }

    /// The same without a bound, which is cheaper.
    pub fn float(&mut self, expr: &Expr, x: f64) -> f64 {
        let ResidualBuffers { inputs, floats, .. } = self.buffers;
        inputs[UNKNOWN.index()] = Ball::exact(x);
        expr.evaluate_in(&mut Floats, |var| read(inputs, var).value, floats)
    }

    /// The equation at one of the rising precisions.
    pub fn precise(&mut self, longs: Longs) -> &mut Precise<'a> {
        let known = self.precise.iter().position(|precise| precise.longs.bits() == longs.bits());
        let place = known.unwrap_or_else(|| {
            let mut precise = Precise::new(self.inversion, (self.knowns.longs)(longs), longs, &mut self.knowns.remarks);
            self.numerator.iter().for_each(|numerator| precise.expand(numerator));
            self.precise.push(precise);
            self.precise.len() - 1
        });
        let precise = &mut self.precise[place];
        precise.inputs[TURNS.index()] = self.buffers.inputs[TURNS.index()].into();
        precise
    }

    /// A number with so many right bits, if some precision gives them.
    pub fn settle(&mut self, bits: f64, mut evaluate: impl FnMut(&mut Precise) -> Long) -> Long {
        settle(bits, |longs| evaluate(self.precise(longs)))
    }

    /// The value at `x` with its true sign: 0 only if it is zero, and NaN only if there is none. `None` if no precision
    /// can tell.
    pub fn signed(&mut self, expr: &Expr, x: f64) -> Option<f64> {
        self.signed_within(expr, Ball::exact(x), |_| Long::float(x))
    }

    /// The same at a point that is `within` a ball, and that `locate` gives at any precision.
    pub fn signed_within(&mut self, expr: &Expr, within: Ball, locate: impl Fn(&mut Precise) -> Long) -> Option<f64> {
        let ball = self.ball(expr, within);
        if ball.is_undefined() || ball.is_within((-SIGN_BITS).exp2()) {
            return Some(ball.value);
        }
        let long = self.settle(SIGN_BITS, |precise| {
            let x = locate(precise);
            precise.at(expr, x)
        });
        let size = long.nearest().abs().clamp(f64::MIN_POSITIVE, f64::MAX);
        if long.is_undefined() { Some(f64::NAN) } else { long.sign().map(|sign| f64::from(sign as i8) * size) }
    }

    /// Bounds on any expression of the shape and on its derivative, for the unknown in `range`.
    pub fn enclose(&mut self, expr: &Expr, range: Interval) -> Dual<Enclosure> {
        let ResidualBuffers { inputs, enclosures, .. } = self.buffers;
        expr.evaluate_in(&mut Forward(Intervals), |var| over(inputs, range, var), enclosures)
    }

    /// The nodes of the residual that are 0/0 where the unknown is 0, as that of an annuity is.
    pub fn holes_at_zero(&mut self) -> SmallVec<[usize; 2]> {
        let (expr, zero) = (self.expr(), Ball::exact(0.0));
        self.ball(expr, zero);
        let is_hole = |node: &Node| {
            matches!(node, Node::Binary(Binary::Div, ..))
                && node.operands().all(|own| self.nodes()[own.index()] == zero)
        };
        (0..expr.nodes().len()).filter(|&index| is_hole(&expr.nodes()[index])).collect()
    }

    /// Bounds on the residual from 0 to `end`, where the `quotients` among its nodes are 0/0 at 0. By Cauchy's mean value
    /// theorem, each of their values is a quotient of derivatives.
    pub fn enclose_from_hole(&mut self, quotients: &[usize], end: f64) -> Interval {
        let (expr, ResidualBuffers { inputs, enclosures, .. }) = (self.expr(), &mut *self.buffers);
        enclosures.clear();
        for (index, node) in expr.nodes().iter().enumerate() {
            let range = Interval::between(0.0, end);
            let mut result = node.evaluate_in(&mut Forward(Intervals), |var| over(inputs, range, var), enclosures);
            let mut operands = node.operands().map(|operand| &enclosures[operand.index()]);
            let mut derivative = || operands.next().filter(|own| own.value.is_continuous)?.derivative;
            if quotients.contains(&index)
                && let (Some(above), Some(below)) = (derivative(), derivative())
                && !below.range.contains(0.0)
            {
                result = Dual::varying(Enclosure::new(above.range / below.range, false), Enclosure::UNKNOWN);
            }
            enclosures.push(result);
        }
        enclosures.last().map_or(Interval::ALL, |root| root.value.range)
    }
}

fn read(balls: &[Ball], var: VarId) -> Ball {
    balls.get(var.index()).copied().unwrap_or(Ball::UNDEFINED)
}

fn over(inputs: &[Ball], range: Interval, var: VarId) -> Dual<Enclosure> {
    if var == UNKNOWN {
        Dual::varying(range.into(), Interval::ONE.into())
    } else {
        Dual::fixed(read(inputs, var).enclosure())
    }
}
