//! The rows of a part and their derivatives, in interval arithmetic.

use expr::{
    Arithmetic, Ball, Callee, Constant, Enclosure, Interval, Intervals, Node, NodeId, binary_partial, unary_partial,
};
use smallvec::SmallVec;

use super::ValueId;
use super::batch::Window;
use super::model::{Evaluator, is_exact};
use crate::nonlinear::Linearization;
use crate::tolerances::{DIFFERENCE_ERROR, LOST_DIGITS, PRECISE, SAMPLING_MARGIN, SUPPLIED_ERROR};
use crate::{Binary, Expr, Unary};

/// A box of unknowns. Without radii it is a point.
#[derive(Clone, Copy)]
pub(super) struct Region<'a> {
    pub centre: &'a [f64],
    pub radii: &'a [f64],
}

/// Encloses one row at a time.
#[derive(Default)]
pub(super) struct Encloser {
    arithmetic: Sampling,
    operands: Vec<Interval>,
    nodes: Vec<Enclosure>,
    /// Whether each node depends on an unknown.
    varies: Vec<bool>,
    adjoints: Vec<Interval>,
    gradient: Vec<Interval>,
    /// Whether it has met a divisor that is mostly rounding, as beside a pole or a 0/0.
    pub has_lost_divisor: bool,
}

impl Evaluator<'_, '_> {
    /// All that a known value may be.
    pub fn known(&self, id: ValueId) -> Interval {
        let Ball { value, radius } = self.ball(id, &[], &[]);
        around(value, radius)
    }
}

fn around(centre: f64, radius: f64) -> Interval {
    if radius == 0.0 { Interval::point(centre) } else { Interval::point(centre) + Interval::between(-radius, radius) }
}

impl Encloser {
    /// One for which known values and literals that are not whole may be off by this fraction.
    pub fn rough(roughness: f64) -> Self {
        Self { arithmetic: Sampling { roughness }, ..Self::default() }
    }

    /// The left side less the right. `at` has the row at the centre, which is all that is known of a procedure.
    pub fn residual(&mut self, model: &mut Evaluator, row: usize, region: Region, at: &Linearization) -> Interval {
        let Some((equation, ids)) = model.part.equation(row) else {
            return around(at.residuals[row], PRECISE.max(self.arithmetic.roughness) * at.sizes[row]);
        };
        self.load(model, ids, region);
        let [left, right] = [equation.lhs(), equation.rhs()].map(|side| self.forward(model, side, ids).range);
        left - right
    }

    /// How far each entry of the Jacobian may be, within `region`, from what it is `at` the centre. False if a row
    /// that `counts` has a jump or a pole there, or leaves its domain.
    pub fn deviations(
        &mut self,
        model: &mut Evaluator,
        region: Region,
        at: &Linearization,
        counts: impl Fn(usize) -> bool,
        out: &mut Vec<f64>,
    ) -> bool {
        let (part, mut window, mut is_continuous) = (model.part, Window::new(model.part), true);
        model.work += 6 * part.cost;
        out.clear();
        for row in 0..at.residuals.len() {
            // A constraint that holds has no derivatives.
            if row >= part.height && at.residuals[row] == 0.0 {
                out.resize(part.pattern.entries(row + 1), 0.0);
                continue;
            }
            let Some((equation, ids)) = part.equation(row) else {
                is_continuous &= sample_output(model, row, region, at, out);
                continue;
            };
            let value = |id| model.ball(id, region.centre, region.radii);
            if let Some(gradient) = window.gradient(row, value).filter(|_| self.arithmetic.roughness == 0.0) {
                for (_, ball) in ids.iter().zip(gradient).filter(|(id, _)| id.index() < part.width()) {
                    out.push((ball.value - at.jacobian[out.len()]).abs() + ball.radius);
                }
                continue;
            }
            self.load(model, ids, region);
            self.gradient.clear();
            self.gradient.resize(ids.len(), Interval::ZERO);
            for (side, sign) in [(equation.lhs(), Interval::ONE), (equation.rhs(), -Interval::ONE)] {
                is_continuous &= self.forward(model, side, ids).is_continuous || !counts(row);
                self.backward(side, sign);
            }
            for (_, &derivative) in ids.iter().zip(&self.gradient).filter(|(id, _)| id.index() < part.width()) {
                let deviation = (derivative - Interval::point(at.jacobian[out.len()])).magnitude();
                out.push(if deviation.is_nan() { f64::INFINITY } else { deviation });
            }
        }
        is_continuous
    }

