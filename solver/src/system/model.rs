//! A part with its known values: residuals, derivatives, and what holds.

use expr::{Arithmetic, Ball, Doubles};
use smallvec::SmallVec;

use super::batch::Window;
use super::part::Part;
use super::{Procedures, Row, Start, ValueId};
use crate::linear::max_norm;
use crate::nonlinear::Linearization;
use crate::random::Random;
use crate::tolerances::{LEAST_SIZE, PRECISE, STEEPEST};
use crate::{Binary, Bounds, Comparison, Expr, Node, Scratch, VarId};

/// The relative step of a central difference.
const DIFFERENCE: f64 = 6e-6;

type Numbers = SmallVec<[f64; 12]>;

/// A point `x` holds the unknowns. If it is longer, it also overrides known values.
pub(super) struct Evaluator<'a, 'p> {
    pub part: &'a Part,
    pub start: Start<'a>,
    pub scratch: &'a mut Scratch,
    procedures: &'a mut Procedures<'p>,
    /// How far inside each constraint a point should be. The row of a constraint is zero where it is.
    pub margins: Vec<f64>,
    /// In operations, roughly.
    pub work: usize,
    /// The operands of the row last loaded.
    pub operands: Numbers,
    /// Of each output of a box, where it was last differentiated.
    output_sizes: Vec<f64>,
}

impl<'a, 'p> Evaluator<'a, 'p> {
    pub fn new(part: &'a Part, start: Start<'a>, procedures: &'a mut Procedures<'p>, scratch: &'a mut Scratch) -> Self {
        let (operands, output_sizes) = (Numbers::new(), vec![0.0; part.outputs.len()]);
        Self { part, start, scratch, procedures, margins: Vec::new(), work: 0, operands, output_sizes }
    }

    /// Does some work on another form of the equations, and counts it here.
    pub fn with<T>(&mut self, part: &Part, start: Start, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let mut inner = Evaluator::new(part, start, self.procedures, self.scratch);
        let result = work(&mut inner);
        self.work += inner.work;
        result
    }

    #[inline]
    pub fn value(&self, id: ValueId, x: &[f64]) -> f64 {
        if id.index() < x.len() { x[id.index()] } else { VarId(id.0).read(self.start.values) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.scratch.interrupt.is_raised()
    }

    pub fn guess(&self, unknown: usize) -> Option<f64> {
        self.start.guesses.get(unknown).copied().flatten().filter(|guess| guess.is_finite())
    }

    pub fn has_negative_guess(&self) -> bool {
        self.start.guesses.iter().flatten().any(|&guess| guess < 0.0)
    }

    /// Whether each unknown has a guess.
    pub fn guessed(&self) -> Vec<bool> {
        (0..self.part.width()).map(|unknown| self.guess(unknown).is_some()).collect()
    }

    #[inline]
    pub fn load(&mut self, ids: &[ValueId], x: &[f64]) {
        self.operands.clear();
        for &id in ids {
            self.operands.push(self.value(id, x));
        }
    }

    /// The left side less the right.
    pub fn residual(&mut self, row: usize, x: &[f64]) -> f64 {
        let Some((equation, ids)) = self.part.equation(row) else {
            let (given, computed) = self.output_sides(row, x);
            return given - computed;
        };
        self.load(ids, x);
        let sides = equation.sides(&self.operands, self.scratch);
        self.excess(row, sides.left - sides.right)
    }

    /// Fills `out` with the residuals of the first rows. False if one is not finite.
    pub fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        self.work += self.part.cost;
        let window = &mut Window::new(self.part);
        out.iter_mut().enumerate().all(|(row, residual)| {
            *residual = self.residual_in(window, row, x);
            residual.is_finite()
        })
    }

