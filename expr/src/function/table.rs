//! The table of functions. To add one, add its row.
//!
//! A column that is left out has the entry of [`Function::usual`]. In formulas, `x` and `y` are the operands and
//! `f` is the function's value.

use std::f64::consts::{FRAC_PI_2, LOG10_2, PI};
use std::sync::OnceLock;

use num_traits::{Pow, Signed, Zero};

use super::Comparison;
use super::row::Dimensions::{Ratio, Root, Rounds, Same, Selects};
use super::row::Inverse::{EitherSign, Periodic, Unique};
use super::row::Language::{C, Nut, Python, Rust};
use super::row::{Function, Pieces, Shape};
use crate::rational::{magnitude, whole};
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
                        static ROW: Function<$arity> = Function { $($column: $entry,)* ..Function::usual(&PARSED) };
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
            exact: |[x], _| only_at(x, 0, 0),
        }
        Cos {
            name: "cos", value: |[x]| x.cos(), derivatives: ["-sin(x)"], shape: Shape::Wave(0.0),
            inverses: [Periodic { principal: &["acos(f)", "-acos(f)"], period: "2 * pi" }],
            exact: |[x], _| only_at(x, 0, 1),
        }
        Tan {
            name: "tan", value: |[x]| x.tan(), derivatives: ["1 + f ^ 2"],
            shape: Shape::Broken(|[x]| x.meets_lattice(FRAC_PI_2, PI), Interval::ALL),
            inverses: [Periodic { principal: &["atan(f)"], period: "pi" }],
            exact: |[x], _| only_at(x, 0, 0),
        }
        Asin {
            name: "asin", value: |[x]| x.asin(), derivatives: ["1 / sqrt((1 - x) * (1 + x))"], domain: Interval::UNIT,
            inverses: [Unique("sin(f)")], exact: |[x], _| only_at(x, 0, 0),
        }
        Acos {
            name: "acos", value: |[x]| x.acos(), derivatives: ["-1 / sqrt((1 - x) * (1 + x))"], domain: Interval::UNIT,
            inverses: [Unique("cos(f)")], exact: |[x], _| only_at(x, 1, 0),
        }
        Atan {
            name: "atan", value: |[x]| x.atan(), derivatives: ["1 / (1 + x ^ 2)"],
            inverses: [Unique("tan(f)")], exact: |[x], _| only_at(x, 0, 0),
        }
        Sinh {
            name: "sinh", value: |[x]| x.sinh(), derivatives: ["cosh(x)"],
            inverses: [Unique("asinh(f)")], exact: |[x], _| only_at(x, 0, 0),
        }
        Cosh {
            name: "cosh", value: |[x]| x.cosh(), derivatives: ["sinh(x)"], shape: Shape::Even,
            inverses: [EitherSign("acosh(f)")], exact: |[x], _| only_at(x, 0, 1),
        }
        Tanh {
            name: "tanh", value: |[x]| x.tanh(), derivatives: ["1 / cosh(x) ^ 2"],
            inverses: [Unique("atanh(f)")], exact: |[x], _| only_at(x, 0, 0),
        }
        Asinh {
            name: "asinh", value: |[x]| libm::asinh(x), derivatives: ["1 / cosh(f)"],
            inverses: [Unique("sinh(f)")], exact: |[x], _| only_at(x, 0, 0),
            spellings: &[(Nut, "(if ($0) < 0 -> -1 || true -> 1 fi * ln(abs($0) + sqrt(($0) ^ 2 + 1)))")],
        }
        Acosh {
            name: "acosh", value: |[x]| if x < 1.0 { f64::NAN } else { libm::acosh(x) },
            derivatives: ["1 / sinh(f)"], domain: Interval::at_least(1.0),
            inverses: [Unique("cosh(f)")], exact: |[x], _| only_at(x, 1, 0),
            spellings: &[(Nut, "ln(($0) + sqrt(($0) ^ 2 - 1))")],
        }
        Atanh {
            name: "atanh", value: |[x]| libm::atanh(x), derivatives: ["1 / ((1 - x) * (1 + x))"],
            domain: Interval::UNIT, poles: &[-1.0, 1.0],
            inverses: [Unique("tanh(f)")], exact: |[x], _| only_at(x, 0, 0),
            spellings: &[(Nut, "(ln((1 + ($0)) / (1 - ($0))) / 2)")],
        }
        Sqrt {
            name: "sqrt", value: |[x]| x.sqrt(), derivatives: ["0.5 / abs(f)"], domain: Interval::NON_NEGATIVE,
            inverses: [Unique("f ^ 2")], exact: |[x], precision| precision.root(x, 2), dimensions: Root(2),
        }
        /// The real cube root, also of a negative number.
        Cbrt {
            name: "cbrt", value: |[x]| x.cbrt(), derivatives: ["1 / (3 * f ^ 2)"],
            inverses: [Unique("f ^ 3")], exact: |[x], precision| precision.root(x, 3), dimensions: Root(3),
            spellings: &[
                (Nut, "(if ($0) < 0 -> -1 || true -> 1 fi * abs($0) ^ (1 / 3))"),
                (Python, "math.copysign(math.pow(abs($0), 1 / 3), $0)"),
            ],
        }
        Ln {
            name: "ln", value: |[x]| x.ln(), derivatives: ["1 / x"], domain: POSITIVE, poles: &[0.0],
            inverses: [Unique("exp(f)")], exact: |[x], _| only_at(x, 1, 0),
            spellings: &[(Python, "math.log($0)"), (C, "log($0)")],
        }
        Log10 {
            name: "log10", value: |[x]| x.log10(), derivatives: ["1 / (x * ln(10))"], domain: POSITIVE,
            poles: &[0.0], inverses: [Unique("10 ^ f")], exact: |[x], _| decimal_exponent(x),
        }
        Exp {
            name: "exp", value: |[x]| x.exp(), derivatives: ["f"],
            inverses: [Unique("ln(f)")], exact: |[x], _| only_at(x, 0, 1),
        }
        Abs {
            name: "abs", value: |[x]| x.abs(), derivatives: ["sign(x)"], pieces: Pieces::Kinks, shape: Shape::Even,
            inverses: [EitherSign("f")], exact: |[x], _| Some(x.abs()), dimensions: Same,
            spellings: &[(Python, "abs($0)"), (C, "fabs($0)")],
        }
        /// -1 below zero and 1 otherwise, **also at zero**: C's `copysign(1, x)`.
        Sign {
            name: "sign", value: |[x]| (x + 0.0).signum(), pieces: Pieces::Steps,
            exact: |[x], _| Some(whole(if x.is_negative() { -1 } else { 1 })), dimensions: Ratio,
            spellings: &[
                (Nut, "(if ($0) < 0 -> -1 || true -> 1 fi)"),
                (Python, "math.copysign(1, ($0) + 0.0)"),
                (C, "copysign(1.0, ($0) + 0.0)"),
                (Rust, "f64::signum(($0) + 0.0)"),
            ],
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
        }
        Floor {
            name: "floor", value: |[x]| x.floor(), pieces: Pieces::Steps, exact: |[x], _| Some(x.floor()),
            dimensions: Rounds,
        }
        Ceil {
            name: "ceil", value: |[x]| x.ceil(), pieces: Pieces::Steps, exact: |[x], _| Some(x.ceil()),
            dimensions: Rounds,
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
        }
        Min {
            name: "min", value: |[x, y]| x.min(y), derivatives: ["x <= y", "x > y"], pieces: Pieces::Kinks,
            exact: |[x, y], _| Some(x.min(y).clone()), dimensions: Selects,
            spellings: &[(Python, "min($0, $1)"), (C, "fmin($0, $1)")],
        }
        Max {
            name: "max", value: |[x, y]| x.max(y), derivatives: ["x >= y", "x < y"], pieces: Pieces::Kinks,
            exact: |[x, y], _| Some(x.max(y).clone()), dimensions: Selects,
            spellings: &[(Python, "max($0, $1)"), (C, "fmax($0, $1)")],
        }
        /// The remainder with the sign of the dividend, for whole numbers only.
        Mod {
            name: "mod", value: |[x, y]| if x.fract() == 0.0 && y.fract() == 0.0 { x % y } else { f64::NAN },
            derivatives: ["1", "(f - x) / y"], pieces: Pieces::Kinks, shape: Shape::Own(remainders),
            exact: |[x, y], _| (x.is_integer() && y.is_integer() && !y.is_zero()).then(|| x % y), dimensions: Same,
            spellings: &[(Python, "math.fmod($0, $1)"), (C, "fmod($0, $1)"), (Rust, "(($0) % ($1))")],
        }
    }
}

