//! A model as the planner and the solver see it: axioms, and what each of them stands for.

use crate::circuit::{Circuit, Wiring};
use crate::consulted::Consulted;
use crate::layout::Layout;
use crate::states::States;
use classes::ast::{self, Body};
use classes::{Class, ClassId, Law, LawKind, NodeId, Relation, Shape, SlotId, Type};
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use solver::{Constraint, Equation, Expr, VarId};
use std::sync::Arc;
use synth::{Axiom, AxiomId, Kind, Slots, Subtask, Theory, TheoryId};

/// Something of the solver's, and the slot of each of its variables; no slot stands twice.
#[derive(Debug)]
pub struct Applied<T> {
    pub shape: Arc<T>,
    pub slots: SmallVec<[SlotId; 4]>,
}

impl<T> Applied<T> {
    pub fn variable(&self, slot: SlotId) -> Option<VarId> {
        self.slots.iter().position(|&own| own == slot).map(|position| VarId(position as u32))
    }
}

/// What an axiom stands for. `relation` is a position among the model's relations.
#[derive(Debug)]
pub enum Meaning {
    Equation {
        relation: u32,
        equation: Applied<Equation>,
    },
    Constraint {
        relation: u32,
        constraint: Applied<Constraint>,
    },
    Procedure {
        relation: u32,
    },
    /// Reads the reach at this position out of the value that it looks into.
    Reach(u32),
    /// Stands for "the subtasks of this relation are solved", ahead of a call of it by name.
    Ready(Arc<Law>),
    Circuit(Arc<Circuit>),
}

pub struct Logic {
    pub theory: Theory,
    meanings: Vec<Meaning>,
    guesses: Vec<Applied<Expr>>,
    /// For each slot, the position of its guess; empty if there is none at all.
    guessed: Vec<u32>,
    /// The classes of its independent subtasks.
    pub independent: Vec<ClassId>,
    pub has_subtasks: bool,
    pub states: States,
    pub(crate) circuits: Vec<Wiring>,
    /// For each program that consults any slot, which.
    pub(crate) consulted: HashMap<AxiomId, Consulted>,
    /// The slot that each [`Meaning::Ready`] axiom gives, by the address of its law.
    pub ready: HashMap<usize, synth::SlotId>,
}

pub fn atom(slot: SlotId) -> synth::SlotId {
    synth::SlotId(slot.0)
}

pub fn slot(atom: synth::SlotId) -> SlotId {
    SlotId(atom.0)
}

/// The nodes of a procedure's parameters.
pub struct Pattern<'n> {
    pub inputs: &'n [NodeId],
    pub weak: &'n [NodeId],
    pub outputs: &'n [NodeId],
    /// The inputs and the outputs of each subtask; empty for an independent one.
    pub subtasks: Vec<(&'n [NodeId], &'n [NodeId])>,
}

impl<'n> Pattern<'n> {
    pub fn new(procedure: &ast::Procedure, mut operands: &'n [NodeId]) -> Self {
        let mut take = |paths: &[ast::Path]| operands.split_off(..paths.len()).unwrap_or_default();
        let [inputs, weak, outputs] = [&procedure.inputs, &procedure.weak, &procedure.outputs].map(|paths| take(paths));
        let subtask = |task: &ast::SubtaskSpec| match task.class {
            Some(_) => (&[][..], &[][..]),
            None => (take(&task.inputs), take(&task.outputs)),
        };
        Self { inputs, weak, outputs, subtasks: procedure.subtasks.iter().map(subtask).collect() }
    }
}

impl Layout {
    pub fn meaning(&self, axiom: AxiomId) -> &Meaning {
        &self.logic().meanings[axiom.index()]
    }

    pub fn theory(&self) -> &Theory {
        &self.logic().theory
    }

