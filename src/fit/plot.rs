//! The data, the fitted curve with the band of its standard error, and the residuals.

use super::Fitted;
use super::laws::{from_si, scale};
use super::posing::Posed;
use pictures::{Chart, ChartAxis, Marks, Picture, Series};
use runtime::Wanted;
use solver::uncertainty::Terms;

const CURVE_POINTS: usize = 400;
/// With more values of the other columns than this, the fitted values are drawn in place of curves.
const MOST_CURVES: usize = 8;

fn axis(wanted: &Wanted) -> ChartAxis {
    ChartAxis { name: wanted.name.clone(), unit: wanted.unit.as_ref().map(ToString::to_string) }
}

impl Posed {
    fn input(&self, column: usize) -> &Wanted {
        self.residuals.laws.variable(self.terms.len() + column)
    }

    /// The rows that agree in all given columns but the main one, by rising values of that, if they make few groups.
    fn groups(&self) -> Option<Vec<Vec<usize>>> {
        let (columns, main, mut groups) = (&self.residuals.columns, self.residuals.main?, Vec::<Vec<usize>>::new());
        for row in 0..self.kept.0.len() {
            let is_alike = |other: usize| {
                (0..self.residuals.inputs()).all(|at| at == main || columns[at][row] == columns[at][other])
            };
            match groups.iter().position(|rows| is_alike(rows[0])) {
                Some(at) => groups[at].push(row),
                None if groups.len() < MOST_CURVES => groups.push(vec![row]),
                None => return None,
            }
        }
        groups.iter_mut().for_each(|rows| rows.sort_by(|&a, &b| columns[main][a].total_cmp(&columns[main][b])));
        groups.iter().any(|rows| rows.len() > 1).then_some(groups)
    }

    /// For each goal, the main variable with the value and its error, along the rows of a group.
    fn curves(&mut self, point: &[f64], main: usize, rows: &[usize]) -> Vec<Vec<[f64; 3]>> {
        let (data, goals) = (&self.residuals.columns, self.residuals.laws.goals().to_vec());
        let (first, last) = (data[main][rows[0]], data[main][rows[rows.len() - 1]]);
        let along = |at: usize| first + (last - first) * at as f64 / (CURVE_POINTS - 1) as f64;
        let nearest = |at: usize| rows[rows.partition_point(|&row| data[main][row] < along(at)).min(rows.len() - 1)];
        let column = |own: usize| {
            (0..CURVE_POINTS).map(|at| if own == main { along(at) } else { data[own][nearest(at)] }).collect()
        };
        let grid: Vec<Vec<f64>> = (0..data.len()).map(column).collect();
        let (constants, columns) =
            ([point, &self.residuals.held].concat(), grid.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let (by, unit): (Vec<_>, _) = ((0..constants.len()).collect(), self.input(main).unit.clone());
        let mut curves = vec![vec![[f64::NAN; 3]; CURVE_POINTS]; goals.len()];
        let take = &mut |at: usize, all: &mut [f64]| {
            for ((curve, goal), line) in curves.iter_mut().zip(&goals).zip(all.chunks(by.len() + 1)) {
                let error = Terms::sum(line.iter().copied().zip(&self.terms)).uncertainty() / scale(goal);
                curve[at] =
                    [from_si(unit.as_ref(), columns[main][at]), from_si(goal.unit.as_ref(), line[by.len()]), error];
            }
        };
        let (laws, all) = (&mut self.residuals.laws, (0..CURVE_POINTS).collect::<Vec<_>>());
        if !laws.predict((&constants, &columns), &by, &all, take) {
            all.chunks(1).for_each(|one| _ = laws.predict((&constants, &columns), &by, one, take));
        }
        curves
    }

    pub(crate) fn picture(&mut self, point: &[f64], fitted: &Fitted) -> Picture {
        let (main, groups) = (self.residuals.main, self.groups());
        let curves: Vec<_> = groups
            .iter()
            .flatten()
            .zip(main.iter().cycle())
            .map(|(rows, &main)| self.curves(point, main, rows))
            .collect();
        let groups = groups.unwrap_or_else(|| vec![(0..self.kept.0.len()).collect()]);
        let (data, inputs, mut charts) = (&self.residuals.columns, self.residuals.inputs(), Vec::new());
        let title = |rows: &[usize]| {
            let others = (0..inputs).filter(|&at| Some(at) != main && groups.len() > 1);
            let named = others.map(|at| {
                format!(
                    "{} = {}",
                    self.input(at).name,
                    self.residuals.laws.shown(self.terms.len() + at, data[at][rows[0]])
                )
            });
            named.collect::<Vec<_>>().join(", ")
        };
        for (at, (goal, (.., residuals))) in self.residuals.laws.goals().iter().zip(&fitted.residuals).enumerate() {
            let residual = |row: usize| residuals[self.kept.0[row]];
            let measured = |row: usize| from_si(goal.unit.as_ref(), data[inputs + at][row]) + 0.0 * residual(row);
            let (across, x): (_, &dyn Fn(usize) -> f64) = match main {
                Some(main) if !curves.is_empty() => {
                    let input = self.input(main);
                    (axis(input), &move |row| from_si(input.unit.as_ref(), data[main][row]))
                }
                Some(_) => (ChartAxis { name: format!("fitted {}", goal.name), ..axis(goal) }, &|row| {
                    measured(row) - residual(row)
                }),
                None => (ChartAxis { name: "row".to_owned(), unit: None }, &|row| self.kept.0[row] as f64 + 1.0),
            };
            let series = |rows: &Vec<usize>, y: &dyn Fn(usize) -> f64| Series {
                name: title(rows),
                points: rows.iter().map(|&row| [x(row), y(row)]).collect(),
            };
            let dots = |y: &dyn Fn(usize) -> f64| groups.iter().map(|rows| series(rows, y)).collect::<Vec<_>>();
            let mut chart = Chart::new(Marks::Dots, across.clone(), axis(goal), dots(&measured));
            chart.bands = curves.iter().map(|own| own[at].clone()).collect();
            chart.curves = match curves.is_empty() {
                true => dots(&|row| measured(row) - residual(row)).into_iter().map(|own| own.points).collect(),
                false => chart.bands.iter().map(|own| own.iter().map(|&[x, y, _]| [x, y]).collect()).collect(),
            };
            chart.curves.iter_mut().for_each(|points| points.sort_by(|a, b| a[0].total_cmp(&b[0])));
            let ends = [f64::min, f64::max].map(|outer| [(0..self.kept.0.len()).map(x).fold(f64::NAN, outer), 0.0]);
            let up = ChartAxis { name: format!("residual of {}", goal.name), ..axis(goal) };
            charts.extend([
                chart,
                Chart { curves: vec![ends.into()], ..Chart::new(Marks::Dots, across, up, dots(&residual)) },
            ]);
        }
        Chart::stack(&charts, runtime::show_number)
    }
}
