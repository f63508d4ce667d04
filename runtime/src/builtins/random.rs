//! Random numbers, from a generator that gives the same on every machine.

use super::{Arguments, Environment};
use crate::fault::{Fault, Result};
use crate::value::Value;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Beta, Binomial, ChiSquared, Exp1, FisherF, Gamma, Poisson, StandardNormal, Triangular, Weibull};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
pub(crate) struct RandomGenerator {
    bits: Xoshiro256PlusPlus,
    /// Which replication this is; equal seeds give unrelated numbers in different ones.
    stream: u64,
}

impl RandomGenerator {
    pub fn new(seed: u64, stream: u64) -> Self {
        let offset = if stream == 0 { 0 } else { Xoshiro256PlusPlus::seed_from_u64(!stream).random() };
        Self { bits: Xoshiro256PlusPlus::seed_from_u64(seed ^ offset), stream }
    }
}

/// Each distribution with its parameters, the first of them that has the unit of the result, and its domain.
const DISTRIBUTIONS: [(&str, &[&str], usize, &str); 14] = [
    ("exponential", &["mean"], 0, "mean > 0"),
    ("uniform", &["low", "high"], 0, "low <= high"),
    ("normal", &["mean", "deviation"], 0, "deviation >= 0"),
    ("triangular", &["low", "mode", "high"], 0, "low <= mode <= high"),
    ("gamma", &["shape", "scale"], 1, "shape > 0 and scale > 0"),
    ("weibull", &["shape", "scale"], 1, "shape > 0 and scale > 0"),
    ("lognormal", &["mu", "sigma"], 2, "sigma >= 0"),
    ("beta", &["a", "b"], 2, "a > 0 and b > 0"),
    ("binomial", &["trials", "p"], 2, "a whole number of trials and 0 <= p <= 1"),
    ("poisson", &["mean"], 1, "mean >= 0"),
    ("chi_square", &["freedom"], 1, "freedom > 0"),
    ("f_distribution", &["above", "below"], 2, "above > 0 and below > 0"),
    ("continuous", &["probabilities", "values"], 2, TABLE),
    ("discrete", &["probabilities", "values"], 2, TABLE),
];
const TABLE: &str = "as many values as cumulative probabilities, which must rise from 0 or more to 1";

#[inline(always)]
fn draw(name: &str, [a, b, c]: [f64; 3], bits: &mut Xoshiro256PlusPlus) -> Option<f64> {
    Some(match name {
        "exponential" if a > 0.0 => a * bits.sample::<f64, _>(Exp1),
        "uniform" if a <= b => (a + (b - a) * bits.random::<f64>()).min(b.next_down()).max(a),
        "normal" if b >= 0.0 => a + b * bits.sample::<f64, _>(StandardNormal),
        "lognormal" if b >= 0.0 => (a + b * bits.sample::<f64, _>(StandardNormal)).exp(),
        "triangular" => bits.sample(Triangular::new(a, c, b).ok()?),
        "gamma" => bits.sample(Gamma::new(a, b).ok()?),
        "weibull" => bits.sample(Weibull::new(b, a).ok()?),
        "beta" => bits.sample(Beta::new(a, b).ok()?),
        "binomial" if (0.0..1e15).contains(&a) && a.fract() == 0.0 => {
            bits.sample(Binomial::new(a as u64, b).ok()?) as f64
        }
        "poisson" if a == 0.0 => 0.0,
        "poisson" => bits.sample(Poisson::new(a).ok()?),
        "chi_square" => bits.sample(ChiSquared::new(a).ok()?),
        "f_distribution" => bits.sample(FisherF::new(a, b).ok()?),
        _ => return None,
    })
}

