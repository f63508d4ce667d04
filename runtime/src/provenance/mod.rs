//! How each computed value of an object came about, and whether it is still up to date.
//!
//! A derivation keeps the values that it started from and compares them when asked, so an assignment
//! costs nothing, and a change inside an array or through a reference is seen like any other.

mod binding;
mod copies;
mod derivation;
mod elements;
mod observation;
mod staleness;

pub(crate) use binding::{Binding, ObjectGraph};
pub(crate) use copies::{Contents, carry_over};
pub(crate) use derivation::{Content, Derivation, Origins};
pub(crate) use elements::ElementNotes;
pub(crate) use observation::{Ambience, Observation, Observations};
pub(crate) use staleness::{actors_read, ambience_read, disown, drop_orphans, refresh};

use crate::fault::Result;
use crate::value::{Cell, Value};
use classes::{ClassId, Span};
use derivation::{Circumstances, Source};
use plans::execute::ExecutedStep;
use plans::logic;
use staleness::computed_within;
use std::rc::Rc;
use synth::BlockKind;

/// Makes a copy of a value that later changes to it do not reach.
pub(crate) type Copier<'c> = &'c dyn Fn(&Value) -> Result<Value>;

/// What the steps of one solution share.
#[derive(Default)]
pub(crate) struct SolutionContext {
    /// See [`Derivation::optimum`].
    optimum: Option<Rc<(ClassId, String)>>,
    /// Made when a step first needs them.
    circumstances: Option<Rc<Circumstances>>,
}

impl SolutionContext {
    pub fn of_optimum(class: ClassId, call: String) -> Self {
        Self { optimum: Some(Rc::new((class, call))), circumstances: None }
    }

    fn circumstances(&mut self, binding: &Binding, copy: Copier) -> Result<Rc<Circumstances>> {
        if let Some(circumstances) = &self.circumstances {
            return Ok(circumstances.clone());
        }
        let sources = binding.cells().map(|(slot, cell)| Ok(Source::new(cell, copy(binding.value(slot))?)));
        let (absent, known) = sources.collect::<Result<Vec<_>>>()?.into_iter().partition(|source| source.seen.is_nil());
        Ok(self.circumstances.insert(Rc::new(Circumstances { known, absent })).clone())
    }
}

/// A run of a relation that was called by name.
pub(crate) struct NamedCall {
    pub law: Span,
    pub inputs: Vec<Cell>,
    pub outputs: Vec<Cell>,
    pub observations: Vec<Rc<Observation>>,
}

/// Makes the derivations of one machine, and orders them in time.
#[derive(Default)]
pub(crate) struct Provenance {
    serial: u64,
    pub observations: Observations,
}

impl Provenance {
    /// The derivation of the outputs of a step. Values are taken as the plan read them, since a given may have changed
    /// while it waited.
    pub fn of_step(
        &mut self,
        binding: &Binding,
        executed: &ExecutedStep<Value>,
        observations: Vec<Rc<Observation>>,
        context: &mut SolutionContext,
        copy: Copier,
    ) -> Result<Rc<Derivation>> {
        let ExecutedStep { program, body, step, registers, .. } = executed;
        let read = step.reads.iter().filter_map(|&at| Some((binding.cell(body.slot(at))?, registers[at].clone())));
        let sources = read.map(|(cell, seen)| Ok(Source::new(cell, copy(&seen.into())?))).collect::<Result<_>>()?;
        let laws = step.laws().into_iter().filter_map(|axiom| Some(binding.layout.law(axiom)?.span)).collect();
        let mut derivation = Derivation { observations, ..self.derivation(laws, sources) };
        derivation.indirect.extend(step.reads.iter().flat_map(|&at| binding.holders(body.slot(at))));
        let mut is_swayable = step.may_choose();
        for slot in program.consulted_by(body, step).into_iter().map(logic::slot) {
            let is_at_hand = body.register(slot).is_some_and(|at| at < step.writes.end);
            if let Some(cell) = binding.cell(slot).filter(|_| !is_at_hand) {
                derivation.indirect.push(Source::new(cell, copy(&cell.get())?));
                is_swayable = true;
            }
        }
        derivation.circumstances = is_swayable.then(|| context.circumstances(binding, copy)).transpose()?;
        derivation.repeats = !step.is_block(BlockKind::Optimum);
        derivation.optimum = context.optimum.clone().filter(|_| !derivation.repeats);
        Ok(Rc::new(derivation))
    }

    /// Gives each further cell of a slot the value of the first, unless it is a given.
    pub fn mirror(&mut self, binding: &Binding, copy: Copier) -> Result<()> {
        for (_, cell, twin) in binding.twins().filter(|(_, cell, _)| !cell.get().is_nil()) {
            let is_outdated = twin.origin().is_some_and(|origin| origin.is_stale() || !twin.get().equals(&cell.get()));
            if twin.get().is_nil() || is_outdated {
                let source = Source::new(cell, copy(&cell.get())?);
                let origin = Derivation { repeats: true, ..self.derivation(Vec::new(), vec![source]) };
                twin.store(copy(&cell.get())?, Some(Rc::new(origin)));
            }
        }
        Ok(())
    }

    /// Notes how the outputs of a call came about, unless it has read nothing.
    pub fn record_call(&mut self, call: NamedCall, copy: Copier) -> Result<()> {
        let NamedCall { law, mut inputs, outputs, observations } = call;
        inputs.retain(|input| !outputs.iter().any(|output| output.is(input)));
        if !inputs.is_empty() || !observations.is_empty() {
            let sources = inputs.iter().map(|cell| Ok(Source::new(cell, copy(&cell.get())?)));
            let (absent, sources) = sources.collect::<Result<Vec<_>>>()?.into_iter().partition(|it| it.seen.is_nil());
            let mut origin = Derivation { observations, ..self.derivation(vec![law], sources) };
            origin.indirect.extend::<Vec<_>>(absent);
            let origin = Rc::new(origin);
            outputs.iter().filter(|cell| !cell.get().is_nil()).for_each(|cell| cell.set_origin(Some(origin.clone())));
        }
        Ok(())
    }

    /// One that `compute` would not repeat.
    fn derivation(&mut self, laws: Vec<Span>, sources: Vec<Source>) -> Derivation {
        self.serial += 1;
        let holders = sources.iter().filter(|source| source.seen.is_compound()).filter_map(Source::cell);
        let inside = holders.flat_map(|holder| computed_within(&holder.get()));
        let indirect = inside.map(|cell| Source::new(&cell, cell.get())).collect();
        Derivation { laws, sources, indirect, serial: self.serial, ..Derivation::default() }
    }
}
