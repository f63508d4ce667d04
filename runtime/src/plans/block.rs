//! The step of a plan that solves equations together, or finds their best point.

use super::finish::{Method, Others};
use super::procedures::Call;
use super::search::{Reentry, Snag, Trouble};
use super::solve::gather;
use super::{BodyCode, Registers, StepCode, explain};
use crate::code::Reg;
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use solver::Expr;
use solver::optimize::{self, Enumerated, Optimized, Sense};
use solver::system::{self, Points, Solved, Start, ValueId};
use std::sync::Arc;
use synth::{AxiomId, BlockKind};

pub(super) struct Block {
    pub kind: BlockKind,
    pub solver: system::Block,
    /// The register of each value of the system: the step's outputs, then what it reads.
    pub values: Vec<Reg>,
    /// The declared starting value of each unknown.
    pub guesses: Vec<Option<(Arc<Expr>, Registers)>>,
    /// The axiom of each equation of the system, and then of each of its boxes.
    pub rows: Vec<AxiomId>,
    pub constraints: Vec<AxiomId>,
    pub boxes: Vec<Iterated>,
    pub objective: Option<ValueId>,
}

/// A procedure in a block. Its input ports count registers, and its output ports its outputs.
pub(super) struct Iterated {
    pub call: Call,
    /// The registers of its unknown inputs.
    pub inputs: Vec<Reg>,
}

impl Block {
    pub fn method(&self) -> Method {
        match self.kind {
            BlockKind::Optimum => Method::Optimization,
            _ if !self.solver.system().integers.is_empty() && self.kind == BlockKind::Open => Method::Optimization,
            _ if self.solver.is_linear() => Method::Linear,
            _ => Method::Iteration,
        }
    }

    /// What the planner must not try again if the block leaves its unknowns free.
    pub fn stuck_set(&self) -> Vec<AxiomId> {
        let mut set = if self.rows.is_empty() { self.constraints.clone() } else { self.rows.clone() };
        set.sort_unstable();
        set
    }

    pub fn is_single_valued(&self) -> bool {
        self.method() == Method::Linear
    }
}

/// What the solver made of a block.
enum Outcome {
    Found(Found),
    /// The rows and constraints that conflict, and the unknowns at which to show them.
    Conflict(Vec<usize>, Vec<usize>, Option<Vec<f64>>),
    NotConverged(Vec<(usize, f64)>),
    Unbounded,
    Limit,
}

#[derive(Default)]
struct Found {
    points: Vec<Vec<f64>>,
    fixed: Vec<bool>,
    complete: bool,
    freedom: Option<Points>,
    notes: Vec<String>,
}

fn same_point(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs().max(b.abs()))
}

impl Machine {
    /// Runs the step, and says whether to go on to the next.
    pub(super) fn solve_block(&mut self, body: &BodyCode, position: usize, block: &Block, base: usize) -> Result<bool> {
        let step = &body.steps[position];
        self.jump(step.pc + 1);
        let (entry, top) = (self.entry_frame(), self.frames.len() - 1);
        let widening = match self.search_at(top)?.reentry.take() {
            Some(Reentry::Partial(fixed)) => return self.detour(position, &fixed, None, None).map(|()| false),
            Some(Reentry::Widen { tried, blamed }) => Some((tried, blamed)),
            None => None,
        };
        let findings = &self.search_at(entry)?.findings;
        let more = widening.is_some() || findings.wanted == Others::All;
        let sense = findings.objective.map_or(Sense::Minimize, |(_, sense)| sense);
        let mut values = Vec::new();
        gather(body, &self.stack[base..], &block.values, step.writes.start, &mut values)?;
        let outcome = match self.work.exact_point(body, step, block, &mut values, self.engine.settings.tolerance) {
            Some(point) => Outcome::Found(Found {
                fixed: vec![true; point.len()],
                points: vec![point],
                complete: true,
                ..Found::default()
            }),
            None => self.run_solver(body, step, block, base, (&values, more, sense))?,
        };
        let mut found = match (outcome, &widening) {
            (Outcome::Found(found), _) => found,
            (Outcome::Limit, _) => {
                return Err(Fault::limit(
                    "the work of searching among whole numbers",
                    self.engine.settings.search,
                    "--max-search",
                ));
            }
            (_, Some(_)) => Found::default(),
            (failure, None) => return self.fail_block(body, position, block, base, failure, values).map(|()| false),
        };
        if let Some((tried, _)) = &widening {
            found.points.retain(|point| !tried.chunks(step.writes.len()).any(|old| same_point(old, point)));
        }
        let blamed = widening.map(|(_, blamed)| blamed).unwrap_or_default();
        if found.points.is_empty() {
            return self.blame_again(position, &blamed).map(|()| false);
        }
        let fixed: Vec<Reg> =
            step.writes.clone().zip(&found.fixed).filter(|(_, fixed)| **fixed).map(|(at, _)| at).collect();
        if fixed.is_empty() {
            return self.detour(position, &[], None, found.freedom).map(|()| false);
        }
        if block.kind == BlockKind::Optimum {
            self.search_at(entry)?.findings.remarks = found.notes;
        }
        self.work.roots.clear();
        self.work.roots.extend(found.points.iter().flatten().map(|value| value + 0.0));
        let may_widen = !found.complete && !more && block.kind != BlockKind::Optimum;
        if !self.choose(position, block.method(), found.complete, may_widen)? {
            return Ok(false);
        }
        let is_partial = fixed.len() < step.writes.len();
        self.search_at(top)?.annotate_choice(position, &blamed, is_partial.then(|| fixed.as_slice().into()));
        if is_partial {
            self.detour(position, &fixed, None, found.freedom)?;
        }
        Ok(!is_partial)
    }

