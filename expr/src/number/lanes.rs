//! Several points at once, so that choosing the operation is paid for once and the compiler can use vector units.

use std::array::from_fn;

use smallvec::SmallVec;

use crate::{Arithmetic, Binary, Callee, Constant, Unary};

/// The arithmetic of `WIDTH` numbers of `A`, side by side.
#[derive(Debug)]
pub struct Lanes<'a, A, const WIDTH: usize>(pub &'a mut A);

impl<A: Arithmetic, const WIDTH: usize> Lanes<'_, A, WIDTH> {
    fn splat(number: A::Number) -> [A::Number; WIDTH] {
        from_fn(|_| number.clone())
    }

    #[inline(always)]
    fn zip(&mut self, op: Binary, a: &[A::Number; WIDTH], b: &[A::Number; WIDTH]) -> [A::Number; WIDTH] {
        from_fn(|lane| self.0.binary(op, &a[lane], &b[lane]))
    }
}

impl<A: Arithmetic, const WIDTH: usize> Arithmetic for Lanes<'_, A, WIDTH> {
    type Number = [A::Number; WIDTH];

    fn constant(&mut self, constant: &Constant) -> Self::Number {
        Self::splat(self.0.constant(constant))
    }

    fn pi(&mut self) -> Self::Number {
        Self::splat(self.0.pi())
    }

    fn undefined(&mut self) -> Self::Number {
        Self::splat(self.0.undefined())
    }

    #[inline]
    fn unary(&mut self, op: Unary, a: &Self::Number) -> Self::Number {
        from_fn(|lane| self.0.unary(op, &a[lane]))
    }

    #[inline]
    fn binary(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number {
        // A loop whose operator is a literal has no choice left inside it.
        match op {
            Binary::Add => self.zip(Binary::Add, a, b),
            Binary::Sub => self.zip(Binary::Sub, a, b),
            Binary::Mul => self.zip(Binary::Mul, a, b),
            Binary::Div => self.zip(Binary::Div, a, b),
            _ => self.zip(op, a, b),
        }
    }

    fn choose(&mut self, condition: &Self::Number, then: &Self::Number, otherwise: &Self::Number) -> Self::Number {
        from_fn(|lane| self.0.choose(&condition[lane], &then[lane], &otherwise[lane]))
    }

    fn call(&mut self, callee: &Callee, operands: &[Self::Number]) -> Self::Number {
        from_fn(|lane| {
            let own: SmallVec<[_; 4]> = operands.iter().map(|operand| operand[lane].clone()).collect();
            self.0.call(callee, &own)
        })
    }

    fn extended(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number {
        from_fn(|lane| self.0.extended(op, &a[lane], &b[lane]))
    }
}
