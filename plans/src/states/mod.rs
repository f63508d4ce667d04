//! The states of real fluids, as the planner sees them.
//!
//! A state has its pressure and its enthalpy as coordinates, and an equation for each other property in terms of those.
//! So any two properties fix it by ordinary chaining and matching. Lowering then restates each such equation in the pair
//! that did fix it, and turns a step that starts from two known properties into a [`Flash`](crate::program::Flash).
//!
//! | job | module |
//! | --- | --- |
//! | a property as a function of two others, and the fluids by number | `reading` |
//! | the least difference of temperature in a counterflow exchanger | `pinch` |
//! | where the unknowns of a block are likely to lie | `prior` |
//! | the states of an answer, as a diagram shows them | `diagram` |

mod diagram;
mod pinch;
mod prior;
mod reading;

pub use diagram::{Diagram, StatePoint};
pub(crate) use prior::prior;
pub(crate) use reading::{fluid_number, is_direct, numbered_fluid};

use crate::Layout;
use crate::logic::{self, Applied, atom};
use crate::situation::Situation;
use classes::ast::{Body, Segment};
use classes::{LawKind, NodeId, Relation, SlotId};
use expr::{Call, Callee};
use hashbrown::{HashMap, HashSet};
use properties::Property::{self, Enthalpy, Pressure, Quality, Temperature};
use smallvec::SmallVec;
use solver::{Equation, Expr, Node, VarId};
use std::sync::Arc;
use synth::{Axiom, AxiomId, Cost, Kind, Theory};

pub(crate) const COORDINATES: [Property; 2] = [Pressure, Enthalpy];

/// One state. Objects that share their fluid and both coordinates, as connected ports do, are the same one.
#[derive(Clone, Debug)]
pub(crate) struct FluidState {
    /// The first object that has it.
    pub object: NodeId,
    /// The slots of the fluid's name, the pressure and the enthalpy.
    pub name: SlotId,
    pub p: SlotId,
    pub h: SlotId,
    /// Its other properties, each under every slot that it has.
    pub(crate) rows: Vec<AxiomId>,
}

/// The equation of one property of a state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StateRow {
    pub state: usize,
    pub property: Property,
    pub slot: SlotId,
}

#[derive(Default)]
pub struct States {
    pub(crate) all: Vec<FluidState>,
    rows: HashMap<AxiomId, StateRow>,
    pinches: HashSet<AxiomId>,
    /// By the slots of the name and the coordinates.
    positions: HashMap<[SlotId; 3], usize>,
    /// The properties that each slot is, each with its state.
    roles: HashMap<SlotId, SmallVec<[(usize, Property); 2]>>,
    names: HashSet<SlotId>,
}

/// The laws that the libraries `properties` and `cycles` declare as functions in Rust.
#[derive(Clone, Copy, PartialEq)]
enum Native {
    /// `name -- p, t, ...`, in the order of [`Property::ALL`].
    State,
    /// The names of the hot and the cold fluid `--` the pinch, and the coordinates of each at the cold and the hot end.
    Pinch,
}

fn native(layout: &Layout, relation: Relation) -> Option<(Native, Vec<SlotId>)> {
    let LawKind::Procedure(procedure, _) = &relation.law.kind else { return None };
    let Body::Foreign(function) = &procedure.body else { return None };
    let (native, counts) = match &*function.text {
        "fluid_state" => (Native::State, (1, Property::ALL.len())),
        "fluid_pinch" => (Native::Pinch, (2, 9)),
        _ => return None,
    };
    let slots: Vec<_> = relation.operands.iter().map(|&node| layout.slot_of(node)).collect::<Option<_>>()?;
    ((procedure.inputs.len(), procedure.weak.len()) == counts && slots.len() == counts.0 + counts.1)
        .then_some((native, slots))
}

/// The slots of the name and the coordinates, among those of a state.
fn key(slots: &[SlotId]) -> Option<[SlotId; 3]> {
    let slot = |wanted: Property| slots.get(1 + Property::ALL.iter().position(|&own| own == wanted)?).copied();
    Some([slots[0], slot(Pressure)?, slot(Enthalpy)?])
}

/// The first of the `values` equals the function of the others. Also gives the distinct ones, which are its variables.
fn equation_of<T: Copy + PartialEq>(callee: Callee, values: &[T]) -> (Equation, SmallVec<[T; 4]>) {
    let (mut distinct, mut right) = (SmallVec::<[T; 4]>::new(), Expr::default());
    let mut variable = |value: T| {
        let position = distinct.iter().position(|&own| own == value).unwrap_or(distinct.len());
        distinct.extend((position == distinct.len()).then_some(value));
        Node::Var(VarId(position as u32))
    };
    let left = variable(values[0]).into();
    let operands = values[1..].iter().map(|&value| right.push(variable(value))).collect();
    right.push(Node::Call(Box::new(Call { callee, operands })));
    (Equation::new(left, right), distinct)
}

