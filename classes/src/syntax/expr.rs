//! Builds expressions, with the priorities of the operators.

use super::builder::{Builder, Parts, inner, take};
use super::{Pair, Parsed, Rule};
use crate::ast::{
    Amendment, Argument, Assignment, BinaryOp, Body, Call, Comparison, Comprehension, Expression, ExpressionKind,
    IMAGINARY, MEASUREMENT, MEMBERSHIP, Name, New, Over, Range, Segment, UnaryOp, UnitText,
};
use crate::diagnostic::MAX_REPORTS;
use crate::{Diagnostic, Span};
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::borrow::Cow;
use std::sync::LazyLock;

static PRIORITIES: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(left(Rule::or))
        .op(left(Rule::and))
        .op(Op::prefix(Rule::not))
        .op(Op::postfix(Rule::matching) | left(Rule::comparison) | left(Rule::among))
        .op(left(Rule::additive))
        .op(left(Rule::multiplicative))
        .op(Op::prefix(Rule::neg) | Op::prefix(Rule::plus))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::postfix(Rule::field)
            | Op::postfix(Rule::index)
            | Op::postfix(Rule::arguments)
            | Op::postfix(Rule::unit))
});

fn binary(operator: &Pair) -> BinaryOp {
    match (operator.as_rule(), operator.as_str()) {
        (Rule::or, _) => BinaryOp::Or,
        (Rule::and, _) => BinaryOp::And,
        (Rule::comparison, "<") => BinaryOp::Compare(Comparison::Less),
        (Rule::comparison, "<=" | "≤") => BinaryOp::Compare(Comparison::LessEqual),
        (Rule::comparison, ">") => BinaryOp::Compare(Comparison::Greater),
        (Rule::comparison, ">=" | "≥") => BinaryOp::Compare(Comparison::GreaterEqual),
        (Rule::comparison, "==") => BinaryOp::Compare(Comparison::Equal),
        (Rule::comparison, _) => BinaryOp::Compare(Comparison::NotEqual),
        (Rule::additive, "+") => BinaryOp::Add,
        (Rule::additive, _) => BinaryOp::Sub,
        (Rule::multiplicative, "/" | "÷") => BinaryOp::Div,
        (Rule::multiplicative, _) => BinaryOp::Mul,
        _ => BinaryOp::Pow,
    }
}

fn is_plus_or_minus(operator: &Pair) -> bool {
    operator.as_rule() == Rule::additive && matches!(operator.as_str(), "±" | "+/-")
}

fn share_a_chain(a: BinaryOp, b: BinaryOp) -> bool {
    use BinaryOp::{Add, And, Compare, Div, Mul, Or, Sub};
    matches!((a, b), (Add | Sub, Add | Sub) | (Mul | Div, Mul | Div) | (Compare(_), Compare(_)) | (And, And) | (Or, Or))
}

/// How deeply the operators of one flat expression nest, known before the Pratt parser recurses.
fn operator_depth<'t>(tokens: impl Iterator<Item = Pair<'t>>) -> usize {
    let (mut deepest, mut under_not, mut run) = (1, 0, 0);
    for token in tokens {
        match token.as_rule() {
            Rule::neg | Rule::plus | Rule::power | Rule::field | Rule::index => run += 1,
            rule if rule == Rule::among || is_plus_or_minus(&token) => (under_not, run) = (under_not + 1, 0),
            Rule::not | Rule::matching => (under_not, run) = (under_not + run + 1, 0),
            Rule::and | Rule::or => (under_not, run) = (0, 0),
            Rule::comparison | Rule::additive | Rule::multiplicative => run = 0,
            _ => {}
        }
        deepest = deepest.max(under_not + run);
    }
    deepest
}

pub fn all_is_reserved(span: Span) -> Diagnostic {
    Diagnostic::error("`all` is a reserved word before a dot", span)
        .with_help("`all.x` gathers the `x` of every component; give the variable another name".to_owned())
}

/// A chain that further operators of its priority may still join.
struct Run {
    first: Expression,
    rest: Vec<(BinaryOp, Expression)>,
}

impl Run {
    fn new(first: Expression) -> Self {
        Self { first, rest: Vec::new() }
    }

