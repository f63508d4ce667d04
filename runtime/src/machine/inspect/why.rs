//! How a value came about, or why there is none.

use crate::fault::Result;
use crate::machine::Machine;
use crate::provenance;
use crate::value::{Cell, View};
use classes::{Shape, Span};
use std::collections::BTreeMap;
use std::rc::Rc;

const MOST_STEPS: usize = 40;

impl Machine {
    /// Explains a variable, or a component such as `t.area`.
    pub fn explain(&mut self, path: &str) -> Result<String> {
        self.review_ambience(false);
        let (variable, part) = self.locate(path)?;
        let name = path.split('.').next().unwrap_or(path).trim();
        let dependencies = self.dependencies(name);
        let mut lines = match part {
            Some((object, way, part)) => self.explain_part(path, name, &object, &way, &part)?,
            None => vec![match dependencies.definition {
                Some(definition) => format!("{name} = {}, since {}", variable.brief(), self.cite(definition)),
                None => format!("{name} = {}, as assigned", variable.brief()),
            }],
        };
        lines.extend(dependencies.dependents.iter().map(|&span| format!("  {} depends on {name}", self.cite(span))));
        Ok(lines.join("\n"))
    }

    fn cite(&self, span: Span) -> String {
        let catalog = self.engine.catalog();
        let text = catalog
            .sources()
            .text(span)
            .split('{')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        match catalog.sources().name(span.file) {
            "input" => format!("`{text}`"),
            _ => format!("`{text}` ({})", catalog.sources().place(span)),
        }
    }

    fn explain_part(
        &mut self,
        path: &str,
        name: &str,
        object: &View,
        way: &[classes::ast::Segment],
        part: &View,
    ) -> Result<Vec<String>> {
        provenance::refresh([&part.object]);
        let value = part.read();
        let origin = match part.origin() {
            Some(origin) => origin,
            None if value.is_defined() && matches!(part.shape(), Shape::Slot(_)) => {
                return Ok(vec![format!("{path} = {}, as given", value.brief())]);
            }
            None if value.is_defined() => return Ok(vec![part.table(path)]),
            None => {
                let failure = object.object.notes(|notes| notes.why.clone()).filter(|why| !why.is_empty());
                return Ok(vec![match (self.why_not(object, way)?, failure) {
                    (Some(fault), _) => format!("{path} has no value: {}", fault.summary()),
                    (None, Some(why)) => format!("{path} has no value; the last computation said: {why}"),
                    (None, None) => {
                        format!("{path} has no value yet; {name}.compute({}) finds it", crate::write_path(way))
                    }
                }]);
            }
        };
        let equals = |cell: &Cell, value: &crate::value::Value| {
            let layout = &cell.object.layout;
            format!("{} = {}", layout.name(cell.slot), value.clone().seen_in(layout.model.slot_unit(cell.slot)).brief())
        };
        let Shape::Slot(slot) = part.shape() else { return Ok(Vec::new()) };
        let mut steps = BTreeMap::new();
        let mut rest = vec![(part.object.cell(slot), origin.clone())];
        while let Some((cell, step)) = rest.pop() {
            let (outputs, _): &mut (Vec<Cell>, _) = steps.entry(step.serial).or_insert_with(|| {
                let earlier = step
                    .sources
                    .iter()
                    .filter_map(|source| source.cell())
                    .filter_map(|cell| Some((cell.origin()?, cell)));
                rest.extend(
                    earlier.filter(|(origin, _)| origin.serial < step.serial).map(|(origin, cell)| (cell, origin)),
                );
                (Vec::new(), Rc::clone(&step))
            });
            if !outputs.iter().any(|output| output.is(&cell)) {
                outputs.push(cell);
            }
        }
        let state = if origin.is_stale() { "was computed from values that have changed since" } else { "was computed" };
        let mut lines = vec![format!("{path} = {} {state}:", value.brief())];
        let skipped = steps.len().saturating_sub(MOST_STEPS);
        lines.extend((skipped > 0).then(|| format!("  after {skipped} earlier steps,")));
        for (outputs, step) in steps.into_values().skip(skipped) {
            let outputs: Vec<_> = outputs.iter().map(|cell| equals(cell, &cell.get())).collect();
            let laws: Vec<_> = step.laws.iter().take(MOST_STEPS).map(|&law| self.cite(law)).collect();
            let sources: Vec<_> = step
                .sources
                .iter()
                .take(MOST_STEPS)
                .filter_map(|source| Some(equals(&source.cell()?, &source.seen)))
                .collect();
            let with = if sources.is_empty() { String::new() } else { format!(" with {}", sources.join(", ")) };
            let aim = step.optimum.as_deref().map(|(_, call)| format!("{call} under ")).unwrap_or_default();
            lines.push(format!("  {} by {aim}{}{with}", outputs.join(", "), laws.join(", ")));
        }
        Ok(lines)
    }
}
