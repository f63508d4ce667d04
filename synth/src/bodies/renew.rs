//! What becomes of the values outside a subtask when its inputs get new ones.

use super::Library;
use crate::derivation::{Deduction, Inference, Justification, TrailMark};
use crate::laws::Result;
use crate::{Action, AxiomId, Kind, SlotId, Slots, Subtask};
use hashbrown::HashSet;

pub(super) struct Renewal<'a> {
    subtask: &'a Subtask,
    mark: TrailMark,
    /// Whether to give up nothing, and compute each stale value just as it was computed outside.
    pub literal: bool,
    /// Values that are not computed from the old inputs, but are to be derived from the new ones.
    given_up: Vec<SlotId>,
    /// Values that have turned out to be needed as they are.
    kept: HashSet<SlotId>,
    displaced: Vec<(SlotId, Justification)>,
    calibration: Calibration,
}

/// Parameters that were fitted to the point outside, as `k` is to `force = k * x`. They stand inside, and what they
/// were fitted to is derived from them.
#[derive(Default)]
struct Calibration {
    parameters: HashSet<SlotId>,
    measured: Vec<SlotId>,
}

/// The values from outside that have no counterpart inside.
pub(super) struct Missing {
    pub given_up: Vec<SlotId>,
    /// Stale ones whose step is not at hand, and that were not computed from others of this kind.
    pub unrepeatable: Vec<SlotId>,
}

impl<'a> Renewal<'a> {
    pub fn new(subtask: &'a Subtask, mark: TrailMark, literal: bool) -> Self {
        Self {
            subtask,
            mark,
            literal,
            given_up: Vec::new(),
            kept: HashSet::new(),
            displaced: Vec::new(),
            calibration: Calibration::default(),
        }
    }

    pub fn into_parameters(self) -> HashSet<SlotId> {
        self.calibration.parameters
    }

    pub fn keep(&mut self, slots: Vec<SlotId>) {
        self.kept.extend(slots);
    }

    /// Derives what follows from the new inputs, giving up each value that they contradict. Only if an output cannot be
    /// had in that way do fitted parameters stand.
    pub fn run(&mut self, derivation: &mut Deduction, library: &Library) -> Result<Missing> {
        let missing = self.derive(derivation, library)?;
        if missing.given_up.is_empty() || !self.calibration.parameters.is_empty() {
            return Ok(missing);
        }
        self.calibration = self.calibration_of(&missing.given_up, derivation);
        if !self.calibration.parameters.is_empty() {
            let calibrated = self.derive(derivation, library)?;
            if calibrated.given_up.is_empty() {
                return Ok(calibrated);
            }
            self.calibration = Calibration::default();
        }
        self.derive(derivation, library)
    }

    /// The parameters that an equation gave from an old input and from a value that is tied to one of the `missing`.
    fn calibration_of(&self, missing: &[SlotId], derivation: &mut Deduction) -> Calibration {
        let mut displaced_by = |slots: &[SlotId]| {
            derivation.undo(self.mark);
            derivation.displace(slots, &self.kept, &HashSet::new())
        };
        let (varying, heirs) = (displaced_by(&self.subtask.inputs), displaced_by(missing));
        derivation.undo(self.mark);
        let mut tied: HashSet<_> = heirs.iter().map(|(slot, _)| *slot).collect();
        derivation.has_ancestor(missing, |ancestor| {
            tied.insert(ancestor);
            false
        });
        varying.iter().for_each(|(slot, _)| _ = tied.remove(slot));
        let (laws, mut calibration) = (&derivation.laws, Calibration::default());
        for &(parameter, origin) in varying.iter().filter(|(slot, _)| !self.subtask.inputs.contains(slot)) {
            for &measured in derivation.sources(parameter, origin).iter().filter(|&source| tied.contains(source)) {
                let fits = |id| {
                    let subject = laws.problem.subject(laws.id, id);
                    laws.kind(id) == Kind::Equation
                        && laws.theory.axiom(id).weak.contains(&measured)
                        && (subject == Some(measured) || subject != Some(parameter) && missing.contains(&measured))
                };
                if laws.theory.giving(parameter).any(fits) {
                    calibration.parameters.insert(parameter);
                    calibration.measured.push(measured);
                }
            }
        }
        calibration
    }

