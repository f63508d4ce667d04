//! Systems as text: rows between semicolons, and givens such as `a=1 b~2`, where `~` marks a guess.
//! Every name without a given is an unknown.

use std::collections::HashMap;
use std::sync::Arc;

use solver::system::*;
use solver::*;

use crate::text::{equation, expr};

pub struct Sheet {
    pub block: Block,
    places: HashMap<String, usize>,
    names: Vec<String>,
    pub values: Vec<f64>,
    guesses: Vec<Option<f64>>,
}

/// A row with its names replaced by numbered variables, and those names.
fn rename(row: &str) -> (String, Vec<&str>) {
    let (mut text, mut names, mut rest) = (String::new(), Vec::new(), row);
    let mut numbers = HashMap::new();
    while !rest.is_empty() {
        let word;
        (word, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '.').unwrap_or(rest.len()).max(1));
        if word.starts_with(char::is_alphabetic) && word != "pi" && !rest.starts_with('(') {
            let number = *numbers.entry(word).or_insert_with(|| {
                names.push(word);
                names.len() - 1
            });
            text += &format!("v{number}");
        } else {
            text += word;
        }
    }
    (text, names)
}

fn constraint(text: &str) -> Option<Constraint> {
    use Comparison::*;
    let comparisons =
        [(" <= ", LessEqual), (" >= ", GreaterEqual), (" < ", Less), (" > ", Greater), (" /= ", NotEqual)];
    let (token, comparison) =
        comparisons.into_iter().find(|(token, _)| text.contains(token) && !text.contains(" = "))?;
    text.split_once(token).map(|(lhs, rhs)| Constraint::new(expr(lhs), comparison, expr(rhs)))
}

impl Sheet {
    /// A row `x, y -> z` is a box.
    pub fn new(rows: &str, givens: &str) -> Self {
        let marked = |mark: char| -> HashMap<&str, f64> {
            let pairs = givens.split_whitespace().filter_map(|given| given.split_once(mark));
            pairs.map(|(name, value)| (name, expr(value).evaluate(&[], &mut Scratch::default()))).collect()
        };
        let (known, guessed) = (marked('='), marked('~'));
        let rows: Vec<_> = rows.split(';').map(str::trim).filter(|row| !row.is_empty()).map(rename).collect();
        let (mut names, mut places, mut system) = (Vec::new(), HashMap::new(), System::default());
        for is_known in [false, true] {
            system.unknowns = names.len();
            for &name in rows.iter().flat_map(|(_, names)| names).filter(|&name| known.contains_key(name) == is_known) {
                places.entry(name.to_string()).or_insert_with(|| {
                    names.push(name.to_string());
                    names.len() - 1
                });
            }
        }
        for (text, names) in &rows {
            let operands = names.iter().map(|&name| ValueId(places[name] as u32));
            if let Some((inputs, _)) = text.split_once("->") {
                let count = inputs.split(',').count();
                let (inputs, outputs) = (operands.clone().take(count).collect(), operands.skip(count).collect());
                system.boxes.push(BoxRow { inputs, outputs });
            } else if let Some(constraint) = constraint(text) {
                system.constraints.push(Row { shape: Arc::new(constraint), operands: operands.collect() });
            } else {
                system.equations.push(Row { shape: equation(text), operands: operands.collect() });
            }
        }
        let values = names.iter().map(|name| known.get(name.as_str()).copied().unwrap_or(f64::NAN)).collect();
        let guesses = names[..system.unknowns].iter().map(|name| guessed.get(name.as_str()).copied()).collect();
        Self { block: Block::new(system, &Inverter::default()), places, names, values, guesses }
    }

    pub fn place(&self, name: &str) -> usize {
        self.places[name]
    }

    /// Solves, and checks that every point satisfies every equation and constraint.
    #[track_caller]
    pub fn solve_with(&self, more: bool, procedures: &mut Procedures) -> Solved {
        let start =
            Start { values: &self.values, errors: &[], guesses: &self.guesses, tolerance: 1e-6, more, work_limit: 0 };
        let (system, scratch) = (self.block.system(), &mut Scratch::default());
        let solved = self.block.solve(&start, procedures, scratch);
        for point in if let Solved::Points(points) = &solved { &points.points[..] } else { &[] } {
            for row in &system.equations {
                assert!(row.shape.holds(&self.operands(&row.operands, point), 1e-6, scratch), "{solved:?}");
            }
            for row in &system.constraints {
                assert!(row.shape.holds(&self.operands(&row.operands, point), 1e-6, scratch), "{solved:?}");
            }
        }
        solved
    }

