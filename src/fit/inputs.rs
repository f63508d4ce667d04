//! Which columns a fit gives to the laws.

use super::laws::runner;
use super::posing::{typical, usage};
use super::{CLOCK, Column, Fit, quoted};
use crate::printed::Printed;
use crate::runner::Runner;
use crate::{Error, Query, Value};
use classes::{Dimension, NodeId, Unit};
use runtime::{Layout, Timing, Wanted, split_unit};

impl Fit {
    /// Has each element of an array, and each part of an object, stand for itself among the parameters.
    pub(super) fn name_parts(&mut self, fixed: &Query, givens: &[Value], layout: &Layout) -> Result<(), Error> {
        let mut parts = Vec::new();
        for parameter in &self.parameters {
            let (name, unit) = split_unit(parameter);
            let path = runtime::read_path(name);
            if layout.resolve(NodeId::ROOT, &path).ok().is_none_or(|node| layout.slot_of(node).is_some()) {
                parts.push(parameter.clone());
                continue;
            }
            let sized = runner(&fixed.clone().without([name]).find([""; 0]), givens, &Printed::default())?;
            let (sized, mut slots) = (sized.prepared().layout(), Vec::new());
            sized.resolve(NodeId::ROOT, &path).into_iter().for_each(|node| sized.leaves(node, &mut slots));
            parts.extend(
                slots
                    .into_iter()
                    .map(|slot| unit.iter().fold(sized.name(slot), |name, unit| format!("{name}[{unit}]"))),
            );
        }
        self.parameters = parts;
        Ok(())
    }

    /// Makes any column of times the last of the inputs.
    pub(super) fn find_clock(&mut self, layout: &Layout) {
        let is_clock = |column: &Column| column.bare_name() == CLOCK && layout.class().member(CLOCK).is_none();
        if let Some(at) = self.inputs.iter().position(is_clock).filter(|_| layout.model.is_timed()) {
            self.inputs[at..].rotate_left(1);
            self.is_timed = true;
        }
    }

    /// The column of times, if there is one.
    pub(super) fn clock(&self, layout: &Layout, notes: &mut Vec<String>) -> Result<Option<Wanted>, Error> {
        let (Some(column), model) = (self.inputs.last().filter(|_| self.is_timed), self.query.model()) else {
            return Ok(None);
        };
        let unit = split_unit(&column.name).1.map(|unit| layout.catalog.unit(model.scope, unit, None));
        let unit = match unit.transpose().map_err(|error| model.error(&error.into()))? {
            Some(unit) if *unit.dimension() != Dimension::time() => {
                return Err(usage(format!("the column `{CLOCK}` has times, so it cannot be in {unit}"), ""));
            }
            Some(unit) if !layout.model.has_units() => {
                notes.push(format!(
                    "the class has no units, so its time counts in {unit}, as the column `{CLOCK}` does"
                ));
                None
            }
            None if layout.model.has_units() => Some(Unit::coherent(&Dimension::time()).into()),
            unit => unit,
        };
        Ok(Some(Wanted { name: CLOCK.to_owned(), node: NodeId::ROOT, unit }))
    }

    /// The inputs that are givens of the laws.
    pub(super) fn given(&self) -> &[Column] {
        &self.inputs[..self.inputs.len() - usize::from(self.is_timed)]
    }

    /// The query for one row, with typical values.
    pub(super) fn of_row(&self, (base, givens): (&Query, &[Value]), inputs: &[&Column]) -> (Query, Vec<Value>) {
        let (measured, all) = (|| self.measured.iter(), self.given().iter().chain(&self.measured));
        let query = base.clone().measuring(all.clone().map(|column| column.name.clone()).collect());
        // The initial value of a state that was measured is its start.
        let query = if self.is_timed { query.timed(Timing::Course) } else { query.without(all.map(Column::bare_name)) };
        let query = query.given(inputs.iter().map(|column| &column.name));
        (
            query.find(measured().map(|column| &column.name)),
            givens.iter().cloned().chain(inputs.iter().map(|own| typical(own))).collect(),
        )
    }