    fn derive(&mut self, derivation: &mut Deduction, library: &Library) -> Result<Missing> {
        let Subtask { inputs, outputs, .. } = self.subtask;
        derivation.undo(self.mark);
        self.given_up = outputs.iter().copied().filter(|&it| derivation.waiting.knows(it)).collect();
        self.given_up.extend(&self.calibration.measured);
        self.given_up.retain(|slot| !self.literal && !self.kept.contains(slot) && !inputs.contains(slot));
        loop {
            derivation.laws.work.check()?;
            let renewed = [&inputs[..], &self.given_up].concat();
            self.displaced = derivation.displace(&renewed, &self.kept, &self.calibration.parameters);
            inputs.iter().for_each(|&slot| derivation.bind(slot, Justification::Given));
            self.repeat(derivation, library);
            let contradicted = if self.literal { Vec::new() } else { self.contradicted(derivation) };
            if contradicted.is_empty() {
                break;
            }
            self.given_up.extend(contradicted);
            derivation.undo(self.mark);
        }
        let is_lost = |&&(slot, origin): &&(SlotId, Justification)| {
            !derivation.waiting.knows(slot) && !derivation.can_repeat(origin) && !self.kept.contains(&slot)
        };
        let lost: Vec<_> = self.displaced.iter().filter(is_lost).collect();
        let slots: HashSet<_> = lost.iter().map(|(slot, _)| *slot).collect();
        let is_first = |&&&(slot, origin): &&&_| !derivation.sources(slot, origin).iter().any(|it| slots.contains(it));
        let mut unrepeatable: Vec<_> = lost.iter().filter(is_first).map(|(slot, _)| *slot).collect();
        if unrepeatable.is_empty() {
            unrepeatable.extend(lost.iter().map(|(slot, _)| *slot));
        }
        Ok(Missing { given_up: derivation.waiting.unknown(&self.given_up), unrepeatable })
    }

    /// Derives the displaced values in any way, from the inputs or not.
    pub fn recover(&self, derivation: &mut Deduction) {
        for &(slot, _) in &self.displaced {
            if !derivation.waiting.knows(slot) {
                derivation.want(slot);
            }
        }
        derivation.close();
    }

    /// Takes the displaced steps again. Chaining finds those without subtasks, unless it is to be literal.
    fn repeat(&self, derivation: &mut Deduction, library: &Library) {
        let position = |&(_, origin): &(SlotId, Justification)| {
            if let Justification::Link(link) = origin { Some(link) } else { None }
        };
        let mut links: Vec<usize> = self.displaced.iter().filter_map(position).collect();
        links.retain(|&link| self.literal || !derivation.links[link].action.bodies().is_empty());
        links.sort_unstable();
        links.dedup();
        for link in links {
            let Inference { action, reads, .. } = derivation.links[link].clone();
            let Action::Apply { axiom, subtasks, .. } = action else { continue };
            if !self.literal || !derivation.waiting.knows_all(&reads) {
                derivation.close();
            }
            let is_renewed = |slot| derivation.is_bound_since(slot, self.mark);
            let varies = reads.iter().copied().chain(derivation.laws.theory.axiom(axiom).operands()).any(is_renewed);
            let fits = || subtasks.iter().all(|&body| library.fits(body, derivation));
            if varies && derivation.waiting.knows_all(&reads) && fits() {
                let captures = library.captures(&subtasks);
                derivation.apply(axiom, subtasks, &captures);
            }
        }
        derivation.close();
    }

