//! What is said of a fit: its values and their errors, or why there are none.

use super::laws::{Laws, Variable, from_si, scale};
use super::posing::{Posed, places};
use super::{Fitted, quoted, refusal, root_mean_square, rough};
use crate::{Answer, Error, Status, Value};
use runtime::{Estimate, Propagation, Wanted};
use solver::fit::{Minimum, Rival, response};
use solver::uncertainty::{SourceId, Terms};

/// The rows without an answer that are looked into.
const MOST_REFUSED: usize = 200;
/// A sum of weighted squares is told of when it is this many of its standard deviations from what is expected.
const UNLIKELY: f64 = 3.0;
/// Columns are told of when the residuals of one are this many times those of another.
const UNEQUAL: f64 = 5.0;

impl Posed {
    fn names(&self, parameters: &[usize]) -> String {
        quoted(parameters.iter().map(|&at| &*self.residuals.laws.variable(at).name))
    }

    /// `a = 1.5 m, b = 2`
    fn show(&self, point: &[f64]) -> String {
        let laws = &self.residuals.laws;
        runtime::list(
            point.iter().enumerate().map(|(at, &si)| format!("{} = {}", laws.variable(at).name, laws.shown(at, si))),
        )
    }

    pub(super) fn undetermined(&self, loose: &[usize]) -> Error {
        let (names, measured) = (self.names(loose), quoted(self.residuals.laws.goals().iter().map(|goal| &*goal.name)));
        let is_timed = self.residuals.laws.clock.is_some();
        let is_idle =
            |&at: &usize| !self.residuals.laws.runner.prepared().needs(self.givens.len() - self.parameters.len() + at);
        let (message, help) = match loose {
            _ if !is_timed && loose.iter().all(is_idle) => {
                (format!("the data say nothing of {names}: {measured} follows without"), "leave out what has no effect")
            }
            [_] => (
                format!("the data do not fix {names}: other values fit as well"),
                "give it a value, or add rows in which it matters",
            ),
            _ => (
                format!("the data cannot tell {names} apart: other values of them fit as well"),
                "give one of them a value, or add rows in which their effects differ",
            ),
        };
        refusal(Status::Underdetermined, message, help.to_owned())
    }

    pub(super) fn not_converged(&self, point: &[f64], drifting: &[usize]) -> Error {
        let moving = Some(drifting)
            .filter(|own| !own.is_empty())
            .map(|own| format!(", with {} still on the move", self.names(own)));
        let message =
            format!("found no best fit: the search ended at {}{}", self.show(point), moving.unwrap_or_default());
        let help = "the best may lie at infinity or at the edge of a law's domain, if the laws do not suit the data; a guess or a bound may help";
        refusal(Status::NotConverged, message, help.to_owned())
    }

    /// Fails if the plan has no answer for some of these rows, and says why.
    fn refuse(&mut self, point: &[f64], rows: &[usize], what: &str) -> Result<(), Error> {
        let ask = |&row: &usize| {
            Some((self.kept.0[row], self.residuals.with_variables(point, |laws, at| laws.ask(at, &[], row)).err()?))
        };
        let (failed, mut errors): (Vec<_>, Vec<_>) = rows.iter().filter_map(ask).take(MOST_REFUSED).unzip();
        self.residuals.laws.check_interrupt()?;
        let Some(first) = errors.drain(..).next() else { return Ok(()) };
        let (all, one) = (places(self.origin.as_ref(), &failed), places(self.origin.as_ref(), &failed[..1]));
        let message = format!("the laws have no answer for {all}{what}");
        let fault = runtime::Fault::failed(message).with_note(format!(
            "in {one}, with {}: {}",
            self.show(point),
            first.message()
        ));
        let help = if failed.len() < self.kept.0.len().min(MOST_REFUSED) {
            "mend or remove such rows"
        } else {
            "check the givens, or add a guess"
        };
        let status = if matches!(first.status(), Status::Failed | Status::Contradictory | Status::NotConverged) {
            Status::Failed
        } else {
            first.status()
        };
        Err(self.base.model().error(&fault.with_status(status).with_help(help.to_owned())))
    }

    /// Tells of a column that may have been meant as a given that changes along one trajectory.
    pub(super) fn note_lone_rows(&mut self) {
        let (rows, start): (Vec<_>, _) = ((0..self.kept.0.len()).collect(), vec![0.0; self.parameters.len()]);
        if self.residuals.laws.clock.is_some()
            && 2 * self.residuals.with_variables(&start, |laws, at| laws.runs(at, &rows)).len() > rows.len()
        {
            self.notes.push("a given is constant through time, so rows that differ in one are runs of their own, each from the start".to_owned());
        }
    }

