//! The laws of schemas, as they hold for each index.

use super::arrays::{Asking, Halt, Sized, elements};
use super::expand::Expansion;
use super::instantiate::repeats;
use super::junctions::Connection;
use super::unify::View;
use super::{Laid, Layout};
use crate::ast::{Path, Segment};
use crate::model::Instance;
use crate::schema::{Alike, Clause, Extent, Formula, Need, Range, Schema, Sizing, Term};
use crate::{Diagnostic, Law, LawKind, NodeId, Span};
use expr::Expr;
use smallvec::SmallVec;
use std::sync::Arc;

/// Laws and terms are allowed this many times the room of the components.
const ROUNDS_PER_COMPONENT: usize = 8;

/// A schema of one object that is still to be laid out.
#[derive(Clone, Copy)]
struct Pending<'l> {
    owner: NodeId,
    /// The element of the row that `#curr` means.
    current: u32,
    schema: &'l Schema,
    /// The one-way equation that it would take the place of.
    one_way: Option<&'l Arc<Law>>,
}

/// Lays out one schema for one object.
pub(super) struct Unrolling<'u, 'l> {
    pub layout: &'u mut Layout<'l>,
    pub terms: &'l [Term],
    owner: NodeId,
    current: u32,
    need: Need,
    /// The value of each term that is a counter.
    counters: Vec<i32>,
    /// Those of the loops around, the outermost first.
    pub indices: Vec<i32>,
    /// The last law that was written out, which the next may share.
    last: Option<Arc<Law>>,
    nodes: Vec<f64>,
}

impl<'l> Layout<'l> {
    /// Goes round the schemas for as long as one tells another the length of an array.
    pub(super) fn instantiate_schemas(&mut self) -> Laid<()> {
        let (mut pending, mut met) = (Vec::new(), 0);
        loop {
            self.spread_given()?;
            for &(owner, id) in &self.objects[std::mem::replace(&mut met, self.objects.len())..] {
                let class = self.registry.class(id);
                let declared = class.details.sized.iter();
                pending.extend(declared.map(|schema| Pending { owner, current: 1, schema, one_way: None }));
                for (law, schema) in class.laws.iter().filter_map(|law| Some((law, law.schema.as_deref()?))) {
                    let one_way = Some(law).filter(|law| !matches!(law.kind, LawKind::Indexed));
                    let rounds = 1..=repeats(class, &law.operands);
                    pending.extend(rounds.map(|current| Pending { owner, current, schema, one_way }));
                }
            }
            self.is_indexed |= pending.iter().any(|pending| pending.one_way.is_none());
            let (spread, mut waiting) = (self.arrays.spread, Vec::new());
            self.arrays.open.clear();
            for pending in pending {
                let lengths = (self.instances.len(), self.operands.len(), self.indices.len(), self.connections.len());
                match self.unroll(pending) {
                    Ok(()) => {
                        self.replaced.extend(pending.one_way.map(|law| (pending.owner, law.span, pending.current)))
                    }
                    Err(Halt::Wrong(error)) => return Err(*error),
                    Err(Halt::Open) => {
                        self.instances.truncate(lengths.0);
                        self.operands.truncate(lengths.1);
                        self.indices.truncate(lengths.2);
                        self.connections.truncate(lengths.3);
                        waiting.push(pending);
                    }
                }
            }
            self.is_indexed |= self.arrays.spread > 0;
            if self.arrays.spread == spread {
                return Ok(());
            }
            pending = waiting;
        }
    }

    fn unroll(&mut self, Pending { owner, current, schema, one_way }: Pending<'l>) -> Sized<()> {
        if one_way.is_some() {
            let arrays = schema.arrays.iter().map(|(path, _)| self.walk(owner, path, current));
            let arrays = arrays.collect::<Laid<Vec<_>>>()?;
            if arrays.iter().any(|&array| self.tree.is_reach(array)) {
                return Err(Halt::Open);
            }
            if arrays.iter().all(|&array| self.spread_range(array).is_none()) {
                for (array, (path, index)) in arrays.into_iter().zip(&schema.arrays) {
                    let index = Some(*index).filter(|&index| index > 0);
                    self.lacks(array, Asking { need: Need::Optional, span: path.span, index });
                }
                return Err(Halt::Open);
            }
        }
        if *self.sizing == Sizing::Whole {
            return Err(Halt::Open);
        }
        let need = if one_way.is_some() { Need::Helpful } else { Need::Required };
        let (terms, counters) = (&schema.terms, vec![1; schema.terms.len()]);
        let (indices, last, nodes) = Default::default();
        Unrolling { layout: self, terms, owner, current, need, counters, indices, last, nodes }.clauses(&schema.clauses)
    }
}

