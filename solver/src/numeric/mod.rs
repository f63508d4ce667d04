//! The careful way to roots: formulas where they apply, then polynomials, then a search with intervals.

mod bracket;
mod formulas;
mod periods;
mod polynomial;
mod prune;
mod residual;
mod select;

use self::residual::{Residual, ResidualBuffers};
use self::select::Root;
use crate::inverter::Template;
use crate::shape::Parameter;
use crate::{Equation, Method, Outcome, Search};

pub(crate) use self::bracket::split;

/// An equation with its shape.
#[derive(Clone, Copy)]
pub(crate) struct RootProblem<'a> {
    pub equation: &'a Equation,
    pub template: &'a Template,
    pub parameters: &'a [Parameter],
}

#[derive(Debug, Default)]
pub(crate) struct Workspace {
    buffers: ResidualBuffers,
    findings: Findings,
}

/// What the methods have come upon so far.
#[derive(Debug, Default)]
struct Findings {
    /// Verified, and inside the bounds.
    roots: Vec<Root>,
    /// Points where the sides come close without meeting.
    near_misses: Vec<Root>,
}

/// What a method can say besides its findings.
#[derive(Clone, Copy, Debug, PartialEq)]
enum RootTest {
    /// The bounds hold no other root.
    Complete,
    Partial,
    AnyValue,
}

impl RootProblem<'_> {
    pub fn solve(self, values: &[f64], search: &Search, workspace: &mut Workspace, out: &mut Vec<f64>) -> Outcome {
        let Workspace { buffers, findings } = workspace;
        findings.roots.clear();
        findings.near_misses.clear();
        let search = &Search { guess: search.guess.filter(|guess| guess.is_finite()), ..*search };
        let residual = &mut Residual::new(self, values, buffers);
        let by_formula =
            self.template.derivation().and_then(|found| formulas::evaluate(found, residual, search, findings));
        let (method, verdict) = match by_formula {
            Some(verdict) => (Method::Formula, verdict),
            None => fall_back(residual, search, findings),
        };
        if verdict == RootTest::AnyValue {
            return Outcome::AnyValue;
        }
        select::merge(residual, &mut findings.roots);
        if findings.roots.is_empty() {
            findings.admit_near_misses(residual, search);
        }
        select::rank(&mut findings.roots, search, out);
        match (out.is_empty(), verdict == RootTest::Complete) {
            (false, complete) => Outcome::Roots { method, complete },
            (true, true) => Outcome::NoRoot,
            (true, false) => Outcome::NotConverged,
        }
    }
}

fn fall_back(residual: &mut Residual, search: &Search, findings: &mut Findings) -> (Method, RootTest) {
    residual.drop_noise();
    findings.roots.clear();
    let outcome = polynomial::solve(residual, search, findings).unwrap_or_else(|| {
        findings.roots.clear();
        (Method::Iteration, prune::solve(residual, search, findings))
    });
    // There a search cannot tell a root from an underflow.
    findings.roots.retain(|root| !root.x.is_subnormal());
    outcome
}
