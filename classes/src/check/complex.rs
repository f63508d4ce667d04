//! Splits a law over complex numbers into laws over their real and imaginary parts.

use super::Checked;
use super::equation::{Lowered, Refusal, program};
use super::inline::measure;
use super::relation::Reader;
use crate::ast::{BinaryOp, Call, Comparison, Expression, ExpressionKind, IMAGINARY, Path, Segment, UnaryOp};
use crate::syntax::tree::Init;
use crate::{Diagnostic, Span, Type};
use BinaryOp::{Add, Div, Mul, Pow, Sub};
use std::sync::Arc;

/// A whole power up to this is multiplied out, so that a polynomial stays one. Any other goes by the logarithm.
const HIGHEST_POWER: f64 = 32.0;
/// A term that is copied counts as this many components against their limit.
const WEIGHT: usize = 16;

/// A part of a number. `None` is a zero that was never written, so a real number has no imaginary part.
type Part = Option<Expression>;
pub type Parts = [Part; 2];

fn negative(a: Part) -> Part {
    a.map(|a| Expression { span: a.span, kind: ExpressionKind::Unary(UnaryOp::Neg, Box::new(a)) })
}

/// `a op b`, in the chain of `a` where that has the same priority, so that a long sum stays flat.
fn chained(a: Expression, op: BinaryOp, b: Expression, span: Span) -> Expression {
    let kind = match a.kind {
        ExpressionKind::Chain(first, rest)
            if matches!((rest[0].0, op), (Add | Sub, Add | Sub) | (Mul | Div, Mul | Div)) =>
        {
            ExpressionKind::Chain(first, rest.into_iter().chain([(op, b)]).collect())
        }
        _ => ExpressionKind::Chain(Box::new(a), [(op, b)].into()),
    };
    Expression { kind, span }
}

/// Builds the parts of one term, all at its place.
struct Term<'t, 'r> {
    reader: &'t mut Reader<'r>,
    span: Span,
}

impl Term<'_, '_> {
    fn number(&self, number: i64) -> Part {
        Some(Expression::whole(number, self.span))
    }

    fn written(&self, part: &Part) -> Expression {
        part.clone().unwrap_or_else(|| Expression::whole(0, self.span))
    }

    fn real(&self, a: Part, op: BinaryOp, b: Part) -> Part {
        match (a, op, b) {
            (Some(a), _, Some(b)) => Some(chained(a, op, b, self.span)),
            (a, Add | Sub, None) | (None, Add, a) => a,
            (None, Sub, b) => negative(b),
            _ => None,
        }
    }

    fn times(&self, a: &Part, b: &Part) -> Part {
        self.real(a.clone(), Mul, b.clone())
    }

    fn call<const N: usize>(&self, name: &str, operands: [&Part; N]) -> Part {
        Some(Expression::call(name, operands.map(|operand| self.written(operand)), self.span))
    }

    fn charged(&mut self, parts: Parts) -> Lowered<Parts> {
        let size: usize = parts.iter().flatten().map(|part| measure(part).0).sum();
        self.reader.expand(WEIGHT * size, self.span)?;
        Ok(parts)
    }

    fn operation(&mut self, [a, b]: Parts, op: BinaryOp, [c, d]: Parts) -> Lowered<Parts> {
        let parts = match op {
            Add | Sub => return Ok([self.real(a, op, c), self.real(b, op, d)]),
            Mul | Div if d.is_none() => return Ok([self.real(a, op, c.clone()), self.real(b, op, c)]),
            Mul => [
                self.real(self.times(&a, &c), Sub, self.times(&b, &d)),
                self.real(self.times(&a, &d), Add, self.times(&b, &c)),
            ],
            Div if c.is_none() => [self.real(b, Div, d.clone()), negative(self.real(a, Div, d))],
            Div => {
                let [across, up] = [&c, &d].map(|part| self.real(part.clone(), Pow, self.number(2)));
                let norm = self.real(across, Add, up);
                self.operation([a, b], Mul, [c, negative(d)])?.map(|part| self.real(part, Div, norm.clone()))
            }
            _ => self.power([a, b], [c, d])?,
        };
        self.charged(parts)
    }

