//! The fast path: formulas and their checks as straight-line code.
//!
//! It answers only when nothing is in doubt. Heavy cancellation, a vanishing guard, a failed check or a root near a
//! bound all leave the case to the careful path, which knows the sizes of the terms.

use crate::algebra::{Derivation, FIRST_PARAMETER, UNKNOWN};
use crate::operator::{choose, divide};
use crate::shape::Parameter;
use crate::size::ROUNDING;
use crate::{Binary, Equation, Expr, Method, Node, Outcome, Search, Unary, VarId};

/// A result this much smaller than its operand may be nothing but rounding.
const CANCELLED: f64 = 1e-9;

/// As many as a [`Register`] can name, so that no access needs a bounds check.
#[derive(Debug)]
pub(crate) struct Registers([f64; 256]);

impl Default for Registers {
    fn default() -> Self {
        Self([0.0; 256])
    }
}

impl Registers {
    #[inline(always)]
    pub fn at(&self, register: Register) -> f64 {
        self.0[usize::from(register)]
    }
}

pub(crate) type Register = u8;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Square,
    Neg,
    /// Like the plain ones, but undefined when the result is suspect.
    WaryAdd,
    WarySub,
    WaryUnary(Unary),
    Unary(Unary),
    Binary(Binary),
    /// Takes its condition from this register.
    If(Register),
}