    /// The same as [`residual`](Self::residual), and quicker for rows in order.
    #[inline]
    pub fn residual_in(&mut self, window: &mut Window<f64>, row: usize, x: &[f64]) -> f64 {
        match window.floats(row, false, |id| self.value(id, x)) {
            Some(&[left, right]) => left - right,
            _ => self.residual(row, x),
        }
    }

    /// A value with its error. The unknowns have `radii`, or else are exact.
    #[inline]
    pub fn ball(&self, id: ValueId, x: &[f64], radii: &[f64]) -> Ball {
        let (value, errors) = (self.value(id, x), if id.index() < x.len() { radii } else { self.start.errors });
        let usual = || if id.index() < x.len() { 0.0 } else { Ball::typed(value).radius };
        Ball { value, radius: errors.get(id.index()).copied().unwrap_or_else(usual) }
    }

    /// The residuals of the equations with twice the digits of floats, so that refinement repairs ill conditioning.
    pub fn precise_residuals(&self, x: &[f64]) -> impl Iterator<Item = Ball> {
        let (mut window, mut nodes) = (Window::new(self.part), Vec::new());
        self.part.system.equations.iter().enumerate().map(move |(row, Row { shape, operands })| {
            window.residual(row, |id| self.ball(id, x, &[])).unwrap_or_else(|| {
                let operand = |var: VarId| self.ball(operands[var.index()], x, &[]).into();
                let [left, right] =
                    [shape.lhs(), shape.rhs()].map(|side| side.evaluate_in(&mut Doubles, operand, &mut nodes));
                Doubles.binary(Binary::Sub, &left, &right).ball()
            })
        })
    }

    /// Of the difference of its sides, what a row does not allow.
    #[inline]
    fn excess(&self, row: usize, difference: f64) -> f64 {
        let Some(index) = row.checked_sub(self.part.height) else { return difference };
        let side = forbidden_side(self.part.system.constraints[index].shape.comparison());
        let excess = side * difference + self.margins.get(index).unwrap_or(&0.0);
        if excess < 0.0 { 0.0 } else { side * excess }
    }

    /// Evaluates and differentiates the first `rows` rows. False if a residual is not finite.
    pub fn linearize(&mut self, x: &[f64], rows: usize, out: &mut Linearization) -> bool {
        self.work += 3 * self.part.cost;
        out.clear();
        out.jacobian.reserve(self.part.pattern.entries(rows));
        let (part, mut window, mut own) = (self.part, Window::new(self.part), Numbers::new());
        for row in 0..rows {
            let Some((equation, ids)) = part.equation(row) else {
                self.differentiate_output(row, x, out);
                continue;
            };
            let (left, right, gradient) = match window.floats(row, true, |id| self.value(id, x)) {
                Some([left, right, gradient @ ..]) => (*left, *right, gradient),
                _ => {
                    self.load(ids, x);
                    own.clear();
                    own.resize(ids.len(), 0.0);
                    let left = self.add_gradient(equation.lhs(), 1.0, &mut own);
                    (left, self.add_gradient(equation.rhs(), -1.0, &mut own), &own[..])
                }
            };
            let residual = self.excess(row, left - right);
            let is_slack = row >= self.part.height && residual == 0.0;
            let mut size = left.abs().max(right.abs()).max(LEAST_SIZE);
            for (&id, &derivative) in ids.iter().zip(gradient) {
                let derivative = if derivative.is_nan() { 0.0 } else { derivative };
                let term = (derivative * self.value(id, x)).abs();
                size = if size < term && term.is_finite() { term } else { size };
                let derivative = if derivative.is_infinite() { STEEPEST.copysign(derivative) } else { derivative };
                if id.index() < self.part.width() {
                    out.jacobian.push(if is_slack { 0.0 } else { derivative });
                }
            }
            out.residuals.push(residual);
            out.sizes.push(size);
        }
        out.residuals.iter().all(|residual| residual.is_finite())
    }

