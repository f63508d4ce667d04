//! Systems as text: rows apart by `;`, over unknowns that are single letters.

use std::sync::Arc;

use solver::optimize::*;
use solver::system::*;
use solver::*;

use crate::text::expr;

/// Numbers that look random, and repeat.
pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self, low: i64, high: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (self.0 >> 33) as i64 % (high - low + 1)
    }

    /// Coefficients, and their sum with the unknowns as text.
    pub fn sum(&mut self, unknowns: &str, size: i64) -> (Vec<f64>, String) {
        let slopes: Vec<f64> = unknowns.chars().map(|_| self.roll(-size, size) as f64).collect();
        let terms: Vec<_> =
            slopes.iter().zip(unknowns.chars()).map(|(slope, name)| format!("({slope}) * {name}")).collect();
        (slopes, terms.join(" + "))
    }
}

pub struct Problem {
    pub system: System,
    pub guesses: Vec<Option<f64>>,
    pub work_limit: u64,
    pub tolerance: f64,
    pub names: String,
}

impl Problem {
    /// `names` are the unknowns in order. Those in upper case are whole, and are written in lower case in `rows`.
    pub fn new(names: &str, rows: &str) -> Self {
        let integers = names.char_indices().filter(|(_, name)| name.is_uppercase()).map(|(at, _)| ValueId(at as u32));
        let system = System { unknowns: names.len(), integers: integers.collect(), ..System::default() };
        let mut problem = Self {
            system,
            guesses: vec![None; names.len()],
            work_limit: u64::MAX,
            tolerance: 1e-6,
            names: names.to_lowercase(),
        };
        for row in rows.split(';').filter(|row| !row.trim().is_empty()) {
            let operands = |name: char| problem.names.find(name).unwrap();
            let places: Vec<usize> = ('a'..='z')
                .map(|name| if problem.names.contains(name) { operands(name) } else { usize::MAX })
                .collect();
            problem.add(row, &places);
        }
        problem
    }

    /// Adds a row in which the letters from `a` on stand for the values at `places`.
    pub fn add(&mut self, row: &str, places: &[usize]) {
        use Comparison::*;
        let signs = [
            (" = ", Equal),
            (" <= ", LessEqual),
            (" >= ", GreaterEqual),
            (" /= ", NotEqual),
            (" > ", Greater),
            (" < ", Less),
        ];
        let (sides, comparison) =
            signs.iter().find_map(|&(sign, comparison)| Some((row.split_once(sign)?, comparison))).unwrap();
        let mut operands: Vec<ValueId> = Vec::new();
        let [left, right] = [sides.0, sides.1].map(|side| {
            let mut renamed = Expr::default();
            for node in expr(side).nodes() {
                let Node::Var(var) = node else {
                    renamed.push(node.clone());
                    continue;
                };
                let id = ValueId(places[var.index()].try_into().unwrap());
                if !operands.contains(&id) {
                    operands.push(id);
                }
                renamed.push(Node::Var(VarId(operands.iter().position(|&other| other == id).unwrap() as u32)));
            }
            renamed
        });
        if comparison == Equal {
            self.system.equations.push(Row { shape: Arc::new(Equation::new(left, right)), operands: operands.into() });
        } else {
            self.system
                .constraints
                .push(Row { shape: Arc::new(Constraint::new(left, comparison, right)), operands: operands.into() });
        }
    }

    /// Bounds on every unknown that is whole.
    pub fn within(mut self, low: i64, high: i64) -> Self {
        for id in self.system.integers.clone() {
            self.add(&format!("a >= {low}"), &[id.index()]);
            self.add(&format!("a <= {high}"), &[id.index()]);
        }
        self
    }

    pub fn all_different(mut self) -> Self {
        for (a, b) in (0..self.system.integers.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            self.add("a /= b", &[self.system.integers[a].index(), self.system.integers[b].index()]);
        }
        self
    }

    fn start<'a>(&'a self, values: &'a [f64], more: bool) -> Start<'a> {
        Start {
            values,
            errors: &[],
            guesses: &self.guesses,
            tolerance: self.tolerance,
            more,
            work_limit: self.work_limit,
        }
    }

    /// Optimizes the first unknown.
    pub fn optimize_with(&self, sense: Sense, known: &[f64], procedures: &mut Procedures) -> Optimized {
        let values = [&vec![f64::NAN; self.system.unknowns], known].concat();
        optimize(
            &self.system,
            ValueId(0),
            sense,
            &self.start(&values, false),
            &Inverter::default(),
            procedures,
            &mut Scratch::default(),
        )
    }

    pub fn optimize(&self, sense: Sense) -> Optimized {
        self.optimize_with(sense, &[], &mut |_, _, _| false)
    }

    pub fn enumerate(&self, more: bool) -> Enumerated {
        let values = vec![f64::NAN; self.system.unknowns];
        enumerate(
            &self.system,
            &self.start(&values, more),
            &Inverter::default(),
            &mut |_, _, _| false,
            &mut Scratch::default(),
        )
    }
}

pub fn least(names: &str, rows: &str) -> Optimized {
    Problem::new(names, rows).optimize(Sense::Minimize)
}

pub fn most(names: &str, rows: &str) -> Optimized {
    Problem::new(names, rows).optimize(Sense::Maximize)
}

#[track_caller]
pub fn best(result: Optimized) -> Best {
    let Optimized::Best(best) = result else { panic!("{result:?}") };
    best
}

/// Stands for an unknown that must be reported as not fixed.
pub const FREE: f64 = f64::NAN;

/// Each case is the unknowns, the rows, and the first few values of the best point. No values mean that none is best.
#[track_caller]
pub fn assert_optima(sense: Sense, tolerance: f64, cases: &[(&str, &str, &[f64])]) {
    let wrong = cases.iter().filter_map(|&(names, rows, expected)| {
        let result = Problem::new(names, rows).optimize(sense);
        let is_right = match &result {
            Optimized::Best(best) if !expected.is_empty() => expected.iter().enumerate().all(|(at, &value)| {
                if value.is_nan() {
                    !best.fixed[at]
                } else {
                    best.fixed[at] && (best.point[at] - value).abs() <= tolerance * value.abs()
                }
            }),
            other => expected.is_empty() && *other == Optimized::Unbounded,
        };
        (!is_right).then(|| format!("{rows}\n  gave {result:?}\n  not {expected:?}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}
