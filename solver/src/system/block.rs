//! A system prepared for solving.

use std::sync::Arc;

use super::model::Evaluator;
use super::part::{Part, Places, split};
use super::rank::Rank;
use super::{Points, Procedures, Solved, Start, System, linear, multistart};
use crate::random::Random;
use crate::{Inverter, Scratch};

/// A system of more parts than this is not worth the preparation that tearing takes.
const MAX_TORN_PARTS: usize = 256;
/// How many combinations of the solutions of separate parts are listed, and how many numbers they may hold in all.
const MAX_COMBINATIONS: usize = 1024;
const MAX_NUMBERS: usize = 1_000_000;
/// The most values for which [`generic_freedom`] tries to tell.
const MAX_GENERIC: usize = 2000;

/// A system, prepared once and solved for many values.
#[derive(Debug)]
pub struct Block {
    system: Arc<System>,
    /// A part without places is the whole system.
    parts: Vec<(Part, Option<Places>)>,
}

impl Block {
    /// Prepares `system`.
    pub fn new(system: System, inverter: &Inverter) -> Self {
        Self::prepare(system, Some(inverter))
    }

    fn prepare(system: System, inverter: Option<&Inverter>) -> Self {
        let system = Arc::new(system);
        let parts = match split(&system) {
            None => vec![(Part::new(system.clone(), inverter), None)],
            Some(parts) => {
                let inverter = inverter.filter(|_| parts.len() <= MAX_TORN_PARTS);
                parts.into_iter().map(|(part, places)| (Part::new(Arc::new(part), inverter), Some(places))).collect()
            }
        };
        Self { system, parts }
    }

    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether every equation is affine in the unknowns.
    pub fn is_linear(&self) -> bool {
        self.parts.iter().all(|(part, _)| part.is_linear)
    }

    /// Solves the system for the known values in `start`.
    pub fn solve(&self, start: &Start, procedures: &mut Procedures, scratch: &mut Scratch) -> Solved {
        let mut results = Vec::new();
        for (part, places) in &self.parts {
            let Some(places) = places else { return solve_part(part, *start, procedures, scratch) };
            let values: Vec<f64> =
                places.values.iter().map(|id| start.values.get(id.index()).copied().unwrap_or(f64::NAN)).collect();
            let unknowns = places.values[..part.width()].iter();
            let guesses: Vec<_> = unknowns.map(|id| start.guesses.get(id.index()).copied().flatten()).collect();
            let procedures =
                &mut |at: usize, inputs: &[f64], out: &mut [f64]| procedures(places.boxes[at], inputs, out);
            let start = Start { values: &values, guesses: &guesses, ..*start };
            let solved = solve_part(part, start, procedures, scratch);
            let is_refuted = matches!(solved, Solved::Infeasible { .. });
            results.push((solved, places));
            if is_refuted || scratch.interrupt.is_raised() {
                break;
            }
        }
        self.combine(results)
    }

