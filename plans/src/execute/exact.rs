//! Answers as fractions: the steps of a solution, done again in rational numbers.

use super::{Findings, Opaque, RegisterValue};
use crate::program::{BlockSolve, Instruction, Operation, Register, Subprogram};
use crate::{Fault, Layout, Result, Status, Wanted, explain};
use classes::ast::{BinaryOp, Expression, ExpressionKind, UnaryOp};
use classes::{ScopeId, Shape, SlotId, Unit};
use hashbrown::HashMap;
use num_traits::{ToPrimitive, Zero};
use solver::exact::{from_decimal, solve_exactly_until};
use solver::system::{Row, System, ValueId};
use solver::{BigRational, Difficulty, Interrupt, Scratch};
use std::sync::Arc;

/// The slots whose values are known to be rational, in SI.
pub struct Fractions {
    layout: Arc<Layout>,
    values: HashMap<SlotId, BigRational>,
    interrupt: Interrupt,
}

/// Reads `0.25`, `-3` or `1/3`.
pub(super) fn read_ratio(text: &str) -> Option<BigRational> {
    let signed = |text: &str| match text.trim().strip_prefix('-') {
        Some(rest) => from_decimal(rest).map(|number| -number),
        None => from_decimal(text.trim().trim_start_matches('+')),
    };
    match text.split_once('/') {
        Some((above, below)) => Some(signed(above)? / signed(below).filter(|below| !below.is_zero())?),
        None => signed(text),
    }
}

fn to_si(number: BigRational, unit: Option<&Arc<Unit>>) -> Option<BigRational> {
    let Some(unit) = unit else { return Some(number) };
    unit.exact().map(|(scale, offset)| number * scale + offset)
}

/// The value of arithmetic on plain literals.
fn constant(expr: &Expression) -> Option<BigRational> {
    match &expr.kind {
        ExpressionKind::Number(_, text) => from_decimal(text),
        ExpressionKind::Unary(UnaryOp::Neg, operand) => constant(operand).map(|number| -number),
        ExpressionKind::Chain(first, rest) => rest.iter().try_fold(constant(first)?, |left, (op, right)| {
            let right = constant(right)?;
            match op {
                BinaryOp::Add => Some(left + right),
                BinaryOp::Sub => Some(left - right),
                BinaryOp::Mul => Some(left * right),
                BinaryOp::Div if !right.is_zero() => Some(left / right),
                _ => None,
            }
        }),
        _ => None,
    }
}

fn initial(layout: &Layout, scope: ScopeId, expr: &Expression, unit: Option<&Arc<Unit>>) -> Option<BigRational> {
    let (negative, inner) = match &expr.kind {
        ExpressionKind::Unary(UnaryOp::Neg, operand) => (true, &**operand),
        _ => (false, expr),
    };
    let ExpressionKind::Quantity(number, written) = &inner.kind else { return to_si(constant(expr)?, unit) };
    let number = constant(number).map(|number| if negative { -number } else { number })?;
    to_si(number, Some(&layout.catalog.unit(scope, &written.text, None).ok()?))
}

