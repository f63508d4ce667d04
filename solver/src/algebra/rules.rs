//! The rules of isolation. Each takes an equation to others, one of which holds wherever it does.
//!
//! Those of the functions are made from the inverses in their table.

use std::sync::LazyLock;

use egg::{Language, Pattern};
use expr::{Function, Interval, Inverse, formula};

use super::pattern::{K, T, U, V, pattern, read};
use super::term::Term;
use crate::{Binary, Expr, Node, Unary};

pub(super) struct Rule {
    /// The side with the unknown, and the other.
    pub sides: [Expr; 2],
    pub searcher: Pattern<Term>,
    /// The outermost operation of the first side.
    head: Term,
    /// What the interval analysis must show for it to apply.
    pub condition: Option<Expr>,
    /// Where this is zero or undefined, the outcomes may miss roots.
    pub guard: Option<Expr>,
    pub outcomes: Vec<Outcome>,
    /// Any whole multiple of this is added to the second side of each outcome.
    pub period: Option<Expr>,
}

pub(super) struct Outcome {
    pub sides: [Expr; 2],
    pub converse: Converse,
}

/// When a root of an outcome is a root of the rule's equation.
pub(super) enum Converse {
    Always,
    Provided(Expr),
    /// Only putting it in can tell.
    Unknown,
}

fn sides(equation: &str) -> [Expr; 2] {
    let (left, right) = equation.split_once(" = ").unwrap_or_default();
    [left, right].map(read)
}

/// An equation may end with `when` and a condition; an outcome with `provided` and its converse, or with `perhaps`.
fn rule(equation: &str, outcomes: &[&str]) -> Rule {
    let outcome = |text: &&str| match (text.split_once(" provided "), text.strip_suffix(" perhaps")) {
        (Some((text, proviso)), _) => Outcome { sides: sides(text), converse: Converse::Provided(read(proviso)) },
        (_, Some(text)) => Outcome { sides: sides(text), converse: Converse::Unknown },
        _ => Outcome { sides: sides(text), converse: Converse::Always },
    };
    let (equation, condition) = equation.split_once(" when ").map_or((equation, None), |(a, b)| (a, Some(read(b))));
    let sides = sides(equation);
    Rule {
        searcher: pattern(&sides[0]),
        head: sides[0].nodes().last().map_or(Term::Undefined, |node| Term::from_node(node, |_| 0.into())),
        sides,
        condition,
        guard: None,
        outcomes: outcomes.iter().map(outcome).collect(),
        period: None,
    }
}

impl Rule {
    fn guarded(self, guard: &str) -> Self {
        Self { guard: Some(read(guard)), ..self }
    }

    /// Whether it only strips one operation off the unknown, so that no other rule could do better.
    pub fn peels(&self) -> bool {
        self.outcomes.len() == 1 && self.period.is_none() && self.sides[0].variables().all(|letter| letter != V)
    }
}

pub(super) static OPERATORS: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    vec![
        rule("-u = t", &["u = -t"]),
        rule("u + k = t", &["u = t - k"]),
        rule("k + u = t", &["u = t - k"]),
        rule("u - k = t", &["u = t + k"]),
        rule("k - u = t", &["u = k - t"]),
        rule("k * u = t", &["u = t / k provided k /= 0"]).guarded("k"),
        rule("u * k = t", &["u = t / k provided k /= 0"]).guarded("k"),
        rule("u * v = 0", &["u = 0 perhaps", "v = 0 perhaps"]),
        rule("u / k = t", &["u = t * k provided k /= 0"]),
        rule("k / u = t", &["u = k / t provided k /= 0 & t /= 0"]).guarded("k"),
        rule("u / v = 0", &["u = 0 perhaps"]),
        rule("u ^ 3 = t", &["u = cbrt(t)"]),
        rule("u ^ n = t when n > 0 & mod(n, 2) == 0", &["u = t ^ (1 / n)", "u = -t ^ (1 / n)"]),
        rule("u ^ n = t when n > 0 & mod(n, 2) == 1", &["u = unit_sign(t) * abs(t) ^ (1 / n)"]),
        rule("u ^ k = t when k /= floor(k)", &["u = t ^ (1 / k) provided t >= 0"]),
        // The exponent may turn out whole, and then the base may be negative.
        rule("u ^ k = t", &["u = t ^ (1 / k) provided t >= 0", "u = -abs(t) ^ (1 / k) perhaps"]).guarded("k"),
        rule("k ^ u = t", &["u = ln(t) / ln(k) provided k > 0"]).guarded("ln(k)"),
        rule("atan2(u, v) = t", &["u * cos(t) - v * sin(t) = 0 perhaps"]),
    ]
});

