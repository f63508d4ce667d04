//! Turns an entry with loops, indices or arithmetic on arrays into a [`Schema`].
//!
//! Its expressions are rewritten until they speak of single values, in names with subscripts. Those are then read like
//! any other law.

use super::equation::{Lowering, Refusal};
use super::relation::Reader;
use super::{Checked, Mark};
use crate::ast::{self, Expression, ExpressionKind, Over, Path, Segment, Text};
use crate::schema::{Alike, Clause, Extent, Formula, Range, Schema, Term};
use crate::syntax::tree::{Form, Relation};
use crate::{Diagnostic, Law, LawKind, Span, Type};
use expr::{Node, VarId};
use std::sync::Arc;

/// The subscript of a guess that covers all elements.
const EVERY: Segment = Segment::Subscript(u32::MAX);

pub(super) struct Indexer<'i, 'r> {
    pub reader: &'i mut Reader<'r>,
    pub terms: Vec<Term>,
    /// What the variables of the ranges around stand for, the innermost last.
    pub bound: Vec<(Text, Expression)>,
    /// The names of the loops around.
    loops: Vec<Text>,
    arrays: Vec<(Path, u32)>,
    marks: Vec<Mark>,
    /// Where it names `#curr` or `#next`.
    neighbours: Vec<Path>,
    /// Whether it has met something that is no one-way equation over whole arrays.
    pub needs_elements: bool,
    /// Whether both sides of an equation have had elements.
    pub equates_lists: bool,
}

pub(super) fn numeral(number: u32, span: Span) -> Expression {
    Expression { kind: ExpressionKind::Number(f64::from(number), number.to_string().into()), span }
}

/// The number that a subscript stands for.
pub(super) fn number_of(subscript: &Segment, span: Span) -> Expression {
    match *subscript {
        Segment::Index(index) => numeral(index, span),
        _ => Expression { kind: ExpressionKind::Name(subscript.clone()), span },
    }
}

fn has_index(path: &Path) -> bool {
    path.segments.iter().any(|segment| matches!(segment, Segment::Index(_)))
}

impl Reader<'_> {
    /// The laws of an entry. One that also reads as a program over whole arrays keeps both readings.
    pub(super) fn reading(&mut self, relation: &Arc<Relation>) -> Checked<Vec<Arc<Law>>> {
        let plain = match relation.form {
            Form::Loop(..) => None,
            Form::Procedure(_) => return self.plain_laws(relation),
            _ => Some(self.plain_laws(relation)),
        };
        let is_one_way = |law: &Arc<Law>| matches!(law.kind, LawKind::Procedure(..));
        let plain = match plain {
            Some(Ok(laws)) if laws.iter().any(|law| law.operands.iter().any(has_index)) => None,
            Some(Ok(laws)) if !laws.iter().any(is_one_way) => return Ok(laws),
            plain => plain,
        };
        let mut indexer = Indexer::new(self);
        let clauses = indexer.entry(relation);
        let Indexer { terms, arrays, marks, neighbours, needs_elements, equates_lists, .. } = indexer;
        let is_touched = needs_elements || !arrays.is_empty() || equates_lists && matches!(plain, Some(Err(_)));
        let schema = clauses.map(|clauses| Arc::new(Schema { terms, clauses, arrays }));
        match (plain, schema) {
            (Some(plain), _) if !is_touched => plain,
            (Some(Ok(laws)), Err(Refusal::Program(_))) => Ok(laws),
            (Some(Ok(laws)), Err(_)) if !needs_elements => Ok(laws),
            (Some(Ok(laws)), Ok(schema)) if !needs_elements => {
                Ok(laws.iter().map(|law| Arc::new(Law { schema: Some(schema.clone()), ..Law::clone(law) })).collect())
            }
            (_, Ok(schema)) => {
                let law = self.law(relation, (LawKind::Indexed, neighbours.into(), marks, relation.span));
                Ok(vec![Arc::new(Law { schema: Some(schema), ..law })])
            }
            (_, Err(refusal)) => Err(refusal.explain(
                "a law over elements is a formula; what takes a program goes in a class, of which there can be an array",
            )),
        }
    }

    /// The schema of `name: array lengths of ...`.
    pub(super) fn declaration(&mut self, name: Path, lengths: &[Expression], span: Span) -> Checked<Arc<Schema>> {
        let mut indexer = Indexer::new(self);
        let mut laws = Vec::new();
        for length in lengths {
            let Formula { expr, operands, marks, .. } = (indexer.rewrite(length))
                .and_then(|length| indexer.formula(&length))
                .map_err(|refusal| refusal.explain("the length of an array is a formula for a whole number"))?;
            let entry = Arc::new(Relation { name: None, form: Form::Condition(length.clone()), span, copy: 0 });
            let kind = LawKind::Equation(expr, Node::Undefined.into());
            laws.push(Arc::new(indexer.reader.law(&entry, (kind, operands, marks.into(), span))));
        }
        let Indexer { terms, arrays, .. } = indexer;
        Ok(Arc::new(Schema {
            terms,
            clauses: vec![Clause::Declared(name, laws, lengths.iter().map(|length| length.span).collect())],
            arrays,
        }))
    }

    /// The name of every element of each array on a path.
    pub(super) fn every_element(&mut self, path: &Path) -> Checked<Path> {
        let mut whole = Path { segments: Box::default(), span: path.span };
        for (at, segment) in path.segments.iter().enumerate() {
            whole = whole.join(std::slice::from_ref(segment));
            while !matches!(path.segments.get(at + 1), Some(Segment::Index(_)))
                && matches!(self.resolve(&whole)?.kind.class(), Type::Array { .. })
            {
                whole = whole.join(&[EVERY]);
            }
        }
        Ok(whole)
    }
}

