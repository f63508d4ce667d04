//! Linear programs over the reals. What the back end claims is checked: the point against the rules, its optimality
//! against the directions that lead away from it, and an unbounded cost against a ray.

mod cone;
mod polish;
mod program;

pub(super) use self::cone::Cone;
pub(super) use self::program::{LinearProgram, NoOptimum};
use super::Best;
use super::model::{Context, Formulation, Goal, Verdict};
use super::rule::{Line, Relation};

/// How near a line must be to count as touched. Each is tried in turn, until the point proves to be best.
const CLOSENESS: [f64; 3] = [1e-13, 1e-10, 1e-7];

/// The cost of a goal, or none.
pub(super) fn cost_of(goal: Option<Goal>) -> Vec<(usize, f64)> {
    goal.iter().map(|goal| (goal.unknown, goal.sign)).collect()
}

/// The best point of a linear model with its integers taken for reals; without a goal, any point.
pub(super) fn solve(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Verdict {
    verdict(model, goal, context).unwrap_or_else(|failure| match failure {
        NoOptimum::Infeasible => Verdict::Infeasible,
        NoOptimum::Limit => Verdict::Limit,
        NoOptimum::Unbounded | NoOptimum::Numerical => Verdict::Unknown,
    })
}

fn verdict(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Result<Verdict, NoOptimum> {
    let (program, cost) = (LinearProgram::of(model), cost_of(goal));
    let rough = match program.solve(&cost) {
        Err(NoOptimum::Unbounded) if Cone::endless(model, &program).descent(&cost)?.is_some() => {
            return unattained(model, f64::NEG_INFINITY, context);
        }
        result => result?,
    };
    for closeness in CLOSENESS {
        let mut point = rough.clone();
        let touching = program.touching(&point, closeness);
        program.polish(&touching, &mut point);
        let mut cone = Cone::new(&program, touching.into_iter());
        if cone.descent(&cost)?.is_some() {
            continue;
        }
        goal.iter().for_each(|goal| cone.hold(goal.unknown));
        if !program.leave_strict_lines(&mut point, goal, closeness)? {
            return goal.map_or(Ok(Verdict::Infeasible), |goal| unattained(model, goal.cost(&point), context));
        }
        if model.accepts(&point, context) {
            return Ok(Verdict::Best(Best::new(point, cone.fixed()?)));
        }
    }
    Ok(Verdict::Unknown)
}

/// A cost is approached only if there is some point at all, which strict lines may forbid.
fn unattained(model: &Formulation, cost: f64, context: &mut Context) -> Result<Verdict, NoOptimum> {
    Ok(match verdict(model, None, context)? {
        Verdict::Best(_) => Verdict::Unattained(cost),
        other => other,
    })
}

impl LinearProgram {
    /// Moves `point` off the strict lines that it lies on, at the same cost. False if that cannot be done.
    fn leave_strict_lines(&self, point: &mut [f64], goal: Option<Goal>, closeness: f64) -> Result<bool, NoOptimum> {
        for line in self.lines.iter().filter(|line| line.relation.is_strict() && !line.terms.is_empty()) {
            let margin = closeness * (line.size + line.reach(point) + line.reach(&self.scales));
            if line.relation.admits(line.at(point), 0.0, margin) {
                continue;
            }
            let mut cone = Cone::new(self, self.touching(point, closeness).into_iter());
            goal.iter().for_each(|goal| cone.hold(goal.unknown));
            let mut direction = cone.descent(&line.terms)?;
            if direction.is_none() && line.relation == Relation::Differs {
                direction =
                    cone.descent(&line.terms.iter().map(|&(at, derivative)| (at, -derivative)).collect::<Vec<_>>())?;
            }
            let Some(direction) = direction else { return Ok(false) };
            let room = |other: &Line| {
                let change = other.along(&direction);
                let distance = -other.at(point) / change;
                let is_ahead = change.abs() > 1e-9 * other.reach(&direction) && distance > 1e3 * closeness;
                if is_ahead && other.relation != Relation::Equal { distance } else { f64::INFINITY }
            };
            let far = point.iter().zip(&self.scales).fold(1.0, |far, (x, scale)| f64::max(far, 1e-3 * x.abs() / scale));
            let step = 0.5 * self.lines.iter().map(room).fold(far, f64::min);
            point.iter_mut().zip(&direction).for_each(|(value, part)| *value += step * part);
        }
        Ok(true)
    }
}
