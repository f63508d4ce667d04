//! Linear programs. The simplex method runs in floats, goes on from its basis in longer numbers (the precision boosting of
//! Applegate, Cook, Dash and Espinoza, 2007), and is believed only where its certificate passes.

use super::certificate::Checker;
use super::scaling::units;
use crate::linear::{Extended, Scalar, SparseMatrix};
use crate::optimize::model::Formulation;
use crate::optimize::rule::Relation;
use crate::optimize::simplex::{Claim, Place, Range, Simplex};
use crate::tolerances::{CERTIFIED, CERTIFIED_IN_FLOATS};
use crate::{Bounds, Interrupt};

/// Variables with their weights in a sum that is to be least.
pub(in crate::optimize) type Cost = [(usize, f64)];

/// Why a program has no best point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::optimize) enum NoOptimum {
    Infeasible,
    Unbounded,
    /// Nothing was proved.
    Undecided,
}

/// A point that is proved best.
pub(in crate::optimize) struct Vertex {
    /// The value of each variable.
    pub point: Vec<Extended>,
    /// Whether a variable is on a bound that it cannot leave at the same cost.
    pub(super) is_pressed: Vec<bool>,
}

/// A point that is about the best, and a cost that no point is below.
pub(in crate::optimize) struct Estimate {
    pub point: Vec<f64>,
    pub bound: Extended,
}

/// The linear rules of a model. Strict inequalities count as weak ones, and `/=` is a row without bounds. Each solution
/// starts from the basis of the one before.
pub(in crate::optimize) struct LinearProgram {
    rows: SparseMatrix<Extended>,
    /// Of the variables: the unknowns, and then the rows.
    pub(in crate::optimize) ranges: Vec<Range<Extended>>,
    /// The rules that give the two ends of each variable.
    pub(super) sources: Vec<[Option<usize>; 2]>,
    pub(super) units: Vec<f64>,
    /// A rule without unknowns that does not hold.
    falsehood: Option<usize>,
    /// The rules that the last proof of infeasibility has used.
    pub conflict: Vec<usize>,
    /// Whether some of the data have only the digits of a float.
    is_rounded: bool,
    quick: Simplex<f64>,
    sharp: Option<Simplex<Extended>>,
    interrupt: Interrupt,
}

impl LinearProgram {
    pub fn of(model: &Formulation) -> Self {
        Self::yielding(model, |_| 1.0)
    }

    /// Each rule with unknowns has only a `share` of its give.
    pub(super) fn yielding(model: &Formulation, share: impl Fn(usize) -> f64) -> Self {
        let range = |(&is_pinned, &value)| if is_pinned { Range { low: value, high: value } } else { Range::all() };
        let mut ranges: Vec<Range<Extended>> = model.pinned.iter().zip(&model.long_values).map(range).collect();
        let (mut rows, mut sources) = (SparseMatrix::default(), vec![[None; 2]; ranges.len()]);
        let (mut falsehood, mut is_rounded) = (None, false);
        for (rule, line) in model.lines.iter().enumerate().filter_map(|(rule, line)| Some((rule, line.as_ref()?))) {
            is_rounded |= line.is_rounded();
            let (variable, factor) = match line.terms[..] {
                [] => {
                    falsehood = falsehood.or((!line.is_true()).then_some(rule));
                    continue;
                }
                [(unknown, factor)] => (unknown, factor),
                _ => {
                    rows.push_row(line.terms.iter().copied().chain([(ranges.len(), (-1.0).into())]));
                    ranges.push(Range::all());
                    sources.push([None; 2]);
                    (ranges.len() - 1, 1.0.into())
                }
            };
            let signs: &[f64] = match line.relation {
                Relation::Differs => &[],
                Relation::Equal => &[-1.0, 1.0],
                Relation::AtMost | Relation::Below => &[1.0],
            };
            for sign in signs {
                let (end, side) = (
                    (Extended::from(sign * share(rule) * line.give) - line.constant) / factor,
                    sign * factor.value().signum(),
                );
                let Range { low, high } = &mut ranges[variable];
                let own = if side < 0.0 { low } else { high };
                if side * (end - *own).value() < 0.0 {
                    (*own, sources[variable][usize::from(side > 0.0)]) = (end, Some(rule));
                }
            }
        }
        let (units, interrupt) = (units(&rows, &ranges), model.interrupt.clone());
        let quick = Simplex::new(scaled_rows(&rows, &units, |x| x), &first_basis(&rows, &ranges), interrupt.clone());
        Self {
            rows,
            ranges,
            sources,
            units,
            falsehood,
            conflict: Vec::new(),
            is_rounded,
            quick,
            sharp: None,
            interrupt,
        }
    }