    /// The result for the whole from those for its parts.
    fn combine(&self, results: Vec<(Solved, &Places)>) -> Solved {
        let mut best = vec![0.0; self.system.unknowns];
        let (mut solved, mut all_off, mut has_failed) = (Vec::new(), Vec::new(), false);
        for (result, places) in results {
            match result {
                Solved::Points(points) => {
                    scatter(&points.points[0], places, &mut best);
                    solved.push((points, places));
                }
                Solved::Infeasible { equations, constraints, point } => {
                    scatter(&point, places, &mut best);
                    return Solved::Infeasible {
                        equations: equations.into_iter().map(|at| places.equations[at]).collect(),
                        constraints: constraints.into_iter().map(|at| places.constraints[at]).collect(),
                        point: best,
                    };
                }
                Solved::NotConverged { off, point } => {
                    scatter(&point, places, &mut best);
                    let place = |at: usize| match at.checked_sub(places.equations.len()) {
                        Some(at) => self.system.equations.len() + places.boxes[at],
                        None => places.equations[at],
                    };
                    all_off.extend(off.into_iter().enumerate().map(|(rank, (at, by))| (rank, place(at), by)));
                    has_failed = true;
                }
            }
        }
        if has_failed {
            all_off.sort_by_key(|&(rank, ..)| rank);
            return Solved::NotConverged {
                off: all_off.into_iter().map(|(_, at, by)| (at, by)).collect(),
                point: best,
            };
        }

        let most = (MAX_NUMBERS / best.len().max(1)).clamp(2, MAX_COMBINATIONS);
        let (fixed, linear) = (vec![true; best.len()], self.is_linear());
        let mut whole = Points { points: Vec::new(), fixed, linear, complete: true, directions: Vec::new() };
        // Each with the sum of the ranks that its choices have in their parts.
        let mut combinations = vec![(0, best)];
        for (part, places) in solved {
            scatter(&part.fixed, places, &mut whole.fixed);
            for mut directions in part.directions {
                directions.unknowns.iter_mut().for_each(|id| *id = places.values[id.index()]);
                whole.directions.push(directions);
            }
            let count = combinations.len();
            whole.complete &= part.complete && count * part.points.len() <= most;
            let choices =
                part.points.iter().enumerate().skip(1).flat_map(|choice| (0..count).map(move |at| (at, choice)));
            for (at, (rank, point)) in choices.take(most - count) {
                let (sum, mut combination) = combinations[at].clone();
                scatter(point, places, &mut combination);
                combinations.push((sum + rank, combination));
            }
        }
        combinations.sort_by_key(|&(sum, _)| sum);
        whole.points = combinations.into_iter().map(|(_, point)| point).collect();
        Solved::Points(whole)
    }
}

fn scatter<T: Copy>(part: &[T], places: &Places, whole: &mut [T]) {
    part.iter().zip(&places.values).for_each(|(&value, id)| whole[id.index()] = value);
}

fn solve_part(part: &Part, start: Start, procedures: &mut Procedures, scratch: &mut Scratch) -> Solved {
    let mut rank = Rank::new(std::mem::take(&mut scratch.elimination));
    let model = &mut Evaluator::new(part, start, procedures, scratch);
    let solved = if part.is_linear { linear::solve(model, &mut rank) } else { multistart::solve(model, &mut rank) };
    scratch.elimination = rank.elimination;
    solved
}

/// What the block fixes for typical known values that admit a solution. `None` when it cannot tell.
///
/// The points are those for some such values, and mean nothing else.
pub fn generic_freedom(block: &Block, scratch: &mut Scratch) -> Option<Points> {
    let system = block.system();
    let equations = system.equations.iter().flat_map(|row| &row.operands);
    let operands = equations.chain(system.constraints.iter().flat_map(|row| &row.operands));
    let count = operands.map(|id| id.index() + 1).fold(system.unknowns, usize::max);
    (system.boxes.is_empty() && count <= MAX_GENERIC).then_some(())?;
    let open = Block::prepare(System { unknowns: count, ..system.clone() }, None);
    let mut solve = |block: &Block, values: &[f64]| {
        let guesses: Vec<_> = values[..block.system.unknowns].iter().copied().map(Some).collect();
        let start = Start { values, guesses: &guesses, tolerance: 1e-9, more: false, work_limit: 0 };
        match block.solve(&start, &mut |_, _, _| false, scratch) {
            Solved::Points(points) => Some(points),
            _ => None,
        }
    };

    // Special values may fix less than typical ones, so a verdict of freedom needs a second sample. Where an
    // equation has pieces, two samples say nothing of the other pieces.
    let sides = system.equations.iter().flat_map(|row| [row.shape.lhs(), row.shape.rhs()]);
    let is_smooth = sides.flat_map(|side| side.nodes()).all(|node| node.is_smooth());
    let (random, mut earlier) = (&mut Random::default(), None::<Points>);
    for _ in 0..4 {
        let drawn: Vec<f64> = (0..count).map(|_| random.between(0.6, 1.4)).collect();
        let Some(consistent) = solve(&open, &drawn) else { continue };
        let Some(points) = solve(block, &consistent.points[0]) else { continue };
        if !points.fixed.contains(&false) || (is_smooth && earlier.is_some_and(|other| other.fixed == points.fixed)) {
            return Some(points);
        }
        earlier = Some(points);
    }
    None
}
