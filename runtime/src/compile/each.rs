//! `for`, as a statement and in a list.

use super::names::split;
use super::{Compiler, Result, add};
use crate::code::{Access, Op, Reg};
use classes::ast::{Assignment, Comprehension, Expression, For, ForEach, Name, Over, Statement};
use classes::{Span, Type};

type Round<'r, 'c> = &'r dyn Fn(&mut Compiler<'c>) -> Result<()>;

impl<'c> Compiler<'c> {
    /// Loads the start, the step and the bound of a loop, and returns the first of its four registers.
    fn rounds(&mut self, bounds: [Option<&Expression>; 3], span: Span) -> Result<Reg> {
        let state = self.top;
        for part in bounds.into_iter().chain([None]) {
            let dst = self.temporary();
            match part {
                Some(expr) => self.evaluate(expr, dst)?,
                None => drop(self.emit(Op::Num { dst, value: 1.0 }, span)),
            }
        }
        Ok(state)
    }

    fn repeat(&mut self, state: Reg, variable: Reg, span: Span, round: Round<'_, 'c>) -> Result<()> {
        let start = self.emit(Op::ForStart { state, variable, end: 0 }, span);
        self.scoped(round)?;
        self.emit(Op::ForNext { state, variable, body: start + 1 }, span);
        self.land([start]);
        Ok(())
    }

    /// Goes over the elements that a list has at the start, each of which is shared with `element` in turn.
    fn over_elements(&mut self, list: &Expression, element: Reg, round: Round<'_, 'c>) -> Result<()> {
        let (span, state) = (list.span, self.rounds([None; 3], list.span)?);
        let (elements, length, index) = (self.temporary(), self.temporary(), self.temporary());
        if self.names.changes_in_place && super::expr::is_place(split(list).0) {
            let place = self.scoped(|this| this.place(list, false))?;
            self.own(&place);
        }
        self.evaluate(list, elements)?;
        self.emit_on(Op::Elements { dst: elements, list: elements }, span, [span; 2]);
        self.emit(Op::Move { dst: state + 2, src: length }, span);
        self.repeat(state, index, span, &|this| {
            this.emit(Op::Index { access: Access::Read, is_row: false, dst: element, object: elements, index }, span);
            round(this)
        })?;
        self.emit(Op::Nil { dst: elements }, span);
        Ok(())
    }

    /// The register in which a loop counts: that of its variable, if writing it is all that it takes.
    fn counter(&mut self, variable: &Name) -> Result<Reg> {
        let name = variable.to_expr();
        let place = self.place(&name, true)?;
        Ok(if self.is_direct(&place) { place.root } else { self.temporary() })
    }

    fn loop_body(&mut self, variable: &Name, counter: Reg, body: &[Statement]) -> Result<()> {
        let name = variable.to_expr();
        let place = self.place(&name, true)?;
        if !self.is_direct(&place) {
            self.store(&place, Assignment::Copy, counter, variable.span)?;
            self.settle(variable.span);
        }
        self.counters.push(variable.text.clone());
        self.block(body)?;
        self.counters.pop();
        Ok(())
    }

    pub(super) fn counted(&mut self, counted: &For, span: Span) -> Result<()> {
        let head = Span { end: counted.to.span.end, ..span };
        let state = self.rounds([counted.from.as_ref(), counted.step.as_ref(), Some(&counted.to)], head)?;
        let counter = self.counter(&counted.variable)?;
        self.repeat(state, counter, head, &|this| this.loop_body(&counted.variable, counter, &counted.body))
    }

    pub(super) fn for_each(&mut self, each: &ForEach) -> Result<()> {
        let element = self.counter(&each.variable)?;
        self.over_elements(&each.list, element, &|this| this.loop_body(&each.variable, element, &each.body))
    }

    /// Builds the array of a comprehension, and returns the instruction that puts it in `dst`.
    pub(super) fn comprehension(&mut self, list: &Comprehension, dst: Reg, span: Span) -> Result<Op> {
        let (array, count) = (self.temporary(), self.temporary());
        let element = add(&mut self.code.types, Type::Any);
        self.emit(Op::Num { dst: count, value: 0.0 }, span);
        self.emit(Op::NewArray { dst: array, length: count, element }, span);
        self.gather(list, 0, (array, count), span)?;
        Ok(Op::Shift { dst, src: array })
    }

    /// The loops from this `depth` on.
    fn gather(&mut self, list: &Comprehension, depth: usize, (array, count): (Reg, Reg), span: Span) -> Result<()> {
        let Some(range) = list.ranges.get(depth) else {
            list.filter.iter().chain([&list.value]).for_each(|part| self.localize_patterns(part));
            let skips = list.filter.as_ref().map(|filter| self.jump_if(filter, false)).transpose()?;
            let src = self.temporary();
            self.evaluate_copy(&list.value, src)?;
            self.emit(Op::AddK { dst: count, a: count, k: 1.0 }, span);
            self.emit(Op::SetIndex { how: Assignment::Copy, object: array, index: count, src }, span);
            self.land(skips.into_iter().flatten());
            return Ok(());
        };
        let variable = self.temporary();
        let round = |this: &mut Self| {
            this.names.scoped.push((range.variable.text.clone(), variable));
            this.gather(list, depth + 1, (array, count), span)
        };
        match &range.over {
            Over::Elements(elements) => self.over_elements(elements, variable, &round),
            Over::Numbers { from, step, to } => {
                let state = self.rounds([from.as_deref(), step.as_deref(), Some(to)], span)?;
                self.repeat(state, variable, span, &round)
            }
        }
    }
}
