//! Every row of the table, and every arithmetic, against something that shares no code with it.

mod arithmetics;
mod long;
mod special;
mod table;

use expr::{Buffers, Expr};

fn parse(text: &str) -> Expr {
    Expr::parse(text, &["x", "y"]).unwrap_or_else(|| panic!("cannot read {text}"))
}

fn value(expr: &Expr, at: &[f64]) -> f64 {
    expr.evaluate(at, &mut Buffers::default())
}

/// A central difference in one variable.
fn difference(expr: &Expr, at: [f64; 2], place: usize) -> f64 {
    let shifted = |step: f64| {
        let mut point = at;
        point[place] += step;
        value(expr, &point)
    };
    (shifted(1e-6) - shifted(-1e-6)) / 2e-6
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * (1.0 + a.abs().max(b.abs()))
}
