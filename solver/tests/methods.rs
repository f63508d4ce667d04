//! Newton's method and least squares, on problems that bring their own derivatives.

use solver::Bounds;
use solver::linear::Pattern;
use solver::nonlinear::*;

/// A dense problem whose rows give their residual and fill in their gradient.
struct Supplied<F> {
    pattern: Pattern,
    row: F,
    bounds: Vec<Bounds>,
    inequalities: usize,
    /// It asks to be interrupted once these are used up.
    linearizations: usize,
}

fn supplied<F: Fn(usize, &[f64], &mut [f64]) -> f64>(height: usize, width: usize, row: F) -> Supplied<F> {
    let pattern = Pattern::dense(height, width);
    Supplied { pattern, row, bounds: Vec::new(), inequalities: 0, linearizations: usize::MAX }
}

impl<F: Fn(usize, &[f64], &mut [f64]) -> f64> Problem for Supplied<F> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        let mut gradient = x.to_vec();
        out.iter_mut().enumerate().for_each(|(row, residual)| *residual = (self.row)(row, x, &mut gradient));
        out.iter().all(|residual| residual.is_finite())
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        self.linearizations -= 1;
        (out.jacobian, out.sizes) = (vec![0.0; self.height() * x.len()], vec![0.0; self.height()]);
        let gradients = out.jacobian.chunks_mut(x.len()).enumerate();
        out.residuals = gradients.map(|(row, gradient)| (self.row)(row, x, gradient)).collect();
        out.residuals.iter().all(|residual| residual.is_finite())
    }

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn is_inequality(&self, row: usize) -> bool {
        row < self.inequalities
    }

    fn is_interrupted(&self) -> bool {
        self.linearizations == 0
    }
}

fn arctangent(_: usize, x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient[0] = (1.0 + (x[0] - 1.0).powi(2)).recip();
    (x[0] - 1.0).atan()
}

#[test]
fn damping_reaches_a_root_from_where_full_steps_diverge() {
    let (problem, mut x, mut y) = (&mut supplied(1, 1, arctangent), [6.0], [6.0]);
    assert_eq!(newton::damped(problem, &mut Square::new(problem), &mut x), Termination::Converged);
    assert_eq!(x, [1.0]);
    let go_on = |_: &mut _, _: &mut [f64], _: &[f64]| std::ops::ControlFlow::Continue(());
    assert_eq!(newton::undamped(problem, &mut Square::new(problem), &mut y, 3, go_on), Termination::Exhausted);
    assert!(y[0].abs() > 1e3);
}

#[test]
fn factors_at_a_root_give_its_sensitivities() {
    // x y = p and x - y = 1 at (3, 2): a unit of p moves both by 1 / (x + y).
    let problem = &mut supplied(2, 2, |row, x, gradient| {
        gradient.copy_from_slice(&[[x[1], x[0]], [1.0, -1.0]][row]);
        [x[0] * x[1] - 6.0, x[0] - x[1] - 1.0][row]
    });
    let (mut factors, mut change) = (Square::new(problem), [0.0; 2]);
    assert!(factors.factor_at(problem, &[3.0, 2.0], &[1.0; 2]) && factors.solve(&[1.0, 0.0], &mut change));
    assert!(change.iter().all(|rate| (rate - 0.2).abs() < 1e-15));
}

#[test]
fn a_line_through_few_or_many_points_is_that_of_the_normal_equations() {
    for count in [5, 20_000] {
        let point = |row: usize| (row as f64, 3.0 + 0.5 * row as f64 + (row as f64 * 2.4).sin());
        let mean = |term: &dyn Fn((f64, f64)) -> f64| (0..count).map(point).map(term).sum::<f64>() / count as f64;
        let (t, y) = (mean(&|p| p.0), mean(&|p| p.1));
        let slope = mean(&|p| (p.0 - t) * (p.1 - y)) / mean(&|p| (p.0 - t).powi(2));
        let problem = &mut supplied(count, 2, |row, x, gradient| {
            gradient.copy_from_slice(&[1.0, point(row).0]);
            x[0] + x[1] * point(row).0 - point(row).1
        });
        let mut x = [1.0, 1.0];
        LeastSquares { weights: Weights::Uniform, ..LeastSquares::new(&x) }.minimize(problem, &mut x);
        assert!((x[0] - (y - slope * t)).abs() < 1e-6 && (x[1] - slope).abs() < 1e-7, "{count}: {x:?}");
    }
}

#[test]
fn active_set_steps_land_on_bounds_and_keep_inequalities() {
    // x <= 5 y, on the circle of radius 5, with x at most 3.
    let problem = &mut supplied(2, 2, |row, x, gradient| {
        gradient.copy_from_slice(&[[1.0, -5.0], [2.0 * x[0], 2.0 * x[1]]][row]);
        [x[0] - 5.0 * x[1], x[0] * x[0] + x[1] * x[1] - 25.0][row]
    });
    (problem.inequalities, problem.bounds) = (1, vec![Bounds { low: 0.0, high: 3.0 }, Bounds::ALL]);
    let mut x = [3.0, 0.5];
    LeastSquares { bounding: Bounding::ActiveSet, ..LeastSquares::new(&x) }.minimize(problem, &mut x);
    assert!(x[0] <= 3.0 && x[0] <= 5.0 * x[1] && (x[0].hypot(x[1]) - 5.0).abs() < 1e-14, "{x:?}");
}

#[test]
fn every_method_says_that_it_was_interrupted() {
    let impatient = || Supplied { linearizations: 1, ..supplied(1, 1, arctangent) };
    let problem = &mut impatient();
    assert_eq!(newton::damped(problem, &mut Square::new(problem), &mut [6.0]), Termination::Interrupted);
    assert_eq!(LeastSquares::new(&[6.0]).minimize(&mut impatient(), &mut [6.0]).0, Termination::Interrupted);
    assert_eq!(homotopy::follow(&mut impatient(), &[6.0], 1.0), Err(Termination::Interrupted));
}
