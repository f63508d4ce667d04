//! Pantelides's method: laws that leave no unknown for each other are differentiated until they do.
//!
//! A law that has been differentiated stays on as an invariant, and all that it speaks of becomes a state. Dummy derivatives
//! would keep fewer states, but must choose them anew as a pendulum swings.

use super::pairing::Pairing;
use super::roles::Structure;
use crate::logic::Meaning;
use crate::{Fault, Result, Status};
use classes::{LawKind, Model, SlotId};
use hashbrown::HashMap;
use solver::integrate::{Tie, differentiated};
use solver::system::{Row, ValueId};
use solver::{Equation, Node, VarId};
use std::sync::Arc;
use synth::AxiomId;

/// How often one law is differentiated. Mechanics needs two, and each time a formula grows about threefold.
const HIGHEST_ORDER: usize = 8;

/// The derivative of a shape, and which operands it has among the old ones and their rates.
type Derivative = (Arc<Equation>, Vec<usize>);

/// What is shared by the laws of a loop.
#[derive(Default)]
struct Shared {
    derivatives: HashMap<(Arc<Equation>, Vec<Option<Node>>), Derivative>,
    laws: HashMap<(*const classes::Law, *const Equation), Arc<classes::Law>>,
}

impl Structure<'_> {
    /// Returns the model with the new rates and laws, if there are any.
    pub fn reduce(&mut self) -> Result<Option<Model>> {
        let (mut model, mut pairing, shared) = (None::<Model>, Pairing::default(), &mut Shared::default());
        let mut orders = vec![0; self.lines.len()];
        pairing.grow(self.rates.len());
        for line in self.moving_lines() {
            while !pairing.pair(line, |at| self.choices(&self.lines[at], |value| value)) {
                let (model, mut tied) = (model.get_or_insert_with(|| self.layout.model.clone()), vec![line]);
                for value in pairing.visited.clone() {
                    let rate = model.add_rate(SlotId(value as u32));
                    self.rates[value] = Some(ValueId(rate.0));
                    self.rates.push(None);
                    self.is_constant.push(false);
                    self.is_found.push(true);
                    pairing.grow(self.rates.len());
                    pairing.partners.swap(value, rate.0 as usize);
                    tied.extend(pairing.partners[rate.0 as usize]);
                }
                pairing.forget_visits();
                for at in tied {
                    orders[at] += 1;
                    self.differentiate(at, orders[at], model, shared)?;
                }
            }
        }
        Ok(model)
    }

    fn differentiate(&mut self, at: usize, order: usize, model: &mut Model, shared: &mut Shared) -> Result<()> {
        let (line, layout) = (&self.lines[at], self.layout);
        let axiom = AxiomId(line.law);
        let refusal = |status, why: &str| {
            let fault = Fault::new(status, format!("{} ties states together, {why}", layout.quote(axiom)));
            layout.law(axiom).iter().fold(fault, |fault, law| fault.at(law.span))
        };
        let (Tie::Equation(row), &Meaning::Equation { relation, .. }) = (&line.tie, layout.meaning(axiom)) else {
            let help = "write it as an equation, or give the rate of what it computes".to_owned();
            return Err(refusal(Status::Error, "and a program cannot be differentiated").with_help(help));
        };
        if order > HIGHEST_ORDER {
            return Err(refusal(Status::Limit, &format!("and needs more than {HIGHEST_ORDER} derivatives")));
        }
        let mut operands = row.operands.to_vec();
        let mut rate = |&value: &ValueId| match self.rates[value.index()] {
            None => self.is_time(value).then(|| Node::Const(1.into())),
            Some(rate) => {
                let position = row.operands.iter().position(|&own| own == rate).unwrap_or(operands.len());
                operands.extend((position == operands.len()).then_some(rate));
                Some(Node::Var(VarId(position as u32)))
            }
        };
        let key = (row.shape.clone(), row.operands.iter().map(&mut rate).collect());
        let (shape, used) = shared.derivatives.entry(key).or_insert_with_key(|(shape, rates)| derivative(shape, rates));
        let derivative = Row { shape: shape.clone(), operands: used.iter().map(|&at| operands[at]).collect() };
        let law = layout.model.relation(relation as usize).law;
        let restated = || Arc::new(law.restated(LawKind::Equation(shape.lhs().clone(), shape.rhs().clone())));
        let law = shared.laws.entry((Arc::as_ptr(law), Arc::as_ptr(shape))).or_insert_with(restated).clone();
        let slots: Vec<_> = derivative.operands.iter().map(|value| SlotId(value.0)).collect();
        model.restate(relation as usize, law, &slots, false);
        self.invariants.push((line.law, row.clone()));
        self.lines[at].tie = Tie::Equation(derivative);
        Ok(())
    }
}

fn derivative(shape: &Equation, rates: &[Option<Node>]) -> Derivative {
    let whole = differentiated(shape, |var| rates[var.index()].clone());
    let mut used: Vec<_> = whole.lhs().variables().chain(whole.rhs().variables()).map(VarId::index).collect();
    used.sort_unstable();
    used.dedup();
    let renumbered = |var: VarId| used.binary_search(&var.index()).ok().map(|at| VarId(at as u32));
    (Arc::new(Equation::new(whole.lhs().renamed(renumbered), whole.rhs().renamed(renumbered))), used)
}