    fn join(mut self, op: BinaryOp, right: Expression) -> Self {
        if self.rest.first().is_some_and(|&(earlier, _)| share_a_chain(earlier, op)) {
            self.rest.push((op, right));
            return self;
        }
        Self { first: self.close(), rest: vec![(op, right)] }
    }

    fn close(self) -> Expression {
        super::readings::chain(self.first, self.rest)
    }
}

impl Builder<'_> {
    pub fn expr(&self, pair: Pair) -> Parsed<Expression> {
        let (span, mut tokens) = (self.span(&pair), pair.into_inner());
        if tokens.len() == 1 {
            return self.nested(1, span, || self.primary(self.next(&mut tokens)?));
        }
        self.operations(tokens, span)
    }

    pub fn next_expr(&self, parts: &mut Parts) -> Parsed<Expression> {
        self.expr(self.next(parts)?)
    }

    pub fn optional_expr(&self, parts: &mut Parts) -> Parsed<Option<Expression>> {
        take(parts, Rule::expr).map(|pair| self.expr(pair)).transpose()
    }

    /// The expression of a flat run of operands and operators.
    pub fn operations<'t>(&self, tokens: impl Iterator<Item = Pair<'t>> + Clone, span: Span) -> Parsed<Expression> {
        self.nested(operator_depth(tokens.clone()), span, || {
            let run = PRIORITIES
                .map_primary(|pair| self.primary(pair).map(Run::new))
                .map_prefix(|op, operand: Parsed<Run>| {
                    let operand = operand?.close();
                    let span = self.span(&op).to(operand.span);
                    if op.as_rule() == Rule::plus {
                        return Ok(Run::new(Expression { span, ..operand }));
                    }
                    let op = if op.as_rule() == Rule::neg { UnaryOp::Neg } else { UnaryOp::Not };
                    Ok(Run::new(Expression { kind: ExpressionKind::Unary(op, Box::new(operand)), span }))
                })
                .map_postfix(|operand, op| self.suffix(operand?.close(), op).map(Run::new))
                .map_infix(|left, op, right| match op.as_rule() {
                    rule if rule == Rule::among || is_plus_or_minus(&op) => {
                        let sides = [left?.close(), right?.close()];
                        let span = sides[0].span.to(sides[1].span);
                        Ok(Run::new(Expression::call(
                            if rule == Rule::among { MEMBERSHIP } else { MEASUREMENT },
                            sides,
                            span,
                        )))
                    }
                    _ => Ok(left?.join(binary(&op), right?.close())),
                })
                .parse(tokens);
            Ok(run?.close())
        })
    }

    fn primary(&self, pair: Pair) -> Parsed<Expression> {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::name | Rule::element => ExpressionKind::Name(self.head(&pair)?),
            Rule::numeral if let Some(digits) = pair.as_str().strip_suffix('%') => {
                let number = Expression { kind: self.number(digits, span)?, span };
                ExpressionKind::Quantity(
                    Box::new(number),
                    Box::new(UnitText { text: self.intern("percent"), span, scope: None }),
                )
            }
            Rule::numeral if let Some(digits) = pair.as_str().strip_suffix('j') => {
                let size = Expression { kind: self.number(digits, span)?, span };
                Expression::call(IMAGINARY, [size], span).kind
            }
            Rule::numeral => {
                self.doubt_comment(&pair, span);
                self.number(pair.as_str(), span)?
            }
            Rule::text => ExpressionKind::Text(self.unquote(&pair)),
            Rule::constant if pair.as_str() == "nil" => ExpressionKind::Nil,
            Rule::constant => ExpressionKind::Bool(pair.as_str() == "true"),
            Rule::parens => self.next_expr(&mut inner(pair))?.kind,
            Rule::structure => {
                let is_list = inner(pair.clone()).any(|part| part.as_rule() == Rule::ranges);
                let mut parts = self.arguments(pair)?;
                match parts.pop_if(|_| is_list).flatten() {
                    Some(list) => list.kind,
                    None => ExpressionKind::Structure(parts.into()),
                }
            }
            Rule::all => {
                let path = self.next(&mut inner(pair))?;
                ExpressionKind::All(Box::new(self.foreign(|| self.path(path))?))
            }
            Rule::choice => {
                let (mut parts, mut arms) = (inner(pair), Vec::new());
                while let Some(guard) = self.optional_expr(&mut parts)? {
                    arms.push((guard, self.next_expr(&mut parts)?));
                }
                ExpressionKind::If(arms.into())
            }
            Rule::function => {
                let parts = &mut inner(pair);
                let parameters: Vec<_> =
                    std::iter::from_fn(|| take(parts, Rule::name)).map(|name| self.name(&name)).collect();
                super::pattern::distinct(&parameters)?;
                ExpressionKind::New(Box::new(New::Function { parameters, body: self.next_expr(parts)? }))
            }
            _ => ExpressionKind::New(Box::new(self.creation(pair)?)),
        };
        Ok(Expression { kind, span })
    }

    /// Warns of a comment that touches a numeral.
    fn doubt_comment(&self, number: &Pair, span: Span) {
        let mut warnings = self.warnings.borrow_mut();
        if number.get_input()[number.as_span().end()..].starts_with('%') && warnings.len() < MAX_REPORTS {
            let written = number.as_str();
            let help = format!("write `{written} [percent]` for a percentage, or put a space before a comment");
            let message = format!("the `%` after {written} begins a comment, since a word follows it");
            warnings.push(Diagnostic::warning(message, Span { end: span.end + 1, ..span }).with_help(help));
        }
    }

    /// A number, with its text in the form `digits[.digits][e[sign]digits]`.
    fn number(&self, written: &str, span: Span) -> Parsed<ExpressionKind> {
        let mut text = Cow::Borrowed(written);
        if written.bytes().any(|byte| byte > b'9') {
            text = written.replace('−', "-").replace('E', "e").replace(".e", "e").into();
        }
        if text.starts_with('.') {
            text.to_mut().insert(0, '0');
        }
        let text = text.trim_end_matches('.');
        let is_zero = text.bytes().take_while(|&byte| byte != b'e').all(|byte| matches!(byte, b'0' | b'.'));
        match text.parse::<f64>() {
            _ if is_zero => Ok(ExpressionKind::Number(0.0, self.intern("0"))),
            Ok(0.0) => Err(Diagnostic::error("this number is too small to be told from 0", span)
                .with_help("the smallest number is about 5e-324".to_owned())),
            Ok(value) if value.is_finite() => Ok(ExpressionKind::Number(value, self.intern(text))),
            _ => Err(Diagnostic::error("this number is too large", span)
                .with_help("the largest number is about 1.8e308".to_owned())),
        }
    }

    fn suffix(&self, operand: Expression, pair: Pair) -> Parsed<Expression> {
        let span = operand.span.to(self.span(&pair));
        let kind = match pair.as_rule() {
            Rule::unit if let ExpressionKind::Call(imaginary) = operand.kind => {
                let sizes = imaginary.arguments.into_iter().flatten();
                let kinds = sizes.map(|size| ExpressionKind::Quantity(Box::new(size), self.unit(&pair)));
                Expression::call(IMAGINARY, kinds.map(|kind| Expression { kind, span }), span).kind
            }
            Rule::unit if matches!(operand.kind, ExpressionKind::Quantity(..)) => {
                return Err(Diagnostic::error("a percentage has no further unit", span));
            }
            Rule::unit => ExpressionKind::Quantity(Box::new(operand), self.unit(&pair)),
            Rule::index => {
                let indices = inner(pair).map(|index| self.expr(index)).collect::<Parsed<Vec<_>>>()?;
                let element =
                    |whole, index| Expression { kind: ExpressionKind::Index(Box::new(whole), Box::new(index)), span };
                return self.nested(indices.len() - 1, span, || Ok(indices.into_iter().fold(operand, element)));
            }
            Rule::matching => ExpressionKind::Matches(Box::new(operand), Box::new(self.matched_pattern(pair)?)),
            Rule::field => ExpressionKind::Field(Box::new(operand), self.segment(&self.next(&mut inner(pair))?)?),
            _ => ExpressionKind::Call(Box::new(self.call(operand, pair)?)),
        };
        Ok(Expression { kind, span })
    }

    fn call(&self, callee: Expression, pair: Pair) -> Parsed<Call> {
        let (receiver, text) = match callee.kind {
            ExpressionKind::Name(Segment::Name(text)) => (None, text),
            ExpressionKind::Field(receiver, Segment::Name(text)) => (Some(*receiver), text),
            ExpressionKind::All(_) => return Err(all_is_reserved(callee.span)),
            _ => {
                return Err(Diagnostic::error("only a name can be called", callee.span.to(self.span(&pair)))
                    .with_help("to multiply, write `*` before the bracket".to_owned()));
            }
        };
        let span = Span { start: callee.span.end - text.len() as u32, ..callee.span };
        let mut call = Call { receiver, name: Name { text, span }, arguments: Vec::new() };
        call.arguments = if call.takes_goals() { self.foreign(|| self.arguments(pair)) } else { self.arguments(pair) }?;
        Ok(call)
    }

    pub fn arguments(&self, pair: Pair) -> Parsed<Vec<Argument>> {
        let argument = |part: Pair| (part.as_rule() == Rule::expr).then(|| self.expr(part)).transpose();
        let (mut arguments, mut ranges) = (Vec::new(), None);
        for part in inner(pair) {
            match part.as_rule() {
                Rule::ranges => ranges = Some(part),
                _ => arguments.push(argument(part)?),
            }
        }
        match (ranges, &arguments[..]) {
            (None, [None]) => Ok(Vec::new()),
            (None, _) => Ok(arguments),
            (Some(ranges), [Some(value)]) => Ok(vec![Some(self.comprehension(value.clone(), ranges)?)]),
            (Some(ranges), _) => Err(Diagnostic::error(
                "a `for` follows one value, as in `sum(x[i] for i := 1 to n)`",
                self.span(&ranges),
            )),
        }
    }

    fn comprehension(&self, value: Expression, pair: Pair) -> Parsed<Expression> {
        let (span, parts) = (value.span.to(self.span(&pair)), &mut inner(pair));
        let ranges = std::iter::from_fn(|| take(parts, Rule::range)).map(|range| self.range(range));
        let ranges: Vec<_> = ranges.collect::<Parsed<_>>()?;
        let filter = self.nested(ranges.len(), span, || self.optional_expr(parts))?;
        Ok(Expression { kind: ExpressionKind::Comprehension(Box::new(Comprehension { value, ranges, filter })), span })
    }

    pub fn range(&self, pair: Pair) -> Parsed<Range> {
        let parts = &mut inner(pair);
        let variable = self.next_name(parts)?;
        let mut clause =
            |rule| take(parts, rule).map(|pair| self.next_expr(&mut inner(pair)).map(Box::new)).transpose();
        let over = match (clause(Rule::from)?, clause(Rule::step)?, clause(Rule::up_to)?) {
            (from, step, Some(to)) => Over::Numbers { from, step, to },
            _ => Over::Elements(Box::new(self.next_expr(parts)?)),
        };
        Ok(Range { variable, over })
    }

    fn creation(&self, pair: Pair) -> Parsed<New> {
        let spawn = pair.as_str().starts_with("spawn");
        let created = self.next(&mut inner(pair))?;
        let (rule, mut parts) = (created.as_rule(), inner(created));
        match rule {
            Rule::new_array => {
                let length = self.optional_expr(&mut parts)?;
                Ok(New::Array { length, element: self.type_name(self.next(&mut parts)?)? })
            }
            Rule::new_prog => {
                let procedure = self.procedure(self.next(&mut parts)?)?;
                if matches!(procedure.body, Body::Synthesized) {
                    return Err(Diagnostic::error("a `prog` object needs a program", procedure.span)
                        .with_help("only a relation of a class can be `{spec}`".to_owned()));
                }
                Ok(New::Prog(procedure))
            }
            _ => {
                let class = self.type_name(self.next(&mut parts)?)?;
                Ok(New::Object { class, amendments: self.assignments(parts)?, spawn })
            }
        }
    }

    /// The amendments of a program, which are never equivalences.
    pub fn assignments<'t>(&self, parts: impl Iterator<Item = Pair<'t>>) -> Parsed<Vec<Amendment>> {
        let amendment = |part| {
            let written = self.amendment(part)?;
            Ok(Amendment { target: written.target, how: written.how.unwrap_or(Assignment::Copy), value: written.value })
        };
        parts.map(amendment).collect()
    }
}
