//! An independent subtask that belongs to no relation: that of a `prog`.

use crate::logic::slot;
use crate::program::{Argument, Marshalling, Parameter, Register, SubtaskSite, parameters};
use crate::{Fault, Planner, Program, Result, Status, explain};
use classes::ast::SubtaskSpec;
use classes::{ClassId, NodeId};
use std::sync::Arc;
use synth::{BodyId, Query};

impl Planner {
    /// The program whose root solves the subtask. Its inputs are those of the subtask, and the initial values.
    pub fn independent(&self, class: ClassId, subtask: &SubtaskSpec) -> Result<(Arc<Program>, SubtaskSite)> {
        let parameters = parameters(&subtask.inputs, &[], &subtask.outputs);
        let paths: Vec<_> = parameters.iter().map(|parameter| parameter.path.to_vec()).collect();
        let layout = self.layout_for(class, Default::default(), &paths)?;
        let node = |parameter: &Parameter| layout.resolve(NodeId::ROOT, &parameter.path).map_err(Fault::from);
        let nodes = parameters.iter().map(node).collect::<Result<Vec<_>>>()?;
        let [mut known, goals] =
            [&subtask.inputs, &subtask.outputs].map(|it| layout.atoms(&layout.nodes(it)).into_vec());
        let initial = layout.theory().initial.iter().filter(|slot| !known.contains(slot));
        known.extend(initial.copied().collect::<Vec<_>>());
        let program = self.plan(&layout, Query::new(known.clone(), goals.clone()))?.map_err(|failure| {
            let fault = explain::no_plan(self, &layout, &known.iter().copied().map(slot).collect::<Vec<_>>(), &failure);
            if fault.status() == Status::Limit { fault } else { fault.with_status(Status::Failed) }
        })?;
        program.objection.clone().map_or(Ok(()), Err)?;
        let among = |atoms: &[synth::SlotId], own| atoms.iter().position(|&atom| slot(atom) == own);
        let argument = |(parameter, node): (Parameter, NodeId)| Argument {
            into: parameter
                .input
                .then(|| Marshalling::new(&layout, node, &|own| Some(Register(among(&known, own)? as u32)))),
            out: parameter.output.then(|| Marshalling::new(&layout, node, &|own| among(&goals, own))),
            parameter,
        };
        let arguments = parameters.into_iter().zip(nodes).map(argument).collect();
        Ok((program, SubtaskSite { body: BodyId(0), fresh: Some(class), captures: Default::default(), arguments }))
    }
}
