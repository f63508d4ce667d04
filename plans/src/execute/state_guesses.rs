//! A guess for one property of a state, as a guess for the others. A temperature is guessed far more easily than an enthalpy.

use super::step::RunningStep;
use super::{Opaque, Workplace};
use crate::states::numbered_fluid;
use classes::SlotId;
use properties::{Property, State};

impl<V: Opaque> RunningStep<'_, V> {
    fn known(&self, slot: SlotId) -> Option<f64> {
        let register = self.body.register(slot).filter(|&register| register < self.step.writes.start)?;
        self.registers.ball(self.body, register).ok().map(|ball| ball.value)
    }

    /// The starting value of each property of a state that has one and is not known yet.
    fn guessed(&self, state: usize, work: &mut Workplace<V>) -> Vec<(Property, f64)> {
        let layout = &self.body.layout;
        let guess = |(property, slot): (Property, SlotId)| {
            let declared = || {
                let guess = layout.guess(slot)?;
                let operands: Vec<_> = guess.slots.iter().map(|&own| self.known(own)).collect::<Option<_>>()?;
                Some(guess.shape.evaluate_nodes(&operands, &mut Vec::new()))
            };
            Some((property, work.caller.guess(layout, slot).or_else(declared).filter(|guess| guess.is_finite())?))
        };
        layout
            .logic()
            .states
            .properties(state)
            .filter(|&(_, slot)| self.known(slot).is_none())
            .filter_map(guess)
            .collect()
    }

    /// How far a candidate is from the guesses for its state.
    pub(super) fn distance_from_guesses(
        &self,
        state: usize,
        work: &mut Workplace<V>,
    ) -> impl Fn(&State) -> f64 + use<V> {
        let guesses = self.guessed(state, work);
        move |candidate| {
            let apart = |&(property, guess): &(Property, f64)| {
                candidate.get(property).map_or(1.0, |own| (own - guess).abs() / (own.abs() + guess.abs()))
            };
            guesses.iter().map(apart).filter(|part| part.is_finite()).sum()
        }
    }

    /// The state that its guesses give, with a known property if there is only one.
    fn guessed_state(&self, state: usize, work: &mut Workplace<V>) -> Option<State> {
        let (states, guesses) = (&self.body.layout.logic().states, self.guessed(state, work));
        let mut known = states.properties(state).filter_map(|(property, slot)| Some((property, self.known(slot)?)));
        let pair = [*guesses.first()?, known.next().or(guesses.get(1).copied())?];
        numbered_fluid(self.known(states.all[state].name)?)?.states(pair).ok()?.first().copied()
    }

    /// Fills in those of the `guesses` for the unknowns of a block that follow from such a state.
    pub(super) fn complete_guesses(&self, guesses: &mut [Option<f64>], work: &mut Workplace<V>) {
        let states = &self.body.layout.logic().states;
        for (slot, guess) in self.body.written(self.step).zip(guesses).filter(|_| !states.is_empty()) {
            let mut of_state = |&(state, property): &(usize, Property)| self.guessed_state(state, work)?.get(property);
            *guess = guess.or_else(|| states.roles(slot).iter().find_map(&mut of_state));
        }
    }
}