impl Operation {
    /// The operation that gives the same wherever this one is defined.
    fn unwary(self) -> Self {
        match self {
            Self::WaryAdd => Self::Add,
            Self::WarySub => Self::Sub,
            Self::WaryUnary(op) => Self::Unary(op),
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Instruction {
    operation: Operation,
    a: Register,
    b: Register,
    result: Register,
}

/// A root, both sides at it, and a term of one of them, against which a sum that is zero can be judged.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    root: Register,
    left: Register,
    right: Register,
    term: Register,
}

impl Candidate {
    #[inline(always)]
    fn verified(&self, registers: &Registers) -> Option<f64> {
        let (root, left, right) = (registers.at(self.root) + 0.0, registers.at(self.left), registers.at(self.right));
        let scale = left.abs() + registers.at(self.term).abs();
        ((left - right).abs() <= ROUNDING * scale && (scale + root).is_finite()).then_some(root)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    variables: Vec<(VarId, Register)>,
    constants: Vec<(f64, Register)>,
    code: Vec<Instruction>,
    guards: smallvec::SmallVec<[Register; 16]>,
    candidates: smallvec::SmallVec<[Candidate; 2]>,
}

impl Tape {
    /// `None` unless there are one or two formulas, without periods, and all fits into the registers.
    pub fn compile(equation: &Equation, parameters: &[Parameter], residual: &Expr, from: &Derivation) -> Option<Self> {
        let is_plain = matches!(from.formulas.len(), 1 | 2) && from.formulas.iter().all(|f| f.cycle.is_none());
        is_plain.then_some(())?;
        let mut tape = Self::default();
        let inputs = tape.emit_parameters(equation, parameters)?;
        let input = |var: VarId| inputs.get(var.0.checked_sub(FIRST_PARAMETER)? as usize).copied();
        for guard in &from.guards {
            let guard = tape.emit(guard.nodes(), true, input)?.pop()?;
            tape.guards.push(guard);
        }
        let (&Node::Binary(_, left, right), sides) = residual.nodes().split_last()? else { return None };
        let term = [left, right].into_iter().find_map(|side| match sides[side.index()] {
            Node::Binary(Binary::Add | Binary::Sub, _, term) => Some(term),
            _ => None,
        });
        for formula in &from.formulas {
            let root = tape.emit(formula.value.nodes(), true, input)?.pop()?;
            let check = tape.emit(sides, false, |var| if var == UNKNOWN { Some(root) } else { input(var) })?;
            let [left, right, term] = [left, right, term.unwrap_or(left)].map(|node| check[node.index()]);
            tape.candidates.push(Candidate { root, left, right, term });
        }
        tape.variables.shrink_to_fit();
        tape.constants.shrink_to_fit();
        tape.code.shrink_to_fit();
        Some(tape)
    }

    fn emit_parameters(&mut self, equation: &Equation, parameters: &[Parameter]) -> Option<Vec<Register>> {
        let mut inputs = vec![0; parameters.len()];
        for (side, expr) in [(0, equation.lhs()), (1, equation.rhs())] {
            let own = || parameters.iter().enumerate().filter(move |(_, parameter)| parameter.side == side);
            let mut needed = vec![false; expr.nodes().len()];
            own().for_each(|(_, parameter)| needed[parameter.node.index()] = true);
            for (index, node) in expr.nodes().iter().enumerate().rev() {
                if needed[index] {
                    node.operands().for_each(|operand| needed[operand.index()] = true);
                }
            }
            let mut registers = Vec::with_capacity(needed.len());
            for (node, needed) in expr.nodes().iter().zip(needed) {
                registers.push(if needed { self.emit_node(node, &registers, true)? } else { 0 });
            }
            own().for_each(|(place, parameter)| inputs[place] = registers[parameter.node.index()]);
        }
        Some(inputs)
    }

    pub fn emit(
        &mut self,
        nodes: &[Node],
        wary: bool,
        input: impl Fn(VarId) -> Option<Register>,
    ) -> Option<Vec<Register>> {
        let mut registers = Vec::with_capacity(nodes.len());
        for node in nodes {
            registers.push(match *node {
                Node::Var(var) => input(var)?,
                _ => self.emit_node(node, &registers, wary)?,
            });
        }
        Some(registers)
    }

    fn free_register(&self) -> Option<Register> {
        Register::try_from(self.variables.len() + self.constants.len() + self.code.len()).ok()
    }

    pub fn load(&mut self, var: VarId) -> Option<Register> {
        let known = self.variables.iter().find(|(other, _)| *other == var).map(|(_, register)| *register);
        known.or_else(|| self.free_register().inspect(|&register| self.variables.push((var, register))))
    }

    fn constant(&mut self, value: f64) -> Option<Register> {
        let known = self.constants.iter().find(|(other, _)| *other == value).map(|(_, register)| *register);
        known.or_else(|| self.free_register().inspect(|&register| self.constants.push((value, register))))
    }

    /// What has been worked out already is not worked out again.
    fn operate(&mut self, operation: Operation, a: Register, b: Register) -> Option<Register> {
        let is_same = |own: &&Instruction| {
            (own.a, own.b) == (a, b) && (own.operation == operation || own.operation.unwary() == operation)
        };
        let known = self.code.iter().find(is_same).map(|own| own.result);
        known
            .or_else(|| self.free_register().inspect(|&result| self.code.push(Instruction { operation, a, b, result })))
    }

    /// Takes in a tape with one candidate, whose variables are in these registers, and returns that of its root.
    pub fn append(&mut self, other: &Self, variables: &[Register]) -> Option<Register> {
        let ([only], mut moved) = (other.candidates.as_slice(), [0; 256]) else { return None };
        for &(var, register) in &other.variables {
            moved[usize::from(register)] = *variables.get(var.index())?;
        }
        for &(value, register) in &other.constants {
            moved[usize::from(register)] = self.constant(value)?;
        }
        for &Instruction { operation, a, b, result } in &other.code {
            let operation =
                if let Operation::If(test) = operation { Operation::If(moved[usize::from(test)]) } else { operation };
            moved[usize::from(result)] = self.operate(operation, moved[usize::from(a)], moved[usize::from(b)])?;
        }
        self.guards.extend(other.guards.iter().map(|&guard| moved[usize::from(guard)]));
        let [root, left, right, term] =
            [only.root, only.left, only.right, only.term].map(|own| moved[usize::from(own)]);
        self.candidates.push(Candidate { root, left, right, term });
        Some(root)
    }

    fn emit_node(&mut self, node: &Node, registers: &[Register], wary: bool) -> Option<Register> {
        let is_two = |register| self.constants.contains(&(2.0, register));
        let (operation, a, b) = match *node {
            Node::Var(var) => return self.load(var),
            Node::Const(_) | Node::Pi | Node::Undefined => return self.constant(node.value(&[], &[])),
            Node::Unary(Unary::Neg, a) => (Operation::Neg, a, a),
            Node::Unary(op @ (Unary::Sin | Unary::Cos | Unary::Tan | Unary::Ln | Unary::Log10 | Unary::Atanh), a)
                if wary =>
            {
                (Operation::WaryUnary(op), a, a)
            }
            Node::Unary(op, a) => (Operation::Unary(op), a, a),
            Node::Binary(Binary::Add, a, b) => (if wary { Operation::WaryAdd } else { Operation::Add }, a, b),
            Node::Binary(Binary::Sub, a, b) => (if wary { Operation::WarySub } else { Operation::Sub }, a, b),
            Node::Binary(Binary::Mul, a, b) => (Operation::Mul, a, b),
            Node::Binary(Binary::Div, a, b) => (Operation::Div, a, b),
            Node::Binary(Binary::Pow, a, b) if is_two(registers[b.index()]) => (Operation::Square, a, a),
            Node::Binary(op, a, b) => (Operation::Binary(op), a, b),
            Node::If(condition, a, b) => (Operation::If(registers[condition.index()]), a, b),
        };
        self.operate(operation, registers[a.index()], registers[b.index()])
    }

    /// `None` if a value is missing or a guard vanishes.
    #[inline(always)]
    fn execute(&self, read: impl Fn(VarId) -> Option<f64>, registers: &mut Registers) -> Option<()> {
        let registers = &mut registers.0;
        for &(var, register) in &self.variables {
            registers[usize::from(register)] = read(var)?;
        }
        for &(value, register) in &self.constants {
            registers[usize::from(register)] = value;
        }
        for &Instruction { operation, a, b, result } in &self.code {
            let (a, b) = (registers[usize::from(a)], registers[usize::from(b)]);
            registers[usize::from(result)] = match operation {
                Operation::Add => a + b,
                Operation::Sub => a - b,
                Operation::Mul => a * b,
                Operation::Div => divide(a, b),
                Operation::Square => a * a,
                Operation::Neg => -a,
                Operation::WaryAdd => unless_cancelled(a + b, a),
                Operation::WarySub => unless_cancelled(a - b, a),
                Operation::WaryUnary(op) => wary_unary(op, a),
                Operation::Unary(op) => op.apply(a),
                Operation::Binary(op) => op.apply(a, b),
                Operation::If(condition) => choose(registers[usize::from(condition)], a, b),
            };
        }
        self.guards.iter().all(|&guard| registers[usize::from(guard)].is_normal()).then_some(())
    }

    /// `None` unless every candidate is a root.
    #[inline]
    pub fn run_all(&self, read: impl Fn(VarId) -> Option<f64>, registers: &mut Registers) -> Option<()> {
        self.execute(read, registers)?;
        self.candidates.iter().all(|candidate| candidate.verified(registers).is_some()).then_some(())
    }

    /// Appends the roots to `out`, best first, or returns `None` with nothing appended.
    #[inline]
    pub fn run(
        &self,
        values: &[f64],
        search: &Search,
        registers: &mut Registers,
        out: &mut Vec<f64>,
    ) -> Option<Outcome> {
        self.execute(|var| Some(var.read(values)), registers)?;
        let verified = |candidate: &Candidate| candidate.verified(registers);
        match self.candidates.as_slice() {
            [only] => {
                let root = verified(only)?;
                is_inside(root, search)?.then(|| out.push(root))?;
            }
            [first, second] => {
                let (a, b) = (verified(first)?, verified(second)?);
                ((a - b).abs() > 1e-4 * a.abs()).then_some(())?;
                let (a, b) = if search.prefer(a, b).is_le() { (a, b) } else { (b, a) };
                match (is_inside(a, search)?, is_inside(b, search)?) {
                    (true, true) => out.extend([a, b]),
                    (true, false) => out.push(a),
                    (false, true) => out.push(b),
                    (false, false) => return None,
                }
            }
            _ => return None,
        }
        Some(Outcome::Roots { method: Method::Formula, complete: true })
    }
}

#[inline]
fn unless_cancelled(sum: f64, term: f64) -> f64 {
    if sum.abs() < CANCELLED * term.abs() && sum != 0.0 { f64::NAN } else { sum }
}

fn wary_unary(op: Unary, a: f64) -> f64 {
    let value = op.apply(a);
    match op {
        Unary::Atanh if 1.0 - a.abs() < CANCELLED => f64::NAN,
        Unary::Tan if value.abs() * CANCELLED > 1.0 => f64::NAN,
        Unary::Ln | Unary::Log10 => unless_cancelled(value, 1.0),
        _ => unless_cancelled(value, a),
    }
}

/// Whether `root` is inside the bounds, or `None` if it is too near to one to say.
#[inline]
fn is_inside(root: f64, search: &Search) -> Option<bool> {
    let (low, high) = (search.bounds.low, search.bounds.high);
    let margin = 1e-6 * root.abs();
    if low <= root - margin && root + margin <= high {
        return Some(true);
    }
    let margin = margin + 2.0 * search.tolerance * root.abs();
    (root + margin < low || root - margin > high).then_some(false)
}
