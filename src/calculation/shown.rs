//! Numbers and units as they are printed for a reader.

use super::{ALL_DIGITS, Provenance};
use classes::Unit;
use runtime::show_number;

/// Up to here a number keeps all its digits before the point, so that no zero only fills a place.
const WHOLE: f64 = 1e9;
/// A reading on a shifted scale is as good as this part of the value in SI.
const READING: f64 = 0.5e-12;

/// A value in words.
#[derive(Clone)]
pub(crate) struct Shown {
    pub text: String,
    pub unit: Option<String>,
    /// For a single real number, that number in the unit.
    pub number: Option<f64>,
    pub provenance: Provenance,
}

impl Shown {
    pub fn with_unit(&self) -> String {
        self.unit.iter().fold(self.text.clone(), |text, unit| format!("{text} {unit}"))
    }

    /// With a unit as print has it.
    pub fn typeset(&self) -> String {
        with_typeset_unit(&self.text, self.unit.as_deref())
    }
}

fn with_typeset_unit(text: &str, unit: Option<&str>) -> String {
    match unit.map(typeset_unit) {
        Some(unit) if unit == "°" => format!("{text}°"),
        Some(unit) => format!("{text}\u{a0}{unit}"),
        None => text.to_owned(),
    }
}

pub(super) fn convert(number: f64, from: Option<&Unit>, to: Option<&Unit>) -> f64 {
    if from == to {
        return number;
    }
    let si = from.map_or(number, |unit| unit.to_si(number));
    to.map_or(si, |unit| unit.from_si(si))
}

fn magnitude(number: f64) -> i32 {
    number.abs().log10().floor() as i32 + 1
}

/// A number to at most `digits` digits, and to no more than are `right`.
fn cut(number: f64, digits: usize, right: usize) -> String {
    let before_point = if (1.0..WHOLE).contains(&number.abs()) { magnitude(number) as usize } else { 0 };
    let digits = digits.max(before_point).min(right);
    let short: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    let is_padded = short != 0.0 && magnitude(short) > digits as i32 && (short != number || right < ALL_DIGITS);
    if is_padded { format!("{short:e}") } else { show_number(short) }
}

/// A number that has all its digits, to so many.
pub(crate) fn rounded(number: f64, digits: usize) -> String {
    cut(number, digits, ALL_DIGITS)
}

/// A number with a bound on its error, in another unit. `None` if it is too large for that.
pub(super) fn converted(number: f64, error: f64, units: [Option<&Unit>; 2], digits: usize) -> Option<(f64, String)> {
    let [from, to] = units;
    let value = Some(convert(number, from, to)).filter(|value| value.is_finite())?;
    if from == to {
        // It has been cut to its right digits.
        let written = format!("{number:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
        return Some((value, cut(value, digits, if error > 0.0 { written.min(ALL_DIGITS) } else { ALL_DIGITS })));
    }
    let [old, new] = units.map(|unit| unit.map_or((1.0, 0.0), |unit| (unit.scale(), unit.offset())));
    let shift = if old.1 == new.1 { 0.0 } else { READING * convert(number, from, None).abs() };
    let error = (error * old.0 + shift) / new.0;
    if value.abs() <= error && shift > 0.0 {
        return Some((0.0, "0".to_owned()));
    }
    let right = (f64::from(magnitude(value.abs().max(f64::MIN_POSITIVE))) - (2.0 * error).log10().ceil()) as usize;
    Some((value, cut(value, digits, right.clamp(1, ALL_DIGITS))))
}

/// `m^3/s` as `m³/s`, and `kohm` as `kΩ`.
pub(crate) fn typeset_unit(unit: &str) -> String {
    let word = |word: &str| match word {
        "deg" => "°".to_owned(),
        "degC" | "degF" => format!("°{}", &word[3..]),
        "percent" => "%".to_owned(),
        "uohm" => "µΩ".to_owned(),
        "um" | "us" | "uA" | "uV" | "uW" | "uF" | "uH" | "uJ" | "uN" | "uPa" => format!("µ{}", &word[1..]),
        _ => word.strip_suffix("ohm").filter(|prefix| prefix.len() < 2).map_or(word.to_owned(), |it| format!("{it}Ω")),
    };
    let factor = |factor: &str| {
        let (name, end) = factor.split_at(factor.trim_end_matches(['*', '/', '(', ')']).len());
        let raised = |sign: char| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().nth("0123456789-".find(sign)?);
        let power = name.split_once('^').filter(|(_, power)| !power.is_empty());
        let power =
            power.and_then(|(base, power)| Some(word(base) + &power.chars().map(raised).collect::<Option<String>>()?));
        power.unwrap_or_else(|| word(name)) + &end.replace('*', "·")
    };
    unit.split_inclusive(['*', '/', '(', ')']).map(factor).collect()
}

/// For a label, where room is short: with the prefix that leaves one to three digits before the point.
pub(crate) fn compact(shown: &Shown, digits: usize) -> String {
    const PREFIXED: [&str; 12] = ["V", "A", "ohm", "W", "VA", "F", "H", "Hz", "Pa", "N", "J", "J/kg"];
    const PREFIXES: [&str; 8] = ["p", "n", "u", "m", "", "k", "M", "G"];
    let (Some(number), Some(unit)) = (shown.number.filter(|number| *number != 0.0), shown.unit.as_deref()) else {
        return shown.typeset();
    };
    let (power, unit) = match unit {
        "m^3/s" if number.abs() < 1.0 => (-3, "L/s".to_owned()),
        _ if PREFIXED.contains(&unit) => {
            let step = (magnitude(number) - 1).div_euclid(3).clamp(-4, 3);
            (3 * step, format!("{}{unit}", PREFIXES[(step + 4) as usize]))
        }
        _ => return shown.typeset(),
    };
    // The text has only the digits that are right.
    let number = shown.text.parse::<f64>().map(|number| number / 10f64.powi(power));
    number.map_or_else(|_| shown.typeset(), |it| with_typeset_unit(&rounded(it, digits), Some(&unit)))
}
