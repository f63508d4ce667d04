//! Linear systems of any shape and rank.

use std::ops::ControlFlow::{Break, Continue};

use super::advice::Directions;
use super::isolation::{Isolation, isolate};
use super::model::{Evaluator, forbidden_side};
use super::part::is_linear;
use super::rank::{Rank, RankQuery};
use super::snap::{drop_faint, drop_noise};
use super::starts::Starts;
use super::{LongValues, Points, Solved, generic};
use crate::linear::{Pattern, max_norm};
use crate::nonlinear::{Chord, Linearization, Problem, Termination, newton};
use crate::tolerances::{NOISE, PRECISE, STAGNATION};

const MAX_REFINEMENTS: usize = 40;
/// How many broken spare rows are looked at for the smallest conflict.
const MAX_CONFLICTS: usize = 16;
/// The most unknowns for which a solution that already holds is improved by least squares.
const MAX_SPREAD: usize = 200;

pub(super) fn solve(model: &mut Evaluator, rank: &mut Rank, longs: Option<&mut LongValues>) -> Solved {
    let solved = solve_in_floats(model, rank);
    let point = match &solved {
        Solved::NotConverged { point, .. } => point,
        _ if rank.free().is_empty() => return solved,
        Solved::Infeasible { point, .. } => point,
        Solved::Points(found) => &found.points[0],
    };
    // Rows that repeat each other in floats may differ beyond their digits.
    if let Some(longs) = longs
        && generic::nullity_anywhere(model) == 0
        && generic::roughness(model, rank, point) == 0.0
        && let Some(root) = model.part.system.hidden_root(point, longs, &model.scratch.interrupt)
    {
        let (x, radii): (Vec<f64>, _) = root.iter().map(|ball| (ball.value, ball.radius)).unzip();
        if model.broken(&x).is_none() {
            return Solved::Points(Points::new(vec![(x, radii)], vec![true; root.len()], true, Directions::default()));
        }
    }
    solved
}

fn solve_in_floats(model: &mut Evaluator, rank: &mut Rank) -> Solved {
    let mut x = vec![0.0; model.part.width()];
    let tight = RankQuery::tight(model);
    let Some((mut error, mut radii)) = basic_solution(model, rank, tight, &mut x) else {
        return not_converged(model, x);
    };
    let is_in_doubt = |rank: &Rank| !rank.free().is_empty() && rank.elimination().is_shaky;
    let first = x.clone();
    // Rounded values excuse a low rank only if that leaves a clear gap and no contradiction.
    if !radii.as_ref().is_some_and(|found| found.is_firm(model)) || !rank.free().is_empty() {
        let (mut other, mut point) = (Rank::default(), x.clone());
        let roughness = generic::roughness(model, &mut other, &x);
        let query = RankQuery::loose(model, roughness);
        if roughness > 0.0
            && let Some((mut new_error, _)) = basic_solution(model, &mut other, query, &mut point)
            && !is_in_doubt(&other)
        {
            if !model.tolerates(new_error) {
                reconcile(model, &other, &mut point, &mut new_error);
            }
            if model.tolerates(new_error) {
                (*rank, x, error) = (other, point, new_error);
            }
        }
    }
    if !model.tolerates(error) && !rank.was_eliminated() {
        let query = RankQuery { needs_elimination: true, ..tight };
        error = basic_solution(model, rank, query, &mut x).map_or(f64::INFINITY, |(error, _)| error);
    }
    let conflict = if model.tolerates(error) { None } else { reconcile(model, rank, &mut x, &mut error) };
    if !model.tolerates(error) {
        return match conflict.filter(|_| !is_in_doubt(rank)) {
            Some(equations) => Solved::Infeasible { equations, constraints: Vec::new(), point: x },
            None => not_converged(model, x),
        };
    }

    // A row whose terms cancel may have been solved in place of a spare one that says the same more exactly.
    if error > 1e3 * PRECISE && !rank.spare().is_empty() && x.len() <= MAX_SPREAD {
        let limit = 1e-2 * error;
        spread(model, &mut x, &mut error, limit);
    }

    let directions = Directions::of(rank, &vec![1.0; if rank.free().is_empty() { 0 } else { x.len() }]);
    let is_clear =
        !is_in_doubt(rank) && directions.vectors.iter().all(|vector| rank.annuls(&model.part.pattern, vector));
    // Rows that are singular only to working precision have no family.
    if !is_clear && model.part.height >= x.len() && generic::nullity_anywhere(model) == 0 {
        return not_converged(model, x);
    }
    let fixed: Vec<bool> = (0..x.len()).map(|unknown| is_clear && !directions.moves(unknown)).collect();
    if let Err(failure) = meet_constraints(model, rank, &fixed, &mut x) {
        return failure;
    }
    if x != first || !rank.free().is_empty() {
        radii = isolate(model, rank, &x);
    }
    let radii = radii.map_or_else(|| vec![f64::INFINITY; x.len()], |found| found.radii);
    Solved::Points(Points::new(vec![(x, radii)], fixed, true, directions))
}

