//! The uncertainty of a trajectory, to first order, by differences of whole runs.

use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::machine::planning::sources_of;
use crate::question::Prepared;
use crate::trajectory::{Accuracy, Ending, Listener, Sample, Schedule};
use crate::value::{Datum, Value};
use classes::SlotId;
use plans::time::Motion;
use plans::{Wanted, explain};
use solver::uncertainty::{Output, Source, SourceId, Terms, survey};

/// That of each step of the runs that are differenced, and the error that it leaves, as a part of a column's size.
const TOLERANCE: f64 = 1e-9;
const NOISE: f64 = 1e-7;
/// The size of a column is taken from so many even times too.
const LOOKS: u32 = 8;
/// The values that have an uncertainty are all kept in memory.
const MOST_VALUES: usize = 2_000_000;

/// The numbers of a run.
#[derive(Default)]
struct Record {
    names: Vec<String>,
    /// Each with its time last.
    rows: Vec<Vec<f64>>,
}

impl Listener for Record {
    fn columns(&mut self, columns: &[Wanted]) -> Result<()> {
        self.names = columns.iter().map(|column| column.name.clone()).chain(["now".to_owned()]).collect();
        Ok(())
    }

    fn row(&mut self, sample: &Sample) -> Result<()> {
        if self.rows.len() * self.names.len() > MOST_VALUES {
            return Err(too_many());
        }
        let numbers = sample.values.iter().map(|value| value.as_number().unwrap_or(f64::NAN));
        self.rows.push(numbers.chain([sample.time]).collect());
        Ok(())
    }
}

fn too_many() -> Fault {
    Fault::new(Status::Limit, format!("a run with uncertainties has no more than {MOST_VALUES} values"))
        .with_help("ask for fewer rows or columns".to_owned())
}

/// One run follows plain numbers.
pub(super) fn refuse_uncertain(motion: &Motion, slot: SlotId, value: &Value) -> Result<()> {
    if !value.has_uncertainty() {
        return Ok(());
    }
    let message =
        format!("`{}` is {}, but what moves in a program has no uncertainty", motion.layout.name(slot), value.brief());
    Err(Fault::failed(message).with_help("`nut simulate` takes givens that have one; `nominal` drops it".to_owned()))
}

/// Passes the rows on, with their uncertainties.
struct Spreading<'l> {
    listener: &'l mut dyn Listener,
    rows: std::slice::Chunks<'l, f64>,
}

impl Listener for Spreading<'_> {
    fn columns(&mut self, columns: &[Wanted]) -> Result<()> {
        self.listener.columns(columns)
    }

    fn row(&mut self, sample: &Sample) -> Result<()> {
        let unknown = || vec![f64::NAN; sample.values.len() + 1];
        self.listener.row(&Sample { uncertainties: self.rows.next().map_or_else(unknown, Vec::from), ..sample.clone() })
    }

    fn progress(&mut self, time: f64) {
        self.listener.progress(time);
    }
}

/// The sources of the givens are numbered from here, after those of initial values.
const FIRST_GIVEN: u64 = 1 << 62;

/// Calls `change` for each uncertain number of the givens, with its source and its uncertainty.
fn with_sources(givens: &[Datum], change: &mut dyn FnMut(SourceId, f64, f64) -> f64) -> Vec<Datum> {
    let mut sources = (FIRST_GIVEN..).map(SourceId);
    let mut leaf = |leaf: &Datum| match (leaf, leaf.nominal(), sources.next()) {
        (&Datum::Uncertain(_, spread), Datum::Number(own), Some(id)) => Datum::Number(change(id, own, spread)),
        (&Datum::Uncertain(_, spread), Datum::Quantity(own, unit), Some(id)) => {
            Datum::Quantity(change(id, own, spread), unit)
        }
        (_, nominal, _) => nominal,
    };
    givens.iter().map(|given| given.with_leaves(&mut leaf)).collect()
}

