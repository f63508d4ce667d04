//! Writes out the formulas whose shape depends on sizes and indices: aggregates, and choices by an index.

use super::arrays::Sized;
use super::schemas::{Unrolling, each};
use crate::ast::{Path, Segment};
use crate::check::Mark;
use crate::schema::{Fold, Folding, Formula, Range, Term};
use crate::{Diagnostic, Law, LawKind, NodeId};
use expr::{Binary, Expr, Node, Unary, VarId};
use smallvec::{SmallVec, smallvec};

/// A law that is being written. Each occurrence of a component is an operand of its own.
#[derive(Default)]
pub(super) struct Expansion {
    pub side: Expr,
    /// The number of nodes in the sides that are done.
    finished: u32,
    pub operands: Vec<NodeId>,
    /// Only a specimen has its dimensions checked, and so has these.
    pub marks: Vec<Mark>,
}

impl Expansion {
    fn operand(&mut self, node: NodeId) -> expr::NodeId {
        self.operands.push(node);
        self.side.push(Node::Var(VarId(self.operands.len() as u32 - 1)))
    }

    fn whole(&mut self, number: i32) -> expr::NodeId {
        let size = self.side.push(Node::Const(number.saturating_abs().into()));
        if number < 0 { self.side.push(Node::Unary(Unary::Neg, size)) } else { size }
    }

    /// What stands for an index in a specimen: it has no dimension, and is no exponent that a unit could be raised to.
    fn plain_number(&mut self) -> expr::NodeId {
        self.side.push(Node::Pi)
    }

    fn finish_side(&mut self) -> Expr {
        self.finished += self.side.nodes().len() as u32;
        std::mem::take(&mut self.side).finished()
    }
}

impl Term {
    /// Whether it is a formula, and not a whole number.
    pub(super) fn is_written_out(&self) -> bool {
        matches!(self, Self::Fold(_) | Self::Pick(..) | Self::Columns(_))
    }
}

/// One side of a law, or a formula within it.
#[derive(Clone, Copy)]
pub(super) struct Source<'l> {
    expr: &'l Expr,
    operands: &'l [Path],
    marks: &'l [Mark],
    /// The term by which the marks know its first node.
    first: u32,
}

impl<'l> From<&'l Formula> for Source<'l> {
    fn from(formula: &'l Formula) -> Self {
        Self { expr: &formula.expr, operands: &formula.operands, marks: &formula.marks, first: 0 }
    }
}

/// What the sizes and the indices tell of a node.
#[derive(Clone, Copy, PartialEq)]
enum Settled {
    No,
    /// It has this value, and is written as it stands.
    Value(f64),
    /// It is written as this numeral.
    Numeral(i32),
}

impl Settled {
    fn value(self) -> Option<f64> {
        match self {
            Self::No => None,
            Self::Value(value) => Some(value),
            Self::Numeral(value) => Some(f64::from(value)),
        }
    }
}

fn sides(law: &Law) -> impl Iterator<Item = Source<'_>> {
    let sides = match &law.kind {
        LawKind::Equation(left, right) | LawKind::Constraint(left, _, right) => Some([left, right]),
        _ => None,
    };
    sides.into_iter().flatten().scan(0, |next, expr| {
        let first = std::mem::replace(next, *next + expr.nodes().len() as u32);
        Some(Source { expr, operands: &law.operands, marks: &law.marks, first })
    })
}

fn has_choice(expr: &Expr) -> bool {
    expr.nodes().iter().any(|node| matches!(node, Node::If(..)))
}

