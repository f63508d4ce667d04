//! Roots from derived formulas.

use expr::{Ball, Long};

use super::periods::Window;
use super::precise::Precise;
use super::residual::Residual;
use super::select::Root;
use super::{Findings, RootTest, tolerant};
use crate::Search;
use crate::algebra::{Derivation, Formula};
use crate::knowns::FLOAT_BITS;
use crate::tolerances::ACCURATE;

/// `None` when the formulas degenerate for these values.
pub(super) fn evaluate(
    derivation: &Derivation,
    residual: &mut Residual,
    search: &Search,
    findings: &mut Findings,
) -> Option<RootTest> {
    for guard in &derivation.guards {
        residual.signed(guard, 0.0).filter(|guard| guard.abs() > 0.0)?;
    }

    let mut run = Run { residual, search, findings, is_complete: true };
    for formula in derivation.formulas.iter().filter(|formula| formula.cycle.is_none()) {
        run.try_formula(formula, |_, x| Some(Root::plain(x)));
    }
    let mut has_all_periods = true;
    for widened in [false, true] {
        let before = run.findings.roots.len();
        for formula in &derivation.formulas {
            let Some(cycle) = &formula.cycle else { continue };
            let window = Window::new(cycle, run.residual, search, widened)?;
            let mut has_values = false;
            for turns in window.turns() {
                run.residual.set_turns(turns);
                has_values |= run.try_formula(formula, |residual, x| window.place(x, residual));
            }
            // With a phase that is linear in the unknown, a formula has a value in every period or in none.
            has_all_periods &= window.is_complete || (!has_values && cycle.frequency.is_some());
        }
        if has_all_periods || run.findings.roots.len() > before || run.has_near_miss() {
            break;
        }
    }
    let is_complete = run.is_complete && has_all_periods;
    (is_complete || !run.findings.roots.is_empty() || run.has_near_miss()).then(|| RootTest::complete_if(is_complete))
}

struct Run<'a, 'r, 'k> {
    residual: &'a mut Residual<'r, 'k>,
    search: &'a Search,
    findings: &'a mut Findings,
    /// Whether every formula was found to have a value or none.
    is_complete: bool,
}

impl Run<'_, '_, '_> {
    /// Checks the formula's value if `place` wants it. Returns whether the formula had a value.
    fn try_formula(&mut self, formula: &Formula, place: impl Fn(&mut Residual, Ball) -> Option<Root>) -> bool {
        let mut x = self.residual.ball(&formula.value, Ball::UNDEFINED);
        let is_plain = x.is_within(ACCURATE);
        if !is_plain && !x.is_undefined() {
            x = self.residual.settle(FLOAT_BITS, |precise| precise.at(&formula.value, Long::UNDEFINED)).ball();
        }
        if x.is_undefined() {
            let Some(x) = tolerant::near_miss(self.residual, &formula.value, self.search) else { return false };
            self.findings.near_misses.extend(place(self.residual, x));
        } else if x.value.is_infinite() {
            self.residual.knowns.remarks.overflows |= self.search.bounds.contains(x.value);
        } else if x.value.is_nan() {
            self.is_complete = false;
        } else if let Some(root) = place(self.residual, x) {
            let locate = |precise: &mut Precise| precise.at(&formula.value, Long::UNDEFINED);
            self.findings.verify(root, is_plain, locate, self.residual, self.search);
        }
        true
    }

    fn has_near_miss(&self) -> bool {
        self.findings.near_misses.iter().any(|root| self.search.reaches(root.x.value))
    }
}
