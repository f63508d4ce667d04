//! From proofs to the bodies of subtasks.
//!
//! A proof says which axioms with subtasks to call, and that is all that is taken from it. The values
//! that a body reads are chosen here, where it is known what each was computed from.

mod extract;
mod library;
mod renew;

pub(crate) use library::Library;

use crate::derivation::{Deduction, TrailMark};
use crate::laws::{Halt, Result};
use crate::proof::{Application, LemmaId, Prover};
use crate::{Body, BodyId, SlotId, Subtask};
use hashbrown::{HashMap, HashSet};
use renew::Renewal;

/// A lemma that has this many bodies already gets further ones just as it was proved, so that they can be shared.
const MOST_VARIANTS: usize = 2;

pub(crate) struct BodyBuilder<'a, 'b> {
    pub derivation: &'b mut Deduction<'a>,
    pub prover: &'b mut Prover<'a>,
    pub library: &'b mut Library<'a>,
}

/// A subtask whose body is being built.
struct OpenSubtask<'a> {
    subtask: &'a Subtask,
    lemma: Option<LemmaId>,
    /// The state outside it.
    mark: TrailMark,
    /// The fitted parameters that stand inside it.
    parameters: HashSet<SlotId>,
}

struct BodyFrame<'a> {
    site: Option<OpenSubtask<'a>>,
    /// The calls that are left, the next last, and the bodies that it has so far.
    calls: Vec<Application>,
    bodies: Vec<BodyId>,
}

impl<'a> BodyFrame<'a> {
    fn new(site: Option<OpenSubtask<'a>>, mut calls: Vec<Application>) -> Self {
        calls.reverse();
        Self { site, calls, bodies: Vec::new() }
    }
}