/// The equation for a property in terms of a pair, over the property, the fluid and the pair.
pub(crate) fn equation<T: Copy + PartialEq>(
    of: Property,
    pair: [Property; 2],
    values: [T; 4],
) -> (Arc<Equation>, SmallVec<[T; 4]>) {
    let (callee, usual) = reading::shared(of, pair);
    let (equation, distinct) = equation_of(callee, &values);
    (if distinct.len() == values.len() { usual } else { Arc::new(equation) }, distinct)
}

/// An equation that waits for the names of its fluids.
fn axiom(equation: &Applied<Equation>, names: &[SlotId]) -> Axiom {
    let (inputs, weak): (Vec<_>, Vec<_>) = equation.slots.iter().partition(|slot| names.contains(slot));
    Axiom { inputs: inputs.into_iter().map(atom).collect(), ..Axiom::equation(weak.into_iter().map(atom)) }
}

impl States {
    /// The equations that a relation stands for, if it is a state or a pinch. They are to be numbered from `first`.
    pub(crate) fn add(
        &mut self,
        layout: &Layout,
        relation: Relation,
        first: usize,
    ) -> Option<Vec<(Axiom, Applied<Equation>)>> {
        let (native, slots) = native(layout, relation)?;
        if native == Native::Pinch {
            let (shape, distinct) = equation_of(pinch::callee(), &[&slots[2..3], &slots[..2], &slots[3..]].concat());
            let equation = Applied { shape: Arc::new(shape), slots: distinct };
            self.pinches.insert(AxiomId(first as u32));
            return Some(vec![(axiom(&equation, &slots[..2]), equation)]);
        }
        let properties = || Property::ALL.into_iter().zip(slots[1..].iter().copied());
        let [name, p, h] = key(&slots)?;
        let state = *self.positions.entry([name, p, h]).or_insert(self.all.len());
        if state == self.all.len() {
            self.all.push(FluidState { object: relation.owner, name, p, h, rows: Vec::new() });
        }
        self.names.insert(name);
        let mut laws = Vec::new();
        for (property, slot) in properties() {
            let roles = self.roles.entry(slot).or_default();
            if roles.contains(&(state, property)) {
                continue;
            }
            roles.push((state, property));
            if !COORDINATES.contains(&property) {
                let (id, (shape, slots)) =
                    (AxiomId((first + laws.len()) as u32), equation(property, COORDINATES, [slot, name, p, h]));
                self.rows.insert(id, StateRow { state, property, slot });
                self.all[state].rows.push(id);
                let equation = Applied { shape, slots };
                laws.push((axiom(&equation, &[name]), equation));
            }
        }
        Some(laws)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// That of the state that has these slots.
    fn position(&self, slots: &[SlotId]) -> Option<usize> {
        self.positions.get(&key(slots)?).copied()
    }

    pub(crate) fn row(&self, axiom: AxiomId) -> Option<StateRow> {
        self.rows.get(&axiom).copied()
    }

    pub(crate) fn rows_of(&self, state: usize) -> impl Iterator<Item = StateRow> {
        self.all[state].rows.iter().filter_map(|&axiom| self.row(axiom))
    }

    /// Each with its slot, the coordinates first.
    pub(crate) fn properties(&self, state: usize) -> impl Iterator<Item = (Property, SlotId)> {
        let FluidState { p, h, .. } = self.all[state];
        [(Pressure, p), (Enthalpy, h)].into_iter().chain(self.rows_of(state).map(|row| (row.property, row.slot)))
    }

    pub(crate) fn is_pinch(&self, axiom: AxiomId) -> bool {
        self.pinches.contains(&axiom)
    }

    /// Whether an axiom is an equation that has no formula to show.
    pub fn has_law(&self, axiom: AxiomId) -> bool {
        !self.is_empty() && (self.rows.contains_key(&axiom) || self.is_pinch(axiom))
    }

    pub(crate) fn is_name(&self, slot: SlotId) -> bool {
        self.names.contains(&slot)
    }

    pub(crate) fn roles(&self, slot: SlotId) -> &[(usize, Property)] {
        self.roles.get(&slot).map_or(&[], |roles| roles)
    }

    /// Whether a slot is a property that some states lack.
    pub fn may_lack(&self, slot: SlotId) -> bool {
        self.roles(slot).iter().any(|&(_, property)| is_partial(property))
    }

    pub(crate) fn is_seldom_given(&self, slot: SlotId) -> bool {
        self.roles(slot).iter().any(|(_, property)| property.is_of_one_phase())
    }

    /// What it costs to get a slot out of one of its equations. A quality comes before a temperature, which inside the
    /// dome says nothing new.
    pub(crate) fn cost(&self, axiom: AxiomId, unknown: SlotId) -> Option<Cost> {
        let row = self.row(axiom).filter(|_| !self.is_empty())?;
        Some(match row.property {
            _ if unknown == row.slot => Cost::Linear,
            _ if unknown != self.all[row.state].h => Cost::Iteration,
            Quality => Cost::Linear,
            property if is_direct([Pressure, property]) => Cost::OneRoot,
            _ => Cost::SeveralRoots,
        })
    }
}

fn is_partial(property: Property) -> bool {
    property == Quality || property.is_of_one_phase()
}

/// `theory`, in which a property that nothing else speaks of can only be read off its state. It then enters no block, and
/// is not worked out unless it is asked for. One that has turned out to have no value is left out.
pub(crate) fn one_way(situation: &Situation, layout: &Layout, theory: &Theory) -> Theory {
    let (states, query) = (&layout.logic().states, situation.query);
    let mut mentions = vec![0_u32; theory.slot_count()];
    let axioms = theory.axioms().flat_map(|(_, axiom)| axiom.operands().chain(axiom.outputs.iter().copied()));
    let posed = situation.supposed.iter().chain(&situation.posed).chain(&query.objective).copied();
    axioms.chain(posed).for_each(|slot| mentions[slot.index()] += 1);
    let adapted = |(id, axiom): (AxiomId, &Axiom)| {
        let Some(StateRow { state, property, slot }) = states.row(id) else { return axiom.clone() };
        let state = &states.all[state];
        let is_settled = || [state.p, state.h].iter().all(|&own| situation.known.contains(&atom(own)));
        // The temperature is always followed, so that a state outside the range of its fluid is refused.
        let is_watched = property == Temperature && state.rows[0] == id;
        if mentions[atom(slot).index()] == 1 && !is_watched && ![state.p, state.h].contains(&slot) {
            Axiom::rule(Kind::Structure, [state.name, state.p, state.h].map(atom), [atom(slot)])
        } else if is_partial(property) && is_settled() && query.stuck.iter().any(|set| set[..] == [id]) {
            Axiom::rule(Kind::Structure, [], [])
        } else {
            axiom.clone()
        }
    };
    theory.with_axioms(theory.axioms().map(adapted).collect())
}

impl Layout {
    /// Whether a slot is the name of a fluid that the class itself sets, which is not worth listing among the givens.
    pub fn is_preset_fluid(&self, slot: SlotId) -> bool {
        let logic::Logic { states, theory, .. } = self.logic();
        states.is_name(slot) && theory.initial.contains(&atom(slot))
    }

