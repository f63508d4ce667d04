//! Rows in a run that share one equation, as the rounds of a loop do: differentiated once, and evaluated side by side.

use std::ops::Range;
use std::sync::Arc;

use expr::{Arithmetic, Ball, BallVector, BallVectors, Builder, Doubles, Dual, Floats, Forward, Kernel, NodeId};

use super::part::Part;
use super::{Row, System, ValueId};
use crate::{Binary, Equation, Node, VarId};

/// Fewer rows do not repay a kernel.
const FEWEST_ROWS: usize = 64;
/// A derivative for each operand costs more than a reverse pass where there are many.
const MOST_OPERANDS: usize = 16;
/// The rows that are evaluated ahead.
const WINDOW: usize = 256;

#[derive(Debug)]
pub(super) struct Batch {
    rows: Range<usize>,
    /// Gives the left side and the right.
    sides: Kernel,
    /// Gives those, and then the derivative of their difference in each operand.
    gradient: Kernel,
    /// Whether it has no pieces and calls nothing, so that finite balls show it to be differentiable.
    is_smooth: bool,
}

impl Batch {
    /// Those of a system, in order.
    pub fn all(system: &System) -> Vec<Self> {
        let (mut batches, mut end) = (Vec::new(), 0);
        for run in
            system.equations.chunk_by(|a, b| Arc::ptr_eq(&a.shape, &b.shape) && a.operands.len() == b.operands.len())
        {
            end += run.len();
            if run.len() >= FEWEST_ROWS && run[0].operands.len() <= MOST_OPERANDS {
                batches.push(Self::new(end - run.len()..end, &run[0]));
            }
        }
        batches
    }

    fn new(rows: Range<usize>, Row { shape, operands }: &Row<Equation>) -> Self {
        let mut builder = Builder::default();
        let variables: Vec<_> = (0..operands.len() as u32).map(|var| builder.variable(VarId(var))).collect();
        let (zero, one) = (builder.whole(0), builder.whole(1));
        let mut symbolic = Forward(builder);
        let mut sides = |varied: usize| {
            let operand =
                |var: VarId| Dual { value: variables[var.index()], derivative: (var.index() == varied).then_some(one) };
            [shape.lhs(), shape.rhs()].map(|side| side.evaluate_in(&mut symbolic, operand, &mut Vec::new()))
        };
        let mut outputs: Vec<NodeId> = sides(usize::MAX).map(|side| side.value).into();
        let derivatives: Vec<_> =
            (0..operands.len()).map(|var| sides(var).map(|side| side.derivative.unwrap_or(zero))).collect();
        let mut builder = symbolic.0;
        outputs
            .extend(derivatives.into_iter().map(|[left, right]| builder.node(Node::Binary(Binary::Sub, left, right))));
        let (sides, gradient) = (builder.kernel(&outputs[..2]), builder.kernel(&outputs));
        let is_smooth = sides.graph().nodes().iter().all(|node| node.is_smooth() && !matches!(node, Node::Call(_)));
        Self { rows, sides, gradient, is_smooth }
    }
}

/// The outputs of a kernel for the rows that come next, at one point or in one box.
pub(super) struct Window<'p, T> {
    part: &'p Part,
    rows: Range<usize>,
    /// Row by row.
    outputs: Vec<T>,
    width: usize,
}

impl<'p, T: Copy> Window<'p, T> {
    pub fn new(part: &'p Part) -> Self {
        Self { part, rows: 0..0, outputs: Vec::new(), width: 0 }
    }

    /// The outputs for a row, if it is in a batch. `fill` gives those of some of the batch's rows, or none.
    #[inline(always)]
    fn row(&mut self, row: usize, fill: impl FnOnce(&Batch, &[Row<Equation>], &mut Vec<T>)) -> Option<&[T]> {
        if !self.rows.contains(&row) {
            let batches = &self.part.batches;
            let batch = batches.get(batches.partition_point(|batch| batch.rows.end <= row));
            let batch = batch.filter(|batch| batch.rows.start <= row)?;
            self.rows = row..batch.rows.end.min(row + WINDOW);
            self.outputs.clear();
            fill(batch, &self.part.system.equations[self.rows.clone()], &mut self.outputs);
            self.width = self.outputs.len() / self.rows.len();
        }
        (self.width > 0).then(|| &self.outputs[(row - self.rows.start) * self.width..][..self.width])
    }
}

fn evaluate<A: Arithmetic>(
    (kernel, arithmetic): (&Kernel, &mut A),
    rows: &[Row<Equation>],
    value: impl Fn(ValueId) -> A::Number,
    outputs: &mut Vec<A::Number>,
) {
    let width = kernel.outputs().len();
    outputs.resize(rows.len() * width, arithmetic.undefined());
    let operand = |var: VarId, at: usize| value(rows[at].operands[var.index()]);
    kernel.evaluate_batch(arithmetic, 0..rows.len(), operand, |output, at, own| {
        outputs[at * width + output] = own.clone()
    });
}

impl Window<'_, f64> {
    /// The two sides, and then the gradient if that is wanted, if all are finite.
    #[inline(always)]
    pub fn floats(&mut self, row: usize, with_gradient: bool, value: impl Fn(ValueId) -> f64) -> Option<&[f64]> {
        let outputs = self.row(row, |batch, rows, outputs| {
            evaluate((if with_gradient { &batch.gradient } else { &batch.sides }, &mut Floats), rows, value, outputs);
        });
        outputs.filter(|outputs| outputs.iter().all(|output| output.is_finite()))
    }
}

impl Window<'_, Ball> {
    /// The left side of a smooth row less the right, with twice the digits of floats.
    #[inline]
    pub fn residual(&mut self, row: usize, value: impl Fn(ValueId) -> Ball) -> Option<Ball> {
        let outputs = self.row(row, |batch, rows, outputs| {
            let mut sides = Vec::new();
            if batch.is_smooth {
                evaluate((&batch.sides, &mut Doubles), rows, |id| value(id).into(), &mut sides);
            }
            outputs.extend(sides.chunks(2).map(|sides| Doubles.binary(Binary::Sub, &sides[0], &sides[1]).ball()));
        });
        Some(outputs?[0]).filter(is_finite)
    }

    /// All that the gradient of a row is in a box, if it is smooth there.
    #[inline]
    pub fn gradient(&mut self, row: usize, value: impl Fn(ValueId) -> Ball) -> Option<&[Ball]> {
        let outputs = self.row(row, |batch, rows, outputs| {
            let mut nodes = Vec::new();
            for rows in rows.chunks(BallVector::LANES).filter(|_| batch.is_smooth) {
                let operand = |var: VarId, lane: usize| value(rows[lane.min(rows.len() - 1)].operands[var.index()]);
                let operands = |var| BallVector::from_fn(|lane| operand(var, lane));
                batch.gradient.graph().evaluate_in(&mut BallVectors, operands, &mut nodes);
                for lane in 0..rows.len() {
                    outputs.extend(batch.gradient.outputs().iter().map(|output| nodes[output.index()].lane(lane)));
                }
            }
        });
        outputs.filter(|outputs| outputs.iter().all(is_finite)).map(|outputs| &outputs[2..])
    }
}

fn is_finite(ball: &Ball) -> bool {
    (ball.value + ball.radius).is_finite()
}
