//! What the table knows of a function.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use crate::{BigRational, Enclosure, Expr, Interval, Long, Longs, Node, Rationals};

/// How far the library's elementary functions may be off, in units of the last place. glibc documents up to 2.
pub(crate) const LIBRARY_ERROR: f64 = 2.0;

/// A row of the table: all there is to know of a function of `N` numbers.
#[derive(Debug)]
pub struct Function<const N: usize> {
    pub name: &'static str,
    /// NaN outside the domain, and infinite at a pole.
    pub(super) value: fn([f64; N]) -> f64,
    /// Of the first operand.
    pub domain: Interval,
    /// The ends of the domain towards which it grows without bound.
    pub poles: &'static [f64],
    /// Whether there is a pole among these numbers, where that is no end of the domain.
    pub(super) has_inner_pole: fn(Interval) -> bool,
    /// How far a smooth function's value may be off, in units of the last place, unless its shape has its own rule.
    pub(super) error: f64,
    pub(super) pieces: Pieces,
    pub(super) shape: Shape<N>,
    /// In each operand.
    pub(super) derivatives: [&'static str; N],
    pub(super) parsed_derivatives: &'static [OnceLock<Expr>; N],
    /// `None` where the value is undefined or not provably rational.
    pub(super) exact: fn([&BigRational; N], Rationals) -> Option<BigRational>,
    pub(crate) long: LongForm<N>,
    pub(super) parsed_long: &'static OnceLock<Expr>,
    /// For each operand.
    pub inverses: [Inverse; N],
    pub dimensions: Dimensions,
    /// The languages that do not call it by its name, each with what it writes instead.
    pub(super) spellings: &'static [(Language, &'static str)],
    /// The languages whose libraries do not have it. There it is called by its bare name, which an export must define.
    pub lacking: &'static [Language],
}

