//! The root of an equation that has no single formula, as a function of its other variables.

use crate::tolerances::SETTLED_STEP;
use crate::{Bounds, Constraint, Inversion, Outcome, Scratch, Search, VarId};
use expr::Supplied;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

const MAX_STEPS: usize = 60;
/// About what one step costs, and one search among all roots.
const WORK_PER_STEP: u64 = 60;
const WORK_PER_SEARCH: [u64; 2] = [100, 20_000];

/// A constraint on the root, with the position of its operands among those of the call, and its unknown.
pub(super) type Limit = (Arc<Constraint>, std::ops::Range<usize>, VarId);

/// Its operands are the variables of the equation, with any start for the unknown, and then those of its limits.
#[derive(Debug)]
pub(super) struct Root {
    pub inversion: Arc<Inversion>,
    pub variables: usize,
    pub has_start: bool,
    pub limits: Vec<Limit>,
    pub work: Arc<AtomicU64>,
    pub scratch: Mutex<Scratch>,
}

impl Root {
    /// The fast path, from a measured value. It declines wherever it would need a safeguard.
    fn newton(&self, values: &mut [f64], bounds: Bounds, scratch: &mut Scratch) -> Option<f64> {
        let (unknown, mut gradient) =
            (self.inversion.unknown().index(), smallvec::SmallVec::<[f64; 8]>::from(&*values));
        for _ in 0..MAX_STEPS {
            self.work.fetch_add(WORK_PER_STEP, Relaxed);
            let sides = self.inversion.equation().gradient(values, scratch, &mut gradient);
            let step = Some((sides.left - sides.right) / gradient[unknown]).filter(|step| step.is_finite())?;
            values[unknown] -= step;
            if step.abs() <= SETTLED_STEP * values[unknown].abs() {
                return Some(values[unknown]).filter(|&root| bounds.contains(root) && gradient[unknown].is_finite());
            }
        }
        None
    }
}

impl Supplied for Root {
    fn value(&self, _: &[u32], operands: &[f64]) -> f64 {
        let scratch = &mut *self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut values, unknown) = (smallvec::SmallVec::<[f64; 8]>::from(operands), self.inversion.unknown().index());
        let mut search = Search { guess: self.has_start.then_some(operands[unknown]), ..Search::default() };
        for (constraint, own, unknown) in &self.limits {
            constraint.narrow(*unknown, &mut values[own.clone()], &mut search.bounds, scratch);
        }
        let (values, has_tape) = (&mut values[..self.variables], self.inversion.tape().is_some());
        if let Some(root) = (self.has_start && !has_tape).then(|| self.newton(values, search.bounds, scratch)).flatten()
        {
            return root;
        }
        self.work.fetch_add(WORK_PER_SEARCH[usize::from(!has_tape)], Relaxed);
        values[unknown] = 0.0;
        let mut roots = Vec::new();
        let is_found = values.iter().all(|value| value.is_finite())
            && matches!(self.inversion.roots(values, &search, scratch, &mut roots), Outcome::Roots { .. });
        if is_found { roots[0] } else { f64::NAN }
    }

    fn is_smooth(&self) -> bool {
        true
    }
}