impl Machine {
    /// [`Self::trajectory`], where givens or initial values have uncertainties.
    pub fn uncertain_trajectory(
        &mut self,
        prepared: &mut Prepared,
        givens: &[Datum],
        Schedule { times, end, accuracy, most_steps }: Schedule,
        listener: &mut dyn Listener,
    ) -> Result<Ending> {
        let times: Vec<f64> = Some(times.take(MOST_VALUES + 1).collect::<Vec<_>>())
            .filter(|own| own.len() <= MOST_VALUES)
            .ok_or_else(too_many)?;
        let initial = sources_of(prepared.uncertain.iter().map(|(_, value)| value));
        let mut sources: Vec<_> = initial.into_iter().map(|(source, _)| source).collect();
        let nominal = with_sources(givens, &mut |id, value, spread| {
            sources.extend((spread > 0.0).then_some(Source { id, relative: (spread / value).abs() }));
            value
        });
        let mut record = |machine: &mut Self, shift: &Terms, times: &[f64]| {
            let shifted = with_sources(givens, &mut |id, value, spread| value + spread * shift.get(id));
            prepared.shift_initial_values(shift);
            let (mut record, accuracy) = (Record::default(), Accuracy::Tolerance(TOLERANCE));
            let schedule = Schedule { times: &mut times.iter().copied(), end, accuracy, most_steps };
            let ending = machine.muted(|machine| machine.trajectory(prepared, &shifted, schedule, &mut record));
            prepared.shift_initial_values(&Terms::default());
            match ending {
                Err(fault)
                    if fault.status() == Status::Interrupted
                        || record.rows.len() * record.names.len() > MOST_VALUES =>
                {
                    Err(fault)
                }
                ending => Ok((record, ending.is_ok_and(|ending| ending.is_terminated))),
            }
        };

        let (Record { names, rows }, is_terminated) = record(self, &Terms::default(), &times)?;
        let even: Vec<f64> = (0..=LOOKS).map(|at| end * f64::from(at) / f64::from(LOOKS)).collect();
        let (Record { rows: looks, .. }, _) = record(self, &Terms::default(), &even)?;
        let size = |column: usize| rows.iter().chain(&looks).fold(0.0, |size: f64, row| size.max(row[column].abs()));
        let noises: Vec<f64> = (0..names.len()).map(|column| NOISE * size(column)).collect();
        let unknown: Terms = sources.iter().map(|source| (source.id, f64::NAN)).collect();
        let output = |(&value, &noise): (&f64, &f64)| Output { value, noise, terms: unknown.clone(), doubt: None };
        let mut outputs: Vec<_> = rows.iter().flatten().zip(noises.iter().cycle()).map(output).collect();
        survey(&mut outputs, &sources, &mut |shift| {
            // The row at a `terminate` is compared with that of each other run, whenever it comes.
            let (Record { rows: mut own, .. }, has_ended) = record(self, shift, &times)?;
            let (last, none) = (own.pop_if(|_| has_ended), vec![f64::NAN; names.len()]);
            own.resize(rows.len() - usize::from(is_terminated), none.clone());
            own.extend(is_terminated.then(|| last.unwrap_or(none)));
            Ok::<_, Fault>(Some(own.concat()).filter(|own| own.len() == rows.len() * names.len()))
        })?;

        let spread = |own: &Output| {
            if own.terms.uncertainty() < TOLERANCE / NOISE * own.noise { 0.0 } else { own.terms.uncertainty() }
        };
        let spreads: Vec<f64> = outputs.iter().map(spread).collect();
        let spreading = &mut Spreading { listener, rows: spreads.chunks(names.len().max(1)) };
        let schedule = Schedule { times: &mut times.iter().copied(), end, accuracy, most_steps };
        let mut ending = self.trajectory(prepared, &nominal, schedule, spreading)?;
        let doubted =
            |(column, _): &(usize, _)| outputs.iter().skip(*column).step_by(names.len()).any(|own| own.doubt.is_some());
        let doubted = explain::list(
            names
                .iter()
                .enumerate()
                .filter(doubted)
                .filter(|(at, _)| is_terminated || at + 1 < names.len())
                .map(|(_, name)| format!("`{name}`")),
        );
        ending.notes.extend((!doubted.is_empty()).then(|| {
            format!("first order may mislead for {doubted} in some rows; with a law on `at`, `nut compute` and --samples show the spread")
        }));
        Ok(ending)
    }
}