/// Reads a formula of the table. The operands `x` and `y` and the function's value `f` are the variables 0, 1 and 2.
pub fn formula(text: &str) -> Expr {
    Expr::parse(text, &["x", "y", "f"]).unwrap_or_else(|| Node::Undefined.into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pieces {
    Smooth,
    /// Exact in floats, with kinks or jumps.
    Kinks,
    /// Exact in floats, and constant between its jumps.
    Steps,
}

/// How the values over a box follow from those at its corners.
#[derive(Debug)]
pub(super) enum Shape<const N: usize> {
    /// In each operand.
    Monotonic,
    /// Monotonic in the size of each operand.
    Even,
    /// Between -1 and 1, with a period of one turn and a peak at this angle.
    Wave(f64),
    /// Monotonic and continuous on a box of which this is false; on any other, anywhere in this interval.
    Broken(fn([Interval; N]) -> bool, Interval),
    /// By a rule of its own.
    Own(fn([Interval; N]) -> Enclosure),
}

/// How a value is found to any precision.
#[derive(Debug)]
pub(crate) enum LongForm<const N: usize> {
    /// It has only the digits of its float.
    None,
    /// A [`formula`] in other functions. It may cancel digits, since a caller adds precision until enough are left.
    Formula(&'static str),
    Own(fn(&mut Longs, [&Long; N]) -> Long),
}

/// [`formula`]s for an operand, from the value and the other operand. They give all roots, and may give false ones.
#[derive(Clone, Copy, Debug)]
pub enum Inverse {
    None,
    /// It need not hold where the other operand is 0.
    Unique(&'static str),
    /// This, or its opposite.
    EitherSign(&'static str),
    /// One of these, plus any whole multiple of the period.
    Periodic {
        principal: &'static [&'static str],
        period: &'static str,
    },
}

/// What a function demands of the dimensions of its operands, and what dimension it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimensions {
    /// Takes and gives plain numbers.
    Plain,
    /// The same, and the result would depend on the unit.
    Rounds,
    /// Takes operands of one dimension, and gives that.
    Same,
    /// The same, by comparing them.
    Selects,
    /// Takes operands of one dimension, and gives a plain number.
    Ratio,
    /// Gives this root of its operand's dimension.
    Root(u8),
}

/// A language in which a function can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Nut,
    Python,
    C,
    Rust,
}

impl<const N: usize> Function<N> {
    /// What a row has unless it says otherwise.
    pub(super) const fn usual(
        parsed_derivatives: &'static [OnceLock<Expr>; N],
        parsed_long: &'static OnceLock<Expr>,
    ) -> Self {
        Self {
            name: "",
            value: |_| f64::NAN,
            domain: Interval::ALL,
            poles: &[],
            has_inner_pole: |_| false,
            error: LIBRARY_ERROR,
            pieces: Pieces::Smooth,
            shape: Shape::Monotonic,
            derivatives: ["0"; N],
            parsed_derivatives,
            exact: |_, _| None,
            long: LongForm::None,
            parsed_long,
            inverses: [Inverse::None; N],
            dimensions: Dimensions::Plain,
            spellings: &[],
            lacking: &[],
        }
    }

    /// The value, or NaN where there is none.
    #[inline]
    pub fn apply(&self, operands: [f64; N]) -> f64 {
        let is_undefined = self.poles.contains(&operands[0]) || operands.iter().any(|operand| operand.is_nan());
        if is_undefined { f64::NAN } else { (self.value)(operands) }
    }

    /// Whether it has no jump and no kink inside its domain.
    pub fn is_smooth(&self) -> bool {
        self.pieces == Pieces::Smooth
    }

    /// The partial derivative in an operand, over the variables of a [`formula`].
    pub fn derivative(&self, operand: usize) -> &Expr {
        self.parsed_derivatives[operand].get_or_init(|| formula(self.derivatives[operand]))
    }

    /// The formula of its [`LongForm`], which has this text.
    pub(crate) fn long_formula(&self, text: &str) -> &Expr {
        self.parsed_long.get_or_init(|| formula(text))
    }

    pub(crate) fn exact(&self, operands: [&BigRational; N], precision: Rationals) -> Option<BigRational> {
        (self.exact)(operands, precision)
    }

    /// Bounds on its values over a box that is not empty.
    pub fn enclose(&self, whole: [Interval; N]) -> Enclosure {
        let mut inside = whole;
        inside[0] = whole[0].intersection(self.domain);
        let x = inside[0];
        let range = match self.shape {
            _ if x.is_empty() => return Enclosure::UNDEFINED,
            Shape::Own(rule) => return rule(inside),
            Shape::Broken(breaks, range) if breaks(inside) => return Enclosure::new(range.rounded_out(1.0), false),
            Shape::Monotonic | Shape::Broken(..) => self.at_corners(inside),
            Shape::Even => self.at_corners(inside.map(Interval::abs)),
            Shape::Wave(peak) => {
                let ends = self.at_corners(inside).intersection(Interval::UNIT);
                let low = if x.meets_lattice(peak + PI, TAU) { -1.0 } else { ends.low };
                Interval { low, high: if x.meets_lattice(peak, TAU) { 1.0 } else { ends.high } }
            }
        };
        let is_defined = x == whole[0] && !self.poles.iter().any(|&pole| x.contains(pole));
        Enclosure::new(range, is_defined && (self.pieces != Pieces::Steps || range.is_point()))
    }

    fn at_corners(&self, sides: [Interval; N]) -> Interval {
        let corner = |bits: usize| {
            std::array::from_fn(|place| if bits >> place & 1 == 0 { sides[place].low } else { sides[place].high })
        };
        let values = (0..1 << N).map(|bits| Interval::point((self.value)(corner(bits))));
        values.fold(Interval::EMPTY, Interval::hull).rounded_out(if self.is_smooth() { self.error } else { 0.0 })
    }

    /// Whether programs and laws can call it.
    pub fn is_in_language(&self) -> bool {
        self.spellings.iter().all(|(language, _)| *language != Language::Nut) && !self.lacking.contains(&Language::Nut)
    }

    /// A call as an operand that needs no brackets, with `$0` and `$1` for its arguments.
    pub fn spelling(&self, language: Language) -> String {
        if let Some((_, own)) = self.spellings.iter().find(|(own, _)| *own == language) {
            return (*own).to_owned();
        }
        let module = match language {
            _ if self.lacking.contains(&language) => "",
            Language::Nut | Language::C => "",
            Language::Python => "math.",
            Language::Rust => "f64::",
        };
        format!("{module}{}", self.notation())
    }

    /// A call as a reader would write it.
    pub fn notation(&self) -> String {
        format!("{}({})", self.name, (0..N).map(|place| format!("${place}")).collect::<Vec<_>>().join(", "))
    }
}

impl Function<1> {
    /// Whether it grows without bound somewhere in `range`.
    pub fn has_pole_in(&self, range: Interval) -> bool {
        matches!(self.shape, Shape::Broken(breaks, _) if breaks([range]))
            || (self.has_inner_pole)(range)
            || self.poles.iter().any(|&pole| range.contains(pole))
    }
}
