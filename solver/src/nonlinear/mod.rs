//! Iterations on a [`Problem`]: residuals, a sparse Jacobian, bounds and cancellation.
//!
//! | method | for |
//! | --- | --- |
//! | [`newton`] | a root; also refinement, polishing and correction, as these differ only in the [`Factorization`] |
//! | [`LeastSquares`] | any shape and rank, inequalities, and fits, by Levenberg-Marquardt |
//! | [`homotopy`] | a start for Newton's method beyond a local minimum |
//!
//! They only move a point. Whether it is a solution is for the caller to judge.
//!
//! ```
//! use solver::linear::Pattern;
//! use solver::nonlinear::{Linearization, Problem, Square, newton};
//!
//! struct RootOfTwo(Pattern);
//!
//! impl Problem for RootOfTwo {
//!     fn pattern(&self) -> &Pattern {
//!         &self.0
//!     }
//!     fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
//!         out[0] = x[0] * x[0] - 2.0;
//!         true
//!     }
//!     fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
//!         (out.residuals, out.jacobian, out.sizes) = (vec![x[0] * x[0] - 2.0], vec![2.0 * x[0]], vec![2.0]);
//!         true
//!     }
//! }
//!
//! let (problem, mut x) = (&mut RootOfTwo(Pattern::dense(1, 1)), [1.0]);
//! newton::damped(problem, &mut Square::new(problem), &mut x);
//! assert!((x[0] - 2_f64.sqrt()).abs() < 1e-15);
//! ```

mod damped_step;
pub mod homotopy;
mod least_squares;
pub mod newton;
mod problem;
mod scales;

pub use least_squares::{Bounding, LeastSquares, Weights};
pub use newton::{Chord, Factorization, Square};
pub use problem::{Linearization, Problem, Termination};
pub use scales::Scales;