fn not_converged(model: &mut Evaluator, point: Vec<f64>) -> Solved {
    Solved::NotConverged { off: model.off(&point), point }
}

/// The equations, with residuals to twice the usual precision.
struct PreciseRows<'m, 'a, 'p>(&'m mut Evaluator<'a, 'p>);

impl Problem for PreciseRows<'_, '_, '_> {
    fn pattern(&self) -> &Pattern {
        &self.0.part.pattern
    }

    fn height(&self) -> usize {
        self.0.part.height
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        out.iter_mut().zip(self.0.precise_residuals(x)).for_each(|(residual, ball)| *residual = ball.value);
        out.iter().all(|residual| residual.is_finite())
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        self.0.equations(&[]).linearize(x, out) && self.residuals(x, &mut out.residuals)
    }

    fn is_interrupted(&self) -> bool {
        self.0.is_interrupted()
    }
}

/// Solves the rows that are not spare, with the free unknowns at zero, and returns the error and the enclosure.
fn basic_solution(
    model: &mut Evaluator,
    rank: &mut Rank,
    query: RankQuery,
    x: &mut [f64],
) -> Option<(f64, Option<Isolation>)> {
    x.fill(0.0);
    rank.find(model, x, query).then_some(())?;
    let (mut last, mut rounds) = (f64::INFINITY, 0);
    let chord = &mut Chord(|right, change| rank.solve(right, change));
    let ended = newton::undamped(&mut PreciseRows(model), chord, x, MAX_REFINEMENTS, |_, x, step| {
        let before = std::mem::replace(&mut last, max_norm(step));
        rounds += 1;
        if x.iter().zip(step).all(|(value, step)| step.abs() <= NOISE * value.abs()) {
            return Break(Termination::Converged);
        }
        if rounds > 3 && last > STAGNATION * before { Break(Termination::Stalled) } else { Continue(()) }
    });
    matches!(ended, Termination::Converged | Termination::Stalled | Termination::Exhausted).then_some(())?;
    let (mut found, mut error) = (isolate(model, rank, x), model.error(x));
    if let Some(found) = &mut found {
        error = drop_noise(model, x, &mut found.radii, error);
    }
    Some((error, found))
}

/// Spreads a slight disagreement over the equations, as rounded values need. Failing that, returns a smallest set
/// of equations that contradict each other.
fn reconcile(model: &mut Evaluator, rank: &Rank, x: &mut Vec<f64>, error: &mut f64) -> Option<Vec<usize>> {
    let mut broken: Vec<(usize, f64)> = rank.spare().iter().map(|&row| (row, model.row_error(row, x))).collect();
    broken.retain(|&(_, error)| !model.tolerates(error));
    broken.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut conflicts = Vec::new();
    for &(row, _) in broken.iter().take(MAX_CONFLICTS) {
        let circuit = rank.elimination().circuit(row);
        let (gap, size) = weigh(model, &circuit, x);
        if gap.abs() > PRECISE * size && rank.cancels(&model.part.pattern, &circuit, x.len()) {
            conflicts.push((gap.abs() <= model.start.tolerance * size, circuit));
        }
    }
    let smallest = conflicts.into_iter().min_by_key(|(is_slight, circuit)| (*is_slight, circuit.len()));
    if smallest.as_ref().is_none_or(|(is_slight, _)| *is_slight) {
        spread(model, x, error, f64::INFINITY);
    }
    smallest.map(|(_, circuit)| circuit.into_iter().map(|(row, _)| row).collect())
}

/// Takes the least-squares solution, with rows weighed by their terms, if it holds with an error below `limit`.
fn spread(model: &mut Evaluator, x: &mut Vec<f64>, error: &mut f64, limit: f64) {
    let mut point = x.clone();
    model.equations(&[]).least_squares(&mut point, None);
    let new_error = drop_faint(model, &mut point, &[]);
    if model.tolerates(new_error) && new_error < limit {
        (*x, *error) = (point, new_error);
    }
}

