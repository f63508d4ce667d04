//! Newton's corrections at a solution, for a caller that has better residuals than floats give.

use crate::linear::Factors;

/// The factored Jacobian of a [`Block`](super::Block) at one of its solutions.
#[derive(Debug, Default)]
pub struct Corrector {
    pub(super) parts: Vec<FactoredPart>,
}

#[derive(Debug)]
pub(super) struct FactoredPart {
    pub factors: Factors,
    /// Its rows, of which the last are outputs of procedures.
    pub height: usize,
    /// Where its equations and its unknowns are in the block.
    pub equations: Vec<usize>,
    pub unknowns: Vec<usize>,
}

impl Corrector {
    /// Whether it leaves some unknown free.
    pub fn is_singular(&self) -> bool {
        self.parts.iter().any(|part| part.factors.square.is_none() && !part.factors.elimination.free.is_empty())
    }

    /// The `change` to subtract from the unknowns, given the left side less the right of each equation. Equations
    /// that repeat others are left out, free unknowns stay, and procedures count as met. False if it is not finite.
    pub fn solve(&mut self, residuals: &[f64], change: &mut [f64]) -> bool {
        self.parts.iter_mut().all(|part| {
            let mut right: Vec<f64> = part.equations.iter().map(|&at| residuals[at]).collect();
            let mut own = vec![0.0; part.unknowns.len()];
            right.resize(part.height, 0.0);
            let is_finite = part.factors.solve(&right, &mut own);
            part.unknowns.iter().zip(own).for_each(|(&at, value)| change[at] = value);
            is_finite
        })
    }
}
