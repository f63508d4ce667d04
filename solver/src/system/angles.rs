//! Unknowns that matter only up to whole turns.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::model::Evaluator;
use super::snap::snap;
use super::{System, ValueId};
use crate::tolerances::PRECISE;
use crate::{Binary, Bounds, Expr, Node, NodeId, Unary};

fn angle_of(node: &Node) -> Option<NodeId> {
    if let Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, angle) = *node { Some(angle) } else { None }
}

/// Where the equations have an unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Role {
    /// Inside a sine, a cosine or a tangent.
    pub in_angle: bool,
    pub elsewhere: bool,
}

impl Role {
    pub fn is_angle(self) -> bool {
        self.in_angle && !self.elsewhere
    }

    fn add(&mut self, other: Self) {
        self.in_angle |= other.in_angle;
        self.elsewhere |= other.elsewhere;
    }
}

pub(super) fn roles(system: &System) -> Vec<Role> {
    let mut roles = vec![Role::default(); system.unknowns];
    let mut note = |id: &ValueId, role: Role| roles.get_mut(id.index()).into_iter().for_each(|known| known.add(role));
    let bare = Role { in_angle: false, elsewhere: true };
    system.boxes.iter().flat_map(|row| row.inputs.iter().chain(&row.outputs)).for_each(|id| note(id, bare));
    let mut places = Vec::new();
    for run in system.equations.chunk_by(|a, b| Arc::ptr_eq(&a.shape, &b.shape)) {
        for side in [run[0].shape.lhs(), run[0].shape.rhs()] {
            places.clear();
            places.resize(side.nodes().len() - 1, Role::default());
            places.push(bare);
            for (index, node) in side.nodes().iter().enumerate().rev() {
                let role =
                    if angle_of(node).is_some() { Role { in_angle: true, elsewhere: false } } else { places[index] };
                node.operands().for_each(|operand| places[operand.index()].add(role));
                if let Node::Var(var) = node {
                    run.iter().filter_map(|row| row.operands.get(var.index())).for_each(|id| note(id, role));
                }
            }
        }
    }
    roles
}

/// Moves each angle by whole turns to where its bounds allow, and then as near to its guess or to zero as it can be.
pub(super) fn wrap(model: &mut Evaluator, x: &mut [f64], bounds: &[Bounds]) {
    let part = model.part;
    for unknown in (0..x.len()).filter(|&unknown| part.roles[unknown].is_angle()) {
        let (old, bounds, period) = (x[unknown], bounds[unknown], period(model, x, unknown));
        let centre = bounds.nearest(model.guess(unknown).unwrap_or(0.0));
        let nearest = old - period * ((old - centre) / period - 0.5 - 1e-12).ceil();
        let mut choices = [nearest, nearest + period, nearest - period].into_iter();
        // With a second turn inside the bounds, the first may be a solution of its own.
        let is_kept = bounds.is_finite() && bounds.contains(old) && (old - nearest).abs() < 64.0 * period;
        let Some(new) = choices.find(|&value| bounds.contains(value)).filter(|&new| new != old && !is_kept) else {
            continue;
        };
        let rows = part.holders.row(unknown).iter().filter(|&&row| row < part.height);
        let mut error = |x: &[f64]| rows.clone().map(|&row| model.row_error(row, x)).fold(PRECISE, f64::max);
        let before = error(x);
        x[unknown] = if new.abs() < 1e-14 * old.abs() { 0.0 } else { new };
        let (after, allowed) = (error(x), (2.0 * before).max(1e-6));
        if after > allowed {
            // What was noise beside a whole turn may now have to be zero.
            let mut snapped = x.to_vec();
            match snap(model, &mut snapped, old.abs()) <= allowed {
                true => x.copy_from_slice(&snapped),
                false => x[unknown] = old,
            }
        }
    }
}

/// A whole turn, in the units of the unknown: as the slowest angle that it is part of has it.
fn period(model: &mut Evaluator, x: &[f64], unknown: usize) -> f64 {
    let part = model.part;
    let mut slowest = f64::INFINITY;
    for (equation, ids) in part.holders.row(unknown).iter().filter_map(|&row| part.equation(row)) {
        model.load(ids, x);
        for side in [equation.lhs(), equation.rhs()] {
            side.evaluate(&model.operands, model.scratch);
            let is_unknown = |var: usize| ids.get(var).is_some_and(|id| id.index() == unknown);
            slowest = slowest.min(slowest_rate(side, &model.scratch.values, is_unknown));
        }
    }
    if slowest.is_finite() && slowest.fract() != 0.0 { TAU / slowest } else { TAU }
}

fn slowest_rate(side: &Expr, values: &[f64], is_unknown: impl Fn(usize) -> bool) -> f64 {
    let (mut rates, mut slowest) = (Vec::<f64>::with_capacity(side.nodes().len()), f64::INFINITY);
    for node in side.nodes() {
        let (rate, value) = (|id: NodeId| rates[id.index()], |id: NodeId| values[id.index()]);
        if let Some(angle) = angle_of(node).filter(|&angle| rate(angle) != 0.0) {
            slowest = slowest.min(rate(angle).abs());
        }
        rates.push(match *node {
            Node::Var(var) => f64::from(is_unknown(var.index())),
            Node::Unary(Unary::Neg, a) => -rate(a),
            Node::Binary(Binary::Add, a, b) => rate(a) + rate(b),
            Node::Binary(Binary::Sub, a, b) => rate(a) - rate(b),
            Node::Binary(Binary::Mul, a, b) => rate(a) * value(b) + value(a) * rate(b),
            Node::Binary(Binary::Div, a, b) => rate(a) / value(b),
            _ => 0.0,
        });
    }
    slowest
}