/// The positive floats.
const POSITIVE: Interval = Interval::at_least(0.0_f64.next_up());

/// By Lindemann's theorem, the exponential and its kin are rational at one rational only.
fn only_at(x: &BigRational, place: i64, value: i64) -> Option<BigRational> {
    (*x == whole(place)).then(|| whole(value))
}

fn decimal_exponent(x: &BigRational) -> Option<BigRational> {
    let exponent = (magnitude(x) as f64 * LOG10_2).round() as i64;
    (Pow::pow(whole(10), exponent) == *x).then(|| whole(exponent))
}

/// Whether a box of heights and widths has the origin, or crosses the half line on which the angle jumps.
fn meets_cut([height, width]: [Interval; 2]) -> bool {
    height.contains(0.0) && width.low <= 0.0 && !(height.low == 0.0 && width.high < 0.0)
}

fn remainders(operands: [Interval; 2]) -> Enclosure {
    let [a, b] = operands.map(Interval::whole_part);
    let largest = (b.magnitude() - 1.0).max(0.0);
    let range = match b.is_point() && (a.low / b.low).trunc() == (a.high / b.low).trunc() {
        _ if a.is_empty() || b.is_empty() => Interval::EMPTY,
        true => a.map(|a| a % b.low),
        false => Interval { low: a.low.min(0.0).max(-largest), high: a.high.max(0.0).min(largest) },
    };
    Enclosure::new(range, false)
}