/// The residual of a sum of rows, and the size of its terms. Many rows do not add up to a large allowance.
fn weigh(model: &mut Evaluator, circuit: &[(usize, f64)], x: &[f64]) -> (f64, f64) {
    let gap = circuit.iter().map(|&(row, multiple)| multiple * model.residual(row, x)).sum();
    let sizes: Vec<f64> = circuit.iter().map(|&(row, multiple)| multiple.abs() * model.size(row, x)).collect();
    (gap, sizes.iter().sum::<f64>().min(8.0 * max_norm(sizes)))
}

/// Moves the free unknowns until every constraint holds.
fn meet_constraints(model: &mut Evaluator, rank: &mut Rank, fixed: &[bool], x: &mut Vec<f64>) -> Result<(), Solved> {
    let part = model.part;
    if model.broken(x).is_none() {
        return Ok(());
    }
    let unknowns = |constraint: usize| part.pattern.row(part.height + constraint);
    let mut settled = (0..part.system.constraints.len()).filter(|&at| unknowns(at).iter().all(|&column| fixed[column]));
    if let Some(constraint) = settled.find(|&constraint| model.breaks(constraint, x)) {
        if !rank.was_eliminated() {
            rank.find(model, x, RankQuery { needs_elimination: true, ..RankQuery::tight(model) });
        }
        let mut equations = Vec::new();
        if unknowns(constraint).len() > MAX_CONFLICTS {
            equations.extend(0..part.height);
        } else {
            equations.extend(unknowns(constraint).iter().flat_map(|&column| rank.elimination().sources(column)));
            equations.sort_unstable();
            equations.dedup();
        }
        return Err(Solved::Infeasible { equations, constraints: vec![constraint], point: x.clone() });
    }

    let mut starts = Starts::new(model.bounds());
    let mut restore = |model: &mut Evaluator, point: &mut [f64]| {
        let chord = &mut Chord(|right, change| rank.solve(right, change));
        newton::undamped(&mut model.equations(&[]), chord, point, 2, |_, _, _| Continue(()));
        let error = drop_faint(model, point, &[]);
        model.tolerates(error) && model.broken(point).is_none()
    };
    let mut closest = x.clone();
    for attempt in 0..if x.len() <= 100 { 8 } else { 2 } {
        let mut point = if attempt == 0 { starts.guessed(model) } else { starts.next(model).0 };
        if restore(model, &mut point) || model.enter(&mut point, &mut restore) {
            *x = point;
            return Ok(());
        }
        if attempt == 0 {
            closest = point;
        }
    }
    model.all_rows().least_squares(&mut closest, None);
    Err(refute(model, rank, &closest).unwrap_or_else(|| not_converged(model, closest)))
}

/// Farkas' lemma: a sum of equations and of linear constraints, each taken from its allowed side, that cannot hold.
fn refute(model: &mut Evaluator, rank: &mut Rank, x: &[f64]) -> Option<Solved> {
    let part = model.part;
    let query = RankQuery { rows: part.pattern.height(), needs_elimination: true, ..RankQuery::tight(model) };
    rank.find(model, x, query).then_some(())?;
    let spare = rank.spare().iter().filter(|&&row| rank.linearization.residuals[row] != 0.0);
    spare.take(MAX_CONFLICTS).find_map(|&row| {
        let circuit = rank.elimination().circuit(row);
        let (gap, size) = weigh(model, &circuit, x);
        let (equations, constraints) = circuit.split_at(circuit.partition_point(|&(row, _)| row < part.height));
        let is_proof = constraints.iter().all(|&(row, multiple)| {
            let row = &part.system.constraints[row - part.height];
            multiple * gap * forbidden_side(row.shape.comparison()) > 0.0
                && is_linear(row.shape.boundary(), &row.operands, part.width())
        });
        (is_proof && rank.cancels(&part.pattern, &circuit, x.len()) && !model.tolerates(gap.abs() / size)).then(|| {
            Solved::Infeasible {
                equations: equations.iter().map(|&(row, _)| row).collect(),
                constraints: constraints.iter().map(|&(row, _)| row - part.height).collect(),
                point: x.to_vec(),
            }
        })
    })
}
