//! Runs a model at some points around its givens: to find the terms that no formula gave, to check the others, and to
//! see whether it is about linear there.

use super::differences::{Estimated, extrapolate};
use super::{SourceId, Terms};
use crate::random::Random;
use crate::tolerances::{FAR_FROM_LINEAR, LEAST_DIFFERENCE, PRECISE, PROBE_REACH, ROUGH_TERMS, TERMS_AGREE};

/// With more sources than this, only shifts of all at once are tried.
const MOST_PROBED: usize = 32;
/// Pairs of opposite shifts of all sources at once, which show what two do together, as in a product of zeros.
const JOINT_PROBES: usize = 3;

/// Gives all values of a model for some shifts of its sources, if it has any there.
pub type Rerun<'r, E> = dyn FnMut(&Terms) -> Result<Option<Vec<f64>>, E> + 'r;

/// A source, and its uncertainty as a part of the given that it moves.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub id: SourceId,
    pub relative: f64,
}

/// Why first order may mislead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Within reach of this source there is no value.
    Undefined(SourceId),
    /// Within reach of this source, or of several together, the value leaves its tangent by more than its uncertainty.
    Nonlinear(Option<SourceId>),
}

/// One number that a model gives.
#[derive(Clone, Debug)]
pub struct Output {
    /// NaN if there is none.
    pub value: f64,
    /// A bound on the error of the value.
    pub noise: f64,
    pub terms: Terms,
    pub doubt: Option<Doubt>,
}

/// What the runs have shown of one output.
#[derive(Clone, Default)]
struct Tally {
    terms: Vec<(SourceId, f64)>,
    /// Of the terms that came from differences.
    error: f64,
    /// The farthest that it has been from its tangent, and along which source.
    remainder: (f64, Option<SourceId>),
    undefined: Option<SourceId>,
}

impl Tally {
    fn see(&mut self, remainder: f64, source: Option<SourceId>) {
        // Several sources are blamed only for clearly more than one does alone.
        if remainder.abs() > self.remainder.0 * if source.is_some() { 1.0 } else { PROBE_REACH } {
            self.remainder = (remainder.abs(), source);
        }
    }
}

/// Completes the terms of the `outputs`, and sets their doubts. A term stays unknown where there is no derivative, or
/// where it says nothing of the spread.
pub fn survey<E>(outputs: &mut [Output], sources: &[Source], run: &mut Rerun<E>) -> Result<(), E> {
    let mut tallies = vec![Tally::default(); outputs.len()];
    let is_probed = sources.len() <= MOST_PROBED;
    for &source in sources {
        along(source, is_probed && source.relative > LEAST_DIFFERENCE, outputs, &mut tallies, run)?;
    }
    for (output, tally) in outputs.iter_mut().zip(&mut tallies) {
        output.terms = tally.terms.drain(..).collect();
    }

    let (random, moved) = (&mut Random::default(), sources.iter().filter(|own| own.relative > LEAST_DIFFERENCE));
    for round in 0..JOINT_PROBES.min(sources.len() * (sources.len().max(1) - 1)) {
        let is_up = |at: usize, random: &mut Random| if round < 2 { at & round == 0 } else { random.bits() & 1 == 0 };
        let signs: Terms =
            moved.clone().enumerate().map(|(at, own)| (own.id, if is_up(at, random) { 1.0 } else { -1.0 })).collect();
        for shift in [1.0, -1.0].map(|sign| signs.times(sign * PROBE_REACH.sqrt())) {
            for ((value, output), tally) in run(&shift)?.into_iter().flatten().zip(&*outputs).zip(&mut tallies) {
                tally.see(value - output.value - output.terms.dot(&shift), None);
            }
        }
    }

    for (output, tally) in outputs.iter_mut().zip(tallies).filter(|(output, _)| !output.value.is_nan()) {
        let (uncertainty, (remainder, source)) = (output.terms.uncertainty(), tally.remainder);
        let (remainder, error) = (remainder - 2.0 * output.noise, tally.error - 2.0 * output.noise);
        let is_void =
            uncertainty.is_nan() || remainder > FAR_FROM_LINEAR * uncertainty || error > ROUGH_TERMS * uncertainty;
        let nonlinear = (is_void || remainder > uncertainty).then_some(Doubt::Nonlinear(source));
        output.doubt = tally.undefined.map(Doubt::Undefined).or(nonlinear);
        if is_void {
            output.terms = sources.iter().map(|source| (source.id, f64::NAN)).collect();
        }
    }
    Ok(())
}

/// Finds the terms of one source. A formula's derivative yields to differences that clearly say otherwise, since floats
/// lose it beside a hole or a multiple root.
fn along<E>(
    Source { id, relative }: Source,
    is_probed: bool,
    outputs: &[Output],
    tallies: &mut [Tally],
    run: &mut Rerun<E>,
) -> Result<(), E> {
    let mut run = |shift: f64| run(&Terms::of(id, shift));
    let probes = if is_probed { [run(PROBE_REACH)?, run(-PROBE_REACH)?] } else { [None, None] };
    let probe = |side: usize, at: usize| probes[side].as_ref().map_or(f64::NAN, |values| values[at]);
    let is_in_doubt = |(at, output): (usize, &Output)| {
        let (term, secant) = (output.terms.get(id), (probe(0, at) - probe(1, at)) / (2.0 * PROBE_REACH));
        !output.value.is_nan() && (term.is_nan() || (secant - term).abs() > TERMS_AGREE * term.abs() + output.noise)
    };
    let mut differences = Vec::new();
    if outputs.iter().enumerate().any(is_in_doubt) {
        let noise: Vec<f64> = outputs.iter().map(|output| output.noise).collect();
        differences = extrapolate((LEAST_DIFFERENCE / relative).max(0.5), &noise, &mut run)?;
    }
    for (at, (output, tally)) in outputs.iter().zip(tallies).enumerate().filter(|(_, (own, _))| !own.value.is_nan()) {
        let mut term = output.terms.get(id);
        if let Some(&Estimated { value, error }) = differences.get(at) {
            let is_sure = error <= TERMS_AGREE * value.abs() + output.noise;
            if term.is_nan() || is_sure && (value - term).abs() > TERMS_AGREE * term.abs() + output.noise {
                (term, tally.error) = (value, tally.error.hypot(error));
            }
        }
        if term.is_nan() || term.abs() > PRECISE * output.value.abs() {
            tally.terms.push((id, term));
        }
        for (side, shift) in [PROBE_REACH, -PROBE_REACH].into_iter().enumerate().filter(|_| is_probed) {
            tally.undefined = tally.undefined.or(probe(side, at).is_nan().then_some(id));
            tally.see(probe(side, at) - output.value - shift * if term.is_nan() { 0.0 } else { term }, Some(id));
        }
    }
    Ok(())
}
