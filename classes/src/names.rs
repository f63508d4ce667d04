//! Dotted names: how they are written, and where they occur in expressions.

use crate::Span;
use crate::ast::{BinaryOp, Call, Expression, ExpressionKind, New, Over, Path, Range, Segment, UnaryOp};
use std::fmt;

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Element(index) => write!(f, "#{index}"),
            Self::Current => f.write_str("#curr"),
            Self::Next => f.write_str("#next"),
            Self::Index(index) => write!(f, "[{index}]"),
            Self::Subscript(_) => f.write_str("[...]"),
            Self::Rate => f.write_str("der"),
            Self::Now => f.write_str("now()"),
        }
    }
}

impl Segment {
    /// Whether this is `#curr` or `#next`.
    pub fn is_relative(&self) -> bool {
        matches!(self, Self::Current | Self::Next)
    }
}

/// Writes segments as users do: `line.#3.x`, `t[2,3]`, `der(x)`.
pub fn dotted(segments: &[Segment]) -> String {
    let mut text = String::new();
    for segment in segments {
        let part = segment.to_string();
        match part.strip_prefix('[') {
            _ if *segment == Segment::Rate => text = format!("der({text})"),
            Some(index) if text.ends_with(']') => text.replace_range(text.len() - 1.., &format!(",{index}")),
            None if !text.is_empty() => text.extend([".", &part]),
            _ => text.push_str(&part),
        }
    }
    text
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&dotted(&self.segments))
    }
}

impl Path {
    /// The name of a part of what this names.
    pub(crate) fn join(&self, rest: &[Segment]) -> Path {
        Path { segments: [&self.segments, rest].concat().into(), span: self.span }
    }

    pub(crate) fn single(segment: Segment, span: Span) -> Path {
        Path { segments: Box::new([segment]), span }
    }

    /// The expression that reads this name.
    pub fn to_expr(&self) -> Expression {
        let at = |kind| Expression { kind, span: self.span };
        let Some((head, rest)) = self.segments.split_first() else { return at(ExpressionKind::Nil) };
        let field = |object, part: &Segment| at(ExpressionKind::Field(Box::new(object), part.clone()));
        rest.iter().fold(at(ExpressionKind::Name(head.clone())), field)
    }
}

impl crate::ast::Name {
    /// The expression that reads it.
    pub fn to_expr(&self) -> Expression {
        Expression { kind: ExpressionKind::Name(Segment::Name(self.text.clone())), span: self.span }
    }
}

impl BinaryOp {
    /// The result, if this is an arithmetic operator.
    pub(crate) fn on(self, left: f64, right: f64) -> Option<f64> {
        Some(match self {
            Self::Add => left + right,
            Self::Sub => left - right,
            Self::Mul => left * right,
            Self::Div => left / right,
            Self::Pow => left.powf(right),
            Self::Compare(_) | Self::And | Self::Or => return None,
        })
    }
}

impl Call {
    /// Whether the arguments name components of the receiver, as in `o.compute(x)`.
    pub fn takes_goals(&self) -> bool {
        self.receiver.is_some()
            && matches!(&*self.name.text, "compute" | "recompute" | "produce" | "minimize" | "maximize")
    }
}