    /// Drops the columns that the laws would give, and those that they do not need. Returns the plan for the rest.
    pub(super) fn choose_inputs(&mut self, base: (&Query, &[Value]), notes: &mut Vec<String>) -> Result<Runner, Error> {
        if self.is_timed {
            return self.choose_constants(base, notes);
        }
        let (end, printed) = (base.1.len(), Printed::default());
        let parameters = end - self.parameters.len()..end;
        let plan = |kept: &[usize]| {
            let (query, givens) = self.of_row(base, &kept.iter().map(|&at| &self.inputs[at]).collect::<Vec<_>>());
            runner(&query, &givens, &printed)
        };
        let influence = |runner: &Runner| parameters.clone().filter(|&at| runner.prepared().needs(at)).count();
        let mut kept: Vec<_> = (0..self.inputs.len()).collect();
        let (mut planned, mut spare) = (plan(&kept)?, Vec::new());
        while let Some(law) = planned.prepared().spare_law(parameters.start..end + kept.len()) {
            let without = |at: usize| Some((at, plan(&[&kept[..at], &kept[at + 1..]].concat()).ok()?));
            let others = (0..kept.len()).filter_map(without).filter(|(_, own)| !own.prepared().program().is_open());
            let Some((at, other)) = others.max_by_key(|(_, own)| influence(own)) else {
                let message =
                    format!("{law} ties together values that are fitted or given, so they cannot be chosen freely");
                return Err(usage(message, "leave one of them out, and have it found"));
            };
            spare.push(self.inputs[kept.remove(at)].bare_name());
            planned = other;
        }
        if !spare.is_empty() {
            notes.push(format!(
                "the laws give {}, so its column is not used; it can be fitted as a measured one too",
                quoted(spare)
            ));
        }
        let needed: Vec<_> =
            (end..).zip(&kept).filter(|(given, _)| planned.prepared().needs(*given)).map(|(_, &at)| at).collect();
        let planned = if needed.len() < kept.len() { plan(&needed)? } else { planned };
        let mut positions = 0..;
        self.inputs.retain(|_| positions.next().is_some_and(|at| needed.contains(&at)));
        Ok(planned)
    }

    /// The same for trajectories, whose givens are constants: a column of anything that changes is dropped.
    fn choose_constants(&mut self, base: (&Query, &[Value]), notes: &mut Vec<String>) -> Result<Runner, Error> {
        let (layout, mut unused) = (self.query.model().names(self.query.class())?, Vec::new());
        let plan = |fit: &Self, skipped: usize| {
            let others = fit.given().iter().enumerate().filter(|(at, _)| *at != skipped).map(|(_, column)| column);
            let (query, givens) = fit.of_row(base, &others.collect::<Vec<_>>());
            runner(&query, &givens, &Printed::default())
        };
        let node = |column: &Column| layout.resolve(NodeId::ROOT, &runtime::read_path(column.bare_name())).ok();
        let is_state = |column: &mut Column| {
            node(column).and_then(|node| layout.slot_of(node)).is_some_and(|slot| layout.is_state(slot))
        };
        unused.extend(self.inputs.extract_if(.., is_state));
        for at in (0..self.given().len()).rev() {
            if node(&self.inputs[at]).is_some_and(|node| !layout.is_initialized(node))
                && plan(self, at).is_ok_and(|own| !own.prepared().program().is_open())
            {
                unused.push(self.inputs.remove(at));
            }
        }
        if !unused.is_empty() {
            notes.push(format!(
                "the laws need no column of {}, so it is not used; it can be fitted as a measured one too",
                quoted(unused.iter().map(Column::bare_name))
            ));
        }
        plan(self, usize::MAX)
    }
}