    /// Fails if a given is missing, which only the values show where there are laws to spare.
    pub(super) fn refuse_open_plan(&mut self) -> Result<(), Error> {
        let point: Vec<_> = self.parameters.iter().map(solver::fit::Parameter::start).collect();
        let is_open = self.residuals.laws.runner.prepared().program().is_open();
        let mut lack = |row| self.residuals.with_variables(&point, |laws, at| laws.ask(at, &[], row)).err();
        let lacks = [0, self.kept.0.len() - 1]
            .map(|row| is_open.then(|| lack(row))?.filter(|own| own.status() == Status::Underdetermined));
        if let [Some(error), Some(_)] = lacks { Err(error) } else { Ok(()) }
    }

    /// Fails if a row breaks a constraint by itself.
    pub(super) fn refuse_broken_rows(&mut self) -> Result<(), Error> {
        let point: Vec<_> = self.parameters.iter().map(solver::fit::Parameter::start).collect();
        let rows: Vec<_> = (0..self.kept.0.len()).collect();
        let broken = self.residuals.with_variables(&point, |laws, at| laws.formulas.broken(at, &rows));
        self.refuse(&point, &broken, "")
    }

    /// Looks into the rows that have no value at a point where most have one. Any that the plan itself answers are left
    /// to it from now on.
    pub(super) fn refuse_rows(&mut self, point: &[f64]) -> Result<(), Error> {
        let all: Vec<_> = (0..point.len()).collect();
        let rows = (0..self.kept.0.len()).filter(|&row| !self.residuals.predict(point, &all, &[row], &mut |_, _| {}));
        let rows: Vec<_> = rows.collect();
        self.refuse(point, &rows, ", with any values that were tried")?;
        self.residuals.laws.special = rows;
        Ok(())
    }

    /// Whether the uncertainties of the data were given, and not taken from their scatter.
    pub(crate) fn is_absolute(&self) -> bool {
        self.residuals.is_weighted || self.residuals.is_orthogonal
    }

    /// The terms of each variable that is the same in all rows, in SI. The sources are first those of the data.
    fn terms(&mut self, minimum: &Minimum, freedom: usize) -> Vec<Terms> {
        let (count, source) = (minimum.point.len(), |at: usize| SourceId(at as u64));
        let deviation = match freedom {
            _ if self.is_absolute() => 1.0,
            0 => f64::NAN,
            // Data that fit exactly show no more than the laws were computed to.
            _ => (minimum.rss / freedom as f64)
                .sqrt()
                .max(self.residuals.laws.precision()[0] * self.residuals.magnitudes().size),
        };
        let free: Vec<_> = (0..count).filter(|at| !minimum.bounded.contains(at)).collect();
        let held: Vec<_> = (count..count + self.held.len()).collect();
        let moves = if held.is_empty() { None } else { response(&mut self.residuals, &minimum.point, &free, &held) };
        let fitted = |(at, factors): (usize, &Vec<f64>)| -> Terms {
            let of_data = factors.iter().enumerate().map(|(own, factor)| (source(own), factor * deviation));
            let place = free.iter().position(|&own| own == at);
            let of_given = |(own, (_, spread)): (usize, &(usize, f64))| {
                Some((
                    source(count + own),
                    spread * place.map(|at| moves.as_ref().map_or(f64::NAN, |all| all[own][at]))?,
                ))
            };
            of_data.chain(self.held.iter().enumerate().filter_map(of_given)).collect()
        };
        let given = self.held.iter().zip(count..).map(|((_, spread), at)| Terms::of(source(at), *spread));
        minimum.factors.iter().enumerate().map(fitted).chain(given).collect()
    }

    /// The goals that follow from the fitted values, each with its value and its terms.
    fn derived(&self, point: &[f64], terms: &[Terms]) -> Result<Vec<(Wanted, f64, Terms)>, Error> {
        if self.goals.is_empty() {
            return Ok(Vec::new());
        }
        let places = (self.givens.len() - point.len()..self.givens.len()).chain(self.held.iter().map(|(at, _)| *at));
        let variables = places.map(|given| Variable { given, labels: Vec::new() }).collect();
        let mut laws =
            Laws::new(&self.base.clone().find(&self.goals), self.givens.clone(), variables, point.len(), false)?;
        let line =
            laws.ask((&[point, &self.residuals.held].concat(), &[]), &(0..terms.len()).collect::<Vec<_>>(), 0)?;
        let of = |(goal, line): (&Wanted, &[f64])| {
            (goal.clone(), line[terms.len()], Terms::sum(line.iter().copied().zip(terms)))
        };
        Ok(laws.goals().iter().zip(line.chunks(terms.len() + 1)).map(of).collect())
    }

