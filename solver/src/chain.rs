//! Several steps of a plan as one tape, so that values pass between them in registers.

use crate::size::NOISE;
use crate::tape::{Register, Registers, Tape};
use crate::{Comparison, Constraint, Equation, Inversion, Scratch, Sides, VarId};

/// Formulas and checks over the caller's numbered values.
///
/// It answers only where each of its steps would have had one root or held, beyond any doubt. Otherwise the caller
/// must take the steps one by one.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    tape: Tape,
    outputs: Vec<(VarId, Register)>,
    /// Two sides, and how they must compare; an equation has no comparison.
    tests: Vec<([Register; 2], Option<Comparison>)>,
}

/// What a run of a [`Chain`] has found.
pub struct Roots<'s> {
    outputs: &'s [(VarId, Register)],
    registers: &'s Registers,
}

impl Roots<'_> {
    /// Visits each unknown with its value.
    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(VarId, f64)) {
        self.outputs.iter().for_each(|&(value, register)| visit(value, self.registers.at(register) + 0.0));
    }
}

impl Chain {
    /// Makes the change whole or not at all, and says which.
    fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let mut changed = self.clone();
        change(&mut changed).map(|()| *self = changed).is_some()
    }

    fn operands(&mut self, operands: &[VarId], unknown: Option<VarId>) -> Option<Vec<Register>> {
        let register = |(position, &value): (u32, &VarId)| match self.outputs.iter().find(|(own, _)| *own == value) {
            _ if Some(VarId(position)) == unknown => Some(0),
            Some(&(_, register)) => Some(register),
            None => self.tape.load(value),
        };
        (0..).zip(operands).map(register).collect()
    }

    /// Adds a step, if it has one formula and there is room. `operands` has the value of each of its variables.
    pub fn solve(&mut self, inversion: &Inversion, operands: &[VarId]) -> bool {
        self.attempt(|chain| {
            let registers = chain.operands(operands, Some(inversion.unknown()))?;
            let root = chain.tape.append(inversion.tape()?, &registers)?;
            chain.outputs.push((*operands.get(inversion.unknown().index())?, root));
            Some(())
        })
    }

    /// Adds a check, if there is room.
    pub fn equation(&mut self, equation: &Equation, operands: &[VarId]) -> bool {
        self.test(equation, None, operands)
    }

    /// Adds a check, if there is room. A strict one is judged by the size of its terms, so it must have no others
    /// than its sides.
    pub fn constraint(&mut self, constraint: &Constraint, operands: &[VarId]) -> bool {
        let is_strict =
            matches!(constraint.comparison(), Comparison::Less | Comparison::Greater | Comparison::NotEqual);
        (!is_strict || constraint.lhs().nodes().len() + constraint.rhs().nodes().len() == 2)
            && self.test(constraint.boundary(), Some(constraint.comparison()), operands)
    }

    fn test(&mut self, sides: &Equation, comparison: Option<Comparison>, operands: &[VarId]) -> bool {
        self.attempt(|chain| {
            let registers = chain.operands(operands, None)?;
            let [left, right] = [sides.lhs(), sides.rhs()]
                .map(|side| chain.tape.emit(side.nodes(), false, |var| registers.get(var.index()).copied()));
            chain.tests.push(([left?.pop()?, right?.pop()?], comparison));
            Some(())
        })
    }

    /// The value of each unknown, if nothing is in doubt. `read` gives none for a value that is no number.
    #[inline]
    pub fn run<'s, R: Fn(VarId) -> Option<f64>>(
        &'s self,
        read: R,
        tolerance: f64,
        scratch: &'s mut Scratch,
    ) -> Option<Roots<'s>> {
        let registers = &mut scratch.registers;
        self.tape.run_all(read, registers)?;
        let holds = |&([left, right], comparison): &([Register; 2], Option<Comparison>)| {
            let sides = Sides { left: registers.at(left), right: registers.at(right) };
            match comparison {
                None => sides.plainly_agree(tolerance),
                Some(how) if !sides.are_finite() || !how.test(sides.left, sides.right) => false,
                Some(Comparison::LessEqual | Comparison::GreaterEqual | Comparison::Equal) => true,
                Some(_) => !sides.plainly_agree(NOISE),
            }
        };
        self.tests.iter().all(holds).then_some(Roots { outputs: &self.outputs, registers })
    }
}
