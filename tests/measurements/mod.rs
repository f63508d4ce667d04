//! Uncertainty, and fits.

mod fits;
mod programs;
mod samples;
mod tables;
mod uncertainty;

use crate::support::Outcome;

#[track_caller]
fn near(found: f64, expected: f64, part: f64) {
    assert!((found - expected).abs() <= part * expected.abs(), "{found} is not {expected}");
}

impl Outcome {
    #[track_caller]
    fn uncertainty(&self, name: &str) -> f64 {
        self.json()["uncertainties"][name].as_f64().unwrap_or_else(|| panic!("no uncertainty of `{name}` in {self:?}"))
    }

    /// Asserts an uncertainty to a relative 1e-6.
    #[track_caller]
    fn spreads(&self, name: &str, expected: f64) -> &Self {
        near(self.uncertainty(name), expected, 1e-6);
        self
    }

    #[track_caller]
    fn is_quiet(&self) -> &Self {
        assert_eq!(self.err, "");
        self
    }
}
