//! Derivatives through a whole run, in forward mode. A root or a block moves so that its equations go on holding
//! (the implicit function theorem), whichever way it was found.

use super::{ExecutedStep, Opaque};
use crate::program::{BlockSolve, Operation, Register, Solve};
use classes::SlotId;
use hashbrown::HashMap;
use solver::Scratch;
use solver::system::Start;
use solver::uncertainty::Terms;

/// The terms of the slots that have any. Those that come through a procedure, an optimum or whole numbers are unknown,
/// and are left to differences of the whole run.
#[derive(Default)]
pub struct Derivatives {
    pub terms: HashMap<SlotId, Terms>,
    scratch: Scratch,
}

impl Derivatives {
    /// Goes on from the terms of the inputs, through the `steps` that led to a solution.
    pub fn follow<V: Opaque>(&mut self, steps: &[ExecutedStep<V>], tolerance: f64) {
        for done in steps {
            if done.step.reads.iter().all(|&at| self.of(done, at).is_none()) {
                continue;
            }
            let found = match &done.step.operation {
                Operation::Solve(solve) if !solve.integer => self.of_root(done, solve).map(|terms| vec![terms]),
                Operation::Block(block) if block.follows_from_equations() => self.of_block(done, block, tolerance),
                _ => None,
            };
            let mut found = found.unwrap_or_else(|| {
                let unknown = Terms::sum(done.step.reads.iter().filter_map(|&at| Some((f64::NAN, self.of(done, at)?))));
                vec![unknown; done.step.writes.count()]
            });
            for &(slot, register) in &done.outputs {
                self.terms.insert(slot, std::mem::take(&mut found[register.index() - done.step.writes.start.index()]));
            }
        }
    }

    /// Those of a register that the step reads.
    fn of<V>(&self, done: &ExecutedStep<V>, register: Register) -> Option<&Terms> {
        self.terms.get(&done.body.slot(register)).filter(|terms| register < done.step.writes.start && !terms.is_empty())
    }

    fn of_root<V: Opaque>(&mut self, done: &ExecutedStep<V>, solve: &Solve) -> Option<Terms> {
        let values = numbers(done, &solve.operands)?;
        let mut gradient = vec![0.0; values.len()];
        solve.inversion.equation().gradient(&values, &mut self.scratch, &mut gradient);
        let by_unknown = gradient[solve.inversion.unknown().index()];
        let part = |(&at, partial): (&Register, f64)| Some((-partial / by_unknown, self.of(done, at)?));
        Some(Terms::sum(solve.operands.iter().zip(gradient).filter_map(part)))
    }

    fn of_block<V: Opaque>(
        &mut self,
        done: &ExecutedStep<V>,
        block: &BlockSolve,
        tolerance: f64,
    ) -> Option<Vec<Terms>> {
        let (values, system) = (numbers(done, &block.values)?, block.solver.system());
        // What each source does to each equation while the unknowns stand still.
        let mut pushes = Vec::new();
        for (position, row) in system.equations.iter().enumerate() {
            let registers = || row.operands.iter().map(|id| block.values[id.index()]);
            if registers().any(|at| self.of(done, at).is_some()) {
                let own: Vec<f64> = row.operands.iter().map(|id| values[id.index()]).collect();
                let mut gradient = vec![0.0; own.len()];
                row.shape.gradient(&own, &mut self.scratch, &mut gradient);
                let parts = registers().zip(gradient).filter_map(|(at, partial)| Some((partial, self.of(done, at)?)));
                pushes.extend(Terms::sum(parts).iter().map(|(source, term)| (source, position, term)));
            }
        }
        pushes.sort_by_key(|&(source, ..)| source);

        let guesses = &vec![None; system.unknowns];
        let start = Start { values: &values, errors: &[], guesses, tolerance, more: false, work_limit: 0 };
        let point = &values[..system.unknowns];
        let mut corrector = block.solver.corrector(&start, point, &mut |_, _, _| false, &mut self.scratch)?;
        let (mut terms, mut change) = (vec![Vec::new(); point.len()], vec![0.0; point.len()]);
        for same in pushes.chunk_by(|a, b| a.0 == b.0) {
            let mut residuals = vec![0.0; system.equations.len()];
            same.iter().for_each(|&(_, position, term)| residuals[position] = term);
            if same.iter().any(|(.., term)| term.is_nan()) || !corrector.solve(&residuals, &mut change) {
                change.fill(f64::NAN);
            }
            let moved = terms.iter_mut().zip(&change).filter(|(_, change)| **change != 0.0);
            moved.for_each(|(terms, change)| terms.push((same[0].0, -change)));
        }
        Some(terms.into_iter().map(Terms::from_iter).collect())
    }
}

fn numbers<V: Opaque>(done: &ExecutedStep<V>, registers: &[Register]) -> Option<Vec<f64>> {
    let mut values = Vec::with_capacity(registers.len());
    done.registers.gather(done.body, registers, Register(u32::MAX), &mut values).ok().map(|()| values)
}
