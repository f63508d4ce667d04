//! A body of formulas, roots of single equations and checks, over many points at once. Like every fast path, it leaves
//! each point that is in doubt to an execution.

use super::Executor;
use crate::program::{Instruction, Operation, Register, Solve, Subprogram};
use classes::SlotId;
use solver::{Bounds, Columns, Difficulty, Interrupted, Scratch, Search, VarId};

/// The columns of so many points stay in the cache.
const CACHED_POINTS: usize = 512;

impl Subprogram {
    /// How many points to run at a time, if it can run over a batch. Iterated roots share their proofs, so take all.
    pub fn batch_size(&self) -> Option<usize> {
        let size = |step: &Instruction| match &step.operation {
            _ if step.flash.is_some() => None,
            Operation::Solve(solve) if solve.integer => None,
            Operation::Solve(solve) if solve.difficulty == Difficulty::Iteration => Some(usize::MAX),
            Operation::Solve(_) | Operation::Check(_) => Some(CACHED_POINTS),
            _ => None,
        };
        self.steps.iter().try_fold(CACHED_POINTS, |most, step| Some(most.max(size(step)?)))
    }
}

impl Executor {
    /// From the columns of the inputs, fills those of the outputs. `guess` overrides the class's starting values.
    pub fn run_batch(
        &mut self,
        body: &Subprogram,
        columns: &mut Columns,
        guess: &dyn Fn(SlotId) -> Option<f64>,
    ) -> Result<(), Interrupted> {
        let (chains, tolerance, mut next) = (body.chains.all(&body.steps), self.planner.tolerance, 0);
        // For each register, the position of the last step that reads it.
        let mut last_use = vec![0; body.slots.len()];
        for (position, step) in body.steps.iter().enumerate() {
            step.reads.iter().for_each(|register| last_use[register.index()] = position);
        }
        body.outputs.iter().for_each(|register| last_use[register.index()] = usize::MAX);
        while let Some(step) = body.steps.get(next) {
            next = match (&chains[next], &step.operation) {
                (Some(fused), _) => {
                    fused.chain.run_columns(columns, |value| last_use[value.index()] >= fused.end, tolerance);
                    fused.end
                }
                (None, Operation::Solve(solve)) => {
                    let operands: Vec<_> = solve.operands.iter().map(|register| VarId(register.0)).collect();
                    let (guess, values) = (guess(body.slot(step.writes.start)), &mut self.buffers.values);
                    let search_at = |columns: &Columns, point, scratch: &mut Scratch| {
                        let mut search = Search { bounds: Bounds::ALL, guess, tolerance, more_periods: false };
                        narrow(solve, &mut search, |at| columns.get(VarId(at.0), point).value, values, scratch);
                        search
                    };
                    let solve = |scratch: &mut _| solve.inversion.solve_columns(&operands, columns, search_at, scratch);
                    self.scratch.until(&self.interrupt, solve)?;
                    next + 1
                }
                (None, _) => {
                    columns.is_sure.fill(false);
                    break;
                }
            };
        }
        Ok(())
    }
}

/// Adds a step's bounds and its declared guess to a search.
fn narrow(
    solve: &Solve,
    search: &mut Search,
    read: impl Fn(Register) -> f64,
    values: &mut Vec<f64>,
    scratch: &mut Scratch,
) {
    let gather = |operands: &[Register], values: &mut Vec<f64>| {
        values.clear();
        values.extend(operands.iter().copied().map(&read));
    };
    for bound in &solve.bounds {
        gather(&bound.operands, values);
        bound.constraint.narrow(bound.unknown, values, &mut search.bounds, scratch);
    }
    if let (None, Some(declared)) = (search.guess, &solve.guess) {
        gather(&declared.operands, values);
        search.guess = Some(declared.formula.evaluate(values, scratch)).filter(|guess| guess.is_finite());
    }
}
