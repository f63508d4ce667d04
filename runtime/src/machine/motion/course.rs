//! A question whose answer is a trajectory.

use super::pair::{News, Pair, Venture};
use super::{Beginning, as_value};
use crate::fault::Result;
use crate::layout::{Layout, write_path};
use crate::machine::Machine;
use crate::machine::planning::check_start;
use crate::question::Prepared;
use crate::trajectory::{Accuracy, Ending, Listener, Sample, Schedule};
use crate::value::{Datum, Value};
use classes::ast::Segment;
use classes::{Shape, SlotId};
use plans::{Digits, Wanted, ball_from_si, read_path, usage};
use solver::integrate::Agreement;
use solver::system::ValueId;

/// The single values of a goal.
fn spread(layout: &Layout, goal: &Wanted, columns: &mut Vec<(Wanted, SlotId)>) {
    match layout.model.shape(goal.node) {
        Shape::Slot(slot) => columns.push((goal.clone(), slot)),
        Shape::Group(parts) if layout.model.is_array(goal.node) => {
            for (index, &part) in (1..).zip(parts) {
                let own = Wanted::at(
                    layout,
                    write_path(&[read_path(&goal.name), vec![Segment::Index(index)]].concat()),
                    part,
                );
                spread(layout, &Wanted { unit: goal.unit.clone().or(own.unit.clone()), ..own }, columns);
            }
        }
        _ => {
            let slots = layout.atoms(&[goal.node]).into_iter().map(plans::logic::slot);
            columns
                .extend(slots.map(|slot| (Wanted::at(layout, layout.name(slot), layout.model.slot_node(slot)), slot)));
        }
    }
}

/// A number in the unit of its column, rounded to its right digits, and its error.
fn sure(agreement: &Agreement, column: Option<&Wanted>) -> (Datum, f64) {
    let ball = ball_from_si(agreement.ball(), column.and_then(|column| column.unit.as_deref()));
    match Digits::of(ball) {
        _ if !ball.value.is_finite() => (Datum::Nil, 0.0),
        Digits::All => (Datum::Number(ball.value), 0.0),
        Digits::Fewer(sure) => (Datum::Number(sure.value), sure.radius),
        Digits::None if agreement.is_negligible() => (Datum::Number(0.0), ball.value.abs() + ball.radius),
        Digits::None => (Datum::Nil, 0.0),
    }
}

impl Pair {
    fn sample(&self, columns: &[(Wanted, SlotId)], time: f64, is_rounded: bool) -> Result<Sample> {
        let (aside, none) = (self.fine.aside.0.as_ref().map(|aside| aside.borrow()), Default::default());
        let (motion, mut sample) = (&self.venture.motion, Sample { time, ..Sample::default() });
        for ((column, slot), agreement) in columns.iter().zip(&self.agreements) {
            let ball = agreement.ball();
            let (value, error) =
                match as_value(motion, *slot, ball.value, aside.as_ref().map_or(&none, |it| &it.others)) {
                    Value::Num(_) if is_rounded => sure(agreement, Some(column)),
                    Value::Num(_) => (Datum::Number(ball_from_si(ball, column.unit.as_deref()).value), 0.0),
                    Value::Bool(_) if agreement.is_lost() => (Datum::Nil, 0.0),
                    other => (Datum::from_value(&other)?, 0.0),
                };
            sample.values.push(value);
            sample.errors.push(error);
        }
        if self.fine.is_terminated {
            (sample.time, sample.time_error) = match sure(&self.agreements[columns.len()], None) {
                (Datum::Number(time), error) if is_rounded => (time, error),
                _ => (self.fine.run.time(), 0.0),
            };
        }
        Ok(sample)
    }
}

impl Machine {
    /// Follows a question of [`Timing::Course`](crate::Timing::Course) through time, once it has been [fitted](Self::fit)
    /// to these givens. The rows before a failure have been told.
    pub fn trajectory(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        schedule: Schedule,
        listener: &mut dyn Listener,
    ) -> Result<Ending> {
        let (solution, mut notes) = self.solve_start(prepared, givens)?;
        let motion =
            prepared.motion.clone().ok_or_else(|| usage("this query was not prepared for a run".to_owned()))?;
        let (start, mut columns) = (Beginning::new(&motion, solution, 0.0), Vec::new());
        prepared.goals.iter().for_each(|goal| spread(&prepared.layout, goal, &mut columns));
        let required: Vec<_> = columns.iter().map(|(_, slot)| *slot).filter(|_| !prepared.everything).collect();
        check_start(&motion, &start.numbers, &required)?;
        let (is_lacking, [assigned, _]) = (motion.dynamics.lacking(&start.numbers), motion.handled());
        columns.retain(|(_, slot)| !is_lacking[ValueId(slot.0).index()] || assigned.contains(slot));
        let venture =
            Venture { engine: self.engine.clone(), motion: motion.clone(), start, most_steps: schedule.most_steps };
        let first = venture.time();
        if !(first..f64::INFINITY).contains(&schedule.end) {
            return Err(usage(format!(
                "a run that starts at {} cannot end at {}",
                motion.show_time(first),
                motion.show_time(schedule.end)
            )));
        }
        let mut pair =
            Pair::new(venture, columns.iter().map(|(_, slot)| *slot).collect(), schedule.end, schedule.accuracy)?;
        listener.columns(&columns.iter().map(|(column, _)| column.clone()).collect::<Vec<_>>())?;
        for time in schedule.times.filter(|&time| time >= first).take_while(|&time| time <= schedule.end) {
            pair.go_to(time, &mut |news| {
                match news {
                    News::Progress(time) => listener.progress(time),
                    News::Printed(_, line) => self.host.print(line).map_err(crate::builtins::unwritten)?,
                }
                Ok(())
            })?;
            listener.row(&pair.sample(&columns, time, matches!(schedule.accuracy, Accuracy::Digits(_)))?)?;
            if pair.fine.is_terminated {
                break;
            }
        }
        if let (Some((slot, time)), Accuracy::Digits(digits)) = (pair.weakest, schedule.accuracy) {
            let (name, time) = (motion.layout.name(slot), motion.show_time(time));
            notes.push(format!("at {time}, `{name}` is the first to have fewer than {digits} right digits"));
        }
        Ok(Ending { is_terminated: pair.fine.is_terminated, steps: pair.fine.run.steps(), notes })
    }
}
