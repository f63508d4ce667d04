//! The value of a register to any precision: the steps that it rests on are done again in long numbers.
//!
//! A step asks for this only where its floats are in doubt. What has been worked out is kept until the search goes back
//! past it, so a long plan is replayed once in each precision.

use super::exact::read_ratio;
use super::{Activation, Caller, Execution, Opaque, RegisterFile};
use crate::program::{Operation, Register, Subprogram};
use classes::Unit;
use solver::{Ball, BigRational, Constant, Long, Longs};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Every decimal of this many digits survives a trip through a float. One with more is likely to have come from one.
const SAFE_DIGITS: usize = 15;

/// How a replay computes, and how it reads the givens.
#[derive(Clone, Copy)]
pub struct Precision {
    longs: Longs,
    /// Whether a given with all the digits of a float may be off in the last.
    is_rough: bool,
}

impl Precision {
    pub(super) fn exact(longs: Longs) -> Self {
        Self { longs, is_rough: false }
    }

    pub(super) fn first() -> Self {
        Self::exact(Longs::new(Longs::PRECISIONS[0]))
    }

    pub(super) fn rough() -> Self {
        Self { is_rough: true, ..Self::first() }
    }

    fn level(self) -> usize {
        if self.is_rough { 0 } else { 1 + Longs::PRECISIONS.partition_point(|&bits| bits < self.longs.bits()) }
    }
}

/// How a given was written.
#[derive(Clone, Debug)]
pub enum Numeral {
    /// As the shortest decimal of its float.
    Decimal,
    Ratio(Box<BigRational>),
    /// Only its float is known, which stands for its [plainest](Longs::plainest) number.
    Computed,
}

impl Numeral {
    /// For the text of a decimal or a fraction, or else for an expression.
    pub fn of(text: Option<&str>) -> Self {
        match text.and_then(read_ratio) {
            None => Self::Computed,
            Some(ratio) if Constant::from_ratio(ratio.clone()).is_decimal() => Self::Decimal,
            Some(ratio) => Self::Ratio(Box::new(ratio)),
        }
    }
}

/// A number of a question, before it was converted to SI.
#[derive(Clone)]
pub struct Given {
    pub number: f64,
    pub numeral: Numeral,
    pub unit: Option<Arc<Unit>>,
}

/// The size of a unit and its zero, in SI.
pub(super) fn scale_and_offset(unit: &Unit, longs: Longs) -> [Long; 2] {
    match unit.exact() {
        Some((scale, offset)) => [longs.ratio(&scale), longs.ratio(&offset)],
        None => [longs.plainest(unit.scale()), Long::ZERO],
    }
}

fn in_si(number: Long, unit: &Unit, longs: Longs) -> Long {
    let [scale, offset] = scale_and_offset(unit, longs);
    longs.sum(&longs.product(&number, &scale), &offset)
}

fn is_short(number: f64) -> bool {
    format!("{number:.*e}", SAFE_DIGITS - 1).parse() == Ok(number)
}

/// Long values by level of precision, and then by register.
#[derive(Clone, Default)]
pub(super) struct LongValues(RefCell<Vec<Vec<Option<Long>>>>);

impl LongValues {
    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.get_mut().clear();
    }

    /// Forgets the registers from `first` on.
    pub fn truncate(&mut self, first: Register) {
        self.0.get_mut().iter_mut().for_each(|level| level.truncate(first.index()));
    }

    fn get(&self, register: Register, precision: Precision) -> Option<Long> {
        self.0.borrow().get(precision.level())?.get(register.index())?.clone()
    }

    fn set(&self, register: Register, precision: Precision, value: Long) {
        let mut levels = self.0.borrow_mut();
        levels.resize_with(Longs::PRECISIONS.len() + 1, Vec::new);
        let level = &mut levels[precision.level()];
        level.resize(level.len().max(register.index() + 1), None);
        level[register.index()] = Some(value);
    }
}

/// What the registers of a running body rest on, besides its own steps.
pub(super) struct History<'h, V> {
    /// The bodies that it has superseded, each of which handed values on to the next.
    pub earlier: &'h [Activation<V>],
    /// By input of the first body.
    pub givens: &'h [Option<Given>],
}

/// A body with its registers.
struct Stage<'s, V>(&'s Subprogram, &'s RegisterFile<V>);

impl<V: Opaque> Stage<'_, V> {
    fn ball(&self, register: Register) -> Ball {
        self.1.ball(self.0, register).unwrap_or(Ball::UNDEFINED)
    }

    /// Its value, if that needs no more work.
    fn known(&self, register: Register, precision: Precision) -> Option<Long> {
        let ball = self.ball(register);
        if ball.radius == 0.0 { Some(ball.into()) } else { self.1.longs.get(register, precision) }
    }

    /// A register from `unbound` on is undefined.
    fn values(&self, registers: &[Register], unbound: Register, precision: Precision) -> Vec<Long> {
        let value =
            |&at: &Register| (at < unbound).then(|| self.known(at, precision)).flatten().unwrap_or(Long::UNDEFINED);
        registers.iter().map(value).collect()
    }

    /// The registers that are still to be worked out for the `wanted` ones, in order.
    fn missing(&self, mut wanted: BTreeSet<Register>, precision: Precision) -> Vec<Register> {
        let mut missing = Vec::new();
        while let Some(register) = wanted.pop_last() {
            if self.known(register, precision).is_some() {
                continue;
            }
            missing.push(register);
            let Some(step) = self.0.writer(register).map(|position| &self.0.steps[position]) else { continue };
            let operands = match &step.operation {
                _ if step.flash.is_some() => &[],
                Operation::Solve(solve) => &solve.operands[..],
                Operation::Block(block) if block.can_be_refined() => {
                    // One replay of a block gives all its unknowns.
                    wanted.split_off(&step.writes.start);
                    &block.values
                }
                _ => &[],
            };
            wanted.extend(operands.iter().filter(|&&operand| operand < step.writes.start));
        }
        missing.reverse();
        missing
    }

    /// What a float stands for that is no result of a law: the plainest number in its component's unit, or else in SI.
    fn plainest(&self, register: Register, precision: Precision) -> Long {
        let (si, longs) = (self.ball(register).value, precision.longs);
        let unit =
            self.0.layout.model.slot_unit(self.0.slot(register)).filter(|unit| !unit.is_coherent() && !is_short(si));
        match unit.map(|unit| (unit, unit.from_si(si))) {
            Some((unit, number)) if is_short(number) && unit.to_si(number) == si => {
                in_si(Long::decimal(number), unit, longs)
            }
            _ if precision.is_rough && !is_short(si) => Ball { value: si, radius: f64::EPSILON * si.abs() }.into(),
            _ => longs.plainest(si),
        }
    }
}

