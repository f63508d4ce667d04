//! What a search for the best point, or for whole numbers, reports.

/// Which way the objective is to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    Minimize,
    Maximize,
}

/// The result of [`optimize`](super::optimize).
#[derive(Clone, Debug, PartialEq)]
pub enum Optimized {
    Best(Best),
    /// These rows cannot hold together. Few of them, if any, could be left out.
    Infeasible {
        equations: Vec<usize>,
        constraints: Vec<usize>,
    },
    /// No point is best: the objective improves without end, or towards a value that it never takes.
    Unbounded,
    /// The objective improved as far as it was followed, but it is not proved that no point is best.
    Receding,
    /// No best point was found, and none was ruled out.
    NotConverged,
    /// The work limit was reached.
    Limit,
}

/// A point that satisfies the system, and that no other improves on.
#[derive(Clone, Debug, PartialEq)]
pub struct Best {
    /// The value of each unknown.
    pub point: Vec<f64>,
    /// How far each may be off, besides its last digit. Empty if none is.
    pub errors: Vec<f64>,
    /// False for an unknown that takes infinitely many values among the best points.
    pub fixed: Vec<bool>,
    /// Whether a separate point is known to be as good.
    pub tied: bool,
    /// The inequalities whose sides are equal at the point.
    pub binding: Vec<usize>,
    /// Whether a better point may lie far away.
    pub local: bool,
}

/// The result of [`enumerate`](super::enumerate).
#[derive(Clone, Debug, PartialEq)]
pub enum Enumerated {
    Points {
        /// At least one, the preferred first.
        points: Vec<Vec<f64>>,
        /// False for an unknown that takes infinitely many values.
        fixed: Vec<bool>,
        /// Whether there are no other points.
        complete: bool,
    },
    /// These rows cannot hold together in whole numbers.
    Infeasible { equations: Vec<usize>, constraints: Vec<usize> },
    /// No point was found, and none was ruled out.
    NotConverged,
    /// The work limit was reached.
    Limit,
}
