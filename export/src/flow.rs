//! The flow of data through a plan.

use super::readable::law;
use hashbrown::HashMap;
use plans::Program;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Given,
    Between,
    Goal,
    Step,
}

pub struct Node {
    pub label: String,
    pub role: Role,
}

/// Values and the steps between them; every edge leads to a later node.
pub struct Flow {
    pub nodes: Vec<Node>,
    pub edges: Vec<(usize, usize)>,
}

impl Flow {
    /// A step with subtasks reads what they capture.
    pub fn new(program: &Program) -> Self {
        let (root, mut flow, mut places) =
            (program.root(), Self { nodes: Vec::new(), edges: Vec::new() }, HashMap::new());
        let name = |register| root.layout.name(root.slot(register));
        let goals: hashbrown::HashSet<_> = root.outputs.iter().collect();
        for step in root.steps.iter().filter(|step| step.needed) {
            let source = |&read| *places.entry(read).or_insert_with(|| flow.add(name(read), Role::Given));
            let sources: Vec<_> = step.reads.iter().map(source).collect();
            let laws: Vec<_> = step.axioms.iter().map(|&axiom| law(&root.layout, axiom)).collect();
            let own = flow.add(laws.join("\n"), Role::Step);
            flow.edges.extend(sources.into_iter().map(|source| (source, own)));
            for output in step.writes.iter() {
                let place = flow.add(name(output), if goals.contains(&output) { Role::Goal } else { Role::Between });
                places.insert(output, place);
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
