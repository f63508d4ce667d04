//! Places for the parts that have none: a greedy start, and then simulated annealing with a fixed seed.
//!
//! The cost is that of a spanning tree for each net, with wires of one bend, for their length, bends and crossings.

use super::geometry::{Area, GridPoint, PITCH, Placement, distance, plus, scaled};
use super::{PartKind, Scheme};

const BEND: i32 = 2;
const CROSSING: i32 = 7;
const THROUGH_A_PART: i32 = 12;
/// Crossings are counted among no more parts, since that takes the square of their number.
const MOST_UNTANGLED: usize = 24;
const TRIES_TO_START: usize = 40;
const MOVES_FOR_A_PART: usize = 700;
const MOST_MOVES: usize = 12_000;
const FIRST_TEMPERATURE: f64 = 6.0;

/// Marsaglia's xorshift.
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 11) as usize % count.max(1)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// A point of a pin, and the step away from its part.
type Lead = (GridPoint, GridPoint);
/// The start, the corner and the end of a wire.
type Elbow = [GridPoint; 3];

/// The cheaper of the two wires with one bend between two pins.
fn elbow((a, out_of_a): Lead, (b, out_of_b): Lead) -> (i32, Elbow) {
    let step = |from: GridPoint, to: GridPoint| [0, 1].map(|axis| (to[axis] - from[axis]).signum());
    let by = |corner: GridPoint| {
        let (mut turns, mut last) = (0, out_of_a);
        for next in [step(a, corner), step(corner, b), scaled(out_of_b, -1)].into_iter().filter(|it| *it != [0, 0]) {
            turns += [5, 1, 0][(1 + last[0] * next[0] + last[1] * next[1]) as usize];
            last = next;
        }
        (distance(a, b) + BEND * turns, [a, corner, b])
    };
    by([b[0], a[1]]).min(by([a[0], b[1]]))
}

struct Floor<'s> {
    scheme: &'s Scheme,
    places: Vec<Option<Placement>>,
    /// Of each placed part: its body and its label, with a margin.
    rooms: Vec<Option<[Area; 2]>>,
    dice: Dice,
}