impl<'a> BodyBuilder<'a, '_> {
    /// Derives those of `slots` that axioms with subtasks lead to, and says whether there were any.
    pub fn derive(&mut self, slots: &[SlotId]) -> Result<bool> {
        let mut wanted = self.derivation.waiting.unknown(slots);
        self.prover.start(&self.derivation.known().collect::<Vec<_>>());
        self.prover.unreached(&wanted)?;
        wanted.retain(|&slot| self.prover.waiting().knows(slot));
        let calls = self.prover.calls(&wanted);
        self.run(BodyFrame::new(None, calls))?;
        Ok(!wanted.is_empty())
    }

    /// A body for a subtask that can be solved here. It captures what does not vary, or with `is_whole` only what was known
    /// from the start.
    pub fn body_for(&mut self, subtask: &'a Subtask, is_whole: bool) -> Result<BodyId> {
        if subtask.theory.is_some() {
            return Ok(self.library.independent(subtask));
        }
        let (laws, body) = (self.derivation.laws.clone(), self.body(subtask, is_whole)?);
        Ok(self.library.add(body, laws.theory, laws.work))
    }

    fn body(&mut self, subtask: &'a Subtask, is_whole: bool) -> Result<Body> {
        let frame = self.enter(subtask, None, false, true)?;
        let site = self.run(frame)?.ok_or(Halt::OutOfReach)?;
        self.leave(&site, if is_whole { 0 } else { site.mark.links })
    }

    /// Makes the calls of `first`, and gives back its site.
    fn run(&mut self, first: BodyFrame<'a>) -> Result<Option<OpenSubtask<'a>>> {
        let (laws, mut outer, mut frame) = (self.derivation.laws.clone(), Vec::<BodyFrame>::new(), first);
        let mut variants = HashMap::<LemmaId, Vec<BodyId>>::new();
        let mut entered = HashMap::<&Subtask, usize>::new();
        entered.extend(frame.site.iter().map(|site| (site.subtask, 1)));
        loop {
            laws.work.check()?;
            let waiting = &self.derivation.waiting;
            let is_done = frame.site.as_ref().is_some_and(|site| waiting.knows_all(&site.subtask.outputs));
            let Some(call) = frame.calls.last().filter(|_| !is_done) else {
                let Some(parent) = outer.pop() else { return Ok(frame.site) };
                let site = std::mem::replace(&mut frame, parent).site.ok_or(Halt::OutOfReach)?;
                let body = self.leave(&site, site.mark.links)?;
                let id = self.library.add(body, laws.theory, laws.work);
                site.lemma.inspect(|&lemma| variants.entry(lemma).or_default().push(id));
                entered.entry(site.subtask).and_modify(|depth| *depth -= 1);
                frame.bodies.push(id);
                continue;
            };
            if !waiting.is_ready(call.axiom) || waiting.gains(call.axiom).is_empty() {
                frame.calls.pop();
                continue;
            }
            let position = frame.bodies.len();
            let Some(subtask) = laws.theory.axiom(call.axiom).subtasks.get(position) else {
                let captures = self.library.captures(&frame.bodies);
                self.derivation.apply(call.axiom, std::mem::take(&mut frame.bodies).into(), &captures);
                self.derivation.close();
                frame.calls.pop();
                continue;
            };
            let Some(lemma) = call.lemmas[position] else {
                frame.bodies.push(self.library.independent(subtask));
                continue;
            };
            let built = variants.get(&lemma).map_or(&[][..], Vec::as_slice);
            if let Some(&body) = built.iter().rev().find(|&&body| self.library.fits(body, self.derivation)) {
                frame.bodies.push(body);
                continue;
            }
            let depth = entered.entry(subtask).or_default();
            *depth += 1;
            let inner = self.enter(subtask, Some(lemma), built.len() >= MOST_VARIANTS, *depth == 1)?;
            outer.push(std::mem::replace(&mut frame, inner));
        }
    }

    /// Gives the inputs of a subtask new values, and finds the calls that lead on to its outputs.
    ///
    /// It starts by keeping as little of the outside as the rules for subtasks ask, and keeps more
    /// until there is a way. In the end all is back that `lemma` was proved from, so there is one.
    /// Only the outermost use of a subtask `may_search` for another proof: an inner one could go on for ever.
    fn enter(
        &mut self,
        subtask: &'a Subtask,
        lemma: Option<LemmaId>,
        literal: bool,
        may_search: bool,
    ) -> Result<BodyFrame<'a>> {
        let mark = self.derivation.mark();
        let mut renewal = Renewal::new(subtask, mark, literal);
        let calls = loop {
            let missing = renewal.run(self.derivation, self.library)?;
            if self.derivation.waiting.knows_all(&subtask.outputs) {
                return Ok(BodyFrame::new(
                    Some(OpenSubtask { subtask, lemma, mark, parameters: renewal.into_parameters() }),
                    Vec::new(),
                ));
            }
            if !missing.given_up.is_empty() {
                let kept = if may_search { self.underivable(subtask, mark, &missing.given_up) } else { None };
                let kept = kept.unwrap_or(missing.given_up);
                if !kept.is_empty() {
                    renewal.keep(kept);
                    continue;
                }
                break self.prover.calls(&subtask.outputs);
            }
            let proved = lemma.map(|lemma| self.prover.lemma(lemma));
            if let Some(lemma) = proved.filter(|lemma| lemma.slots().all(|slot| self.derivation.waiting.knows(slot))) {
                break lemma.calls.to_vec();
            }
            if lemma.is_none() || renewal.literal || !missing.unrepeatable.is_empty() {
                self.prover.start(&self.derivation.known().collect::<Vec<_>>());
                if self.prover.holds(&subtask.outputs)? {
                    break self.prover.calls(&subtask.outputs);
                }
            }
            if !missing.unrepeatable.is_empty() {
                renewal.keep(missing.unrepeatable);
            } else if std::mem::replace(&mut renewal.literal, true) {
                return Err(Halt::OutOfReach);
            }
        };
        renewal.recover(self.derivation);
        Ok(BodyFrame::new(Some(OpenSubtask { subtask, lemma, mark, parameters: renewal.into_parameters() }), calls))
    }

    /// Those of the values that were given up which no call can derive from the inputs. If there are
    /// none, the prover has the outputs. The search for that may be given up.
    fn underivable(&mut self, subtask: &Subtask, mark: TrailMark, given_up: &[SlotId]) -> Option<Vec<SlotId>> {
        let Self { derivation, prover, library } = self;
        derivation.laws.work.aside(&mut library.allowance, || {
            let (inside, outside): (Vec<_>, Vec<_>) =
                derivation.known().partition(|&slot| derivation.is_bound_since(slot, mark));
            prover.start(&outside);
            let varying = prover.unreached(given_up)?;
            if varying.len() < given_up.len() {
                return Ok(given_up.iter().copied().filter(|&slot| prover.waiting().knows(slot)).collect());
            }
            prover.suppose(&inside);
            let unreached = prover.unreached(given_up)?;
            Ok(if !unreached.is_empty() || prover.holds(&subtask.outputs)? { unreached } else { given_up.to_vec() })
        })
    }

    /// The body of a site, made of the links from `first` on. The derivation goes back to the outside.
    fn leave(&mut self, site: &OpenSubtask, first: usize) -> Result<Body> {
        if !self.derivation.waiting.knows_all(&site.subtask.outputs) {
            return Err(Halt::OutOfReach);
        }
        let mut body = extract::body(self.derivation, site.subtask, site.mark, first);
        if !site.parameters.is_empty() {
            let is_parameter = |slot| site.parameters.contains(&slot);
            let is_fitted = |&slot: &SlotId| is_parameter(slot) || self.derivation.has_ancestor(&[slot], is_parameter);
            body.fitted = body.captures.iter().copied().filter(is_fitted).collect();
        }
        self.derivation.undo(site.mark);
        Ok(body)
    }
}
