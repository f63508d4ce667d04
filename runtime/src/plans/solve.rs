//! The steps of a plan that solve one equation, or check one.

use super::search::{Snag, Trouble};
use super::{BodyCode, Registers, StepCode, Work, Workspace};
use crate::code::{Code, Reg, Site};
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::Value;
use solver::{Bounds, Constraint, Difficulty, Equation, Expr, Inversion, Outcome, VarId};
use std::sync::Arc;

pub(super) struct Solve {
    pub inversion: Arc<Inversion>,
    /// The register of each variable.
    pub operands: Registers,
    pub difficulty: Difficulty,
    pub integer: bool,
    pub limits: Box<[Limit]>,
    pub guess: Option<Box<(Arc<Expr>, Registers)>>,
}

pub(super) struct Check {
    pub test: Test,
    /// The register of each variable.
    pub operands: Registers,
}

pub(super) enum Test {
    Equation(Arc<Equation>),
    Constraint(Arc<Constraint>),
}

/// A constraint in which the unknown of a step is the only unknown.
pub(super) struct Limit {
    pub constraint: Arc<Constraint>,
    pub operands: Registers,
    pub unknown: VarId,
}

/// The whole number that `number` is, up to rounding.
pub(crate) fn whole(number: f64) -> Option<f64> {
    nearly_whole(number, 1e-12)
}

fn nearly_whole(number: f64, tolerance: f64) -> Option<f64> {
    let rounded = number.round() + 0.0;
    ((number - rounded).abs() <= (tolerance * number.abs().max(1.0)).min(1e-3)).then_some(rounded)
}

/// Loads the numbers of `operands`; an operand from `unbound` on may hold anything.
#[inline(always)]
pub(super) fn gather(
    body: &BodyCode,
    registers: &[Value],
    operands: &[Reg],
    unbound: Reg,
    values: &mut Vec<f64>,
) -> Result<()> {
    values.clear();
    for &operand in operands {
        values.push(match registers[operand as usize] {
            Value::Num(number) => number,
            _ if operand >= unbound => 0.0,
            ref other => other_number(body, operand, other)?,
        });
    }
    Ok(())
}

#[cold]
fn other_number(body: &BodyCode, register: Reg, value: &Value) -> Result<f64> {
    let name = || body.layout.name(body.slot(register));
    match value {
        Value::Bool(truth) => Ok(f64::from(u8::from(*truth))),
        Value::Quantity(quantity) if value.number().is_none() => {
            let help = format!("declare it as `num [{}]`", quantity.unit);
            Err(Fault::failed(format!("`{}` is {quantity}, but its equations take it for a plain number", name()))
                .with_help(help))
        }
        _ => value.number().ok_or_else(|| Fault::failed(format!("`{}` is {}, not a number", name(), value.kind()))),
    }
}

impl Workspace {
    /// Leaves the roots of a step in `self.roots`, best first.
    #[inline]
    pub(super) fn find_roots(
        &mut self,
        body: &BodyCode,
        step: &StepCode,
        solve: &Solve,
        registers: &[Value],
        mut search: solver::Search,
    ) -> Result<Outcome> {
        let unbound = step.writes.start;
        if solve.difficulty >= Difficulty::SeveralRoots {
            for limit in &solve.limits {
                gather(body, registers, &limit.operands, unbound, &mut self.values)?;
                limit.constraint.narrow(limit.unknown, &mut self.values, &mut search.bounds, &mut self.scratch);
            }
            search.guess = self.guess(body, unbound, solve.guess.as_deref(), registers, unbound)?;
        }
        gather(body, registers, &solve.operands, unbound, &mut self.values)?;
        let mut outcome = solve.inversion.roots(&mut self.values, &search, &mut self.scratch, &mut self.roots);
        if matches!(outcome, Outcome::NoRoot) && search.bounds != Bounds::ALL {
            // A root outside the bounds fails the check of its constraint, which can then be named.
            search.bounds = Bounds::ALL;
            let unbounded = solve.inversion.roots(&mut self.values, &search, &mut self.scratch, &mut self.roots);
            if matches!(unbounded, Outcome::Roots { .. }) {
                self.roots.truncate(2);
                outcome = Outcome::Roots { method: solver::Method::Formula, complete: true };
            }
        }
        Ok(outcome)
    }

    /// The starting value for `register`: the question's, or else the class's.
    pub(super) fn guess(
        &mut self,
        body: &BodyCode,
        register: Reg,
        declared: Option<&(Arc<Expr>, Registers)>,
        registers: &[Value],
        unbound: Reg,
    ) -> Result<Option<f64>> {
        if let Some((layout, guesses)) = &self.guesses
            && Arc::ptr_eq(layout, &body.layout)
            && let Some((_, guess)) = guesses.iter().find(|(slot, _)| *slot == body.slot(register))
        {
            return Ok(Some(*guess));
        }
        let Some((formula, operands)) = declared else { return Ok(None) };
        gather(body, registers, operands, unbound, &mut self.values)?;
        Ok(Some(formula.evaluate(&self.values, &mut self.scratch)).filter(|guess| guess.is_finite()))
    }

