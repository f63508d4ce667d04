//! From a programmed relation of a plan to a call, with its subtasks.

use super::{Lowering, unsound};
use crate::Result;
use crate::consulted::Consulted;
use crate::logic::{self, Pattern};
use crate::program::{Argument, Call, Marshalling, Operands, Parameter, Register, SubtaskSite, parameters};
use classes::ast::Path;
use classes::{Law, LawKind, NodeId, Shape};
use hashbrown::HashMap;
use std::sync::Arc;
use synth::{AxiomId, BodyId};

/// The registers of a call; see [`Call`].
pub(super) struct Places {
    pub unbound: Register,
    pub trial: Operands,
    pub outputs: Operands,
}

impl Lowering<'_> {
    pub(super) fn call(
        &self,
        axiom: AxiomId,
        subtasks: &[BodyId],
        places: Places,
        reads: &mut Operands,
    ) -> Result<Call> {
        let (model, Places { unbound, trial, outputs }) = (&self.layout.model, places);
        let relation = self.layout.relation(axiom).ok_or_else(unsound)?;
        let (LawKind::Procedure(procedure, _), Shape::Object(class, _)) =
            (&relation.law.kind, model.shape(relation.owner))
        else {
            return Err(unsound());
        };
        let pattern = Pattern::new(procedure, relation.operands);
        let positions: HashMap<_, _> = outputs.iter().copied().zip(0..).collect();
        let written = |slot| positions.get(&self.register(slot)?).copied();
        let earlier =
            |slot| self.register(slot).filter(|at| trial.contains(at) || *at < unbound && !positions.contains_key(at));
        let argument = |(parameter, node): (Parameter, NodeId)| {
            let is_whole = || self.layout.atoms(&[node]).into_iter().all(|atom| earlier(logic::slot(atom)).is_some());
            let passed = parameter.input || parameter.weak && is_whole();
            let into = Marshalling::new(self.layout, node, &|slot| earlier(slot).filter(|_| passed));
            let out = (parameter.weak || parameter.output).then(|| Marshalling::new(self.layout, node, &written));
            Argument { into: (passed || !parameter.weak).then_some(into), out, parameter }
        };
        let lists = [
            (&procedure.inputs[..], pattern.inputs),
            (&procedure.weak, pattern.weak),
            (&procedure.outputs, pattern.outputs),
        ];
        let arguments: Vec<_> = with_nodes(lists).into_iter().map(argument).collect();
        for marshalling in arguments.iter().filter_map(|argument| argument.into.as_ref()) {
            marshalling.each(&mut |register, _| reads.push(register));
        }
        let consulted = self.layout.logic().consulted.get(&axiom).into_iter().flat_map(Consulted::slots);
        reads.extend(consulted.filter_map(|atom| earlier(logic::slot(atom))));
        Ok(Call {
            law: relation.law.clone(),
            owner: relation.owner,
            class,
            subtasks: self.subtasks(relation.law, relation.operands, subtasks, reads)?,
            arguments,
            trial,
            outputs,
            has_compound_weak: pattern.weak.iter().any(|&node| !matches!(model.shape(node), Shape::Slot(_))),
            unbound,
            receiver: Default::default(),
        })
    }

    /// How each subtask of `law` is called; a `{spec}` relation is its own subtask.
    pub(super) fn subtasks(
        &self,
        law: &Law,
        operands: &[NodeId],
        bodies: &[BodyId],
        reads: &mut Operands,
    ) -> Result<Vec<Arc<SubtaskSite>>> {
        let LawKind::Procedure(procedure, classes) = &law.kind else { return Err(unsound()) };
        let pattern = Pattern::new(procedure, operands);
        let mut sites = Vec::new();
        for (position, &id) in bodies.iter().enumerate() {
            let body = self.plan.body(id);
            let layout = &self.theories.layouts[&body.theory];
            let fresh = classes.get(position).and_then(|task| task.class);
            let parameters = match procedure.subtasks.get(position) {
                Some(spec) if fresh.is_some() => with_nodes([
                    (&spec.inputs, &layout.nodes(&spec.inputs)),
                    (&[], &[]),
                    (&spec.outputs, &layout.nodes(&spec.outputs)),
                ]),
                Some(spec) => {
                    let (inputs, outputs) = pattern.subtasks[position];
                    with_nodes([(&spec.inputs, inputs), (&[], &[]), (&spec.outputs, outputs)])
                }
                None => {
                    with_nodes([(&procedure.inputs, pattern.inputs), (&[], &[]), (&procedure.outputs, pattern.outputs)])
                }
            };
            let among = |atoms: &[synth::SlotId], slot| atoms.iter().position(|&atom| atom == logic::atom(slot));
            let input = |slot| among(&body.inputs, slot).map(|at| Register(at as u32));
            let argument = |(parameter, node): (Parameter, NodeId)| Argument {
                into: parameter.input.then(|| Marshalling::new(layout, node, &input)),
                out: parameter.output.then(|| Marshalling::new(layout, node, &|slot| among(&body.outputs, slot))),
                parameter,
            };
            let captured: Vec<_> = body.captures.iter().filter(|_| fresh.is_none()).copied().map(logic::slot).collect();
            let (captures, arguments) = (self.read(&captured, reads)?, parameters.into_iter().map(argument).collect());
            sites.push(Arc::new(SubtaskSite { body: id, fresh, captures, arguments }));
        }
        Ok(sites)
    }
}

/// The parameters of a pattern, from its inputs, weak parameters and outputs with their nodes.
fn with_nodes(lists: [(&[Path], &[NodeId]); 3]) -> Vec<(Parameter, NodeId)> {
    let nodes: HashMap<_, _> =
        lists.iter().flat_map(|(paths, nodes)| paths.iter().map(|path| &path.segments).zip(*nodes)).collect();
    let parameters = parameters(lists[0].0, lists[1].0, lists[2].0).into_iter();
    parameters.filter_map(|parameter| nodes.get(&parameter.path).map(|&&node| (parameter, node))).collect()
}