    fn load(&mut self, model: &mut Evaluator, ids: &[ValueId], Region { centre, radii }: Region) {
        model.load(ids, centre);
        self.operands.clear();
        self.operands.extend(ids.iter().zip(&model.operands).map(|(&id, &value)| match id.index() < centre.len() {
            true => around(value, radii.get(id.index()).copied().unwrap_or(0.0)),
            false => self.arithmetic.roughened(model.known(id), value),
        }));
    }

    /// Where a comparison or a step is undecided, this goes the way that the centre goes, as the floats do.
    fn forward(&mut self, model: &mut Evaluator, side: &Expr, ids: &[ValueId]) -> Enclosure {
        let Self { arithmetic, operands, nodes, varies, has_lost_divisor, .. } = self;
        nodes.clear();
        varies.clear();
        let mut has_floats = false;
        for (index, node) in side.nodes().iter().enumerate() {
            let operand = |var: crate::VarId| operands.get(var.index()).copied().unwrap_or(Interval::EMPTY).into();
            let mut value = node.evaluate_in(arithmetic, operand, nodes);
            let (is_varying, is_step) = match *node {
                Node::Var(var) => (ids.get(var.index()).is_some_and(|id| id.index() < model.part.width()), false),
                Node::Unary(op, a) => (varies[a.index()], op.is_step()),
                Node::Binary(op, a, b) => (varies[a.index()] || varies[b.index()], op.is_step()),
                _ => (node.operands().any(|operand| varies[operand.index()]), false),
            };
            if is_step && !value.range.is_point() {
                if !std::mem::replace(&mut has_floats, true) {
                    side.evaluate(&model.operands, model.scratch);
                }
                value.range = Interval::point(model.scratch.values[index]);
            }
            if let Node::Binary(Binary::Div, _, divisor) = *node {
                let range = nodes[divisor.index()].range;
                *has_lost_divisor |=
                    varies[divisor.index()] && range.high - range.low > LOST_DIGITS * range.magnitude();
            }
            value.is_continuous |= !is_varying && value.range.magnitude().is_finite();
            nodes.push(value);
            varies.push(is_varying);
        }
        nodes.last().copied().unwrap_or(Enclosure::UNDEFINED)
    }

    /// Reverse-mode differentiation over the nodes last enclosed. At a kink it holds the derivatives of both sides.
    fn backward(&mut self, side: &Expr, sign: Interval) {
        let Self { arithmetic, nodes, varies, adjoints, gradient, .. } = self;
        adjoints.clear();
        adjoints.resize(nodes.len() - 1, Interval::ZERO);
        adjoints.push(sign);
        for (index, node) in side.nodes().iter().enumerate().rev() {
            let (adjoint, value) = (adjoints[index], &nodes[index]);
            let mut add = |to: NodeId, term: Interval| {
                adjoints[to.index()] = adjoints[to.index()] + if term.is_empty() { Interval::ALL } else { term };
            };
            match *node {
                _ if adjoint.is_zero() || !varies[index] => {}
                Node::Var(var) => gradient[var.index()] = gradient[var.index()] + adjoint,
                Node::Unary(op, a) => add(a, adjoint * unary_partial(arithmetic, op, &nodes[a.index()], value).range),
                Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                    add(a, adjoint);
                    add(b, if op == Binary::Add { adjoint } else { -adjoint });
                }
                Node::Binary(op, a, b) => {
                    for (place, to) in [a, b].into_iter().enumerate().filter(|(_, to)| varies[to.index()]) {
                        let operands = [&nodes[a.index()], &nodes[b.index()]];
                        add(to, adjoint * binary_partial(arithmetic, op, place, operands, value).range);
                    }
                }
                Node::If(condition, a, b) => add(if nodes[condition.index()].range.is_zero() { b } else { a }, adjoint),
                Node::Call(ref call) => {
                    let operands: SmallVec<[_; 4]> = call.operands.iter().map(|id| nodes[id.index()]).collect();
                    for (place, &to) in call.operands.iter().enumerate().filter(|(_, to)| varies[to.index()]) {
                        add(to, adjoint * arithmetic.call(&call.callee.partial(place), &operands).range);
                    }
                }
                Node::Const(_) | Node::Pi | Node::Undefined => {}
            }
        }
    }
}

