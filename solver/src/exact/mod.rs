//! Answers as fractions, from the decimal text of the numbers that were given. Nothing is returned that is not proved.

mod linear;
mod roots;
mod stationary;

use expr::Rationals;

use self::linear::{Sum, solve_sums};
use crate::system::{System, ValueId};
use crate::{BigRational, Comparison, Constant, Equation, Expr, Interrupt, Interrupted, VarId};

type Values = [Option<BigRational>];

/// An equation, and the value that each of its variables stands for.
struct Law<'a> {
    sides: &'a Equation,
    operands: &'a [ValueId],
}

impl Law<'_> {
    fn value<'v>(&self, var: VarId, values: &'v Values) -> Option<&'v BigRational> {
        values.get(self.operands.get(var.index())?.index())?.as_ref()
    }

    fn residual(&self, values: &Values, precision: Rationals) -> Option<BigRational> {
        let side = |expr: &Expr| precision.nodes(expr, |var| self.value(var, values)).pop()?;
        Some(side(self.sides.lhs())? - side(self.sides.rhs())?)
    }
}

/// The exact value of each unknown, or `None` where it is not provably rational or not determined.
///
/// `known` and `approximate` are indexed like all values, and `approximate` says which root is meant. If the
/// equations contradict each other in exact arithmetic, no unknown has a value.
pub fn solve_exactly(system: &System, known: &[Option<BigRational>], approximate: &[f64]) -> Vec<Option<BigRational>> {
    solve(system, None, known, approximate, &Interrupt::default())
}

/// Like [`solve_exactly`], at an optimum of `objective` whose binding constraints are among the equations. What those
/// leave open has a value if simple fractions satisfy them and make the objective's derivative vanish exactly.
pub fn solve_optimum_exactly(
    system: &System,
    objective: ValueId,
    known: &[Option<BigRational>],
    approximate: &[f64],
) -> Vec<Option<BigRational>> {
    solve(system, Some(objective), known, approximate, &Interrupt::default())
}

/// Like [`solve_exactly`], or with an `objective` like [`solve_optimum_exactly`], but it can be cancelled.
pub fn solve_exactly_until(
    system: &System,
    objective: Option<ValueId>,
    known: &[Option<BigRational>],
    approximate: &[f64],
    interrupt: &Interrupt,
) -> Result<Vec<Option<BigRational>>, Interrupted> {
    let values = solve(system, objective, known, approximate, interrupt);
    if interrupt.is_raised() { Err(Interrupted) } else { Ok(values) }
}

fn solve(
    system: &System,
    objective: Option<ValueId>,
    known: &Values,
    approximate: &[f64],
    interrupt: &Interrupt,
) -> Vec<Option<BigRational>> {
    let unknowns = system.unknowns;
    let mut values = vec![None; unknowns];
    values.extend(known.iter().skip(unknowns).cloned());
    for at in system.integers.iter().map(|id| id.index()).filter(|&at| at < unknowns) {
        let is_whole = |value: &&f64| value.fract() == 0.0 && value.abs() < 2_f64.powi(53);
        values[at] = approximate.get(at).filter(is_whole).and_then(|&value| BigRational::from_float(value));
    }
    let equations = system.equations.iter().map(|row| Law { sides: &row.shape, operands: &row.operands });
    let equalities = system.constraints.iter().filter(|row| row.shape.comparison() == Comparison::Equal);
    let laws = equations.chain(equalities.map(|row| Law { sides: row.shape.boundary(), operands: &row.operands }));
    let laws: Vec<Law> = laws.collect();
    if determine(&laws, &mut values, approximate, unknowns, interrupt).is_none() {
        return vec![None; unknowns];
    }
    if let Some(objective) = objective.map(ValueId::index).filter(|&at| at < unknowns && values[at].is_none()) {
        let mut completed = values.clone();
        if stationary::complete(&laws, objective, &mut completed, approximate, unknowns, interrupt).is_some() {
            values = completed;
        }
    }
    values.truncate(unknowns);
    values
}

/// Takes what the linear equations give, else an equation with one unknown, else all that are left, and begins again.
fn determine(
    laws: &[Law],
    values: &mut Values,
    approximate: &[f64],
    unknowns: usize,
    interrupt: &Interrupt,
) -> Option<()> {
    let mut laws: Vec<&Law> = laws.iter().collect();
    while !laws.is_empty() {
        let mut found =
            solve_sums(laws.iter().filter_map(|law| Sum::of(law, values, unknowns)).collect(), unknowns, interrupt)?;
        laws.retain(|&law| !roots::open_in(&[law], values, unknowns).is_empty());
        if found.is_empty() {
            for &law in &laws {
                if roots::open_in(&[law], values, unknowns).len() == 1 {
                    found.extend(roots::solve(&[law], values, approximate, unknowns, interrupt));
                }
            }
        }
        if found.is_empty() && laws.len() > 1 {
            found = roots::solve(&laws, values, approximate, unknowns, interrupt);
        }
        if found.is_empty() {
            break;
        }
        for (unknown, value) in found {
            values[unknown] = Some(value);
        }
    }
    Some(())
}

/// The exact value of an expression, if it is provably rational and has no more than some 20,000 digits.
pub fn evaluate_exactly(expr: &Expr, values: &[Option<BigRational>]) -> Option<BigRational> {
    Rationals::Exact.nodes(expr, |var| values.get(var.index())?.as_ref()).pop()?
}

/// Reads `12`, `-0.5` or `6.02e23`.
///
/// ```
/// assert_eq!(solver::exact::from_decimal("-0.125").unwrap().to_string(), "-1/8");
/// ```
pub fn from_decimal(text: &str) -> Option<BigRational> {
    Constant::from_decimal(text).map(|constant| constant.exact())
}
