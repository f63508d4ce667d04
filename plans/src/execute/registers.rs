//! The values of a running body.

use super::replay::LongValues;
use crate::program::{Register, Subprogram};
use crate::{Digits, Fault, Layout, Result, show_number, show_quantity};
use classes::SlotId;
use solver::{Ball, Chain, Scratch, VarId};
use std::ops::{Index, IndexMut};

/// A value of the caller's that is no plain number, such as a text or an array. Only procedures look inside one.
pub trait Opaque: Clone {
    fn of_truth(truth: bool) -> Self;
    fn equals(&self, other: &Self) -> bool;

    /// A short form for messages.
    fn brief(&self) -> String;

    /// The number that it stands for, if any.
    fn number(&self) -> Option<f64>;

    fn text(&self) -> Option<&str>;

    /// What an equation takes it for, or why that cannot be; `name` is that of its component.
    fn operand(&self, name: &dyn Fn() -> String) -> Result<f64>;
}

/// What a register holds.
#[derive(Clone, Debug, Default)]
pub enum RegisterValue<V> {
    #[default]
    Empty,
    /// Finite, and in SI, with a bound on its error.
    Number(Ball),
    Other(V),
}

impl<V: Opaque> RegisterValue<V> {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Empty => None,
            Self::Number(ball) => Some(ball.value),
            Self::Other(other) => other.number(),
        }
    }

    #[inline]
    pub fn ball(&self) -> Option<Ball> {
        if let Self::Number(ball) = self { Some(*ball) } else { None }
    }

    /// With a number rounded to its right digits, if it has fewer than twelve.
    pub fn to_sure_digits(&self, layout: &Layout) -> Self {
        let digits = self.ball().map(|ball| layout.digits(ball));
        if let Some(Digits::Fewer(sure)) = digits { Self::Number(sure) } else { self.clone() }
    }

    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Other(a), Self::Other(b)) => a.equals(b),
            (Self::Empty, Self::Empty) => true,
            _ => self.number().is_some_and(|number| Some(number) == other.number()),
        }
    }

    /// For a message, in the unit of its slot.
    pub fn show(&self, layout: &Layout, slot: SlotId) -> String {
        match self {
            Self::Empty => "nil".to_owned(),
            Self::Number(ball) => layout.show(slot, ball.value),
            Self::Other(other) => other.brief(),
        }
    }
}

impl Layout {
    /// The right digits of a value. No longer numbers can show that a difference between states is 0, so where the
    /// bound of one holds 0 and is below a unit, that is what is shown.
    pub fn digits(&self, ball: Ball) -> Digits {
        let zero = Ball { value: 0.0, radius: ball.value.abs() + ball.radius };
        match Digits::of(ball) {
            Digits::None if zero.radius < 0.5 && !self.logic().states.is_empty() => Digits::Fewer(zero),
            digits => digits,
        }
    }

    /// A number in the unit of a slot.
    pub(crate) fn show(&self, slot: SlotId, si: f64) -> String {
        self.model.slot_unit(slot).map_or_else(|| show_number(si), |unit| show_quantity(si, unit))
    }
}

/// A value for each register of a body. Those of steps that have not run hold nothing of meaning.
#[derive(Clone)]
pub struct RegisterFile<V> {
    values: Vec<RegisterValue<V>>,
    pub(super) longs: LongValues,
    /// In a body that was planned anew: for each input, its register in the body before.
    pub(super) inherited: Vec<Register>,
}

impl<V> Default for RegisterFile<V> {
    fn default() -> Self {
        Self { values: Vec::new(), longs: LongValues::default(), inherited: Vec::new() }
    }
}

impl<V> Index<Register> for RegisterFile<V> {
    type Output = RegisterValue<V>;

    #[inline]
    fn index(&self, register: Register) -> &Self::Output {
        &self.values[register.index()]
    }
}

impl<V> IndexMut<Register> for RegisterFile<V> {
    #[inline]
    fn index_mut(&mut self, register: Register) -> &mut Self::Output {
        &mut self.values[register.index()]
    }
}

impl<V: Opaque> RegisterFile<V> {
    /// Makes room for the registers of `body`.
    #[inline]
    pub fn reset(&mut self, body: &Subprogram) {
        if self.values.len() < body.slots.len() {
            self.values.resize_with(body.slots.len(), RegisterValue::default);
        }
    }

    pub(super) fn clear(&mut self) {
        self.values.clear();
        self.longs.clear();
        self.inherited.clear();
    }

    /// For a number from outside the plan, which counts as exact.
    #[inline(always)]
    pub fn set_number(&mut self, register: Register, number: f64) {
        self.set_ball(register, Ball::typed(number));
    }

    #[inline(always)]
    pub fn set_ball(&mut self, register: Register, ball: Ball) {
        match &mut self[register] {
            RegisterValue::Number(old) => *old = ball,
            other => *other = RegisterValue::Number(ball),
        }
    }

    /// Loads the numbers of `operands`; an operand from `unbound` on may hold anything.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        body: &Subprogram,
        operands: &[Register],
        unbound: Register,
        values: &mut Vec<f64>,
    ) -> Result<()> {
        values.clear();
        for &operand in operands {
            values.push(match self[operand] {
                RegisterValue::Number(ball) => ball.value,
                _ if operand >= unbound => 0.0,
                _ => self.other_number(body, operand)?,
            });
        }
        Ok(())
    }

    /// The same with their bounds.
    #[inline(always)]
    pub(super) fn gather_balls(
        &self,
        body: &Subprogram,
        operands: &[Register],
        unbound: Register,
        balls: &mut Vec<Ball>,
    ) -> Result<()> {
        balls.clear();
        for &operand in operands {
            balls.push(if operand < unbound { self.ball(body, operand)? } else { Ball::exact(0.0) });
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn ball(&self, body: &Subprogram, register: Register) -> Result<Ball> {
        match self[register] {
            RegisterValue::Number(ball) => Ok(ball),
            _ => self.other_number(body, register).map(Ball::typed),
        }
    }

    #[cold]
    fn other_number(&self, body: &Subprogram, register: Register) -> Result<f64> {
        let name = || body.layout.name(body.slot(register));
        match &self[register] {
            RegisterValue::Other(other)
                if let Some(fluid) =
                    other.text().filter(|_| body.layout.logic().states.is_name(body.slot(register))) =>
            {
                crate::states::fluid_number(fluid)
            }
            RegisterValue::Other(other) => other.operand(&name),
            _ => Err(Fault::failed(format!("`{}` is nil, not a number", name()))),
        }
    }

    /// Says whether the chain has done its steps.
    #[inline]
    pub(super) fn run_chain(&mut self, chain: &Chain, tolerance: f64, scratch: &mut Scratch) -> bool {
        let read = |value: VarId| {
            if let RegisterValue::Number(ball) = self.values[value.index()] { Some(ball) } else { None }
        };
        let roots = chain.run(read, tolerance, scratch);
        roots.map(|roots| roots.for_each(|value, root| self.set_ball(Register(value.0), root))).is_some()
    }
}
