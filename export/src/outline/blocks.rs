//! Solves a small block of equations as a person would: by substitution, down to one equation with one formula.

use super::Stated;
use expr::{Builder, Comparison, Node, NodeId, VarId};
use plans::Meaning;
use plans::program::{
    BlockSolve, Check, Instruction, Operands, Operation, Register, RegisterRange, Solve, Subprogram, Test,
};
use solver::{ClosedForm, ClosedRoot, Difficulty, Equation, Extent, Inverter};
use std::cell::OnceCell;
use std::sync::Arc;
use synth::{AxiomId, BlockKind};

const MOST_UNKNOWNS: usize = 6;
/// A formula with more nodes says less than its laws do.
const LONGEST: usize = 40;

/// Holds the steps that take the place of each block of a body.
pub(crate) struct Substitutes(pub(super) Vec<OnceCell<Option<Vec<Instruction>>>>);

impl Substitutes {
    pub fn new(body: &Subprogram) -> Self {
        Self(body.steps.iter().map(|_| OnceCell::new()).collect())
    }
}

/// An equation, solved for one of its operands.
#[derive(Clone)]
struct Row {
    axiom: AxiomId,
    equation: Arc<Equation>,
    operands: Operands,
}

impl Row {
    fn variable(&self, register: Register) -> Option<VarId> {
        self.operands.iter().position(|&own| own == register).map(|at| VarId(at as u32))
    }

    /// Its only root, if that has a formula which every target can write.
    fn root(&self, unknown: Register, extents: &[Extent]) -> Option<ClosedRoot> {
        let law = Stated { sides: &self.equation, how: Comparison::Equal, operands: &self.operands };
        let form = ClosedForm::new(&self.equation, self.variable(unknown)?, &law.gather(extents))?;
        let [root] = <[ClosedRoot; 1]>::try_from(form.roots).ok().filter(|_| !form.is_fragile)?;
        let is_common = |node: &Node| match node {
            Node::Unary(op, _) => op.function().is_none_or(|function| function.lacking.is_empty()),
            Node::Binary(op, ..) => op.function().is_none_or(|function| function.lacking.is_empty()),
            _ => true,
        };
        (root.periodic.is_none() && root.value.nodes().iter().all(is_common)).then_some(root)
    }

    fn step(self, unknown: Register) -> Option<Instruction> {
        let solve = Solve {
            inversion: Inverter::default().invert(&self.equation, self.variable(unknown)?),
            operands: self.operands.clone(),
            difficulty: Difficulty::OneRoot,
            integer: false,
            bounds: Box::default(),
            guess: None,
        };
        let writes = RegisterRange { start: unknown, end: Register(unknown.0 + 1) };
        Some(instruction(self.axiom, self.operands, writes, Operation::Solve(solve)))
    }
}

fn instruction(axiom: AxiomId, mut reads: Operands, writes: RegisterRange, operation: Operation) -> Instruction {
    reads.retain(|&mut read| writes.iter().all(|written| written != read));
    Instruction {
        axioms: [axiom].into_iter().collect(),
        needed: writes.count() > 0,
        uncertain: false,
        reads,
        writes,
        operation,
        flash: None,
    }
}

