//! Numbers as people read them, and whole ones.

use classes::Unit;
use solver::Ball;

const DIGITS: usize = 12;
/// With an error of at most this part, a number rounds to twelve digits that are right to one in the last.
pub const TWELVE_DIGITS: f64 = 0.5e-12;

/// A number to 12 significant digits, without trailing zeros.
///
/// ```
/// assert_eq!(plans::show_number(0.1 + 0.2), "0.3");
/// assert_eq!(plans::show_number(-0.00012), "-0.00012");
/// assert_eq!(plans::show_number(1234.5), "1234.5");
/// assert_eq!(plans::show_number(1199.9999999999), "1200");
/// assert_eq!(plans::show_number(1e-20), "1e-20");
/// ```
pub fn show_number(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e12 {
        return (number as i64).to_string();
    }
    let scientific = format!("{:.*e}", DIGITS - 1, number);
    let Some((digits, exponent)) = scientific.split_once('e') else { return scientific };
    let digits = digits.trim_end_matches('0').trim_end_matches('.');
    let Ok(exponent @ -4..12) = exponent.parse::<isize>() else { return [digits, "e", exponent].concat() };
    let (sign, digits) = digits.split_at(usize::from(number < 0.0));
    let (first, rest) = (&digits[..1], digits.get(2..).unwrap_or_default());
    match usize::try_from(exponent).map(|whole| (whole, rest.split_at_checked(whole))) {
        Err(_) => [sign, &"0.000"[..exponent.unsigned_abs() + 1], first, rest].concat(),
        Ok((_, Some((whole, fraction)))) if !fraction.is_empty() => [sign, first, whole, ".", fraction].concat(),
        Ok((whole, _)) => format!("{sign}{first}{rest:0<whole$}"),
    }
}

/// How many significant digits are right to one in the last place once the value is rounded to them, up to twelve.
#[inline]
pub(crate) fn right_digits(ball: Ball) -> usize {
    if ball.is_within(TWELVE_DIGITS) {
        return DIGITS;
    }
    (ball.value.abs().log10().floor() + 1.0 - (2.0 * ball.radius).log10().ceil()).clamp(0.0, DIGITS as f64) as usize
}

/// How much of a number can be vouched for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Digits {
    All,
    /// The number rounded to its right digits, with a bound on the error of that. What is below all floats is 0.
    Fewer(Ball),
    None,
}

impl Digits {
    /// ```
    /// use plans::Digits;
    ///
    /// let Digits::Fewer(sure) = Digits::of(solver::Ball { value: 1.23456, radius: 1e-3 }) else { panic!() };
    /// assert!(sure.value == 1.23 && sure.radius > 0.00456);
    /// ```
    #[inline]
    pub fn of(ball: Ball) -> Self {
        match right_digits(ball) {
            DIGITS => Self::All,
            0 if ball.value.abs() + ball.radius < f64::MIN_POSITIVE => {
                Self::Fewer(Ball { value: 0.0, radius: ball.value.abs() + ball.radius })
            }
            0 => Self::None,
            digits => {
                let value = format!("{:.*e}", digits - 1, ball.value).parse().unwrap_or(ball.value);
                Self::Fewer(Ball { value, radius: ball.radius + (value - ball.value).abs() })
            }
        }
    }
}

/// A number rounded to the digits that this error leaves it, if it leaves any.
pub fn sure_digits(value: f64, radius: f64) -> f64 {
    if let Digits::Fewer(sure) = Digits::of(Ball { value, radius }) { sure.value } else { value }
}

/// A number that [has been rounded](Digits::Fewer). Zeros that only fill places would pass for digits.
pub fn show_rounded(number: f64, error: f64) -> String {
    if error > 0.5 { format!("{number:e}") } else { show_number(number) }
}