    pub fn height(&self) -> usize {
        self.rows.height()
    }

    pub fn set_bounds(&mut self, unknown: usize, bounds: Bounds) {
        self.ranges[unknown] = Range::new(bounds.low, bounds.high);
    }

    pub(super) fn is_basic(&self, variable: usize) -> bool {
        self.quick.places[variable] == Place::Basic
    }

    /// A best point.
    pub fn solve(&mut self, cost: &Cost) -> Result<Vertex, NoOptimum> {
        self.check_ranges()?;
        let posed = Posed::new(self, cost);
        posed.run(&mut self.quick, &self.ranges, |x| x);
        self.sharpen(&posed)
    }

    /// Quicker than [`solve`](Self::solve) where floats suffice for a proof.
    pub fn estimate(&mut self, cost: &Cost) -> Result<Estimate, NoOptimum> {
        self.check_ranges()?;
        let posed = Posed::new(self, cost);
        match posed.run(&mut self.quick, &self.ranges, |x| x) {
            Claim::Optimal => {
                let point: Vec<f64> = self.quick.values.iter().zip(&self.units).map(|(x, unit)| x * unit).collect();
                let multipliers = posed.multipliers(self.quick.multipliers());
                let bound = self.checker(&posed, CERTIFIED_IN_FLOATS).bound(&multipliers, &point);
                if bound.value().is_finite() {
                    return Ok(Estimate { point, bound });
                }
            }
            Claim::Infeasible(weights) => self.refute(&posed, weights, CERTIFIED_IN_FLOATS)?,
            Claim::Unbounded(_) | Claim::Nothing => {}
        }
        Ok(self.sharpen(&posed)?.estimate(cost))
    }

    fn check_ranges(&mut self) -> Result<(), NoOptimum> {
        let crossed = || self.ranges.iter().position(|range| range.width().value() < 0.0);
        let Some(rules) = self.falsehood.map(|rule| [Some(rule), None]).or_else(|| Some(self.sources[crossed()?]))
        else {
            return Ok(());
        };
        self.conflict = rules.into_iter().flatten().collect();
        Err(NoOptimum::Infeasible)
    }

    /// Goes on in longer numbers. Rounded data are first allowed to cancel within their rounding, and if that leads to no
    /// proof, taken as they are.
    fn sharpen(&mut self, posed: &Posed) -> Result<Vertex, NoOptimum> {
        let result = self.prove(posed);
        if matches!(result, Err(NoOptimum::Undecided)) && std::mem::take(&mut self.is_rounded) {
            self.sharp = None;
            return self.prove(posed);
        }
        result
    }

    fn prove(&mut self, posed: &Posed) -> Result<Vertex, NoOptimum> {
        let (read, precision): (fn(Extended) -> Extended, _) =
            if self.is_rounded { (|x| x, CERTIFIED_IN_FLOATS) } else { (Extended::undisturbed, CERTIFIED) };
        let sharp = self.sharp.get_or_insert_with(|| {
            Simplex::new(scaled_rows(&self.rows, &self.units, read), &self.quick.places, self.interrupt.clone())
        });
        sharp.adopt(&self.quick.places);
        let claim = posed.run(sharp, &self.ranges, read);
        self.quick.adopt(&sharp.places);
        let point = posed.point(&sharp.values);
        match claim {
            Claim::Optimal => {
                let multipliers = posed.multipliers(sharp.multipliers());
                if let Some(is_pressed) = self.checker(posed, precision).optimum(&point, &multipliers) {
                    return Ok(Vertex { point, is_pressed });
                }
            }
            Claim::Infeasible(weights) => self.refute(posed, weights, precision)?,
            Claim::Unbounded(rates) => {
                let checker = self.checker(posed, precision);
                if checker.is_feasible(&point) && checker.is_ray(&posed.point(&rates)) {
                    return Err(NoOptimum::Unbounded);
                }
            }
            Claim::Nothing => {}
        }
        Err(NoOptimum::Undecided)
    }