type Read<T> = Result<T, Refusal>;

impl<'i, 'r> Indexer<'i, 'r> {
    fn new(reader: &'i mut Reader<'r>) -> Self {
        let (terms, bound, loops, arrays, marks, neighbours) = Default::default();
        Self { reader, terms, bound, loops, arrays, marks, neighbours, needs_elements: false, equates_lists: false }
    }

    fn entry(&mut self, relation: &Relation) -> Read<Vec<Clause>> {
        self.reader.is_once = false;
        let sides = match &relation.form {
            Form::Equality(left, right) => vec![left, right],
            Form::Condition(condition) if let Some(clauses) = self.array_choice(condition) => return clauses,
            Form::Condition(condition) => vec![condition],
            Form::Connection(ports) => {
                let ports = ports.iter().map(|port| self.rewrite(port)).collect::<Read<_>>()?;
                return self.single(Form::Connection(ports), relation.span);
            }
            Form::Procedure(procedure) => {
                let error = Diagnostic::error("a procedure cannot stand in a `for`", procedure.span);
                return Err(Refusal::Program(error));
            }
            Form::Loop(range, body) => {
                let (outer, name) = (self.bound.len(), range.variable.text.clone());
                let range = self.range(range, false)?;
                let clauses = self.within(name, |this| {
                    let mut clauses = Vec::new();
                    for relation in body {
                        clauses.extend(this.entry(relation)?);
                    }
                    Read::Ok(clauses)
                })?;
                self.bound.truncate(outer);
                return Ok(vec![Clause::Loop(range, clauses)]);
            }
        };
        let rewritten = sides.iter().map(|side| self.rewrite(side)).collect::<Read<_>>()?;
        let mut clauses = self.clauses(rewritten, relation.span)?;
        clauses.extend(self.array_ranges(&sides)?);
        Ok(clauses)
    }

    fn within<T>(&mut self, name: Text, read: impl FnOnce(&mut Self) -> T) -> T {
        self.loops.push(name);
        let outcome = read(self);
        self.loops.pop();
        outcome
    }

