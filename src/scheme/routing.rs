//! The ways of wires along the grid. Each pin is joined to its net's tree by an A* search, which shuns bends, crossings
//! and labels.

use super::geometry::{Area, GridPoint, STEPS, distance, plus};
use super::{Net, Scheme};
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const STEP: u32 = 2;
const BEND: u32 = 5;
const CROSSING: u32 = 8;
const THROUGH_A_LABEL: u32 = 3;
const BEFORE_A_PIN: u32 = 6;
/// What would look like a junction, or like one wire.
const MISLEADING: u32 = 150;
/// A search that has seen more points gives way to a wire with one bend.
const MOST_SEEN: usize = 30_000;

/// A stretch of a net between two of its pins or forks.
pub(super) struct Wire {
    pub net: usize,
    /// Its ends and its corners.
    pub points: Vec<GridPoint>,
    /// The positions of the net's ends that would be parted from the first without it.
    pub beyond: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Wiring {
    pub wires: Vec<Wire>,
    /// Where three or more ways of a net meet.
    pub forks: Vec<(usize, GridPoint)>,
}

#[derive(Default)]
struct Terrain {
    tolls: HashMap<GridPoint, u32>,
    pins: HashSet<GridPoint>,
    /// The axes along which earlier nets pass each point; both, where they bend or fork.
    used: HashMap<GridPoint, [bool; 2]>,
    /// The points before pins.
    fronts: HashMap<GridPoint, GridPoint>,
}

/// For each point of a net, the next one on the way to its first pin.
type Tree = HashMap<GridPoint, Option<GridPoint>>;

impl Terrain {
    fn toll(&self, point: GridPoint, axis: usize, own: &[GridPoint]) -> u32 {
        if own.contains(&point) {
            return 0;
        }
        let passing = self.used.get(&point).map_or(0, |axes| if axes[axis] { MISLEADING } else { CROSSING });
        let in_front = self.fronts.get(&point).is_some_and(|pin| !own.contains(pin));
        self.tolls.get(&point).unwrap_or(&0)
            + passing
            + if in_front { BEFORE_A_PIN } else { 0 }
            + if self.pins.contains(&point) { 2 * MISLEADING } else { 0 }
    }

    /// The points from a pin to the tree. `own` are the pins of the net, each with its outward step.
    fn search(&self, start: usize, own: &[(GridPoint, GridPoint)], tree: &Tree) -> Option<Vec<GridPoint>> {
        let pins: Vec<_> = own.iter().map(|(point, _)| *point).collect();
        let goal = tree.keys().map(|&point| Area::between(point, point)).reduce(Area::join)?;
        let estimate = |at: GridPoint| {
            STEP * distance(at, [0, 1].map(|axis| at[axis].clamp(goal.low[axis], goal.high[axis]))) as u32
        };
        let first = (own[start].0, STEPS.iter().position(|step| *step == own[start].1)?);
        let mut seen: HashMap<_, _> = HashMap::from([(first, (0, first))]);
        let mut open = BinaryHeap::from([(Reverse(estimate(first.0)), 0, first)]);
        while let Some((_, cost, state @ (point, heading))) = open.pop().filter(|_| seen.len() < MOST_SEEN) {
            if tree.contains_key(&point) {
                let back = |state: &(GridPoint, usize)| (*state != first).then(|| seen[state].1);
                let mut way: Vec<_> = std::iter::successors(Some(state), back).map(|(point, _)| point).collect();
                way.reverse();
                return Some(way);
            }
            if cost > seen[&state].0 {
                continue;
            }
            for next in [heading, (heading + 1) % 4, (heading + 3) % 4] {
                let to = plus(point, STEPS[next]);
                let is_shared = self.used.contains_key(&point) && !pins.contains(&point);
                let bend = if next == heading {
                    0
                } else {
                    BEND + if is_shared { MISLEADING } else { 0 } + u32::from(state == first)
                };
                // Arriving at a pin from the side is a bend too.
                let askew = own.iter().any(|&(pin, outward)| pin == to && plus(outward, STEPS[next]) != [0, 0]);
                let cost = cost + STEP + bend + self.toll(to, next % 2, &pins) + if askew { BEND + 1 } else { 0 };
                if seen.get(&(to, next)).is_none_or(|(old, _)| cost < *old) {
                    seen.insert((to, next), (cost, state));
                    open.push((Reverse(cost + estimate(to)), cost, (to, next)));
                }
            }
        }
        None
    }

