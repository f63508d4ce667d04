//! The cache of inversions.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use expr::{Builder, Dual, Forward};
use hashbrown::HashMap;

use crate::algebra::{Derivation, UNKNOWN, derive};
use crate::numeric::{Choices, Numerator};
use crate::shape::Shape;
use crate::{Binary, Equation, Expr, Inversion, Node, Unary, VarId};

/// The residual and its derivatives are so many. A root is isolated if its multiplicity is less.
pub(crate) const DERIVATIVES: usize = 6;
/// A derivative with more nodes is not differentiated again: each order has about three times those of the last.
const MOST_NODES: usize = 2000;

/// How much trouble an unknown is, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Difficulty {
    Linear,
    /// One formula, which is not periodic.
    OneRoot,
    SeveralRoots,
    /// No formula.
    Iteration,
}

/// What all equations of one shape share.
#[derive(Debug)]
pub(crate) struct Template {
    pub residual: Arc<Expr>,
    derivation: OnceLock<Option<Derivation>>,
    derivatives: [OnceLock<Expr>; DERIVATIVES - 1],
    /// For the choices that it first met.
    pub numerator: OnceLock<(Choices, Option<Arc<Numerator>>)>,
}

impl Template {
    #[inline]
    pub fn derivation(&self) -> Option<&Derivation> {
        self.derivation.get_or_init(|| derive(&self.residual)).as_ref()
    }

    /// Of the residual in the unknown. There always is a first.
    pub fn derivative(&self, order: usize) -> Option<&Expr> {
        let Some(lower) = order.checked_sub(1) else { return Some(&self.residual) };
        let function = self.derivative(lower).filter(|function| lower == 0 || function.nodes().len() <= MOST_NODES)?;
        Some(self.derivatives.get(lower)?.get_or_init(|| differentiate(function)))
    }

    /// Whether a plain check of a root can be trusted: the unknown is used once, or only in a polynomial. Elsewhere a
    /// root may be a hole in the domain, or a piece may be flat.
    pub fn is_plain(&self) -> bool {
        let mut uses: Vec<u8> = Vec::with_capacity(self.residual.nodes().len());
        let mut is_polynomial = true;
        for node in self.residual.nodes() {
            let own = u8::from(*node == Node::Var(UNKNOWN));
            let count = node.operands().fold(own, |sum, operand| sum.saturating_add(uses[operand.index()]));
            is_polynomial &= match *node {
                Node::Var(_)
                | Node::Unary(Unary::Neg, _)
                | Node::Binary(Binary::Add | Binary::Sub | Binary::Mul, ..) => true,
                Node::Binary(Binary::Div, _, a) | Node::If(a, ..) if uses[a.index()] == 0 => true,
                Node::Binary(Binary::Pow, _, n) if self.residual.nodes()[n.index()] == Node::Const(2.into()) => true,
                _ => count == 0,
            };
            uses.push(count);
        }
        is_polynomial || uses.last() == Some(&1)
    }
}

fn differentiate(function: &Expr) -> Expr {
    let mut builder = Builder::default();
    let (zero, one) = (builder.whole(0), builder.whole(1));
    let variables: HashMap<_, _> = function.variables().map(|var| (var, builder.variable(var))).collect();
    let seed = |var: VarId| Dual { value: variables[&var], derivative: (var == UNKNOWN).then_some(one) };
    let mut symbolic = Forward(builder);
    let root = function.evaluate_in(&mut symbolic, seed, &mut Vec::new()).derivative;
    symbolic.0.expr(root.unwrap_or(zero))
}

/// Turns equations around on demand. Equations that differ only in what surrounds the unknown share the work.
///
/// ```
/// use std::sync::Arc;
/// use solver::{Binary, Equation, Expr, Inverter, Node, Scratch, Search, VarId};
///
/// let (x, y) = (VarId(0), VarId(1));
/// let (mut lhs, mut rhs) = (Expr::default(), Expr::default());
/// lhs.push(Node::Var(y));
/// let factor = rhs.push(Node::Var(x));
/// rhs.push(Node::Binary(Binary::Mul, factor, factor));
///
/// let inversion = Inverter::default().invert(&Arc::new(Equation::new(lhs, rhs)), x);
/// let mut roots = Vec::new();
/// inversion.roots(&mut [0.0, 9.0], &Search::default(), &mut Scratch::default(), &mut roots);
/// assert_eq!(roots, [3.0, -3.0]);
/// ```
#[derive(Debug, Default)]
pub struct Inverter {
    templates: Mutex<HashMap<Arc<Expr>, Arc<Template>>>,
    /// By the equation's address, which cannot be reused while the inversion holds the equation.
    inversions: Mutex<HashMap<(usize, VarId), Arc<Inversion>>>,
}

impl Inverter {
    /// `equation` solved for `unknown`. Formulas are derived when they are first needed.
    pub fn invert(&self, equation: &Arc<Equation>, unknown: VarId) -> Arc<Inversion> {
        let key = (Arc::as_ptr(equation).addr(), unknown);
        if let Some(known) = lock(&self.inversions).get(&key) {
            return known.clone();
        }
        let Shape { residual, parameters } = Shape::new(equation, unknown);
        let inversion = Inversion::new(equation.clone(), unknown, self.template(residual), parameters);
        lock(&self.inversions).entry(key).or_insert(Arc::new(inversion)).clone()
    }

    /// How much trouble `unknown` is. Only a shape in which it occurs several times can cost a saturation.
    pub fn difficulty(&self, equation: &Arc<Equation>, unknown: VarId) -> Difficulty {
        if equation.is_linear_in(|var| var == unknown) {
            return Difficulty::Linear;
        }
        let template = self.template(Shape::new(equation, unknown).residual);
        match template.derivation().map(|derivation| derivation.formulas.as_slice()) {
            None => Difficulty::Iteration,
            Some([]) => Difficulty::OneRoot,
            Some([only]) if only.cycle.is_none() => Difficulty::OneRoot,
            Some(_) => Difficulty::SeveralRoots,
        }
    }

    /// The number of distinct shapes met so far.
    pub fn shapes(&self) -> usize {
        lock(&self.templates).len()
    }

    fn template(&self, residual: Expr) -> Arc<Template> {
        let mut templates = lock(&self.templates);
        if let Some(known) = templates.get(&residual) {
            return known.clone();
        }
        let residual = Arc::new(residual.finished());
        let (derivation, derivatives, numerator) = Default::default();
        let template = Arc::new(Template { residual: residual.clone(), derivation, derivatives, numerator });
        templates.insert(residual, template.clone());
        template
    }
}

/// The maps are consistent between any two calls, so a panic elsewhere does not spoil them.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
