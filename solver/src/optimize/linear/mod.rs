//! Linear programs over the reals.

mod certificate;
mod cone;
mod program;
mod scaling;

pub(super) use self::cone::Cone;
use self::cone::Freedom;
pub(super) use self::program::{Estimate, LinearProgram, NoOptimum};
use super::Best;
use super::model::{Context, Formulation, Goal, Verdict};
use super::simplex::Range;
use crate::linear::{Extended, Scalar};

/// No simple fraction, so that the point which it leads to lies on no line of `/=`.
const INWARD: f64 = std::f64::consts::LOG10_E;
/// The share of its give that a rule yields first, and the factor by which that grows while it stays in conflict.
const YIELDING: [f64; 2] = [1.0 / 1024.0, 4.0];
/// After so many conflicts, every rule has all its give.
const MOST_CONFLICTS: usize = 60;

/// The cost of a goal, or none.
pub(super) fn cost_of(goal: Option<Goal>) -> Vec<(usize, f64)> {
    goal.iter().map(|goal| (goal.unknown, goal.sign)).collect()
}

/// The best point of a linear model with its integers taken for reals; without a goal, any point.
pub(super) fn solve(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Verdict {
    match verdict(model, goal, context) {
        Ok(verdict) => verdict,
        Err(NoOptimum::Infeasible) => Verdict::Infeasible,
        Err(NoOptimum::Unbounded) => unattained(model, f64::NEG_INFINITY, context),
        Err(NoOptimum::Undecided) if context.is_interrupted() => Verdict::Limit,
        Err(NoOptimum::Undecided) => Verdict::Unknown,
    }
}

/// The program in which only rules that conflict use their give, and little more of it than they need.
fn least_loosened(model: &Formulation) -> Result<LinearProgram, NoOptimum> {
    let mut loosest = LinearProgram::of(model);
    if model.gives.iter().any(|&give| give > 0.0) {
        loosest.solve(&[])?;
        let ([first, growth], mut shares) = (YIELDING, vec![0.0; model.rules.len()]);
        for _ in 0..MOST_CONFLICTS {
            let mut program = LinearProgram::yielding(model, |rule| shares[rule]);
            if program.solve(&[]).is_ok() {
                return Ok(program);
            }
            program.conflict.into_iter().for_each(|rule| shares[rule] = (growth * shares[rule]).clamp(first, 1.0));
        }
    }
    Ok(loosest)
}

fn verdict(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Result<Verdict, NoOptimum> {
    let (mut program, unknowns) = (least_loosened(model)?, model.unknowns());
    let vertex = program.solve(&cost_of(goal))?;
    let (ranges, units) = (program.ranges.clone(), program.units.clone());
    let is_strict = |rule: &usize| model.rules[*rule].relation.is_strict();
    let is_watched =
        |at: usize| at < unknowns || ranges[at].is_all() || program.sources[at].iter().flatten().any(is_strict);
    let watched: Vec<bool> = (0..ranges.len()).map(is_watched).collect();
    let Freedom { mut fixed, inward } = Cone::of_best_face(program, &vertex).freedom(|at| watched[at])?;
    fixed.truncate(unknowns);
    let floats = |point: &[Extended]| point[..unknowns].iter().map(|x| x.value() + 0.0).collect::<Vec<_>>();
    let is_inside = |point: &[Extended]| {
        let mut strict = model.lines.iter().flatten().filter(|line| line.relation.is_strict());
        strict.all(|line| line.relation.admits(line.at(point).value(), 0.0, 0.0))
    };
    let inner = step_inward(&vertex.point, &inward, &ranges, &units);
    let mut points = [&vertex.point, &inner].into_iter().filter(|point| is_inside(point)).map(|point| floats(point));
    Ok(match points.find(|point| model.accepts(point, context)) {
        Some(point) => {
            let errors = vertex.point[..unknowns].iter().map(|x| x.error()).collect();
            Verdict::Best(Best { errors, ..Best::new(point, fixed) })
        }
        None if is_inside(&inner) => Verdict::Unknown,
        None => goal.map_or(Verdict::Infeasible, |goal| unattained(model, goal.cost(&floats(&inner)), context)),
    })
}

/// A point less than half way along `direction` to the next bound, which lies on no bound that it could have left.
fn step_inward(point: &[Extended], direction: &[Extended], ranges: &[Range<Extended>], units: &[f64]) -> Vec<Extended> {
    let moving = (0..point.len()).filter(|&at| !direction[at].is_zero());
    let room = moving.map(|at| ((ranges[at].end(direction[at].value()) - point[at]) / direction[at]).value());
    let far = point.iter().zip(units).fold(1.0, |far, (x, unit)| f64::max(far, x.size() / unit));
    let step = Extended::from(INWARD * room.fold(far, f64::min));
    point.iter().zip(direction).map(|(&x, &rate)| x + step * rate).collect()
}

/// A cost is approached only if there is some point at all, which strict lines may forbid.
fn unattained(model: &Formulation, cost: f64, context: &mut Context) -> Verdict {
    if !model.rules.iter().any(|rule| rule.relation.is_strict()) {
        return Verdict::Unattained(cost);
    }
    match solve(model, None, context) {
        Verdict::Best(_) => Verdict::Unattained(cost),
        other => other,
    }
}