    /// Keeps the roots that are whole numbers.
    pub(super) fn keep_whole(&mut self, tolerance: f64) {
        self.roots.retain_mut(|root| nearly_whole(*root, tolerance).map(|whole| *root = whole).is_some());
    }
}

impl Machine {
    pub(super) fn search_settings(&self, more_periods: bool) -> solver::Search {
        solver::Search { bounds: Bounds::ALL, guess: None, tolerance: self.engine.settings.tolerance, more_periods }
    }

    /// Runs the steps from `first` on, up to one that is no equation or constraint, or that fails.
    pub(crate) fn run_steps(&mut self, code: &Code, base: usize, first: Site) -> Result<()> {
        let body = code.steps()?;
        let settings = self.search_settings(false);
        let (chains, mut position) = (body.chains.of(&body.steps, first as usize), first as usize);
        while let Some(step) = body.steps.get(position) {
            if let Some(Some(fused)) = chains.get(position)
                && self.run_chain(&fused.chain, base, settings.tolerance)
            {
                position = fused.end;
                continue;
            }
            let goes_on = match &step.work {
                Work::Solve(solve) => self.solve(body, position, solve, base, settings),
                Work::Check(check) => self.check(body, position, check, base, settings.tolerance),
                Work::Block(block) => self.solve_block(body, position, block, base),
                _ => {
                    self.jump(step.pc);
                    return Ok(());
                }
            };
            if !goes_on? {
                return Ok(());
            }
            position += 1;
        }
        self.jump(code.ops.len() as u32);
        self.finish_body()
    }

    #[inline]
    pub(super) fn run_chain(&mut self, chain: &solver::Chain, base: usize, tolerance: f64) -> bool {
        let registers = &mut self.stack[base..];
        let read = |value: VarId| if let Value::Num(number) = registers[value.index()] { Some(number) } else { None };
        let roots = chain.run(read, tolerance, &mut self.work.scratch);
        roots.map(|roots| roots.for_each(|value, root| registers[value.index()].set_num(root))).is_some()
    }

    #[inline]
    fn check(&mut self, body: &BodyCode, position: usize, check: &Check, base: usize, tolerance: f64) -> Result<bool> {
        let step = &body.steps[position];
        if let Err(fault) = gather(body, &self.stack[base..], &check.operands, Reg::MAX, &mut self.work.values) {
            self.jump(step.pc + 1);
            return Err(fault);
        }
        let Workspace { values, scratch, .. } = &mut self.work;
        let (holds, is_constraint) = match &check.test {
            Test::Equation(equation) => (equation.holds(values, tolerance, scratch), false),
            Test::Constraint(constraint) => (constraint.holds(values, tolerance, scratch), true),
        };
        if !holds {
            let trouble = Trouble::Broken { is_constraint, values: values.as_slice().into() };
            self.jump(step.pc + 1);
            self.fail_step(Snag { step: position, trouble })?;
        }
        Ok(holds)
    }

    #[inline]
    fn solve(
        &mut self,
        body: &BodyCode,
        position: usize,
        solve: &Solve,
        base: usize,
        settings: solver::Search,
    ) -> Result<bool> {
        let step = &body.steps[position];
        let outcome = self.work.find_roots(body, step, solve, &self.stack[base..], settings);
        if let (Ok(Outcome::Roots { method: solver::Method::Formula, complete: true }), [root]) =
            (&outcome, &self.work.roots[..])
            && solve.difficulty < Difficulty::SeveralRoots
            && !solve.integer
        {
            self.stack[base + step.writes.start as usize].set_num(*root);
            return Ok(true);
        }
        self.jump(step.pc + 1);
        let values = self.work.values.as_slice().into();
        let trouble = match outcome? {
            Outcome::Roots { method, complete } => {
                let first = self.work.roots.first().copied().unwrap_or_default();
                if solve.integer {
                    self.work.keep_whole(settings.tolerance);
                }
                if !self.work.roots.is_empty() {
                    let method = if method == solver::Method::Formula {
                        super::Method::Formula
                    } else {
                        super::Method::Iteration
                    };
                    return self.choose(position, method, complete, solve.inversion.is_periodic());
                }
                Trouble::NotWhole { root: first, values }
            }
            Outcome::NoRoot => Trouble::NoRoot { values },
            Outcome::AnyValue => return self.detour(position, &[], None, None).map(|()| false),
            Outcome::NotConverged => {
                let snag = Snag { step: position, trouble: Trouble::NotConverged { values } };
                return self.detour(position, &[], Some(snag), None).map(|()| false);
            }
        };
        self.fail_step(Snag { step: position, trouble }).map(|()| false)
    }
}