    pub(super) fn report(&mut self, minimum: &Minimum) -> Result<Fitted, Error> {
        let (point, rows) = (&minimum.point, (0..self.kept.0.len()).collect::<Vec<_>>());
        let mut residuals = vec![vec![f64::NAN; self.kept.1]; self.residuals.weights.len()];
        self.residuals.predict(point, &[], &rows, &mut |row, line| {
            residuals.iter_mut().zip(line).for_each(|(own, value)| own[self.kept.0[row]] = *value);
        });
        let (goals, inputs, mut count) = (self.residuals.laws.goals().to_vec(), self.residuals.inputs(), 0);
        for (at, own) in residuals.iter_mut().enumerate() {
            let (measured, weights) = (&self.residuals.columns[inputs + at], &self.residuals.weights[at]);
            for (row, &place) in self.kept.0.iter().enumerate() {
                own[place] =
                    if weights[row] > 0.0 { (measured[row] - own[place]) / scale(&goals[at]) } else { f64::NAN };
                count += usize::from(weights[row] > 0.0);
            }
        }
        let freedom = count - point.len();
        self.terms = self.terms(minimum, freedom);
        let fitted = point.iter().enumerate().map(|(at, &si)| {
            let si = if minimum.bounded.contains(&at) { solver::fit::closed(si) } else { si };
            (self.residuals.laws.variable(at).clone(), si, self.terms[at].clone())
        });
        let (mut names, mut values, mut estimates) = (Vec::new(), Vec::new(), Vec::new());
        for (goal, (wanted, si, terms)) in fitted.chain(self.derived(point, &self.terms)?).enumerate() {
            let (value, terms) = (from_si(wanted.unit.as_ref(), si), terms.times(scale(&wanted).recip()));
            let uncertainty = if minimum.bounded.contains(&goal) { f64::NAN } else { terms.uncertainty() };
            estimates.push(Estimate { goal, name: wanted.name.clone(), value, uncertainty, terms, spread: None });
            values.push(Value::Number(value));
            names.push((wanted.name, wanted.unit.map(|unit| unit.to_string())));
        }
        let source = |at: usize| {
            if at < point.len() { "the data".to_owned() } else { self.residuals.laws.variable(at).name.clone() }
        };
        let sources = (0..self.terms.len()).map(|at| (SourceId(at as u64), source(at))).collect();
        let answer = Answer::of_fit(names, values, Propagation { sources, estimates, doubt: None });
        let named = |(goal, own): (Wanted, _)| (goal.name, goal.unit.map(|unit| unit.to_string()), own);
        let residuals = goals.into_iter().zip(residuals).map(named).collect();
        let mut fitted =
            Fitted { answer, rss: minimum.rss, freedom, residuals, notes: std::mem::take(&mut self.notes) };
        fitted.notes.extend(self.caveats(minimum, &fitted));
        Ok(fitted)
    }

    fn caveats(&self, minimum: &Minimum, fitted: &Fitted) -> Vec<String> {
        let (mut notes, freedom) = (Vec::new(), fitted.freedom as f64);
        let mut note = |is_so: bool, text: &dyn Fn() -> String| notes.extend(is_so.then(text));
        note(!minimum.bounded.is_empty(), &|| {
            format!(
                "a bound holds {}, which so has no standard error; the others are those with it fixed",
                self.names(&minimum.bounded)
            )
        });
        note(minimum.is_constrained, &|| {
            "a constraint holds the fit, and the standard errors are those along it".to_owned()
        });
        note(minimum.is_kinked, &|| {
            "the best fit lies at a kink of the laws, so the standard errors are rough".to_owned()
        });
        note(freedom == 0.0 && !self.is_absolute(), &|| {
            "with as many parameters as measured values, nothing shows their errors".to_owned()
        });
        note(minimum.has_pattern, &|| {
            "the residuals follow a pattern, so the laws may not suit the data, and the standard errors may be too small".to_owned()
        });
        // The cube root of a chi-square is nearly normal (Wilson and Hilferty, 1931).
        let (ratio, variance) = (minimum.rss / freedom, 2.0 / (9.0 * freedom));
        note(self.is_absolute() && (ratio.cbrt() - 1.0 + variance).abs() > UNLIKELY * variance.sqrt(), &|| {
            format!(
                "the data scatter {} times as much as their uncertainties say; the standard errors rest on those",
                rough(ratio.sqrt(), 2)
            )
        });
        let mut scatters: Vec<_> =
            fitted.residuals.iter().map(|(name, _, own)| (root_mean_square(own), name)).collect();
        scatters.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let [(least, small), .., (most, large)] = scatters[..] {
            note(!self.is_absolute() && most > UNEQUAL * least, &|| {
                format!(
                    "the residuals of `{large}` outweigh those of `{small}`, since both count as they are written; uncertainties would weigh them"
                )
            });
        }
        notes.extend(minimum.rival.as_ref().map(|Rival { point, rss, is_as_good }| {
            let how = match () {
                () if *is_as_good => "just as well".to_owned(),
                () if *rss < minimum.rss => format!(
                    "a little better, with a sum of squares of {}; the guesses chose this minimum",
                    rough(*rss, 4)
                ),
                () => format!("almost as well, with a sum of squares of {}", rough(*rss, 4)),
            };
            format!("values near {} fit {how}", self.show(point))
        }));
        notes
    }
}