    fn run_solver(
        &mut self,
        body: &BodyCode,
        step: &StepCode,
        block: &Block,
        base: usize,
        (values, more, sense): (&[f64], bool, Sense),
    ) -> Result<Outcome> {
        let mut guesses = Vec::with_capacity(block.guesses.len());
        for (register, declared) in step.writes.clone().zip(&block.guesses) {
            guesses.push(self.work.guess(body, register, declared.as_ref(), &self.stack[base..], step.writes.start)?);
        }
        let engine = self.engine.clone();
        let (tolerance, work_limit) = (engine.settings.tolerance, engine.settings.search);
        let start = Start { values, guesses: &guesses, tolerance, more, work_limit };
        let mut scratch = std::mem::take(&mut self.work.scratch);
        // A program that fails for some inputs is undefined there; one that never gave a value is at fault.
        let (mut failure, mut has_run) = (None::<Fault>, false);
        let procedures = &mut |at: usize, inputs: &[f64], outputs: &mut [f64]| {
            if failure.as_ref().is_some_and(|fault| fault.status() != Status::Failed) {
                return false;
            }
            match self.run_iterated(body, &block.boxes[at], base, inputs, outputs) {
                Ok(()) => has_run = true,
                Err(fault) => {
                    if failure.is_none() || fault.status() != Status::Failed {
                        failure = Some(fault);
                    }
                    return false;
                }
            }
            true
        };
        let system = block.solver.system();
        let outcome = if let Some(objective) = block.objective {
            let best = optimize::optimize(system, objective, sense, &start, &engine.inverter, procedures, &mut scratch);
            optimum(body, step, block, best)
        } else if !system.integers.is_empty() {
            match optimize::enumerate(system, &start, &engine.inverter, procedures, &mut scratch) {
                Enumerated::Points { points, fixed, complete } => {
                    Outcome::Found(Found { points, fixed, complete, ..Found::default() })
                }
                Enumerated::Infeasible { equations, constraints } => Outcome::Conflict(equations, constraints, None),
                Enumerated::NotConverged => Outcome::NotConverged(Vec::new()),
                Enumerated::Limit => Outcome::Limit,
            }
        } else {
            match block.solver.solve(&start, procedures, &mut scratch) {
                Solved::Points(found) => Outcome::Found(Found {
                    points: found.points.clone(),
                    fixed: found.fixed.clone(),
                    complete: found.complete,
                    freedom: Some(found),
                    notes: Vec::new(),
                }),
                Solved::Infeasible { equations, constraints, point } => {
                    Outcome::Conflict(equations, constraints, Some(point))
                }
                Solved::NotConverged { off, .. } => Outcome::NotConverged(off),
            }
        };
        self.work.scratch = scratch;
        failure.filter(|fault| !has_run || fault.status() != Status::Failed).map_or(Ok(outcome), Err)
    }

    fn fail_block(
        &mut self,
        body: &BodyCode,
        position: usize,
        block: &Block,
        base: usize,
        outcome: Outcome,
        mut values: Vec<f64>,
    ) -> Result<()> {
        let step = &body.steps[position];
        let snag = |fault| Snag {
            step: position,
            trouble: Trouble::Told(explain::with_origins(fault, body, &self.stack[base..], &step.reads, true)),
        };
        match outcome {
            Outcome::Conflict(rows, constraints, point) => {
                let point = point.filter(|point| point.len() == step.writes.len());
                point.iter().for_each(|point| values[..point.len()].copy_from_slice(point));
                let values = point.map(|_| (&values[..], self.engine.settings.tolerance));
                self.fail_step(snag(explain::conflict(body, block, &rows, &constraints, values)))
            }
            // Too few equations are a better reason than a search that found no example of them.
            Outcome::NotConverged(_) if block.kind == BlockKind::Open && block.rows.len() < step.writes.len() => {
                self.detour(position, &[], None, None)
            }
            Outcome::NotConverged(off) => {
                let snag = snag(explain::not_converged(body, step, block, &off));
                if block.kind == BlockKind::Optimum {
                    self.fail_step(snag)
                } else {
                    self.detour(position, &[], Some(snag), None)
                }
            }
            _ => {
                let entry = self.entry_frame();
                let objective = self.search_at(entry)?.findings.objective;
                self.give_up(explain::unbounded(&body.layout, objective))
            }
        }
    }
}

fn optimum(body: &BodyCode, step: &StepCode, block: &Block, outcome: Optimized) -> Outcome {
    match outcome {
        Optimized::Best(best) => {
            let notes = explain::of_optimum(body, step, block, &best);
            Outcome::Found(Found { points: vec![best.point], fixed: best.fixed, complete: true, freedom: None, notes })
        }
        Optimized::Infeasible { equations, constraints } => Outcome::Conflict(equations, constraints, None),
        Optimized::Unbounded => Outcome::Unbounded,
        Optimized::NotConverged => Outcome::NotConverged(Vec::new()),
        Optimized::Limit => Outcome::Limit,
    }
}