    fn add_gradient(&mut self, side: &Expr, sign: f64, gradient: &mut [f64]) -> f64 {
        let value = side.evaluate(&self.operands, self.scratch);
        side.propagate(self.scratch, |var, derivative| {
            if let Some(sum) = gradient.get_mut(var.index()) {
                *sum += sign * derivative;
            }
        });
        value
    }

    /// An output of a box as the point has it, and as the box computes it.
    fn output_sides(&mut self, row: usize, x: &[f64]) -> (f64, f64) {
        let part = self.part;
        let (index, position) = part.outputs[row - part.system.equations.len()];
        let procedure = &part.system.boxes[index];
        self.load(&procedure.inputs, x);
        let mut outputs = Numbers::from_elem(f64::NAN, procedure.outputs.len());
        let is_defined = (self.procedures)(index, &self.operands, &mut outputs);
        (self.value(procedure.outputs[position], x), if is_defined { outputs[position] } else { f64::NAN })
    }

    /// By central differences, or from one side at the edge of the domain.
    pub fn differentiate_output(&mut self, row: usize, x: &[f64], out: &mut Linearization) {
        let (part, (given, computed)) = (self.part, self.output_sides(row, x));
        let (residual, mut size, mut moved) = (given - computed, given.abs().max(computed.abs()), x.to_vec());
        for &column in part.pattern.row(row) {
            let mut derivative = 0.0;
            // An unknown near zero may need a step larger than itself to have any effect.
            for scale in [x[column].abs(), 1e-3, 1.0].into_iter().filter(|&scale| scale >= x[column].abs()) {
                let step = DIFFERENCE * scale;
                let [below, above] = [-step, step].map(|step| {
                    moved[column] = x[column] + step;
                    self.residual(row, &moved)
                });
                let derivatives =
                    [(above - below) / (2.0 * step), (above - residual) / step, (residual - below) / step];
                derivative = derivatives.into_iter().find(|derivative| derivative.is_finite()).unwrap_or(derivative);
                if (derivative * step).abs() > 1e-11 * size {
                    break;
                }
            }
            moved[column] = x[column];
            size = size.max((derivative * x[column]).abs());
            out.jacobian.push(derivative);
        }
        self.output_sizes[row - part.system.equations.len()] = if size.is_finite() { size } else { 0.0 };
        out.residuals.push(residual);
        out.sizes.push(size);
    }

    /// The size of the terms of a row.
    pub fn size(&mut self, row: usize, x: &[f64]) -> f64 {
        match self.part.equation(row) {
            Some((equation, ids)) => {
                self.load(ids, x);
                equation.size(&self.operands, self.start.tolerance, self.scratch)
            }
            None => self.output_sizes[row - self.part.system.equations.len()],
        }
    }

    /// The residual of a row as a fraction of the size of its terms.
    pub fn row_error(&mut self, row: usize, x: &[f64]) -> f64 {
        let residual = self.residual(row, x);
        self.relative(row, x, residual.abs())
    }

    fn relative(&mut self, row: usize, x: &[f64], residual: f64) -> f64 {
        let size = if residual == 0.0 { 1.0 } else { self.size(row, x) };
        if residual.is_finite() && size.is_finite() { (residual / size).min(f64::MAX) } else { f64::INFINITY }
    }

    /// The largest error of an equation or an output.
    pub fn error(&mut self, x: &[f64]) -> f64 {
        self.work += 3 * self.part.cost;
        let window = &mut Window::new(self.part);
        let error = max_norm((0..self.part.height).map(|row| {
            let residual = self.residual_in(window, row, x);
            self.relative(row, x, residual.abs())
        }));
        if x.iter().all(|value| value.is_finite()) { error } else { f64::INFINITY }
    }

    /// Whether rows with this error hold.
    pub fn tolerates(&self, error: f64) -> bool {
        error <= self.start.tolerance.max(PRECISE)
    }

    /// How roughly the known values may have been rounded.
    pub fn roughness(&self) -> f64 {
        self.start.tolerance.clamp(f64::EPSILON, 1e-3)
    }