    fn grow(&self, pins: &[(GridPoint, GridPoint)]) -> Tree {
        let (mut tree, mut rest) = (Tree::from([(pins[0].0, None)]), (1..pins.len()).collect::<Vec<_>>());
        let nearest = |tree: &Tree, at: usize| tree.keys().map(|&point| (distance(point, pins[at].0), point)).min();
        while let Some(next) = (0..rest.len()).min_by_key(|&at| nearest(&tree, rest[at])) {
            let pin = rest.remove(next);
            let direct = || {
                let end = nearest(&tree, pin).map_or(pins[pin].0, |(_, point)| point);
                let closer = |&[x, y]: &GridPoint| match [end[0] - x, end[1] - y].map(i32::signum) {
                    _ if tree.contains_key(&[x, y]) => None,
                    [0, down] => Some([x, y + down]),
                    [right, _] => Some([x + right, y]),
                };
                std::iter::successors(Some(pins[pin].0), closer).collect()
            };
            let way: Vec<_> = self.search(pin, pins, &tree).unwrap_or_else(direct);
            tree.extend(way.windows(2).map(|pair| (pair[0], Some(pair[1]))));
        }
        tree
    }
}

impl Wiring {
    /// Cuts a tree into wires at its pins and forks.
    fn add(&mut self, net: usize, tree: &Tree, pins: &[GridPoint]) {
        let mut branches: HashMap<GridPoint, usize> = HashMap::new();
        tree.values().flatten().for_each(|&point| *branches.entry(point).or_default() += 1);
        let ways = |point: &GridPoint| {
            branches.get(point).unwrap_or(&0) + usize::from(tree[point].is_some()) + usize::from(pins.contains(point))
        };
        let is_end = |point: &GridPoint| pins.contains(point) || ways(point) > 2;
        let to_root = |point: GridPoint| std::iter::successors(Some(point), |point| tree[point]).take(tree.len());
        let mut ends: Vec<_> = tree.keys().copied().filter(is_end).collect();
        ends.sort_unstable();
        self.forks.extend(ends.iter().filter(|point| ways(point) > 2).map(|&point| (net, point)));
        for start in ends.into_iter().filter(|point| tree[point].is_some()) {
            let mut points = vec![start];
            for point in to_root(start).skip(1) {
                let is_straight =
                    matches!(points[..], [.., before, _] if before[0] == point[0] || before[1] == point[1]);
                points.truncate(points.len() - usize::from(is_straight));
                points.push(point);
                if is_end(&point) {
                    break;
                }
            }
            let beyond = (0..pins.len()).filter(|&at| to_root(pins[at]).any(|point| point == start)).collect();
            self.wires.push(Wire { net, points, beyond });
        }
    }
}

impl Scheme {
    fn leads(&self, net: &Net) -> Vec<(GridPoint, GridPoint)> {
        let pins = net.ends.iter().map(|end| (self.parts[end.part].place, &self.parts[end.part].pins[end.pin]));
        pins.map(|(place, pin)| (place.point(pin.at), place.turned(pin.outward))).collect()
    }

    pub(super) fn route(&self) -> Wiring {
        let (mut terrain, mut wiring) = (Terrain::default(), Wiring::default());
        for part in &self.parts {
            let body = part.place.area(part.body).widened(5).grid_points().map(|point| (point, MISLEADING));
            let label = part.label_room(part.place).grid_points().map(|point| (point, THROUGH_A_LABEL));
            body.chain(label).for_each(|(point, toll)| *terrain.tolls.entry(point).or_default() += toll);
            for pin in &part.pins {
                terrain.pins.insert(part.place.point(pin.at));
                terrain.fronts.insert(part.place.point(plus(pin.at, pin.outward)), part.place.point(pin.at));
            }
        }
        // Short nets have the least choice.
        let mut nets: Vec<_> = self.nets.iter().map(|net| self.leads(net)).enumerate().collect();
        nets.sort_by_key(|(net, leads)| {
            (!self.nets[*net].is_junction(), leads.iter().map(|lead| distance(lead.0, leads[0].0)).max())
        });
        for (net, leads) in nets {
            let tree = terrain.grow(&leads);
            for (point, next) in tree.iter().filter_map(|(&point, next)| Some((point, (*next)?))) {
                let axis = usize::from(point[0] == next[0]);
                [point, next].into_iter().for_each(|end| terrain.used.entry(end).or_default()[axis] = true);
            }
            wiring.add(net, &tree, &leads.iter().map(|lead| lead.0).collect::<Vec<_>>());
        }
        wiring
    }
}
