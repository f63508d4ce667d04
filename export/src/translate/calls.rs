//! A step that runs a programmed relation: a function of its own, which also takes what its subtasks capture.

use super::measure::Measure;
use super::procedure::{Procedure, Site};
use super::{Result, Scope, Translation, slots};
use crate::readable::law;
use crate::syntax::{Function, Kind, Purpose, Statement, TermId};
use classes::ast::{self, Body, Path};
use classes::{LawKind, NodeId, SlotId, Unit};
use plans::program::SubtaskSite;
use plans::{Layout, Pattern};
use std::sync::Arc;
use synth::AxiomId;

fn leaves(layout: &Layout, nodes: &[NodeId]) -> Vec<SlotId> {
    let (mut leaves, mut seen) = (Vec::new(), hashbrown::HashSet::new());
    nodes.iter().for_each(|&node| layout.leaves(node, &mut leaves));
    leaves.retain(|leaf| seen.insert(*leaf));
    leaves
}

impl Translation<'_> {
    /// The function that gives `outputs` by a procedure, and its arguments.
    pub(super) fn call(
        &mut self,
        outer: &mut Scope,
        axiom: AxiomId,
        subtasks: &[Arc<SubtaskSite>],
        outputs: &[SlotId],
    ) -> Result<(String, Vec<TermId>)> {
        let layout = outer.layout.clone();
        let relation = layout.relation(axiom).ok_or_else(|| self.refuse("this relation", None))?;
        let LawKind::Procedure(text, _) = &relation.law.kind else { return Err(self.refuse("this relation", None)) };
        let Body::Program(statements) = &text.body else {
            return Err(self.refuse("a `c_fun`", Some(relation.law.span)));
        };
        let pattern = Pattern::new(text, relation.operands);
        let mut procedure = Procedure::new(Scope::new(&layout, &self.names), relation.law, outputs);
        let (mut parameters, mut arguments, mut body) = (Vec::new(), Vec::new(), Vec::new());
        let is_given = |slot: &SlotId| outer.slots.contains_key(slot) && !outputs.contains(slot);
        let given: Vec<_> = leaves(&layout, pattern.inputs)
            .into_iter()
            .chain(leaves(&layout, pattern.weak).into_iter().filter(is_given))
            .collect();
        for slot in leaves(&layout, &[pattern.inputs, pattern.weak, pattern.outputs].concat()) {
            let variable = self.bind(&mut procedure.scope, slot)?;
            if given.contains(&slot) {
                let unit = layout.model.slot_unit(slot).cloned();
                let written = self.measured_arrays.contains(&(layout.serial, slot)).then(|| Arc::new(Unit::one()));
                procedure.note_unit(&variable, Measure::of(unit.or(written).as_ref()));
                parameters.push(variable);
                arguments.push(self.read_slot(outer, slot));
            }
        }
        let lists = [(&text.inputs, pattern.inputs), (&text.weak, pattern.weak), (&text.outputs, pattern.outputs)];
        procedure.parameters.extend(
            lists
                .into_iter()
                .flat_map(|(paths, nodes)| paths.iter().map(|path| path.segments.to_vec()).zip(nodes.iter().copied())),
        );
        for ((spec, site), nodes) in text.subtasks.iter().zip(subtasks).zip(&pattern.subtasks) {
            let own = self.subject.program.body(site.body);
            let inner = &own.layout;
            let mut captures = Vec::new();
            for capture in own.captures.iter().map(|register| own.slot(register)).filter(|_| spec.class.is_none()) {
                captures.push(procedure.scope.local(&layout.name(capture), self.kind_of(&layout, capture)?));
                arguments.push(self.read_slot(outer, capture));
            }
            parameters.extend(captures.iter().cloned());
            let nodes = if spec.class.is_some() {
                (inner.nodes(&spec.inputs), inner.nodes(&spec.outputs))
            } else {
                (nodes.0.to_vec(), nodes.1.to_vec())
            };
            procedure.sites.push(Site {
                function: self.subtask(site),
                layout: inner.clone(),
                roles: roles(spec, &nodes.0, &nodes.1),
                inputs: own.inputs.iter().map(|register| own.slot(register)).collect(),
                outputs: slots(own, &own.outputs).collect(),
                captures,
            });
        }
        // The first passes only find out which variables are lists or truth values, and which have units.
        (0..3).try_for_each(|_| self.procedure_body(&mut procedure, &parameters, statements, &mut Vec::new()))?;
        procedure.is_measured = true;
        self.procedure_body(&mut procedure, &parameters, statements, &mut body)?;
        let results = outputs.iter().filter_map(|output| procedure.scope.slots.get(output).cloned()).collect();
        let name = self.function_name("relation");
        let function = Function::new(
            Purpose::Procedure,
            name.clone(),
            format!("The relation {}.", law(&layout, axiom)),
            parameters,
            results,
            body,
            procedure.scope.names,
        );
        self.module.functions.push(function);
        Ok((name, arguments))
    }

    pub(super) fn leave(&mut self, procedure: &mut Procedure, out: &mut Vec<Statement>) -> Result<()> {
        let (layout, mut values) = (procedure.scope.layout.clone(), Vec::new());
        for output in procedure.outputs.clone() {
            let measure = procedure.scope.slots.get(&output).map(|own| procedure.unit_of(own)).unwrap_or_default();
            let value = self.read_slot(&procedure.scope, output);
            if self.module.terms.kind(value) == Kind::Number {
                out.push(self.require_finite(value, format!("the relation gave {} no value", layout.name(output))));
            }
            out.extend(self.require_whole(&procedure.scope, output));
            values.push(self.measured(
                procedure,
                (value, &measure),
                &layout,
                output,
                layout.model.slot_unit(output),
            )?);
        }
        out.push(Statement::Return(values));
        Ok(())
    }

    /// A value in SI, as it goes to a slot. A plain number is in the slot's unit.
    pub(super) fn measured(
        &mut self,
        procedure: &Procedure,
        (value, measure): (TermId, &Measure),
        layout: &Layout,
        slot: SlotId,
        unit: Option<&Arc<Unit>>,
    ) -> Result<TermId> {
        let what = match (measure.is_converted(unit), self.module.terms.kind(value)) {
            (Some(true), Kind::Number) => return Ok(self.convert(value, unit, true)),
            (None, _) if procedure.is_measured => "both plain numbers and quantities",
            (Some(true), _) if procedure.is_measured => "an array of plain numbers",
            _ => return Ok(value),
        };
        let help = "write a unit after each number that can end up there".to_owned();
        Err(self.refuse(&format!("a relation that gives `{}` {what}", layout.name(slot)), None).with_help(help))
    }
}

/// For each argument of a call of a subtask: its node, and whether it is an input and an output.
fn roles(spec: &ast::SubtaskSpec, inputs: &[NodeId], outputs: &[NodeId]) -> Vec<(NodeId, bool, bool)> {
    let has = |paths: &[Path], path: &Path| paths.iter().any(|own| own.segments == path.segments);
    let first = spec.inputs.iter().zip(inputs).map(|(path, &node)| (node, true, has(&spec.outputs, path)));
    first
        .chain(
            spec.outputs
                .iter()
                .zip(outputs)
                .filter(|(path, _)| !has(&spec.inputs, path))
                .map(|(_, &node)| (node, false, true)),
        )
        .collect()
}