impl Fractions {
    /// Starts from `givens` as they were written, and from those initial values in `start` that are literals, and does
    /// what is linear of `body`. A block that is solved here needs no floats, so it can be as ill-conditioned as it likes.
    pub fn new<'g, V: Opaque>(
        body: &Subprogram,
        givens: impl Iterator<Item = (&'g Wanted, &'g str)>,
        start: &[RegisterValue<V>],
        interrupt: Interrupt,
    ) -> Result<Self> {
        let layout = &body.layout;
        let mut values = HashMap::new();
        for init in layout.model.inits() {
            if let Ok(node) = layout.resolve(init.owner, &init.target)
                && let Shape::Slot(slot) = layout.model.shape(node)
            {
                values.insert(slot, initial(layout, init.scope, &init.value, layout.model.node_unit(node)));
            }
        }
        // What is left of the initial values must be what the plan really starts from.
        let inputs = body.slots.iter().zip(start);
        let agrees = |exact: &BigRational, value: &RegisterValue<V>| {
            exact.to_f64().zip(value.number()).is_some_and(|(a, b)| (a - b).abs() <= 1e-14 * a.abs())
        };
        let defaults = inputs
            .filter_map(|(slot, value)| Some((*slot, values.remove(slot)?.filter(|exact| agrees(exact, value))?)));
        let mut values: HashMap<_, _> = defaults.collect();
        values.extend(givens.filter_map(|(wanted, text)| {
            let Shape::Slot(slot) = layout.model.shape(wanted.node) else { return None };
            Some((slot, to_si(read_ratio(text)?, wanted.unit.as_ref())?))
        }));
        let mut fractions = Self { layout: layout.clone(), values, interrupt };
        for step in &body.steps {
            let is_linear = match &step.operation {
                Operation::Solve(solve) => solve.difficulty == Difficulty::Linear,
                Operation::Block(block) => block.is_single_valued(),
                _ => false,
            };
            if is_linear {
                fractions.redo(body, step, &|_| None, 0.0)?;
            }
        }
        Ok(fractions)
    }

    /// Works out the outputs of a step, whose registers have a `number` if it has been run.
    fn redo(
        &mut self,
        body: &Subprogram,
        step: &Instruction,
        number: &dyn Fn(Register) -> Option<f64>,
        tolerance: f64,
    ) -> Result<()> {
        if step.writes.iter().all(|at| self.values.contains_key(&body.slot(at))) {
            return Ok(());
        }
        let float = |at: &Register| number(*at).unwrap_or(f64::NAN);
        let (system, used) = match &step.operation {
            Operation::Solve(solve) => {
                let mut used = solve.operands.to_vec();
                used.sort_by_key(|&at| at != step.writes.start);
                let id = |at: &Register| ValueId(used.iter().position(|used| used == at).unwrap_or_default() as u32);
                let row = Row {
                    shape: solve.inversion.equation().clone(),
                    operands: solve.operands.iter().map(id).collect(),
                };
                (System { unknowns: 1, equations: vec![row], ..System::default() }, used)
            }
            Operation::Block(block) if block.boxes.is_empty() => {
                (pinned(block, &block.values.iter().map(float).collect::<Vec<_>>(), tolerance), block.values.clone())
            }
            _ => return Ok(()),
        };
        let approximate: Vec<_> = used.iter().map(float).collect();
        let known: Vec<_> = used
            .iter()
            .map(|&at| self.values.get(&body.slot(at)).filter(|_| at < step.writes.start).cloned())
            .collect();
        let objective = if let Operation::Block(block) = &step.operation { block.objective } else { None };
        let solved = solve_exactly_until(&system, objective, &known, &approximate, &self.interrupt)
            .map_err(|_| Fault::interrupted())?;
        let solved = step.writes.iter().zip(solved);
        self.values.extend(solved.filter_map(|(at, value)| Some((body.slot(at), value?))));
        Ok(())
    }

    /// Does the steps of the first solution that are still to do.
    pub fn finish<V: Opaque>(&mut self, findings: &Findings<V>, tolerance: f64) -> Result<()> {
        let steps = findings.steps([]);
        steps.iter().try_for_each(|done| self.redo(done.body, done.step, &|at| done.registers[at].number(), tolerance))
    }

    /// The value of a slot in `unit`, or why it is no fraction.
    pub fn get<V: Opaque>(
        &self,
        slot: SlotId,
        unit: Option<&Arc<Unit>>,
        findings: &Findings<V>,
    ) -> Result<BigRational> {
        let layout = &self.layout;
        let refusal = |why: String| {
            Fault::new(Status::Error, format!("`{}` has no exact value as a fraction", layout.name(slot)))
                .with_note(why)
                .with_help("leave out --exact, or ask for other components with --find".to_owned())
        };
        if let Some(value) = self.values.get(&slot) {
            let Some(unit) = unit else { return Ok(value.clone()) };
            let (scale, offset) = unit.exact().ok_or_else(|| refusal(format!("the unit {unit} is not rational")))?;
            return Ok((value - offset) / scale);
        }
        let steps = findings.steps([]);
        let mut cause = slot;
        for done in steps.iter().rev().filter(|done| !done.outputs.is_empty()) {
            if done.outputs.iter().all(|(output, _)| *output != cause) {
                continue;
            }
            let step = done.step;
            let mut inputs = step.reads.iter().map(|&at| done.body.slot(at));
            match inputs
                .find(|input| !self.values.contains_key(input))
                .filter(|_| !matches!(step.operation, Operation::Call(_)))
            {
                Some(input) => cause = input,
                None => {
                    let laws = explain::list(step.laws().into_iter().map(|law| layout.cite(law)));
                    let how = if matches!(step.operation, Operation::Call(_)) {
                        "a program runs on floats"
                    } else if step.is_block(synth::BlockKind::Optimum) {
                        "no fraction could be proved to be its optimum"
                    } else {
                        "it is not rational here"
                    };
                    return Err(refusal(format!("`{}` comes from {laws}, and {how}", layout.name(cause))));
                }
            }
        }
        Err(refusal(format!(
            "`{}` is not given as a decimal number or a fraction, in a rational unit",
            layout.name(cause)
        )))
    }
}

/// The system of a block, in which an optimum's constraints that bind at `values` are equations.
fn pinned(block: &BlockSolve, values: &[f64], tolerance: f64) -> System {
    let mut system = block.solver.system().clone();
    let scratch = &mut Scratch::default();
    for row in block.solver.system().constraints.iter().filter(|_| block.objective.is_some()) {
        let operands: Vec<_> = row.operands.iter().map(|id| values[id.index()]).collect();
        if row.shape.boundary().holds(&operands, tolerance, scratch) {
            system
                .equations
                .push(Row { shape: Arc::new(row.shape.boundary().clone()), operands: row.operands.clone() });
        }
    }
    system
}

impl Fractions {
    /// The solution of a block, if it is known exactly and is within its constraints.
    pub(super) fn point(
        &self,
        body: &Subprogram,
        block: &BlockSolve,
        values: &mut [f64],
        tolerance: f64,
        scratch: &mut Scratch,
    ) -> Option<Vec<f64>> {
        let float = |at: &Register| self.values.get(&body.slot(*at))?.to_f64().filter(|number| number.is_finite());
        let point: Vec<_> = block.values[..block.solver.system().unknowns].iter().map(float).collect::<Option<_>>()?;
        values[..point.len()].copy_from_slice(&point);
        let system = block.solver.system();
        let operands = |ids: &[ValueId]| ids.iter().map(|id| values[id.index()]).collect::<Vec<_>>();
        let holds = system.equations.iter().all(|row| row.shape.holds(&operands(&row.operands), tolerance, scratch))
            && system.constraints.iter().all(|row| row.shape.holds(&operands(&row.operands), tolerance, scratch))
            && system.integers.iter().all(|id| point[id.index()].fract() == 0.0);
        holds.then_some(point)
    }
}