/// Steps of one equation each that do what a block does, for registers that have these extents.
pub(super) fn substitute(
    body: &Subprogram,
    step: &Instruction,
    block: &BlockSolve,
    extents: &[Extent],
) -> Option<Vec<Instruction>> {
    let is_plain =
        block.kind == BlockKind::Matched && block.boxes.is_empty() && block.solver.system().integers.is_empty();
    (is_plain
        && block.solver.system().prior.is_none()
        && step.needed
        && block.rows.len() == step.writes.count()
        && block.rows.len() <= MOST_UNKNOWNS)
        .then_some(())?;
    let registers =
        |slots: &[classes::SlotId]| slots.iter().map(|&slot| body.register(slot)).collect::<Option<Operands>>();
    let row = |&axiom| match body.layout.meaning(axiom) {
        Meaning::Equation { equation, .. } => {
            Some(Row { axiom, equation: equation.shape.clone(), operands: registers(&equation.slots)? })
        }
        _ => None,
    };
    let rows: Vec<_> = block.rows.iter().map(row).collect::<Option<_>>()?;
    let routes = step.writes.iter().filter_map(|torn| route(rows.clone(), step.writes, torn, extents));
    let (_, route) = routes.min_by_key(|(length, _)| *length)?;

    let (mut steps, mut open, mut unchecked) =
        (Vec::new(), step.writes.iter().collect::<Vec<_>>(), block.constraints.clone());
    for (row, unknown) in route {
        steps.push(row.step(unknown)?);
        open.retain(|&other| other != unknown);
        for axiom in std::mem::take(&mut unchecked) {
            let Meaning::Constraint { constraint, .. } = body.layout.meaning(axiom) else { return None };
            let operands = registers(&constraint.slots)?;
            if operands.iter().any(|operand| open.contains(operand)) {
                unchecked.push(axiom);
                continue;
            }
            let check = Check { test: Test::Constraint(constraint.shape.clone()), operands: operands.clone() };
            steps.push(instruction(axiom, operands, RegisterRange::below(Register(0)), Operation::Check(check)));
        }
    }
    steps[0].axioms.extend(block.rows.iter().copied());
    let closer = steps[0].axioms.remove(0);
    steps[0].axioms.sort_by_key(|&axiom| axiom != closer);
    Some(steps)
}

/// With `torn` taken as known, each other unknown follows from a row, and one row is left over. That comes first, with
/// the others put in. Only a formula that always has a value is put in, so no solution is lost.
fn route(
    mut rows: Vec<Row>,
    unknowns: RegisterRange,
    torn: Register,
    extents: &[Extent],
) -> Option<(usize, Vec<(Row, Register)>)> {
    let mut open: Vec<_> = unknowns.iter().filter(|&unknown| unknown != torn).collect();
    let (mut builder, mut places, mut route) = (Builder::default(), Vec::<(Register, NodeId)>::new(), Vec::new());
    let mut operands = Operands::new();
    let mut import = |formula: &expr::Expr, row: &Row, places: &[(Register, NodeId)], builder: &mut Builder| {
        let variable = |builder: &mut Builder, var: VarId| {
            let register = row.operands[var.index()];
            places.iter().find(|(own, _)| *own == register).map(|(_, place)| *place).unwrap_or_else(|| {
                let at = operands.iter().position(|&own| own == register).unwrap_or(operands.len());
                operands.extend((at == operands.len()).then_some(register));
                builder.variable(VarId(at as u32))
            })
        };
        builder.import(formula, variable).pop()
    };
    while !open.is_empty() {
        let (position, unknown, root) = rows.iter().enumerate().find_map(|(position, row)| {
            let mut own = row.operands.iter().filter(|operand| open.contains(operand));
            let unknown = *own.next().filter(|_| own.next().is_none())?;
            let root = row.root(unknown, extents)?;
            (root.extent.is_defined && root.provisos.as_ref()?.is_empty()).then_some((position, unknown, root))
        })?;
        let row = rows.remove(position);
        places.push((unknown, import(&root.value, &row, &places, &mut builder)?));
        open.retain(|&other| other != unknown);
        route.push((row, unknown));
    }
    let last = rows.pop()?;
    let [left, right] =
        [last.equation.lhs(), last.equation.rhs()].map(|side| import(side, &last, &places, &mut builder));
    let closer = Row { equation: Arc::new(Equation::new(builder.expr(left?), builder.expr(right?))), operands, ..last };
    let length = Some(closer.root(torn, extents)?.value.nodes().len()).filter(|&length| length <= LONGEST)?;
    route.insert(0, (closer, torn));
    Some((length, route))
}