    fn power(&mut self, base: Parts, exponent: Parts) -> Lowered<Parts> {
        let plain = exponent[0].as_ref().and_then(Expression::plain_value).filter(|_| exponent[1].is_none());
        match plain {
            _ if base[1].is_none() && exponent[1].is_none() => {
                Ok([Some(chained(self.written(&base[0]), Pow, self.written(&exponent[0]), self.span)), None])
            }
            Some(n) if n.fract() == 0.0 && n.abs() <= HIGHEST_POWER => {
                let raised = self.binomial(&base, n.abs() as i64);
                if n < 0.0 { self.operation([self.number(1), None], Div, raised) } else { Ok(raised) }
            }
            _ if exponent[1].is_none() => {
                let [re, im] = &base;
                let size = self.real(self.call("hypot", [re, im]), Pow, exponent[0].clone());
                Ok(self.polar(&size, &self.times(&exponent[0], &self.call("atan2", [im, re]))))
            }
            _ => {
                let logarithm = self.function("ln", base)?;
                let product = self.operation(exponent, Mul, logarithm)?;
                self.function("exp", product)
            }
        }
    }

    fn binomial(&self, [re, im]: &Parts, n: i64) -> Parts {
        let (mut sum, mut coefficient) = ([None, None], 1);
        for k in 0..=n {
            let power = |part: &Part, power| {
                if power == 1 { part.clone() } else { self.real(part.clone(), Pow, self.number(power)) }
            };
            let powers = [(re, n - k), (im, k)].into_iter().filter(|&(_, n)| n > 0).map(|(part, n)| power(part, n));
            let factors = (coefficient > 1).then(|| self.number(coefficient)).into_iter().chain(powers);
            let term = factors.reduce(|a, b| self.real(a, Mul, b)).unwrap_or_else(|| self.number(1));
            let part = &mut sum[k as usize % 2];
            *part = self.real(part.take(), if k % 4 < 2 { Add } else { Sub }, term);
            coefficient = coefficient * (n - k) / (k + 1);
        }
        sum
    }

    fn polar(&self, size: &Part, angle: &Part) -> Parts {
        ["cos", "sin"].map(|name| self.times(size, &self.call(name, [angle])))
    }

    /// The principal root, by the formulas in which nothing cancels.
    fn square_root(&self, re: &Part, im: &Part) -> Parts {
        let sum = self.real(self.call("hypot", [re, im]), Add, self.call("abs", [re]));
        let larger = self.call("sqrt", [&self.real(sum, Div, self.number(2))]);
        let compared =
            |part: &Part, how| chained(self.written(part), BinaryOp::Compare(how), self.written(&None), self.span);
        let otherwise = || Expression { kind: ExpressionKind::Bool(true), span: self.span };
        let smaller = |part: Part| self.real(self.real(part, Div, self.number(2)), Div, larger.clone());
        let choice = |arms: Vec<(Expression, Part)>| {
            let arms = arms.into_iter().map(|(guard, value)| (guard, self.written(&value)));
            Some(Expression { kind: ExpressionKind::If(arms.collect()), span: self.span })
        };
        [
            choice(vec![
                (compared(re, Comparison::GreaterEqual), larger.clone()),
                (otherwise(), smaller(self.call("abs", [im]))),
            ]),
            choice(vec![
                (compared(re, Comparison::Greater), smaller(im.clone())),
                (compared(im, Comparison::Less), negative(larger.clone())),
                (otherwise(), larger.clone()),
            ]),
        ]
    }

    fn function(&mut self, name: &str, z: Parts) -> Lowered<Parts> {
        let [re, im] = &z;
        let product = |f, g| self.times(&self.call(f, [re]), &self.call(g, [im]));
        let parts = match name {
            "abs" => [self.call("hypot", [re, im]), None],
            "arg" => [self.call("atan2", [im, re]), None],
            "conj" => [re.clone(), negative(im.clone())],
            "exp" if re.is_none() => ["cos", "sin"].map(|name| self.call(name, [im])),
            "exp" => self.polar(&self.call("exp", [re]), im),
            "ln" => [self.call("ln", [&self.call("hypot", [re, im])]), self.call("atan2", [im, re])],
            "sqrt" => self.square_root(re, im),
            "sin" => [product("sin", "cosh"), product("cos", "sinh")],
            "cos" => [product("cos", "cosh"), negative(product("sin", "sinh"))],
            "sinh" => [product("sinh", "cos"), product("cosh", "sin")],
            "cosh" => [product("cosh", "cos"), product("sinh", "sin")],
            "tan" | "tanh" => {
                let [above, below] = if name == "tan" { ["sin", "cos"] } else { ["sinh", "cosh"] };
                let (above, below) = (self.function(above, z.clone())?, self.function(below, z)?);
                self.operation(above, Div, below)?
            }
            _ => return Err(not_real(&format!("`{name}` takes no complex number"), self.span)),
        };
        self.charged(parts)
    }

