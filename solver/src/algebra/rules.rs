//! Equality saturation that looks for a form with fewer occurrences of the unknown.
//!
//! Each rule's right side is defined, and equal to its left side, wherever the left side is defined. A saturation
//! starts from one term without pieces in an e-graph of its own, so all that it ever holds is defined wherever
//! that term is: `x / x` may become 1, but `ln(a * b)` only `ln|a| + ln|b|`.

use std::sync::LazyLock;

use egg::{Applier, EGraph, Id, Pattern, Searcher, Subst, Var};

use super::graph::{Cost, Extraction, Graph};
use super::term::Term;

const MAX_ITERATIONS: usize = 9;
const MAX_NODES: usize = 700;
/// For one rule in one iteration, so that regrouping cannot crowd out the rules that make progress.
const MAX_MATCHES: usize = 120;

/// Left and right sides. `?u` and `?v` must hold the unknown, `?k` and `?l` must not, and `?n` is a whole literal.
const RULES: &[(&str, &str)] = &[
    // Down to sums, products and powers.
    ("(- ?u)", "(* -1 ?u)"),
    ("(- ?a ?b)", "(+ ?a (* -1 ?b))"),
    ("(/ ?a ?b)", "(* ?a (^ ?b -1))"),
    ("(sqrt ?u)", "(^ ?u 0.5)"),
    ("(log10 ?u)", "(* (^ (ln 10) -1) (ln ?u))"),
    ("(^ (* ?a ?u) ?n)", "(* (^ ?a ?n) (^ ?u ?n))"),
    ("(^ (^ ?u ?k) ?n)", "(^ ?u (* ?k ?n))"),
    ("(^ ?u 1)", "?u"),
    ("(^ ?u 0)", "1"),
    ("(* 1 ?a)", "?a"),
    // Like terms.
    ("(+ (* ?a ?u) (* ?b ?u))", "(* (+ ?a ?b) ?u)"),
    ("(+ ?u (* ?a ?u))", "(* (+ 1 ?a) ?u)"),
    ("(* ?k (+ ?l ?u))", "(+ (* ?k ?l) (* ?k ?u))"),
    // Powers.
    ("(* ?u ?u)", "(^ ?u 2)"),
    ("(* ?u (^ ?u ?k))", "(^ ?u (+ ?k 1))"),
    ("(* (^ ?u ?a) (^ ?u ?b))", "(^ ?u (+ ?a ?b))"),
    ("(* (^ ?u ?k) (^ ?v ?k))", "(^ (* ?u ?v) ?k)"),
    // Exponentials and logarithms.
    ("(* (exp ?u) (exp ?v))", "(exp (+ ?u ?v))"),
    ("(^ (exp ?u) ?a)", "(exp (* ?a ?u))"),
    ("(exp (* ?k (ln ?u)))", "(^ ?u ?k)"),
    ("(+ (ln ?u) (ln ?v))", "(ln (* ?u ?v))"),
    ("(+ (ln ?u) (* ?k (ln ?v)))", "(ln (* ?u (^ ?v ?k)))"),
    ("(+ (* ?k (ln ?u)) (* ?k (ln ?v)))", "(* ?k (ln (* ?u ?v)))"),
    ("(+ (* ?k (ln ?u)) (* (* -1 ?k) (ln ?v)))", "(* ?k (ln (/ ?u ?v)))"),
    ("(ln ?u)", "(ln (abs ?u))"),
    ("(abs (abs ?u))", "(abs ?u)"),
    ("(ln (* ?k ?u))", "(+ (ln (abs ?k)) (ln (abs ?u)))"),
    ("(ln (^ ?u ?n))", "(* ?n (ln (abs ?u)))"),
    ("(ln (^ ?u 0.5))", "(* 0.5 (ln ?u))"),
    ("(ln (exp ?u))", "?u"),
    // Angles.
    ("(* (sin ?u) (cos ?u))", "(* 0.5 (sin (* 2 ?u)))"),
    ("(* (sin ?u) (^ (cos ?u) -1))", "(tan ?u)"),
    ("(* (tan ?u) (cos ?u))", "(sin ?u)"),
    ("(+ (^ (sin ?u) 2) (^ (cos ?u) 2))", "1"),
    // Regrouping.
    ("(+ ?a ?u)", "(+ ?u ?a)"),
    ("(+ ?u ?k)", "(+ ?k ?u)"),
    ("(* ?a ?u)", "(* ?u ?a)"),
    ("(* ?u ?k)", "(* ?k ?u)"),
    ("(+ (+ ?a ?u) ?b)", "(+ ?a (+ ?u ?b))"),
    ("(+ ?k (+ ?a ?u))", "(+ (+ ?k ?a) ?u)"),
    ("(* (* ?a ?u) ?v)", "(* ?a (* ?u ?v))"),
    ("(* ?k (* ?a ?u))", "(* (* ?k ?a) ?u)"),
];

