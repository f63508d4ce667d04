//! Rows in a run that share one equation, as the rounds of a loop do: differentiated once, and evaluated side by side.

use std::ops::Range;
use std::sync::Arc;

use expr::{Builder, Dual, Floats, Forward, Kernel, NodeId};

use super::{Row, System, ValueId};
use crate::{Equation, VarId};

/// Fewer rows do not repay a kernel.
const FEWEST_ROWS: usize = 64;
/// A derivative for each operand costs more than a reverse pass where there are many.
const MOST_OPERANDS: usize = 16;
/// The rows that are evaluated ahead.
const WINDOW: usize = 512;

#[derive(Debug)]
pub(super) struct Batch {
    rows: Range<usize>,
    /// Gives the left side and the right.
    sides: Kernel,
    /// Gives those, and then the derivative of their difference in each operand.
    gradient: Kernel,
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
        outputs.extend(
            derivatives
                .into_iter()
                .map(|[left, right]| builder.node(expr::Node::Binary(expr::Binary::Sub, left, right))),
        );
        Self { rows, sides: builder.kernel(&outputs[..2]), gradient: builder.kernel(&outputs) }
    }
}

/// The outputs of a kernel for the rows that come next, at one point.
#[derive(Default)]
pub(super) struct Window {
    has_gradient: bool,
    rows: Range<usize>,
    width: usize,
    outputs: Vec<f64>,
}

impl Window {
    pub fn with_gradient() -> Self {
        Self { has_gradient: true, ..Self::default() }
    }

    /// The outputs for a row, if it is in a batch and all are finite. `value` gives the values of the system.
    #[inline]
    pub fn row(
        &mut self,
        system: &System,
        batches: &[Batch],
        row: usize,
        value: impl Fn(ValueId) -> f64,
    ) -> Option<&[f64]> {
        if !self.rows.contains(&row) {
            let batch = batches
                .get(batches.partition_point(|batch| batch.rows.end <= row))
                .filter(|batch| batch.rows.start <= row)?;
            let kernel = if self.has_gradient { &batch.gradient } else { &batch.sides };
            (self.rows, self.width) = (row..batch.rows.end.min(row + WINDOW), kernel.outputs().len());
            self.outputs.resize(self.rows.len() * self.width, 0.0);
            let operand = |var: VarId, at: usize| value(system.equations[at].operands[var.index()]);
            let keep = |output: usize, at: usize, value: &f64| self.outputs[(at - row) * self.width + output] = *value;
            kernel.evaluate_batch(&mut Floats, self.rows.clone(), operand, keep);
        }
        let outputs = &self.outputs[(row - self.rows.start) * self.width..][..self.width];
        outputs.iter().all(|output| output.is_finite()).then_some(outputs)
    }
}