/// The deviations of an output of a procedure, from its differences at a corner of the region.
fn sample_output(model: &mut Evaluator, row: usize, region: Region, at: &Linearization, out: &mut Vec<f64>) -> bool {
    let (span, mut corner) = (model.part.pattern.span(row), Linearization::default());
    if !region.radii.is_empty() {
        let point: Vec<f64> = region.centre.iter().zip(region.radii).map(|(value, radius)| value + radius).collect();
        model.differentiate_output(row, &point, &mut corner);
    }
    for (place, derivative) in at.jacobian[span].iter().enumerate() {
        let change = corner.jacobian.get(place).map_or(0.0, |other| (other - derivative).abs());
        out.push(SAMPLING_MARGIN * change + DIFFERENCE_ERROR * derivative.abs());
    }
    corner.residuals.iter().all(|residual| residual.is_finite())
}

/// Intervals, in which a supplied function that has no enclosure of its own is sampled. That is sound for one that
/// is smooth on the scale of the box, which here is a few roundings wide.
#[derive(Default)]
struct Sampling {
    roughness: f64,
}

impl Sampling {
    fn roughened(&self, range: Interval, value: f64) -> Interval {
        if self.roughness == 0.0 || is_exact(value) { range } else { range.widened_by(self.roughness * value.abs()) }
    }
}

impl Arithmetic for Sampling {
    type Number = Enclosure;

    #[inline]
    fn constant(&mut self, constant: &Constant) -> Enclosure {
        self.roughened(Intervals.constant(constant).range, constant.value()).into()
    }

    fn pi(&mut self) -> Enclosure {
        Intervals.pi()
    }

    fn undefined(&mut self) -> Enclosure {
        Enclosure::UNDEFINED
    }

    fn unary(&mut self, op: Unary, a: &Enclosure) -> Enclosure {
        Intervals.unary(op, a)
    }

    fn binary(&mut self, op: Binary, a: &Enclosure, b: &Enclosure) -> Enclosure {
        Intervals.binary(op, a, b)
    }

    fn choose(&mut self, condition: &Enclosure, then: &Enclosure, otherwise: &Enclosure) -> Enclosure {
        Intervals.choose(condition, then, otherwise)
    }

    fn call(&mut self, callee: &Callee, operands: &[Enclosure]) -> Enclosure {
        let own = Intervals.call(callee, operands);
        if own.range != Interval::ALL {
            return own;
        }
        let mut point: SmallVec<[f64; 4]> = operands.iter().map(|a| a.range.low.midpoint(a.range.high)).collect();
        let value = callee.value(&point);
        let mut radius = Some(callee.error(&point)).filter(|&own| own != 0.0).unwrap_or(SUPPLIED_ERROR * value.abs());
        for (place, operand) in operands.iter().enumerate().filter(|(_, operand)| !operand.range.is_point()) {
            let middle = point[place];
            for end in [operand.range.low, operand.range.high] {
                point[place] = end;
                radius += SAMPLING_MARGIN / 2.0 * (callee.value(&point) - value).abs();
            }
            point[place] = middle;
        }
        match radius.is_finite() {
            true => Enclosure::new(around(value, radius), operands.iter().all(|operand| operand.is_continuous)),
            false => own,
        }
    }

    fn extended(&mut self, op: Binary, a: &Enclosure, b: &Enclosure) -> Enclosure {
        Intervals.extended(op, a, b)
    }
}
