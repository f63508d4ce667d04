//! A system prepared for solving.

use nalgebra::{DMatrix, DVector};

use super::{Points, Procedures, Solved, Start, System, ValueId};
use crate::{Inverter, Scratch};

/// A system, prepared once and solved for many values.
#[derive(Debug)]
pub struct Block {
    system: System,
    is_linear: bool,
}

impl Block {
    /// Prepares `system`.
    pub fn new(system: System, _inverter: &Inverter) -> Self {
        let is_linear = system.boxes.is_empty()
            && system.equations.iter().all(|row| {
                row.shape
                    .is_linear_in(|var| row.operands.get(var.index()).is_some_and(|id| id.index() < system.unknowns))
            });
        Self { system, is_linear }
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether every equation is affine in the unknowns.
    pub fn is_linear(&self) -> bool {
        self.is_linear
    }

    /// Solves the system for the known values in `start`.
    pub fn solve(&self, start: &Start, _procedures: &mut Procedures, scratch: &mut Scratch) -> Solved {
        let (n, rows) = (self.system.unknowns, &self.system.equations);
        let mut values = start.values.to_vec();
        for (index, value) in values[..n].iter_mut().enumerate() {
            *value = start.guesses.get(index).copied().flatten().unwrap_or(1.0 + 0.01 * index as f64);
        }
        let gather = |ids: &[ValueId], values: &[f64]| ids.iter().map(|id| values[id.index()]).collect::<Vec<_>>();
        let mut fixed = vec![false; n];
        let mut residual = DVector::zeros(rows.len().max(1));
        for _ in 0..if self.is_linear { 3 } else { 60 } {
            let mut jacobian = DMatrix::zeros(rows.len().max(1), n.max(1));
            for (index, row) in rows.iter().enumerate() {
                let mut slopes = vec![0.0; row.operands.len()];
                let sides = row.shape.gradient(&gather(&row.operands, &values), scratch, &mut slopes);
                residual[index] = sides.left - sides.right;
                for (id, slope) in row.operands.iter().zip(slopes).filter(|(id, _)| id.index() < n) {
                    jacobian[(index, id.index())] = slope;
                }
            }
            if !jacobian.iter().chain(&residual).all(|x| x.is_finite()) {
                break;
            }
            let Ok(inverse) = jacobian.clone().pseudo_inverse(1e-10) else { break };
            let (step, projection) = (&inverse * &residual, &inverse * jacobian);
            for index in 0..n {
                values[index] -= step[index];
                fixed[index] = projection[(index, index)] > 1.0 - 1e-9;
            }
        }
        let point = values[..n].to_vec();
        let mut off: Vec<_> = residual.iter().copied().enumerate().take(rows.len()).collect();
        off.retain(|&(at, _)| !rows[at].shape.holds(&gather(&rows[at].operands, &values), start.tolerance, scratch));
        let mut constraints = self.system.constraints.iter();
        if off.is_empty()
            && self.system.boxes.is_empty()
            && constraints.all(|row| row.shape.holds(&gather(&row.operands, &values), start.tolerance, scratch))
        {
            Solved::Points(Points { points: vec![point], fixed, linear: self.is_linear, complete: self.is_linear })
        } else {
            Solved::NotConverged { off, point }
        }
    }
}

/// What the block fixes for typical values that admit a solution. `None` when it cannot tell.
pub fn generic_freedom(_block: &Block, _scratch: &mut Scratch) -> Option<Points> {
    None
}