impl Given {
    fn long(&self, Precision { longs, is_rough }: Precision) -> Long {
        let number = match &self.numeral {
            _ if is_rough && !is_short(self.number) => {
                Ball { value: self.number, radius: f64::EPSILON * self.number.abs() }.into()
            }
            Numeral::Decimal => Long::decimal(self.number),
            Numeral::Ratio(ratio) => longs.ratio(ratio),
            Numeral::Computed => longs.plainest(self.number),
        };
        self.unit.iter().fold(number, |number, unit| in_si(number, unit, longs))
    }
}

impl<V: Opaque> History<'_, V> {
    /// The values of the `wanted` registers of the running body. One from `unbound` on is undefined.
    pub fn replay(
        &self,
        (body, registers): (&Subprogram, &RegisterFile<V>),
        (wanted, unbound): (&[Register], Register),
        precision: Precision,
        caller: &dyn Caller<V>,
    ) -> Vec<Long> {
        let earlier = self.earlier.iter().map(|activation| Stage(activation.body(), &activation.registers));
        let stages: Vec<_> = earlier.chain([Stage(body, registers)]).collect();
        let (mut needed, mut work) = (wanted.iter().copied().filter(|&at| at < unbound).collect(), Vec::new());
        for stage in stages.iter().rev() {
            let missing = stage.missing(needed, precision);
            needed = missing.iter().filter_map(|register| stage.1.inherited.get(register.index()).copied()).collect();
            work.push(missing);
        }
        for (place, (stage, missing)) in stages.iter().zip(work.into_iter().rev()).enumerate() {
            for register in missing {
                let found = match stage.1.inherited.get(register.index()) {
                    Some(&from) => stages[place - 1].known(from, precision),
                    None => self.work_out(stage, register, precision, caller),
                };
                stage.1.longs.set(register, precision, found.unwrap_or_else(|| stage.plainest(register, precision)));
            }
        }
        Stage(body, registers).values(wanted, unbound, precision)
    }

    /// `None` for what a program has given.
    fn work_out(
        &self,
        stage: &Stage<V>,
        register: Register,
        precision: Precision,
        caller: &dyn Caller<V>,
    ) -> Option<Long> {
        let (body, ball) = (stage.0, stage.ball(register));
        let Some(step) = body.writer(register).map(|position| &body.steps[position]) else {
            return match register.index().checked_sub(body.captures.start.index()) {
                Some(capture) => caller.captured(body, capture, ball, precision),
                None => Some(self.givens.get(register.index())?.as_ref()?.long(precision)),
            };
        };
        match &step.operation {
            _ if step.flash.is_some() => Some(ball.into()),
            Operation::Solve(solve) => {
                Some(solve.inversion.refine(ball, stage.values(&solve.operands, register, precision), precision.longs))
            }
            Operation::Block(block) if block.can_be_refined() => {
                let point: Vec<Ball> = step.writes.iter().map(|unknown| stage.ball(unknown)).collect();
                let refined = block.solver.refine(
                    &point,
                    stage.values(&block.values, step.writes.start, precision),
                    precision.longs,
                );
                step.writes
                    .iter()
                    .zip(refined)
                    .for_each(|(unknown, value)| stage.1.longs.set(unknown, precision, value));
                stage.known(register, precision)
            }
            Operation::Block(_) => (ball.radius > Ball::rounded(ball.value).radius).then(|| ball.into()),
            _ => None,
        }
    }
}

impl<V: Opaque> Execution<V> {
    /// Records how the number in an input was written.
    #[inline]
    pub fn remember(&mut self, input: Register, given: Given) {
        self.givens.resize(self.givens.len().max(input.index() + 1), None);
        self.givens[input.index()] = Some(given);
    }

    /// The long value of a capture of one of the running step's subtasks, if that is `body` and holds this ball.
    pub fn lend(
        &self,
        body: &Subprogram,
        capture: usize,
        ball: Ball,
        precision: Precision,
        caller: &dyn Caller<V>,
    ) -> Option<Long> {
        let Activation { program, registers, .. } = &self.current;
        let site = self.step()?.subtasks().iter().find(|site| std::ptr::eq(program.body(site.body), body))?;
        let register = *site.captures.get(capture)?;
        (registers[register].ball() == Some(ball)).then(|| self.long(register, precision, caller))
    }

    /// The long value of a register of the running body.
    pub(super) fn long(&self, register: Register, precision: Precision, caller: &dyn Caller<V>) -> Long {
        let history = History { earlier: &self.superseded, givens: &self.givens };
        let (state, wanted) =
            ((self.current.body(), &self.current.registers), (&[register][..], Register(register.0 + 1)));
        history.replay(state, wanted, precision, caller).pop().unwrap_or(Long::UNDEFINED)
    }
}
