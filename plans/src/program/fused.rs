//! Runs of plain steps, fused into chains once a body has shown that it is run often.

use super::{Instruction, Operation, Register, Test};
use solver::{Chain, Difficulty, VarId};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Fusing costs about as much as this many runs save.
const WARM_UP: u32 = 100;

pub(crate) struct Fused {
    pub chain: Chain,
    /// The step after its last.
    pub end: usize,
}

#[derive(Default)]
pub(crate) struct Chains {
    runs: AtomicU32,
    /// For each step, the chain that starts at it.
    starting: OnceLock<Vec<Option<Box<Fused>>>>,
}

impl Chains {
    /// The chains one after the other, from the first step up to one that is in none.
    #[inline]
    pub fn leading(&self) -> impl Iterator<Item = &Fused> {
        let at = |step: usize| self.starting.get()?.get(step)?.as_deref();
        std::iter::successors(at(0), move |fused| at(fused.end))
    }

    /// Counts a run from the first step. Empty until there have been enough.
    #[inline]
    pub fn of(&self, steps: &[Instruction], first: usize) -> &[Option<Box<Fused>>] {
        match self.starting.get() {
            Some(starting) => starting,
            None if first > 0 || self.runs.fetch_add(1, Relaxed) < WARM_UP => &[],
            None => self.all(steps),
        }
    }

    /// For each step, the chain that starts at it.
    pub fn all(&self, steps: &[Instruction]) -> &[Option<Box<Fused>>] {
        self.starting.get_or_init(|| fuse(steps))
    }
}

fn add(chain: &mut Chain, step: &Instruction) -> bool {
    let values = |registers: &[Register]| registers.iter().map(|register| VarId(register.0)).collect::<Vec<_>>();
    match &step.operation {
        _ if step.flash.is_some() => false,
        Operation::Solve(solve) if solve.difficulty < Difficulty::SeveralRoots && !solve.integer => {
            chain.solve(&solve.inversion, &values(&solve.operands))
        }
        Operation::Check(check) => match &check.test {
            Test::Equation(equation) => chain.equation(equation, &values(&check.operands)),
            Test::Constraint(constraint) => chain.constraint(constraint, &values(&check.operands)),
        },
        _ => false,
    }
}

fn fuse(steps: &[Instruction]) -> Vec<Option<Box<Fused>>> {
    let mut starting = Vec::new();
    while starting.len() < steps.len() {
        let (start, mut chain) = (starting.len(), Chain::default());
        let end = start + steps[start..].iter().take_while(|step| add(&mut chain, step)).count();
        starting.push((end > start).then(|| Box::new(Fused { chain, end })));
        starting.resize_with(end.max(start + 1), || None);
    }
    starting
}