    /// The relation that an axiom comes from, if it comes from one of the model's.
    pub fn relation(&self, axiom: AxiomId) -> Option<Relation<'_>> {
        match self.meaning(axiom) {
            Meaning::Equation { relation, .. }
            | Meaning::Constraint { relation, .. }
            | Meaning::Procedure { relation } => Some(self.model.relation(*relation as usize)),
            Meaning::Circuit(circuit) => Some(self.model.relation(circuit.relations[0] as usize)),
            Meaning::Reach(_) | Meaning::Ready(_) => None,
        }
    }

    pub fn law(&self, axiom: AxiomId) -> Option<&Arc<Law>> {
        match self.meaning(axiom) {
            Meaning::Ready(law) => Some(law),
            _ => self.relation(axiom).map(|relation| relation.law),
        }
    }

    /// Whether a new object has a value for this component.
    pub fn is_initialized(&self, node: NodeId) -> bool {
        self.atoms(&[node]).iter().all(|atom| self.theory().initial.contains(atom))
    }

    /// The starting value of a slot.
    pub fn guess(&self, slot: SlotId) -> Option<&Applied<Expr>> {
        let Logic { guesses, guessed, .. } = self.logic();
        guesses.get(*guessed.get(slot.0 as usize)? as usize)
    }

    /// The nodes of `paths`; the class's checks have made sure that they exist.
    pub fn nodes<'p>(&self, paths: impl IntoIterator<Item = &'p ast::Path>) -> Vec<NodeId> {
        paths.into_iter().filter_map(|path| self.resolve(NodeId::ROOT, &path.segments).ok()).collect()
    }

    /// The distinct leaves of `nodes`.
    pub fn atoms(&self, nodes: &[NodeId]) -> Slots {
        let mut leaves = Vec::new();
        for &node in nodes {
            self.leaves(node, &mut leaves);
        }
        if leaves.is_sorted_by(|a, b| a < b) {
            return leaves.into_iter().map(atom).collect();
        }
        let mut seen = HashSet::new();
        leaves.into_iter().filter(|&leaf| seen.insert(leaf)).map(atom).collect()
    }
}

struct TheoryBuilder<'l> {
    layout: &'l Layout,
    axioms: Vec<Axiom>,
    meanings: Vec<Meaning>,
    independent: Vec<ClassId>,
    states: States,
    equations: Shapes<Equation>,
    constraints: Shapes<Constraint>,
    consulted: HashMap<AxiomId, Consulted>,
    /// The programs that name no component, each in a class.
    self_contained: HashSet<(*const Law, Option<*const Class>)>,
}

impl Logic {
    pub(crate) fn new(layout: &Layout) -> Self {
        let model = &layout.model;
        let mut builder = TheoryBuilder {
            layout,
            axioms: Vec::with_capacity(model.relation_count()),
            meanings: Vec::with_capacity(model.relation_count()),
            independent: Vec::new(),
            states: States::default(),
            equations: Shapes::new(),
            constraints: Shapes::new(),
            consulted: HashMap::new(),
            self_contained: HashSet::new(),
        };
        for index in 0..model.relation_count() {
            builder.relation(index as u32, model.relation(index));
        }
        for (position, (reach, holder, _)) in (0..).zip(model.reaches()) {
            builder.add(Axiom::rule(Kind::Structure, [atom(*holder)], [atom(*reach)]), Meaning::Reach(position));
        }
        let circuits = Circuit::all(layout).into_iter().map(|circuit| builder.wire(Arc::new(circuit))).collect();
        let mut ready = HashMap::new();
        for law in layout.class().laws.iter().filter(|law| law.name.is_some()) {
            let output = synth::SlotId((model.slot_count() + ready.len()) as u32);
            if builder.ready(law, output) {
                ready.insert(Arc::as_ptr(law).addr(), output);
            }
        }
        let guess = |guess: &classes::Guess| {
            let (slots, variables) = number(layout, &guess.operands);
            Applied { shape: Arc::new(expression(&guess.value, &variables)), slots }
        };
        let guesses: Vec<_> = model.guesses().iter().map(guess).collect();
        let mut guessed = vec![u32::MAX; if guesses.is_empty() { 0 } else { model.slot_count() }];
        for (position, guess) in (0..).zip(model.guesses()) {
            guess.targets.iter().for_each(|target| guessed[target.0 as usize] = position);
        }

        let mut theory = Theory::new(model.slot_count() + ready.len(), builder.axioms);
        theory.givable = model.slot_count();
        let slots = (0..model.slot_count() as u32).map(SlotId);
        theory.texts = slots.filter(|&slot| *model.slot_type(slot) == Type::Text).map(atom).collect();
        theory.guessed =
            (0..).map(synth::SlotId).zip(&guessed).filter(|(_, at)| **at != u32::MAX).map(|(slot, _)| slot).collect();
        let inits = model.inits().iter().filter(|init| !matches!(init.value.kind, ast::ExpressionKind::Nil));
        let targets: Vec<_> = inits.filter_map(|init| layout.resolve(init.owner, &init.target).ok()).collect();
        theory.initial = layout.atoms(&targets).into_vec();
        let has_subtasks = theory.axioms().any(|(_, axiom)| !axiom.subtasks.is_empty());
        let TheoryBuilder { meanings, independent, consulted, states, .. } = builder;
        Self { has_subtasks, states, theory, meanings, guesses, guessed, independent, circuits, consulted, ready }
    }
}

