//! The flow of data through a plan.

use super::readable::{law, slot};
use hashbrown::HashMap;
use runtime::Prepared;
use synth::Action;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Given,
    Between,
    Goal,
    Step,
}

pub(crate) struct Node {
    pub label: String,
    pub role: Role,
}

/// Values and the steps between them; every edge leads to a later node.
pub(crate) struct Flow {
    pub nodes: Vec<Node>,
    pub edges: Vec<(usize, usize)>,
}

impl Flow {
    /// A step with subtasks reads what they capture.
    pub fn new(prepared: &Prepared) -> Self {
        let (layout, planned) = (prepared.layout(), prepared.planned());
        let (plan, mut flow, mut places) =
            (planned.plan(), Self { nodes: Vec::new(), edges: Vec::new() }, HashMap::new());
        let goals: hashbrown::HashSet<_> = plan.root().outputs.iter().collect();
        for step in plan.root().steps.iter().filter(|step| step.needed) {
            let mut reads: Vec<_> =
                step.axioms().iter().flat_map(|&axiom| layout.theory().axiom(axiom).operands()).collect();
            if let Action::Apply { subtasks, .. } = &step.action {
                let bodies = subtasks.iter().map(|&id| plan.body(id)).filter(|body| body.theory == plan.root().theory);
                reads.extend(bodies.flat_map(|body| &body.captures));
            }
            let outputs: hashbrown::HashSet<_> = step.outputs().iter().collect();
            reads.retain(|read| !outputs.contains(read));
            reads.sort_unstable();
            reads.dedup();
            let sources: Vec<_> = reads
                .iter()
                .map(|read| *places.entry(*read).or_insert_with(|| flow.add(layout.name(slot(read)), Role::Given)))
                .collect();
            let own = flow
                .add(step.axioms().iter().map(|&axiom| law(layout, axiom)).collect::<Vec<_>>().join("\n"), Role::Step);
            flow.edges.extend(sources.into_iter().map(|source| (source, own)));
            for output in step.outputs() {
                let place = flow
                    .add(layout.name(slot(output)), if goals.contains(output) { Role::Goal } else { Role::Between });
                places.insert(*output, place);
                flow.edges.push((own, place));
            }
        }
        flow
    }

    fn add(&mut self, label: String, role: Role) -> usize {
        self.nodes.push(Node { label, role });
        self.nodes.len() - 1
    }

    pub fn dot(&self) -> String {
        let node = |(at, node): (usize, &Node)| {
            let style = match node.role {
                Role::Given => "style=filled, fillcolor=lightgrey",
                Role::Between => "shape=ellipse",
                Role::Goal => "peripheries=2",
                Role::Step => "shape=box",
            };
            format!(
                "  n{at} [label=\"{}\", {style}];\n",
                node.label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
            )
        };
        let edges = self.edges.iter().map(|(from, to)| format!("  n{from} -> n{to};\n"));
        format!(
            "digraph plan {{\n  rankdir=LR;\n{}}}\n",
            self.nodes.iter().enumerate().map(node).chain(edges).collect::<String>()
        )
    }
}
