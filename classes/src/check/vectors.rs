//! Arrays, lists and groups as operands: their elements, and the functions that take them whole.

use super::Kind;
use super::aggregate::AGGREGATES;
use super::equation::{Lowered, Refusal};
use super::indexed::{Indexer, number_of, numeral};
use crate::ast::{BinaryOp, Call, Comprehension, Expression, ExpressionKind, IMAGINARY, Path, Segment};
use crate::schema::{Alike, Fold, Folding, Formula, Range, Term};
use crate::{Diagnostic, Span, Type};

/// The functions of vectors.
pub const VECTOR_FUNCTIONS: [&str; 3] = ["dot", "norm", "cross"];

fn binary(left: Expression, op: BinaryOp, right: Expression) -> Expression {
    Expression { span: left.span, kind: ExpressionKind::Chain(Box::new(left), Box::new([(op, right)])) }
}

/// `value` where `condition` holds, and else the numeral `otherwise`.
fn guarded(condition: Expression, value: Expression, otherwise: u32) -> Expression {
    let span = value.span;
    let always = Expression { kind: ExpressionKind::Bool(true), span };
    Expression { kind: ExpressionKind::If(Box::new([(condition, value), (always, numeral(otherwise, span))])), span }
}

fn folding(name: &str) -> Option<Folding> {
    Some(match name {
        "sum" | "count" => Folding::Sum,
        "product" => Folding::Product,
        "mean" => Folding::Mean,
        "min" => Folding::Min,
        "max" => Folding::Max,
        _ => return None,
    })
}

