//! How each computed value of an object came about, and whether it is still up to date.
//!
//! A derivation keeps the values that it started from and compares them when asked, so an assignment
//! costs nothing, and a change inside an array or through a reference is seen like any other.

mod binding;
mod derivation;
mod staleness;

pub(crate) use binding::{Binding, ObjectGraph};
pub(crate) use derivation::{Derivation, Origins};
pub(crate) use staleness::{actors_read, before_forgetting, carry_over, disown, doubt_actors, drop_orphans, refresh};

use crate::fault::Result;
use crate::value::{Cell, Value};
use classes::{ClassId, Span};
use derivation::Source;
use plans::execute::ExecutedStep;
use std::rc::Rc;
use synth::BlockKind;

/// Makes a copy of a value that later changes to it do not reach.
pub(crate) type Copier<'c> = &'c dyn Fn(&Value) -> Result<Value>;

/// What the steps of one solution share.
#[derive(Default)]
pub(crate) struct SolutionContext {
    /// See [`Derivation::optimum`].
    optimum: Option<Rc<(ClassId, String)>>,
    /// All that the plan was given, once a step has needed it.
    givens: Option<Rc<[Source]>>,
}

impl SolutionContext {
    pub fn of_optimum(class: ClassId, call: String) -> Self {
        Self { optimum: Some(Rc::new((class, call))), givens: None }
    }
}

/// Makes the derivations of one machine, and orders them in time.
#[derive(Default)]
pub(crate) struct Provenance {
    serial: u64,
}

impl Provenance {
    /// The derivation of the outputs of a step. Values are taken as the plan read them, since a given may have changed
    /// while it waited.
    pub fn of_step(
        &mut self,
        binding: &Binding,
        executed: &ExecutedStep<Value>,
        context: &mut SolutionContext,
        copy: Copier,
    ) -> Result<Rc<Derivation>> {
        let ExecutedStep { body, step, registers, .. } = executed;
        if step.may_choose() && context.givens.is_none() {
            let known = binding.known().filter_map(|slot| Some((binding.cell(slot)?, binding.value(slot))));
            context.givens =
                Some(known.map(|(cell, seen)| Ok(Source::bare(cell, copy(seen)?))).collect::<Result<_>>()?);
        }
        let read = step.reads.iter().filter_map(|&at| Some((binding.cell(body.slot(at))?, registers[at].clone())));
        let sources = read.map(|(cell, seen)| Ok(Source::new(cell, copy(&seen.into())?))).collect::<Result<_>>()?;
        let laws = step.laws().into_iter().filter_map(|axiom| Some(binding.layout.law(axiom)?.span)).collect();
        let mut derivation = self.derivation(laws, sources);
        derivation.context = context.givens.clone().filter(|_| step.may_choose());
        derivation.holders = step.reads.iter().flat_map(|&at| binding.holders(body.slot(at))).collect();
        derivation.repeats = !step.is_block(BlockKind::Optimum);
        derivation.optimum = context.optimum.clone().filter(|_| !derivation.repeats);
        Ok(Rc::new(derivation))
    }

    /// Notes that a relation that was called by name has computed `outputs` from `inputs`.
    pub fn record_call(
        &mut self,
        law: Option<Span>,
        mut inputs: Vec<Cell>,
        outputs: &[Cell],
        copy: Copier,
    ) -> Result<()> {
        inputs.retain(|input| !outputs.iter().any(|output| output.is(input)));
        if !inputs.is_empty() {
            let sources = inputs.iter().map(|cell| Ok(Source::new(cell, copy(&cell.get())?))).collect::<Result<_>>()?;
            let origin = Rc::new(self.derivation(law.into_iter().collect(), sources));
            outputs.iter().filter(|cell| !cell.get().is_nil()).for_each(|cell| cell.set_origin(Some(origin.clone())));
        }
        Ok(())
    }

    /// One that `compute` would not repeat.
    fn derivation(&mut self, laws: Vec<Span>, sources: Vec<Source>) -> Derivation {
        self.serial += 1;
        let (context, holders, repeats, optimum, stale) = Default::default();
        Derivation { laws, sources, context, holders, repeats, optimum, serial: self.serial, stale }
    }
}
