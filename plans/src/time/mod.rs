//! From a class with rates and what is given of it to a system that can be followed through time.
//!
//! | step | module |
//! | --- | --- |
//! | take the laws that hold at each instant, less those that repeat others | `ties` |
//! | settle what is constant, and which laws are only to be checked | `roles` |
//! | differentiate the laws that tie states together, by Pantelides's method | `reduction` |
//! | give `at` a meaning | `later` |
//!
//! The starting values are found by an ordinary plan, on a layout that also has the derivatives of those laws.

mod later;
mod pairing;
mod reduction;
mod roles;
mod ties;
mod words;

pub use later::Follower;

use crate::logic::{Meaning, slot};
use crate::{Layout, Planner, Result};
use classes::ast::{Expression, StatementKind};
use classes::{Model, SlotId, Trigger};
use hashbrown::HashMap;
use roles::Structure;
use solver::integrate::{Description, Dynamics, Stage, State, Tie};
use solver::system::{Row, ValueId};
use solver::{Comparison, Constraint};
use std::sync::Arc;
use synth::{Incidence, Matching};

/// Constraints on constants are watched, in case those are assigned, unless there are more conditions than this.
const MOST_CONDITIONS: usize = 1000;

/// A programmed relation, as it is used at each instant.
#[derive(Clone, Debug)]
pub struct Routine {
    pub inputs: Vec<SlotId>,
    pub outputs: Vec<SlotId>,
}

/// The laws of a class as they are followed. A value has the number of its slot, and a law that of its axiom.
pub struct Motion {
    /// The class, with the rates and the laws that come of differentiating.
    pub layout: Arc<Layout>,
    /// The class as it was asked, whose axioms number the laws.
    pub original: Arc<Layout>,
    pub dynamics: Arc<Dynamics>,
    pub routines: Vec<Routine>,
    pub triggers: Vec<Trigger>,
    pub known: Vec<SlotId>,
}

/// A [`Motion`], and the layout that its starting values are found on.
#[derive(Clone)]
pub struct Outset {
    pub motion: Arc<Motion>,
    pub layout: Arc<Layout>,
}

fn id(slot: SlotId) -> ValueId {
    ValueId(slot.0)
}

impl Planner {
    /// How a class moves if these slots are known. Where laws are too few, those that are `sought` are the first to be taken
    /// for constants.
    pub fn outset(&self, layout: &Arc<Layout>, known: &[SlotId], sought: &[SlotId]) -> Result<Outset> {
        self.outsets.get_or((layout.serial, known.to_vec(), sought.to_vec()), |_| {
            let mut structure = Structure::new(layout, known);
            structure.assign_roles(sought);
            let model = structure.reduce()?;
            let motion = Arc::new(structure.into_motion(layout, model, known));
            Ok(Outset { layout: self.foreseeing(&motion, sought)?, motion })
        })
    }

    /// The same class without the laws that speak of `at`, and so of one course.
    pub fn timeless(&self, layout: &Arc<Layout>) -> Arc<Layout> {
        if !(0..layout.model.relation_count()).any(|at| layout.model.relation(at).law.is_once) {
            return layout.clone();
        }
        let without = || {
            let mut model = layout.model.clone();
            model.drop_laws(|law| law.is_once);
            layout.derived(model)
        };
        layout.timeless.get_or_init(without).clone()
    }
}

