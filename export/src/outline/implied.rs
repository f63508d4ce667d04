//! Finds the checks that a body's own laws imply, by identity testing in interval arithmetic.
//!
//! A triangle has eleven laws, and any three sides that give an angle keep them all. Smooth laws that hold at hundreds
//! of unrelated points hold throughout, and the points that are special for them (zero, equal values, their own
//! numerals) are tried too. A step stays if any point needs it. A limit that the user has set is never judged so,
//! nor is a sign or a domain that rests on a sum with data in it, where a gap may be too narrow for any sample.

use super::{Entry, Outline, Stated, is_check};
use expr::{Binary, Comparison, Expr, Interval, Node};
use hashbrown::HashSet;
use plans::program::Instruction;
use solver::Extent;

/// Longer bodies keep their checks.
const MOST_STEPS: usize = 150;
const MOST_DRAWS: usize = 4000;
/// The points that must pass the steps that stay, and the least of them that must be typical.
const POINTS: usize = 300;
const LEAST_TYPICAL: usize = 60;
/// Combinations of roots at one point.
const MOST_STATES: usize = 16;

/// An enclosure of each register, and of the count of periods.
type State = Vec<Extent>;

impl Outline<'_> {
    pub(super) fn drop_implied(&mut self) {
        let is_needed = |&read: &plans::program::Register| {
            self.body.writer(read).is_none_or(|writer| self.body.steps[writer].needed)
        };
        let mut has_data = HashSet::new();
        for Entry { step, .. } in &self.entries {
            if Stated::by(step).is_some_and(sums_data) || step.reads.iter().any(|read| has_data.contains(read)) {
                has_data.extend(step.writes.iter());
            }
        }
        let rests_on_data = |step: &Instruction| {
            step.reads.iter().copied().chain(step.writes.iter()).any(|own| has_data.contains(&own))
        };
        let stays = |entry: &Entry| match Stated::by(entry.step) {
            Some(law) if !(is_check(entry.step) && law.how == Comparison::Equal) && rests_on_data(entry.step) => true,
            Some(law) if law.how != Comparison::Equal => entry.step.reads.iter().all(is_needed) || !is_about_sign(law),
            Some(law) => entry.step.needed || !is_smooth(law) || !(is_check(entry.step) || is_followed(entry)),
            None => true,
        };
        let mut kept = vec![false; self.entries.len()];
        if self.entries.len() > MOST_STEPS {
            return;
        }
        (0..kept.len()).filter(|&at| stays(&self.entries[at])).for_each(|at| self.keep(at, &mut kept));
        let (mut sampler, mut passed, mut typical) = (Sampler::new(self), 0, 0);
        for draw in 0..MOST_DRAWS {
            if passed >= POINTS && typical >= LEAST_TYPICAL || !kept.contains(&false) {
                break;
            }
            let start = sampler.draw(draw, &self.extents, self.turns().index());
            loop {
                let states = self.run(start.clone(), &kept, true).unwrap_or_default();
                passed += usize::from(!states.is_empty());
                typical += usize::from(!states.is_empty() && Sampler::is_typical(draw));
                let Some(culprit) = states.into_iter().find_map(|state| self.run(state, &kept, false).err()) else {
                    break;
                };
                self.keep(culprit, &mut kept);
            }
        }
        let mut kept = kept.into_iter();
        self.entries.retain(|_| kept.next() == Some(true) || typical < LEAST_TYPICAL);
    }

    /// Keeps a step, and those that it reads from.
    fn keep(&self, position: usize, kept: &mut [bool]) {
        kept[position] = true;
        let mut wanted = self.entries[position].step.reads.to_vec();
        for (entry, is_kept) in self.entries[..position].iter().zip(kept).rev() {
            if !*is_kept && entry.step.writes.iter().any(|register| wanted.contains(&register)) {
                wanted.extend(&entry.step.reads);
                *is_kept = true;
            }
        }
    }

    /// The states after the steps that are kept, in which those surely pass; or after the others, in which those may
    /// pass. The error is the step that none survived.
    fn run(&self, start: State, kept: &[bool], are_kept: bool) -> Result<Vec<State>, usize> {
        let mut states = vec![start];
        for (position, entry) in self.entries.iter().enumerate().filter(|(at, _)| kept[*at] == are_kept) {
            // What other steps give is taken to be anything, as it was drawn.
            let Some(law) = Stated::by(entry.step).filter(|_| is_check(entry.step) || is_followed(entry)) else {
                continue;
            };
            match &entry.form {
                Some(form) => {
                    let with = |state: &State, root: &solver::ClosedRoot| {
                        let (mut next, value) = (state.clone(), Extent::of(&root.value, state));
                        next[entry.step.writes.start.index()] = Extent { is_defined: true, ..value };
                        let is_exact = root.provisos.as_ref().is_some_and(Vec::is_empty);
                        let is_sure = value.is_defined && value.interval.magnitude() < f64::MAX;
                        (!value.is_empty() && (is_sure || !are_kept) && (is_exact || may_hold(law, &next)))
                            .then_some(next)
                    };
                    let each = states.iter().flat_map(|state| form.roots.iter().filter_map(|root| with(state, root)));
                    states = each.take(MOST_STATES).collect();
                }
                None if are_kept && law.how != Comparison::Equal => states.retain(|state| law.follows_from(state)),
                // No point would pass a law that ties the givens together.
                None if are_kept && !entry.step.uncertain => {}
                None => states.retain(|state| may_hold(law, state)),
            }
            if states.is_empty() {
                return Err(position);
            }
        }
        Ok(states)
    }
}

