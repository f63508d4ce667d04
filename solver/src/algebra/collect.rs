//! Strategies for a term in which the unknown occurs several times.

use egg::{Id, Language};
use hashbrown::HashMap;

use super::fraction::Polynomial;
use super::isolate::{Goal, Solver, Step};
use super::rules::{CUBIC, QUADRATIC, WAVES};
use super::term::Term;
use crate::{Binary, Unary};

/// A larger term is only collected as a fraction, which takes linear time.
const MAX_SIZE: u64 = 2000;
const MAX_SATURATED_SIZE: u64 = 120;

impl Solver {
    /// Tries the strategies in turn: the exact and cheap ones first, squaring last.
    pub(super) fn collect(&mut self, goal: Goal) -> Step {
        if self.graph.cost(goal.term).size > MAX_SIZE {
            return self.attempt(|solver| solver.as_fraction(goal));
        }
        if let Some(kernel) = self.common_subterm(goal.term) {
            let outer = self.graph.replace(goal.term, &[(kernel, self.unknown)]);
            return self.through(kernel, goal.with(outer, goal.target));
        }
        if let Some(()) = self.attempt(|solver| solver.as_fraction(goal)) {
            return Some(());
        }
        let goal = Goal { proviso: None, ..goal };
        if let Some((pieces, condition)) = self.pieces(goal.term) {
            return self.by_pieces(pieces, condition, goal);
        }
        let strategies = [
            Self::in_common_root,
            Self::in_exponential,
            Self::in_sine_and_cosine,
            Self::by_factoring_waves,
            Self::by_squaring,
            Self::by_saturation,
            Self::by_lambert,
            Self::in_logarithm,
            Self::by_dispersion,
        ];
        strategies.into_iter().find_map(|strategy| self.attempt(|solver| strategy(solver, goal)))
    }

    /// Solves `outer`, in which the unknown stands for `kernel`, and then the kernel for each of its values.
    pub(super) fn through(&mut self, kernel: Id, outer: Goal) -> Step {
        let first = self.solutions.len();
        self.solve(outer)?;
        self.solutions.split_off(first).into_iter().try_for_each(|value| {
            let phase = outer.phase.or_else(|| Some(self.graph.replace(value.phase?, &[(self.unknown, kernel)])));
            self.solve(Goal { term: kernel, phase, ..value })
        })
    }

    /// The largest proper subterm that holds every occurrence of the unknown, if there are several.
    fn common_subterm(&self, root: Id) -> Option<Id> {
        let total = Some(self.graph.cost(root).occurrences).filter(|&total| total > 1)?;
        let mut paths: HashMap<Id, u64> = HashMap::from([(root, 1)]);
        for id in self.graph.spine(root).into_iter().rev() {
            let count = *paths.get(&id)?;
            if id != root && id != self.unknown && count * self.graph.cost(id).occurrences == total {
                return Some(id);
            }
            self.graph.term(id).for_each(|child| *paths.entry(child).or_default() += count);
        }
        None
    }

    /// Clears denominators.
    fn as_fraction(&mut self, goal: Goal) -> Step {
        let residual = self.graph.sub(goal.term, goal.target);
        let fraction = self.graph.fraction(residual, self.unknown)?;
        let pole_at_zero = fraction.below.iter().any(|factor| factor.first().is_some_and(|&c| self.graph.is_zero(c)));
        let numerator = self.graph.expand(&fraction.above)?;
        self.solve_polynomial(numerator, pole_at_zero, goal)
    }

    /// Handles a power of the unknown times what is a quadratic, or a cubic with no square, in another power of it.
    fn solve_polynomial(&mut self, polynomial: Polynomial, pole_at_zero: bool, goal: Goal) -> Step {
        let zero = self.graph.int(0);
        let Some(lowest) = polynomial.iter().position(|&c| c != zero) else {
            self.guard(zero);
            return Some(());
        };
        let rest = &polynomial[lowest..];
        let step = (1..rest.len()).filter(|&degree| rest[degree] != zero).fold(0, gcd).max(1);
        let power = self.graph.powi(self.unknown, step as i32);
        match rest.iter().copied().step_by(step).collect::<Vec<_>>()[..] {
            [c] => self.guard(c),
            [c, b] => {
                let (c, b) = match self.graph.unsigned(b) {
                    Some(b) => (c, b),
                    None => (self.graph.neg(c), b),
                };
                let product = self.graph.egraph.add(Term::Binary(Binary::Mul, [b, power]));
                self.solve(goal.with(product, c))?;
            }
            [c, b, a] => {
                let is_negated = self.graph.unsigned(b).is_some();
                let coefficients = [a, b, c].map(|own| if is_negated { self.graph.neg(own) } else { own });
                self.solve_form(&QUADRATIC, power, &coefficients, goal)?;
            }
            [d, c, b, a] if b == zero => {
                let coefficients = [c, d].map(|own| self.divide(own, a));
                self.is_exotic = true;
                self.solve_form(&CUBIC, power, &coefficients, Goal { proviso: None, ..goal })?;
            }
            _ => return None,
        }
        if lowest > 0 && !pole_at_zero { self.solve(goal.with(self.unknown, zero)) } else { Some(()) }
    }