impl Structure<'_> {
    fn into_motion(mut self, original: &Arc<Layout>, model: Option<Model>, known: &[SlotId]) -> Motion {
        let layout = model.map_or_else(|| original.clone(), |model| original.derived(model));
        let count = layout.model.slot_count();
        let time = layout.model.clock().map_or(ValueId(count as u32), id);
        for line in self.lines.iter_mut().filter(|line| line.reads_time) {
            if let Tie::Routine { inputs, .. } = &mut line.tie {
                inputs.push(time);
            }
        }
        let (triggers, stages) = (original.model.triggers(), self.stages());
        let laws: HashMap<_, _> = match triggers.is_empty() {
            true => HashMap::new(),
            false => stages.iter().map(|stage| (stage.unknowns[0], stage.ties[0].0)).collect(),
        };
        let description = Description {
            size: count + 1,
            time,
            states: self.states(&layout),
            conditions: self.conditions(),
            triggers: triggers.iter().map(|it| (laws.get(&id(it.slot)).copied().unwrap_or(0), id(it.slot))).collect(),
            stages,
            invariants: self.invariants,
        };
        let (dynamics, original) = (Arc::new(Dynamics::new(description)), original.clone());
        Motion { layout, original, dynamics, routines: self.routines, triggers, known: known.to_vec() }
    }

    fn states(&self, layout: &Layout) -> Vec<State> {
        let mut families = HashMap::new();
        let state = |(value, rate): (u32, &Option<ValueId>)| {
            let (rate, count) = ((*rate)?, families.len() as u32);
            let family = *families.entry(layout.family(layout.model.slot_node(SlotId(value)))).or_insert(count);
            Some(State { value: ValueId(value), rate, family })
        };
        (0..).zip(&self.rates).filter_map(state).collect()
    }

    /// The ties in the order of Dulmage and Mendelsohn.
    fn stages(&self) -> Vec<Stage> {
        let is_unknown =
            |id: &ValueId| self.is_found.get(id.index()) == Some(&true) && self.rates[id.index()].is_none();
        let incidence = |tie: &Tie| tie.operands().filter(is_unknown).map(ValueId::index).collect::<Incidence>();
        let rows: Vec<_> = self.lines.iter().map(|line| incidence(&line.tie)).collect();
        let matching = Matching::new(&rows, self.rates.len());
        let stage = |columns: Vec<usize>| {
            let lines = columns.iter().map(|&column| &self.lines[matching.row_of(column)]);
            let ties = lines.map(|line| (line.law, line.tie.clone())).collect();
            Stage { unknowns: columns.into_iter().map(|column| ValueId(column as u32)).collect(), ties }
        };
        matching.blocks().into_iter().map(stage).collect()
    }

    /// The constraints, and the equations that were not needed.
    fn conditions(&self) -> Vec<(u32, Row<Constraint>)> {
        let mut conditions = Vec::new();
        for (axiom, _) in self.layout.theory().axioms() {
            if let Meaning::Constraint { constraint, relation } = self.layout.meaning(axiom)
                && !self.layout.model.relation(*relation as usize).law.is_once
            {
                let operands = constraint.slots.iter().copied().map(id).collect();
                conditions.push((axiom.0, Row { shape: constraint.shape.clone(), operands }));
            }
        }
        let mut shapes = HashMap::new();
        for line in &self.surplus {
            let Tie::Equation(Row { shape, operands }) = &line.tie else { continue };
            let equality = || Arc::new(Constraint::new(shape.lhs().clone(), Comparison::Equal, shape.rhs().clone()));
            let shape = shapes.entry(Arc::as_ptr(shape)).or_insert_with(equality).clone();
            conditions.push((line.law, Row { shape, operands: operands.clone() }));
        }
        if conditions.len() > MOST_CONDITIONS {
            conditions.retain(|(_, row)| row.operands.iter().any(|id| !self.is_constant[id.index()]));
        }
        conditions
    }
}

impl Motion {
    /// What an equation takes a text for: only that of a fluid has a meaning.
    pub fn text_number(text: &str) -> f64 {
        crate::states::fluid_number(text).unwrap_or(0.0)
    }

    pub fn moves(&self, slot: SlotId) -> bool {
        self.dynamics.moves(id(slot))
    }

    /// The slots that a run must start with, if it is to give these.
    pub fn inputs(&self, wanted: impl IntoIterator<Item = SlotId>) -> Vec<SlotId> {
        self.dynamics.inputs(wanted.into_iter().map(id)).into_iter().map(|id| SlotId(id.0)).collect()
    }

    /// The slots that the programs of its `when`s assign, and those that they name at all.
    pub fn handled(&self) -> [Vec<SlotId>; 2] {
        fn names(expr: &Expression, visit: &mut dyn FnMut(&classes::ast::Path)) {
            match expr.as_path() {
                Some(path) => visit(&path),
                None => expr.for_each_operand(&mut |operand| names(operand, visit)),
            }
        }
        let (layout, mut assigned, mut named) = (&self.original, Vec::new(), Vec::new());
        for Trigger { owner, handler, .. } in &self.triggers {
            let add = |expr: &Expression, slots: &mut Vec<SlotId>| {
                names(expr, &mut |path| {
                    let segments = &path.segments[usize::from(path.segments[0].to_string() == "self")..];
                    let node = layout.model.find(*owner, segments).filter(|_| !segments.is_empty());
                    slots.extend(layout.atoms(node.as_slice()).into_iter().map(slot));
                })
            };
            for statement in &handler.body {
                statement.for_each_within(&mut |statement| {
                    statement.for_each_expression(&mut |expr| add(expr, &mut named));
                    if let StatementKind::Assign { target, .. } = &statement.kind {
                        add(target, &mut assigned);
                    }
                });
            }
        }
        [assigned, named]
    }
}