/// Whether its formulas list all that the step can give.
fn is_followed(entry: &Entry) -> bool {
    let is_whole = matches!(&entry.step.operation, plans::program::Operation::Solve(solve) if solve.integer);
    let is_listed =
        |form: &solver::ClosedForm| !entry.step.needed || form.roots.iter().all(|root| root.periodic.is_none());
    !is_whole && entry.form.as_ref().is_some_and(is_listed)
}

fn nodes(law: Stated<'_>) -> impl Iterator<Item = &Node> {
    law.sides.lhs().nodes().iter().chain(law.sides.rhs().nodes())
}

/// Whether it has a sum, and a numeral other than the small whole numbers that identities are made of.
fn sums_data(law: Stated) -> bool {
    let is_datum =
        |node: &Node| matches!(node, Node::Const(number) if number.as_integer().is_none_or(|whole| whole.abs() > 4));
    nodes(law).any(is_datum) && nodes(law).any(|node| matches!(node, Node::Binary(Binary::Add | Binary::Sub, ..)))
}

fn is_smooth(law: Stated) -> bool {
    nodes(law).all(Node::is_smooth)
}

/// Whether it only compares a component with zero or a straight angle.
fn is_about_sign(law: Stated) -> bool {
    let is_plain = |side: &Expr| match side.nodes() {
        [Node::Const(number)] => number.value() == 0.0,
        nodes => nodes == [Node::Pi],
    };
    let sides = [law.sides.lhs(), law.sides.rhs()];
    law.how != Comparison::NotEqual
        && sides.iter().all(|side| side.nodes().len() == 1)
        && sides.into_iter().any(is_plain)
}

fn may_hold(law: Stated, state: &State) -> bool {
    let own = law.gather(state);
    let [left, right] = [law.sides.lhs(), law.sides.rhs()].map(|side| Extent::of(side, &own));
    !Extent::of(&comparison(law.how), &[left, right]).intersection(Interval::ONE.into()).is_empty()
}

fn comparison(how: Comparison) -> Expr {
    let mut test = Expr::default();
    let [a, b] = [0, 1].map(|var| test.push(Node::Var(expr::VarId(var))));
    test.push(Node::Binary(Binary::Compare(how), a, b));
    test
}

struct Sampler {
    special: Vec<f64>,
    seed: u64,
}

impl Sampler {
    fn new(outline: &Outline) -> Self {
        let numeral = |node: &Node| if let Node::Const(number) = node { Some(number.value()) } else { None };
        let laws = outline.entries.iter().filter_map(|entry| Stated::by(entry.step));
        let mut special: Vec<_> = laws.flat_map(nodes).filter_map(numeral).chain([0.0, 1.0, 2.0, 3.0]).collect();
        special.sort_unstable_by(f64::total_cmp);
        special.dedup();
        Self { special, seed: 1 }
    }

    /// Lehmer's generator.
    fn fraction(&mut self) -> f64 {
        const MODULUS: u64 = (1 << 31) - 1;
        self.seed = self.seed * 48271 % MODULUS;
        self.seed as f64 / MODULUS as f64
    }

    /// In turn the values are near 1, of any size, special, and a mixture.
    fn is_typical(draw: usize) -> bool {
        draw % 4 < 2
    }

    fn draw(&mut self, draw: usize, extents: &[Extent], count: usize) -> State {
        let value = |extent: &Extent| {
            let (place, Interval { low, high }) = (self.fraction(), extent.interval);
            let size = match if draw % 4 == 3 { (3.0 * self.fraction()) as usize } else { draw % 4 } {
                _ if extent.interval.is_point() => return *extent,
                0 => 10_f64.powf(2.0 * place - 1.0),
                1 => 10_f64.powf(24.0 * place - 12.0),
                _ => self.special[(place * self.special.len() as f64) as usize],
            };
            // Mostly of the sign that an answer has; the rest would be refused before they showed anything.
            let negatives = if low >= 0.0 {
                0.1
            } else if high <= 0.0 {
                0.9
            } else {
                0.4
            };
            Interval::point(if self.fraction() < negatives { -size } else { size }).into()
        };
        extents[..count].iter().map(value).collect()
    }
}
