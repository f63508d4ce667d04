//! Calls of procedures and of subtasks, and how whole values are marshalled to and from registers.

use super::{Operands, Register, Subprogram};
use crate::Layout;
use classes::ast::{Path, Segment};
use classes::{ClassId, Law, MemberKind, NodeId, Shape, SlotId};
use hashbrown::HashMap;
use std::sync::{Arc, OnceLock};
use synth::BodyId;

/// Runs a programmed relation, as a step or as a box of a block.
pub struct Call {
    pub law: Arc<Law>,
    /// The object that has the relation, and its class.
    pub owner: NodeId,
    pub class: ClassId,
    pub subtasks: Vec<Arc<SubtaskSite>>,
    pub arguments: Vec<Argument>,
    /// In a block: the unknowns that it reads, which hold trial values.
    pub trial: Operands,
    /// The registers that it gives values for.
    pub outputs: Operands,
    /// Whether a weak parameter is compound, and so can only be passed in a receiver.
    pub has_compound_weak: bool,
    /// The first register that its step writes.
    pub(crate) unbound: Register,
    pub(crate) receiver: OnceLock<Receiver>,
}

/// A stand-in for the object that has a relation, so that a step changes nothing but its outputs.
pub struct Receiver {
    pub path: Vec<Segment>,
    pub marshalling: Marshalling<Register>,
}

impl Call {
    /// For a procedure that needs a `self`. It is made on demand, since it is as large as the object.
    pub fn receiver(&self, body: &Subprogram) -> &Receiver {
        let has_value = |at: &Register| self.trial.contains(at) || *at < self.unbound && !self.outputs.contains(at);
        self.receiver.get_or_init(|| Receiver {
            path: body.layout.model.path(self.owner),
            marshalling: Marshalling::new(&body.layout, self.owner, &|slot| body.register(slot).filter(has_value)),
        })
    }
}

/// A subtask of one step.
pub struct SubtaskSite {
    pub body: BodyId,
    /// The class of an independent subtask, whose captures are initial values of a new object.
    pub fresh: Option<ClassId>,
    /// For any other: the register of the calling body for each capture.
    pub captures: Operands,
    /// In terms of the subtask's own body.
    pub arguments: Vec<Argument>,
}

/// How one parameter goes in and comes out.
pub struct Argument {
    pub parameter: Parameter,
    /// `None` where nothing goes in: for a weak parameter that is to be found, or an output of a subtask.
    pub into: Option<Marshalling<Register>>,
    /// By position among the outputs of the call, or of the subtask's body.
    pub out: Option<Marshalling<usize>>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub path: Box<[Segment]>,
    pub input: bool,
    pub weak: bool,
    pub output: bool,
}

/// The parameters of a pattern, each once, in order of first occurrence.
pub fn parameters(inputs: &[Path], weak: &[Path], outputs: &[Path]) -> Vec<Parameter> {
    let mut parameters: Vec<Parameter> = Vec::new();
    let mut positions = HashMap::new();
    for (list, paths) in [inputs, weak, outputs].into_iter().enumerate() {
        for path in paths {
            let position = *positions.entry(&path.segments).or_insert_with(|| {
                parameters.push(Parameter { path: path.segments.clone(), input: false, weak: false, output: false });
                parameters.len() - 1
            });
            let Parameter { input, weak, output, .. } = &mut parameters[position];
            *[input, weak, output][list] = true;
        }
    }
    parameters
}

/// The shape of a component, with a place for each of its slots that takes part.
pub enum Marshalling<Place> {
    /// The node has the unit in which procedures see it.
    Slot(Option<Place>, SlotId, NodeId),
    /// One for each child, except aliases.
    Object(ClassId, Vec<Option<Self>>),
    Group(Vec<Self>),
}

impl<Place: Copy> Marshalling<Place> {
    pub fn new(layout: &Layout, node: NodeId, place: &dyn Fn(SlotId) -> Option<Place>) -> Self {
        match layout.model.shape(node) {
            Shape::Slot(slot) => Self::Slot(place(slot), slot, node),
            Shape::Group(parts) => Self::Group(parts.iter().map(|&part| Self::new(layout, part, place)).collect()),
            Shape::Object(class, parts) => {
                let members = &layout.catalog.class(class).members;
                let is_alias = |at: usize| members.get(at).is_some_and(|member| member.kind == MemberKind::Alias);
                let child = |(at, &part)| (!is_alias(at)).then(|| Self::new(layout, part, place));
                Self::Object(class, parts.iter().enumerate().map(child).collect())
            }
        }
    }

    /// Visits the slots that take part.
    pub fn each(&self, visit: &mut dyn FnMut(Place, SlotId)) {
        match self {
            Self::Slot(place, slot, _) => place.iter().for_each(|&place| visit(place, *slot)),
            Self::Object(_, parts) => parts.iter().flatten().for_each(|part| part.each(visit)),
            Self::Group(parts) => parts.iter().for_each(|part| part.each(visit)),
        }
    }
}
