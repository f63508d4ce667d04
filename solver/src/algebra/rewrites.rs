//! Equality saturation: to a form with fewer occurrences of the unknown, and to one that keeps its digits.
//!
//! Where its condition holds, each rule's right side is defined, and equal to its left side, wherever the left side is
//! defined. A saturation starts from one term in an e-graph of its own, so all that it ever holds is defined wherever
//! that term is: `x / x` may become 1, but `ln(a * b)` only `ln|a| + ln|b|`.

use std::sync::LazyLock;

use egg::{Applier, CostFunction, Extractor, Id, Language, Pattern, Searcher};

use super::Extent;
use super::graph::{Cost, Graph};
use super::pattern::{pattern, read};
use super::term::Term;
use crate::{Binary, Expr, Unary};

const MAX_ITERATIONS: usize = 9;
const MAX_NODES: usize = 700;
/// For one rule in one iteration, so that regrouping cannot crowd out the rules that make progress.
const MAX_MATCHES: usize = 120;
/// By so many nodes a formula may grow to avoid one cancellation.
const CANCELLATION: u64 = 8;

/// Each is `left = right`, or `left = right when condition`, in the letters of [`pattern`](super::pattern).
pub(super) const COLLECTING: &[&str] = &[
    // Down to sums, products and powers.
    "-u = -1 * u",
    "a - b = a + -1 * b",
    "a / b = a * b ^ -1",
    "sqrt(u) = u ^ 0.5",
    "log10(u) = ln(10) ^ -1 * ln(u)",
    "log2(u) = ln(2) ^ -1 * ln(u)",
    "(a * u) ^ n = a ^ n * u ^ n",
    "(u ^ k) ^ n = u ^ (k * n)",
    "u ^ 1 = u",
    "u ^ 0 = 1",
    "1 * a = a",
    // Like terms.
    "a * u + b * u = (a + b) * u",
    "u + a * u = (1 + a) * u",
    "k * (l + u) = k * l + k * u",
    // Powers.
    "u * u = u ^ 2",
    "u * u ^ k = u ^ (k + 1)",
    "u ^ a * u ^ b = u ^ (a + b)",
    "u ^ k * v ^ k = (u * v) ^ k",
    // Exponentials and logarithms.
    "exp(u) * exp(v) = exp(u + v)",
    "exp(u) ^ a = exp(a * u)",
    "exp(k * ln(u)) = u ^ k",
    "ln(u) + ln(v) = ln(u * v)",
    "ln(u) + k * ln(v) = ln(u * v ^ k)",
    "k * ln(u) + k * ln(v) = k * ln(u * v)",
    "k * ln(u) + -1 * k * ln(v) = k * ln(u / v)",
    "ln(u) = ln(abs(u))",
    "abs(abs(u)) = abs(u)",
    "ln(k * u) = ln(abs(k)) + ln(abs(u))",
    "ln(u ^ n) = n * ln(abs(u)) when n /= 0",
    "ln(u ^ 0.5) = 0.5 * ln(u)",
    "ln(exp(u)) = u",
    // Angles.
    "sin(u) * cos(u) = 0.5 * sin(2 * u)",
    "sin(u) * cos(u) ^ -1 = tan(u)",
    "tan(u) * cos(u) = sin(u)",
    "sin(u) ^ 2 + cos(u) ^ 2 = 1",
    // Regrouping.
    "a + u = u + a",
    "u + k = k + u",
    "a * u = u * a",
    "u * k = k * u",
    "a + u + b = a + (u + b)",
    "k + (a + u) = k + a + u",
    "a * u * v = a * (u * v)",
    "k * (a * u) = k * a * u",
];

/// These never enlarge the domain either, so a formula that has no value is not given one.
pub(super) const POLISHING: &[&str] = &[
    // What the intervals settle.
    "abs(a) = a when a >= 0",
    "abs(a) = -a when a <= 0",
    "unit_sign(a) = 1 when a >= 0",
    "unit_sign(a) = -1 when a < 0",
    "min(a, b) = a when a <= b",
    "min(a, b) = b when a >= b",
    "max(a, b) = a when a >= b",
    "max(a, b) = b when a <= b",
    "1 * a = a",
    "-1 * a = -a",
    "a + -b = a - b",
    "a - -b = a + b",
    "a * -b = -(a * b)",
    "-a * b = -(a * b)",
    "-(-a) = a",
    // Near 1.
    "ln(1 + a) = log1p(a)",
    "ln(a + 1) = log1p(a)",
    "ln(1 - a) = log1p(-a)",
    "exp(a) - 1 = expm1(a)",
    "1 - exp(a) = -expm1(a)",
    "(1 + a) ^ b - 1 = expm1(b * log1p(a)) when 1 + a > 0",
    "1 - (1 + a) ^ b = -expm1(b * log1p(a)) when 1 + a > 0",
    "1 - cos(a) = 2 * sin(a / 2) ^ 2",
    "cosh(a) - 1 = 2 * sinh(a / 2) ^ 2",
    "acos(1 - a) = 2 * asin(sqrt(a / 2))",
    // Squares, and conjugates.
    "sqrt(a ^ 2 + b ^ 2) = hypot(a, b)",
    "a ^ 2 - b ^ 2 = (a - b) * (a + b)",
    "1 - a ^ 2 = (1 - a) * (1 + a)",
    "sqrt(a + b) - sqrt(a) = b / (sqrt(a + b) + sqrt(a)) when a > 0 | b > 0",
    "sqrt(b + a) - sqrt(a) = b / (sqrt(b + a) + sqrt(a)) when a > 0 | b > 0",
    "sqrt(a ^ 2 + b) - a = b / (sqrt(a ^ 2 + b) + a) when a > 0",
    "a - sqrt(a ^ 2 - b) = b / (a + sqrt(a ^ 2 - b)) when a > 0",
    "sqrt(1 + a) - 1 = a / (sqrt(1 + a) + 1)",
    "1 - sqrt(1 - a) = a / (1 + sqrt(1 - a))",
];