impl Floor<'_> {
    fn put(&mut self, at: usize, place: Option<Placement>) {
        let part = &self.scheme.parts[at];
        self.places[at] = place;
        self.rooms[at] = place.map(|place| [place.area(part.body).widened(PITCH - 1), part.label_room(place)]);
    }

    fn has_room(&self, at: usize) -> bool {
        let others = self.rooms.iter().enumerate().filter(|(other, _)| *other != at).flat_map(|(_, it)| it).flatten();
        others.into_iter().all(|other| self.rooms[at].iter().flatten().all(|own| own.overlap(*other) == 0))
    }

    fn lead(&self, part: usize, pin: usize) -> Option<Lead> {
        let (place, pin) = (self.places[part]?, &self.scheme.parts[part].pins[pin]);
        Some((place.point(pin.at), place.turned(pin.outward)))
    }

    /// The cost of the wires by Prim's method, and those with their nets.
    fn wires(&self) -> (i32, Vec<(usize, Elbow)>) {
        let (mut cost, mut wires) = (0, Vec::new());
        for (number, net) in self.scheme.nets.iter().enumerate() {
            let mut leads = net.ends.iter().filter_map(|end| self.lead(end.part, end.pin));
            let Some(first) = leads.next() else { continue };
            let mut rest: Vec<_> = leads.map(|lead| (elbow(first, lead), lead)).collect();
            while let Some(at) = (0..rest.len()).min_by_key(|&at| rest[at].0.0) {
                let ((length, wire), joined) = rest.swap_remove(at);
                cost += if net.is_junction() { 2 * length } else { length };
                wires.push((number, wire));
                rest.iter_mut().for_each(|(best, lead)| *best = elbow(joined, *lead).min(*best));
            }
        }
        (cost, wires)
    }

    fn tangle(&self, wires: &[(usize, Elbow)]) -> i32 {
        let strip = |a, b| Area::between(scaled(a, PITCH), scaled(b, PITCH)).widened(1);
        let strips: Vec<_> =
            wires.iter().flat_map(|&(net, [a, b, c])| [(net, strip(a, b)), (net, strip(b, c))]).collect();
        let mut cost = 0;
        for (at, &(net, own)) in strips.iter().enumerate() {
            cost += CROSSING
                * strips[..at].iter().filter(|(other, it)| *other != net && it.overlap(own) > 0).count() as i32;
            for [body, label] in self.rooms.iter().flatten() {
                cost += if body.widened(-PITCH - 2).overlap(own) > 0 { THROUGH_A_PART } else { 0 };
                cost += if label.overlap(own) > 0 { BEND } else { 0 };
            }
        }
        2 * cost
    }

    /// What is first in the text is best on the left, what flows best goes to the right, and a page is wider than high.
    fn habits(&self) -> i32 {
        let placed = || self.places.iter().flatten();
        let extent = |axis: usize| {
            let along = || placed().map(move |place| place.at[axis]);
            along().max().zip(along().min()).map_or(0, |(high, low)| high - low)
        };
        let first = placed().next().zip(placed().map(|place| place.at[0]).min());
        let turns = placed().map(|place| [0, 1, 5, 3][usize::from(place.turn)] + 4 * i32::from(place.is_mirrored));
        turns.sum::<i32>() + first.map_or(0, |(first, left)| first.at[0] - left) + extent(0) / 4 + extent(1)
    }

    /// `None` if it is more than `most`.
    fn cost(&self, most: i32) -> Option<i32> {
        let (length, wires) = self.wires();
        let plain = Some(length + self.habits()).filter(|&cost| cost <= most)?;
        Some(plain + if self.places.len() > MOST_UNTANGLED { 0 } else { self.tangle(&wires) }).filter(|&it| it <= most)
    }

    fn posture(&mut self, at: usize) -> Placement {
        let part = &self.scheme.parts[at];
        let swivels = part.symbol.map_or(part.kind != PartKind::Object, |symbol| symbol.swivels);
        let can_mirror = !swivels && part.pins.iter().any(|pin| pin.outward[0] != 0);
        let turn = if swivels { self.dice.pick(&[0, 0, 1, 1, 2, 3]) } else { 0 };
        Placement { at: [0; 2], turn, is_mirrored: can_mirror && self.dice.below(4) == 0 }
    }

    /// A place at which one of its pins is in line with one that it is wired to, or around a corner from it.
    fn beside_a_neighbour(&mut self, at: usize, reach: i32) -> Option<Placement> {
        let pairs = self.scheme.nets.iter().flat_map(|net| {
            let own = net.ends.iter().filter(|end| end.part == at);
            own.flat_map(|own| {
                net.ends.iter().filter(|end| end.part != at).map(|other| (own.pin, other.part, other.pin))
            })
        });
        let pairs: Vec<_> = pairs.filter_map(|(own, part, pin)| Some((own, self.lead(part, pin)?))).collect();
        let (pin, (point, outward)) = *pairs.get(self.dice.below(pairs.len()))?;
        let posture = self.posture(at);
        let along = self.dice.below(reach as usize + 1) as i32;
        let aside = self.dice.pick(&[0, 0, 1, -1]) * self.dice.below(reach as usize + 1) as i32;
        let target = plus(point, plus(scaled(outward, along), scaled([outward[1], outward[0]], aside)));
        Some(Placement { at: plus(target, scaled(posture.turned(self.scheme.parts[at].pins[pin].at), -1)), ..posture })
    }

    /// Below all that is there, or in a row with the part before.
    fn apart(&mut self, at: usize) {
        const WIDEST: i32 = 44;
        let before = self.places[..at].iter().flatten().next_back().map_or([0; 2], |place| place.at);
        let row = (before[0]..WIDEST).map(|x| [x, before[1]]);
        for point in row.chain((before[1]..).map(|y| [0, y])) {
            self.put(at, Some(Placement { at: point, ..Placement::default() }));
            if self.has_room(at) {
                return;
            }
        }
    }

    fn start(&mut self, at: usize) {
        let mut best = (i32::MAX, None);
        for round in 0..4 * TRIES_TO_START {
            if round >= TRIES_TO_START && best.1.is_some() {
                break;
            }
            let Some(place) = self.beside_a_neighbour(at, 8 + round as i32 / 8) else { break };
            self.put(at, Some(place));
            best = self.has_room(at).then(|| self.cost(best.0)).flatten().map_or(best, |cost| (cost, Some(place)));
        }
        self.put(at, best.1);
        if best.1.is_none() {
            self.apart(at);
        }
    }

    /// Moves a part, swaps two, or shifts all that lie beyond one.
    fn proposal(&mut self, free: &[usize]) -> Option<Vec<(usize, Placement)>> {
        let (at, other) = (self.dice.pick(free), self.dice.pick(free));
        let (own, others) = (self.places[at]?, self.places[other]?);
        let (axis, step) = (self.dice.below(2), self.dice.pick(&[-2, -1, 1, 2]));
        let shifted = |mut place: Placement| {
            place.at[axis] += step;
            place
        };
        Some(match self.dice.below(8) {
            0 | 1 => vec![(at, shifted(own))],
            2 => vec![(at, Placement { at: own.at, ..self.posture(at) })],
            3 => [(at, others), (other, own)].map(|(at, to)| (at, Placement { at: to.at, ..self.posture(at) })).into(),
            4 => {
                let placed = free.iter().filter_map(|&at| Some((at, self.places[at]?)));
                placed.filter(|(_, it)| it.at[axis] >= own.at[axis]).map(|(at, it)| (at, shifted(it))).collect()
            }
            _ => vec![(at, self.beside_a_neighbour(at, 9)?)],
        })
    }

    fn anneal(&mut self, free: &[usize]) {
        let moves = (MOVES_FOR_A_PART * free.len()).min(MOST_MOVES);
        let mut cost = self.cost(i32::MAX).unwrap_or(i32::MAX);
        let mut best = (cost, self.places.clone());
        for round in 0..moves {
            let Some(changes) = self.proposal(free) else { continue };
            let temperature = FIRST_TEMPERATURE * (1.0 - round as f64 / moves as f64);
            let allowed = -temperature * ((1 + self.dice.below(1000)) as f64 / 1000.0).ln();
            let old: Vec<_> = changes.iter().map(|&(at, _)| (at, self.places[at])).collect();
            changes.iter().for_each(|&(at, place)| self.put(at, Some(place)));
            let fits = changes.iter().all(|&(at, _)| self.has_room(at));
            match fits.then(|| self.cost(cost.saturating_add(allowed as i32))).flatten() {
                Some(new) => cost = new,
                None => old.into_iter().for_each(|(at, place)| self.put(at, place)),
            }
            if cost < best.0 {
                best = (cost, self.places.clone());
            }
        }
        best.1.into_iter().enumerate().for_each(|(at, place)| self.put(at, place));
    }
}

/// A place for each part. Those that are `known` stay.
pub(super) fn place(scheme: &Scheme, known: &[Option<Placement>]) -> Vec<Placement> {
    let count = known.len();
    let dice = Dice(0x9E37_79B9_7F4A_7C15);
    let mut floor = Floor { scheme, places: vec![None; count], rooms: vec![None; count], dice };
    known.iter().enumerate().for_each(|(at, &place)| floor.put(at, place));
    let has = |at: usize| scheme.nets.iter().filter(move |net| net.ends.iter().any(|end| end.part == at));
    let (mut free, loose): (Vec<_>, Vec<_>) =
        (0..count).filter(|&at| known[at].is_none()).partition(|&at| has(at).next().is_some());
    for done in 0..free.len() {
        let is_near = |&at: &usize| has(at).flat_map(|net| &net.ends).any(|end| floor.places[end.part].is_some());
        let next = done + free[done..].iter().position(is_near).unwrap_or(0);
        free[done..=next].rotate_right(1);
        floor.start(free[done]);
    }
    if !free.is_empty() {
        floor.anneal(&free);
    }
    loose.into_iter().for_each(|at| floor.apart(at));
    floor.places.into_iter().map(Option::unwrap_or_default).collect()
}
