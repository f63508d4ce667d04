//! Equations as text. Variables are single letters, and `x` is the unknown; `v40` is the variable at position 40.

use std::sync::Arc;

use solver::*;

pub const X: VarId = VarId(23);

/// Values by letter, from text such as `a=1 b=2`. The others are NaN.
pub fn values(text: &str) -> Vec<f64> {
    let mut values = vec![f64::NAN; 26];
    for (name, value) in text.split_whitespace().filter_map(|given| given.split_once('=')) {
        values[usize::from(name.as_bytes()[0] - b'a')] = expr(value).evaluate(&[], &mut Scratch::default());
    }
    values
}

pub fn expr(text: &str) -> Expr {
    let mut parser = Parser { rest: text, expr: Expr::default() };
    parser.operators(0);
    assert_eq!(parser.rest.trim(), "", "in {text}");
    parser.expr
}

pub fn equation(text: &str) -> Arc<Equation> {
    let (lhs, rhs) = text.split_once(" = ").unwrap();
    Arc::new(Equation::new(expr(lhs), expr(rhs)))
}

pub fn within(low: f64, high: f64) -> Search {
    Search { bounds: Bounds { low, high }, ..Search::default() }
}

pub fn solve_in(text: &str, givens: &str, search: Search) -> (Outcome, Vec<f64>) {
    let (inversion, mut roots) = (Inverter::default().invert(&equation(text), X), Vec::new());
    (inversion.roots(&mut values(givens), &search, &mut Scratch::default(), &mut roots), roots)
}

pub fn solve(text: &str, givens: &str) -> (Outcome, Vec<f64>) {
    solve_in(text, givens, Search::default())
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], context: &str) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-11 * b.abs() && a.is_sign_negative() == b.is_sign_negative();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{context}: {found:?}, not {expected:?}"
    );
}

/// Each case is an equation, its givens, and its roots in order.
#[track_caller]
pub fn assert_roots(by: Method, cases: &[(&str, &str, &[f64])]) {
    for &(text, givens, expected) in cases {
        let (outcome, roots) = solve(text, givens);
        assert_close(&roots, expected, &format!("{text} ({outcome:?})"));
        assert!(matches!(outcome, Outcome::Roots { method, .. } if method == by), "{text}: {outcome:?}");
    }
}

#[track_caller]
pub fn assert_outcome(expected: &[Outcome], cases: &[(&str, &str)]) {
    for &(text, givens) in cases {
        let (outcome, roots) = solve(text, givens);
        assert!(expected.contains(&outcome) && roots.is_empty(), "{text}: {outcome:?} {roots:?}");
    }
}

/// Precedence climbing.
struct Parser<'a> {
    rest: &'a str,
    expr: Expr,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn operators(&mut self, least: u8) -> NodeId {
        const OPERATORS: [(&str, Binary, u8, u8); 8] = [
            ("<=", Binary::Compare(Comparison::LessEqual), 0, 1),
            ("<", Binary::Compare(Comparison::Less), 0, 1),
            ("+", Binary::Add, 1, 2),
            ("-", Binary::Sub, 1, 2),
            ("*", Binary::Mul, 2, 3),
            ("/", Binary::Div, 2, 3),
            ("%", Binary::Mod, 2, 3),
            ("^", Binary::Pow, 3, 3),
        ];
        let mut left = self.operand();
        while let Some(&(_, op, _, right)) =
            OPERATORS.iter().find(|(token, _, level, _)| *level >= least && self.eat(token))
        {
            let right = self.operators(right);
            left = self.expr.push(Node::Binary(op, left, right));
        }
        left
    }

    fn operand(&mut self) -> NodeId {
        let node = if self.eat("-") {
            Node::Unary(Unary::Neg, self.operators(3))
        } else if self.eat("(") {
            return self.arguments()[0];
        } else {
            self.rest = self.rest.trim_start();
            let bytes = self.rest.as_bytes();
            let continues = |i: usize| {
                bytes[i].is_ascii_alphanumeric()
                    || bytes[i] == b'.'
                    || (bytes[0].is_ascii_digit() && bytes[i - 1] == b'e')
            };
            match self.take((1..bytes.len()).find(|&i| !continues(i)).unwrap_or(bytes.len())) {
                "pi" => Node::Pi,
                "undefined" => Node::Undefined,
                word if bytes[0].is_ascii_digit() => Node::Const(Constant::from_decimal(word).unwrap()),
                word if self.eat("(") => call(word, &self.arguments()),
                word => Node::Var(VarId(word[1..].parse().unwrap_or((bytes[0] - b'a').into()))),
            }
        };
        self.expr.push(node)
    }

    fn arguments(&mut self) -> Vec<NodeId> {
        let mut arguments = vec![self.operators(0)];
        while self.eat(",") {
            arguments.push(self.operators(0));
        }
        assert!(self.eat(")"));
        arguments
    }
}

fn call(name: &str, arguments: &[NodeId]) -> Node {
    use Unary::*;
    let is_named = |op: &dyn std::fmt::Debug| format!("{op:?}").eq_ignore_ascii_case(name);
    let unary = [Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Sqrt, Ln, Log10, Exp, Abs, Round, Floor, Ceil];
    match *arguments {
        [a] => Node::Unary(unary.into_iter().find(|op| is_named(op)).unwrap(), a),
        [a, b] => {
            Node::Binary([Binary::Atan2, Binary::Min, Binary::Max].into_iter().find(|op| is_named(op)).unwrap(), a, b)
        }
        _ => Node::If(arguments[0], arguments[1], arguments[2]),
    }
}

/// Writes an expression with every operation in brackets.
pub fn show(expr: &Expr) -> String {
    let mut texts: Vec<String> = Vec::new();
    for node in expr.nodes() {
        let of = |id: &NodeId| &texts[id.index()];
        texts.push(match node {
            Node::Const(constant) => constant.value().to_string(),
            Node::Var(var) => char::from(b'a' + var.0 as u8).to_string(),
            Node::Unary(Unary::Neg, a) => format!("-{}", of(a)),
            Node::Unary(op, a) => format!("{op:?}({})", of(a)).to_lowercase(),
            Node::Binary(op, a, b) => match [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Pow]
                .iter()
                .position(|known| known == op)
            {
                Some(place) => format!("({} {} {})", of(a), &"+-*/^"[place..=place], of(b)),
                None => format!("{op:?}({}, {})", of(a), of(b)).to_lowercase(),
            },
            Node::If(condition, a, b) => format!("if({}, {}, {})", of(condition), of(a), of(b)),
            Node::Pi | Node::Undefined | Node::Call(_) => format!("{node:?}").to_lowercase(),
        });
    }
    texts.pop().unwrap()
}
