//! Numbers that carry their gradient. With no coordinates they are plain floats, so each formula is written once.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Jet<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
}

impl<const N: usize> From<f64> for Jet<N> {
    fn from(value: f64) -> Self {
        Self { value, gradient: [0.0; N] }
    }
}

impl<const N: usize> Jet<N> {
    pub fn coordinate(value: f64, position: usize) -> Self {
        Self { value, gradient: from_fn(|at| f64::from(at == position)) }
    }

    fn chain(self, value: f64, derivative: f64) -> Self {
        Self { value, gradient: self.gradient.map(|own| own * derivative) }
    }

    pub fn exp(self) -> Self {
        let value = self.value.exp();
        self.chain(value, value)
    }

    pub fn ln(self) -> Self {
        self.chain(self.value.ln(), self.value.recip())
    }

    pub fn powf(self, exponent: f64) -> Self {
        let value = self.value.powf(exponent);
        self.chain(value, exponent * value / self.value)
    }

    pub fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        self.chain(value, 0.5 / value)
    }

    pub fn squared(self) -> Self {
        self * self
    }

    pub fn abs(self) -> Self {
        self * self.value.signum()
    }

    pub fn sin(self) -> Self {
        self.chain(self.value.sin(), self.value.cos())
    }

    pub fn atan(self) -> Self {
        self.chain(self.value.atan(), (1.0 + self.value * self.value).recip())
    }

    /// Horner's rule, with the lowest degree first.
    pub fn polynomial<C: Into<Self> + Copy>(self, coefficients: &[C]) -> Self {
        coefficients.iter().rfold(0.0.into(), |sum: Self, &coefficient| sum * self + coefficient.into())
    }
}

/// An operator between jets, and between a jet and a float on either side. Its gradient is given for each of the three.
macro_rules! operator {
    ($name:ident $method:ident, |$a:ident $da:ident $b:ident $db:ident| $both:expr, $left:expr, $right:expr) => {
        impl<const N: usize> $name for Jet<N> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.value, other.value);
                let partial = |$da: f64, $db: f64| $both;
                Self { value: $a.$method($b), gradient: from_fn(|at| partial(self.gradient[at], other.gradient[at])) }
            }
        }

        impl<const N: usize> $name<f64> for Jet<N> {
            type Output = Self;

            fn $method(self, $b: f64) -> Self {
                self.chain(self.value.$method($b), $left)
            }
        }

        impl<const N: usize> $name<Jet<N>> for f64 {
            type Output = Jet<N>;

            fn $method(self, other: Jet<N>) -> Jet<N> {
                let ($a, $b) = (self, other.value);
                other.chain($a.$method($b), $right)
            }
        }
    };
}

operator!(Add add, |a da b db| da + db, 1.0, 1.0);
operator!(Sub sub, |a da b db| da - db, 1.0, -1.0);
operator!(Mul mul, |a da b db| da * b + a * db, b, a);
operator!(Div div, |a da b db| (da - a / b * db) / b, b.recip(), -a / b / b);

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize> AddAssign for Jet<N> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> Sum for Jet<N> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(0.0.into(), Add::add)
    }
}