/// Two waves of one height, by their sum as a product.
pub(super) static WAVES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    vec![
        rule("sin(u) - sin(v) = 0", &["sin((u - v) / 2) = 0", "cos((u + v) / 2) = 0"]),
        rule("sin(u) + sin(v) = 0", &["sin((u + v) / 2) = 0", "cos((u - v) / 2) = 0"]),
        rule("cos(u) - cos(v) = 0", &["sin((u - v) / 2) = 0", "sin((u + v) / 2) = 0"]),
        rule("cos(u) + cos(v) = 0", &["cos((u - v) / 2) = 0", "cos((u + v) / 2) = 0"]),
        rule("sin(u) - cos(v) = 0", &["tan((u + v) / 2) = 1", "tan((u - v) / 2) = 1"]),
        rule("cos(v) - sin(u) = 0", &["tan((u + v) / 2) = 1", "tan((u - v) / 2) = 1"]),
        rule("sin(u) + cos(v) = 0", &["tan((u + v) / 2) = -1", "tan((u - v) / 2) = -1"]),
        rule("cos(v) + sin(u) = 0", &["tan((u + v) / 2) = -1", "tan((u - v) / 2) = -1"]),
    ]
});

// The normal forms. Their coefficients come from collecting a term, and not from matching it.

/// The form that never subtracts nearly equal numbers. Its second root also serves where `k` is zero.
pub(super) static QUADRATIC: LazyLock<Rule> = LazyLock::new(|| {
    let roots = [
        "u = (l + unit_sign(l) * sqrt(l ^ 2 - 4 * k * m)) / (-2 * k)",
        "u = -2 * m / (l + unit_sign(l) * sqrt(l ^ 2 - 4 * k * m))",
    ];
    rule("k * u ^ 2 + l * u + m = 0", &roots).guarded("abs(k) + abs(l)")
});

/// Viète's trisection, which unlike Cardano's formula needs no complex numbers.
pub(super) static CUBIC: LazyLock<Rule> = LazyLock::new(|| {
    let roots = [
        "u = -2 * sqrt(k / 3) * sinh(asinh(l / (2 * sqrt(k / 3) ^ 3)) / 3)",
        "u = -2 * unit_sign(l) * sqrt(-k / 3) * cosh(acosh(abs(l) / (2 * sqrt(-k / 3) ^ 3)) / 3)",
        "u = 2 * sqrt(-k / 3) * sin(asin(l / (2 * sqrt(-k / 3) ^ 3)) / 3)",
        "u = 2 * sqrt(-k / 3) * sin((asin(l / (2 * sqrt(-k / 3) ^ 3)) + 2 * pi) / 3)",
        "u = 2 * sqrt(-k / 3) * sin((asin(l / (2 * sqrt(-k / 3) ^ 3)) - 2 * pi) / 3)",
    ];
    rule("u ^ 3 + k * u + l = 0", &roots).guarded("k ^ 3 * (4 * k ^ 3 + 27 * l ^ 2)")
});

