//! Questions whose plans depend on the values of their givens: on sizes, and on which elements have values.

use super::sizing::Named;
use crate::fault::{Fault, Result, Status};
use crate::layout::{Layout, read_path};
use crate::machine::Machine;
use crate::question::{Prepared, Question};
use crate::value::{Datum, Value, View};
use classes::ast::Segment;
use classes::{NodeId, Shape, SlotId};
use plans::{Wanted, split_unit, usage};
use std::rc::Rc;
use std::sync::Arc;

/// What it takes to plan a question anew.
pub(crate) struct Fitting {
    question: Question,
    whole: Arc<Layout>,
    /// It has the names and the units of all sizes.
    specimen: Arc<Layout>,
    /// Of the goals, the guesses and the objective.
    paths: Vec<Vec<Segment>>,
    given_paths: Vec<Vec<Segment>>,
    givens: Vec<Wanted>,
}

fn paths<'n>(names: impl IntoIterator<Item = &'n String>) -> Vec<Vec<Segment>> {
    names.into_iter().map(|name| read_path(split_unit(name).0)).collect()
}

fn as_usage(fault: Fault) -> Fault {
    if fault.status() == Status::Failed { fault.with_status(Status::Error) } else { fault }
}

fn has_hole(given: &Datum) -> bool {
    matches!(given, Datum::List(items) if items.iter().any(|item| *item == Datum::Nil || has_hole(item)))
}

/// Checks the lengths of the arrays in a given, and lists the slots of the elements that it leaves out.
fn find_holes(layout: &Layout, node: NodeId, given: &Datum, holes: &mut Vec<SlotId>) -> Result<()> {
    let (Shape::Group(parts), Datum::List(items), true) =
        (layout.model.shape(node), given, layout.model.is_array(node))
    else {
        return Ok(());
    };
    if parts.len() != items.len() {
        let (name, count) = (layout.node_name(node), items.len());
        return Err(usage(format!("the length of `{name}` is {}, but the given list has {count}", parts.len()))
            .with_help("a `nil` in the list stands for an element that is to be found".to_owned()));
    }
    for (&part, item) in parts.iter().zip(items) {
        match item {
            Datum::Nil => layout.leaves(part, holes),
            _ => find_holes(layout, part, item, holes)?,
        }
    }
    Ok(())
}

/// The value of a given, with its plain numbers in the unit that its name has.
pub(super) fn given_value(layout: &Layout, wanted: &Wanted, given: &Datum) -> Result<Value> {
    match (given, &wanted.unit) {
        (Datum::Number(number), Some(unit)) => {
            Ok(Datum::Number(unit.to_si(*number)).to_value(None)?.seen_in(Some(unit)))
        }
        (Datum::Uncertain(own, uncertainty), _) => Datum::measured(given_value(layout, wanted, own)?, *uncertainty),
        (Datum::List(items), Some(_)) => {
            Ok(Value::structure(items.iter().map(|item| given_value(layout, wanted, item)).collect::<Result<_>>()?))
        }
        _ => given.to_value(Some(layout)),
    }
}

impl Machine {
    /// Plans a question about a class with arrays. Where a size waits for the givens, so does the plan.
    pub(super) fn prepare_sized(&mut self, question: &Question, whole: Arc<Layout>) -> Result<Prepared> {
        let guessed = question.guesses.iter().map(|(name, _)| name);
        let others = guessed
            .chain(question.objective.iter().map(|(name, _)| name))
            .chain(&question.cleared)
            .chain(question.fixed.iter().map(|(name, _)| name));
        let mut named = paths(question.goals.iter().flatten().chain(others));
        named.extend(question.goals.is_none().then(Vec::new));
        let given_paths = paths(&question.givens);
        let specimen = self.engine.planner.specimen(&whole, named.iter().chain(&given_paths))?;
        let givens = question.givens.iter().map(|name| Wanted::new(&specimen, question.scope, name));
        let givens = givens.collect::<Result<_>>()?;
        let fitting =
            Rc::new(Fitting { question: question.clone(), whole, specimen, paths: named, given_paths, givens });
        let prepared = match self.fitted_layout(&fitting, None) {
            Ok(layout) => self.prepare_on(question, layout, &[]),
            Err(fault) if fault.status() == Status::Underdetermined && !question.givens.is_empty() => self
                .prepare_names(question, &fitting.specimen)
                .map(|prepared| Prepared { open_size: Some(fault), ..prepared }),
            Err(fault) => Err(fault),
        };
        Ok(Prepared { fitting: Some(fitting), ..prepared? })
    }