    /// Values from outside to give up: those that a program would now give anew, or else one of an equation, or else
    /// all of one, in case other laws help to give them.
    fn contradicted(&self, derivation: &Deduction) -> Vec<SlotId> {
        let laws = &derivation.laws;
        let (equations, procedures): (Vec<_>, Vec<_>) = spare(derivation, derivation.bound_since(self.mark))
            .into_iter()
            .partition(|&id| laws.kind(id) == Kind::Equation);
        let candidates = |axiom| {
            let mut candidates = outdated(derivation, axiom, self.mark);
            candidates.retain(|slot| !self.kept.contains(slot) && !self.calibration.parameters.contains(slot));
            candidates
        };
        let mut outputs: Vec<_> = procedures.into_iter().flat_map(candidates).collect();
        if outputs.is_empty() {
            outputs.extend(equations.iter().find_map(|&id| choose(derivation, id, &candidates(id))));
        }
        if outputs.is_empty() {
            outputs.extend(equations.into_iter().map(candidates).find(|all| !all.is_empty()).unwrap_or_default());
        }
        outputs
    }
}

/// The axioms that touch `slots` and have all their operands, but gave none of them.
pub(super) fn spare(derivation: &Deduction, slots: impl Iterator<Item = SlotId>) -> Vec<AxiomId> {
    let theory = derivation.laws.theory;
    let is_used = |id: AxiomId| {
        let mut links = theory.axiom(id).slots().filter_map(|slot| derivation.link_of(slot));
        links.any(|link| derivation.links[link].action.axioms().binary_search(&id).is_ok())
    };
    let mut seen = HashSet::new();
    let touching = slots.flat_map(|slot| theory.uses(slot)).map(|using| using.axiom);
    touching.filter(|&id| derivation.waiting.lacks(id) == 0 && seen.insert(id) && !is_used(id)).collect()
}

/// The values from before `mark` that a spare axiom could give instead. One that went into another of
/// its operands is not among them: then the axiom only repeats what other laws say.
pub(super) fn outdated(derivation: &Deduction, id: AxiomId, mark: TrailMark) -> Slots {
    let axiom = derivation.laws.theory.axiom(id);
    let is_old = |&slot: &SlotId| derivation.waiting.knows(slot) && !derivation.is_bound_since(slot, mark);
    let given = if axiom.outputs.is_empty() { &axiom.weak } else { &axiom.outputs };
    let mut old: Slots = given.iter().copied().filter(|slot| is_old(slot) && !axiom.inputs.contains(slot)).collect();
    if !old.is_empty() {
        derivation.has_ancestor(&axiom.operands().collect::<Slots>(), |ancestor| {
            old.retain(|slot| *slot != ancestor);
            old.is_empty()
        });
    }
    old
}

/// The value that a contradicted equation is to give: a computed one, else its subject, else the only one.
/// A value that another law defines (`g = 9.81`) counts as a parameter, and is the last to go.
fn choose(derivation: &Deduction, equation: AxiomId, candidates: &[SlotId]) -> Option<SlotId> {
    let laws = &derivation.laws;
    let subject = |id| laws.problem.subject(laws.id, id);
    let is_defined = |&slot: &SlotId| {
        let defines = |id| id != equation && (laws.kind(id) != Kind::Equation || subject(id) == Some(slot));
        derivation.origin(slot) != Some(Justification::Given) && laws.theory.giving(slot).any(defines)
    };
    let only = |slots: &[SlotId]| if let [slot] = slots { Some(*slot) } else { None };
    let free: Slots = candidates.iter().copied().filter(|slot| !is_defined(slot)).collect();
    let computed = free.iter().copied().filter(|&slot| derivation.origin(slot) != Some(Justification::Given));
    computed
        .min_by_key(|&slot| Some(slot) != subject(equation))
        .or_else(|| subject(equation).filter(|slot| candidates.contains(slot)))
        .or_else(|| only(&free))
        .or_else(|| only(candidates))
}
