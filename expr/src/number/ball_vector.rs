//! Balls at several points at once, laid out and computed without branches so that the compiler can use vector units.

use std::array::from_fn;

use smallvec::SmallVec;

use super::ball::rounding;
use crate::{Arithmetic, Ball, Balls, Binary, Callee, Constant, Unary};

const LANES: usize = BallVector::LANES;

/// A [`Ball`] in each lane.
#[derive(Clone, Copy, Debug)]
pub struct BallVector {
    values: [f64; LANES],
    radii: [f64; LANES],
}

impl BallVector {
    /// The nodes of a usual plan then fit the first-level cache.
    pub const LANES: usize = 16;

    #[inline(always)]
    pub fn from_fn(mut ball: impl FnMut(usize) -> Ball) -> Self {
        let mut vector = Self { values: [0.0; LANES], radii: [0.0; LANES] };
        for lane in 0..LANES {
            Ball { value: vector.values[lane], radius: vector.radii[lane] } = ball(lane);
        }
        vector
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Ball {
        Ball { value: self.values[lane], radius: self.radii[lane] }
    }

    #[inline(always)]
    fn zip(&self, other: &Self, operation: impl Fn(Ball, Ball) -> Ball) -> Self {
        Self::from_fn(|lane| operation(self.lane(lane), other.lane(lane)))
    }

    fn is_all(&self, number: f64) -> bool {
        self.values == [number; LANES] && self.radii == from_fn(|_| 0.0)
    }
}

/// The arithmetic of [`BallVector`]s. A finite ball has the value that [`Balls`] give, and holds theirs; but no product
/// or quotient is exact, and a ball that is not finite says nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct BallVectors;

#[inline(always)]
fn product(a: Ball, b: Ball) -> Ball {
    let value = a.value * b.value;
    Ball { value, radius: Balls::carried_by_product(a, b) + rounding(value) }
}

#[inline(always)]
fn quotient(a: Ball, b: Ball) -> Ball {
    let value = a.value / b.value;
    let radius = Balls::carried_by_quotient(a, b, value) + rounding(value);
    Ball { value, radius: if b.is_clear_of_zero() { radius } else { f64::INFINITY } }
}

impl Arithmetic for BallVectors {
    type Number = BallVector;

    fn constant(&mut self, constant: &Constant) -> BallVector {
        BallVector::from_fn(|_| Balls.constant(constant))
    }

    fn pi(&mut self) -> BallVector {
        BallVector::from_fn(|_| Balls.pi())
    }

    fn undefined(&mut self) -> BallVector {
        BallVector::from_fn(|_| Ball::UNDEFINED)
    }

    #[inline(always)]
    fn unary(&mut self, op: Unary, a: &BallVector) -> BallVector {
        BallVector::from_fn(|lane| Balls.unary(op, &a.lane(lane)))
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, a: &BallVector, b: &BallVector) -> BallVector {
        match op {
            Binary::Add => a.zip(b, Balls::sum),
            Binary::Sub => a.zip(b, |a, b| Balls::sum(a, Ball { value: -b.value, ..b })),
            Binary::Mul => a.zip(b, product),
            Binary::Div => a.zip(b, quotient),
            Binary::Pow if b.is_all(2.0) => a.zip(a, product),
            _ => a.zip(b, |a, b| Balls.binary(op, &a, &b)),
        }
    }

    fn choose(&mut self, condition: &BallVector, then: &BallVector, otherwise: &BallVector) -> BallVector {
        BallVector::from_fn(|lane| match condition.lane(lane) {
            ball if ball.radius.is_finite() => Balls.choose(&ball, &then.lane(lane), &otherwise.lane(lane)),
            _ => Ball::UNKNOWN,
        })
    }

    fn call(&mut self, callee: &Callee, operands: &[BallVector]) -> BallVector {
        let at = |lane| operands.iter().map(|operand| operand.lane(lane)).collect::<SmallVec<[_; 4]>>();
        BallVector::from_fn(|lane| Balls.call(callee, &at(lane)))
    }
}