    /// The clauses for the two sides of an equation, or for a condition.
    fn clauses(&mut self, mut sides: Vec<Expression>, span: Span) -> Read<Vec<Clause>> {
        let Some(alike) = self.sides_alike(&sides, span)? else {
            return match (sides.pop(), sides.pop()) {
                (Some(right), Some(left)) => self.single(Form::Equality(left, right), span),
                (condition, _) => condition.map_or(Ok(Vec::new()), |it| self.single(Form::Condition(it), span)),
            };
        };
        let at = |this: &mut Self, subscript: &Segment| {
            let sides = sides.iter().map(|side| this.element(side, subscript)).collect::<Read<_>>()?;
            this.clauses(sides, span)
        };
        let Some(count) = alike.count else {
            let (range, subscript) = self.positions(alike, false);
            return Ok(vec![Clause::Loop(range, self.within("".into(), |this| at(this, &subscript))?)]);
        };
        self.reader.expand(count as usize, span)?;
        let mut clauses = vec![Clause::Alike(alike)];
        for index in 1..=count {
            clauses.extend(at(self, &Segment::Index(index))?);
        }
        Ok(clauses)
    }

    /// A law of single values.
    pub fn single(&mut self, form: Form, span: Span) -> Read<Vec<Clause>> {
        let mut clauses = Vec::new();
        for law in self.reader.plain_laws(&Arc::new(Relation { name: None, form, span, copy: 0 }))? {
            let mut law = Law { loops: self.loops.as_slice().into(), text: None, ..Arc::unwrap_or_clone(law) };
            self.marks.extend(law.marks.iter().cloned());
            clauses.push(match law.kind {
                LawKind::Equivalence => {
                    law.kind = LawKind::Equation(Node::Var(VarId(0)).into(), Node::Var(VarId(1)).into());
                    Clause::Same(Arc::new(law))
                }
                LawKind::Procedure(..) => {
                    return Err(Refusal::Program(Diagnostic::error("this equation is not a formula", span)));
                }
                _ => Clause::Law(Arc::new(law)),
            });
        }
        Ok(clauses)
    }

    pub fn add_term(&mut self, term: Term) -> Segment {
        self.terms.push(term);
        Segment::Subscript(self.terms.len() as u32 - 1)
    }

    /// A range over the positions of some arrays, and its subscript.
    pub fn positions(&mut self, alike: Alike, is_folded: bool) -> (Range, Segment) {
        let range = Range { counter: self.terms.len() as u32, extent: Extent::Positions(alike) };
        (range, self.add_term(Term::Counter { is_folded }))
    }

    /// Reads a range, and binds its variable.
    pub fn range(&mut self, range: &ast::Range, is_folded: bool) -> Read<Range> {
        self.needs_elements = true;
        let span = range.variable.span;
        let (found, value) = match &range.over {
            Over::Numbers { from, step, to } => {
                let mut bound = |written: Option<&Expression>| {
                    let value = written.map_or(Ok(numeral(1, span)), |written| self.rewrite(written))?;
                    self.formula(&value)
                };
                let bounds = Box::new([bound(from.as_deref())?, bound(step.as_deref())?, bound(Some(to))?]);
                let range = Range { counter: self.terms.len() as u32, extent: Extent::Numbers(bounds) };
                (range, number_of(&self.add_term(Term::Counter { is_folded }), span))
            }
            Over::Elements(list) => {
                let list = self.rewrite(list)?;
                let no_list = || Refusal::Program(Diagnostic::error("this is not an array", list.span));
                let alike = self.alike(&list)?.ok_or_else(no_list)?;
                let (range, subscript) = self.positions(alike, is_folded);
                (range, self.element(&list, &subscript)?)
            }
        };
        self.bound.push((range.variable.text.clone(), value));
        Ok(found)
    }

    /// Lowers an expression that has been rewritten.
    pub fn formula(&mut self, value: &Expression) -> Read<Formula> {
        let real = self.reader.has_complex(value).then(|| self.reader.real(value)).transpose()?;
        let value = real.as_ref().unwrap_or(value);
        let is_truth = self.reader.is_truth(value);
        let mut lowering = Lowering::new(self.reader);
        let expr = if is_truth { lowering.condition(value) } else { lowering.formula(value) }?;
        self.marks.extend(lowering.marks.iter().cloned());
        Ok(Formula { expr, operands: lowering.operands.finish(), marks: lowering.marks.into(), span: value.span })
    }

