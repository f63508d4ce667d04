//! The preferred root of one equation at many points. Newton's method starts from the last point's root, and that no
//! other root comes first is [proved](super::monotonic) for whole groups of points.

use expr::{Arithmetic, Ball, Balls, Builder, Doubles, Floats, Interval, Kernel, Long};

use super::bracket::refine;
use super::monotonic::{self, Claim};
use crate::algebra::{FIRST_PARAMETER, UNKNOWN};
use crate::tape::is_inside;
use crate::tolerances::{ACCURATE, SETTLED_STEP};
use crate::{Binary, Columns, Inversion, Knowns, Outcome, Remarks, Scratch, Search, VarId};

/// A root is looked for up to this many times as far from zero as its neighbour.
const REACH: f64 = 1e3;
/// Where the neighbour is out of bounds, the start is this part of its size inside them.
const START_INSIDE: f64 = 0.1;

/// Newton's method on the shape of an equation.
struct Follower<'i> {
    inversion: &'i Inversion,
    /// From the variables of the equation, those of its shape.
    parameters: Kernel,
    /// The residual and its derivative.
    linearization: Kernel,
    floats: Vec<f64>,
    balls: Vec<Ball>,
    doubles: Vec<expr::Double>,
}

impl<'i> Follower<'i> {
    /// `None` for an equation that has formulas.
    fn new(inversion: &'i Inversion) -> Option<Self> {
        let (template, equation) = (inversion.template(), inversion.equation());
        template.derivation().is_none().then_some(())?;
        let mut builder = Builder::default();
        let sides = [equation.lhs(), equation.rhs()].map(|side| builder.import(side, Builder::variable));
        let mut inputs = vec![builder.whole(0); FIRST_PARAMETER as usize];
        inputs.extend(inversion.parameters().iter().map(|own| sides[usize::from(own.side)][own.node.index()]));
        let mut root = |order| builder.import(template.derivative(order)?, Builder::variable).pop();
        let roots = [root(0)?, root(1)?];
        let (parameters, linearization) = (builder.kernel(&inputs), builder.kernel(&roots));
        Some(Self { inversion, parameters, linearization, floats: Vec::new(), balls: Vec::new(), doubles: Vec::new() })
    }

    /// A simple root with all its digits, for these values of the equation's variables. Appends those of the shape.
    fn follow(&mut self, values: &[Ball], start: f64, search: &Search, inputs: &mut Vec<Ball>) -> Option<Ball> {
        let first = inputs.len();
        inputs.extend(self.parameters.evaluate_in(&mut Balls, |var| values[var.index()], &mut self.balls));
        let inputs = &inputs[first..];
        inputs.iter().all(|input| input.is_within(ACCURATE)).then_some(())?;
        let x = self.newton(inputs, start, search)?;

        // The interval Newton test. A residual in double-doubles also makes the root the same from every start.
        let (equation, unknown) = (self.inversion.equation(), self.inversion.unknown());
        let value = |var: VarId| if var == unknown { Ball::exact(x) } else { values[var.index()] }.into();
        let [left, right] =
            [equation.lhs(), equation.rhs()].map(|side| side.evaluate_in(&mut Doubles, value, &mut self.doubles));
        let around = Ball { value: x, radius: SETTLED_STEP * x.abs() };
        let input = |var: VarId| if var == UNKNOWN { around } else { inputs[var.index()] };
        let derivative = self.inversion.template().derivative(1)?.evaluate_in(&mut Balls, input, &mut self.balls);
        let step = Balls.binary(Binary::Div, &Doubles.binary(Binary::Sub, &left, &right).ball(), &derivative);
        let root = Balls.binary(Binary::Sub, &Ball::exact(x), &step);
        let is_root = step.value.abs() + step.radius < around.radius && root.is_within(ACCURATE);
        (is_root && is_inside(root.value, search)?).then_some(root)
    }