impl Indexer<'_, '_> {
    /// The name of a call, unless the class has something of its own by that name.
    fn standard<'c>(&self, call: &'c Call) -> Option<&'c str> {
        Some(&*call.name.text).filter(|_| self.reader.is_standard(call))
    }

    /// Whether an expression applies to each element of an array among its operands.
    fn is_pointwise(&self, expr: &Expression) -> bool {
        match &expr.kind {
            ExpressionKind::Unary(..) | ExpressionKind::Chain(..) | ExpressionKind::If(_) => true,
            ExpressionKind::Call(call) => {
                let is_function =
                    |name| expr::Named::find(name).is_some() || matches!(name, "arg" | "conj" | "der" | "at");
                self.standard(call).is_some_and(|name| is_function(name) && !AGGREGATES.contains(&name))
            }
            _ => false,
        }
    }

    /// The operands of `cross(a, b)`.
    fn crossed<'e>(&self, expr: &'e Expression) -> Option<[&'e Expression; 2]> {
        let ExpressionKind::Call(call) = &expr.kind else { return None };
        match &call.arguments[..] {
            [Some(a), Some(b)] if self.standard(call) == Some("cross") => Some([a, b]),
            _ => None,
        }
    }

    /// The arrays that an expression takes element by element; `None` if it is a single value.
    pub(super) fn alike(&mut self, expr: &Expression) -> Lowered<Option<Alike>> {
        self.all_alike(&[expr], expr.span)
    }

    pub(super) fn all_alike(&mut self, exprs: &[&Expression], span: Span) -> Lowered<Option<Alike>> {
        let mut alike = Alike { arrays: Vec::new(), count: None, span };
        exprs.iter().try_for_each(|expr| self.gather(expr, &mut alike))?;
        Ok((alike.count.is_some() || !alike.arrays.is_empty()).then_some(alike))
    }

    /// The same for the sides of a law. Beside an array, a single value must be a constant: anything else is a slip.
    pub(super) fn sides_alike(&mut self, sides: &[Expression], span: Span) -> Lowered<Option<Alike>> {
        if let [left, right] = sides {
            self.equates_lists |= self.alike(left)?.is_some() && self.alike(right)?.is_some();
        }
        let Some(alike) = self.all_alike(&sides.iter().collect::<Vec<_>>(), span)? else { return Ok(None) };
        alike.arrays.iter().for_each(|path| self.mention(path));
        for side in sides {
            if self.alike(side)?.is_none() && self.reads_component(side) {
                let help = "take an element or a `sum` of the array, or write a `for` over its elements".to_owned();
                let error = Diagnostic::error("this is a single value, and the other side has several", side.span);
                return Err(error.with_help(help).into());
            }
        }
        Ok(Some(alike))
    }

    fn reads_component(&self, expr: &Expression) -> bool {
        let mut found = self.reader.component(expr).is_some();
        expr.for_each_operand(&mut |operand| found = found || self.reads_component(operand));
        found
    }

    fn gather(&mut self, expr: &Expression, alike: &mut Alike) -> Lowered<()> {
        let count = match (&expr.kind, self.reader.component(expr)) {
            (_, Some(path)) => match self.reader.resolve(&path)?.kind {
                Kind::Group(group) => group.parts.len(),
                Kind::Plain(Type::Array { .. }) => {
                    alike.arrays.push(path);
                    return Ok(());
                }
                Kind::Plain(_) => return Ok(()),
            },
            (ExpressionKind::Structure(parts), _) if parts.iter().all(Option::is_some) => parts.len(),
            _ if let Some(operands) = self.crossed(expr) => {
                self.needs_elements = true;
                for operand in operands {
                    self.vector("cross", operand)?;
                    self.gather(operand, alike)?;
                }
                3
            }
            _ if self.is_pointwise(expr) => {
                let (before, mut outcome) = ((alike.arrays.len(), alike.count), Ok(()));
                expr.for_each_operand(&mut |operand| {
                    if outcome.is_ok() {
                        outcome = self.gather(operand, alike);
                    }
                });
                let is_test = self.reader.is_truth(expr) || matches!(expr.kind, ExpressionKind::If(_));
                self.needs_elements |= before != (alike.arrays.len(), alike.count) && !is_test;
                return outcome;
            }
            _ => return Ok(()),
        } as u32;
        match alike.count.replace(count) {
            Some(other) if other != count => {
                let message = format!("this has {count} elements, and is taken together with {other}");
                Err(Diagnostic::error(message, expr.span).into())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn vector(&mut self, function: &str, operand: &Expression) -> Lowered<Alike> {
        let error = || Refusal::Program(Diagnostic::error(format!("`{function}` takes arrays or lists"), operand.span));
        self.alike(operand)?.ok_or_else(error)
    }

    /// `whole[subscript]`, as it was written at `span`.
    pub(super) fn indexed(&mut self, whole: &Expression, subscript: &Segment, span: Span) -> Lowered<Expression> {
        if let Some(path) = self.reader.component(whole)
            && matches!(self.reader.resolve(&path)?.kind.class(), Type::Array { .. })
        {
            self.mention(&path.join(std::slice::from_ref(subscript)));
        }
        self.element(&Expression { span, ..whole.clone() }, subscript)
    }

    /// An element of an expression. A single value stands for each of its own.
    pub(super) fn element(&mut self, whole: &Expression, subscript: &Segment) -> Lowered<Expression> {
        let span = whole.span;
        let part = |segment| Expression { kind: ExpressionKind::Field(Box::new(whole.clone()), segment), span };
        let parts: Vec<_> = match (&whole.kind, self.reader.component(whole)) {
            (_, Some(path)) => match self.reader.resolve(&path)?.kind {
                Kind::Group(group) => (1..=group.parts.len() as u32).map(|at| part(Segment::Element(at))).collect(),
                Kind::Plain(Type::Array { .. }) => return Ok(part(subscript.clone())),
                Kind::Plain(_) => return Ok(whole.clone()),
            },
            (ExpressionKind::Structure(parts), _) => match *subscript {
                Segment::Index(index) if let Some(Some(part)) = parts.get(index as usize - 1) => {
                    return Ok(part.clone());
                }
                _ => parts.iter().flatten().cloned().collect(),
            },
            _ if let Some([a, b]) = self.crossed(whole) => {
                let mut product = |i, j| {
                    let (left, right) = (self.element(a, &Segment::Index(i))?, self.element(b, &Segment::Index(j))?);
                    Ok::<_, Refusal>(binary(left, BinaryOp::Mul, right))
                };
                let minor = |(i, j)| Ok(binary(product(i, j)?, BinaryOp::Sub, product(j, i)?));
                [(2, 3), (3, 1), (1, 2)].into_iter().map(minor).collect::<Lowered<_>>()?
            }
            _ if self.is_pointwise(whole) => {
                let (mut element, mut outcome) = (whole.clone(), Ok(()));
                element.for_each_operand_mut(&mut |operand| {
                    if outcome.is_ok() {
                        outcome = self.element(operand, subscript).map(|value| *operand = value);
                    }
                });
                return outcome.map(|()| element);
            }
            _ => return Ok(whole.clone()),
        };
        self.pick(parts, subscript, span)
    }

    /// One of `parts`. Where they are lists themselves, it is the list of one from each of their columns.
    fn pick(&mut self, mut parts: Vec<Expression>, subscript: &Segment, span: Span) -> Lowered<Expression> {
        if let Segment::Index(index) = *subscript {
            let message = format!("there is no element {index} in this list of {}", parts.len());
            let is_inside = index as usize <= parts.len();
            let part = is_inside.then(|| parts.swap_remove(index as usize - 1));
            return part.ok_or_else(|| Diagnostic::error(message, span).into());
        }
        if let Some(Alike { count: Some(count), .. }) = self.all_alike(&parts.iter().collect::<Vec<_>>(), span)? {
            let mut column = |index| {
                let column =
                    parts.iter().map(|row| self.element(row, &Segment::Index(index))).collect::<Lowered<_>>()?;
                self.pick(column, subscript, span).map(Some)
            };
            let columns = (1..=count).map(&mut column).collect::<Lowered<_>>()?;
            return Ok(Expression { kind: ExpressionKind::Structure(columns), span });
        }
        let formulas = parts.iter().map(|part| self.formula(part)).collect::<Lowered<_>>()?;
        Ok(number_of(&self.add_term(Term::Pick(subscript.clone(), formulas, span)), span))
    }

    /// The value of `sum(e for i := a to b)` and the like, whose argument is still to be rewritten.
    pub(super) fn fold_ranges(&mut self, call: &Call, span: Span) -> Lowered<Option<Expression>> {
        let (Some(name), [Some(Expression { kind: ExpressionKind::Comprehension(list), .. })]) =
            (self.standard(call), &call.arguments[..])
        else {
            return Ok(None);
        };
        let (Some(how), Comprehension { value, ranges, filter }) = (folding(name), &**list) else { return Ok(None) };
        let outer = self.bound.len();
        let ranges = ranges.iter().map(|range| self.range(range, true)).collect::<Lowered<_>>()?;
        let value = self.rewrite(value)?;
        let condition = filter.as_ref().map(|filter| self.rewrite(filter)).transpose()?;
        self.bound.truncate(outer);
        let (mut value, mut filter) = (self.counted(name, value), None);
        if let Some(condition) = condition {
            let formula = self.formula(&condition)?;
            match (how, self.is_of_indices(&formula)?) {
                (Folding::Sum, false) => value = guarded(condition, value, 0),
                (Folding::Product, false) => value = guarded(condition, value, 1),
                _ => filter = Some(formula),
            }
        }
        self.fold(how, ranges, filter, value, span).map(Some)
    }

    fn is_of_indices(&mut self, formula: &Formula) -> Lowered<bool> {
        for path in formula.operands.iter().filter(|path| !matches!(path.segments[0], Segment::Subscript(_))) {
            if *self.reader.resolve(path)?.kind.class() != Type::Integer {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What a value adds to an aggregate. `count` counts the conditions that hold, and anything else.
    fn counted(&mut self, name: &str, value: Expression) -> Expression {
        let one = numeral(1, value.span);
        match name {
            "count" if self.reader.is_truth(&value) => guarded(value, one, 0),
            "count" => one,
            _ => value,
        }
    }

    fn fold(
        &mut self,
        how: Folding,
        ranges: Vec<Range>,
        filter: Option<Formula>,
        value: Expression,
        span: Span,
    ) -> Lowered<Expression> {
        if self.reader.is_truth(&value) {
            let error = Diagnostic::error("this is a truth value, and not a number", value.span);
            return Err(error.with_help("`count` tells for how many it holds".to_owned()).into());
        }
        if matches!(how, Folding::Sum | Folding::Mean) && self.reader.has_complex(&value) {
            let parts = self.reader.split(&value)?;
            if parts[1].is_some() {
                let [re, im] = parts.map(|part| {
                    self.fold(how, ranges.clone(), filter.clone(), part.unwrap_or_else(|| numeral(0, span)), span)
                });
                return Ok(binary(re?, BinaryOp::Add, Expression::call(IMAGINARY, vec![im?], span)));
            }
        }
        let value = self.formula(&value)?;
        Ok(number_of(&self.add_term(Term::Fold(Fold { how, ranges, filter, value })), span))
    }

    /// An aggregate of all elements of `whole`, in all its dimensions.
    fn fold_elements(&mut self, name: &str, how: Folding, whole: &Expression) -> Lowered<Expression> {
        let (mut ranges, mut value) = (Vec::new(), whole.clone());
        while let Some(alike) = self.alike(&value)? {
            alike.arrays.iter().for_each(|path| self.mention(path));
            let (range, subscript) = self.positions(alike, true);
            ranges.push(range);
            value = self.element(&value, &subscript)?;
        }
        let value = self.counted(name, value);
        self.fold(how, ranges, None, value, whole.span)
    }

    /// The value of a call that takes arrays whole, if this is one. Its arguments have been rewritten.
    pub(super) fn fold_arrays(&mut self, call: &Call, span: Span) -> Lowered<Option<Expression>> {
        let (Some(name), Some(arguments)) =
            (self.standard(call), call.arguments.iter().cloned().collect::<Option<Vec<_>>>())
        else {
            return Ok(None);
        };
        Ok(Some(match (name, &arguments[..]) {
            ("length", [whole]) => match self.alike(whole)? {
                Some(Alike { count: Some(count), .. }) => numeral(count, span),
                Some(Alike { mut arrays, .. }) => {
                    let array: Path = arrays.swap_remove(0);
                    self.mention(&array);
                    number_of(&self.add_term(Term::Length(array)), span)
                }
                None => return Ok(None),
            },
            ("dot", [a, b]) => {
                self.needs_elements = true;
                self.vector(name, a).and(self.vector(name, b))?;
                let products = Expression { span, ..binary(a.clone(), BinaryOp::Mul, b.clone()) };
                self.fold_elements(name, Folding::Sum, &products)?
            }
            ("norm", [a]) => {
                self.needs_elements = true;
                self.vector(name, a)?;
                let squares = binary(a.clone(), BinaryOp::Pow, numeral(2, span));
                Expression::call("sqrt", vec![self.fold_elements(name, Folding::Sum, &squares)?], span)
            }
            ("cross", [_, _]) => return Ok(None),
            _ if VECTOR_FUNCTIONS.contains(&name) => {
                self.needs_elements = true;
                let wanted = if name == "norm" { "one argument" } else { "two arguments" };
                let message = format!("`{name}` takes {wanted}, and is given {}", arguments.len());
                return Err(Diagnostic::error(message, span).into());
            }
            (_, [only]) if let Some(how) = folding(name) => match self.alike(only)? {
                Some(alike) if !alike.arrays.is_empty() || self.is_pointwise(only) => {
                    self.needs_elements |= matches!(only.kind, ExpressionKind::Chain(..));
                    self.fold_elements(name, how, only)?
                }
                _ => return Ok(None),
            },
            _ if let Some(how) = folding(name).filter(|_| !matches!(name, "mean" | "count")) => {
                let mut folded = Vec::new();
                for argument in arguments {
                    let has_array = self.alike(&argument)?.is_some_and(|alike| !alike.arrays.is_empty());
                    folded.push(if has_array { self.fold_elements(name, how, &argument)? } else { argument });
                }
                Expression::call(name, folded, span)
            }
            _ => return Ok(None),
        }))
    }
}