    /// The subscript for an index that has been rewritten. Equal indices get the same one.
    fn subscript(&mut self, index: &Expression) -> Read<Segment> {
        match index.kind {
            ExpressionKind::Name(Segment::Subscript(term)) => return Ok(Segment::Subscript(term)),
            ExpressionKind::Number(number, _) if number >= 1.0 && f64::from(number as u32) == number => {
                return Ok(Segment::Index(number as u32));
            }
            _ => {}
        }
        let formula = self.formula(index)?;
        let names = |formula: &Formula| formula.operands.iter().map(|path| path.segments.clone()).collect::<Vec<_>>();
        let is_same = |term: &Term| matches!(term, Term::Index(known) if known.expr == formula.expr && names(known) == names(&formula));
        Ok(match self.terms.iter().position(is_same) {
            Some(known) => Segment::Subscript(known as u32),
            None => self.add_term(Term::Index(formula)),
        })
    }

    /// Notes the outermost array on a path.
    pub fn mention(&mut self, path: &Path) {
        let is_index = |segment: &Segment| matches!(segment, Segment::Index(_) | Segment::Subscript(_));
        let end = path.segments.iter().position(is_index).unwrap_or(path.segments.len());
        let index = if let Some(&Segment::Index(index)) = path.segments.get(end) { index } else { 0 };
        self.arrays.push((Path { segments: path.segments[..end].into(), span: path.span }, index));
    }

    /// The same expression with subscripts in place of variables of ranges, indices and aggregates.
    pub fn rewrite(&mut self, expr: &Expression) -> Read<Expression> {
        let mut expr = expr.clone();
        self.rewrite_in_place(&mut expr).map(|()| expr)
    }

    fn rewrite_in_place(&mut self, expr: &mut Expression) -> Read<()> {
        let span = expr.span;
        match &expr.kind {
            ExpressionKind::Name(Segment::Name(name)) => {
                if let Some((_, value)) = self.bound.iter().rfind(|(bound, _)| bound == name) {
                    *expr = Expression { span, ..value.clone() };
                }
                return Ok(());
            }
            ExpressionKind::Name(head) if head.is_relative() => self.neighbours.extend(expr.as_path()),
            ExpressionKind::Call(call) if let Some(value) = self.fold_ranges(call, span)? => {
                *expr = value;
                return Ok(());
            }
            ExpressionKind::Comprehension(_) => {
                return Err(Refusal::Program(Diagnostic::error("only a program can make this list", span)));
            }
            _ => {}
        }
        let mut outcome = Ok(());
        expr.for_each_operand_mut(&mut |operand| {
            if outcome.is_ok() {
                outcome = self.rewrite_in_place(operand);
            }
        });
        outcome?;
        let value = match &expr.kind {
            ExpressionKind::Index(whole, index) if self.alike(whole)?.is_some() => {
                let subscript = self.subscript(index)?;
                Some(self.indexed(whole, &subscript, span)?)
            }
            ExpressionKind::Index(whole, _) if let Some(path) = self.reader.component(whole) => {
                let class = self.reader.resolve(&path)?.kind.class().clone();
                if class.is_number() {
                    self.needs_elements = true;
                    let message = format!("`{path}` is a single number, so it has no elements");
                    return Err(Diagnostic::error(message, span).into());
                }
                None
            }
            ExpressionKind::Call(call) if let Some(value) = self.consult_arrays(call, span)? => Some(value),
            ExpressionKind::Call(call) => self.fold_arrays(call, span)?,
            ExpressionKind::Field(_, Segment::Index(_)) if let Some(path) = self.reader.component(expr) => {
                self.needs_elements = true;
                self.mention(&path);
                None
            }
            _ => None,
        };
        if let Some(value) = value {
            *expr = Expression { span, ..value };
        }
        Ok(())
    }
}
