//! Roots from derived formulas.

use super::periods::Window;
use super::residual::Residual;
use super::select::Root;
use super::{Findings, RootTest};
use crate::Search;
use crate::algebra::{Derivation, Formula};
use crate::size::{NOISE, ROUNDING, Reading};

/// `None` when the formulas degenerate for these values, or give nothing and cannot vouch for that.
pub(super) fn evaluate(
    derivation: &Derivation,
    residual: &mut Residual,
    search: &Search,
    findings: &mut Findings,
) -> Option<RootTest> {
    let mut is_nearly_degenerate = false;
    for guard in &derivation.guards {
        let guard = residual.measure(guard, 0.0, Reading::Wary, ROUNDING);
        if !guard.value.is_finite() || guard.vanishes(NOISE) {
            return None;
        }
        is_nearly_degenerate |= guard.vanishes(search.tolerance);
    }

    let mut run = Run { residual, search, findings, is_doubtful: false };
    for formula in derivation.formulas.iter().filter(|formula| formula.cycle.is_none()) {
        run.try_formula(formula, |_, x| Some(Root::plain(x)));
    }
    let mut is_complete = true;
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
            is_complete &= window.is_complete || (!has_values && cycle.frequency.is_some());
        }
        if is_complete || run.findings.roots.len() > before || run.has_good_near_miss() {
            break;
        }
    }

    let is_settled = !run.findings.roots.is_empty()
        || (is_complete && !run.is_doubtful && !is_nearly_degenerate)
        || (!run.is_doubtful && run.has_good_near_miss());
    is_settled.then_some(if is_complete { RootTest::Complete } else { RootTest::Partial })
}

struct Run<'a, 'r> {
    residual: &'a mut Residual<'r>,
    search: &'a Search,
    findings: &'a mut Findings,
    /// Whether a formula overflowed or failed its check, so that it may have lost a root to rounding.
    is_doubtful: bool,
}

impl Run<'_, '_> {
    /// Checks the formula's value if `place` wants it. Returns whether the formula had a value.
    fn try_formula(&mut self, formula: &Formula, place: impl Fn(&mut Residual, f64) -> Option<Root>) -> bool {
        let measured = self.residual.measure(&formula.value, 0.0, Reading::Wary, ROUNDING);
        // Later checks could not tell 0.3 - 0.1 - 0.2 from a tiny quantity. Whole numbers cancel exactly.
        let is_noise = measured.value.is_finite() && measured.value.fract() != 0.0 && measured.vanishes(NOISE);
        let mut x = if is_noise && self.residual.is_root(0.0) { 0.0 } else { measured.value };
        let is_clamped = !x.is_finite();
        if is_clamped {
            self.is_doubtful |= self.residual.measures().values.iter().any(|value| value.is_infinite());
            x = self.residual.measure(&formula.value, 0.0, Reading::Clamped, ROUNDING).value;
        }
        if !x.is_finite() {
            return false;
        }
        let is_near_miss = is_clamped && self.is_near_miss(x);
        let Some(root) = place(self.residual, x) else { return !is_clamped || is_near_miss };
        let verified = if is_clamped { self.residual.is_root(x).then_some(x) } else { self.residual.polish(x) };
        match verified {
            Some(x) => self.findings.admit(Root { x, ..root }, self.residual, self.search),
            None if is_near_miss => self.findings.near_misses.push(root),
            None => self.is_doubtful |= !is_clamped,
        }
        !is_clamped || is_near_miss
    }

    fn is_near_miss(&mut self, x: f64) -> bool {
        self.residual.at(x).vanishes(self.search.tolerance.max(ROUNDING))
    }

    fn has_good_near_miss(&self) -> bool {
        self.findings.near_misses.iter().any(|root| self.search.reaches(root.x))
    }
}