struct Rule {
    left: Pattern<Term>,
    right: Pattern<Term>,
    conditions: Vec<(Var, Condition)>,
}

#[derive(Clone, Copy)]
enum Condition {
    HasUnknown,
    Known,
    Whole,
}

impl Rule {
    fn parse(&(left, right): &(&str, &str)) -> Option<Self> {
        use Condition::{HasUnknown, Known, Whole};
        let conditions = [("?u", HasUnknown), ("?v", HasUnknown), ("?k", Known), ("?l", Known), ("?n", Whole)]
            .into_iter()
            .filter(|(name, _)| left.contains(name))
            .map(|(name, condition)| Some((name.parse().ok()?, condition)))
            .collect::<Option<_>>()?;
        Some(Self { left: left.parse().ok()?, right: right.parse().ok()?, conditions })
    }

    fn allows(&self, egraph: &EGraph<Term, Extraction>, subst: &Subst) -> bool {
        self.conditions.iter().all(|&(var, condition)| {
            let class = &egraph[subst[var]].data;
            match condition {
                Condition::HasUnknown => class.cost.occurrences > 0,
                Condition::Known => class.cost.occurrences == 0,
                Condition::Whole => class.constant().is_some_and(|constant| constant.as_integer().is_some()),
            }
        })
    }
}

static PARSED: LazyLock<Vec<Rule>> = LazyLock::new(|| RULES.iter().filter_map(Rule::parse).collect());

impl Graph {
    /// An equal term with fewer occurrences of the unknown or functions of it, if saturation finds one within its bounds.
    pub(super) fn collected(&mut self, term: Id) -> Option<Id> {
        let mut own = Self::default();
        let root = *own.import(&self.export(term), Self::variable).last()?;
        // egg times each rebuild for its log, and calibrating its clock takes up to 200 ms of a cold start.
        quanta::with_clock(&quanta::Clock::mock().0, || own.saturate(root));
        if own.cost(root) >= (Cost { size: 0, ..self.cost(term) }) {
            return None;
        }
        self.import(&own.export(root), Self::variable).pop()
    }

    fn saturate(&mut self, root: Id) {
        let start = self.cost(root);
        let egraph = &mut self.egraph;
        egraph.rebuild();
        for _ in 0..MAX_ITERATIONS {
            let mut classes: Vec<Id> = egraph.classes().filter(|c| c.data.cost.occurrences > 0).map(|c| c.id).collect();
            classes.sort_unstable();
            let mut matches = Vec::new();
            for rule in PARSED.iter() {
                let found =
                    classes.iter().filter_map(|&id| rule.left.search_eclass_with_limit(egraph, id, MAX_MATCHES));
                let each =
                    found.flat_map(|found| found.substs.into_iter().map(move |subst| (rule, found.eclass, subst)));
                matches.extend(each.filter(|(_, _, subst)| rule.allows(egraph, subst)).take(MAX_MATCHES));
            }
            let mut changed = false;
            for (rule, class, subst) in matches {
                if egraph.total_size() < MAX_NODES {
                    changed |= !rule.right.apply_one(egraph, class, &subst, None, "".into()).is_empty();
                }
            }
            egraph.rebuild();
            let cost = egraph[root].data.cost;
            if !changed || cost.occurrences <= 1 || (cost.functions <= 1 && start.functions > 1) {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use egg::{ENodeOrVar, PatternAst};

    use super::*;

    fn evaluate(pattern: &PatternAst<Term>, variable: impl Fn(&str) -> f64) -> f64 {
        let mut values = Vec::new();
        for node in pattern.iter() {
            values.push(match node {
                ENodeOrVar::Var(var) => variable(&var.to_string()),
                ENodeOrVar::ENode(term) => term.to_node(|id| crate::NodeId(usize::from(id) as u32)).value(&[], &values),
            });
        }
        values[values.len() - 1]
    }

    #[test]
    fn every_rule_keeps_the_value_wherever_its_left_side_is_defined() {
        const NAMES: [&str; 7] = ["?l", "?a", "?b", "?u", "?v", "?k", "?n"];
        const POINTS: [f64; 6] = [-2.0, -0.7, 0.5, 1.3, 2.0, 3.0];
        assert_eq!(PARSED.len(), RULES.len());
        for (rule, text) in PARSED.iter().zip(RULES) {
            for combination in (0..6_usize.pow(7)).step_by(173) {
                let variable = |name: &str| {
                    let place = NAMES.iter().position(|&known| known == name).unwrap();
                    let point = POINTS[combination / 6_usize.pow(place as u32) % 6];
                    if name == "?n" { point.round() } else { point }
                };
                let (left, right) = (evaluate(&rule.left.ast, variable), evaluate(&rule.right.ast, variable));
                assert!(left.is_nan() || (left - right).abs() <= 1e-12 * left.abs().max(1.0), "{text:?}");
            }
        }
    }
}