impl TheoryBuilder<'_> {
    fn add(&mut self, axiom: Axiom, meaning: Meaning) {
        self.axioms.push(axiom);
        self.meanings.push(meaning);
    }

    fn relation(&mut self, index: u32, relation: Relation) {
        match &relation.law.kind {
            LawKind::Equation(left, right) => {
                let (slots, variables) = number(self.layout, relation.operands);
                let equation = || Equation::new(expression(left, &variables), expression(right, &variables));
                let is_truth = |&slot: &SlotId| *self.layout.model.slot_type(slot) == Type::Bool;
                let mut axiom = Axiom::equation(slots.iter().copied().filter(|slot| !is_truth(slot)).map(atom));
                axiom.inputs = slots.iter().copied().filter(is_truth).map(atom).collect();
                let equation = Applied { shape: self.equations.of(relation, &slots, equation), slots };
                self.add(axiom, Meaning::Equation { relation: index, equation });
            }
            LawKind::Constraint(left, how, right) => {
                let (slots, variables) = number(self.layout, relation.operands);
                let constraint = || Constraint::new(expression(left, &variables), *how, expression(right, &variables));
                let axiom = Axiom::rule(Kind::Constraint, slots.iter().copied().map(atom), []);
                let constraint = Applied { shape: self.constraints.of(relation, &slots, constraint), slots };
                self.add(axiom, Meaning::Constraint { relation: index, constraint });
            }
            LawKind::Procedure(..) if let Some(laws) = self.states.add(self.layout, relation, self.axioms.len()) => {
                for (axiom, equation) in laws {
                    self.add(axiom, Meaning::Equation { relation: index, equation });
                }
            }
            LawKind::Procedure(procedure, classes) => {
                let pattern = Pattern::new(procedure, relation.operands);
                let subtasks = self.subtasks(procedure, classes, &pattern);
                let consulted = self.consulted_by(relation, &pattern);
                for axiom in procedure_axioms(self.layout, &pattern) {
                    self.consulted.extend(consulted.clone().map(|slots| (AxiomId(self.axioms.len() as u32), slots)));
                    self.add(Axiom { subtasks: subtasks.clone(), ..axiom }, Meaning::Procedure { relation: index });
                }
            }
            LawKind::Equivalence | LawKind::Connection(_) | LawKind::Indexed => {}
        }
    }

    fn subtasks(
        &mut self,
        procedure: &ast::Procedure,
        classes: &[classes::Subtask],
        pattern: &Pattern,
    ) -> Box<[Subtask]> {
        let mut subtasks = Vec::new();
        for ((spec, task), (inputs, outputs)) in procedure.subtasks.iter().zip(classes).zip(&pattern.subtasks) {
            let Some(class) = task.class else {
                subtasks.push(Subtask {
                    theory: None,
                    inputs: self.layout.atoms(inputs),
                    outputs: self.layout.atoms(outputs),
                });
                continue;
            };
            self.independent.push(class);
            // Flattening repeats, so these are the slots that the class's own layout has. One that is
            // too large is reported when the planner asks for it.
            let other = Layout::new(self.layout.catalog.clone(), class, Default::default(), Default::default());
            let atoms = |paths| other.as_ref().map(|other| other.atoms(&other.nodes(paths))).unwrap_or_default();
            subtasks.push(Subtask {
                theory: Some(TheoryId(class.0)),
                inputs: atoms(&spec.inputs),
                outputs: atoms(&spec.outputs),
            });
        }
        subtasks.into()
    }

    fn wire(&mut self, circuit: Arc<Circuit>) -> Wiring {
        let axioms = std::array::from_fn(|_| {
            self.add(Axiom::rule(Kind::Procedure, [], []), Meaning::Circuit(circuit.clone()));
            AxiomId(self.axioms.len() as u32 - 1)
        });
        Wiring { circuit, axioms }
    }

    fn consulted_by(&mut self, relation: Relation, pattern: &Pattern) -> Option<Consulted> {
        let key = (Arc::as_ptr(relation.law), self.layout.class_of(relation.owner).map(Arc::as_ptr));
        if self.self_contained.contains(&key) {
            return None;
        }
        let parameters = [pattern.inputs, pattern.weak, pattern.outputs].concat();
        let consulted = self.layout.consulted_by(relation.owner, relation.law, &parameters);
        self.self_contained.extend(consulted.is_none().then_some(key));
        consulted.filter(|consulted| consulted.slots().next().is_some())
    }

    /// Adds the axiom that a call of `law` by name needs, if it needs one.
    fn ready(&mut self, law: &Arc<Law>, output: synth::SlotId) -> bool {
        let LawKind::Procedure(procedure, classes) = &law.kind else { return false };
        let nodes = self.layout.nodes(&law.operands);
        let pattern = Pattern::new(procedure, &nodes);
        let subtasks = match procedure.body {
            Body::Synthesized => {
                let [inputs, outputs] = [pattern.inputs, pattern.outputs].map(|nodes| self.layout.atoms(nodes));
                Box::new([Subtask { theory: None, inputs, outputs }])
            }
            _ if classes.is_empty() => return false,
            _ => self.subtasks(procedure, classes, &pattern),
        };
        self.add(Axiom { subtasks, ..Axiom::rule(Kind::Procedure, [], [output]) }, Meaning::Ready(law.clone()));
        true
    }
}

