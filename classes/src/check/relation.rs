//! Decides what an entry of a `rel` section is, and turns it into laws.

use super::aggregate::AGGREGATES;
use super::equation::{Lowering, Refusal};
use super::kind::{Found, compatible, resolve};
use super::laws::RelationNames;
use super::operands::Operands;
use super::tabulated::membership;
use super::time::TIME_FUNCTIONS;
use super::{Checked, Mark, expand_all};
use crate::ast::{
    Assignment, BinaryOp, Body, Comparison, Expression, ExpressionKind, Path, Procedure, Segment, Statement,
    StatementKind,
};
use crate::class::GuessLaw;
use crate::registry::Registry;
use crate::syntax::tree::{Form, Init, Relation};
use crate::{Class, ClassId, Diagnostic, Law, LawKind, Limits, ScopeId, Span, Subtask, Type};
use std::sync::Arc;

/// The components that a procedure speaks of, in the order of [`LawKind::Procedure`].
pub fn parameters(procedure: &Procedure) -> impl Iterator<Item = &Path> {
    let dependent = procedure.subtasks.iter().filter(|subtask| subtask.class.is_none());
    let own = procedure.inputs.iter().chain(&procedure.weak).chain(&procedure.outputs);
    own.chain(dependent.flat_map(|subtask| subtask.inputs.iter().chain(&subtask.outputs)))
}

/// Whether a name is that of a component, and not `pi`, `self`, a class or a global object.
pub fn is_component(class: &Class, path: &Path) -> bool {
    match &path.segments[0] {
        Segment::Name(name) => class.member(name).is_some(),
        head => !matches!(head, Segment::Subscript(_)),
    }
}

/// A law without what it shares with the others of its entry.
pub(super) type Piece = (LawKind, Box<[Path]>, Vec<Mark>, Span);

/// Reads one entry in one class.
pub struct Reader<'r> {
    pub registry: &'r Registry,
    pub id: ClassId,
    pub class: &'r Class,
    /// Where the entry was written.
    pub scope: ScopeId,
    pub relations: &'r RelationNames,
    pub limits: &'r Limits,
    /// Whether a subclass may read the entry differently.
    is_open: bool,
    /// The number of names that `all` and groups have stood for.
    pub expanded: usize,
    pub empty_alls: Vec<Path>,
    /// Warnings.
    pub doubts: Vec<Diagnostic>,
    /// The calls of tables in the law at hand whose ranges are constraints.
    pub bounded: Vec<*const crate::ast::Call>,
    /// Which of its pieces come with lists.
    pub implied: Vec<(usize, crate::Implied)>,
    /// Whether `now()` is read as a component.
    pub reads_time: bool,
    /// Whether the law at hand has had an `at`.
    pub is_once: bool,
}

impl<'r> Reader<'r> {
    pub fn new(
        registry: &'r Registry,
        id: ClassId,
        scope: ScopeId,
        relations: &'r RelationNames,
        limits: &'r Limits,
    ) -> Self {
        let class = registry.class(id);
        Self {
            registry,
            id,
            class,
            scope,
            relations,
            limits,
            is_open: false,
            expanded: 0,
            empty_alls: Vec::new(),
            doubts: Vec::new(),
            bounded: Vec::new(),
            implied: Vec::new(),
            reads_time: false,
            is_once: false,
        }
    }

