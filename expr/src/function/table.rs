//! The table of functions. To add one, add its row.
//!
//! A column that is left out has the entry of [`Function::usual`]. In formulas, `x` and `y` are the operands and
//! `f` is the function's value.

use std::f64::consts::{FRAC_PI_2, LOG10_2, PI};
use std::sync::OnceLock;

use num_traits::{Pow, Signed, ToPrimitive, Zero};

use super::bessel::Bessel;
use super::row::Dimensions::{Ratio, Root, Rounds, Same, Selects};
use super::row::Inverse::{EitherSign, Periodic, Unique};
use super::row::Language::{C, Nut, Python, Rust};
use super::row::LongForm::{Formula, Own};
use super::row::{Function, Inverse, Pieces, Shape};
use super::special::{self, BRANCH_POINT};
use super::{Comparison, gamma};
use crate::rational::{magnitude, power_of_two, whole};
use crate::{BigRational, Enclosure, Expr, Interval};

/// Declares operators and functions as one enum, and gives each function its row.
macro_rules! table {
    (
        $(#[$about:meta])* $name:ident of $arity:literal,
        operators { $($(#[$about_operator:meta])* $operator:ident $(($detail:ty))?,)* }
        functions { $($(#[$about_function:meta])* $function:ident { $($column:ident: $entry:expr),* $(,)? })* }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$about_operator])* $operator $(($detail))?,)*
            $($(#[$about_function])* $function,)*
        }

        impl $name {
            /// All but the operators.
            pub const FUNCTIONS: &[Self] = &[$(Self::$function),*];

            /// Its row. An operator has none.
            #[inline]
            pub fn function(self) -> Option<&'static Function<$arity>> {
                match self {
                    $(Self::$function => {
                        static PARSED: [OnceLock<Expr>; $arity] = [const { OnceLock::new() }; $arity];
                        static LONG: OnceLock<Expr> = OnceLock::new();
                        static ROW: Function<$arity> =
                            Function { $($column: $entry,)* ..Function::usual(&PARSED, &LONG) };
                        Some(&ROW)
                    })*
                    _ => None,
                }
            }
        }
    };
}

table! {
    /// An operation on one number. Truth is 1 and 0.
    Unary of 1,
    operators { Neg, Not, }
    functions {
        Sin {
            name: "sin", value: |[x]| x.sin(), derivatives: ["cos(x)"], shape: Shape::Wave(FRAC_PI_2),
            inverses: [Periodic { principal: &["asin(f)", "pi - asin(f)"], period: "2 * pi" }],
            exact: |[x], _| only_at(x, 0, 0), long: Own(|longs, [x]| longs.sin(x)),
        }
        Cos {
            name: "cos", value: |[x]| x.cos(), derivatives: ["-sin(x)"], shape: Shape::Wave(0.0),
            inverses: [Periodic { principal: &["acos(f)", "-acos(f)"], period: "2 * pi" }],
            exact: |[x], _| only_at(x, 0, 1), long: Own(|longs, [x]| longs.cos(x)),
        }
        Tan {
            name: "tan", value: |[x]| x.tan(), derivatives: ["1 + f ^ 2"],
            shape: Shape::Broken(|[x]| x.meets_lattice(FRAC_PI_2, PI), Interval::ALL),
            inverses: [Periodic { principal: &["atan(f)"], period: "pi" }],
            exact: |[x], _| only_at(x, 0, 0), long: Formula("sin(x) / cos(x)"),
        }
        Asin {
            name: "asin", value: |[x]| x.asin(), derivatives: ["1 / sqrt((1 - x) * (1 + x))"], domain: Interval::UNIT,
            inverses: [Unique("sin(f)")], exact: |[x], _| only_at(x, 0, 0),
            long: Formula("atan2(x, sqrt((1 - x) * (1 + x)))"),
        }
        Acos {
            name: "acos", value: |[x]| x.acos(), derivatives: ["-1 / sqrt((1 - x) * (1 + x))"], domain: Interval::UNIT,
            inverses: [Unique("cos(f)")], exact: |[x], _| only_at(x, 1, 0),
            long: Formula("atan2(sqrt((1 - x) * (1 + x)), x)"),
        }
        Atan {
            name: "atan", value: |[x]| x.atan(), derivatives: ["1 / (1 + x ^ 2)"],
            inverses: [Unique("tan(f)")], exact: |[x], _| only_at(x, 0, 0), long: Formula("atan2(x, 1)"),
        }
        Sinh {
            name: "sinh", value: |[x]| x.sinh(), derivatives: ["cosh(x)"],
            inverses: [Unique("asinh(f)")], exact: |[x], _| only_at(x, 0, 0), long: Formula("(exp(x) - exp(-x)) / 2"),
        }
        Cosh {
            name: "cosh", value: |[x]| x.cosh(), derivatives: ["sinh(x)"], shape: Shape::Even,
            inverses: [EitherSign("acosh(f)")], exact: |[x], _| only_at(x, 0, 1),
            long: Formula("(exp(x) + exp(-x)) / 2"),
        }
        Tanh {
            name: "tanh", value: |[x]| x.tanh(), derivatives: ["1 / cosh(x) ^ 2"],
            inverses: [Unique("atanh(f)")], exact: |[x], _| only_at(x, 0, 0),
            long: Formula("unit_sign(x) * (2 / (1 + exp(-2 * abs(x))) - 1)"),
        }
        Asinh {
            name: "asinh", value: |[x]| libm::asinh(x), derivatives: ["1 / cosh(f)"],
            inverses: [Unique("sinh(f)")], exact: |[x], _| only_at(x, 0, 0),
            long: Formula("unit_sign(x) * ln(abs(x) + sqrt(x ^ 2 + 1))"),
        }
        Acosh {
            name: "acosh", value: |[x]| if x < 1.0 { f64::NAN } else { libm::acosh(x) },
            derivatives: ["1 / sinh(f)"], domain: Interval::at_least(1.0),
            inverses: [Unique("cosh(f)")], exact: |[x], _| only_at(x, 1, 0),
            long: Formula("ln(x + sqrt((x - 1) * (x + 1)))"),
        }
        Atanh {
            name: "atanh", value: |[x]| libm::atanh(x), derivatives: ["1 / ((1 - x) * (1 + x))"],
            domain: Interval::UNIT, poles: &[-1.0, 1.0],
            inverses: [Unique("tanh(f)")], exact: |[x], _| only_at(x, 0, 0), long: Formula("ln((1 + x) / (1 - x)) / 2"),
        }
        Sqrt {
            name: "sqrt", value: |[x]| x.sqrt(), derivatives: ["0.5 / abs(f)"], domain: Interval::NON_NEGATIVE,
            inverses: [Unique("f ^ 2")], exact: |[x], precision| precision.root(x, 2), dimensions: Root(2),
            long: Own(|longs, [x]| longs.sqrt(x)),
        }
        /// The real cube root, also of a negative number.
        Cbrt {
            name: "cbrt", value: |[x]| x.cbrt(), derivatives: ["1 / (3 * f ^ 2)"],
            inverses: [Unique("f ^ 3")], exact: |[x], precision| precision.root(x, 3), dimensions: Root(3),
            spellings: &[(Python, "math.copysign(math.pow(abs($0), 1 / 3), $0)")],
            long: Formula("unit_sign(x) * abs(x) ^ (1 / 3)"),
        }
        Ln {
            name: "ln", value: |[x]| x.ln(), derivatives: ["1 / x"], domain: POSITIVE, poles: &[0.0],
            inverses: [Unique("exp(f)")], exact: |[x], _| only_at(x, 1, 0),
            spellings: &[(Python, "math.log($0)"), (C, "log($0)")], long: Own(|longs, [x]| longs.ln(x)),
        }
        Log10 {
            name: "log10", value: |[x]| x.log10(), derivatives: ["1 / (x * ln(10))"], domain: POSITIVE,
            poles: &[0.0], inverses: [Unique("10 ^ f")], exact: |[x], _| decimal_exponent(x),
            long: Formula("ln(x) / ln(10)"),
        }
        Log2 {
            name: "log2", value: |[x]| x.log2(), derivatives: ["1 / (x * ln(2))"], domain: POSITIVE, poles: &[0.0],
            inverses: [Unique("2 ^ f")],
            exact: |[x], _| (power_of_two(magnitude(x)) == *x).then(|| whole(magnitude(x))),
            long: Formula("ln(x) / ln(2)"),
        }
        Log1p {
            name: "log1p", value: |[x]| x.ln_1p(), derivatives: ["1 / (1 + x)"], domain: Interval::at_least(-1.0),
            poles: &[-1.0], inverses: [Unique("expm1(f)")], exact: |[x], _| only_at(x, 0, 0),
            spellings: &[(Rust, "f64::ln_1p($0)")], long: Formula("ln(1 + x)"),
        }
        Expm1 {
            name: "expm1", value: |[x]| x.exp_m1(), derivatives: ["exp(x)"],
            inverses: [Unique("log1p(f)")], exact: |[x], _| only_at(x, 0, 0), spellings: &[(Rust, "f64::exp_m1($0)")],
            long: Formula("exp(x) - 1"),
        }
        Exp {
            name: "exp", value: |[x]| x.exp(), derivatives: ["f"],
            inverses: [Unique("ln(f)")], exact: |[x], _| only_at(x, 0, 1), long: Own(|longs, [x]| longs.exp(x)),
        }
        Abs {
            name: "abs", value: |[x]| x.abs(), derivatives: ["unit_sign(x)"], pieces: Pieces::Kinks, shape: Shape::Even,
            inverses: [EitherSign("f")], exact: |[x], _| Some(x.abs()), dimensions: Same,
            spellings: &[(Python, "abs($0)"), (C, "fabs($0)")], long: Formula("if(x < 0, -x, x)"),
        }
        /// -1 below zero and 1 otherwise, **also at zero**: C's `copysign(1, x)`.
        Sign {
            name: "unit_sign", value: |[x]| (x + 0.0).signum(), pieces: Pieces::Steps,
            exact: |[x], _| Some(whole(if x.is_negative() { -1 } else { 1 })), dimensions: Ratio,
            spellings: &[
                (Nut, "(if ($0) < 0 -> -1 || true -> 1 fi)"),
                (Python, "math.copysign(1, ($0) + 0.0)"),
                (C, "copysign(1.0, ($0) + 0.0)"),
                (Rust, "f64::signum(($0) + 0.0)"),
            ],
            long: Formula("if(x < 0, -1, 1)"),
        }
        /// Halves go away from zero.
        Round {
            name: "int", value: |[x]| x.round(), pieces: Pieces::Steps, exact: |[x], _| Some(x.round()),
            dimensions: Rounds,
            spellings: &[
                (Python, "math.copysign(math.floor(abs($0) + 0.5), $0)"),
                (C, "round($0)"),
                (Rust, "f64::round($0)"),
            ],
            long: Formula("round(x)"),
        }
        /// The same, by the name that other languages give it.
        Nearest {
            name: "round", value: |[x]| x.round(), pieces: Pieces::Steps, exact: |[x], _| Some(x.round()),
            dimensions: Rounds, spellings: &[(Python, "math.copysign(math.floor(abs($0) + 0.5), $0)")],
            long: Formula("unit_sign(x) * floor(abs(x) + 0.5)"),
        }
        /// -1, 0 or 1.
        Signum {
            name: "sign", value: |[x]| f64::from(x > 0.0) - f64::from(x < 0.0), pieces: Pieces::Steps,
            exact: |[x], _| Some(x.signum()), dimensions: Ratio,
            spellings: &[
                (Python, "float((($0) > 0) - (($0) < 0))"),
                (C, "((double)((($0) > 0) - (($0) < 0)))"),
                (Rust, "(f64::from(($0) > 0.0) - f64::from(($0) < 0.0))"),
            ],
            long: Formula("(x > 0) - (x < 0)"),
        }
        Floor {
            name: "floor", value: |[x]| x.floor(), pieces: Pieces::Steps, exact: |[x], _| Some(x.floor()),
            dimensions: Rounds, long: Own(|longs, [x]| longs.floor(x)),
        }
        Ceil {
            name: "ceil", value: |[x]| x.ceil(), pieces: Pieces::Steps, exact: |[x], _| Some(x.ceil()),
            dimensions: Rounds, long: Formula("-floor(-x)"),
        }
        Erf {
            name: "erf", value: |[x]| libm::erf(x), derivatives: ["2 / sqrt(pi) * exp(-x ^ 2)"],
            inverses: [Unique("erfinv(f)")], exact: |[x], _| only_at(x, 0, 0), lacking: &[Rust],
            long: Own(|longs, [x]| longs.erf(x)),
        }
        Erfc {
            name: "erfc", value: |[x]| libm::erfc(x), derivatives: ["-2 / sqrt(pi) * exp(-x ^ 2)"], error: SPECIAL,
            inverses: [Unique("erfcinv(f)")], exact: |[x], _| only_at(x, 0, 1), lacking: &[Rust],
            long: Formula("1 - erf(x)"),
        }
        Erfinv {
            name: "erfinv", value: |[x]| special::erfinv(x), derivatives: ["sqrt(pi) / 2 * exp(f ^ 2)"],
            domain: Interval::UNIT, poles: &[-1.0, 1.0], error: SPECIAL,
            inverses: [Unique("erf(f)")], exact: |[x], _| only_at(x, 0, 0), lacking: &[Python, C, Rust],
        }
        Erfcinv {
            name: "erfcinv", value: |[x]| special::erfcinv(x), derivatives: ["-sqrt(pi) / 2 * exp(f ^ 2)"],
            domain: Interval { low: 0.0, high: 2.0 }, poles: &[0.0, 2.0], error: SPECIAL,
            inverses: [Unique("erfc(f)")], exact: |[x], _| only_at(x, 1, 0), lacking: &[Python, C, Rust],
        }
        NormalCdf {
            name: "normal_cdf", value: |[x]| special::normal_cdf(x), derivatives: ["exp(-x ^ 2 / 2) / sqrt(2 * pi)"],
            error: SPECIAL, inverses: [Unique("-sqrt(2) * erfcinv(2 * f)")],
            exact: |[x], _| x.is_zero().then(|| power_of_two(-1)), lacking: &[Rust],
            spellings: &[(Python, "(math.erfc(-($0) / math.sqrt(2)) / 2)"), (C, "(erfc(-($0) / sqrt(2.0)) / 2)")],
            long: Formula("(1 + erf(x / sqrt(2))) / 2"),
        }
        Gamma {
            name: "gamma", value: |[x]| gamma::gamma(x), derivatives: ["f * polygamma(0, x)"],
            shape: Shape::Own(gamma::enclose_gamma), has_inner_pole: gamma::has_pole,
            exact: |[x], _| factorial_below(x), spellings: &[(C, "tgamma($0)"), (Rust, "tgamma($0)")],
            lacking: &[Rust],
        }
        /// The logarithm of the size of gamma.
        Lgamma {
            name: "lgamma", value: |[x]| gamma::lgamma(x), derivatives: ["polygamma(0, x)"],
            shape: Shape::Own(gamma::enclose_lgamma), has_inner_pole: gamma::has_pole,
            exact: |[x], _| only_at(x, 1, 0).or_else(|| only_at(x, 2, 0)), lacking: &[Rust],
        }
        /// The root of `w * exp(w) = x` from -1 up.
        LambertW {
            name: "lambert_w", value: |[x]| special::lambert_w(x), derivatives: ["exp(-f) / (1 + f)"],
            domain: Interval::at_least(BRANCH_POINT), error: SPECIAL,
            inverses: [Unique("f * exp(f)")], exact: |[x], _| only_at(x, 0, 0), lacking: &[Python, C, Rust],
        }
        /// The root of `w * exp(w) = x` from -1 down.
        LambertWLower {
            name: "lambert_w_lower", value: |[x]| special::lambert_w_lower(x), derivatives: ["f / (1 + f) / x"],
            domain: Interval { low: BRANCH_POINT, high: 0.0 }, poles: &[0.0], error: SPECIAL,
            inverses: [Unique("f * exp(f)")], lacking: &[Python, C, Rust],
        }
        /// The root of `w * tanh(w) = x` from 0 up: the dispersion relation of water waves, solved for `k * h`.
        DispersionRoot {
            name: "dispersion_root", value: |[x]| special::dispersion_root(x),
            derivatives: ["1 / (tanh(f) + f / cosh(f) ^ 2)"], domain: Interval::NON_NEGATIVE, error: SPECIAL,
            inverses: [Unique("f * tanh(f)")], exact: |[x], _| only_at(x, 0, 0), lacking: &[Python, C, Rust],
        }
    }
}

table! {
    /// An operation on two numbers. Truth is 1 and 0.
    Binary of 2,
    operators {
        Add,
        Sub,
        Mul,
        Div,
        /// Undefined for a negative base with an exponent that is not whole.
        Pow,
        /// False when the first operand is, even if the second is undefined.
        And,
        /// True when the first operand is, even if the second is undefined.
        Or,
        Compare(Comparison),
    }
    functions {
        /// The angle of the point whose height is the first operand.
        Atan2 {
            name: "atan2", value: |[x, y]| (x + 0.0).atan2(y + 0.0),
            derivatives: ["y / (x ^ 2 + y ^ 2)", "-x / (x ^ 2 + y ^ 2)"],
            shape: Shape::Broken(meets_cut, Interval { low: -PI, high: PI }),
            inverses: [Unique("y * tan(f)"), Unique("x / tan(f)")],
            exact: |[x, y], _| only_at(x, 0, 0).filter(|_| !y.is_negative()), dimensions: Ratio,
            long: Own(|longs, [x, y]| longs.atan2(x, y)),
        }
        Min {
            name: "min", value: |[x, y]| x.min(y), derivatives: ["x <= y", "x > y"], pieces: Pieces::Kinks,
            exact: |[x, y], _| Some(x.min(y).clone()), dimensions: Selects,
            spellings: &[(Python, "min($0, $1)"), (C, "fmin($0, $1)")], long: Formula("if(x <= y, x, y)"),
        }
        Max {
            name: "max", value: |[x, y]| x.max(y), derivatives: ["x >= y", "x < y"], pieces: Pieces::Kinks,
            exact: |[x, y], _| Some(x.max(y).clone()), dimensions: Selects,
            spellings: &[(Python, "max($0, $1)"), (C, "fmax($0, $1)")], long: Formula("if(x >= y, x, y)"),
        }
        /// The remainder with the sign of the dividend.
        Mod {
            name: "mod", value: |[x, y]| x % y, derivatives: ["1", "(f - x) / y"], pieces: Pieces::Kinks,
            shape: Shape::Own(remainders), exact: |[x, y], _| (!y.is_zero()).then(|| x % y), dimensions: Same,
            inverses: [Periodic { principal: &["f"], period: "y" }, Inverse::None],
            spellings: &[(Python, "math.fmod($0, $1)"), (C, "fmod($0, $1)"), (Rust, "(($0) % ($1))")],
            long: Formula("x - y * unit_sign(x / y) * floor(abs(x / y))"),
        }
        Hypot {
            name: "hypot", value: |[x, y]| x.hypot(y), shape: Shape::Even, dimensions: Same,
            derivatives: ["if(f == 0, 1, x / f)", "if(f == 0, 1, y / f)"],
            inverses: [EitherSign("sqrt((f - y) * (f + y))"), EitherSign("sqrt((f - x) * (f + x))")],
            exact: |[x, y], precision| precision.root(&(x * x + y * y), 2), long: Formula("sqrt(x ^ 2 + y ^ 2)"),
        }
        /// The derivative of `lgamma(y)` of the order `x + 1`, for a whole `x`.
        Polygamma {
            name: "polygamma", value: |[x, y]| gamma::polygamma(x, y), derivatives: ["0", "polygamma(x + 1, y)"],
            shape: Shape::Own(gamma::enclose_polygamma), lacking: &[Nut, Python, C, Rust],
        }
        /// The order comes first. The derivative in it has no closed form, and is a central difference.
        BesselJ {
            name: "bessel_j", value: |[x, y]| Bessel::J.value(x, y), shape: Shape::Own(|sides| Bessel::J.enclose(sides)),
            derivatives: [
                "(bessel_j(x + 1e-5, y) - bessel_j(x - 1e-5, y)) / 2e-5",
                "(bessel_j(x - 1, y) - bessel_j(x + 1, y)) / 2",
            ],
            exact: |[x, y], _| regular_at_zero(x, y), lacking: &[Python, C, Rust],
        }
        BesselY {
            name: "bessel_y", value: |[x, y]| Bessel::Y.value(x, y), shape: Shape::Own(|sides| Bessel::Y.enclose(sides)),
            derivatives: [
                "(bessel_y(x + 1e-5, y) - bessel_y(x - 1e-5, y)) / 2e-5",
                "(bessel_y(x - 1, y) - bessel_y(x + 1, y)) / 2",
            ],
            lacking: &[Python, C, Rust],
        }
        BesselI {
            name: "bessel_i", value: |[x, y]| Bessel::I.value(x, y), shape: Shape::Own(|sides| Bessel::I.enclose(sides)),
            derivatives: [
                "(bessel_i(x + 1e-5, y) - bessel_i(x - 1e-5, y)) / 2e-5",
                "(bessel_i(x - 1, y) + bessel_i(x + 1, y)) / 2",
            ],
            exact: |[x, y], _| regular_at_zero(x, y), lacking: &[Python, C, Rust],
        }
        BesselK {
            name: "bessel_k", value: |[x, y]| Bessel::K.value(x, y), shape: Shape::Own(|sides| Bessel::K.enclose(sides)),
            derivatives: [
                "(bessel_k(x + 1e-5, y) - bessel_k(x - 1e-5, y)) / 2e-5",
                "(bessel_k(x - 1, y) + bessel_k(x + 1, y)) / -2",
            ],
            lacking: &[Python, C, Rust],
        }
    }
}

/// The error of a function that takes several steps, in units of the last place.
const SPECIAL: f64 = 8.0;

/// The positive floats.
const POSITIVE: Interval = Interval::at_least(0.0_f64.next_up());

/// By Lindemann's theorem, the exponential and its kin are rational at one rational only.
fn only_at(x: &BigRational, place: i64, value: i64) -> Option<BigRational> {
    (*x == whole(place)).then(|| whole(value))
}

/// Gamma at a whole number, as far as floats reach.
fn factorial_below(x: &BigRational) -> Option<BigRational> {
    let count = x.to_i64().filter(|count| x.is_integer() && (1..=171).contains(count))?;
    Some((1..count).map(whole).product())
}

fn decimal_exponent(x: &BigRational) -> Option<BigRational> {
    let exponent = (magnitude(x) as f64 * LOG10_2).round() as i64;
    (Pow::pow(whole(10), exponent) == *x).then(|| whole(exponent))
}

/// Whether a box of heights and widths has the origin, or crosses the half line on which the angle jumps.
fn meets_cut([height, width]: [Interval; 2]) -> bool {
    height.contains(0.0) && width.low <= 0.0 && !(height.low == 0.0 && width.high < 0.0)
}

/// The value at 0 of a Bessel function that has one.
fn regular_at_zero(order: &BigRational, x: &BigRational) -> Option<BigRational> {
    (x.is_zero() && !order.is_negative()).then(|| whole(order.is_zero().into()))
}

fn remainders([a, b]: [Interval; 2]) -> Enclosure {
    let (size, turns) = (b.abs(), (a / b.abs()).map(f64::trunc));
    let ends = Interval { low: a.low % size.low, high: a.high % size.low };
    let is_one_sided = a.low >= 0.0 || a.high <= 0.0;
    match b.is_point() && is_one_sided && a.high - a.low < size.low && ends.low <= ends.high {
        _ if b.is_zero() => Enclosure::UNDEFINED,
        true => ends.into(),
        false if turns.is_point() && size.low > 0.0 => (a - turns * size).into(),
        false => {
            let range = Interval { low: a.low.min(0.0).max(-size.high), high: a.high.max(0.0).min(size.high) };
            Enclosure::new(range, false)
        }
    }
}