pub(super) static SHIFTED_WAVE: LazyLock<Rule> = LazyLock::new(|| {
    rule("k * sin(u) + l * cos(u) = t", &["sin(u + atan2(l, k)) = t / hypot(k, l)"]).guarded("hypot(k, l)")
});

pub(super) static LAMBERT: LazyLock<Rule> = LazyLock::new(|| {
    let roots = [
        "u = -lambert_w(-m / k * exp(t - m * l / k)) / m - l / k",
        "u = -lambert_w_lower(-m / k * exp(t - m * l / k)) / m - l / k",
    ];
    // Where the two roots meet, the formulas keep only half their digits.
    let guard = "min(abs(m / k * exp(t - m * l / k)), 1) * (m / k * exp(t - m * l / k) - exp(-1))";
    rule("k * u + l - exp(m * u + t) = 0", &roots).guarded(guard)
});

pub(super) static DISPERSION: LazyLock<Rule> =
    LazyLock::new(|| rule("u * tanh(u) = t", &["u = dispersion_root(t)", "u = -dispersion_root(t)"]));

pub(super) static FUNCTIONS: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let mut rules = Vec::new();
    for function in Unary::FUNCTIONS.iter().filter_map(|op| op.function()) {
        let name = function.name;
        rules.extend(inverted(&format!("{name}(u) = t"), function.inverses[0], |root| converse(function, root)));
        if let [Inverse::Unique(_)] = function.inverses {
            rules.push(rule(&format!("{name}(u) - {name}(v) = 0"), &["u - v = 0 perhaps"]));
        }
    }
    for function in Binary::FUNCTIONS.iter().filter_map(|op| op.function()) {
        for (operands, inverse) in ["u, k", "k, u"].into_iter().zip(function.inverses) {
            let own = inverted(&format!("{}({operands}) = t", function.name), inverse, |_| Converse::Unknown);
            rules.extend(own.map(|own| if let Inverse::EitherSign(_) = inverse { own } else { own.guarded("k") }));
        }
    }
    rules
});

fn inverted(equation: &str, inverse: Inverse, converse: impl Fn(&Expr) -> Converse) -> Option<Rule> {
    // In the table the value is the third variable, and the other operand is either of the first two.
    let read = |text: &str| formula(text).renamed(|var| Some(if var.index() == 2 { T } else { K }));
    let (roots, period) = match inverse {
        Inverse::None => return None,
        Inverse::Unique(root) => (vec![read(root)], None),
        Inverse::EitherSign(root) => (vec![read(root), read(&format!("-({root})"))], None),
        Inverse::Periodic { principal, period } => (principal.iter().copied().map(read).collect(), Some(read(period))),
    };
    let outcome = |root| Outcome { converse: converse(&root), sides: [Node::Var(U).into(), root] };
    Some(Rule { outcomes: roots.into_iter().map(outcome).collect(), period, ..rule(equation, &[]) })
}

/// An inverse gives a false root for a value that the function never takes, unless it is undefined there.
fn converse(function: &Function<1>, root: &Expr) -> Converse {
    // An end farther out than this is only where the floats end.
    const LOGARITHM_OF_A_FLOAT: f64 = 100.0;
    let Interval { low, high } = function.enclose([function.domain]).range;
    let goes_past = |end: f64, way: f64| {
        end.abs() < LOGARITHM_OF_A_FLOAT
            && root.evaluate_nodes(&[end + way / 4.0; T.0 as usize + 1], &mut Vec::new()).is_finite()
    };
    match (goes_past(low, -1.0), goes_past(high, 1.0)) {
        (false, false) => Converse::Always,
        (true, false) if low == 0.0 => Converse::Provided(read("t >= 0")),
        _ => Converse::Unknown,
    }
}

/// The rules among `rules` whose outermost operation is that of `term`.
pub(super) fn headed<'r>(rules: &'r [Rule], term: &Term) -> impl Iterator<Item = &'r Rule> {
    rules.iter().filter(move |rule| rule.head.matches(term))
}
