//! Products as they are written by hand: one numeral, then `pi`, then the other factors, over one denominator.
//!
//! Regrouping by rules would fill an e-graph with every order of the factors, so this is a normal form.

use expr::{Arithmetic, Builder};
use num_traits::{One, Signed};

use super::Extent;
use crate::{BigRational, Binary, Constant, Expr, Node, NodeId, Unary};

/// A longer product stays as it is.
const MOST_FACTORS: usize = 16;
/// Numerals are only multiplied out while their numerator and denominator have so few bits together.
const SHORT_BITS: u64 = 16;

#[derive(Clone)]
struct Product {
    numeral: BigRational,
    /// The factors above and below the line, and whether each surely has a value that is not zero.
    sides: [Vec<(NodeId, bool)>; 2],
}

impl Product {
    fn of(factor: NodeId, extent: Extent) -> Self {
        Self { numeral: BigRational::one(), sides: [vec![(factor, extent.is_certain())], Vec::new()] }
    }

    fn inverted(mut self) -> Self {
        self.sides.reverse();
        Self { numeral: self.numeral.recip(), ..self }
    }

    /// Only a factor that is never zero cancels, so that the formula gains no value.
    fn times(mut self, other: Self) -> Option<Self> {
        for (side, factors) in other.sides.into_iter().enumerate() {
            for factor in factors {
                match self.sides[1 - side].iter().position(|&own| own == factor && own.1) {
                    Some(twin) => drop(self.sides[1 - side].remove(twin)),
                    None => self.sides[side].push(factor),
                }
            }
        }
        self.numeral *= other.numeral;
        (is_short(&self.numeral) && self.sides.iter().map(Vec::len).sum::<usize>() <= MOST_FACTORS).then_some(self)
    }

    fn write(&self, builder: &mut Builder) -> NodeId {
        let [above, below] = [(self.numeral.numer(), 0), (self.numeral.denom(), 1)].map(|(whole, side)| {
            let (all, mut factors) = (&self.sides[side], Vec::new());
            for (at, own) in all.iter().enumerate().filter(|(at, own)| !all[..*at].contains(own)) {
                let count = builder.whole(all[at..].iter().filter(|other| *other == own).count() as i32);
                let is_repeated = all[at + 1..].contains(own);
                factors.push(if is_repeated { builder.binary(Binary::Pow, &own.0, &count) } else { own.0 });
            }
            if !whole.abs().is_one() {
                factors.insert(0, builder.constant(&Constant::from_ratio(whole.abs().into())));
            }
            factors.sort_by_key(|factor| match builder.graph().nodes()[factor.index()] {
                Node::Const(_) => 0,
                Node::Pi => 1,
                _ => 2,
            });
            factors.into_iter().reduce(|a, b| builder.binary(Binary::Mul, &a, &b))
        });
        let above = above.unwrap_or_else(|| builder.whole(1));
        let size = below.map_or(above, |below| builder.binary(Binary::Div, &above, &below));
        if self.numeral.is_negative() { builder.unary(Unary::Neg, &size) } else { size }
    }
}

fn is_short(numeral: &BigRational) -> bool {
    numeral.numer().bits() + numeral.denom().bits() <= SHORT_BITS
}

/// An equal formula with the same domain, where its variables have these extents.
pub(super) fn tidied(formula: &Expr, variables: &[Extent]) -> Expr {
    let (mut builder, mut all) = (Builder::default(), Vec::<(NodeId, Product)>::new());
    for (node, extent) in formula.nodes().iter().zip(Extent::of_nodes(formula, variables)) {
        let of = |id: NodeId| all[id.index()].1.clone();
        let product = match *node {
            // A decimal such as 9.81 is a datum, which a reader wants to find again.
            Node::Const(ref numeral) if numeral.value() != 0.0 && (4.0 * numeral.value()).fract() == 0.0 => {
                Some(Product { numeral: numeral.exact(), sides: Default::default() })
                    .filter(|own| is_short(&own.numeral))
            }
            Node::Unary(Unary::Neg, a) => Some(Product { numeral: -of(a).numeral, ..of(a) }),
            Node::Binary(Binary::Mul, a, b) => of(a).times(of(b)),
            Node::Binary(Binary::Div, a, b) if of(b).sides[1].iter().all(|factor| factor.1) => {
                of(a).times(of(b).inverted())
            }
            _ => None,
        };
        let written = match &product {
            Some(product) if !matches!(node, Node::Const(_)) => product.write(&mut builder),
            _ => builder.node(node.map_operands(|operand| all[operand.index()].0)),
        };
        all.push((written, product.unwrap_or_else(|| Product::of(written, extent))));
    }
    all.last().map_or_else(|| formula.clone(), |&(root, _)| builder.expr(root))
}