/// The left side, the right side and the condition of a rule.
pub(super) fn parts(rule: &str) -> [Expr; 3] {
    let (identity, condition) = rule.split_once(" when ").unwrap_or((rule, "1"));
    let (left, right) = identity.split_once(" = ").unwrap_or_default();
    [left, right, condition].map(read)
}

struct Rewrite {
    left: Pattern<Term>,
    right: Pattern<Term>,
    condition: Expr,
}

fn compile(rules: &[&str]) -> Vec<Rewrite> {
    let rewrite =
        |[left, right, condition]: [Expr; 3]| Rewrite { left: pattern(&left), right: pattern(&right), condition };
    rules.iter().copied().map(parts).map(rewrite).collect()
}

impl Graph {
    /// An equal term with fewer occurrences of the unknown or functions of it, if saturation finds one within its bounds.
    pub(super) fn collected(&mut self, term: Id) -> Option<Id> {
        static RULES: LazyLock<Vec<Rewrite>> = LazyLock::new(|| compile(COLLECTING));
        let mut own = Self::default();
        let root = *own.import(&self.export(term), Self::variable).last()?;
        let start = own.cost(root);
        own.saturate(&RULES, Self::has_unknown, |graph| {
            let cost = graph.cost(root);
            cost.occurrences <= 1 || (cost.functions <= 1 && start.functions > 1)
        });
        if own.cost(root) >= (Cost { size: 0, ..self.cost(term) }) {
            return None;
        }
        self.import(&own.export(root), Self::variable).pop()
    }

    /// Rewrites the classes that are `wanted` until it `is_done`. Returns whether a rule applied.
    fn saturate(&mut self, rules: &[Rewrite], wanted: fn(&Self, Id) -> bool, is_done: impl Fn(&Self) -> bool) -> bool {
        // egg times each rebuild for its log, and calibrating its clock takes up to 200 ms of a cold start.
        let clock = quanta::Clock::mock().0;
        quanta::with_clock(&clock, || self.egraph.rebuild());
        for iteration in 0..MAX_ITERATIONS {
            let mut classes: Vec<Id> =
                self.egraph.classes().map(|class| class.id).filter(|&id| wanted(self, id)).collect();
            classes.sort_unstable();
            let mut matches = Vec::new();
            for rule in rules {
                let found =
                    classes.iter().filter_map(|&id| rule.left.search_eclass_with_limit(&self.egraph, id, MAX_MATCHES));
                let each =
                    found.flat_map(|found| found.substs.into_iter().map(move |subst| (rule, found.eclass, subst)));
                let allowed = each.filter(|(_, class, subst)| {
                    self.bindings(subst, *class).is_some_and(|bindings| self.proves(&rule.condition, &bindings))
                });
                matches.extend(allowed.take(MAX_MATCHES));
            }
            let mut changed = false;
            for (rule, class, subst) in matches {
                if self.egraph.total_size() < MAX_NODES {
                    changed |= !rule.right.apply_one(&mut self.egraph, class, &subst, None, "".into()).is_empty();
                }
            }
            quanta::with_clock(&clock, || self.egraph.rebuild());
            if !changed || is_done(self) {
                return changed || iteration > 0;
            }
        }
        true
    }
}

/// The best of the formulas that equal `formula` where its variables have these extents: short, and in the manner of
/// Herbie free of cancellation.
pub(super) fn polished(formula: &Expr, variables: &[Extent]) -> Expr {
    static RULES: LazyLock<Vec<Rewrite>> = LazyLock::new(|| compile(POLISHING));
    if formula.nodes().len() > MAX_NODES / 2 {
        return formula.clone();
    }
    let (mut graph, mut classes) = (Graph::within(variables.to_vec()), Vec::<Id>::new());
    for node in formula.nodes() {
        classes.push(graph.egraph.add(Term::from_node(node, |operand| classes[operand.index()])));
    }
    let Some(&root) = classes.last().filter(|_| graph.saturate(&RULES, |_, _| true, |_| false)) else {
        return formula.clone();
    };
    let extractor = Extractor::new(&graph.egraph, Plainness(&graph));
    let best: Vec<_> =
        graph.egraph.classes().map(|class| (class.id, extractor.find_best_node(class.id).clone())).collect();
    drop(extractor);
    for (id, term) in best {
        graph.egraph[id].data.term = term;
    }
    graph.export(root)
}

/// The nodes of a term, and a price for each operation that may magnify the rounding errors of its operands.
struct Plainness<'g>(&'g Graph);

impl CostFunction<Term> for Plainness<'_> {
    type Cost = u64;

    fn cost<C: FnMut(Id) -> u64>(&mut self, term: &Term, mut cost: C) -> u64 {
        let range = |id: Id| self.0.extent(id).interval;
        let overlap = |a: expr::Interval, b| a.intersection(b).magnitude() > 0.0;
        let may_cancel = match *term {
            Term::Binary(Binary::Add, [a, b]) => overlap(range(a), -range(b)),
            Term::Binary(Binary::Sub, [a, b]) => overlap(range(a), range(b)),
            Term::Unary(Unary::Ln | Unary::Acos, a) => range(a).contains(1.0),
            _ => false,
        };
        let is_rounded = term.any(|operand| !self.0.term(operand).is_leaf());
        let own = if may_cancel && is_rounded { 1 + CANCELLATION } else { 1 };
        term.children().iter().fold(own, |sum, &operand| sum.saturating_add(cost(operand)))
    }
}