    /// One with the names and the units of a question, and a plan that does nothing.
    fn prepare_names(&mut self, question: &Question, specimen: &Arc<Layout>) -> Result<Prepared> {
        let wanted = |names: &[String]| {
            names.iter().map(|name| Wanted::new(specimen, question.scope, name)).collect::<Result<Vec<_>>>()
        };
        let givens = wanted(&question.givens)?;
        let goals = match &question.goals {
            Some(goals) => wanted(goals)?,
            None => super::question::open_names(specimen, &givens, &|_| true),
        };
        let idle = synth::Query { checks: synth::Checks::None, ..synth::Query::new([], []) };
        let program = self.engine.planner.plan(specimen, idle)?.map_err(|_| super::no_plan())?;
        Ok(Prepared { givens, goals, everything: question.goals.is_none(), ..Prepared::idle(program) })
    }

    /// Plans a question anew, if these values of its givens call for that.
    #[inline]
    pub fn fit(&mut self, prepared: &mut Prepared, givens: &[Datum]) -> Result<()> {
        let Some(fitting) = prepared.fitting.as_ref().filter(|fitting| fitting.givens.len() == givens.len()) else {
            return Ok(());
        };
        let is_whole = prepared.layout.serial == fitting.whole.serial && prepared.open_size.is_none();
        if is_whole && !givens.iter().any(has_hole) { Ok(()) } else { self.refit(prepared, fitting.clone(), givens) }
    }

    fn refit(&mut self, prepared: &mut Prepared, fitting: Rc<Fitting>, givens: &[Datum]) -> Result<()> {
        self.start_counting();
        let (layout, mut holes) = (self.fitted_layout(&fitting, Some(givens))?, Vec::new());
        for (path, given) in fitting.given_paths.iter().zip(givens) {
            layout.resolve(NodeId::ROOT, path).map_or(Ok(()), |node| find_holes(&layout, node, given, &mut holes))?;
        }
        if layout.serial != prepared.layout.serial || holes != prepared.holes {
            let planned = self.prepare_on(&fitting.question, layout, &holes)?;
            let (exact, numerals) = (prepared.exact.take(), std::mem::take(&mut prepared.numerals));
            *prepared = Prepared { fitting: Some(fitting), holes, exact, numerals, ..planned };
        }
        Ok(())
    }

    fn fitted_layout(&mut self, fitting: &Fitting, givens: Option<&[Datum]>) -> Result<Arc<Layout>> {
        let object = self.cleared(&fitting.whole, &fitting.question)?;
        for (wanted, given) in
            fitting.givens.iter().zip(givens.unwrap_or_default()).filter(|(_, given)| **given != Datum::Nil)
        {
            let value = given_value(&fitting.specimen, wanted, given).map_err(as_usage)?;
            self.assign_at(&object, &read_path(&wanted.name), value).map_err(as_usage)?;
        }
        let named = Named { paths: &fitting.paths, givens: &fitting.given_paths, is_blind: givens.is_none() };
        self.sized(fitting.whole.clone(), &object, &named).map_err(as_usage)
    }

    /// A new object without the initial values that a question gives anew, or leaves out.
    pub(super) fn cleared(&mut self, whole: &Arc<Layout>, question: &Question) -> Result<View> {
        let object = self.initialized(whole.clone())?;
        for name in question.cleared.iter().chain(&question.givens) {
            let path = whole.path_without_unit(name);
            let limit = whole.catalog.limits().components;
            if path.iter().any(|segment| matches!(*segment, Segment::Index(index) if index as usize > limit)) {
                return Err(Fault::limit(&format!("the index of `{name}`"), limit, "--max-components"));
            }
            self.assign_at(&object, &path, Value::Nil).map_err(as_usage)?;
        }
        self.fix(&object, question).map(|()| object)
    }

    /// Assigns the values that are part of the plan.
    pub(super) fn fix(&mut self, object: &View, question: &Question) -> Result<()> {
        for (name, given) in &question.fixed {
            let path = object.object.layout.path_without_unit(name);
            let specimen = self.engine.planner.specimen(&object.object.layout, [&path].into_iter())?;
            let value = given_value(&specimen, &Wanted::new(&specimen, question.scope, name)?, given);
            value.and_then(|value| self.assign_at(object, &path, value)).map_err(as_usage)?;
        }
        Ok(())
    }
}
