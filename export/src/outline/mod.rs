//! The steps of a body as a person would write them: with the formulas that its constraints leave, and without the
//! checks that its own laws imply. Every printer starts from this.

mod blocks;
mod implied;
mod shared;

pub(crate) use blocks::Substitutes;

use crate::tables::condensed_law;
use expr::{Comparison, Expr, Interval, VarId};
use hashbrown::{HashMap, HashSet};
use plans::Meaning;
use plans::program::{Check, Instruction, Operation, Register, Solve, Subprogram, Test};
use solver::{ClosedForm, Difficulty, Equation, Extent};
use std::sync::Arc;

pub(crate) struct Outline<'p> {
    pub body: &'p Subprogram,
    pub entries: Vec<Entry<'p>>,
    /// Of each register, in any answer.
    extents: Vec<Extent>,
}

/// The variables of its formulas are the registers, then the count of periods, then the shared terms.
pub(crate) struct Entry<'p> {
    pub step: &'p Instruction,
    /// Of a step that solves one equation. It has at least one root.
    pub form: Option<ClosedForm>,
    /// The terms that get their names here.
    pub shared: Vec<(VarId, Expr)>,
    /// Whether it has one formula, which gives a root for all that the steps before it can give.
    is_total: bool,
}

/// A law, with the register of each of its variables.
#[derive(Clone, Copy)]
pub(crate) struct Stated<'p> {
    pub sides: &'p Equation,
    pub how: Comparison,
    pub operands: &'p [Register],
}

impl<'p> Stated<'p> {
    pub fn by(step: &'p Instruction) -> Option<Self> {
        let (sides, how, operands) = match &step.operation {
            Operation::Solve(solve) => (&**solve.inversion.equation(), Comparison::Equal, &solve.operands),
            Operation::Check(Check { test: Test::Equation(equation), operands }) => {
                (&**equation, Comparison::Equal, operands)
            }
            Operation::Check(Check { test: Test::Constraint(constraint), operands }) => {
                (constraint.boundary(), constraint.comparison(), operands)
            }
            _ => return None,
        };
        Some(Self { sides, how, operands })
    }

    fn gather(self, extents: &[Extent]) -> Vec<Extent> {
        self.operands.iter().map(|operand| extents[operand.index()]).collect()
    }

    fn follows_from(self, extents: &[Extent]) -> bool {
        Extent::implies(&self.gather(extents), self.sides, self.how)
    }

    fn narrow(self, extents: &mut [Extent]) {
        let mut own = self.gather(extents);
        Extent::narrow(&mut own, self.sides, self.how);
        self.operands.iter().zip(own).for_each(|(operand, extent)| extents[operand.index()] = extent);
    }
}

pub(crate) fn is_check(step: &Instruction) -> bool {
    matches!(step.operation, Operation::Check(_))
}

pub(crate) fn is_block(step: &Instruction) -> bool {
    matches!(step.operation, Operation::Block(_))
}

fn is_constraint(step: &Instruction) -> bool {
    matches!(step.operation, Operation::Check(Check { test: Test::Constraint(_), .. }))
}

/// Steps that solve one law alike share their formulas.
type Derived = HashMap<(usize, VarId, Vec<(u64, u64, bool)>), Option<ClosedForm>>;

impl<'p> Outline<'p> {
    /// All steps but the checks that intervals settle. `constants` are the registers whose values are known already.
    fn new(body: &'p Subprogram, substitutes: &'p Substitutes, constants: &[(Register, f64)], is_shown: bool) -> Self {
        // Any answer keeps all laws, so they may rule out roots. But only what has been checked may excuse a check.
        let mut checked = vec![Extent::ALL; body.slots.len()];
        constants.iter().for_each(|&(register, value)| checked[register.index()] = Interval::point(value).into());
        let mut extents = checked.clone();
        body.steps.iter().filter(|step| step.needed).for_each(|step| narrow_by_block(body, step, &mut extents));
        let laws = || body.steps.iter().filter_map(Stated::by);
        let constraints = laws().filter(|law| law.how != Comparison::Equal);
        constraints.chain(laws().rev()).chain(laws()).for_each(|law| law.narrow(&mut extents));

        let (mut entries, mut derived) = (Vec::new(), Derived::new());
        let mut rest: Vec<_> = body.steps.iter().zip(substitutes.0.iter().map(Some)).rev().collect();
        while let Some((step, place)) = rest.pop() {
            if let (Operation::Block(block), Some(place)) = (&step.operation, place) {
                step.writes.iter().for_each(|unknown| checked[unknown.index()] = extents[unknown.index()]);
                let steps = place.get_or_init(|| blocks::substitute(body, step, block, &checked, is_shown));
                step.writes.iter().for_each(|unknown| checked[unknown.index()] = Extent::ALL);
                if let Some(steps) = steps {
                    rest.extend(steps.iter().rev().map(|step| (step, None)));
                    continue;
                }
            }
            let mut entry = Entry { step, form: None, shared: Vec::new(), is_total: false };
            match (&step.operation, Stated::by(step)) {
                (Operation::Solve(_), _) if body.layout.logic().states.has_law(step.axioms[0]) => {}
                (Operation::Solve(solve), Some(law)) if solve.difficulty < Difficulty::Iteration => {
                    let unknown = step.writes.start.index();
                    checked[unknown] = extents[unknown];
                    entry.form = closed_form(solve, &law.gather(&checked), body.slots.len(), &mut derived);
                    let roots = entry.form.iter().flat_map(|form| &form.roots).filter(|_| !solve.integer);
                    let extent = roots.map(|root| root.extent).reduce(Extent::hull).unwrap_or(Extent::ALL);
                    checked[unknown] = Extent { is_defined: true, ..extent };
                    entry.is_total = extent.is_defined && !solve.integer && entry.is_certain();
                }
                (Operation::Check(_), Some(law)) if law.how != Comparison::Equal && law.follows_from(&checked) => {
                    continue;
                }
                (Operation::Check(_), Some(law)) if law.how != Comparison::Equal => law.narrow(&mut checked),
                (Operation::Block(_), _) if step.needed => narrow_by_block(body, step, &mut checked),
                (Operation::Circuit(_), _) if !step.needed => continue,
                _ => {}
            }
            entries.push(entry);
        }
        Self { body, entries, extents }
    }

