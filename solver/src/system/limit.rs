//! Solutions at which an equation is 0/0, as the log-mean of a balanced heat exchanger is.
//!
//! Floats see only noise there. So each such quotient gives way to that of the derivatives, by l'Hôpital's rule, and
//! the solutions of that system count if the equations as they were written hold at them in the limit.

use std::sync::Arc;

use expr::{Arithmetic, Buffers, Builder, Dual, Forward};

use super::{Block, LongValues, Points, Procedures, Row, Solved, Start};
use crate::knowns::{SIGN_BITS, settle};
use crate::size::{Measured, Sizes};
use crate::tolerances::{ACCURATE, VANISHING};
use crate::{Binary, Equation, Expr, Long, Node, NodeId, Remarks, Scratch, VarId};

fn operands(row: &Row<Equation>, point: &[f64], start: &Start) -> Vec<f64> {
    let value = |at: usize| point.get(at).or(start.values.get(at)).copied().unwrap_or(f64::NAN);
    row.operands.iter().map(|id| value(id.index())).collect()
}

/// The side with its first quotient that is about 0/0 at `values` replaced, if it has one.
fn by_lhopital(side: &Expr, values: &[f64]) -> Option<Expr> {
    let mut sizes = Vec::new();
    side.evaluate_in(&mut Sizes::new(VANISHING), |var| Measured::term(var.read(values)), &mut sizes);
    let vanishes = |id: NodeId| sizes[id.index()].value.abs() <= VANISHING * sizes[id.index()].size;
    let (place, dividend, divisor) = side.nodes().iter().enumerate().find_map(|(place, node)| match *node {
        Node::Binary(Binary::Div, a, b) if vanishes(a) && vanishes(b) => Some((place, a, b)),
        _ => None,
    })?;

    let mut builder = Builder::default();
    let (one, places) = (builder.whole(1), builder.import(side, Builder::variable));
    let mut gradient = vec![0.0_f64; values.len()];
    builder
        .expr(places[divisor.index()])
        .gradient(values, &mut Buffers::default(), |var, partial| gradient[var.index()] += partial);
    let steepest = (0..values.len()).max_by(|&a, &b| gradient[a].abs().total_cmp(&gradient[b].abs()))?;
    let variables: Vec<NodeId> = (0..values.len() as u32).map(|var| builder.variable(VarId(var))).collect();
    let seed =
        |var: VarId| Dual { value: variables[var.index()], derivative: (var.index() == steepest).then_some(one) };
    let (mut symbolic, mut duals) = (Forward(builder), Vec::new());
    side.evaluate_in(&mut symbolic, seed, &mut duals);
    let Forward(mut builder) = symbolic;
    let quotient =
        builder.binary(Binary::Div, &duals[dividend.index()].derivative?, &duals[divisor.index()].derivative?);

    let mut copies: Vec<NodeId> = Vec::new();
    for (index, node) in side.nodes().iter().enumerate() {
        copies.push(if index == place {
            quotient
        } else {
            builder.node(node.map_operands(|operand| copies[operand.index()]))
        });
    }
    Some(builder.expr(copies.pop()?))
}

fn holds_in_the_limit(equation: &Equation, values: &[f64]) -> bool {
    let gap = settle(SIGN_BITS, |longs| {
        let values: Vec<Long> = values.iter().map(|&value| longs.plainest(value)).collect();
        let [left, right] = equation.long_sides(&values, longs, &mut Remarks::default());
        let gap = longs.difference(&left, &right);
        if gap.log_bound() <= left.log_size() + ACCURATE.log2() { Long::ZERO } else { gap }
    });
    gap.is_zero()
}

impl Block {
    /// [`solve`](Self::solve), and where that ends in doubt beside a 0/0, once more for the limit. With `longs`, it also
    /// finds roots that floats cannot tell from a family.
    pub fn solve_with_limits(
        &self,
        start: &Start,
        longs: Option<&mut LongValues>,
        procedures: &mut Procedures,
        scratch: &mut Scratch,
    ) -> Solved {
        let solved = self.solve_in(start, longs, procedures, scratch);
        let is_placed = |found: &Points| {
            found.points[0].iter().zip(&found.radii[0]).all(|(x, radius)| *radius <= ACCURATE * x.abs())
        };
        let near = match &solved {
            Solved::Points(found) if is_placed(found) => return solved,
            Solved::Points(found) => &found.points[0],
            Solved::Infeasible { point, .. } | Solved::NotConverged { point, .. } => point,
        };
        self.in_the_limit(near, start, procedures, scratch).map_or(solved, Solved::Points)
    }

    fn in_the_limit(
        &self,
        near: &[f64],
        start: &Start,
        procedures: &mut Procedures,
        scratch: &mut Scratch,
    ) -> Option<Points> {
        let written = &self.system().equations;
        let regular = |(at, row): (usize, &Row<Equation>)| {
            let (sides, values) = ([row.shape.lhs(), row.shape.rhs()], operands(row, near, start));
            let divides = |side: &Expr| side.nodes().iter().any(|node| matches!(node, Node::Binary(Binary::Div, ..)));
            match sides.map(|side| divides(side).then(|| by_lhopital(side, &values)).flatten()) {
                [None, None] => None,
                [left, right] => Some((
                    at,
                    Equation::new(left.unwrap_or_else(|| sides[0].clone()), right.unwrap_or_else(|| sides[1].clone())),
                )),
            }
        };
        let changed: Vec<(usize, Equation)> = written.iter().enumerate().filter_map(regular).collect();
        let (first, mut system) = (changed.first()?.0, self.system().clone());
        changed.iter().for_each(|(at, equation)| system.equations[*at].shape = Arc::new(equation.clone()));
        let Solved::Points(found) = Self::prepare(system, None).solve(start, procedures, scratch) else { return None };
        let holds = |point: &Vec<f64>| {
            changed
                .iter()
                .all(|(at, _)| holds_in_the_limit(&written[*at].shape, &operands(&written[*at], point, start)))
        };
        (!found.fixed.contains(&false) && found.points.iter().all(holds))
            .then_some(Points { limit: Some(first), ..found })
    }
}