    fn operands(&self, ids: &[ValueId], point: &[f64]) -> Vec<f64> {
        ids.iter().map(|id| *point.get(id.index()).unwrap_or(&self.values[id.index()])).collect()
    }

    #[track_caller]
    pub fn solve(&self, more: bool) -> Solved {
        self.solve_with(more, &mut |_, _, _| false)
    }

    #[track_caller]
    pub fn points(&self, more: bool) -> Points {
        match self.solve(more) {
            Solved::Points(points) => points,
            other => panic!("{:?}: {:.600}", &self.names[..self.names.len().min(12)], format!("{other:?}")),
        }
    }

    /// The largest difference between the sides of an equation.
    pub fn residual(&self, point: &[f64]) -> f64 {
        let sides =
            |row: &Row<Equation>| row.shape.sides(&self.operands(&row.operands, point), &mut Scratch::default());
        self.block
            .system()
            .equations
            .iter()
            .map(sides)
            .map(|sides| (sides.left - sides.right).abs())
            .fold(0.0, f64::max)
    }

    /// The names of the unknowns that are fixed, in alphabetical order.
    pub fn fixed(&self, points: &Points) -> String {
        self.list((0..points.fixed.len()).filter(|&at| points.fixed[at]))
    }

    fn list(&self, places: impl Iterator<Item = usize>) -> String {
        let mut names: Vec<&str> = places.map(|at| self.names[at].as_str()).collect();
        names.sort_unstable();
        names.join(" ")
    }

    /// The names of which one is enough, and those that are needed together.
    pub fn advice(&self, goals: &str) -> [String; 2] {
        let goals: Vec<_> = goals.split(' ').map(|name| ValueId(self.place(name) as u32)).collect();
        let Advice { one_of, together } = self.points(false).advice(&goals);
        [one_of, together].map(|ids| self.list(ids.iter().map(|id| id.index())))
    }

    /// Checks that the named unknowns are fixed, and have the values in `expected`, such as `x=1 y=2`.
    #[track_caller]
    pub fn assert_point(&self, points: &Points, index: usize, expected: &str, within: f64) {
        for (name, value) in expected.split_whitespace().filter_map(|pair| pair.split_once('=')) {
            let value = expr(value).evaluate(&[], &mut Scratch::default());
            let found = points.points[index][self.place(name)];
            assert!((found - value).abs() <= within * value.abs(), "{name} is {found:e}, not {value:e}, in {expected}");
            assert!(points.fixed[self.place(name)], "{name} is free, in {expected}");
        }
    }
}

/// Each case is rows, givens, and values of the best point.
#[track_caller]
pub fn assert_best(cases: &[(&str, &str, &str)]) {
    for &(rows, givens, expected) in cases {
        let sheet = Sheet::new(rows, givens);
        sheet.assert_point(&sheet.points(false), 0, expected, 1e-11);
    }
}

/// Each case is rows, givens, and the unknowns that are fixed.
#[track_caller]
pub fn assert_fixed(cases: &[(&str, &str, &str)]) {
    for &(rows, givens, expected) in cases {
        let sheet = Sheet::new(rows, givens);
        let points = sheet.points(false);
        assert_eq!(sheet.fixed(&points), expected, "{rows} with {givens}: {:?}", points.points);
    }
}

/// Each case is rows, givens, and the positions of the equations and of the constraints in conflict.
#[track_caller]
pub fn assert_conflict(cases: &[(&str, &str, &[usize], &[usize])]) {
    for &(rows, givens, expected_equations, expected_constraints) in cases {
        match Sheet::new(rows, givens).solve(false) {
            Solved::Infeasible { equations, constraints, .. } => {
                assert_eq!((&equations[..], &constraints[..]), (expected_equations, expected_constraints), "{rows}");
            }
            other => panic!("{rows}: {other:?}"),
        }
    }
}

/// More laws than a triangle has unknowns. The angles `p`, `q`, `r` face the sides `a`, `b`, `c`.
pub const TRIANGLE: &str = "p + q + r = pi; a / sin(p) = b / sin(q); b * sin(r) = c * sin(q); c * sin(p) = a * sin(r);
    a^2 + 2*b*c*cos(p) = b^2 + c^2; b^2 + 2*a*c*cos(q) = a^2 + c^2; c^2 + 2*a*b*cos(r) = a^2 + b^2;
    2 * area = b * c * sin(p); around = a + b + c; a > 0; b > 0; c > 0; p > 0; q > 0; r > 0";

/// A linear congruential generator.
pub struct Dice(pub u64);

impl Dice {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.between(0.0, limit as f64) as usize
    }
}

pub fn joined(count: usize, separator: &str, each: impl FnMut(usize) -> String) -> String {
    (1..=count).map(each).collect::<Vec<_>>().join(separator)
}