    /// `a == b` or `a /= b`.
    fn comparison(&self, a: &Parts, op: BinaryOp, b: &Parts) -> Lowered<Parts> {
        let join = match op {
            BinaryOp::Compare(Comparison::Equal) => BinaryOp::And,
            BinaryOp::Compare(Comparison::NotEqual) => BinaryOp::Or,
            _ => return Err(not_real("complex numbers have no order", self.span)),
        };
        let [re, im] = [0, 1].map(|at| chained(self.written(&a[at]), op, self.written(&b[at]), self.span));
        Ok([Some(chained(re, join, im, self.span)), None])
    }
}

fn not_real(message: &str, span: Span) -> Refusal {
    Diagnostic::error(message, span).with_help("`z.re`, `z.im`, `abs(z)` and `arg(z)` are real".to_owned()).into()
}

const NAMES: [&str; 2] = ["re", "im"];

impl Reader<'_> {
    /// The names of the two parts, if this names a complex component, or `all` of them.
    fn complex_parts(&mut self, expr: &Expression) -> Option<Parts> {
        let sample = match &expr.kind {
            ExpressionKind::All(part) => self.all(part).ok()?.into_iter().next()?,
            _ => self.component(expr)?,
        };
        let &Type::Class(id) = self.resolve(&sample).ok()?.kind.class() else { return None };
        let part = |name: &str| {
            let joined = |path: &Path| path.join(&[Segment::Name(name.into())]);
            Some(match &expr.kind {
                ExpressionKind::All(part) => {
                    Expression { kind: ExpressionKind::All(Box::new(joined(part))), span: expr.span }
                }
                _ => joined(&sample).to_expr(),
            })
        };
        self.registry.class(id).is_complex().then(|| NAMES.map(part))
    }

    /// Whether there is a complex number anywhere in an expression.
    pub(super) fn has_complex(&mut self, expr: &Expression) -> bool {
        if self.registry.complex.is_empty() {
            return false;
        }
        let mut found = matches!(&expr.kind, ExpressionKind::Call(call) if &*call.name.text == IMAGINARY)
            || self.complex_parts(expr).is_some();
        if expr.as_path().is_none() {
            expr.for_each_operand(&mut |operand| found = found || self.has_complex(operand));
        }
        found
    }

    /// The pairs of real sides that an equation stands for.
    pub(super) fn real_equations(&mut self, left: &Expression, right: &Expression) -> Lowered<Vec<[Expression; 2]>> {
        let (a, b) = (self.split(left)?, self.split(right)?);
        let written = |part: Part, whole: &Expression| part.unwrap_or_else(|| Expression::whole(0, whole.span));
        let pairs = a.into_iter().zip(b).filter(|(a, b)| a.is_some() || b.is_some());
        Ok(pairs.map(|(a, b)| [written(a, left), written(b, right)]).collect())
    }

    /// The guesses for real numbers that a guess stands for.
    pub(super) fn real_guesses(&mut self, guess: Arc<Init>) -> Checked<Vec<Arc<Init>>> {
        let target = guess.target.to_expr();
        if !self.has_complex(&target) && !self.has_complex(&guess.value) {
            return Ok(vec![guess]);
        }
        let refused = |refusal: Refusal| refusal.explain("a guess is a formula for a number");
        let pairs = self.real_equations(&target, &guess.value).map_err(refused)?.into_iter();
        let real = |[part, value]: [Expression; 2]| {
            let target =
                part.as_path().ok_or_else(|| refused(not_real("this guess is a complex number", value.span)))?;
            Ok(Arc::new(Init { target, how: guess.how, value: Arc::new(value) }))
        };
        pairs.map(real).collect()
    }

    /// An expression that must be real, without the complex numbers in it.
    pub(super) fn real(&mut self, expr: &Expression) -> Lowered<Expression> {
        match self.split(expr)? {
            [re, None] => Ok(re.unwrap_or_else(|| Expression::whole(0, expr.span))),
            _ => Err(not_real("this is a complex number, where a real one must stand", expr.span)),
        }
    }

    pub(super) fn split(&mut self, expr: &Expression) -> Lowered<Parts> {
        let span = expr.span;
        if let Some(parts) = self.complex_parts(expr) {
            return Ok(parts);
        }
        match &expr.kind {
            _ if !self.has_complex(expr) => return Ok([Some(expr.clone()), None]),
            ExpressionKind::Unary(UnaryOp::Neg, operand) => return Ok(self.split(operand)?.map(negative)),
            ExpressionKind::Field(whole, Segment::Name(name))
                if let Some(at) = NAMES.iter().position(|own| *own == &**name) =>
            {
                return Ok([self.split(whole)?[at].take().or_else(|| Some(Expression::whole(0, span))), None]);
            }
            ExpressionKind::Chain(first, rest) if !matches!(rest[0].0, BinaryOp::And | BinaryOp::Or) => {
                let mut whole = self.split(first)?;
                let operands = rest.iter().map(|(_, operand)| self.split(operand)).collect::<Lowered<Vec<_>>>()?;
                let mut term = Term { reader: self, span };
                if !matches!(rest[0].0, BinaryOp::Compare(_)) {
                    for (&(op, _), operand) in rest.iter().zip(operands) {
                        whole = term.operation(whole, op, operand)?;
                    }
                    return Ok(whole);
                } else if let ([other], true) = (&operands[..], whole[1].is_some() || operands[0][1].is_some()) {
                    return term.comparison(&whole, rest[0].0, other);
                }
            }
            ExpressionKind::If(arms) => {
                let arms = arms.iter().map(|(guard, value)| Ok((self.real(guard)?, self.split(value)?)));
                let arms = arms.collect::<Lowered<Vec<_>>>()?;
                return Ok([0, 1].map(|at| {
                    let value = |parts: &Parts| parts[at].clone().unwrap_or_else(|| Expression::whole(0, span));
                    let kind =
                        ExpressionKind::If(arms.iter().map(|(guard, parts)| (guard.clone(), value(parts))).collect());
                    arms.iter().any(|(_, parts)| parts[at].is_some()).then_some(Expression { kind, span })
                }));
            }
            ExpressionKind::Call(call) if let Some(parts) = self.split_call(call, span)? => return Ok(parts),
            ExpressionKind::Structure(_) | ExpressionKind::New(_) | ExpressionKind::Index(..) => {
                return Err(program(span));
            }
            _ => {}
        }
        let (mut real, mut outcome) = (expr.clone(), Ok(()));
        real.for_each_operand_mut(&mut |operand| {
            if outcome.is_ok() {
                outcome = self.real(operand).map(|found| *operand = found);
            }
        });
        outcome.map(|()| [Some(real), None])
    }

    /// `None` where the call takes only real numbers.
    fn split_call(&mut self, call: &Call, span: Span) -> Lowered<Option<Parts>> {
        let name = &*call.name.text;
        if !self.is_standard(call) || matches!(name, "print" | "format") {
            return Err(program(span));
        }
        Ok(match (name, &call.arguments[..]) {
            (IMAGINARY, [size]) => Some([None, size.clone()]),
            ("sum", arguments) => {
                let terms = arguments.iter().flatten().map(|term| self.split(term)).collect::<Lowered<Vec<_>>>()?;
                Some([0, 1].map(|at| {
                    let terms: Vec<_> = terms.iter().filter_map(|parts| parts[at].clone()).collect();
                    (!terms.is_empty()).then(|| Expression::call(name, terms, span))
                }))
            }
            (_, [Some(operand)]) => match self.split(operand)? {
                [re, None] if !matches!(name, "arg" | "conj") => Some([Some(Expression::call(name, re, span)), None]),
                parts => Some(Term { reader: self, span }.function(name, parts)?),
            },
            _ => None,
        })
    }
}