    pub fn resolve(&mut self, path: &Path) -> Checked<Found<'r>> {
        let found = resolve(self.registry, self.id, path)?;
        self.is_open |= found.is_open;
        Ok(found)
    }

    /// The component that an expression is the name of.
    pub fn component(&self, expr: &Expression) -> Option<Path> {
        match &expr.kind {
            ExpressionKind::Call(call) => self.timed_component(call, expr.span),
            _ => expr.as_path().filter(|path| is_component(self.class, path)),
        }
    }

    pub fn all(&mut self, part: &Path) -> Checked<Vec<Path>> {
        self.is_open = true;
        let paths = expand_all(self.registry, self.id, part, self.limits)?;
        if paths.is_empty() && self.empty_alls.iter().all(|known| known.segments != part.segments) {
            self.empty_alls.push(part.clone());
        }
        self.expand(paths.len(), part.span)?;
        Ok(paths)
    }

    pub fn expand(&mut self, count: usize, span: Span) -> Checked<()> {
        self.expanded += count;
        if self.expanded > self.limits.components { Err(self.limits.too_large("this relation", span)) } else { Ok(()) }
    }

    /// The laws of an entry that speaks of single values, or of arrays as wholes.
    pub(super) fn plain_laws(&mut self, relation: &Arc<Relation>) -> Checked<Vec<Arc<Law>>> {
        let (mut pieces, scope) = (Vec::new(), self.scope);
        self.implied.clear();
        match &relation.form {
            Form::Procedure(procedure) => pieces.push(self.procedure(procedure, scope)?),
            Form::Equality(left, right) => self.equalities(left, right, relation.span, &mut pieces)?,
            Form::Condition(condition) => {
                let real = self.has_complex(condition).then(|| self.real(condition)).transpose();
                let real = real.map_err(|refusal| refusal.explain("a constraint is a formula"))?;
                let condition = real.as_ref().unwrap_or(condition);
                self.with_ranges(&[condition], &mut pieces, |this, pieces| this.constraints(condition, pieces))?;
            }
            Form::Connection(ports) => {
                let (kind, parts) = self.connection(ports)?;
                pieces.push((kind, parts, Vec::new(), relation.span));
            }
            Form::Loop(..) => {}
        }
        let mut laws: Vec<_> = pieces.into_iter().map(|piece| self.law(relation, piece)).collect();
        self.implied.drain(..).for_each(|(at, implied)| laws[at].implied = Some(implied));
        if let (Form::Equality(left, right), [law]) = (&relation.form, &mut laws[..]) {
            law.truth = self.truth_formula(law, [left, right]);
        }
        Ok(laws.into_iter().map(Arc::new).collect())
    }

    pub(super) fn law(&self, relation: &Arc<Relation>, (kind, operands, marks, span): Piece) -> Law {
        Law {
            name: relation.name.as_ref().map(|name| name.text.clone()),
            marks: marks.into(),
            is_once: self.is_once,
            text: self.is_open.then(|| relation.clone()),
            origin: (relation.span, relation.copy),
            ..Law::generated(kind, operands, span, self.scope)
        }
    }

    pub fn guess(&mut self, text: Arc<Init>) -> Checked<GuessLaw> {
        let target = self.every_element(&text.target)?;
        let mut lowering = Lowering::new(self);
        let refused = |refusal: Refusal| refusal.explain("a guess is a formula for a number");
        let value = lowering.side(&text.value, &target.to_expr()).map_err(refused)?;
        let target = lowering.numeric_path(target).map_err(refused)?;
        let operands = lowering.operands.finish().into_iter().chain([target]).collect();
        let marks = lowering.marks.into();
        Ok(GuessLaw { text, scope: self.scope, value: Arc::new(value), operands, marks })
    }

    fn procedure(&mut self, procedure: &Arc<Procedure>, scope: ScopeId) -> Checked<Piece> {
        for path in parameters(procedure) {
            self.resolve(path)?;
        }
        if let Body::Program(statements) = &procedure.body {
            self.check_results(procedure, statements)?;
        }
        let mut subtasks = Vec::new();
        for subtask in &procedure.subtasks {
            let class = subtask.class.as_ref().map(|name| self.registry.resolve(scope, name)).transpose()?;
            for (class, path) in class
                .into_iter()
                .flat_map(|class| subtask.inputs.iter().chain(&subtask.outputs).map(move |path| (class, path)))
            {
                if path.segments[0].is_relative() {
                    return Err(Diagnostic::error("an independent subtask cannot use `#curr` or `#next`", path.span));
                }
                resolve(self.registry, class, path)?;
            }
            subtasks.push(Subtask { class });
        }
        Ok((
            LawKind::Procedure(procedure.clone(), subtasks.into()),
            parameters(procedure).cloned().collect(),
            Vec::new(),
            procedure.span,
        ))
    }

    /// An equation of complex numbers is two, unless it is an equivalence or takes a program.
    fn equalities(
        &mut self,
        left: &Expression,
        right: &Expression,
        span: Span,
        pieces: &mut Vec<Piece>,
    ) -> Checked<()> {
        let read = |this: &mut Self, [left, right]: [&Expression; 2], pieces: &mut Vec<Piece>| {
            this.with_ranges(&[left, right], pieces, |this, pieces| {
                this.equality(left, right, span).map(|piece| pieces.push(piece))
            })
        };
        if self.has_complex(left) || self.has_complex(right) {
            match self.real_equations(left, right) {
                Ok(sides) => sides.iter().try_for_each(|sides| read(self, sides.each_ref(), pieces))?,
                Err(Refusal::Wrong(error)) => return Err(error),
                Err(_) => {}
            }
            if !pieces.is_empty() && pieces.iter().all(|(kind, ..)| !matches!(kind, LawKind::Procedure(..))) {
                return Ok(());
            }
            pieces.clear();
            self.implied.clear();
        }
        read(self, [left, right], pieces)
    }

    fn equality(&mut self, left: &Expression, right: &Expression, span: Span) -> Checked<Piece> {
        let (left_name, right_name) = (self.component(left), self.component(right));
        let mut mismatch = None;
        if let (Some(a), Some(b)) = (&left_name, &right_name)
            && !a.is_of_time()
            && !b.is_of_time()
        {
            let (first, second) = (self.resolve(a)?, self.resolve(b)?);
            if let [&Type::Array { length: m @ 1.., .. }, &Type::Array { length: n @ 1.., .. }] =
                [first.kind.class(), second.kind.class()]
                && m != n
            {
                let message = format!("`{b}` is declared with {n} elements, and `{a}` with {m}");
                let help = "this makes them one array, whose length is that of its value".to_owned();
                self.doubts.push(Diagnostic::warning(message, span).with_help(help));
            }
            if compatible(self.registry, &first.kind, &second.kind) {
                return Ok((LawKind::Equivalence, [a.clone(), b.clone()].into(), Vec::new(), span));
            }
            let [first, second] = [first, second].map(|found| self.registry.type_name(found.kind.class()));
            mismatch = Some(format!("`{a}` of class {first} and `{b}` of class {second} cannot be equal"));
        }
        let mut lowering = Lowering::new(self);
        let refusal = match lowering.side(left, right).and_then(|first| Ok((first, lowering.side(right, left)?))) {
            Ok((left, right)) => {
                return Ok((LawKind::Equation(left, right), lowering.operands.finish(), lowering.marks, span));
            }
            Err(Refusal::Wrong(error)) => return Err(error),
            Err(refusal) => refusal,
        };
        if let Some(message) = mismatch {
            return Err(Diagnostic::error(message, span));
        }
        match (left_name, right_name) {
            (Some(target), _) => self.one_way(target, right, span),
            (_, Some(target)) => self.one_way(target, left, span),
            _ if self.is_logical(left) && self.is_logical(right) => self.between_truths(left, right, span),
            _ => {
                for side in [left, right] {
                    self.read_inputs(&mut side.clone(), &mut Operands::default())?;
                }
                Err(refusal
                    .explain("an equation that is not a formula runs one way, and needs a single name on one side"))
            }
        }
    }

    fn one_way(&mut self, target: Path, value: &Expression, span: Span) -> Checked<Piece> {
        let found = self.resolve(&target)?;

        let class = found.kind.class();
        let mut lowering = Lowering::new(self);
        match lowering.formula(value) {
            Err(refusal @ Refusal::NoNumber(_)) if class.is_number() => {
                return Err(refusal.explain(&format!("`{target}` is a number")));
            }
            Ok(_) if !lowering.reads_any => {
                let message =
                    format!("`{target}` is of class {}, and cannot equal a number", self.registry.type_name(class));
                return Err(Diagnostic::error(message, span));
            }
            _ => {}
        }
        let (mut value, mut inputs) = (value.clone(), Operands::default());
        self.read_inputs(&mut value, &mut inputs)?;
        let kind = StatementKind::Assign { target: target.to_expr(), how: Assignment::Copy, value };
        let procedure = Procedure {
            subtasks: Vec::new(),
            inputs: inputs.finish().into(),
            weak: Vec::new(),
            outputs: vec![target],
            body: Body::Program(vec![Statement { kind, span }]),
            span,
        };
        let operands = parameters(&procedure).cloned().collect();
        Ok((LawKind::Procedure(Arc::new(procedure), Box::default()), operands, Vec::new(), span))
    }

    /// Whether an expression is made of nothing but truth values and the operators on them.
    fn is_logical(&mut self, expr: &Expression) -> bool {
        let (mut holds, is_name) = (self.is_truth(expr), expr.as_path().is_some());
        expr.for_each_operand(&mut |operand| holds = holds && (is_name || self.is_logical(operand)));
        holds
    }

    /// An equation of logic that has no side to assign to. It gives nothing as a program, and is solved in a circuit.
    fn between_truths(&mut self, left: &Expression, right: &Expression, span: Span) -> Checked<Piece> {
        let rest = [(BinaryOp::Compare(Comparison::Equal), right.clone())].into();
        let mut equal = Expression { kind: ExpressionKind::Chain(Box::new(left.clone()), rest), span };
        let mut inputs = Operands::default();
        self.read_inputs(&mut equal, &mut inputs)?;
        let (operands, (subtasks, weak, outputs)) = (inputs.finish(), Default::default());
        let body = Body::Program(vec![Statement { kind: StatementKind::Expression(equal), span }]);
        let procedure = Procedure { subtasks, inputs: operands.to_vec(), weak, outputs, body, span };
        Ok((LawKind::Procedure(Arc::new(procedure), Box::default()), operands, Vec::new(), span))
    }

    /// Collects the components that an expression reads, and writes `all.x` out as a structure.
    fn read_inputs(&mut self, expr: &mut Expression, inputs: &mut Operands) -> Checked<()> {
        if let Some(path) = self.component(expr) {
            self.resolve(&path)?;
            if path.is_of_time() {
                *expr = path.to_expr();
            }
            inputs.number(path);
            return Ok(());
        }
        match &expr.kind {
            ExpressionKind::Field(..) if expr.as_path().is_some() => {
                return Err(Diagnostic::error("an equation can read only the components of its class", expr.span)
                    .with_help("name a component directly, as `x` and not `self.x`".to_owned()));
            }
            ExpressionKind::Quantity(_, unit) => drop(self.registry.written_unit(self.scope, unit)?),
            ExpressionKind::Call(call) if TIME_FUNCTIONS.iter().any(|name| self.is_call_of(call, name)) => {
                let message = format!("this `{}` can stand only in a formula", call.name.text);
                return Err(
                    Diagnostic::error(message, expr.span).with_help("give it an equation of its own".to_owned())
                );
            }
            ExpressionKind::Call(call) if call.receiver.is_none() => {
                self.check_callee(&call.name)?;
                let callee = Path::single(Segment::Name(call.name.text.clone()), call.name.span);
                if is_component(self.class, &callee) && *self.resolve(&callee)?.kind.class() == Type::Prog {
                    inputs.number(callee);
                }
            }
            ExpressionKind::All(part) => {
                expr.kind =
                    ExpressionKind::Structure(self.all(part)?.iter().map(|path| Some(path.to_expr())).collect());
            }
            _ => {}
        }
        if let ExpressionKind::Call(call) = &mut expr.kind
            && call.receiver.is_none()
            && AGGREGATES.contains(&&*call.name.text)
        {
            for argument in call.arguments.iter_mut().flatten() {
                let Some(elements) = self.elements(argument)? else { continue };
                if &*call.name.text == "count" {
                    return Err(Diagnostic::error(
                        "only a formula can count the components for which something holds",
                        argument.span,
                    )
                    .with_help("give the count an equation of its own".to_owned()));
                }
                argument.kind = ExpressionKind::Structure(elements.into_iter().map(Some).collect());
            }
        }
        let mut outcome = Ok(());
        expr.for_each_operand_mut(&mut |operand| {
            if outcome.is_ok() {
                outcome = self.read_inputs(operand, inputs);
            }
        });
        outcome
    }

    /// Splits a condition at its `&`s and along its chains of comparisons.
    fn constraints(&mut self, condition: &Expression, pieces: &mut Vec<Piece>) -> Checked<()> {
        let refused = |refusal: Refusal| {
            refusal.explain("a constraint compares numbers, as in `x > 0`, and an equation has an `=`")
        };
        if let Some((x, xs)) = membership(condition) {
            self.implied.push((pieces.len(), crate::Implied::Choice));
            let piece = self.choice(x, xs, condition.span);
            pieces.push(piece.map_err(|refusal| {
                refusal.explain("`in` takes a number and a list of numbers, or a text component and a list of texts")
            })?);
            return Ok(());
        }
        if let ExpressionKind::Chain(first, rest) = &condition.kind {
            let sides = || [&**first].into_iter().chain(rest.iter().map(|(_, side)| side));
            if rest[0].0 == BinaryOp::And {
                return sides().try_for_each(|side| self.constraints(side, pieces));
            }
            if matches!(rest[0].0, BinaryOp::Compare(_)) && !sides().any(|side| self.is_truth(side)) {
                for (left, (op, right)) in sides().zip(rest) {
                    let BinaryOp::Compare(comparison) = *op else { continue };
                    let mut lowering = Lowering::new(self);
                    let kind = LawKind::Constraint(
                        lowering.side(left, right).map_err(refused)?,
                        comparison,
                        lowering.side(right, left).map_err(refused)?,
                    );
                    pieces.push((kind, lowering.operands.finish(), lowering.marks, left.span.to(right.span)));
                }
                return Ok(());
            }
        }
        let mut lowering = Lowering::new(self);
        let truth = lowering.condition(condition).map_err(refused)?;
        let zero = expr::Node::Const(0.into()).into();
        pieces.push((
            LawKind::Constraint(truth, Comparison::NotEqual, zero),
            lowering.operands.finish(),
            lowering.marks,
            condition.span,
        ));
        Ok(())
    }

    /// Whether an expression is plainly a truth value.
    pub fn is_truth(&mut self, expr: &Expression) -> bool {
        match &expr.kind {
            ExpressionKind::Bool(_) | ExpressionKind::Unary(crate::ast::UnaryOp::Not, _) => true,
            ExpressionKind::Chain(_, rest) => matches!(rest[0].0, BinaryOp::And | BinaryOp::Or | BinaryOp::Compare(_)),
            ExpressionKind::Call(_) => membership(expr).is_some(),
            _ => self
                .component(expr)
                .is_some_and(|path| self.resolve(&path).is_ok_and(|found| *found.kind.class() == Type::Bool)),
        }
    }
}