impl Expression {
    /// A call of a function, with all of it at `span`.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Self>, span: Span) -> Self {
        let name = crate::ast::Name { text: name.into(), span };
        let call = Call { receiver: None, name, arguments: arguments.into_iter().map(Some).collect() };
        Self { kind: ExpressionKind::Call(Box::new(call)), span }
    }

    /// A whole number as it would be written.
    pub(crate) fn whole(number: i64, span: Span) -> Self {
        let size = number.unsigned_abs();
        let numeral = Self { kind: ExpressionKind::Number(size as f64, size.to_string().into()), span };
        if number < 0 { Self { kind: ExpressionKind::Unary(UnaryOp::Neg, Box::new(numeral)), span } } else { numeral }
    }

    /// Whether it makes a call that is `counted` and that has this name, or a part of it, as an argument.
    pub fn passes(&self, name: &Segment, counted: &impl Fn(&Call) -> bool) -> bool {
        let is_named = |mut argument: &Expression| loop {
            match &argument.kind {
                ExpressionKind::Field(whole, _) | ExpressionKind::Index(whole, _) => argument = whole,
                kind => return matches!(kind, ExpressionKind::Name(own) if own == name),
            }
        };
        let mut found = matches!(&self.kind, ExpressionKind::Call(call) if counted(call) && call.arguments.iter().flatten().any(is_named));
        self.for_each_operand(&mut |operand| found = found || operand.passes(name, counted));
        found
    }

    /// The value of arithmetic on nothing but numerals.
    pub fn plain_value(&self) -> Option<f64> {
        match &self.kind {
            ExpressionKind::Number(value, _) => Some(*value),
            ExpressionKind::Unary(UnaryOp::Neg, operand) => Some(-operand.plain_value()?),
            ExpressionKind::Chain(first, rest) => {
                rest.iter().try_fold(first.plain_value()?, |left, (op, right)| op.on(left, right.plain_value()?))
            }
            _ => None,
        }
    }

    pub(crate) fn has_quantity(&self) -> bool {
        let mut found = matches!(self.kind, ExpressionKind::Quantity(..));
        self.for_each_operand(&mut |operand| found = found || operand.has_quantity());
        found
    }

    /// The dotted name that this expression is, if it is one.
    pub fn as_path(&self) -> Option<Path> {
        if let ExpressionKind::Name(head) = &self.kind {
            return Some(Path::single(head.clone(), self.span));
        }
        let (mut segments, mut rest) = (Vec::new(), self);
        while let ExpressionKind::Field(object, part) = &rest.kind {
            segments.push(part.clone());
            rest = object;
        }
        let ExpressionKind::Name(head) = &rest.kind else { return None };
        segments.push(head.clone());
        segments.reverse();
        Some(Path { segments: segments.into(), span: self.span })
    }
}

/// Defines a walk over the direct operands of an expression, for one kind of reference.
macro_rules! operands {
    ($name:ident, $iter:ident $(, $mutable:tt)?) => {
        /// Visits the expressions that are evaluated as part of this one, in written order.
        pub fn $name(&$($mutable)? self, visit: &mut impl FnMut(&$($mutable)? Expression)) {
            match &$($mutable)? self.kind {
                ExpressionKind::Quantity(inner, _) | ExpressionKind::Field(inner, _) | ExpressionKind::Matches(inner, _) | ExpressionKind::Unary(_, inner) => visit(inner),
                ExpressionKind::Index(object, index) => [object, index].into_iter().for_each(|part| visit(part)),
                ExpressionKind::Chain(first, rest) => {
                    visit(first);
                    rest.$iter().for_each(|(_, operand)| visit(operand));
                }
                ExpressionKind::If(arms) => arms.$iter().flat_map(|(guard, value)| [guard, value]).for_each(visit),
                ExpressionKind::Structure(parts) => parts.$iter().flatten().for_each(visit),
                ExpressionKind::Call(call) => {
                    let evaluated = if call.takes_goals() { 0 } else { call.arguments.len() };
                    let Call { receiver, arguments, .. } = &$($mutable)? **call;
                    receiver.$iter().chain(arguments.$iter().take(evaluated).flatten()).for_each(visit);
                }
                ExpressionKind::New(new) => match &$($mutable)? **new {
                    New::Object { amendments, .. } => amendments.$iter().for_each(|part| visit(&$($mutable)? part.value)),
                    New::Array { length, .. } => length.$iter().for_each(visit),
                    New::Prog(_) | New::Function { .. } => {}
                },
                ExpressionKind::Comprehension(list) => {
                    list.ranges.$iter().for_each(|range| range.$name(visit));
                    list.filter.$iter().for_each(&mut *visit);
                    visit(&$($mutable)? list.value);
                }
                ExpressionKind::Nil | ExpressionKind::Bool(_) | ExpressionKind::Number(..) | ExpressionKind::Text(_) => {}
                ExpressionKind::Name(_) | ExpressionKind::All(_) => {}
            }
        }
    };
}

impl Range {
    pub fn for_each_operand(&self, visit: &mut impl FnMut(&Expression)) {
        match &self.over {
            Over::Numbers { from, step, to } => from.iter().chain(step).chain([to]).for_each(|bound| visit(bound)),
            Over::Elements(list) => visit(list),
        }
    }

    pub(crate) fn for_each_operand_mut(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        self.bounds_mut().into_iter().for_each(visit);
    }

    pub(crate) fn bounds_mut(&mut self) -> Vec<&mut Expression> {
        match &mut self.over {
            Over::Numbers { from, step, to } => {
                from.iter_mut().chain(step).chain([to]).map(|bound| &mut **bound).collect()
            }
            Over::Elements(list) => vec![list],
        }
    }
}

impl Expression {
    operands!(for_each_operand, iter);
    operands!(for_each_operand_mut, iter_mut, mut);
}
