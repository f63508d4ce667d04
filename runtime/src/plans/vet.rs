//! Judges a plan without values: do its blocks determine its goals for typical ones?

use super::{Compiled, Work, explain};
use crate::Engine;
use crate::fault::Result;
use crate::layout::Layout;
use crate::logic::{atom, slot};
use hashbrown::HashSet;
use std::sync::Arc;
use synth::{BlockKind, Failure, Goals};

/// `compiled` or another plan for its query whose blocks are not degenerate, or why there is none.
pub(super) fn vetted(engine: &Engine, layout: &Arc<Layout>, mut compiled: Arc<Compiled>) -> Result<Arc<Compiled>> {
    let scratch = &mut solver::Scratch::default();
    loop {
        let body = compiled.bodies[0].steps()?;
        let (mut free, mut culprit) = (HashSet::new(), None);
        for step in body.steps.iter().filter(|step| step.needed) {
            if step.reads.iter().any(|at| free.contains(at)) {
                free.extend(step.writes.clone());
            } else if let Work::Block(block) = &step.work
                && block.kind != BlockKind::Optimum
                && block.solver.system().integers.is_empty()
            {
                let freedom = solver::system::generic_freedom(&block.solver, scratch);
                let is_free =
                    |at: usize| freedom.as_ref().map_or(block.kind == BlockKind::Open, |found| !found.fixed[at]);
                let loose: Vec<_> =
                    step.writes.clone().enumerate().filter(|(at, _)| is_free(*at)).map(|(_, at)| at).collect();
                if !loose.is_empty() {
                    culprit.get_or_insert((step, freedom, loose.len() == step.writes.len()));
                }
                free.extend(loose);
            }
        }
        let Some((step, freedom, fixes_nothing)) = culprit.filter(|_| body.outputs.iter().any(|at| free.contains(at)))
        else {
            return Ok(compiled);
        };
        let mut query = compiled.query.clone();
        let repeats = query.stuck.contains(&step.stuck_set());
        match query.goals {
            Goals::Any(_) if !fixes_nothing || repeats => {
                query.goals = Goals::All(
                    body.outputs.iter().filter(|at| !free.contains(*at)).map(|&at| atom(body.slot(at))).collect(),
                );
            }
            _ => query.stuck.push(step.stuck_set()),
        }
        let known: Vec<_> = query.known.iter().copied().map(slot).collect();
        let planning = match repeats && query.goals == compiled.query.goals {
            true => Err(Failure::NoPlan(explain::advise(engine, layout, &query)?)),
            false => engine.plan(layout, query)?,
        };
        compiled = planning.map_err(|mut failure| {
            if let (Failure::NoPlan(no_plan), Some(freedom)) = (&mut failure, &freedom) {
                explain::sharpen(no_plan, body, step, freedom);
            }
            explain::no_plan(engine, layout, &known, &failure)
        })?;
    }
}