    pub fn breaks(&mut self, constraint: usize, x: &[f64]) -> bool {
        let row = &self.part.system.constraints[constraint];
        self.load(&row.operands, x);
        !row.shape.holds(&self.operands, self.start.tolerance, self.scratch)
    }

    /// The first constraint that does not hold.
    pub fn broken(&mut self, x: &[f64]) -> Option<usize> {
        (0..self.part.system.constraints.len()).find(|&constraint| self.breaks(constraint, x))
    }

    /// What the constraints on single unknowns allow.
    pub fn bounds(&mut self) -> Vec<Bounds> {
        let part = self.part;
        let (mut bounds, x) = (vec![Bounds::ALL; part.width()], vec![0.0; part.width()]);
        for (index, row) in part.system.constraints.iter().enumerate() {
            if let [unknown] = *part.pattern.row(part.height + index)
                && let Some(var) = row.operands.iter().position(|id| id.index() == unknown)
            {
                self.load(&row.operands, &x);
                row.shape.narrow(VarId(var as u32), &mut self.operands, &mut bounds[unknown], self.scratch);
            }
        }
        bounds
    }

    /// The sizes of the known values and the literals in a row, but for zeros.
    pub fn data(&self, row: usize) -> impl Iterator<Item = f64> {
        self.part.equation(row).into_iter().flat_map(move |(equation, ids)| {
            let known = ids.iter().filter(|id| id.index() >= self.part.width()).map(|&id| self.value(id, &[]));
            let nodes = equation.lhs().nodes().iter().chain(equation.rhs().nodes());
            let literals = nodes.filter(|node| matches!(node, Node::Const(_))).map(|node| node.value(&[], &[]));
            known.chain(literals).map(f64::abs).filter(|size| size.is_normal())
        })
    }

    pub fn largest_datum(&self) -> f64 {
        max_norm((0..self.part.height).flat_map(|row| self.data(row)))
    }

    /// The rows that do not hold, worst first, numbered as [`Solved::NotConverged`](super::Solved) has them.
    pub fn off(&mut self, x: &[f64]) -> Vec<(usize, f64)> {
        let mut rows: Vec<(usize, f64)> = (0..self.part.height).map(|row| (row, self.row_error(row, x))).collect();
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Towards an asymptote every row may be within the tolerance.
        let has_failure = rows.first().is_some_and(|&(_, error)| !self.tolerates(error));
        rows.retain(|&(_, error)| if has_failure { !self.tolerates(error) } else { error > PRECISE });
        let equations = self.part.system.equations.len();
        let mut is_listed = vec![false; equations + self.part.system.boxes.len()];
        let mut off = Vec::new();
        for (row, _) in rows {
            let position = if row < equations { row } else { equations + self.part.outputs[row - equations].0 };
            if !std::mem::replace(&mut is_listed[position], true) {
                off.push((position, self.residual(row, x)));
            }
        }
        off
    }
}

/// The sign that the left side less the right must not have; zero if there is no such one.
pub(super) fn forbidden_side(comparison: Comparison) -> f64 {
    match comparison {
        Comparison::Less | Comparison::LessEqual => 1.0,
        Comparison::Greater | Comparison::GreaterEqual => -1.0,
        Comparison::Equal | Comparison::NotEqual => 0.0,
    }
}

/// Small whole numbers are taken to be exact, as exponents and switches must be.
#[inline]
pub(super) fn is_exact(value: f64) -> bool {
    value.abs() < 1e5 && f64::from(value as i32) == value
}

/// Moves a number that is not exact by about `fraction` of itself.
#[inline]
pub(super) fn disturb(value: f64, fraction: f64, random: &mut Random) -> f64 {
    if fraction == 0.0 || is_exact(value) { value } else { value * (1.0 + fraction * random.about_one()) }
}
