//! A [`Field`] as diffsol's equations, and as its linear solver.
//!
//! diffsol forms `I - c J` itself, and tells a linear solver only that. The caller's `J` is no plain matrix, so diffsol is
//! given a multiple of `I` in its place, from which the solver reads `c` back.

use crate::Field;
use diffsol::matrix::sparsity::MatrixSparsityRef;
use diffsol::{
    ConstantOp, FaerContext, FaerSparseMat, FaerVec, LaError, LaLinearOp, Matrix, NonLinearOp, NonLinearOpJacobian,
    OdeEquations, OdeEquationsRef, Op, UnitCallable, Vector as _, VectorCommon,
};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub type Vector = FaerVec<f64>;
type Diagonal = FaerSparseMat<f64>;
type Sparsity = <Diagonal as Matrix>::Sparsity;

pub const LEAST_STEP: f64 = 1e-100;
/// Beside its product with the least step, the 1 of `I` is lost in rounding.
const PROBE: f64 = 1e120;
/// Stands for a rate that does not exist. The explicit method would take a NaN for no error at all.
const ABSURD_RATE: f64 = 1e100;

pub fn vector(entries: &[f64]) -> Vector {
    Vector::from_slice(entries, FaerContext::default())
}

pub fn entries(vector: &Vector) -> &[f64] {
    vector.inner().col_as_slice(0)
}

fn entries_mut(vector: &mut Vector) -> &mut [f64] {
    vector.inner_mut().col_as_slice_mut(0)
}

struct Shared {
    field: Rc<RefCell<dyn Field>>,
    /// Whether the last point had rates.
    is_defined: Cell<bool>,
}

#[derive(Clone)]
pub struct Equations {
    shared: Rc<Shared>,
    size: usize,
    context: FaerContext,
}

impl Equations {
    pub fn new(field: Rc<RefCell<dyn Field>>, size: usize) -> Self {
        Self { shared: Rc::new(Shared { field, is_defined: Cell::new(true) }), size, context: FaerContext::default() }
    }

    pub fn lend(&self) -> Lent {
        Lent { shared: Some(self.shared.clone()), matrix: None }
    }

    fn probe(&self) -> Diagonal {
        Diagonal::from_diagonal(&Vector::from_element(self.size, -PROBE, self.context))
    }
}

impl Op for Equations {
    type T = f64;
    type V = Vector;
    type M = Diagonal;
    type C = FaerContext;

    fn context(&self) -> &FaerContext {
        &self.context
    }

    fn nstates(&self) -> usize {
        self.size
    }

    fn nout(&self) -> usize {
        self.size
    }

    fn nparams(&self) -> usize {
        0
    }
}

impl NonLinearOp for Equations {
    fn call_inplace(&self, states: &Vector, time: f64, rates: &mut Vector) {
        let is_defined = self.shared.field.borrow_mut().rates(time, entries(states), entries_mut(rates));
        if !is_defined {
            entries_mut(rates).fill(ABSURD_RATE);
        }
        self.shared.is_defined.set(is_defined);
    }
}

impl NonLinearOpJacobian for Equations {
    fn jac_mul_inplace(&self, _: &Vector, _: f64, direction: &Vector, image: &mut Vector) {
        image.axpy(-PROBE, direction, 0.0);
    }

    fn jacobian_inplace(&self, states: &Vector, time: f64, jacobian: &mut Diagonal) {
        self.shared.field.borrow_mut().linearize(time, entries(states));
        *jacobian = self.probe();
    }

    fn jacobian_sparsity(&self) -> Option<Sparsity> {
        self.probe().sparsity().map(|sparsity| MatrixSparsityRef::<Diagonal>::to_owned(&sparsity))
    }
}

/// The starting values come with the state, so these are never used.
impl ConstantOp for Equations {
    fn call_inplace(&self, _: f64, states: &mut Vector) {
        states.fill(0.0);
    }
}

impl<'a> OdeEquationsRef<'a> for Equations {
    type Mass = UnitCallable<Diagonal>;
    type Rhs = &'a Self;
    type Root = UnitCallable<Diagonal>;
    type Init = &'a Self;
    type Out = UnitCallable<Diagonal>;
    type Reset = UnitCallable<Diagonal>;
}

impl OdeEquations for Equations {
    fn rhs(&self) -> &Self {
        self
    }

    fn mass(&self) -> Option<UnitCallable<Diagonal>> {
        None
    }

    fn init(&self) -> &Self {
        self
    }

    fn set_params(&mut self, _: &Vector) {}

    fn get_params(&self, _: &mut Vector) {}
}

/// The field's own linear algebra.
#[derive(Default)]
pub struct Lent {
    shared: Option<Rc<Shared>>,
    matrix: Option<Diagonal>,
}

impl diffsol_la::LinearSolver<Diagonal> for Lent {
    fn set_sparsity<C: LaLinearOp<V = Vector, T = f64, M = Diagonal, C = FaerContext>>(&mut self, op: &C) {
        self.matrix = Some(Diagonal::new_from_sparsity(op.nrows(), op.ncols(), op.sparsity(), *op.context()));
    }

    fn set_linearisation<C: LaLinearOp<V = Vector, T = f64, M = Diagonal, C = FaerContext>>(&mut self, op: &C) {
        let Some((shared, matrix)) = self.shared.as_ref().zip(self.matrix.as_mut()) else { return };
        op.matrix_inplace(matrix);
        let first = matrix.inner_mut().first().and_then(|matrix| matrix.val().first().copied());
        shared.field.borrow_mut().factor(first.unwrap_or(f64::NAN) / PROBE);
    }

    fn solve_in_place(&self, vector: &mut Vector) -> Result<(), LaError> {
        let solves =
            |shared: &Rc<Shared>| shared.is_defined.get() && shared.field.borrow_mut().solve(entries_mut(vector));
        self.shared.as_ref().is_some_and(solves).then_some(()).ok_or_else(|| LaError::Other(String::new()))
    }

    fn solve_transpose_in_place(&self, _: &mut Vector) -> Result<(), LaError> {
        Err(LaError::Other("adjoints are not used".to_owned()))
    }
}