/// A draw from a table of cumulative probabilities; a continuous one is linear between its values.
fn from_table(program: &mut dyn Environment, arguments: Arguments, is_discrete: bool) -> Result<Option<Value>> {
    let (levels, values) = (arguments.items(1)?, arguments.items(2)?);
    let Some(levels) = levels.iter().map(Value::number).collect::<Option<Vec<_>>>() else { return Ok(None) };
    let ends_at_one = levels.last().is_some_and(|last| (last - 1.0).abs() < 1e-9);
    if levels.len() != values.len() || !ends_at_one || !levels.is_sorted() || levels[0] < 0.0 {
        return Ok(None);
    }
    let level: f64 = program.random().bits.random();
    let at = levels.partition_point(|&own| own <= level).min(levels.len() - 1);
    if is_discrete || at == 0 {
        return program.heap().copy(&values[at]).map(Some);
    }
    let (ends, unit) = program.heap().commensurate(&values[at - 1..=at])?;
    let share = ((level - levels[at - 1]) / (levels[at] - levels[at - 1])).min(1.0);
    Ok(Some(Value::Num(ends[0] * (1.0 - share) + ends[1] * share).seen_in(unit.as_ref())))
}

pub(super) fn plain(values: &[Value], ambient: &mut super::Ambient) -> Option<f64> {
    let (name, count, numbers) = match *values {
        [] => return Some(ambient.random.bits.random()),
        [Value::Text(ref name), Value::Num(a)] => (name, 1, [a, 0.0, 0.0]),
        [Value::Text(ref name), Value::Num(a), Value::Num(b)] => (name, 2, [a, b, 0.0]),
        _ => return None,
    };
    // The others can overflow, and a draw that fails must not be made again.
    let is_bounded = matches!((name.as_str(), count), ("exponential" | "poisson", 1) | ("uniform" | "normal", 2));
    (is_bounded && numbers.iter().all(|number| number.abs() < 1e15))
        .then(|| draw(name, numbers, &mut ambient.random.bits))?
}

pub(super) fn random(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let [_, values @ ..] = arguments.values else { return Ok(Value::Num(program.random().bits.random())) };
    let name = arguments
        .text(0)
        .map_err(|fault| fault.with_help("write, for example, random('uniform', 0, 10)".to_owned()))?;
    let Some(&(_, parameters, measured, domain)) = DISTRIBUTIONS.iter().find(|(own, ..)| *own == name) else {
        let names = || DISTRIBUTIONS.iter().map(|(name, ..)| *name);
        let help = classes::nearest(name, names()).map_or_else(
            || format!("there are {}", names().collect::<Vec<_>>().join(", ")),
            |near| format!("did you mean '{near}'?"),
        );
        return Err(Fault::failed(format!("there is no distribution '{name}'")).with_help(help));
    };
    let refuse = |why: &str| Fault::failed(format!("random('{name}', {}) needs {why}", parameters.join(", ")));
    if values.len() != parameters.len() {
        return Err(refuse(&format!("{} after its name, not {}", parameters.len(), values.len())));
    }
    if domain == TABLE {
        return from_table(program, arguments, name == "discrete")?.ok_or_else(|| refuse(domain));
    }
    let (mut numbers, mut unit) = ([0.0; 3], None);
    let plain = if values.iter().any(|value| matches!(value, Value::Quantity(_))) { measured } else { values.len() };
    for (position, number) in numbers.iter_mut().enumerate().take(plain) {
        *number = arguments.number(position + 1)?;
    }
    if plain < values.len() {
        let measures;
        (measures, unit) = program.heap().commensurate(&values[plain..])?;
        numbers[plain..values.len()].copy_from_slice(&measures);
        if name == "normal" && matches!(&values[1], Value::Quantity(deviation) if deviation.unit.offset() != 0.0) {
            return Err(refuse("a deviation of temperatures in K"));
        }
    }
    match draw(name, numbers, &mut program.random().bits) {
        Some(number) if number.is_finite() => Ok(Value::Num(number).seen_in(unit.as_ref())),
        Some(_) => Err(Fault::failed("the random number is too large")),
        None => Err(refuse(domain)),
    }
}

pub(super) fn set_seed(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let random = program.random();
    *random = RandomGenerator::new(arguments.whole(0)? as i64 as u64, random.stream);
    Ok(Value::Nil)
}

pub(super) fn choice(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let Value::List(list) = &arguments.values[0] else { return Err(arguments.wrong(0, "an array")) };
    match list.len() as u64 {
        0 => Err(Fault::failed("`choice` finds the array empty")),
        length => Ok(list.items.borrow()[program.random().bits.random_range(0..length) as usize].clone()),
    }
}

pub(super) fn shuffle(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let mut items = arguments.items(0)?;
    items.shuffle(&mut program.random().bits);
    program.heap().copy(&super::lists::array(items))
}
