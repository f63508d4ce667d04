//! A system prepared for solving.

use std::sync::Arc;

use super::corrector::{Corrector, FactoredPart};
use super::model::Evaluator;
use super::part::{Part, Places, split};
use super::rank::{Rank, RankQuery};
use super::{LongValues, Points, Procedures, Solved, Start, System, generic, informed, linear, multistart};
use crate::{Inverter, Longs, Scratch};

/// A system of more parts than this is not worth the preparation that tearing takes.
const MAX_TORN_PARTS: usize = 256;
/// How many combinations of the solutions of separate parts are listed, and how many numbers they may hold in all.
const MAX_COMBINATIONS: usize = 1024;
const MAX_NUMBERS: usize = 1_000_000;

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

    /// For typical values, at which laws that nearly repeat each other do.
    pub(super) fn typical(system: System) -> Self {
        let mut block = Self::prepare(system, None);
        block.parts.iter_mut().for_each(|(part, _)| part.is_typical = true);
        block
    }

    pub(super) fn prepare(system: System, inverter: Option<&Inverter>) -> Self {
        let system = Arc::new(system);
        let parts = match system.prior.is_none().then(|| split(&system)).flatten() {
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
        self.solve_in(start, None, procedures, scratch)
    }

    /// With `longs`, it also finds roots that floats cannot tell from a family.
    pub(super) fn solve_in(
        &self,
        start: &Start,
        mut longs: Option<&mut LongValues>,
        procedures: &mut Procedures,
        scratch: &mut Scratch,
    ) -> Solved {
        let mut results = Vec::new();
        for (part, places) in &self.parts {
            let mut own = longs.as_mut().filter(|_| part.system.suits_long_newton()).map(|longs| {
                move |precision: Longs| match (longs(precision), places) {
                    (all, Some(places)) => places.values.iter().map(|id| all[id.index()].clone()).collect(),
                    (all, None) => all,
                }
            });
            let longs = own.as_mut().map(|own| own as &mut LongValues);
            let solved = evaluate(part, places.as_ref(), start, procedures, scratch, |model, rank| {
                if part.is_linear { linear::solve(model, rank, longs) } else { multistart::solve(model, rank, longs) }
            });
            let Some(places) = places else { return solved };
            let is_refuted = matches!(solved, Solved::Infeasible { .. });
            results.push((solved, places));
            if is_refuted || scratch.interrupt.is_raised() {
                break;
            }
        }
        self.combine(results)
    }

    /// Points far apart that satisfy a system which has a prior. The first is that of the guesses, if they lead to one.
    pub(crate) fn feasible_points(
        system: &System,
        start: &Start,
        procedures: &mut Procedures,
        scratch: &mut Scratch,
    ) -> Vec<Vec<f64>> {
        let Some(prior) = &system.prior else { return Vec::new() };
        let part = Part::new(Arc::new(system.clone()), None);
        informed::feasible_points(&mut Evaluator::new(&part, *start, procedures, scratch), prior)
    }

    /// Factors the Jacobian at a `point` that [`solve`](Self::solve) gave. `None` where it has no value.
    pub fn corrector(
        &self,
        start: &Start,
        point: &[f64],
        procedures: &mut Procedures,
        scratch: &mut Scratch,
    ) -> Option<Corrector> {
        let factor = |(part, places): &(Part, Option<Places>)| {
            let place = |at: usize| places.as_ref().map_or(at, |places| places.values[at].index());
            let unknowns: Vec<usize> = (0..part.width()).map(place).collect();
            let x: Vec<f64> = unknowns.iter().map(|&at| point[at]).collect();
            let factors = evaluate(part, places.as_ref(), start, procedures, scratch, |model, rank| {
                let query = match generic::roughness(model, rank, &x) {
                    0.0 => RankQuery::tight(model),
                    roughness => RankQuery::loose(model, roughness),
                };
                rank.find(model, &x, query).then(|| std::mem::take(&mut rank.factors))
            })?;
            let all = || (0..part.system.equations.len()).collect();
            let equations = places.as_ref().map_or_else(all, |places| places.equations.clone());
            Some(FactoredPart { factors, height: part.height, equations, unknowns })
        };
        Some(Corrector { parts: self.parts.iter().map(factor).collect::<Option<_>>()? })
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
        let mut whole = Points::new(Vec::new(), fixed, linear, Default::default());
        let mut radii = best.clone();
        solved.iter().for_each(|(part, places)| scatter(&part.radii[0], places, &mut radii));
        // Each with the sum of the ranks that its choices have in their parts.
        let mut combinations = vec![(0, best, radii)];
        for (part, places) in solved {
            scatter(&part.fixed, places, &mut whole.fixed);
            for mut directions in part.directions {
                directions.unknowns.iter_mut().for_each(|id| *id = places.values[id.index()]);
                whole.directions.push(directions);
            }
            let count = combinations.len();
            whole.complete &= part.complete && count * part.points.len() <= most;
            whole.has_family |= part.has_family;
            let choices =
                part.points.iter().enumerate().skip(1).flat_map(|choice| (0..count).map(move |at| (at, choice)));
            for (at, (rank, point)) in choices.take(most - count) {
                let (sum, mut combination, mut radii) = combinations[at].clone();
                scatter(point, places, &mut combination);
                scatter(&part.radii[rank], places, &mut radii);
                combinations.push((sum + rank, combination, radii));
            }
        }
        combinations.sort_by_key(|&(sum, ..)| sum);
        (whole.points, whole.radii) = combinations.into_iter().map(|(_, point, radii)| (point, radii)).unzip();
        Solved::Points(whole)
    }
}

fn scatter<T: Copy>(part: &[T], places: &Places, whole: &mut [T]) {
    part.iter().zip(&places.values).for_each(|(&value, id)| whole[id.index()] = value);
}

/// Does some work on a part, for which `start` and `procedures` are those of the whole.
fn evaluate<T>(
    part: &Part,
    places: Option<&Places>,
    start: &Start,
    procedures: &mut Procedures,
    scratch: &mut Scratch,
    work: impl FnOnce(&mut Evaluator, &mut Rank) -> T,
) -> T {
    let mut rank = Rank::new(std::mem::take(&mut scratch.elimination));
    let result = if let Some(places) = places {
        let ids = || places.values.iter().map(|id| id.index());
        let values: Vec<f64> = ids().map(|at| start.values.get(at).copied().unwrap_or(f64::NAN)).collect();
        let errors: Vec<f64> = ids().map_while(|at| start.errors.get(at).copied()).collect();
        let guesses: Vec<_> = ids().take(part.width()).map(|at| start.guesses.get(at).copied().flatten()).collect();
        let procedures = &mut |at: usize, inputs: &[f64], out: &mut [f64]| procedures(places.boxes[at], inputs, out);
        let start = Start { values: &values, errors: &errors, guesses: &guesses, ..*start };
        work(&mut Evaluator::new(part, start, procedures, scratch), &mut rank)
    } else {
        work(&mut Evaluator::new(part, *start, procedures, scratch), &mut rank)
    };
    scratch.elimination = rank.factors.elimination;
    result
}