    /// Where a known `condition` chooses between two pieces with one root each, it also chooses between those roots.
    fn by_pieces(&mut self, [then, otherwise]: [Id; 2], condition: Option<Id>, goal: Goal) -> Step {
        let first = self.solutions.len();
        self.solve(goal.with(then, goal.target))?;
        let has_one = self.solutions.len() == first + 1;
        self.solve(goal.with(otherwise, goal.target))?;
        if let (Some(condition), &[a, b]) = (condition.filter(|_| has_one), &self.solutions[first..])
            && a.phase.or(b.phase).is_none()
        {
            let target = self.graph.build(Term::If([condition, a.target, b.target]));
            self.solutions.splice(first.., [Goal { target, ..a }]);
        }
        Some(())
    }

    /// `root` with its outermost `if`, `abs`, `min` or `max` replaced by each of the two things that it may be, and
    /// the condition for the first, if that is known and always has a value.
    fn pieces(&mut self, root: Id) -> Option<([Id; 2], Option<Id>)> {
        let graph = &mut self.graph;
        let (whole, pieces) = graph.spine(root).into_iter().rev().find_map(|id| match *graph.term(id) {
            Term::If([_, a, b]) | Term::Binary(Binary::Min | Binary::Max, [a, b]) => Some((id, [a, b])),
            Term::Unary(Unary::Abs, a) => Some((id, [a, graph.neg(a)])),
            _ => None,
        })?;
        let condition = graph.term(whole).children().first().copied().filter(|_| is_if(graph.term(whole)));
        let condition = condition.filter(|&own| !graph.has_unknown(own) && graph.extent(own).is_defined);
        let pieces = pieces.map(|piece| match graph.term(piece) {
            // Inside the arm of another `if` it spoils that arm only.
            Term::Undefined if graph.spine(root).iter().all(|&id| id == whole || !is_if(graph.term(id))) => piece,
            _ => graph.replace(root, &[(whole, piece)]),
        });
        Some((pieces, condition))
    }

    /// The two sides of `left = right`, if the goal is that their difference is zero.
    fn sides(&mut self, goal: Goal) -> Option<[Id; 2]> {
        self.graph.is_zero(goal.target).then_some(())?;
        let sum = self.graph.operands(goal.term, Binary::Add).map(|[a, b]| [a, self.graph.neg(b)]);
        sum.or_else(|| self.graph.operands(goal.term, Binary::Sub))
    }

    fn by_factoring_waves(&mut self, goal: Goal) -> Step {
        let (rule, bindings) = self.find(&WAVES, goal)?;
        self.apply(rule, &bindings, goal)
    }

    /// Isolates a square root and squares.
    fn by_squaring(&mut self, goal: Goal) -> Step {
        let kernels = self.kernels(goal.term);
        kernels.iter().all(|&id| id == self.unknown || self.graph.operand(id, Unary::Sqrt).is_some()).then_some(())?;
        let (radical, square) =
            kernels.iter().rev().find_map(|&id| Some((id, self.graph.operand(id, Unary::Sqrt)?)))?;
        let residual = self.graph.sub(goal.term, goal.target);
        let polynomial = self.graph.numerator(residual, radical)?;
        let [even, odd] = self.graph.reduce(&polynomial, square);
        let zero = self.graph.int(0);
        let rational = match (even == zero, odd == zero) {
            (_, true) => even,
            (true, false) => self.graph.mul(odd, square),
            (false, false) => self.graph.conjugate_product([even, odd], square),
        };
        self.solve(goal.with(rational, zero))
    }

    /// Rewrites the term, or else the ratio of the two sides, to hold the unknown less often.
    fn by_saturation(&mut self, goal: Goal) -> Step {
        (self.graph.cost(goal.term).size <= MAX_SATURATED_SIZE && self.may_merge(goal.term)).then_some(())?;
        self.saturations_left = self.saturations_left.checked_sub(1)?;
        let term = self.exponentials_in_base_e(goal.term);
        let direct = self.attempt(|solver| {
            let collected = solver.graph.collected(term)?;
            solver.solve(goal.with(collected, goal.target))
        });
        direct.or_else(|| {
            let [left, right] = self.sides(goal.with(term, goal.target))?;
            let (ratio, one) = (self.graph.div(left, right), self.graph.int(1));
            let collected = self.graph.collected(ratio)?;
            self.solve(goal.with(collected, one))?;
            self.solve(goal.with(right, goal.target))
        })
    }

    /// Whether two kernels are of a family within which rules merge. Not so `x` and `sin(x)`, nor `x` and `exp(x)`.
    fn may_merge(&self, root: Id) -> bool {
        let graph = &self.graph;
        let family = |id: Id| match *graph.term(id) {
            Term::Unary(Unary::Sin | Unary::Cos | Unary::Tan, _) => Unary::Sin,
            Term::Unary(Unary::Ln | Unary::Log10, _) => Unary::Ln,
            Term::Unary(op, _) => op,
            Term::Binary(Binary::Pow, [_, exponent]) if graph.has_unknown(exponent) => Unary::Exp,
            _ => Unary::Sqrt,
        };
        let kernels = self.kernels(root);
        let mut families = kernels.iter().map(|&id| family(id));
        let first = families.next();
        let has_logarithm = |id| graph.spine(id).iter().any(|&id| graph.operand(id, Unary::Ln).is_some());
        let is_algebraic = kernels.iter().all(|&id| id == self.unknown || graph.operand(id, Unary::Sqrt).is_some());
        !is_algebraic
            && (families.all(|family| Some(family) == first)
                || kernels.iter().any(|&id| family(id) == Unary::Exp && has_logarithm(id)))
    }
}

fn is_if(term: &Term) -> bool {
    matches!(term, Term::If(_))
}

pub(super) fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
