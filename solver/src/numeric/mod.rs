//! The careful way to roots: formulas where they apply, then polynomials, then a search with intervals.
//!
//! All of them decide by signs that are certain. Where a float's bound leaves one open, it is found in long numbers.
//!
//! | job | modules |
//! | --- | --- |
//! | the equation as a function of the unknown, in floats and in long numbers | `residual`, `precise` |
//! | candidates | `formulas` with `periods`, `limit`, `polynomial`, `prune` with `stretch` |
//! | the roots where some derivative has none | `isolate`, `bracket` |
//! | which roots are reported, and what counts where there is none | `select`, `tolerant` |
//! | one root at each of many points | `neighbours`, `monotonic` |

mod bracket;
mod formulas;
mod isolate;
mod limit;
mod monotonic;
mod neighbours;
mod periods;
mod polynomial;
mod precise;
mod prune;
mod residual;
mod select;
mod stretch;
mod tolerant;

use expr::Ball;

use self::residual::{Residual, ResidualBuffers};
use self::select::Root;
use crate::{Inversion, Knowns, Method, Outcome, Search};

pub(crate) use self::bracket::split;
pub(crate) use self::polynomial::{Choices, Numerator};
pub(crate) use self::precise::refine;
pub(crate) use self::select::shortest_inside;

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
    /// Points at which the equation divides by zero, and may hold in the limit.
    holes: Vec<Root>,
    /// Points where the sides come close without meeting.
    near_misses: Vec<Root>,
}

/// What a method can say besides its findings.
#[derive(Clone, Copy, Debug, PartialEq)]
enum RootTest {
    /// The bounds hold no other root.
    Complete,
    Partial,
    /// A whole interval satisfies the equation. The roots that were found lie apart from it.
    Family,
}

impl RootTest {
    fn complete_if(is_complete: bool) -> Self {
        if is_complete { Self::Complete } else { Self::Partial }
    }
}

#[inline(never)]
pub(crate) fn solve(
    inversion: &Inversion,
    knowns: &mut Knowns,
    search: &Search,
    workspace: &mut Workspace,
    out: &mut Vec<Ball>,
) -> Outcome {
    let Workspace { buffers, findings } = workspace;
    findings.roots.clear();
    findings.holes.clear();
    findings.near_misses.clear();
    let search = &Search { guess: search.guess.filter(|guess| guess.is_finite()), ..*search };
    let residual = &mut Residual::new(inversion, knowns, buffers);
    let (method, verdict) = find(residual, search, findings);
    limit::admit_holes(residual, search, findings);
    // A root that is too small for a float is shown as 0, which had better not compete with others.
    let is_lost = |root: &Root| root.x.radius > 0.0 && root.x.value.abs() < f64::MIN_POSITIVE;
    if !findings.roots.iter().all(is_lost) {
        findings.roots.retain(|root| !is_lost(root));
    }
    if findings.roots.is_empty() {
        if verdict == RootTest::Family || tolerant::is_nearly_flat(residual, search) {
            return Outcome::AnyValue;
        }
        tolerant::admit_near_misses(residual, search, findings);
    }
    select::merge(&mut findings.roots);
    select::rank(&mut findings.roots, search, out);
    let remarks = residual.knowns.remarks;
    match (out.is_empty(), verdict == RootTest::Complete && !remarks.overflows && remarks.doubtful.is_none()) {
        (false, complete) => Outcome::Roots { method, complete },
        (true, true) => Outcome::NoRoot,
        (true, false) => Outcome::NotConverged,
    }
}

fn find(residual: &mut Residual, search: &Search, findings: &mut Findings) -> (Method, RootTest) {
    if let Some(verdict) = limit::solve(residual, search, findings) {
        return (Method::Formula, verdict);
    }
    let derivation = residual.inversion.template().derivation();
    if let Some(verdict) = derivation.and_then(|found| formulas::evaluate(found, residual, search, findings)) {
        return (Method::Formula, verdict);
    }
    polynomial::solve(residual, search, findings)
        .unwrap_or_else(|| (Method::Iteration, prune::solve(residual, search, findings)))
}