    /// Fails if these multiples of the scaled rows prove that there is no point.
    fn refute<N: Scalar>(&mut self, posed: &Posed, weights: Vec<N>, precision: f64) -> Result<(), NoOptimum> {
        let Some(ends) = self.checker(posed, precision).refutation(&posed.multipliers(weights)) else { return Ok(()) };
        self.conflict = ends.into_iter().filter_map(|(at, side)| self.sources[at][usize::from(side > 0.0)]).collect();
        Err(NoOptimum::Infeasible)
    }

    fn checker<'a>(&'a self, posed: &'a Posed, precision: f64) -> Checker<'a> {
        Checker { rows: &self.rows, ranges: &self.ranges, costs: &posed.costs, precision }
    }
}

impl Vertex {
    pub fn cost(&self, cost: &Cost) -> Extended {
        cost.iter().fold(Extended::default(), |sum, &(at, weight)| sum + self.point[at] * weight.into())
    }

    pub fn estimate(&self, cost: &Cost) -> Estimate {
        Estimate { point: self.point.iter().map(|x| x.value()).collect(), bound: self.cost(cost) }
    }
}

/// A cost, and the way between the units of the program and those of the simplex method.
struct Posed {
    costs: Vec<Extended>,
    cost_unit: f64,
    units: Vec<f64>,
}

impl Posed {
    fn new(program: &LinearProgram, cost: &Cost) -> Self {
        let (units, mut costs) = (program.units.clone(), vec![Extended::default(); program.ranges.len()]);
        cost.iter().for_each(|&(at, weight)| costs[at] = weight.into());
        let largest = cost.iter().fold(0.0, |most, &(at, weight)| f64::max(most, (weight * units[at]).abs()));
        Self { costs, cost_unit: if largest > 0.0 { largest.log2().round().exp2() } else { 1.0 }, units }
    }

    fn run<N: Scalar>(
        &self,
        simplex: &mut Simplex<N>,
        ranges: &[Range<Extended>],
        read: fn(Extended) -> Extended,
    ) -> Claim<N> {
        let scaled = |x: Extended, factor: f64| N::narrowed(read(x)) * factor.into();
        let range = |(range, unit): (&Range<Extended>, &f64)| Range {
            low: scaled(range.low, unit.recip()),
            high: scaled(range.high, unit.recip()),
        };
        let ranges: Vec<Range<N>> = ranges.iter().zip(&self.units).map(range).collect();
        let costs: Vec<N> =
            self.costs.iter().zip(&self.units).map(|(&x, unit)| scaled(x, unit / self.cost_unit)).collect();
        simplex.run(&ranges, &costs)
    }

    fn point(&self, scaled: &[Extended]) -> Vec<Extended> {
        scaled.iter().zip(&self.units).map(|(&x, &unit)| x * unit.into()).collect()
    }

    fn multipliers<N: Scalar>(&self, scaled: Vec<N>) -> Vec<Extended> {
        let units = &self.units[self.units.len() - scaled.len()..];
        scaled.into_iter().zip(units).map(|(y, unit)| (y * (self.cost_unit / unit).into()).widened()).collect()
    }
}

fn scaled_rows<N: Scalar>(
    rows: &SparseMatrix<Extended>,
    units: &[f64],
    read: fn(Extended) -> Extended,
) -> SparseMatrix<N> {
    let mut scaled = SparseMatrix::default();
    for (row, unit) in units[units.len() - rows.height()..].iter().enumerate() {
        scaled.push_row(rows.row(row).map(|(at, entry)| (at, N::narrowed(read(entry)) * (units[at] / unit).into())));
    }
    scaled
}

/// The rows are basic, but an equation yields to a free unknown that no other row has, such as the objective. That unknown
/// never leaves the basis, so neither its row nor the constant in it has a part in any choice.
fn first_basis(rows: &SparseMatrix<Extended>, ranges: &[Range<Extended>]) -> Vec<Place> {
    let (unknowns, columns) = (ranges.len() - rows.height(), rows.transposed(ranges.len()));
    let mut places: Vec<Place> =
        (0..ranges.len()).map(|at| if at < unknowns { Place::Low } else { Place::Basic }).collect();
    for row in (0..rows.height()).filter(|&row| !ranges[unknowns + row].is_all()) {
        if let Some((own, _)) = rows.row(row).find(|&(at, _)| ranges[at].is_all() && columns.row(at).len() == 1) {
            places.swap(own, unknowns + row);
        }
    }
    places
}