    /// For a reader: the steps that the outputs need, and the constraints that bear on what those give.
    pub fn shown(body: &'p Subprogram, substitutes: &'p Substitutes) -> Self {
        let bears = |step: &Instruction| {
            let mut writers = step.reads.iter().filter_map(|&read| body.writer(read)).peekable();
            is_constraint(step) && writers.peek().is_some() && writers.all(|writer| body.steps[writer].needed)
        };
        let mut outline = Self::new(body, substitutes, &[], true);
        outline.entries.retain(|entry| entry.step.needed || bears(entry.step));
        for entry in &mut outline.entries {
            entry.form.take_if(|form| form.roots.len() > MOST_SHOWN);
        }
        outline.drop_idle();
        outline
    }

    /// For a program: the steps that the outputs need, and those that could reject what they give.
    pub fn exported(body: &'p Subprogram, substitutes: &'p Substitutes, constants: &[(Register, f64)]) -> Self {
        let (mut outline, mut missing) = (Self::new(body, substitutes, constants, false), HashSet::new());
        // A block that only checks is left out, with all that follows from it.
        outline.entries.retain(|&Entry { step, .. }| {
            let is_kept = step.needed || !is_block(step) && !step.reads.iter().any(|read| missing.contains(read));
            missing.extend(step.writes.iter().filter(|_| !is_kept));
            is_kept
        });
        outline.drop_idle();
        outline.drop_implied();
        outline.drop_idle();
        outline
    }

    /// Leaves out what cannot fail and is not read.
    fn drop_idle(&mut self) {
        let mut wanted: HashSet<_> = self.body.outputs.iter().copied().collect();
        self.entries.reverse();
        self.entries.retain(|&Entry { step, is_total, .. }| {
            let is_idle = is_total && !wanted.contains(&step.writes.start);
            wanted.extend(step.reads.iter().copied().filter(|_| !is_idle));
            !is_idle
        });
        self.entries.reverse();
    }

    /// The ends of a register's range in any answer, if they are ordinary numbers that lie well apart.
    pub fn ends(&self, register: Register) -> Option<[f64; 2]> {
        let range = self.extents[register.index()].interval;
        let is_wide = range.high - range.low > NARROWEST * range.magnitude();
        let short = |end: f64| format!("{end:.14e}").parse().ok().filter(|own: &f64| own.is_normal()).unwrap_or(0.0);
        (range.magnitude() < 1.0 / NARROWEST && is_wide).then(|| [range.low, range.high].map(short))
    }

    /// The variable that counts periods.
    pub fn turns(&self) -> VarId {
        VarId(self.body.slots.len() as u32)
    }
}

/// The least width of a range that is worth a search of its own, as a part of its size.
const NARROWEST: f64 = 1e-9;
/// More formulas than this say less than their law does.
const MOST_SHOWN: usize = 4;

impl Entry<'_> {
    /// Whether it is one formula, with no period.
    pub fn is_single(&self) -> bool {
        self.form.as_ref().is_some_and(|form| matches!(&form.roots[..], [only] if only.periodic.is_none()))
    }

    /// Whether that formula also gives a root wherever it has a value.
    fn is_certain(&self) -> bool {
        self.is_single() && self.form.iter().all(|form| form.roots[0].provisos.as_ref().is_some_and(Vec::is_empty))
    }
}

fn narrow_by_block(body: &Subprogram, step: &Instruction, extents: &mut [Extent]) {
    let Operation::Block(block) = &step.operation else { return };
    for &axiom in &block.constraints {
        let Meaning::Constraint { constraint, .. } = body.layout.meaning(axiom) else { continue };
        let operands: Vec<_> = constraint.slots.iter().filter_map(|&slot| body.register(slot)).collect();
        let (sides, how) = (constraint.shape.boundary(), constraint.shape.comparison());
        Stated { sides, how, operands: &operands }.narrow(extents);
    }
}

fn closed_form(solve: &Solve, extents: &[Extent], turns: usize, derived: &mut Derived) -> Option<ClosedForm> {
    let (equation, unknown) = (solve.inversion.equation(), solve.inversion.unknown());
    let bits = |own: &Extent| (own.interval.low.to_bits(), own.interval.high.to_bits(), own.excludes_zero);
    let key = (Arc::as_ptr(equation).addr(), unknown, extents.iter().map(bits).collect());
    let derive = || {
        let form = ClosedForm::new(condensed_law(equation).as_ref().unwrap_or(equation), unknown, extents);
        form.filter(|form| !form.roots.is_empty())
    };
    let mut form = derived.entry(key).or_insert_with(derive).clone()?;
    let register = |var: VarId| Some(VarId(solve.operands.get(var.index()).map_or(turns as u32, |own| own.0)));
    for root in &mut form.roots {
        let formulas =
            [&mut root.value].into_iter().chain(&mut root.periodic).chain(root.provisos.iter_mut().flatten());
        formulas.for_each(|formula| *formula = formula.renamed(register));
    }
    Some(form)
}