    fn newton(&mut self, inputs: &[Ball], start: f64, search: &Search) -> Option<f64> {
        let (reach, mut settled) = (REACH * start.abs(), None);
        let (low, high) = (search.bounds.low.max(-reach), search.bounds.high.min(reach));
        let room = START_INSIDE * start.abs().min(high - low);
        let start = if low < start && start < high { start } else { start.max(low + room).min(high - room) };
        let mut linearize = |x: f64| {
            let input = |var: VarId| if var == UNKNOWN { x } else { inputs[var.index()].value };
            let mut outputs = self.linearization.evaluate_in(&mut Floats, input, &mut self.floats).copied();
            (outputs.next().unwrap_or(f64::NAN), outputs.next().unwrap_or(f64::NAN))
        };
        let at_start = linearize(start);
        refine(low, high, start, at_start.1 > 0.0, |x| {
            let (value, derivative) = if x == start { at_start } else { linearize(x) };
            let step = value / derivative;
            settled = (step.abs() <= SETTLED_STEP * x.abs()).then_some(x - step);
            (if settled.is_some() { 0.0 } else { value }, derivative)
        });
        settled
    }
}

impl Inversion {
    /// Fills the column of the unknown with the first root that [`solve`](Self::solve) gives at each point, or else takes
    /// the point for unsure. `operands` has the column of each variable.
    pub fn solve_columns(
        &self,
        operands: &[VarId],
        columns: &mut Columns,
        mut search_at: impl FnMut(&Columns, usize, &mut Scratch) -> Search,
        scratch: &mut Scratch,
    ) {
        let (mut follower, mut neighbour) = (Follower::new(self), None);
        let mut roots = vec![Ball::UNDEFINED; columns.is_sure.len()];
        let (mut values, mut inputs, mut claims) = (Vec::new(), Vec::new(), Vec::new());
        for point in (0..roots.len()).filter(|&point| columns.is_sure[point]) {
            if scratch.interrupt.is_raised() {
                break;
            }
            values.clear();
            values.extend(operands.iter().map(|&operand| columns.get(operand, point)));
            let (search, first) = (search_at(columns, point, scratch), inputs.len());
            let followed = follower.as_mut().zip(neighbour);
            if let Some(root) = followed.and_then(|(own, start)| own.follow(&values, start, &search, &mut inputs)) {
                let around = Interval::point(root.value).widened_by(2.0 * SETTLED_STEP * root.value.abs());
                claims.push(Claim { point, inputs: first..inputs.len(), around, rivals: search.rivals(around) });
                (roots[point], neighbour) = (root, Some(root.value));
            } else if let Some((root, is_sure)) = self.first_root(&values, &search, scratch) {
                roots[point] = if is_sure { root } else { Ball::UNDEFINED };
                neighbour = Some(root.value).filter(|&start| start != 0.0).or(neighbour);
            }
        }
        monotonic::prove(self, &inputs, &mut claims, scratch, &mut |point| roots[point] = Ball::UNDEFINED);
        columns.is_sure.iter_mut().zip(&roots).for_each(|(is_sure, root)| *is_sure = root.value.is_finite());
        *columns.column(operands[self.unknown().index()]) = roots;
    }

    /// With whether floats were enough for it.
    fn first_root(&self, values: &[Ball], search: &Search, scratch: &mut Scratch) -> Option<(Ball, bool)> {
        let (mut roots, mut is_plain) = (std::mem::take(&mut scratch.roots), true);
        let longs = &mut |longs: expr::Longs| -> Vec<Long> {
            is_plain = false;
            values.iter().map(|ball| longs.plainest(ball.value)).collect()
        };
        let knowns = &mut Knowns::new(values, longs);
        let outcome = self.solve(knowns, search, scratch, &mut roots);
        let (has_remarks, first) = (knowns.remarks != Remarks::default(), roots.first().copied());
        scratch.roots = roots;
        first.filter(|_| matches!(outcome, Outcome::Roots { .. })).map(|root| (root, is_plain && !has_remarks))
    }
}