/// Goes on past a size that is open, so that all of them are noted.
pub(super) fn each<T>(items: impl IntoIterator<Item = T>, mut visit: impl FnMut(T) -> Sized<()>) -> Sized<()> {
    let mut outcome = Ok(());
    for item in items {
        match visit(item) {
            Ok(()) => {}
            Err(Halt::Open) => outcome = Err(Halt::Open),
            wrong => return wrong,
        }
    }
    outcome
}

/// The whole number that a value is, up to rounding.
fn whole(value: f64) -> Option<f64> {
    let rounded = value.round();
    ((value - rounded).abs() <= 1e-12 * rounded.abs().max(1.0)).then_some(rounded)
}

/// The values that the variable of a range takes.
#[derive(Clone, Copy)]
pub(super) struct Rounds {
    first: i32,
    step: i32,
    /// A specimen takes one round whatever this is, and has 0 where only a size would tell.
    pub count: u32,
}

impl<'l> Unrolling<'_, 'l> {
    pub fn is_specimen(&self) -> bool {
        self.layout.tree.is_specimen
    }

    fn clauses(&mut self, clauses: &'l [Clause]) -> Sized<()> {
        each(clauses, |clause| match clause {
            Clause::Law(law) => self.law(law).map_err(|halt| self.located(halt, law)),
            Clause::Same(law) => self.same(law).map_err(|halt| self.located(halt, law)),
            Clause::Alike(alike) => self.length(alike).map(drop),
            Clause::Declared(array, laws, _) => self.declared(array, laws),
            Clause::Loop(range, body) => {
                let rounds = self.rounds(range)?;
                self.repeat(range, rounds, |this, value| {
                    this.indices.push(value);
                    let outcome = this.clauses(body);
                    this.indices.pop();
                    outcome
                })
            }
        })
    }

    #[cold]
    fn located(&self, mut halt: Halt, law: &Law) -> Halt {
        if let Halt::Wrong(error) = &mut halt {
            let round = law.round(&self.indices).filter(|_| !self.is_specimen());
            error.notes.extend(round.map(|round| format!("this is {round}")));
        }
        halt
    }

    pub fn repeat(
        &mut self,
        range: &Range,
        rounds: Rounds,
        mut body: impl FnMut(&mut Self, i32) -> Sized<()>,
    ) -> Sized<()> {
        each(0..if self.is_specimen() { 1 } else { rounds.count }, |round| {
            let value = (i64::from(rounds.first) + i64::from(round) * i64::from(rounds.step)) as i32;
            self.counters[range.counter as usize] = value;
            body(self, value)
        })
    }

    pub fn rounds(&mut self, range: &'l Range) -> Sized<Rounds> {
        let (rounds, span) = match &range.extent {
            Extent::Positions(alike) => (Rounds { first: 1, step: 1, count: self.length(alike)? }, alike.span),
            Extent::Numbers(bounds) if self.is_specimen() => {
                let [first, step, last] =
                    bounds.each_ref().map(|bound| bound.expr.evaluate_nodes(&[], &mut self.nodes));
                return Ok(Rounds { first: 1, step: 1, count: ((last - first) / step + 1.0) as u32 });
            }
            Extent::Numbers(bounds) => {
                let mut values = [0; 3];
                each(bounds.iter().zip(&mut values), |(bound, value)| self.whole(bound).map(|found| *value = found))?;
                let [first, step, last] = values.map(i64::from);
                if step == 0 {
                    return Err(Diagnostic::error("the step of a range cannot be 0", bounds[1].span).into());
                }
                let count = ((last - first) * step.signum()).div_euclid(step.abs()) + 1;
                (
                    Rounds { first: values[0], step: values[1], count: count.clamp(0, u32::MAX.into()) as u32 },
                    bounds[2].span,
                )
            }
        };
        self.layout.rounds += rounds.count as usize;
        if self.layout.rounds / ROUNDS_PER_COMPONENT > self.layout.limits.components {
            return Err(self.layout.limits.too_large("this range", span).into());
        }
        Ok(rounds)
    }

    fn length(&mut self, alike: &'l Alike) -> Sized<u32> {
        let arrays = alike.arrays.iter().map(|path| self.node(path)).collect::<Sized<SmallVec<[NodeId; 4]>>>()?;
        self.layout.common_length(alike, &arrays, self.need)
    }

    /// The node that a name leads to.
    #[inline]
    pub fn node(&mut self, path: &'l Path) -> Sized<NodeId> {
        let mut node = self.owner;
        for segment in &path.segments {
            node = match segment {
                Segment::Index(_) | Segment::Subscript(_) => {
                    let index = self.position(segment)?;
                    let asking = Asking { need: self.need, span: path.span, index: Some(index.max(0) as u32) };
                    let (start, end) = self.layout.elements_of(node, asking)?;
                    match u32::try_from(i64::from(index) - 1).ok().filter(|&at| at < end - start) {
                        Some(at) => self.layout.tree.parts[(start + at) as usize],
                        None if self.is_specimen() => self.layout.tree.parts[start as usize],
                        None => return Err(self.outside(node, index, end - start, path.span)),
                    }
                }
                _ => self.layout.step(node, segment, self.current, path.span)?,
            };
        }
        Ok(node)
    }

    #[cold]
    fn outside(&self, array: NodeId, index: i32, length: u32, span: Span) -> Halt {
        let name = self.layout.name(array);
        let error =
            Diagnostic::error(format!("the index is {index} here, but `{name}` has {}", elements(length)), span);
        error.with_help((index < 1).then(|| "elements are counted from 1".to_owned())).into()
    }

    /// The node of the number that a name leads to.
    #[inline]
    pub fn number(&mut self, path: &'l Path) -> Sized<NodeId> {
        let node = self.node(path)?;
        Ok(self.layout.as_number(node, path.span)?.0)
    }

    /// The value of a subscript.
    #[inline]
    pub fn position(&mut self, subscript: &Segment) -> Sized<i32> {
        let at = match *subscript {
            Segment::Subscript(at) => at as usize,
            Segment::Index(index) => return Ok(i32::try_from(index).unwrap_or(i32::MAX)),
            _ => return Ok(0),
        };
        match &self.terms[at] {
            Term::Counter { .. } => Ok(self.counters[at]),
            _ if self.is_specimen() => Ok(1),
            Term::Index(formula) => self.whole(formula),
            Term::Length(array) => {
                let (node, asking) = (self.node(array)?, Asking { need: self.need, span: array.span, index: None });
                self.layout.elements_of(node, asking).map(|(start, end)| (end - start) as i32)
            }
            Term::Fold(crate::schema::Fold { value: Formula { span, .. }, .. })
            | Term::Pick(_, _, span)
            | Term::Columns(crate::schema::Columns { span, .. }) => {
                let value = self.term_value(at, *span)?;
                self.as_whole(value, *span)
            }
        }
    }

    #[inline]
    fn whole(&mut self, formula: &'l Formula) -> Sized<i32> {
        let value = self.value(&formula.expr, &formula.operands)?;
        self.as_whole(value, formula.span)
    }

    #[inline]
    fn as_whole(&self, value: f64, span: Span) -> Sized<i32> {
        match whole(value) {
            _ if f64::from(value as i32) == value => Ok(value as i32),
            Some(value) if value.abs() <= f64::from(i32::MAX) => Ok(value as i32),
            Some(_) => Err(self.layout.limits.too_large("this number", span).into()),
            None if value.is_nan() => Err(Diagnostic::error("this has no value for these sizes", span).into()),
            None => Err(Diagnostic::error(format!("this is {value}, and must be a whole number"), span).into()),
        }
    }

    /// The value of a formula, all of whose operands must be among the sizes.
    #[inline]
    pub fn value(&mut self, expr: &Expr, operands: &'l [Path]) -> Sized<f64> {
        let mut values = SmallVec::<[f64; 4]>::new();
        each(operands, |path| {
            let value = match path.segments[0] {
                Segment::Subscript(at) if self.terms[at as usize].is_written_out() => {
                    self.term_value(at as usize, path.span)
                }
                Segment::Subscript(_) => self.position(&path.segments[0]).map(f64::from),
                _ => self.number(path).and_then(|node| self.size(node, path.span)),
            };
            value.map(|value| values.push(value))
        })?;
        Ok(expr.evaluate_nodes(&values, &mut self.nodes))
    }

    fn term_value(&mut self, term: usize, span: Span) -> Sized<f64> {
        let mut expansion = Expansion::default();
        self.write_term(term, &mut expansion)?;
        let mut values = Vec::new();
        each(expansion.operands, |node| self.size(node, span).map(|value| values.push(value)))?;
        Ok(expansion.side.evaluate_nodes(&values, &mut self.nodes))
    }

    fn size(&mut self, node: NodeId, span: Span) -> Sized<f64> {
        let value = self.layout.tree.counter(node).or_else(|| self.layout.size_of(node));
        value.ok_or_else(|| self.layout.lacks(node, Asking { need: self.need, span, index: None }))
    }

    fn push(&mut self, law: &Arc<Law>, start: usize) {
        let layout = &mut *self.layout;
        let (start, end, indices) = (start as u32, layout.operands.len() as u32, layout.indices.len() as u32);
        layout.indices.extend(&self.indices);
        layout.instances.push(Instance { law: law.clone(), owner: self.owner, start, end, indices });
    }

    fn law(&mut self, law: &'l Arc<Law>) -> Sized<()> {
        if let LawKind::Connection(_) = law.kind {
            let mut parts = Vec::new();
            each(&law.operands, |path| self.node(path).map(|part| parts.push(part)))?;
            self.layout.connections.push(Connection { owner: self.owner, law: law.clone(), parts });
            return Ok(());
        }
        let start = self.layout.operands.len();
        if self.varies(law) {
            let (kind, expansion) = self.write_law(law)?;
            self.push_written(law, kind, expansion);
            return Ok(());
        }
        each(&law.operands, |path| {
            let node = match path.segments[0] {
                Segment::Subscript(_) => self.position(&path.segments[0]).map(|value| self.layout.counter(value)),
                _ => self.number(path),
            };
            node.map(|node| self.layout.operands.push(node))
        })?;
        self.push(law, start);
        Ok(())
    }

    /// Adds a law that has been written out for these indices.
    fn push_written(&mut self, law: &Law, kind: LawKind, expansion: Expansion) {
        let is_same = |last: &Arc<Law>| last.span == law.span && last.kind.is_same_formula(&kind);
        let shared = self.last.take().filter(|last| is_same(last) && !self.is_specimen());
        let law = shared.unwrap_or_else(|| {
            Arc::new(Law { kind, operands: Box::default(), marks: expansion.marks.into(), ..law.clone() })
        });
        let start = self.layout.operands.len();
        self.layout.operands.extend(expansion.operands);
        self.push(&law, start);
        self.last = Some(law);
    }

    /// Numbers stay apart, so that each element of an object's array has a value and an origin of its own.
    fn same(&mut self, law: &'l Arc<Law>) -> Sized<()> {
        let mut nodes = SmallVec::<[NodeId; 2]>::new();
        each(&law.operands, |path| self.node(path).map(|node| nodes.push(node)))?;
        let mut work = vec![(nodes[0], nodes[1])];
        while let Some((a, b)) = work.pop() {
            let views = [a, b].map(|node| self.layout.view(node));
            let is_number = |view: &View| self.layout.class_of(*view).is_number();
            if !views.iter().all(is_number) {
                self.layout.unify(a, b, law.span, &mut work)?;
            } else if views[0] != views[1] {
                let start = self.layout.operands.len();
                self.layout.operands.extend([a, b]);
                self.push(law, start);
            }
        }
        Ok(())
    }

    /// The lengths hold as equations too, so that a size follows from an array that is given.
    fn declared(&mut self, path: &'l Path, laws: &'l [Arc<Law>]) -> Sized<()> {
        let array = self.node(path)?;
        let mut lengths = self.layout.spread_lengths(array);
        // An array that has its elements asks for no size.
        let open = (!lengths.is_empty()).then(|| std::mem::take(&mut self.layout.arrays.open));
        let mut written = Vec::new();
        let outcome = each(laws, |law| self.declared_length(array, law).map(|length| written.push(length)));
        if let Some(open) = open {
            self.layout.arrays.open = open;
        }
        match outcome {
            Err(Halt::Open) if lengths.is_empty() => return Err(self.layout.lacks_declared(array, laws[0].span)),
            Err(Halt::Open) => {}
            Err(wrong) => return Err(wrong),
            Ok(()) if lengths.is_empty() => {
                self.layout.spread(array, &written, laws[0].span)?;
                lengths = written;
            }
            Ok(()) => {
                let mut pairs = lengths.iter().zip(&written).filter(|_| !self.is_specimen());
                if let Some((length, written)) = pairs.find(|(a, b)| a != b) {
                    let name = self.layout.name(array);
                    let message =
                        format!("`{name}` has {}, but its declaration makes that {written}", elements(*length));
                    return Err(Diagnostic::error(message, laws[0].span).into());
                }
            }
        }
        for (law, length) in laws.iter().zip(lengths).filter(|(law, _)| !law.operands.is_empty()) {
            let (kind, expansion) = self.write_length(law, length as i32)?;
            if !expansion.operands.is_empty() {
                self.push_written(law, kind, expansion);
            }
        }
        Ok(())
    }

    fn declared_length(&mut self, array: NodeId, law: &'l Law) -> Sized<u32> {
        let (LawKind::Equation(length, _), false) = (&law.kind, self.is_specimen()) else { return Ok(1) };
        let value = self.value(length, &law.operands)?;
        match whole(value) {
            Some(length) if length >= 0.0 => Ok(length as u32),
            _ => {
                let error = format!("`{}` cannot have {value} elements", self.layout.name(array));
                Err(Diagnostic::error(error, law.span)
                    .with_help("a length is a whole number, and not negative".to_owned())
                    .into())
            }
        }
    }
}
