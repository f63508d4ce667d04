//! Single steps of `y' = f(t, y)`, by diffsol: Tsitouras's explicit method of order 5, or the NDF of orders 1 to 5.
//!
//! diffsol is generic throughout, and slow both to compile and, unoptimized, to run. So it is instantiated once, here,
//! behind an interface that has no type parameters. The linear algebra of the implicit method is the caller's.

mod adapter;

use adapter::{Equations, Lent, Vector};
use diffsol::ode_solver::state::StateCommon;
use diffsol::{
    Bdf, BdfState, ExplicitRk, OdeSolverMethod, OdeSolverOptions, OdeSolverProblem, OdeSolverState,
    OdeSolverStopReason, RkState, Tableau,
};
use std::cell::RefCell;
use std::rc::Rc;

/// The most by which a step is longer than the one before, and the least part of it that is tried after a failure.
const GROWTH: f64 = 5.0;
const SHRINKING: f64 = 0.2;
/// The implicit method keeps its step, and so its factors, unless it can gain this much.
const WORTHWHILE_GROWTH: f64 = 1.3;
/// Failures in one step, which are enough to shorten it by thirty orders of magnitude.
const MOST_FAILURES: usize = 60;

/// The right side of the equations, and its Jacobian `J`.
pub trait Field {
    /// False where there are none. The step is then shortened.
    fn rates(&mut self, time: f64, states: &[f64], rates: &mut [f64]) -> bool;

    /// Takes `J` at this point.
    fn linearize(&mut self, time: f64, states: &[f64]);

    /// Factors `I - multiple * J`.
    fn factor(&mut self, multiple: f64);

    /// Replaces a right side by the solution. False if that is not finite.
    fn solve(&mut self, vector: &mut [f64]) -> bool;
}

/// Where a [`Stepper`] begins, which is at time 0. It has at least one state.
pub struct Departure<'d> {
    pub is_implicit: bool,
    pub states: &'d [f64],
    pub rates: &'d [f64],
    /// The first step to try.
    pub stride: f64,
    pub relative_tolerance: f64,
    pub absolute_tolerances: &'d [f64],
}

enum Method<'p> {
    Explicit(Box<ExplicitRk<'p, Equations>>),
    Implicit(Box<Bdf<'p, Equations, Lent>>),
}

#[expect(clippy::large_enum_variant, reason = "it is only handed over")]
enum History {
    Explicit(RkState<Vector>),
    Implicit(BdfState<Vector>),
}

self_cell::self_cell!(
    struct Posed {
        owner: OdeSolverProblem<Equations>,
        #[not_covariant]
        dependent: Method,
    }
);

macro_rules! either {
    ($method:expr, $solver:ident => $work:expr) => {
        match $method {
            Method::Explicit($solver) => $work,
            Method::Implicit($solver) => $work,
        }
    };
}

pub struct Stepper {
    posed: Posed,
    /// The time at which the method has been told to stop, unless it has got there.
    stop: Option<f64>,
    buffer: Vector,
}

fn pose(equations: Equations, relative: f64, absolute: &[f64], history: History) -> Option<Posed> {
    let is_implicit = matches!(history, History::Implicit(_));
    let ode_options = OdeSolverOptions {
        max_number_timesteps: usize::MAX,
        max_error_test_failures: MOST_FAILURES,
        max_nonlinear_solver_failures: MOST_FAILURES,
        min_timestep: adapter::LEAST_STEP,
        max_timestep_growth: Some(GROWTH),
        min_timestep_growth: is_implicit.then_some(WORTHWHILE_GROWTH),
        min_timestep_shrink: Some(SHRINKING),
        ..OdeSolverOptions::default()
    };
    let problem = OdeSolverProblem {
        eqn: equations,
        rtol: relative,
        atol: adapter::vector(absolute),
        t0: 0.0,
        h0: 1.0,
        integrate_out: false,
        sens_rtol: None,
        sens_atol: None,
        out_rtol: None,
        out_atol: None,
        param_rtol: None,
        param_atol: None,
        adjoint_rtol: None,
        adjoint_atol: None,
        ic_options: Default::default(),
        ode_options,
    };
    let posed = Posed::try_new(problem, |problem| match history {
        History::Explicit(state) => {
            ExplicitRk::new(problem, state, Tableau::tsit45()).map(|solver| Method::Explicit(Box::new(solver)))
        }
        History::Implicit(state) => {
            Bdf::new(problem, state, problem.eqn.lend()).map(|solver| Method::Implicit(Box::new(solver)))
        }
    });
    posed.ok()
}

impl Stepper {
    pub fn new(field: Rc<RefCell<dyn Field>>, from: &Departure) -> Option<Self> {
        let [g, dg, s, ds, sg, dsg] = std::array::from_fn(|_| adapter::vector(&[]));
        let (y, dy) = (adapter::vector(from.states), adapter::vector(from.rates));
        let common = StateCommon { y, dy, g, dg, s, ds, sg, dsg, t: 0.0, h: from.stride };
        let history = match from.is_implicit {
            true => History::Implicit(BdfState::new_from_common(common)),
            false => History::Explicit(RkState::new_from_common(common)),
        };
        let equations = Equations::new(field, from.states.len());
        let posed = pose(equations, from.relative_tolerance, from.absolute_tolerances, history)?;
        Some(Self { posed, stop: None, buffer: adapter::vector(from.states) })
    }

    /// Goes on with other absolute tolerances, and with all that it knows of the past.
    pub fn retune(&mut self, absolute: &[f64]) -> Option<()> {
        let history = self.posed.with_dependent(|_, method| match method {
            Method::Explicit(solver) => History::Explicit(solver.state_clone()),
            Method::Implicit(solver) => History::Implicit(solver.state_clone()),
        });
        let problem = self.posed.borrow_owner();
        (self.posed, self.stop) = (pose(problem.eqn.clone(), problem.rtol, absolute, history)?, None);
        Some(())
    }

    /// The length of the step that it will try next.
    pub fn stride(&self) -> f64 {
        self.posed.with_dependent(|_, method| either!(method, solver => solver.state().h))
    }

    /// Takes a step that ends no later than `stop`, and returns where it ended. After a failure, nothing else may be asked.
    pub fn step(&mut self, stop: f64, states: &mut [f64]) -> Option<f64> {
        let told = &mut self.stop;
        self.posed.with_dependent_mut(|_, method| {
            either!(method, solver => {
                let is_near = solver.state().t + solver.state().h >= stop;
                if *told != Some(stop) && (is_near || told.is_some()) {
                    solver.set_stop_time(stop.min(f64::MAX)).ok()?;
                    *told = Some(stop);
                }
                let has_stopped = solver.step().ok()? == OdeSolverStopReason::TstopReached;
                states.copy_from_slice(adapter::entries(solver.state().y));
                Some(told.take_if(|_| has_stopped).unwrap_or(solver.state().t))
            })
        })
    }

    /// The states at a time within the last step.
    pub fn interpolate(&mut self, time: f64, states: &mut [f64]) -> Option<()> {
        let buffer = &mut self.buffer;
        self.posed.with_dependent(
            |_, method| either!(method, solver => solver.interpolate_inplace(time.min(solver.state().t), buffer).ok()),
        )?;
        states.copy_from_slice(adapter::entries(buffer));
        Some(())
    }
}