    /// The slots of all properties of states, without the axioms being made.
    pub(crate) fn property_slots(&self) -> HashSet<SlotId> {
        let natives = (0..self.model.relation_count()).filter_map(|at| native(self, self.model.relation(at)));
        natives
            .filter(|(native, _)| *native == Native::State)
            .flat_map(|(_, slots)| slots.into_iter().skip(1))
            .collect()
    }

    /// `Water(p = high, a.t)`: a state, by the class of its object and two of its properties.
    pub(crate) fn write_state(&self, object: NodeId, pair: [(Property, SlotId); 2]) -> String {
        let argument = |(property, slot): (Property, SlotId)| {
            let own = Segment::Name(property.symbol().into());
            match self.model.path(self.model.slot_node(slot)).last() == Some(&own) {
                true => self.name(slot),
                false => format!("{} = {}", property.symbol(), self.name(slot)),
            }
        };
        format!("{}({})", self.class_of(object).map_or("", |class| &class.name), pair.map(argument).join(", "))
    }

    /// The text of an equation that [has no formula](States::has_law).
    pub(crate) fn write_state_law(&self, axiom: AxiomId) -> Option<String> {
        let states = &self.logic().states;
        if states.is_pinch(axiom) {
            let pinch = self.node_name(self.relation(axiom)?.operands[2]);
            return Some(format!("{pinch} = the least difference of temperature"));
        }
        let StateRow { state, property, slot } = states.row(axiom)?;
        let &FluidState { object, p, h, .. } = &states.all[state];
        let state = self.write_state(object, [(Pressure, p), (Enthalpy, h)]);
        Some(format!("{} = {state}.{}", self.name(slot), property.symbol()))
    }
}
