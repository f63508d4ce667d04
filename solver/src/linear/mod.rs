//! Linear algebra. No other module calls a factorization of faer or nalgebra.
//!
//! | need | module | by |
//! | --- | --- | --- |
//! | square systems | `lu` | nalgebra if dense, faer if sparse, ourselves if `banded` |
//! | tall least squares, eigenvectors, pseudo-inverses, vectors | `dense`, `vector` | nalgebra |
//! | rank, null space and dependent rows, in `perturbed` numbers or in fractions | `elimination` | ourselves |
//! | how far a solution moves with its right side | `inverse` | either kind of factors |
//! | the nearest point of a polyhedron, on a QR factorization that is updated | `projection`, `basis` | ourselves |
//! | least squares on more rows than are worth storing | `triangle` | ourselves |
//! | the basis of a linear program, in floats or `extended` numbers | `updated` | ourselves |
//!
//! Those that we wrote ourselves say why no library serves.

mod banded;
mod basis;
mod definite;
mod dense;
mod dependence;
mod elimination;
mod extended;
mod fractions;
mod inverse;
mod lu;
mod pattern;
mod perturbed;
mod projection;
mod sparse;
mod triangle;
mod updated;
mod vector;

pub(crate) use basis::Basis;
pub(crate) use dense::{TallQr, pseudo_inverse, solve_definite, symmetric_eigen};
pub(crate) use elimination::Elimination;
pub(crate) use extended::{Extended, Scalar};
pub(crate) use fractions::determined;
pub(crate) use inverse::{Factors, InverseBound};
pub use lu::Lu;
pub use pattern::Pattern;
pub(crate) use perturbed::{Perturbed, SAMPLES, Stochastic};
pub(crate) use projection::{Plane, project};
pub(crate) use triangle::Triangle;
pub(crate) use updated::{SparseMatrix, UpdatedLu};
pub(crate) use vector::{axpy, dot, hadamard, max_norm, norm};
