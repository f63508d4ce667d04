//! The generic rank check: do the blocks of a plan determine its goals for typical values?

use crate::logic::{atom, slot};
use crate::program::Operation;
use crate::{Fault, Planner, Program, Result, explain};
use hashbrown::HashSet;
use std::sync::Arc;
use synth::{BlockKind, Failure, Goals};

impl Planner {
    /// `program` or another for its query whose blocks are not degenerate, or why there is none. Running a program judges
    /// that for the values at hand; this is for one that is only to be shown.
    pub fn check_rank(&self, mut program: Arc<Program>) -> Result<Arc<Program>> {
        let layout = &program.root().layout.clone();
        let (scratch, interrupt) = (&mut solver::Scratch::default(), self.cancellation.interrupt());
        loop {
            let body = program.root();
            let (mut free, mut culprit) = (HashSet::new(), None);
            for step in body.steps.iter().filter(|step| step.needed) {
                if step.reads.iter().any(|at| free.contains(at)) {
                    free.extend(step.writes.iter());
                } else if let Operation::Block(block) = &step.operation
                    && block.kind != BlockKind::Optimum
                    && block.solver.system().integers.is_empty()
                {
                    let freedom =
                        scratch.until(&interrupt, |scratch| solver::system::generic_freedom(&block.solver, scratch));
                    let freedom = freedom.map_err(|_| Fault::interrupted())?;
                    let is_free =
                        |at: usize| freedom.as_ref().map_or(block.kind == BlockKind::Open, |found| !found.fixed[at]);
                    let loose: Vec<_> =
                        step.writes.iter().enumerate().filter(|(at, _)| is_free(*at)).map(|(_, at)| at).collect();
                    if !loose.is_empty() {
                        culprit.get_or_insert((step, freedom, loose.len() == step.writes.count()));
                    }
                    free.extend(loose);
                }
            }
            let Some((step, freedom, fixes_nothing)) =
                culprit.filter(|_| body.outputs.iter().any(|at| free.contains(at)))
            else {
                return Ok(program);
            };
            let mut query = program.query.clone();
            let repeats = query.stuck.contains(&step.laws());
            match query.goals {
                Goals::Any(_) if !fixes_nothing || repeats => {
                    query.goals = Goals::All(
                        body.outputs.iter().filter(|at| !free.contains(*at)).map(|&at| atom(body.slot(at))).collect(),
                    );
                }
                _ => query.stuck.push(step.laws()),
            }
            let known: Vec<_> = query.known.iter().copied().map(slot).collect();
            let planning = match repeats && query.goals == program.query.goals {
                true => Err(Failure::NoPlan(self.advise(layout, &query)?)),
                false => self.plan(layout, query)?,
            };
            program = planning.map_err(|mut failure| {
                if let (Failure::NoPlan(no_plan), Some(freedom)) = (&mut failure, &freedom) {
                    explain::sharpen(no_plan, body, step, freedom);
                }
                explain::no_plan(self, layout, &known, &failure)
            })?;
        }
    }
}
