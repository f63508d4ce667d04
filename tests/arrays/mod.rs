//! Laws over the elements of arrays.

mod faults;
mod front_ends;
mod laws;
mod libraries;
mod objects;

use crate::support::Outcome;

/// A rod that loses heat along its length, by central differences.
const ROD: &str = "class Rod {
  var n: integer; m: num; t: array n of num; mean: num;
  rel for i := 2 to n - 1 do t[i - 1] - 2 * t[i] + t[i + 1] = (m / (n - 1)) ^ 2 * t[i] od;
      mean = sum(t[i] for i := 1 to n) / n;
}";

/// The closed form of its difference equation.
fn rod(n: u32, m: f64, [first, last]: [f64; 2]) -> Vec<f64> {
    let steps = f64::from(n - 1);
    let rate = (1.0 + (m / steps).powi(2) / 2.0).acosh();
    let at = |i: f64| (first * (rate * (steps - i)).sinh() + last * (rate * i).sinh()) / (rate * steps).sinh();
    (0..n).map(f64::from).map(at).collect()
}

impl Outcome {
    #[track_caller]
    fn has_list(&self, name: &str, expected: &[f64]) -> &Self {
        let found: Vec<f64> = serde_json::from_value(self.json()["values"][name].clone()).unwrap_or_default();
        let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-9 * expected.abs().max(1e-3);
        assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "not {expected:?}: {self:?}");
        self
    }
}
