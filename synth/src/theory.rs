//! Axioms about what can be computed from what.

use smallvec::SmallVec;

/// Something that can have a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SlotId(pub u32);

impl SlotId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The position of an axiom in its theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AxiomId(pub u32);

impl AxiomId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A theory of a [`Problem`](crate::Problem).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TheoryId(pub u32);

impl TheoryId {
    /// The theory that a query is put to.
    pub const ROOT: Self = Self(u32::MAX);
}

/// A short list of slots, none of them twice.
pub type Slots = SmallVec<[SlotId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Gives any one of its weak slots, and is checked when it has given none.
    Equation,
    /// Gives nothing; checked as soon as its inputs are known.
    Constraint,
    /// A program: run only when a goal needs it.
    Procedure,
    /// Puts a whole together or takes it apart, at no cost and with no effect.
    Structure,
}

/// A premise of an axiom: that `outputs` can be computed if `inputs` are supposed known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subtask {
    /// Set for an independent subtask, whose slots are those of a fresh object of that theory.
    pub theory: Option<TheoryId>,
    pub inputs: Slots,
    pub outputs: Slots,
}

/// From the subtasks, the inputs and all weak slots but at most one follow the rest and the outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    pub kind: Kind,
    pub inputs: Slots,
    /// None of them is among the inputs.
    pub weak: Slots,
    pub outputs: Slots,
    pub subtasks: Box<[Subtask]>,
}

impl Axiom {
    /// How many unknowns it can fix in a block: one of its weak slots, and each output.
    pub(crate) fn rows(&self) -> usize {
        usize::from(self.kind == Kind::Equation || !self.weak.is_empty()) + self.outputs.len()
    }

    /// An axiom without weak slots or subtasks.
    pub fn rule(
        kind: Kind,
        inputs: impl IntoIterator<Item = SlotId>,
        outputs: impl IntoIterator<Item = SlotId>,
    ) -> Self {
        Self {
            kind,
            inputs: inputs.into_iter().collect(),
            weak: Slots::new(),
            outputs: outputs.into_iter().collect(),
            subtasks: Box::default(),
        }
    }

    pub fn equation(slots: impl IntoIterator<Item = SlotId>) -> Self {
        Self { weak: slots.into_iter().collect(), ..Self::rule(Kind::Equation, [], []) }
    }

    /// The inputs and the weak slots.
    pub fn operands(&self) -> impl Iterator<Item = SlotId> + '_ {
        self.inputs.iter().chain(&self.weak).copied()
    }

    /// The operands and the outputs.
    pub(crate) fn slots(&self) -> impl Iterator<Item = SlotId> + '_ {
        self.operands().chain(self.outputs.iter().copied())
    }

    /// Whether it can be tested once its operands are known.
    pub(crate) fn is_testable(&self) -> bool {
        matches!(self.kind, Kind::Equation | Kind::Constraint)
    }
}

/// The axioms of one class, indexed by the slots that they wait for and those that they give.
#[derive(Debug)]
pub struct Theory {
    axioms: Vec<Axiom>,
    uses: BySlot<Occurrence>,
    makers: BySlot<AxiomId>,
    /// The slots that have values in a fresh object.
    pub initial: Vec<SlotId>,
    /// The slots that have a starting value, and so may be iterated through a procedure.
    pub guessed: Vec<SlotId>,
    /// The slots that hold texts, in order. No block can solve for one.
    pub texts: Vec<SlotId>,
    /// Only slots below this number are ones that a user can give.
    pub givable: usize,
}

/// An occurrence of a slot among the operands of an axiom.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    pub axiom: AxiomId,
    pub weak: bool,
}

/// `items[starts[s]..starts[s + 1]]` belong to slot `s`.
#[derive(Debug)]
struct BySlot<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> BySlot<T> {
    fn new(slot_count: usize, pairs: &[(SlotId, T)]) -> Self {
        let mut starts = vec![0u32; slot_count + 1];
        for (slot, _) in pairs {
            starts[slot.index()] += 1;
        }
        for index in 0..slot_count {
            starts[index + 1] += starts[index];
        }
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(slot, item) in pairs.iter().rev() {
            starts[slot.index()] -= 1;
            items[starts[slot.index()] as usize] = item;
        }
        Self { starts, items }
    }

    fn get(&self, slot: SlotId) -> &[T] {
        &self.items[self.starts[slot.index()] as usize..self.starts[slot.index() + 1] as usize]
    }
}

impl Theory {
    /// Indexes `axioms`, whose own slots must all be below `slot_count`.
    pub fn new(slot_count: usize, axioms: Vec<Axiom>) -> Self {
        let (mut uses, mut makers) = (Vec::new(), Vec::new());
        for (id, axiom) in (0..).map(AxiomId).zip(&axioms) {
            uses.extend(axiom.inputs.iter().map(|&slot| (slot, Occurrence { axiom: id, weak: false })));
            uses.extend(axiom.weak.iter().map(|&slot| (slot, Occurrence { axiom: id, weak: true })));
            makers.extend(axiom.outputs.iter().map(|&slot| (slot, id)));
        }
        let (uses, makers) = (BySlot::new(slot_count, &uses), BySlot::new(slot_count, &makers));
        Self { axioms, uses, makers, initial: Vec::new(), guessed: Vec::new(), texts: Vec::new(), givable: slot_count }
    }

    /// Other axioms about the same slots.
    pub fn with_axioms(&self, axioms: Vec<Axiom>) -> Self {
        let (initial, guessed) = (self.initial.clone(), self.guessed.clone());
        Self {
            initial,
            guessed,
            texts: self.texts.clone(),
            givable: self.givable,
            ..Self::new(self.slot_count(), axioms)
        }
    }

    pub fn slot_count(&self) -> usize {
        self.uses.starts.len() - 1
    }

    pub fn axiom(&self, id: AxiomId) -> &Axiom {
        &self.axioms[id.index()]
    }

    pub fn axioms(&self) -> impl ExactSizeIterator<Item = (AxiomId, &Axiom)> {
        self.axioms.iter().enumerate().map(|(index, axiom)| (AxiomId(index as u32), axiom))
    }

    pub(crate) fn uses(&self, slot: SlotId) -> &[Occurrence] {
        self.uses.get(slot)
    }

    /// The axioms that have `slot` among their outputs.
    pub(crate) fn makers(&self, slot: SlotId) -> &[AxiomId] {
        self.makers.get(slot)
    }

    /// The axioms that have `slot` as an operand or an output.
    pub(crate) fn touching(&self, slot: SlotId) -> impl Iterator<Item = AxiomId> + '_ {
        self.uses(slot).iter().map(|using| using.axiom).chain(self.makers(slot).iter().copied())
    }

    /// The axioms that can give `slot`.
    pub fn giving(&self, slot: SlotId) -> impl Iterator<Item = AxiomId> + '_ {
        let weak = self.uses(slot).iter().filter(|using| using.weak).map(|using| using.axiom);
        weak.chain(self.makers(slot).iter().copied())
    }
}