/// One axiom, unless a weak parameter is compound: then one for each that may be the missing one.
fn procedure_axioms(layout: &Layout, pattern: &Pattern) -> Vec<Axiom> {
    let rule = |inputs: &[NodeId], outputs: &[NodeId]| {
        Axiom::rule(Kind::Procedure, layout.atoms(inputs), layout.atoms(outputs))
    };
    if pattern.weak.iter().all(|&node| matches!(layout.model.shape(node), Shape::Slot(_))) {
        let mut axiom = rule(pattern.inputs, pattern.outputs);
        axiom.weak = layout.atoms(pattern.weak).into_iter().filter(|slot| !axiom.inputs.contains(slot)).collect();
        return vec![axiom];
    }
    let missing = |at: usize| {
        let inputs = [pattern.inputs, &pattern.weak[..at], &pattern.weak[at + 1..]].concat();
        rule(&inputs, &[&pattern.weak[at..=at], pattern.outputs].concat())
    };
    (0..pattern.weak.len()).map(missing).collect()
}

/// Equal shapes are shared, so that the solver meets each once.
struct Shapes<T> {
    known: HashSet<Arc<T>>,
    /// That of each law of a loop, where no two of its operands share a slot.
    of_loops: HashMap<*const Law, Arc<T>>,
}

impl<T: std::hash::Hash + Eq> Shapes<T> {
    fn new() -> Self {
        Self { known: HashSet::new(), of_loops: HashMap::new() }
    }

    fn of(&mut self, relation: Relation, slots: &[SlotId], shape: impl FnOnce() -> T) -> Arc<T> {
        let Self { known, of_loops } = self;
        let intern = || {
            let shape = shape();
            known.get(&shape).cloned().unwrap_or_else(|| known.get_or_insert(Arc::new(shape)).clone())
        };
        if relation.indices.is_empty() || slots.len() < relation.operands.len() {
            return intern();
        }
        of_loops.entry(Arc::as_ptr(relation.law)).or_insert_with(intern).clone()
    }
}

/// The distinct slots of `operands`, and the variable of each operand. Equivalent ones share one.
fn number(layout: &Layout, operands: &[NodeId]) -> (SmallVec<[SlotId; 4]>, SmallVec<[VarId; 8]>) {
    const FEW: usize = 16;
    let mut slots = SmallVec::<[SlotId; 4]>::new();
    let mut positions = HashMap::new();
    let mut variables = SmallVec::new();
    for &node in operands {
        let Shape::Slot(slot) = layout.model.shape(node) else { continue };
        let position = match operands.len() <= FEW {
            true => slots.iter().position(|&own| own == slot).unwrap_or(slots.len()),
            false => *positions.entry(slot).or_insert(slots.len()),
        };
        if position == slots.len() {
            slots.push(slot);
        }
        variables.push(VarId(position as u32));
    }
    (slots, variables)
}

/// A formula of a class, with each operand renamed to its variable.
fn expression(formula: &Expr, variables: &[VarId]) -> Expr {
    formula.renamed(|operand| variables.get(operand.index()).copied())
}