/// The power of ten of the last digit that an uncertainty is written with: it has two digits if it starts with less than
/// 355, and else one. That is the rule of the Particle Data Group.
fn last_place(uncertainty: f64) -> i32 {
    let (digits, exponent) = leading(uncertainty);
    exponent - i32::from(digits < 3.545)
}

/// The first three digits of a size, and its power of ten.
fn leading(number: f64) -> (f64, i32) {
    let text = format!("{:.2e}", number.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    (digits.parse().unwrap_or_default(), exponent.parse().unwrap_or_default())
}

/// A number rounded at a `place`, in the notation that suits one of this `size`.
fn show_at(number: f64, place: i32, size: f64) -> String {
    let exponent = leading(size).1;
    let power = if (-4..if place > 0 { 6 } else { 12 }).contains(&exponent) { 0 } else { exponent };
    let scaled = format!("{number:e}")
        .split_once('e')
        .and_then(|(digits, own)| format!("{digits}e{}", own.parse::<i32>().ok()? - place).parse::<f64>().ok());
    let (units, decimals) = (scaled.unwrap_or_default().round(), (power - place).max(0) as usize);
    let zeros = "0".repeat(if units == 0.0 { 0 } else { (place - power).max(0) as usize });
    let digits = format!("{:01$}{zeros}", units.abs(), decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let (sign, point) = (if units < 0.0 { "-" } else { "" }, if decimals > 0 { "." } else { "" });
    format!("{sign}{whole}{point}{fraction}{}", if power == 0 { String::new() } else { format!("e{power}") })
}

/// Whether an uncertainty leaves a number no more than twelve digits.
fn limits_digits(number: f64, uncertainty: f64) -> bool {
    uncertainty.is_normal() && (number == 0.0 || leading(number).1 - last_place(uncertainty) < DIGITS as i32)
}

/// A number with the digits that an uncertainty leaves it.
pub fn show_to_uncertainty(number: f64, uncertainty: f64) -> String {
    match limits_digits(number, uncertainty) {
        true => show_at(number, last_place(uncertainty), number.abs().max(uncertainty)),
        false => show_number(number),
    }
}

/// A number and its standard uncertainty, both rounded to that. NaN is one that is not known.
///
/// ```
/// assert_eq!(plans::show_measured(12.3412, 0.0512), "12.34 ± 0.05");
/// assert_eq!(plans::show_measured(-6.0, 0.0234), "-6.000 ± 0.023");
/// assert_eq!(plans::show_measured(12345.6, 432.0), "12300 ± 400");
/// assert_eq!(plans::show_measured(6.6743e-11, 1.5e-15), "6.67430e-11 ± 0.00015e-11");
/// assert_eq!(plans::show_measured(0.0, f64::NAN), "0 ± ?");
/// ```
pub fn show_measured(number: f64, uncertainty: f64) -> String {
    let spread = match limits_digits(number, uncertainty) {
        true => show_at(uncertainty, last_place(uncertainty), number.abs().max(uncertainty)),
        false if uncertainty.is_finite() => show_to_uncertainty(uncertainty, uncertainty),
        false => "?".to_owned(),
    };
    format!("{} ± {spread}", show_to_uncertainty(number, uncertainty))
}

/// A value in `unit`, or in SI if it is too large for that.
pub fn show_quantity(si: f64, unit: &Unit) -> String {
    let show = |unit: &Unit| match show_number(unit.from_si(si)) {
        number if unit.is_one() => number,
        number => format!("{number} {unit}"),
    };
    if (si / unit.scale()).is_finite() { show(unit) } else { show(&Unit::coherent(unit.dimension())) }
}

/// The whole number that `number` is, up to rounding.
pub fn whole(number: f64) -> Option<f64> {
    nearly_whole(number, 1e-12)
}

pub(crate) fn nearly_whole(number: f64, tolerance: f64) -> Option<f64> {
    let rounded = number.round() + 0.0;
    ((number - rounded).abs() <= (tolerance * number.abs().max(1.0)).min(1e-3)).then_some(rounded)
}