impl<'l> Unrolling<'_, 'l> {
    fn term_of(&self, path: &Path) -> Option<(usize, &'l Term)> {
        if let Segment::Subscript(at) = path.segments[0] { Some((at as usize, &self.terms[at as usize])) } else { None }
    }

    /// Whether a law may have another shape for other indices.
    pub fn varies(&self, law: &Law) -> bool {
        let mut terms = law.operands.iter().filter_map(|path| self.term_of(path)).peekable();
        terms.peek().is_some()
            && (self.is_specimen()
                || self.indices.is_empty()
                || terms.any(|(_, term)| term.is_written_out())
                || sides(law).any(|side| has_choice(side.expr)))
    }

    pub fn write_law(&mut self, law: &'l Law) -> Sized<(LawKind, Expansion)> {
        let (mut out, mut written) = (Expansion::default(), SmallVec::<[Expr; 2]>::new());
        each(sides(law), |side| self.write(side, &mut out).map(|_| written.push(out.finish_side())))?;
        let (right, left) = (written.pop().unwrap_or_default(), written.pop().unwrap_or_default());
        Ok(match law.kind {
            LawKind::Constraint(_, how, _) => (LawKind::Constraint(left, how, right), out),
            _ => (LawKind::Equation(left, right), out),
        })
    }

    /// The equation of a declared length with its value.
    pub fn write_length(&mut self, law: &'l Law, length: i32) -> Sized<(LawKind, Expansion)> {
        let mut out = Expansion::default();
        sides(law).take(1).try_for_each(|side| self.write(side, &mut out).map(drop))?;
        let written = out.finish_side();
        if self.is_specimen() {
            out.plain_number()
        } else {
            out.whole(length)
        };
        Ok((LawKind::Equation(written, out.finish_side()), out))
    }

    fn settle(&mut self, source: Source<'l>) -> Sized<SmallVec<[Settled; 16]>> {
        let nodes = source.expr.nodes();
        if self.is_specimen() {
            return Ok(smallvec![Settled::No; nodes.len()]);
        }
        let (mut settled, mut values) = (SmallVec::<[Settled; 16]>::new(), SmallVec::<[f64; 16]>::new());
        let chooses = has_choice(source.expr);
        for node in nodes {
            let is_numeral = |id: expr::NodeId| matches!(settled[id.index()], Settled::Numeral(_));
            let found = match *node {
                Node::Var(var) => self.settle_operand(&source.operands[var.index()], chooses)?,
                Node::Call(_) => Settled::No,
                _ if node.operands().any(|id| settled[id.index()] == Settled::No) => Settled::No,
                _ => {
                    let value = node.value(&[], &values);
                    let is_exact = match *node {
                        Node::Const(ref constant) => *constant == (value as i32).into(),
                        Node::Binary(Binary::Add | Binary::Sub | Binary::Mul, a, b) => is_numeral(a) && is_numeral(b),
                        _ => false,
                    };
                    let is_small = f64::from(value as i32) == value;
                    if is_exact && is_small { Settled::Numeral(value as i32) } else { Settled::Value(value) }
                }
            };
            values.push(found.value().unwrap_or(f64::NAN));
            settled.push(found);
        }
        Ok(settled)
    }

    fn settle_operand(&mut self, path: &'l Path, chooses: bool) -> Sized<Settled> {
        let is_plain = |segment: &Segment| !matches!(segment, Segment::Index(_) | Segment::Subscript(_));
        Ok(match self.term_of(path) {
            Some((_, term)) if term.is_written_out() => Settled::No,
            Some((_, Term::Counter { is_folded: false })) => Settled::Value(self.position(&path.segments[0])?.into()),
            Some(_) => Settled::Numeral(self.position(&path.segments[0])?),
            None if chooses && path.segments.iter().all(is_plain) => {
                let node = self.number(path)?;
                self.layout.size_of(node).map_or(Settled::No, Settled::Value)
            }
            None => Settled::No,
        })
    }

    /// Leaves out the arms that the indices rule out, which may name elements that do not exist.
    pub fn write(&mut self, source: Source<'l>, out: &mut Expansion) -> Sized<expr::NodeId> {
        let (nodes, settled) = (source.expr.nodes(), self.settle(source)?);
        let taken = |node: &Node| match *node {
            Node::If(condition, then, otherwise) => {
                let truth = settled[condition.index()].value().filter(|truth| !truth.is_nan())?;
                Some(if truth != 0.0 { then } else { otherwise })
            }
            _ => None,
        };
        let mut is_used: SmallVec<[bool; 32]> = (1..=nodes.len()).map(|end| end == nodes.len()).collect();
        for (at, node) in nodes.iter().enumerate().rev() {
            match taken(node) {
                _ if !is_used[at] || matches!(settled[at], Settled::Numeral(_)) => {}
                Some(arm) => is_used[arm.index()] = true,
                None => node.operands().for_each(|operand| is_used[operand.index()] = true),
            }
        }
        let mut places: SmallVec<[expr::NodeId; 16]> = smallvec![expr::NodeId(0); nodes.len()];
        let mut marks = source.marks.iter().skip_while(|mark| mark.term < source.first).peekable();
        each(nodes.iter().enumerate().filter(|(at, _)| is_used[*at]), |(at, node)| {
            places[at] = match (node, settled[at], taken(node)) {
                (_, Settled::Numeral(value), _) => out.whole(value),
                (_, _, Some(arm)) => places[arm.index()],
                (Node::Var(var), ..) => {
                    match (&source.operands[var.index()], self.term_of(&source.operands[var.index()])) {
                        (_, Some((term, _))) => self.write_term(term, out)?,
                        (path, None) => out.operand(self.number(path)?),
                    }
                }
                _ => out.side.push(node.map_operands(|operand| places[operand.index()])),
            };
            while let Some(mark) = marks.next_if(|mark| self.is_specimen() && mark.term == source.first + at as u32) {
                out.marks.push(Mark { term: out.finished + places[at].0, ..mark.clone() });
            }
            Ok(())
        })?;
        Ok(places.last().copied().unwrap_or_else(|| out.side.push(Node::Undefined)))
    }

    pub fn write_term(&mut self, at: usize, out: &mut Expansion) -> Sized<expr::NodeId> {
        match &self.terms[at] {
            Term::Fold(fold) => self.write_fold(fold, out),
            Term::Columns(columns) => self.write_columns(columns, out),
            Term::Pick(_, formulas, _) if self.is_specimen() => {
                let mut any = out.side.push(Node::Undefined);
                for formula in formulas {
                    let (condition, value) = (out.plain_number(), self.write(formula.into(), out)?);
                    any = out.side.push(Node::If(condition, value, any));
                }
                Ok(any)
            }
            Term::Pick(subscript, formulas, span) => {
                let index = self.position(subscript)?;
                let message = || format!("the index is {index} here, but this list has {} elements", formulas.len());
                let formula = usize::try_from(i64::from(index) - 1).ok().and_then(|at| formulas.get(at));
                self.write(formula.ok_or_else(|| Diagnostic::error(message(), *span))?.into(), out)
            }
            _ if self.is_specimen() => Ok(out.plain_number()),
            _ => {
                let value = self.position(&Segment::Subscript(at as u32))?;
                Ok(out.operand(self.layout.counter(value)))
            }
        }
    }

    fn write_fold(&mut self, fold: &'l Fold, out: &mut Expansion) -> Sized<expr::NodeId> {
        let (mut whole, mut count) = (None, 0);
        let rounds = self.each_term(fold, &fold.ranges, &mut |this| {
            let term = this.write((&fold.value).into(), out)?;
            let op = match fold.how {
                Folding::Sum | Folding::Mean => Binary::Add,
                Folding::Product => Binary::Mul,
                Folding::Min => Binary::Min,
                Folding::Max => Binary::Max,
            };
            whole = Some(whole.map_or(term, |so_far| out.side.push(Node::Binary(op, so_far, term))));
            count += 1;
            Ok(())
        })?;
        let (op, whole, by) = match (fold.how, whole) {
            (Folding::Product, Some(factor)) if self.is_specimen() => {
                let is_fixed = rounds > 0 && fold.ranges.len() == 1 && fold.filter.is_none();
                (Binary::Pow, factor, if is_fixed { out.whole(rounds as i32) } else { out.plain_number() })
            }
            (Folding::Mean, Some(sum)) if count > 1 => (Binary::Div, sum, out.whole(count)),
            (_, Some(whole)) => return Ok(whole),
            (Folding::Sum, None) => return Ok(out.whole(0)),
            (Folding::Product, None) => return Ok(out.whole(1)),
            (_, None) => return Ok(out.side.push(Node::Undefined)),
        };
        Ok(out.side.push(Node::Binary(op, whole, by)))
    }

    /// Returns the number of rounds of the first range.
    fn each_term(
        &mut self,
        fold: &'l Fold,
        ranges: &'l [Range],
        visit: &mut dyn FnMut(&mut Self) -> Sized<()>,
    ) -> Sized<u32> {
        let Some((range, inner)) = ranges.split_first() else {
            let filter = fold.filter.as_ref().filter(|_| !self.is_specimen());
            let truth = filter.map(|filter| self.value(&filter.expr, &filter.operands)).transpose()?;
            return if truth == Some(0.0) { Ok(0) } else { visit(self).map(|()| 1) };
        };
        let rounds = self.rounds(range)?;
        self.repeat(range, rounds, |this, _| this.each_term(fold, inner, visit).map(drop)).map(|()| rounds.count)
    }
}
