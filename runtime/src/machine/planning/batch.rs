//! Runs a prepared question over many points at once.

use super::ask::{give, given_number};
use crate::machine::Machine;
use crate::question::Prepared;
use crate::value::Datum;
use plans::program::{Marshalling, Register};
use plans::{TWELVE_DIGITS, ball_from_si};
use solver::{Ball, Columns, VarId};

/// The values of a given over a batch of points.
#[derive(Clone, Debug)]
pub enum Column<'a> {
    /// The same at each.
    Fixed(Datum),
    /// A number for each.
    Numbers(&'a [f64]),
}

impl Column<'_> {
    fn sample(&self) -> Datum {
        if let Self::Fixed(value) = self { value.clone() } else { Datum::Number(1.0) }
    }
}

impl Machine {
    /// Fills a column for each goal with what [`ask`](Self::ask) would give, and marks the points for which it has done
    /// so. The others are the caller's to ask about.
    pub fn ask_batch(&mut self, prepared: &Prepared, givens: &[Column], goals: &mut [&mut [f64]], done: &mut [bool]) {
        done.fill(false);
        let _ = self.try_batch(prepared, givens, goals, done);
    }

    fn try_batch(
        &mut self,
        prepared: &Prepared,
        givens: &[Column],
        goals: &mut [&mut [f64]],
        done: &mut [bool],
    ) -> Option<()> {
        let is_plain = prepared.exact.is_none() && prepared.objective.is_none() && prepared.fitting.is_none();
        (is_plain && !prepared.overlap).then_some(())?;
        let (body, layout) = (prepared.program.root(), &prepared.layout);
        let (size, results) = (body.batch_size()?, prepared.results()?);
        let (registers, sample) = (&mut self.plans.straight, givens.iter().map(Column::sample).collect::<Vec<_>>());
        (prepared.admit(&sample).is_ok() && !prepared.is_uncertain(&sample)).then_some(())?;
        registers.reset(body);
        give(&self.heap, prepared, &sample, self.engine.settings.tolerance, registers).ok()?;
        let fixed: Vec<_> = body.inputs.iter().map(|input| registers[input].ball()).collect();

        let (mut executor, mut columns) = (self.take_executor(), Columns::default());
        for (done, first) in done.chunks_mut(size).zip((0..).step_by(size.min(isize::MAX as usize))) {
            let points = first..first + done.len();
            columns.reset(body.slots.len(), done.len());
            (0..).zip(&fixed).for_each(|(input, ball)| columns.column(VarId(input)).extend(ball));
            for ((given, wanted), marshalling) in givens.iter().zip(&prepared.givens).zip(&prepared.marshallings) {
                let Column::Numbers(numbers) = given else { continue };
                let &Marshalling::Slot(input, slot, _) = marshalling else {
                    columns.is_sure.fill(false);
                    continue;
                };
                let (kind, mut balls) = (layout.model.slot_type(slot), Vec::with_capacity(done.len()));
                balls.extend(numbers[points.clone()].iter().zip(&mut columns.is_sure).map(|(&number, is_sure)| {
                    let ball = given_number(kind, wanted, number);
                    *is_sure &= ball.is_some();
                    ball.unwrap_or(Ball::UNDEFINED)
                }));
                if let Some(Register(input)) = input {
                    *columns.column(VarId(input)) = balls;
                }
            }
            executor.run_batch(body, &mut columns, &|slot| prepared.guesses.get(layout, slot)).ok()?;
            done.copy_from_slice(&columns.is_sure);
            for ((register, goal), numbers) in results.iter().zip(&prepared.goals).zip(&mut *goals) {
                for (point, (number, is_done)) in numbers[points.clone()].iter_mut().zip(&mut *done).enumerate() {
                    let ball = ball_from_si(columns.get(VarId(register.0), point), goal.unit.as_deref());
                    (*number, *is_done) = (ball.value, *is_done & ball.is_within(TWELVE_DIGITS));
                }
            }
        }
        self.plans.executor = Some(executor);
        Some(())
    }
}
