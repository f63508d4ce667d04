//! Dual numbers: automatic differentiation in forward mode, over any other arithmetic.

use smallvec::SmallVec;

use crate::{Arithmetic, Binary, Callee, Constant, Unary, binary_partial, unary_partial};

/// A value with its derivative in one direction. At a kink the derivative is that of one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dual<N> {
    pub value: N,
    /// `None` where the value does not depend on what varies, or only by steps.
    pub derivative: Option<N>,
}

impl<N> Dual<N> {
    pub fn fixed(value: N) -> Self {
        Self { value, derivative: None }
    }

    pub fn varying(value: N, derivative: N) -> Self {
        Self { value, derivative: Some(derivative) }
    }
}

/// The arithmetic of [`Dual`]s whose parts are numbers of `A`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forward<A>(pub A);

impl<A: Arithmetic> Forward<A> {
    /// One term of the chain rule.
    fn through(&mut self, operand: &Dual<A::Number>, partial: impl FnOnce(&mut A) -> A::Number) -> Option<A::Number> {
        let inner = operand.derivative.as_ref()?;
        let outer = partial(&mut self.0);
        Some(self.0.extended(Binary::Mul, &outer, inner))
    }

    fn sum(&mut self, a: Option<A::Number>, b: Option<A::Number>) -> Option<A::Number> {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.0.binary(Binary::Add, &a, &b)),
            (a, b) => a.or(b),
        }
    }

    fn negated(&mut self, a: &Dual<A::Number>) -> Option<A::Number> {
        a.derivative.as_ref().map(|derivative| self.0.unary(Unary::Neg, derivative))
    }

    /// The dual of `value`, which is `op` of the operands' values.
    fn with_derivative(
        &mut self,
        op: Binary,
        a: &Dual<A::Number>,
        b: &Dual<A::Number>,
        value: A::Number,
    ) -> Dual<A::Number> {
        let [by_a, by_b] = match op {
            Binary::Add => [a.derivative.clone(), b.derivative.clone()],
            Binary::Sub => [a.derivative.clone(), self.negated(b)],
            _ if op.is_step() => [None, None],
            _ => [(0, a), (1, b)].map(|(place, operand)| {
                self.through(operand, |inner| binary_partial(inner, op, place, [&a.value, &b.value], &value))
            }),
        };
        Dual { derivative: self.sum(by_a, by_b), value }
    }
}

impl<A: Arithmetic> Arithmetic for Forward<A> {
    type Number = Dual<A::Number>;

    fn constant(&mut self, constant: &Constant) -> Self::Number {
        Dual::fixed(self.0.constant(constant))
    }

    fn pi(&mut self) -> Self::Number {
        Dual::fixed(self.0.pi())
    }

    fn undefined(&mut self) -> Self::Number {
        Dual::fixed(self.0.undefined())
    }

    fn unary(&mut self, op: Unary, a: &Self::Number) -> Self::Number {
        let value = self.0.unary(op, &a.value);
        let derivative = match op {
            Unary::Neg => self.negated(a),
            _ if op.is_step() => None,
            _ => self.through(a, |inner| unary_partial(inner, op, &a.value, &value)),
        };
        Dual { value, derivative }
    }

    fn binary(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let value = self.0.binary(op, &a.value, &b.value);
        self.with_derivative(op, a, b, value)
    }

    fn choose(&mut self, condition: &Self::Number, then: &Self::Number, otherwise: &Self::Number) -> Self::Number {
        let value = self.0.choose(&condition.value, &then.value, &otherwise.value);
        let derivative = (then.derivative.is_some() || otherwise.derivative.is_some()).then(|| {
            let [then, otherwise] =
                [then, otherwise].map(|arm| arm.derivative.clone().unwrap_or_else(|| self.0.constant(&0.into())));
            self.0.choose(&condition.value, &then, &otherwise)
        });
        Dual { value, derivative }
    }

    fn call(&mut self, callee: &Callee, operands: &[Self::Number]) -> Self::Number {
        let values: SmallVec<[_; 4]> = operands.iter().map(|operand| operand.value.clone()).collect();
        let mut result = Dual::fixed(self.0.call(callee, &values));
        for (place, operand) in operands.iter().enumerate() {
            let term = self.through(operand, |inner| inner.call(&callee.partial(place), &values));
            result.derivative = self.sum(result.derivative, term);
        }
        result
    }

    fn extended(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let value = self.0.extended(op, &a.value, &b.value);
        self.with_derivative(op, a, b, value)
    }
}
