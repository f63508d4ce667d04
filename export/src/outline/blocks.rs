//! Solves a small block of equations as a person would: by substitution, down to one equation with a formula, or by
//! Cramer's rule.

use super::Stated;
use crate::tables::condensed_law;
use expr::{Arithmetic, Binary, Builder, Comparison, Dual, Expr, Forward, Node, NodeId, Unary, VarId};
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

    /// Its roots, if they have formulas without periods.
    fn roots(&self, unknown: Register, extents: &[Extent]) -> Option<Vec<ClosedRoot>> {
        let law = Stated { sides: &self.equation, how: Comparison::Equal, operands: &self.operands };
        let form = ClosedForm::new(&self.equation, self.variable(unknown)?, &law.gather(extents))?;
        (!form.is_fragile && form.roots.iter().all(|root| root.periodic.is_none())).then_some(form.roots)
    }

    fn root(&self, unknown: Register, extents: &[Extent]) -> Option<ClosedRoot> {
        self.roots(unknown, extents).filter(|roots| roots.len() == 1)?.pop()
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

/// Steps of one equation each that do what a block does, for registers that have these extents. A plan that `is_shown`
/// may leave two roots in any order; a program must take the one that the block would.
pub(super) fn substitute(
    body: &Subprogram,
    step: &Instruction,
    block: &BlockSolve,
    extents: &[Extent],
    is_shown: bool,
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
            let shape = condensed_law(&equation.shape).map_or_else(|| equation.shape.clone(), Arc::new);
            Some(Row { axiom, equation: shape, operands: registers(&equation.slots)? })
        }
        _ => None,
    };
    let rows: Vec<_> = block.rows.iter().map(row).collect::<Option<_>>()?;
    let has_guess = block.guesses.iter().any(Option::is_some);
    let length = |route: &Route| {
        let (closer, torn) = route.first()?;
        let roots = closer.roots(*torn, extents)?;
        let is_fit = match &roots[..] {
            [a, b] => is_shown || *torn == step.writes.start && !has_guess && are_opposite(&a.value, &b.value),
            all => all.len() == 1,
        };
        Some((roots.len(), roots.first()?.value.nodes().len())).filter(|&(_, nodes)| is_fit && nodes <= LONGEST)
    };
    let routes = step.writes.iter().filter_map(|torn| route(rows.clone(), step.writes, torn, extents));
    let routes = routes.chain(by_determinants(&rows, step.writes));
    let (_, route) = routes.filter_map(|route| Some((length(&route)?, route))).min_by_key(|(length, _)| *length)?;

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

/// Equations in order, each with the unknown that it gives.
type Route = Vec<(Row, Register)>;

fn are_opposite(a: &Expr, b: &Expr) -> bool {
    matches!(b.nodes().split_last(), Some((Node::Unary(Unary::Neg, _), rest)) if rest == a.nodes())
}

/// Cramer's rule for two linear rows, which unlike substitution divides by no coefficient that may be zero.
fn by_determinants(rows: &[Row], unknowns: RegisterRange) -> Option<Route> {
    let ([first, second], [x, y]) = (rows, <[Register; 2]>::try_from(unknowns.iter().collect::<Vec<_>>()).ok()?) else {
        return None;
    };
    let is_linear = |row: &Row| row.equation.is_linear_in(|var| [x, y].contains(&row.operands[var.index()]));
    rows.iter().all(is_linear).then_some(())?;
    let without = |gone: Register, row: &Row| {
        let mut operands: Operands = first.operands.iter().chain(&second.operands).copied().collect();
        operands.sort_unstable();
        operands.dedup();
        operands.retain(|&mut own| own != gone);
        let mut builder = Builder::default();
        let variables: Vec<_> = (0..operands.len() as u32).map(|var| builder.variable(VarId(var))).collect();
        let (zero, one) = (builder.whole(0), builder.whole(1));
        let mut symbolic = Forward(builder);
        // Each row is its value where `gone` is zero, and its derivative times that.
        let [a, b] = [first, second].map(|row| {
            let seed = |var: VarId| match operands.binary_search(&row.operands[var.index()]) {
                Ok(at) => Dual::fixed(variables[at]),
                Err(_) => Dual::varying(zero, one),
            };
            let sides = [row.equation.lhs(), row.equation.rhs()];
            let [left, right] = sides.map(|side| side.evaluate_in(&mut symbolic, seed, &mut Vec::new()));
            symbolic.binary(Binary::Sub, &left, &right)
        });
        let [left, right] = [(&a, &b), (&b, &a)].map(|(own, other)| {
            let product = symbolic.0.binary(Binary::Mul, &own.value, &other.derivative.unwrap_or(zero));
            symbolic.0.expr(product)
        });
        Row { axiom: row.axiom, equation: Arc::new(Equation::new(left, right)), operands }
    };
    Some(vec![(without(y, first), x), (without(x, second), y)])
}

/// With `torn` taken as known, each other unknown follows from a row, and one row is left over. That comes first, with
/// the others put in. Only a formula that always has a value is put in, so no solution is lost.
fn route(mut rows: Vec<Row>, unknowns: RegisterRange, torn: Register, extents: &[Extent]) -> Option<Route> {
    let mut open: Vec<_> = unknowns.iter().filter(|&unknown| unknown != torn).collect();
    let (mut builder, mut places, mut route) = (Builder::default(), Vec::<(Register, NodeId)>::new(), Vec::new());
    let mut operands = Operands::new();
    let mut import = |formula: &Expr, row: &Row, places: &[(Register, NodeId)], builder: &mut Builder| {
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
    route.insert(0, (closer, torn));
    Some(route)
}
